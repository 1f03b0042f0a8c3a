//! The GPU engine: adapters, pipelines, dispatch and read-back through wgpu.

mod adapters;
mod context;
mod job;
mod kernel;
mod marks;
mod prune;
mod resident;
mod shader;
mod slot;
mod stream;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod tuning;
pub(crate) mod uniforms;

pub use adapters::Backend;
pub(crate) use adapters::adapters;
pub(crate) use context::{Gpu, Pipeline};
pub(crate) use job::GpuJob;
pub(crate) use prune::prune;
pub(crate) use resident::texture_layout;
pub(crate) use shader::Shader;
pub(crate) use slot::{Destination, Timing};
pub(crate) use stream::Work;
pub(crate) use tables::TableMap;
pub use tuning::Tuning;
