//! The inputs of a stage: where a block's texels lie in each octave of a field, and which results are wanted.

use std::ops::Range;

use fearless_simd::Simd;

use super::patch::CoordRun;
use super::points::{Lines, PointBlock};
use super::prefetcher::Prefetcher;
use crate::plan::{AxisMap, Coord};
use crate::simd::lanes::{Floats, Ints, Lanes, splat};
use crate::simd::run::{DualPlane, Extent, Plane};

/// The positions of one block of the grid, in each octave of one leaf. The slices are indexed by octave.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    pub(crate) columns: &'a [CoordRun],
    pub(crate) rows: &'a [CoordRun],
    pub(crate) maps: &'a [[AxisMap; 4]],
    /// The serial number of the block's patch, which tells a section whether what it has cached is still
    /// valid.
    pub(crate) patch: u64,
    /// The index of the leaf's first octave, counting through every leaf in order.
    pub(crate) first_octave: usize,
    /// The block's texel coordinates along z and w.
    pub(crate) slice: [i64; 2],
    pub(crate) prefetcher: &'a Prefetcher<'a>,
}

impl Grid<'_> {
    /// The block's position along z and w in one octave. It is zero along an axis beyond `dims`.
    #[inline(always)]
    pub(crate) fn zw(&self, octave: usize, dims: usize) -> [Coord; 2] {
        let mut coords = [Coord::default(); 2];
        for axis in 2..dims.min(4) {
            coords[axis - 2] = self.maps[octave][axis].at(self.slice[axis - 2]);
        }
        coords
    }
}

/// Where a leaf is evaluated: on a block of the grid, or at scattered points.
#[derive(Clone, Copy)]
pub(crate) enum Site<'a> {
    Grid(Grid<'a>),
    /// Scattered points, with the leaf's `maps` indexed by octave and its `lines` indexed by axis.
    Points {
        points: &'a PointBlock,
        maps: &'a [[AxisMap; 4]],
        lines: &'a [Lines],
    },
}

/// A request to a stage: where to evaluate the noise, and which of its value and derivatives are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub(crate) site: Site<'a>,
    pub(crate) extent: Extent,
    /// How far the warps have moved each texel, in cells of the field, with one entry for each warped axis. A
    /// displacement that comes from a formula alone has no derivative planes.
    pub(crate) displacement: &'a [DualPlane],
    /// The number of axes, starting from x, along which derivatives are wanted.
    pub(crate) derivatives: usize,
    /// Whether anything reads the value.
    pub(crate) wants_value: bool,
}

impl Probe<'_> {
    /// The parts of a [`DualPlane`] to compute: those that are wanted, less any derivative along an axis
    /// beyond `dims`.
    #[inline(always)]
    pub(crate) fn parts(&self, dims: usize) -> Range<usize> {
        usize::from(!self.wants_value)..self.derivatives.min(dims) + 1
    }
}

/// One lattice position a lane: a wrapped cell and a fraction in 0..1, along each axis.
#[derive(Clone, Copy)]
pub(crate) struct Position<S: Simd, const D: usize> {
    pub(crate) cell: [Ints<S>; D],
    pub(crate) fraction: [Floats<S>; D],
}

impl<S: Simd, const D: usize> Position<S, D> {
    #[inline(always)]
    pub(crate) fn load(
        simd: S,
        cells: &[Plane<i32>],
        fractions: &[Plane<f32>],
        row: usize,
        index: usize,
    ) -> Self {
        let mut position =
            Self { cell: [Ints::<S>::splat(simd, 0); D], fraction: [splat(simd, 0.0); D] };
        for axis in 0..D {
            position.cell[axis] = cells[axis][row].load(simd, index);
            position.fraction[axis] = fractions[axis][row].load(simd, index);
        }
        position
    }
}

/// Adds the displacement `by * frequency` to a fraction. Returns the whole cells crossed and the new
/// fraction.
#[inline(always)]
pub(crate) fn displaced<S: Simd>(
    fraction: Floats<S>,
    by: Floats<S>,
    frequency: Floats<S>,
) -> [Floats<S>; 2] {
    let shifted = by.mul_add(frequency, fraction);
    let whole = shifted.floor();
    [whole, shifted - whole]
}
