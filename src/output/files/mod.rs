//! Files on disk: their names, how they are written whole, and how they are opened again.

pub(crate) mod baked;
pub(crate) mod destination;
pub(crate) mod part;
pub(crate) mod pattern;
pub(crate) mod pending;
pub(crate) mod save;
pub(crate) mod set;
pub(crate) mod tiles;
