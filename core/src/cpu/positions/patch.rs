//! The lattice positions of a patch's columns and rows. They are computed once, and shared by all its blocks.

use std::ops::Range;

use fearless_simd::Simd;

use crate::cpu::octave::fade::Curve;
use crate::plan::{AxisMap, Coord, Stepper};
use crate::simd::lanes::{Floats, Ints, Lanes};
use crate::simd::run::{Run, SIDE, vectors};
use crate::simd::shuffle::{RunWindows, lane_indices};

/// The maximum number of blocks along each side of a patch.
pub(crate) const PATCH_BLOCKS: usize = Stepper::TEXELS / SIDE;

/// The positions of a block's columns, or of its rows, in one octave.
#[derive(Clone, Copy, Default)]
pub(crate) struct CoordRun {
    pub(crate) cells: Run<i32>,
    pub(crate) fractions: Run<f32>,
    /// The interpolation factors of each fraction: see [`Curve::shares`]. This field, `steps`, `window`, `lowest` and
    /// `points` are filled only for walks of Perlin and value noise.
    pub(crate) shares: [Run<f32>; 4],
    /// Each cell's distance from `lowest`, in cells, counted as if the lattice did not wrap.
    pub(crate) steps: Run<i32>,
    /// The shuffles that fetch the entries at those steps. They are valid only for the columns of a coarse octave.
    pub(crate) window: RunWindows,
    /// The patch's lowest cell, and how many lattice points the patch touches from there on.
    pub(crate) lowest: i32,
    pub(crate) points: usize,
    /// It is filled only for rows.
    pub(crate) spans: Spans,
}

/// An iterator over the *spans* of a run: the ranges of consecutive texels that lie in the same cell.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spans {
    /// A bit mask that marks the last texel of each remaining span.
    ends: u32,
    next: u32,
}

impl Spans {
    /// Whether each texel is a span of its own.
    #[inline(always)]
    pub(crate) fn are_single(self) -> bool {
        self.ends & self.ends.wrapping_add(1) == 0
    }

    /// The ranges of texels that lie in one span of each of up to 32 `runs`. The list has a bit mask for each texel, of
    /// the runs in which it begins a span.
    #[inline(always)]
    pub(crate) fn common(runs: &[CoordRun]) -> (Self, [u32; SIDE]) {
        let (mut ends, mut beginning) = (0, [0; SIDE]);
        for (number, run) in runs.iter().enumerate() {
            ends |= run.spans.ends;
            for span in run.spans {
                beginning[span.start] |= 1 << number;
            }
        }
        (Self { ends, next: 0 }, beginning)
    }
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
    /// It is 0 for the columns, and 1 for the rows.
    pub(crate) axis: usize,
    pub(crate) first: i64,
    pub(crate) step: i64,
    pub(crate) count: usize,
    /// How many texels each block shares with the next.
    pub(crate) overlap: usize,
}

impl Side {
    /// Computes the side's positions in each of the `octaves`, into `runs`, which is indexed by block and then by octave.
    /// For an octave with a curve, it also fills in what a walk of Perlin or value noise needs.
    #[inline(always)]
    pub(crate) fn locate<'a, S: Simd>(
        self,
        simd: S,
        octaves: impl Iterator<Item = &'a [AxisMap; 4]>,
        curves: &[Option<Curve>],
        runs: &mut [CoordRun],
    ) {
        let advance = SIDE - self.overlap;
        let blocks = (self.count - self.overlap).div_ceil(advance);
        for (number, (maps, curve)) in octaves.zip(curves).enumerate() {
            let (stepper, runs) =
                (maps[self.axis].stepper(self.first, self.step), &mut runs[number..]);
            for block in 0..blocks {
                let (run, skipped) = (&mut runs[block * curves.len()], block * advance);
                let halves = run
                    .cells
                    .as_chunks_mut::<{ SIDE / 2 }>()
                    .0
                    .iter_mut()
                    .zip(run.fractions.as_chunks_mut().0);
                for (half, (cells, fractions)) in
                    halves.enumerate().take(1 + usize::from(self.count - skipped > SIDE / 2))
                {
                    stepper.fill(skipped + half * SIDE / 2, cells, fractions);
                }
                if self.axis == 1 {
                    run.find_spans(simd, SIDE.min(self.count - skipped));
                }
            }
            if let Some(curve) = *curve {
                self.prepare_walk(
                    simd,
                    maps[self.axis].rate as f32,
                    curve,
                    runs,
                    [blocks, curves.len()],
                );
            }
        }
    }

    /// Fills in what a walk needs, for an octave with `rate` cells a texel. Its `blocks` lie `stride` apart in `runs`.
    #[inline(always)]
    fn prepare_walk<S: Simd>(
        self,
        simd: S,
        rate: f32,
        curve: Curve,
        runs: &mut [CoordRun],
        [blocks, stride]: [usize; 2],
    ) {
        let (count, advance) = (self.count, SIDE - self.overlap);
        let coord = |block: usize, texel: usize| {
            let (run, lane) = (&runs[block * stride], (texel - block * advance) % SIDE);
            Coord { cell: run.cells[lane].cast_unsigned(), fraction: run.fractions[lane] }
        };
        let (first, last) = (coord(0, 0), coord(blocks - 1, count - 1));
        let (low, lowest, highest) =
            if self.step > 0 { (0, first, last) } else { (count - 1, last, first) };
        let start = lowest.fraction + 0.5;
        let points =
            (start + (count as i32 - 1) as f32 * rate - highest.fraction) as i32 as usize + 2;
        for block in 0..blocks {
            let run = &mut runs[block * stride];
            (run.lowest, run.points) = (lowest.cell.cast_signed(), points);
            for index in vectors::<S>(count - block * advance) {
                let fraction: Floats<S> = run.fractions.load(simd, index);
                let texels = (lane_indices(simd, index)
                    + ((block * advance) as i32 - low as i32) as f32)
                    .abs();
                let steps = (texels.mul_add(rate, start) - fraction).to_int();
                run.steps.store::<S, _>(index, steps);
                for (run, share) in run.shares.iter_mut().zip(curve.shares(fraction, false)) {
                    run.store::<S, _>(index, share);
                }
                if self.axis == 0 {
                    run.window.aim(index, steps);
                }
            }
        }
    }
}

impl CoordRun {
    /// Fills in the spans of the first `count` texels.
    #[inline(always)]
    fn find_spans<S: Simd>(&mut self, simd: S, count: usize) {
        let mut same: u32 = 0;
        for index in vectors::<S>(SIDE) {
            let cells: Ints<S> = self.cells.load(simd, index);
            let next = cells.next_lanes(self.cells[(index + 1) * Ints::<S>::LEN % SIDE]);
            same |= cells.simd_eq(next).bits() << (index * Ints::<S>::LEN);
        }
        let last: u32 = 1 << (count - 1);
        self.spans = Spans { ends: !same & (last - 1) | last, next: 0 };
    }
}
