//! Where the texels of a block lie, in each octave of a field.

use std::ops::Range;

use fearless_simd::Simd;

use super::ahead::Ahead;
use super::patch::CoordRun;
use super::points::{Lines, PointBlock};
use crate::plan::{AxisMap, Coord};
use crate::simd::lanes::{Floats, Ints, Lanes, splat};
use crate::simd::run::{DualPlane, Extent, Plane};

/// A block of the grid, in each octave of one leaf.
#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    pub(crate) columns: &'a [CoordRun],
    pub(crate) rows: &'a [CoordRun],
    pub(crate) maps: &'a [[AxisMap; 4]],
    /// The patch's serial number, and where the leaf's octaves begin among those of all leaves.
    pub(crate) patch: u64,
    pub(crate) first_octave: usize,
    /// The texel along z and w.
    pub(crate) slice: [i64; 2],
    pub(crate) ahead: &'a Ahead<'a>,
}

impl Grid<'_> {
    /// The block's position along z and w, as far as noise of these `dims` has them.
    #[inline(always)]
    pub(crate) fn zw(&self, octave: usize, dims: usize) -> [Coord; 2] {
        let mut coords = [Coord::default(); 2];
        for axis in 2..dims.min(4) {
            coords[axis - 2] = self.maps[octave][axis].at(self.slice[axis - 2]);
        }
        coords
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Site<'a> {
    Grid(Grid<'a>),
    /// With the leaf's maps by octave, and its lines by axis.
    Points {
        points: &'a PointBlock,
        maps: &'a [[AxisMap; 4]],
        lines: &'a [Lines],
    },
}

/// Where to evaluate, and what.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    pub(crate) site: Site<'a>,
    pub(crate) extent: Extent,
    /// How far the warps have moved each texel, in cells, along each warped axis. What a formula
    /// alone has moved has no derivatives.
    pub(crate) displacement: &'a [DualPlane],
    /// The derivatives that are wanted are those along this many axes.
    pub(crate) derivatives: usize,
    /// Whether anything reads the value.
    pub(crate) wants_value: bool,
}

impl Probe<'_> {
    /// The parts of a [`DualPlane`] that are wanted, and that noise of these `dims` has.
    #[inline(always)]
    pub(crate) fn parts(&self, dims: usize) -> Range<usize> {
        usize::from(!self.wants_value)..self.derivatives.min(dims) + 1
    }
}

/// A vector of positions: cells, wrapped, and fractions in 0..1.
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

/// Moves a fraction by a displacement, and returns the whole cells that it crosses and what is left.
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
