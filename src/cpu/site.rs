//! Where the texels of a run lie, in each octave of a field.

use fearless_simd::Simd;

use super::lanes::{Floats, Ints, Lanes, splat};
use super::run::Run;
use crate::plan::Mark;

/// The positions of a run along one axis.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    cells: Run<i32>,
    fractions: Run<f32>,
}

impl Marks {
    /// The first and the last of `texels` marks.
    #[inline(always)]
    pub(super) fn ends(&self, texels: usize) -> [Mark; 2] {
        let mark = |index: usize| Mark {
            cell: self.cells[index].cast_unsigned(),
            fraction: self.fractions[index],
        };
        [mark(0), mark(texels - 1)]
    }
}

impl FromIterator<Mark> for Marks {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        let mut run = Self::default();
        for (index, mark) in marks.into_iter().enumerate() {
            (run.cells[index], run.fractions[index]) = (mark.cell.cast_signed(), mark.fraction);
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
    pub(super) mark: Mark,
    pub(super) step: Step,
    /// What a walk multiplies its four numbers by, with the octave's weight.
    pub(super) factors: [f32; 4],
}

/// One entry of each slice for each octave.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    /// Part of a row of the grid. `layer` holds z and w.
    Row {
        columns: &'a [Marks],
        rows: &'a [Row],
        layer: &'a [[Mark; 2]],
    },
    Points(&'a [[Marks; 4]]),
}

/// Where the texels of a run lie along one axis.
#[derive(Clone, Copy)]
pub(super) enum Along<'a> {
    Each(&'a Marks),
    All(&'a Mark),
}

impl<'a> Site<'a> {
    #[inline(always)]
    pub(super) fn along(&self, octave: usize) -> [Along<'a>; 4] {
        match *self {
            Self::Row { columns, rows, layer } => {
                let [z, w] = &layer[octave];
                [
                    Along::Each(&columns[octave]),
                    Along::All(&rows[octave].mark),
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
pub(super) struct Place<S: Simd, const D: usize> {
    pub(super) cell: [Ints<S>; D],
    pub(super) fraction: [Floats<S>; D],
}

impl<S: Simd, const D: usize> Place<S, D> {
    /// The run's vector number `index`.
    #[inline(always)]
    pub(super) fn load(simd: S, along: &[Along<'_>; 4], index: usize) -> Self {
        let mut place =
            Self { cell: [Ints::<S>::splat(simd, 0); D], fraction: [splat(simd, 0.0); D] };
        for axis in 0..D {
            (place.cell[axis], place.fraction[axis]) = match along[axis] {
                Along::Each(marks) => {
                    (marks.cells.load(simd, index), marks.fractions.load(simd, index))
                }
                Along::All(mark) => {
                    (Ints::<S>::splat(simd, mark.cell.cast_signed()), splat(simd, mark.fraction))
                }
            };
        }
        place
    }
}
