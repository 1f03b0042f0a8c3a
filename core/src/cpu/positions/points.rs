//! Splits scattered points into cells and fractions.
//!
//! Adding the magic number 1.5 * 2^20 to a position in an f64 leaves its cell in the high 32 bits and its
//! fraction in the low 32, so a split is one multiply-add. Points too far out for that, and those on a tiled
//! axis, go through the plan's 128-bit fixed point instead.

use std::ops::Range;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use crate::cpu::octave::series::PreparedOctave;
use crate::plan::{AxisMap, Coord};
use crate::simd::fused::fused;
use crate::simd::lanes::{Floats, Ints, Lanes, Words};
use crate::simd::level::vectorized;
use crate::simd::run::{Extent, Plane, Run, SIDE, planes};

/// The magic number, plus half of the last bit of a 24-bit fraction, so that truncation rounds to nearest.
const MAGIC_BIAS: f64 = 1.5 * (1 << 20) as f64 + 1.0 / (1 << 25) as f64;
/// The distance from the origin, in cells, within which `MAGIC_BIAS` splits a position correctly.
const NEAR_CELLS: f64 = (1 << 18) as f64;
const FRACTION_UNIT: f32 = 1.0 / (1 << 24) as f32;

/// The [`AxisMap`]s of a leaf's octaves along one axis, as f64 lines: `start + rate * coordinate`. Each list
/// is indexed by octave, and padded with a run of zeros so that a whole vector can be loaded from any octave.
pub(crate) struct Lines {
    rates: Vec<f64>,
    starts: Vec<f64>,
    frequencies: Vec<f32>,
    /// The lines are valid for coordinates of a smaller magnitude than this. It is 0 on a tiled axis.
    reach: f64,
}

impl Lines {
    pub(crate) fn new(maps: &[[AxisMap; 4]], octaves: &[PreparedOctave], axis: usize) -> Self {
        fn padded<T: Copy + Default>(list: impl Iterator<Item = T>) -> Vec<T> {
            list.chain([T::default(); SIDE]).collect()
        }
        let rates = padded(maps.iter().map(|maps| maps[axis].rate));
        let is_tiled = octaves.iter().any(|octave| octave.wraps[axis].tiled);
        Self {
            reach: if is_tiled {
                0.0
            } else {
                NEAR_CELLS / rates.iter().copied().fold(0.0, f64::max)
            },
            rates,
            starts: padded(maps.iter().map(|maps| maps[axis].start_cells() + MAGIC_BIAS)),
            frequencies: padded(octaves.iter().map(|octave| octave.frequency[axis])),
        }
    }

    /// Whether the lines are valid at `coordinate`.
    #[inline(always)]
    pub(crate) fn reaches(&self, coordinate: f64) -> bool {
        coordinate.abs() < self.reach
    }

    /// Splits one coordinate in several octaves at once: one a lane, starting at octave `first`. Returns the
    /// cells, the fractions and those octaves' frequencies.
    #[inline(always)]
    pub(crate) fn across<S: Simd>(
        &self,
        simd: S,
        first: usize,
        coordinate: f64,
    ) -> (Ints<S>, Floats<S>, Floats<S>) {
        let lanes: Range<usize> = first..first + Floats::<S>::LEN;
        let (rates, starts) = (&self.rates[lanes.clone()], &self.starts[lanes.clone()]);
        let (cell, fraction) = split::<S>(
            #[inline(always)]
            |part| {
                fused(
                    quarter(simd, rates, part),
                    S::f64s::splat(simd, coordinate),
                    quarter(simd, starts, part),
                )
            },
        );
        (cell, fraction, Floats::load(simd, &self.frequencies[lanes]))
    }
}

/// Scattered points, packed row by row into one block.
pub(crate) struct PointBlock {
    /// The points' coordinates, with one plane for each axis.
    pub(crate) coordinates: Vec<Plane<f64>>,
    pub(crate) count: usize,
    /// An upper bound on the magnitude of the coordinates. Unused lanes that still hold older points can
    /// raise it.
    furthest: f64,
}

impl PointBlock {
    pub(crate) fn new(axes: usize) -> Self {
        Self { coordinates: planes(axes), count: 0, furthest: 0.0 }
    }

    /// Replaces the block's points with `points`, which must be finite. Axes beyond the first `N` are set to
    /// zero.
    #[inline]
    pub(crate) fn fill<const N: usize>(&mut self, level: Level, points: &[[f64; N]]) {
        for (row, points) in points.chunks(SIDE).enumerate().take(SIDE) {
            for (axis, plane) in self.coordinates.iter_mut().enumerate() {
                if axis >= N {
                    plane[row] = Run::default();
                    continue;
                }
                for (coordinate, point) in plane[row].iter_mut().zip(points) {
                    *coordinate = point[axis];
                }
            }
        }
        self.count = points.len();
        self.measure(level);
    }

    fn measure(&mut self, level: Level) {
        let extent = Extent::of_list(self.count);
        self.furthest = vectorized!(level, simd => furthest(simd, &self.coordinates, extent));
    }

    /// Splits the points into `cells` and `fractions`, along one axis of one octave.
    #[inline(always)]
    pub(crate) fn split<S: Simd>(
        &self,
        simd: S,
        [axis, octave]: [usize; 2],
        (map, lines): (&AxisMap, &Lines),
        cells: &mut Plane<i32>,
        fractions: &mut Plane<f32>,
    ) {
        let (extent, coordinates) = (Extent::of_list(self.count), &self.coordinates[axis]);
        let (rate, start) = (lines.rates[octave], lines.starts[octave]);
        for row in extent.rows() {
            for index in extent.vectors::<S>() {
                let numbers = &coordinates[row][index * Floats::<S>::LEN % SIDE..];
                let (cell, fraction) = split::<S>(
                    #[inline(always)]
                    |part| {
                        fused(
                            quarter(simd, numbers, part),
                            S::f64s::splat(simd, rate),
                            S::f64s::splat(simd, start),
                        )
                    },
                );
                cells[row].store::<S, _>(index, cell);
                fractions[row].store::<S, _>(index, fraction);
            }
        }
        if !lines.reaches(self.furthest) {
            for (row, lane) in (0..self.count).map(|point| (point / SIDE % SIDE, point % SIDE)) {
                if !lines.reaches(coordinates[row][lane]) {
                    let Coord { cell, fraction } = map.at_point(coordinates[row][lane]);
                    (cells[row][lane], fractions[row][lane]) = (cell.cast_signed(), fraction);
                }
            }
        }
    }
}

#[inline(always)]
fn furthest<S: Simd>(simd: S, coordinates: &[Plane<f64>], extent: Extent) -> f64 {
    let mut furthest = S::f64s::splat(simd, 0.0);
    for plane in coordinates {
        for run in &plane[extent.rows()] {
            let mut own = S::f64s::splat(simd, 0.0);
            for part in 0..extent.columns.min(SIDE).div_ceil(S::f64s::LEN) {
                own = own.max(quarter(simd, &run[..], part).abs());
            }
            furthest = furthest.max(own);
        }
    }
    furthest.reduce_max()
}

/// Loads native f64 vector number `part` of `numbers`. Four of these have as many lanes as one `Floats`.
#[inline(always)]
fn quarter<S: Simd>(simd: S, numbers: &[f64], part: usize) -> S::f64s {
    S::f64s::from_slice(simd, &numbers[part * S::f64s::LEN..][..S::f64s::LEN])
}

/// Extracts cells and fractions from positions that include `MAGIC_BIAS`. `biased(part)` gives each quarter
/// of the lanes.
#[inline(always)]
fn split<S: Simd>(biased: impl Fn(usize) -> S::f64s) -> (Ints<S>, Floats<S>) {
    let first = biased(0).bitcast::<S::u32s>().deinterleave(biased(1).bitcast::<S::u32s>());
    let second = biased(2).bitcast::<S::u32s>().deinterleave(biased(3).bitcast::<S::u32s>());
    let (low, high) = (Words::<S>([first.0, second.0]), Words::<S>([first.1, second.1]));
    (high.cast_signed(), (low >> 8).cast_signed().to_float() * FRACTION_UNIT)
}
