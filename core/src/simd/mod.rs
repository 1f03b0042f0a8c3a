//! Vectors and runs of them, on each instruction set.

pub(crate) mod lanes;
pub(crate) mod level;
pub(crate) mod run;
pub(crate) mod shuffle;
pub(crate) mod waves;
