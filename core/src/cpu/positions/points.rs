//! Splits scattered points into cells and fractions.
//!
//! Adding 1.5 * 2^20 to a position in an f64 leaves its cell in the high word and its fraction in
//! the low one, so a split is one multiply-add. Points too far out for that, and those on a tiled
//! axis, go through the plan's 128 bits.

use std::ops::Range;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use crate::cpu::octave::series::PreparedOctave;
use crate::plan::{AxisMap, Coord};
use crate::simd::lanes::{Floats, Ints, Lanes, Words};
use crate::simd::level::vectorized;
use crate::simd::run::{Extent, Plane, Run, SIDE, planes};

/// With half of a fraction's last bit, so that cutting it short rounds to the nearest.
const ALIGNER: f64 = 1.5 * (1 << 20) as f64 + 1.0 / (1 << 25) as f64;
/// The cells from the origin within which that works.
const NEAR_CELLS: f64 = (1 << 18) as f64;
const FRACTION_UNIT: f32 = 1.0 / (1 << 24) as f32;

/// The [`AxisMap`]s of a leaf's octaves along one axis, in f64. A run of zeros follows each list.
pub(crate) struct Lines {
    rates: Vec<f64>,
    starts: Vec<f64>,
    frequencies: Vec<f32>,
    /// The coordinates for which they hold lie within this of zero.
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
            starts: padded(maps.iter().map(|maps| maps[axis].start_cells() + ALIGNER)),
            frequencies: padded(octaves.iter().map(|octave| octave.frequency[axis])),
        }
    }

    #[inline(always)]
    pub(crate) fn reaches(&self, coordinate: f64) -> bool {
        coordinate.abs() < self.reach
    }

    /// One coordinate in a vector's worth of octaves from `first` on, and their frequencies.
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
            |part| quarter(simd, rates, part).mul_add(coordinate, quarter(simd, starts, part)),
        );
        (cell, fraction, Floats::load(simd, &self.frequencies[lanes]))
    }
}

/// Up to a block of points, row by row.
pub(crate) struct PointBlock {
    /// A plane for each axis.
    pub(crate) coordinates: Vec<Plane<f64>>,
    pub(crate) count: usize,
    /// The greatest magnitude of any of their coordinates, or of some older points'.
    furthest: f64,
}

impl PointBlock {
    pub(crate) fn new(axes: usize) -> Self {
        Self { coordinates: planes(axes), count: 0, furthest: 0.0 }
    }

    /// Takes finite points. Their further coordinates are zero.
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

    /// Splits the points along one axis of one octave.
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
                    |part| quarter(simd, numbers, part).mul_add(rate, start),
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

/// One of the four vectors of f64 that have as many lanes as one of f32.
#[inline(always)]
fn quarter<S: Simd>(simd: S, numbers: &[f64], part: usize) -> S::f64s {
    S::f64s::from_slice(simd, &numbers[part * S::f64s::LEN..][..S::f64s::LEN])
}

/// The cells and the fractions of aligned positions, which come in quarters.
#[inline(always)]
fn split<S: Simd>(aligned: impl Fn(usize) -> S::f64s) -> (Ints<S>, Floats<S>) {
    let first = aligned(0).bitcast::<S::u32s>().deinterleave(aligned(1).bitcast::<S::u32s>());
    let second = aligned(2).bitcast::<S::u32s>().deinterleave(aligned(3).bitcast::<S::u32s>());
    let (low, high) = (Words::<S>([first.0, second.0]), Words::<S>([first.1, second.1]));
    (high.cast_signed(), (low >> 8).cast_signed().to_float() * FRACTION_UNIT)
}
