//! Finds seams that a formula's coordinates leave in a tile or a loop, by evaluating it on both sides of the
//! edge.

use crate::recipe::{Recipe, SplitMix64, Survey, Units, Warning};
use crate::reference::{Reference, Rounding};

/// The number of random points at which an edge is tested.
const POINTS: usize = 48;
/// How far to either side of the edge the samples lie, in texels.
const BESIDE: f64 = 1e-4;
/// A jump counts as a seam if it exceeds this share of the largest magnitude sampled.
const VISIBLE: f64 = 1e-3;

impl Recipe {
    pub(super) fn seams(&self) -> impl Iterator<Item = Warning> {
        let window = &self.window;
        let suspects = (0..window.axes())
            .filter(|&axis| window.tile.has(axis) && self.graph.reads_coordinate(axis));
        suspects.filter(|&axis| self.has_seam(axis)).map(|axis| Warning::Seam {
            coordinate: if axis == window.time_axis() { 't' } else { ['x', 'y', 'z'][axis] },
        })
    }

    /// Whether the tile has a seam along `axis`. It has none if the value just after the window's start
    /// matches the value either just before its end or just beyond it.
    fn has_seam(&self, axis: usize) -> bool {
        // Measuring levels would take as long as a bake, and normalising neither makes nor removes a seam. Rasters
        // read as 0, and wrap by themselves.
        let reference = Reference::with_survey(self, &Survey::unmeasured(&self.graph));
        let reference_scale = &self.graph.reference_scale;
        let (start, span) = (-reference_scale[axis].phase, f64::from(reference_scale[axis].span));
        let mut random = SplitMix64(0);
        let (mut largest, mut jump): (f64, f64) = (0.0, 0.0);
        for _ in 0..POINTS {
            let mut point =
                self.window.counts().map(|count| random.uniform() * f64::from(count - 1));
            let [inside, first, last, beyond] =
                [point[axis], start + BESIDE, start + span - BESIDE, start + span + BESIDE].map(
                    |along| {
                        point[axis] = along;
                        reference.texel(Units::Texels, point, &mut Rounding::exact())
                    },
                );
            for channel in 0..self.channels() {
                let differences =
                    [last, beyond].map(|other| (other[channel] - first[channel]).abs());
                jump = jump.max(differences[0].min(differences[1]));
                largest = largest.max(inside[channel].abs()).max(first[channel].abs());
            }
        }
        jump > VISIBLE * largest
    }
}
