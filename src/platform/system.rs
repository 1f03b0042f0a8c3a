//! The platform of an operating system, whose threads can block.

use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

pub(crate) use pollster::block_on;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Whether threads can be started.
pub(crate) const HAS_THREADS: bool = true;
/// Whether wgpu's callbacks run only in a poll of the device.
pub(crate) const NEEDS_POLLS: bool = true;

/// Waits for what a callback of wgpu sends. The callback must call [`wake`] after it has sent.
pub(crate) fn receive<T>(receiver: &Receiver<T>, timeout: Duration) -> Option<T> {
    receiver.recv_timeout(timeout).ok()
}

/// Ends the wait in [`receive`], which here the channel does by itself.
pub(crate) fn wake() {}

/// Lets other work run in the middle of a long bake, which here it does on other threads.
#[cfg(feature = "editor")]
pub(crate) fn give_way() {}

pub(crate) fn thread_pool(threads: usize) -> Result<Arc<ThreadPool>, ThreadPoolBuildError> {
    let name = |index: usize| format!("noisebake-{index}");
    ThreadPoolBuilder::new().num_threads(threads).thread_name(name).build().map(Arc::new)
}

/// A nameless file for what has to be written whole before it is passed on.
pub(crate) fn spool() -> io::Result<File> {
    tempfile::tempfile()
}

/// The adapters of these back ends.
pub(crate) fn adapters(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends,
        flags: wgpu::InstanceFlags::empty().with_env(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    });
    block_on(instance.enumerate_adapters(backends))
}

/// What wgpu says of an adapter, with all that the platform knows besides.
pub(crate) fn completed(info: wgpu::AdapterInfo) -> wgpu::AdapterInfo {
    info
}
