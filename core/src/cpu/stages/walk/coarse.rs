//! The walk of the coarse octaves of Perlin or value noise, whose lattices are cached as sections.
//!
//! Interpolated along x, each row of a section has a *height* and a *rise* along y at every column. A texel is a
//! weighted sum of those of the two rows around it. This file adds one octave after another to a block. `sweep.rs`
//! is quicker for a wide image, and gives the same bits.

use std::ops::Range;

use fearless_simd::Simd;

use super::perlin::{Edges, shares_of};
use super::section::{Section, SectionGrid};
use crate::cpu::positions::site::Probe;
use crate::plan::AxisMap;
use crate::simd::lanes::{Floats, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Rows, Run, SIDE};

/// Consecutive coarse octaves of one leaf that are summed together.
pub(crate) struct CoarseOctaves {
    /// The numbers of the octaves within their field.
    pub(crate) octaves: Range<usize>,
    pub(super) sections: Vec<Section>,
}

impl CoarseOctaves {
    /// Allocates for patches of `size` texels. `maps` are those of all the leaf's octaves.
    pub(crate) fn new(
        octaves: Range<usize>,
        maps: &[[AxisMap; 4]],
        size: [usize; 2],
        derivatives: usize,
    ) -> Self {
        let sections =
            maps[octaves.clone()].iter().map(|maps| Section::new(maps, size, derivatives));
        Self { sections: sections.collect(), octaves }
    }

    /// Overwrites `sum` with the sum of the octaves over a block, and with its derivatives.
    pub(crate) fn sum(&mut self, block: &SectionGrid<'_>, probe: &Probe<'_>, sum: &mut DualPlane) {
        let (level, parts) = (block.series.level, probe.parts(block.series.dims));
        Section::update_all(&mut self.sections, block, self.octaves.start);
        sum.clear(level, probe.extent, 0..parts.start);
        sum.clear(level, probe.extent, parts.end..probe.derivatives + 1);
        for part in parts {
            self.sum_part(block, probe.extent, part.checked_sub(1), sum.part(part), None);
        }
    }

    /// Stores the sum of the octaves over a block in `rows`, as plain floats. The block must be a whole number of
    /// vectors wide.
    pub(crate) fn store(
        &mut self,
        block: &SectionGrid<'_>,
        extent: Extent,
        scratch: &mut Plane<f32>,
        rows: Rows<'_>,
    ) {
        Section::update_all(&mut self.sections, block, self.octaves.start);
        self.sum_part(block, extent, None, scratch, Some(rows));
    }

    /// Sums the value, or the derivative along the axis `derived`. With `stored` rows, the last octave's totals go
    /// there and not to `sum`.
    fn sum_part(
        &self,
        block: &SectionGrid<'_>,
        extent: Extent,
        derived: Option<usize>,
        sum: &mut Plane<f32>,
        stored: Option<Rows<'_>>,
    ) {
        if Section::has_heights(block.series) {
            vectorized!(block.series.level, simd => self.sum_in::<_, true>(simd, block, extent, derived, sum, stored));
        } else {
            vectorized!(block.series.level, simd => self.sum_in::<_, false>(simd, block, extent, derived, sum, stored));
        }
    }

    #[inline(always)]
    fn sum_in<S: Simd, const HAS_HEIGHTS: bool>(
        &self,
        simd: S,
        &SectionGrid { series, octaves, grid }: &SectionGrid<'_>,
        extent: Extent,
        derived: Option<usize>,
        sum: &mut Plane<f32>,
        mut stored: Option<Rows<'_>>,
    ) {
        if stored.is_some() && self.sections.len() == 1 {
            sum[extent.rows()].fill(Run([-0.0; SIDE]));
        }
        for (number, section) in self.octaves.clone().zip(&self.sections) {
            grid.prefetcher.advance(simd.level());
            let (columns, rows, mut scratch) = (&grid.columns[number], &grid.rows[number], None);
            let [along_x, along_y] = shares_of(
                simd,
                [columns, rows],
                (series.curve, &octaves[number]),
                derived,
                &mut scratch,
            );
            let section = section.layer(derived == Some(2));
            // Runs `$put` for each vector of the block, with the octave's `$value` there.
            macro_rules! each {
                (|$row:ident, $index:ident, $value:ident| $put:expr) => {
                    for $index in extent.vectors::<S>() {
                        let window = columns.window.of_vector(simd, $index);
                        let (mut below, mut bottom) = (-1, [splat(simd, 0.0); 2]);
                        for span in rows.spans {
                            let (step, mut top) = (rows.steps[span.start], bottom);
                            if step != below {
                                top = section.interpolate::<S, HAS_HEIGHTS>(
                                    simd, step, &window, along_x, $index,
                                );
                            }
                            (below, bottom) = (
                                step + 1,
                                section.interpolate::<S, HAS_HEIGHTS>(
                                    simd,
                                    step + 1,
                                    &window,
                                    along_x,
                                    $index,
                                ),
                            );
                            let edges = Edges::new([top, bottom], derived);
                            for $row in span.start..span.end.min(SIDE) {
                                let $value = edges.at(along_y, $row);
                                $put;
                            }
                        }
                    }
                };
            }
            if let Some(Rows { bytes, pitch }) = stored.take_if(|_| number + 1 == self.octaves.end)
            {
                each!(|row, index, value| {
                    let total = sum[row].load::<S, Floats<S>>(simd, index) + value;
                    total.store_bytes(&mut bytes[row * pitch + index * size_of::<Floats<S>>()..]);
                });
            } else if number == self.octaves.start {
                each!(|row, index, value| sum[row].store::<S, _>(index, value));
            } else {
                each!(|row, index, value| sum[row].accumulate(index, value));
            }
        }
    }
}
