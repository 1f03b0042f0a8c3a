//! The CPU engine: SIMD kernels that bake a region on the calling thread.
//!
//! A module imports only from those to its left:
//!
//! ```text
//! octave -> positions -> basis -> prepared_field, fractal -> stages -> field, raster -> tape, store -> prepared -> worker
//! ```
//!
//! `filters/` stands apart. It works on a whole raster at once, on any threads.
//!
//! A file here and the shader of the same name hold the same idea.

// Kernels index small arrays by axis and corner. Such loops unroll; iterator chains may not inline.
#![allow(clippy::needless_range_loop)]

mod basis;
mod field;
pub(crate) mod filters;
mod fractal;
mod octave;
mod positions;
pub(crate) mod prepared;
mod prepared_field;
mod raster;
mod stages;
mod store;
mod tape;
pub(crate) mod worker;

pub(crate) use prepared::{Demand, Prepared};
pub(crate) use worker::Worker;
