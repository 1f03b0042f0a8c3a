//! Where the texels of a block lie in each octave, on a grid or as scattered points.

pub(super) mod patch;
pub(super) mod points;
pub(super) mod prefetcher;
pub(super) mod site;
