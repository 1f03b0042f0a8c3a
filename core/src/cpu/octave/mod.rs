//! What every kernel needs to know about an octave: its parameters, its lattice, its corner hashes and its
//! fade.

pub(super) mod corners;
pub(super) mod fade;
pub(super) mod lattice;
pub(super) mod series;
