//! A raster with its samples, and where a plan's texels lie among those.

use super::Plan;
use crate::recipe::{Interpolation, Raster, Samples};

/// The furthest cell of a raster that a kernel tells apart. It leaves room to wrap a cell in 32 bits.
pub const FURTHEST_SAMPLE: f32 = (1 << 29) as f32;

/// A raster that is ready to be read.
#[derive(Clone, Debug)]
pub struct RasterPlan {
    /// The raster's description.
    pub raster: Raster,
    /// The raster's samples.
    pub samples: Samples,
}

/// A position along one axis of a raster, split so that an f32 keeps its fraction in the largest one.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct RasterCoord {
    /// The index of the sample at or before the position. It may lie beyond an edge.
    pub cell: f32,
    /// The way from that sample to the next, from 0 to 1.
    pub fraction: f32,
}

impl Plan {
    /// Where the plan's coordinate `along` lies in the raster that `leaf` reads, along x or y. The result depends
    /// only on the sum of `along` and the origin, so chunks join.
    #[inline(always)]
    pub fn raster_coord(
        &self,
        leaf: usize,
        raster: &Raster,
        axis: usize,
        along: f64,
    ) -> RasterCoord {
        let (window, own) = (&self.recipe().graph.reference_scale[axis], &raster.axes[axis]);
        let mut texels = window.texels(self.input.units(), self.zoom.apply(axis, along));
        let span = f64::from(window.span);
        // Wrapping the texel first makes every tile the same to the bit.
        if !(0.0..span).contains(&texels)
            && let Some(period) = own.period()
        {
            texels = wrap(texels, span * f64::from(period / own.span));
        }
        // Half a sample further on, the sample before is the nearest.
        let rounding = if raster.interpolation == Interpolation::Nearest { 0.5 } else { 0.0 };
        let shifted = texels + self.tape.leaves[leaf].shift[axis];
        let position = shifted * f64::from(own.span) / span + (rounding - own.phase);
        let cell = position.floor();
        let wrapped = match own.period().map(f64::from) {
            Some(period) if cell.abs() > period => wrap(cell, period),
            _ => cell,
        };
        let far = f64::from(FURTHEST_SAMPLE);
        RasterCoord { cell: wrapped.clamp(-far, far) as f32, fraction: (position - cell) as f32 }
    }
}

/// The remainder, out of line. Inlined, the compiler computes it for every texel and then discards it.
#[cold]
#[inline(never)]
fn wrap(position: f64, period: f64) -> f64 {
    position.rem_euclid(period)
}
