//! The platform of a browser, which has one thread and no files. `system.rs` says what each function is for.
//!
//! WebGPU answers only through the event loop. So where the library would block, the [`Host`] suspends its whole
//! call stack, by WebAssembly's JavaScript Promise Integration (JSPI).

use std::io::{self, Cursor};
use std::pin::pin;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// What the JavaScript around the library does for it. It is no part of the API.
pub struct Host {
    /// Returns to the event loop until `wake` is called.
    pub sleep: fn(),
    /// Ends a `sleep`, if there is one.
    pub wake: fn(),
    /// Returns to the event loop for a moment, if that has not run for some time.
    pub give_way: fn(),
    /// The name of the WebGPU adapter, of which browsers tell wgpu nothing. It is `None` if there is no adapter, or
    /// if the browser cannot `sleep`.
    pub adapter: Option<String>,
}

pub(crate) const HAS_THREADS: bool = false;
pub(crate) const NEEDS_POLLS: bool = false;

static HOST: OnceLock<Host> = OnceLock::new();

impl Host {
    /// Makes this the host, unless there is one. Without a host, the library finds no adapter.
    pub fn install(self) {
        _ = HOST.set(self);
    }
}

fn ask(service: fn(&Host) -> fn()) {
    HOST.get().into_iter().for_each(|host| service(host)());
}

struct HostWaker;

impl Wake for HostWaker {
    fn wake(self: Arc<Self>) {
        wake();
    }
}

pub(crate) fn block_on<T>(future: impl Future<Output = T>) -> T {
    let (mut future, waker) = (pin!(future), Waker::from(Arc::new(HostWaker)));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(value) => return value,
            Poll::Pending => ask(|host| host.sleep),
        }
    }
}

/// The timeout is not needed, because the browser ends a wait for a GPU that hangs.
pub(crate) fn receive<T>(receiver: &Receiver<T>, _timeout: Duration) -> Option<T> {
    loop {
        match receiver.try_recv() {
            Err(TryRecvError::Empty) => ask(|host| host.sleep),
            received => return received.ok(),
        }
    }
}

pub(crate) fn wake() {
    ask(|host| host.wake);
}

#[cfg(feature = "editor")]
pub(crate) fn give_way() {
    ask(|host| host.give_way);
}

/// A thread can be in only one pool, so all bakers share the pool of the only thread.
pub(crate) fn thread_pool(_threads: usize) -> Result<Arc<ThreadPool>, ThreadPoolBuildError> {
    static POOL: OnceLock<Arc<ThreadPool>> = OnceLock::new();
    if let Some(pool) = POOL.get() {
        return Ok(Arc::clone(pool));
    }
    let pool = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()?;
    Ok(Arc::clone(POOL.get_or_init(|| pool.into())))
}

pub(crate) fn spool() -> io::Result<Cursor<Vec<u8>>> {
    Ok(Cursor::default())
}

/// A browser lists no adapters, and gives only the one that suits a request.
pub(crate) fn adapters(backends: wgpu::Backends) -> Vec<wgpu::Adapter> {
    if !backends.contains(wgpu::Backends::BROWSER_WEBGPU) || adapter_name().is_none() {
        return Vec::new();
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let power_preference = wgpu::PowerPreference::HighPerformance;
    let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    Vec::from_iter(block_on(instance.request_adapter(&options)))
}

pub(crate) fn completed(info: wgpu::AdapterInfo) -> wgpu::AdapterInfo {
    wgpu::AdapterInfo { name: adapter_name().cloned().unwrap_or(info.name), ..info }
}

fn adapter_name() -> Option<&'static String> {
    HOST.get()?.adapter.as_ref()
}
