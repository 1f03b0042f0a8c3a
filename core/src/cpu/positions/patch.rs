//! The lattice positions of a patch's columns and rows. They are computed once, and shared by all its blocks.

use std::ops::Range;

use fearless_simd::Simd;

use crate::cpu::octave::fade::Curve;
use crate::plan::{AxisMap, Coord};
use crate::simd::lanes::{Floats, Ints, Lanes};
use crate::simd::run::{Run, SIDE, vectors};
use crate::simd::shuffle::lane_indices;

/// The maximum number of blocks along each side of a patch.
pub(crate) const PATCH_BLOCKS: usize = 8;

/// The positions of a block's columns, or of its rows, in one octave.
#[derive(Clone, Copy, Default)]
pub(crate) struct CoordRun {
    pub(crate) cells: Run<i32>,
    pub(crate) fractions: Run<f32>,
    /// The interpolation factors of each fraction: see [`Curve::shares`]. This field, `steps`, `lowest` and
    /// `points` are filled only for walks of Perlin and value noise.
    pub(crate) shares: [Run<f32>; 4],
    /// Each cell's distance from `lowest`, in cells, counted as if the lattice did not wrap.
    pub(crate) steps: Run<i32>,
    /// The patch's lowest cell, and how many lattice points the patch touches from there on.
    pub(crate) lowest: i32,
    pub(crate) points: usize,
    pub(crate) spans: Spans,
}

/// An iterator over the *spans* of a run: the ranges of consecutive texels that lie in the same cell.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spans {
    /// A bit mask that marks the last texel of each remaining span.
    ends: u32,
    next: u32,
}

impl Iterator for Spans {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        let end = std::num::NonZero::new(self.ends)?.trailing_zeros() + 1;
        self.ends &= self.ends - 1;
        Some(std::mem::replace(&mut self.next, end) as usize % SIDE..end as usize)
    }
}

/// The texels along one side of a patch: `count` of them, starting at `first` and moving by a `step` of 1 or
/// -1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Side {
    pub(crate) first: i64,
    pub(crate) step: i64,
    pub(crate) count: usize,
    /// How many texels each block shares with the next.
    pub(crate) overlap: usize,
}

impl Side {
    /// Computes the side's positions in one octave, and writes those of block `n` to `runs[n * stride]`.
    /// Given a `curve`, it also fills in what a walk of Perlin or value noise needs.
    #[inline(always)]
    pub(crate) fn locate<S: Simd>(
        self,
        simd: S,
        map: &AxisMap,
        curve: Option<Curve>,
        runs: &mut [CoordRun],
        stride: usize,
    ) {
        let Self { first, step, count, overlap } = self;
        let advance = SIDE - overlap;
        let blocks = (count - overlap).div_ceil(advance);
        for block in 0..blocks {
            let run = &mut runs[block * stride];
            map.fill(
                first + step * (block * advance) as i64,
                step,
                &mut run.cells,
                &mut run.fractions,
            );
        }
        for block in 0..blocks {
            let (run, mut same) = (&mut runs[block * stride], 0);
            for index in vectors::<S>(SIDE) {
                let cells: Ints<S> = run.cells.load(simd, index);
                same |= cells
                    .simd_eq(cells.next_lanes(run.cells[(index + 1) * Ints::<S>::LEN % SIDE]))
                    .bits()
                    << (index * Ints::<S>::LEN);
            }
            let last: u32 = 1 << (SIDE.min(count - block * advance) - 1);
            run.spans = Spans { ends: !same & (last - 1) | last, next: 0 };
        }
        let Some(curve) = curve else { return };
        let coord = |texel: usize| {
            let block = (texel / advance).min(blocks - 1);
            let (run, lane) = (&runs[block * stride], texel - block * advance);
            Coord { cell: run.cells[lane].cast_unsigned(), fraction: run.fractions[lane] }
        };
        let (low, high) = if step > 0 { (0, count - 1) } else { (count - 1, 0) };
        let (lowest, rate) = (coord(low), map.rate as f32);
        let start = lowest.fraction + 0.5;
        let points = (start + (count - 1) as f32 * rate - coord(high).fraction) as usize + 2;
        for block in 0..blocks {
            let run = &mut runs[block * stride];
            (run.lowest, run.points) = (lowest.cell.cast_signed(), points);
            for index in vectors::<S>(count - block * advance) {
                let fraction: Floats<S> = run.fractions.load(simd, index);
                let texels = (lane_indices(simd, index)
                    + ((block * advance) as i32 - low as i32) as f32)
                    .abs();
                run.steps.store::<S, _>(index, (texels.mul_add(rate, start) - fraction).to_int());
                for (run, share) in run.shares.iter_mut().zip(curve.shares(fraction, false)) {
                    run.store::<S, _>(index, share);
                }
            }
        }
    }
}
