//! Writes the shaders for a plan, and lays out the data that they read. It knows nothing of wgpu.
//!
//! `gpu/` runs these shaders on a device, and `export/` translates them for other programs.

pub(crate) mod code;
pub(crate) mod drafts;
mod formula;
pub(crate) mod kernel;
pub(crate) mod passes;
mod prune;
pub(crate) mod shader;
pub(crate) mod tables;
pub(crate) mod tuning;
pub(crate) mod uniforms;

pub(crate) use shader::{Composed, Shader};
pub(crate) use tables::TableMap;
pub use tuning::Tuning;
