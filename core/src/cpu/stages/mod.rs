//! The ways to evaluate an octave over a block. `field.rs` takes the quickest one that applies.

pub(super) mod look_up;
pub(super) mod nearby;
pub(super) mod single;
pub(super) mod walk;
