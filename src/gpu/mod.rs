//! Runs the shaders of `wgsl/` on a device: adapters, pipelines, dispatch and read-back through wgpu.

mod coords;
mod device;
mod dispatch;
mod job;
mod noises;
mod resident;
mod schedule;
#[cfg(test)]
pub(crate) mod tests;

pub use device::adapters::Backend;
pub(crate) use device::adapters::{adapters, device_type, first_gpu, info_of};
pub(crate) use device::context::{Gpu, Pipeline};
pub(crate) use device::slot::Destination;
pub(crate) use device::stopwatch::Stopwatch;
pub(crate) use device::stream::Work;
pub(crate) use job::GpuJob;
pub(crate) use resident::texture_layout;
pub use schedule::Census;
