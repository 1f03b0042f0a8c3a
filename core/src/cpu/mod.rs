//! The CPU engine: SIMD kernels that bake a region on the calling thread.
//!
//! A file here and the shader of the same name hold the same idea.

// Kernels index small arrays by axis and corner. Such loops unroll; iterator chains may not inline.
#![allow(clippy::needless_range_loop)]

mod ahead;
mod basis;
mod corners;
mod field;
mod fractal;
mod lattice;
mod look_up;
mod nearby;
mod patch;
mod points;
mod series;
pub(crate) mod simd;
mod single;
mod site;
mod store;
mod tape;
mod walk;
pub(crate) mod worker;

pub use simd::level::SimdLevel;
pub(crate) use worker::{Demand, Prepared, Worker};
