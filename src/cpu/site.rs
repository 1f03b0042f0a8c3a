//! Where the texels of a run lie, in each octave of a field.

use std::ops::Range;
use std::sync::OnceLock;

use fearless_simd::Simd;

use super::simd::lanes::{Floats, Ints, Lanes, splat};
use super::simd::run::{RUN, Run};
use crate::plan::{AxisMap, Coord, Coordinate, Plan, Region};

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

/// Positions along x.
#[derive(Default)]
pub(super) struct Columns {
    pub(super) range: Range<u32>,
    /// By leaf, then by run and octave.
    coords: Vec<Vec<CoordRun>>,
    /// By coordinate of the tape, then by run. Those along other axes have none.
    coordinates: Vec<Vec<Run<f32>>>,
    /// The rows of the first band, by leaf. The other slices of a small volume have the same.
    pub(super) rows: OnceLock<(Range<u32>, Vec<Vec<Row>>)>,
}

impl Columns {
    pub(super) fn new(plan: &Plan, region: &Region) -> Self {
        let runs = || region.strips(RUN as u32).map(|run| run.0[0].clone());
        let of_leaf = |octaves: &Vec<[AxisMap; 4]>| {
            runs()
                .flat_map(|run| {
                    octaves.iter().map(move |maps| Plan::columns(maps, run.clone()).collect())
                })
                .collect()
        };
        let of_coordinate = |&coordinate: &Coordinate| {
            let values = |run: Range<u32>| {
                Run(std::array::from_fn(|texel| {
                    plan.coordinate_of_texel(coordinate, run.start + texel as u32)
                }))
            };
            runs().filter(|_| coordinate.axis == 0).map(values).collect()
        };
        Self {
            range: region.0[0].clone(),
            coords: plan.maps.iter().map(of_leaf).collect(),
            coordinates: plan.tape.coordinates.iter().map(of_coordinate).collect(),
            rows: OnceLock::new(),
        }
    }
}

/// Where a run of columns lies from some row of a band on, or a run of points, for every leaf.
pub(super) enum Sites<'a> {
    Grid {
        plan: &'a Plan,
        columns: &'a Columns,
        /// By leaf, then by any row and by octave.
        rows: &'a [Vec<Row>],
        zw: &'a [Vec<[Coord; 2]>],
        /// The run's number along x, its first row in the band, and the texel at the top of the band.
        run: usize,
        first_row: usize,
        top: [u32; 4],
    },
    Points {
        plan: &'a Plan,
        points: &'a [[f64; 4]],
        /// Those of the leaf that was asked for last, by octave.
        coords: &'a mut Vec<[CoordRun; 4]>,
    },
}

impl Sites<'_> {
    #[inline(always)]
    pub(super) fn skip_rows(&mut self, rows: usize) {
        if let Self::Grid { first_row, .. } = self {
            *first_row += rows;
        }
    }

    #[inline(always)]
    pub(super) fn of_leaf(&mut self, leaf: usize, row: usize, follows_on: bool) -> Site<'_> {
        match self {
            Self::Grid { columns, rows, zw, run, first_row, .. } => Site::Row {
                columns: &columns.coords[leaf][*run * zw[leaf].len()..],
                rows: &rows[leaf][(*first_row + row) * zw[leaf].len()..],
                zw: &zw[leaf],
                follows_on,
            },
            Self::Points { plan, points, coords } => {
                split(plan, leaf, points, coords);
                Site::Points(coords)
            }
        }
    }

    /// The values of the tape's coordinate `number` in a row.
    #[inline(always)]
    pub(super) fn coordinate(&self, number: usize, row: usize, values: &mut Run<f32>) {
        let (Self::Grid { plan, .. } | Self::Points { plan, .. }) = self;
        let coordinate = plan.tape.coordinates[number];
        match (self, coordinate.axis) {
            (Self::Grid { columns, run, .. }, 0) => *values = columns.coordinates[number][*run],
            (Self::Grid { first_row, top, .. }, axis) => {
                let index = top[axis] + if axis == 1 { (first_row + row) as u32 } else { 0 };
                values.fill(plan.coordinate_of_texel(coordinate, index));
            }
            (Self::Points { points, .. }, axis) => {
                for (value, point) in values.iter_mut().zip(*points) {
                    *value = plan.coordinate(coordinate, point[axis]);
                }
            }
        }
    }
}

/// Splits points into their positions in each octave of a leaf.
fn split(plan: &Plan, leaf: usize, points: &[[f64; 4]], coords: &mut Vec<[CoordRun; 4]>) {
    let used = |axis: usize| if axis < plan.field_of(leaf).field.dims { points } else { &[] };
    coords.clear();
    coords.extend(plan.maps[leaf].iter().map(|maps| {
        std::array::from_fn(|axis| {
            used(axis).iter().map(|point| maps[axis].at_point(point[axis])).collect()
        })
    }));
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
