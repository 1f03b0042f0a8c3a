//! What every kernel needs of an octave: its numbers, its lattice, the hashes of its corners and its fade.

pub(super) mod corners;
pub(super) mod fade;
pub(super) mod lattice;
pub(super) mod series;
