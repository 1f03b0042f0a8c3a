//! The fast versions of `blur`, `distance` and `occlusion`. `reference/filters/` has their definitions.
//!
//! They use no fused multiply-add and cut their work at fixed places, so every instruction set and any number of
//! threads give the same bits.

mod blur;
mod distance;
mod occlusion;

use fearless_simd::Level;

use crate::batches::Batches;
use crate::error::{Error, Result};
use crate::recipe::{Filter, RasterAxis};

/// Filters the `values` of a raster with these `axes`. Each of the filter's [`sweeps`] reports all samples once.
pub(crate) fn apply(
    level: Level,
    filter: Filter,
    axes: &[RasterAxis; 2],
    values: Vec<f32>,
    batches: &mut Batches<'_, Error>,
) -> Result<Vec<f32>> {
    match filter {
        Filter::Blur { sigma } => blur::apply(level, axes, sigma, values, batches),
        Filter::Distance => distance::apply(level, axes, &values, batches),
        Filter::Occlusion { radius, relief } => {
            occlusion::apply(level, axes, radius, relief, values, batches)
        }
    }
}

/// How many times a filter goes over its raster.
pub(crate) fn sweeps(filter: Filter) -> u64 {
    match filter {
        Filter::Distance => 1,
        Filter::Blur { .. } | Filter::Occlusion { .. } => 2,
    }
}

/// Like `f32::min`, but one instruction, because it need not care for NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
