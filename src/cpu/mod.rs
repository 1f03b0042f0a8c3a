//! The CPU engine: SIMD kernels on a pool of threads, for machines with no GPU.
//!
//! A file here and the shader of the same name hold the same idea.

// Kernels index small arrays by axis and corner. Such loops unroll; iterator chains may not inline.
#![allow(clippy::needless_range_loop)]

mod ahead;
mod basis;
mod corners;
mod field;
mod fractal;
mod job;
mod lattice;
mod look_up;
mod nearby;
mod patch;
mod points;
mod series;
mod simd;
mod single;
mod site;
mod store;
mod tape;
mod walk;
mod worker;

pub(crate) use job::CpuJob;
pub use simd::level::SimdLevel;
pub(crate) use simd::level::vectorized;
pub(crate) use worker::{Demand, Prepared, Worker};
