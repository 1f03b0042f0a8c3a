//! The random fields that make rivers wander and place lakes, and the random bytes of a sample.

use super::grid::{Grid, bilinear};
use crate::recipe::{Edge, RasterAxis, SplitMix64};

/// Eight random bytes for one sample, the same in whatever order the samples are visited.
#[inline]
pub(super) fn bytes_of(sample: usize, seed: u64) -> [u8; 8] {
    SplitMix64(seed.wrapping_add(sample as u64)).next().to_le_bytes()
}

/// Value noise from -1 to 1, which repeats with the image.
pub(super) struct RandomField {
    lattice: Grid,
    values: Vec<f32>,
}

impl RandomField {
    /// Draws a field with `longest` cells along the longer side of the image that `grid` covers.
    pub(super) fn new(grid: &Grid, longest: u32, random: &mut SplitMix64) -> Self {
        let lattice = Grid::new([0, 1].map(|axis| {
            let span = grid.cells(axis, longest);
            let pitch = grid.sides[axis] / f64::from(span);
            RasterAxis { samples: span, span, phase: 0.0, pitch, edge: Edge::Repeat }
        }));
        let values = (0..lattice.samples()).map(|_| (2.0 * random.uniform() - 1.0) as f32);
        Self { lattice, values: values.collect() }
    }

    #[inline]
    pub(super) fn at(&self, point: [f64; 2]) -> f32 {
        let (corners, fractions) = self.lattice.cell_at(point);
        let faded = fractions.map(|t| t * t * (3.0 - 2.0 * t));
        bilinear(corners.map(|corner| self.values[corner]), faded)
    }
}
