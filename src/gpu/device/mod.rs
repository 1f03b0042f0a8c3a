//! The layer over wgpu: finds adapters, opens a device, submits bands to it and reads them back.

pub(crate) mod adapters;
pub(crate) mod context;
mod recent;
pub(crate) mod slot;
pub(crate) mod stream;
mod textures;
