//! The SIMD building blocks of the CPU engine: vector types, runs and planes of texels, shuffles, and sine
//! and cosine. Each is written once and compiled for every instruction set.

pub(crate) mod fused;
pub(crate) mod lanes;
pub(crate) mod level;
pub(crate) mod run;
pub(crate) mod shuffle;
pub(crate) mod waves;
