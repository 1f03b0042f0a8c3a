//! Reads a raster between its samples, for one block.
//!
//! A spline is written as its second sample plus weighted differences from it. So it passes exactly through the
//! samples, and flat ground stays exactly flat.

use fearless_simd::prelude::*;

use super::positions::prefetcher::Prefetcher;
use crate::plan::raster::FURTHEST_SAMPLE;
use crate::plan::{Plan, RasterCoord, RasterPlan};
use crate::recipe::{Interpolation, LARGEST, Raster, RasterAxis};
use crate::simd::lanes::{Floats, Words, splat};
use crate::simd::level::prefetch;
use crate::simd::run::{DualPlane, Extent, Run, SIDE, vectors};
use crate::simd::shuffle::shuffle_native;

/// The positions of a run of texels along one axis of a raster.
#[derive(Clone, Copy, Default)]
pub(super) struct RasterCoords {
    cells: Run<f32>,
    fractions: Run<f32>,
}

impl RasterCoords {
    /// Sets the positions of the first texels from their coordinates `along` an axis of the plan.
    #[inline(always)]
    pub(super) fn locate(
        &mut self,
        plan: &Plan,
        leaf: usize,
        raster: &Raster,
        axis: usize,
        along: &[f64],
    ) {
        for (index, &along) in along.iter().enumerate().take(SIDE) {
            RasterCoord { cell: self.cells[index], fraction: self.fractions[index] } =
                plan.raster_coord(leaf, raster, axis, along);
        }
    }

    /// A run whose texels all lie where this one's texel `index` does.
    pub(super) fn repeated(&self, index: usize) -> Self {
        Self {
            cells: Run([self.cells[index]; SIDE]),
            fractions: Run([self.fractions[index]; SIDE]),
        }
    }

    /// Moves the first `count` texels by these numbers of samples.
    #[inline(always)]
    fn displace<S: Simd>(&mut self, simd: S, by: &Run<f32>, count: usize) {
        for index in vectors::<S>(count) {
            let moved = self.fractions.load::<S, Floats<S>>(simd, index)
                + by.load::<S, Floats<S>>(simd, index);
            let cell = self.cells.load::<S, Floats<S>>(simd, index) + moved.floor();
            self.cells.store::<S, _>(index, cell.max(-FURTHEST_SAMPLE).min(FURTHEST_SAMPLE));
            self.fractions.store::<S, _>(index, moved - moved.floor());
        }
    }
}

/// The indices of the four samples around a cell.
#[inline(always)]
fn taps(axis: &RasterAxis, cell: f32) -> [usize; 4] {
    let cell = cell as i32;
    if 1 <= cell && cell < axis.span as i32 - 2 {
        let cell = cell as usize;
        return [cell - 1, cell, cell + 1, cell + 2];
    }
    taps_at_edge(axis, cell.into())
}

#[cold]
fn taps_at_edge(axis: &RasterAxis, cell: i64) -> [usize; 4] {
    [-1, 0, 1, 2].map(|offset| axis.sample_at(cell + offset))
}

/// The taps of a run of texels that lie so close together that a shuffle fetches them. That is so in any raster
/// which is not shrunk, away from its edges.
struct CloseTaps {
    /// For each native vector, the first sample that it reads. There are at least four lanes in one.
    starts: [usize; SIDE / 4],
    /// Each texel's first tap, counted from its native vector's start.
    offsets: Run<u32>,
}

impl CloseTaps {
    #[inline(always)]
    fn new<S: Simd>(taps: &[[usize; 4]], width: usize) -> Option<Self> {
        let lanes = S::u32s::LEN;
        let mut close = Self { starts: [0; SIDE / 4], offsets: Run::default() };
        for (native, taps) in taps.chunks(lanes).enumerate() {
            let start = taps[0][0];
            close.starts[native] = start;
            for (lane, &[first, .., last]) in taps.iter().enumerate() {
                let offset = first.wrapping_sub(start);
                if offset >= lanes || last != first + 3 || start + 3 + lanes > width {
                    return None;
                }
                close.offsets[native * lanes + lane] = offset as u32;
            }
        }
        Some(close)
    }

    /// Tap number `tap` of the texels in vector number `index`, from a `row` of samples.
    #[inline(always)]
    fn fetch<S: Simd>(&self, simd: S, row: &[f32], index: usize, tap: usize) -> Floats<S> {
        let (row, lanes): (&[u32], usize) = (bytemuck::cast_slice(row), S::u32s::LEN);
        let Words([first, second]) = self.offsets.load::<S, Words<S>>(simd, index);
        Words([
            shuffle_native::<S>(&row[self.starts[2 * index] + tap..][..lanes], first),
            shuffle_native::<S>(&row[self.starts[2 * index + 1] + tap..][..lanes], second),
        ])
        .bitcast()
    }
}

/// The weights of a spline's first, third and fourth sample, each less the second.
#[derive(Clone, Copy)]
struct Spline<S: Simd> {
    of_value: [Floats<S>; 3],
    of_slope: [Floats<S>; 3],
}

impl<S: Simd> Spline<S> {
    /// The weights at the fraction `t` of the way from the second sample to the third.
    #[inline(always)]
    fn new(interpolation: Interpolation, t: Floats<S>) -> Self {
        let (zero, one) = (splat(t.token(), 0.0), splat(t.token(), 1.0));
        match interpolation {
            Interpolation::Nearest => Self { of_value: [zero; 3], of_slope: [zero; 3] },
            Interpolation::Linear => {
                Self { of_value: [zero, t, zero], of_slope: [zero, one, zero] }
            }
            Interpolation::Cubic => Self {
                of_value: [
                    t * t.mul_add(t.mul_add(-0.5, 1.0), -0.5),
                    t * t.mul_add(t.mul_add(-1.5, 2.0), 0.5),
                    t * t * t.mul_add(0.5, -0.5),
                ],
                of_slope: [
                    t.mul_add(t.mul_add(-1.5, 2.0), -0.5),
                    t.mul_add(t.mul_add(-4.5, 4.0), 0.5),
                    t * t.mul_add(1.5, -1.0),
                ],
            },
        }
    }

    #[inline(always)]
    fn value(&self, samples: [Floats<S>; 4]) -> Floats<S> {
        samples[1] + weighted_differences(self.of_value, samples)
    }

    #[inline(always)]
    fn slope(&self, samples: [Floats<S>; 4]) -> Floats<S> {
        weighted_differences(self.of_slope, samples)
    }
}

#[inline(always)]
fn weighted_differences<S: Simd>(
    weights: [Floats<S>; 3],
    [a, b, c, d]: [Floats<S>; 4],
) -> Floats<S> {
    weights[1].mul_add(c - b, weights[0].mul_add(a - b, weights[2] * (d - b)))
}

#[inline(always)]
fn load_four<S: Simd>(simd: S, runs: [&Run<f32>; 4], index: usize) -> [Floats<S>; 4] {
    [
        runs[0].load(simd, index),
        runs[1].load(simd, index),
        runs[2].load(simd, index),
        runs[3].load(simd, index),
    ]
}

/// One row of samples, interpolated along x for a run of texels.
#[derive(Clone, Copy, Default)]
struct Line {
    values: Run<f32>,
    slopes: Run<f32>,
}

/// Reads one raster.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) plan: &'a RasterPlan,
    /// The number of axes, starting from x, along which slopes are wanted. They are per sample.
    pub(super) derivatives: usize,
}

impl Reader<'_> {
    /// Reads a block of the grid that nothing displaces. Its rows share their work along x, so each row of samples
    /// is interpolated once, as long as it is one of the last four.
    #[inline(always)]
    pub(super) fn grid<S: Simd>(
        &self,
        simd: S,
        [columns, rows]: &[RasterCoords; 2],
        extent: Extent,
        prefetcher: &Prefetcher<'_>,
        result: &mut DualPlane,
    ) {
        let ([along_x, along_y], count) = (&self.plan.raster.axes, extent.columns.min(SIDE));
        let mut column_taps: [[usize; 4]; SIDE] = [[0; 4]; SIDE];
        for column in 0..count {
            column_taps[column] = taps(along_x, columns.cells[column]);
        }
        let close = CloseTaps::new::<S>(&column_taps[..count], along_x.samples as usize);
        // Each line is kept in the slot that its unwrapped index picks, with the index of its samples.
        let (mut lines, mut held) = ([Line::default(); 4], [usize::MAX; 4]);
        for row in extent.rows() {
            if row % 4 == 0 {
                prefetcher.advance(simd.level());
            }
            let first_slot = rows.cells[row] as i32 as usize % 4;
            let slot = |tap: usize| (first_slot + tap) % 4;
            for (tap, &y) in taps(along_y, rows.cells[row]).iter().enumerate() {
                if std::mem::replace(&mut held[slot(tap)], y) == y {
                    continue;
                }
                let line = &mut lines[slot(tap)];
                match &close {
                    Some(close) => self.shuffle_along_x(simd, columns, close, y, count, line),
                    None => {
                        self.gather_along_x(simd, columns, &column_taps, &[y; SIDE], count, line)
                    }
                }
            }
            let lines = [&lines[slot(0)], &lines[slot(1)], &lines[slot(2)], &lines[slot(3)]];
            let spline =
                Spline::new(self.plan.raster.interpolation, splat(simd, rows.fractions[row]));
            for index in vectors::<S>(count) {
                self.along_y(&spline, lines, row, index, result);
            }
        }
    }

    /// Reads the first `count` texels of one `row` of a block, each at a place of its own. `moved` is empty, or
    /// holds their displacements along x and y.
    #[inline(always)]
    pub(super) fn scattered<S: Simd>(
        &self,
        simd: S,
        mut coords: [RasterCoords; 2],
        moved: &[DualPlane],
        row: usize,
        count: usize,
        result: &mut DualPlane,
    ) {
        let axes = &self.plan.raster.axes;
        for (coords, by) in coords.iter_mut().zip(moved) {
            coords.displace(simd, &by.value[row], count);
        }
        let (mut column_taps, mut row_taps) = ([[0usize; 4]; SIDE], [[0usize; SIDE]; 4]);
        for lane in 0..count.min(SIDE) {
            column_taps[lane] = taps(&axes[0], coords[0].cells[lane]);
            for (tap, &y) in taps(&axes[1], coords[1].cells[lane]).iter().enumerate() {
                row_taps[tap][lane] = y;
            }
        }
        let mut lines = [Line::default(); 4];
        for tap in 0..4 {
            self.gather_along_x(
                simd,
                &coords[0],
                &column_taps,
                &row_taps[tap],
                count,
                &mut lines[tap],
            );
        }
        for index in vectors::<S>(count) {
            let spline =
                Spline::new(self.plan.raster.interpolation, coords[1].fractions.load(simd, index));
            self.along_y(&spline, lines.each_ref(), row, index, result);
        }
    }

    /// Interpolates row `y` along x for `count` texels.
    #[inline(always)]
    fn shuffle_along_x<S: Simd>(
        &self,
        simd: S,
        coords: &RasterCoords,
        taps: &CloseTaps,
        y: usize,
        count: usize,
        line: &mut Line,
    ) {
        let row = &self.plan.samples[y * self.plan.raster.axes[0].samples as usize..];
        // The next block reads on from here, and no hardware prefetcher follows that many rows.
        if let Some(next) = row.get(taps.starts[0] + SIDE..taps.starts[0] + 2 * SIDE + 4) {
            prefetch(simd.level(), bytemuck::cast_slice::<_, u8>(next));
        }
        for index in vectors::<S>(count) {
            let four = [
                taps.fetch(simd, row, index, 0),
                taps.fetch(simd, row, index, 1),
                taps.fetch(simd, row, index, 2),
                taps.fetch(simd, row, index, 3),
            ];
            self.along_x(coords, four, index, line);
        }
    }

    /// Interpolates along x for `count` texels. Each has its four columns in `taps`, and its row in `rows`.
    #[inline(always)]
    fn gather_along_x<S: Simd>(
        &self,
        simd: S,
        coords: &RasterCoords,
        taps: &[[usize; 4]; SIDE],
        rows: &[usize; SIDE],
        count: usize,
        line: &mut Line,
    ) {
        let (samples, width) = (&*self.plan.samples, self.plan.raster.axes[0].samples as usize);
        let mut gathered = [Run::<f32>::default(); 4];
        for lane in 0..count.min(SIDE) {
            for tap in 0..4 {
                gathered[tap][lane] = samples[rows[lane] * width + taps[lane][tap]];
            }
        }
        for index in vectors::<S>(count) {
            self.along_x(coords, load_four(simd, gathered.each_ref(), index), index, line);
        }
    }

    /// Interpolates between `four` samples of a row, into vector number `index` of a `line`.
    #[inline(always)]
    fn along_x<S: Simd>(
        &self,
        coords: &RasterCoords,
        four: [Floats<S>; 4],
        index: usize,
        line: &mut Line,
    ) {
        let fractions = coords.fractions.load(four[0].token(), index);
        let spline = Spline::new(self.plan.raster.interpolation, fractions);
        line.values.store::<S, _>(index, spline.value(four));
        if self.derivatives > 0 {
            line.slopes.store::<S, _>(index, spline.slope(four));
        }
    }

    /// Interpolates between four lines, into vector number `index` of one `row` of the result.
    #[inline(always)]
    fn along_y<S: Simd>(
        &self,
        spline: &Spline<S>,
        [a, b, c, d]: [&Line; 4],
        row: usize,
        index: usize,
        result: &mut DualPlane,
    ) {
        let simd = spline.of_value[0].token();
        let values = load_four(simd, [&a.values, &b.values, &c.values, &d.values], index);
        result.value[row]
            .store::<S, _>(index, spline.value(values).max(-LARGEST as f32).min(LARGEST as f32));
        if self.derivatives > 0 {
            let slopes = load_four(simd, [&a.slopes, &b.slopes, &c.slopes, &d.slopes], index);
            result.derivatives[0][row].store::<S, _>(index, spline.value(slopes));
        }
        if self.derivatives > 1 {
            result.derivatives[1][row].store::<S, _>(index, spline.slope(values));
        }
    }
}
