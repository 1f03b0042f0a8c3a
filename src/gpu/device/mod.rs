//! wgpu itself: adapters, an open device, and bands on their way through it.

pub(crate) mod adapters;
pub(crate) mod context;
mod recent;
pub(crate) mod slot;
pub(crate) mod stream;
