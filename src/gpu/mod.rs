//! The GPU engine: adapters, pipelines, dispatch and read-back through wgpu.

pub(crate) mod code;
mod coords;
mod device;
mod job;
mod kernel;
mod passes;
mod prune;
mod resident;
mod shader;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod tuning;
pub(crate) mod uniforms;

pub use device::adapters::Backend;
pub(crate) use device::adapters::{adapters, device_type};
pub(crate) use device::context::{Gpu, Pipeline};
pub(crate) use device::slot::{Destination, Timing};
pub(crate) use device::stream::Work;
pub(crate) use job::GpuJob;
pub(crate) use prune::prune;
pub(crate) use resident::texture_layout;
pub(crate) use shader::{Composed, Shader};
pub(crate) use tables::TableMap;
pub use tuning::Tuning;
