//! Where the texels of a run lie, in each octave of a field.

use fearless_simd::Simd;

use super::simd::lanes::{Floats, Ints, Lanes, splat};
use super::simd::run::Run;
use crate::plan::Coord;

/// The positions of a run along one axis.
#[derive(Clone, Copy, Default)]
pub(super) struct CoordRun {
    cells: Run<i32>,
    fractions: Run<f32>,
}

impl CoordRun {
    /// The first and the last of `texels` coordinates.
    #[inline(always)]
    pub(super) fn ends(&self, texels: usize) -> [Coord; 2] {
        let coord = |index: usize| Coord {
            cell: self.cells[index].cast_unsigned(),
            fraction: self.fractions[index],
        };
        [coord(0), coord(texels - 1)]
    }
}

impl FromIterator<Coord> for CoordRun {
    fn from_iter<I: IntoIterator<Item = Coord>>(coords: I) -> Self {
        let mut run = Self::default();
        for (index, coord) in coords.into_iter().enumerate() {
            (run.cells[index], run.fractions[index]) = (coord.cell.cast_signed(), coord.fraction);
        }
        run
    }
}

/// How a walk gets from the row before to this one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Stay,
    /// Into the next cell, which shares a side with the last.
    Advance,
    Jump,
}

/// One row of the grid in one octave.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) coord: Coord,
    pub(super) step: Step,
    /// What a walk multiplies its four numbers by, with the octave's weight.
    pub(super) factors: [f32; 4],
}

/// One entry of each slice for each octave.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    /// Part of a row of the grid.
    Row {
        columns: &'a [CoordRun],
        rows: &'a [Row],
        zw: &'a [[Coord; 2]],
        /// Whether the walks have been through the row before.
        follows_on: bool,
    },
    Points(&'a [[CoordRun; 4]]),
}

/// Where the texels of a run lie along one axis.
#[derive(Clone, Copy)]
pub(super) enum Along<'a> {
    Each(&'a CoordRun),
    All(&'a Coord),
}

impl<'a> Site<'a> {
    #[inline(always)]
    pub(super) fn along(&self, octave: usize) -> [Along<'a>; 4] {
        match *self {
            Self::Row { columns, rows, zw, .. } => {
                let [z, w] = &zw[octave];
                [
                    Along::Each(&columns[octave]),
                    Along::All(&rows[octave].coord),
                    Along::All(z),
                    Along::All(w),
                ]
            }
            Self::Points(points) => {
                let [x, y, z, w] = &points[octave];
                [Along::Each(x), Along::Each(y), Along::Each(z), Along::Each(w)]
            }
        }
    }
}

/// A vector of positions: cells, wrapped, and fractions in 0..1.
#[derive(Clone, Copy)]
pub(super) struct Position<S: Simd, const D: usize> {
    pub(super) cell: [Ints<S>; D],
    pub(super) fraction: [Floats<S>; D],
}

impl<S: Simd, const D: usize> Position<S, D> {
    /// The run's vector number `index`.
    #[inline(always)]
    pub(super) fn load(simd: S, along: &[Along<'_>; 4], index: usize) -> Self {
        let mut position =
            Self { cell: [Ints::<S>::splat(simd, 0); D], fraction: [splat(simd, 0.0); D] };
        for axis in 0..D {
            (position.cell[axis], position.fraction[axis]) = match along[axis] {
                Along::Each(coords) => {
                    (coords.cells.load(simd, index), coords.fractions.load(simd, index))
                }
                Along::All(coord) => {
                    (Ints::<S>::splat(simd, coord.cell.cast_signed()), splat(simd, coord.fraction))
                }
            };
        }
        position
    }
}
