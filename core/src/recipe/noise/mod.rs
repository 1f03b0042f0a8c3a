//! What one noise means: its basis, its octaves, its warp and its normalization.

pub(crate) mod basis;
pub(crate) mod constants;
pub(crate) mod field;
pub(crate) mod normalization;
pub(crate) mod octaves;
pub(crate) mod permutation;
pub(crate) mod random;
