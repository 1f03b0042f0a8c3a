//! The layer over wgpu: finds adapters, opens a device, submits bands to it and reads them back.

pub(crate) mod adapters;
mod compiler;
pub(crate) mod context;
mod recent;
pub(crate) mod slot;
pub(crate) mod stopwatch;
pub(crate) mod stream;
mod textures;
