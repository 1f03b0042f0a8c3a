//! The separable stage: Perlin and value noise on a grid, row after row.
//!
//! At a fixed x, z and w, each side of a cell contributes a height and a rise along y. Those are found
//! once a side, and a texel then costs four multiply-adds an octave.

use std::ops::Range;

use fearless_simd::Simd;

use super::basis::perlin::{
    Corners, SIGNS, VALUES, VECTORS, Weight, blend, blend_faces, corners_of, fade, scale_of, unpack,
};
use super::lattice::{Lattice, Tables};
use super::octave::{Probe, Series};
use super::simd::lanes::{Floats, splat};
use super::simd::run::{RUN, Run, vectors};
use super::site::{Position, Row, Step};
use crate::plan::{AxisMap, Coord};

/// With more cells a row than this, finding each side costs more than looking each texel up.
const FINEST_WALKED: f32 = 1.0;

/// The height and the rise of one side, for each column of a run.
type Side = [Run<f32>; 2];

/// The two sides of the cell that a walk is in. When it advances, they swap roles.
#[derive(Clone, Default)]
struct Cell {
    sides: [Side; 2],
    /// Which is at the lower y.
    top: usize,
}

/// Finds the side that lies a step of 0 or 1 along y from the probe's cell, in one octave.
type FindSide<S> = fn(S, &Series<'_>, usize, &Probe<'_>, i8, &mut Side);

fn side_stage<S: Simd>(tables: &Tables, dims: usize) -> FindSide<S> {
    macro_rules! in_dims {
        ($corners:ident: $($dims:literal)*) => {
            match (dims, tables.is_wide()) {
                $(($dims, false) => find_side::<S, $dims, $corners, false>, ($dims, true) => find_side::<S, $dims, $corners, true>,)*
                (_, false) => find_side::<S, 4, $corners, false>,
                (_, true) => find_side::<S, 4, $corners, true>,
            }
        };
    }
    match corners_of(tables.meaning) {
        SIGNS => in_dims!(SIGNS: 2 3),
        VALUES => in_dims!(VALUES: 1 2 3),
        _ => in_dims!(VECTORS: 1 2 3),
    }
}

fn find_side<S: Simd, const D: usize, const C: Corners, const FULL: bool>(
    simd: S,
    series: &Series<'_>,
    octave: usize,
    probe: &Probe<'_>,
    step: i8,
    side: &mut Side,
) {
    /// The four corners that are hashed together span x and z.
    const ACROSS: usize = 2;
    simd.vectorize(
        #[inline(always)]
        || {
            let (curve, along, vectors) =
                (series.field.fade, probe.site.along(octave), vectors::<S>(probe.texels));
            let lattice = Lattice::<S, FULL> {
                simd,
                tables: series.tables,
                wraps: series.octaves[octave].wraps,
            };
            // The codes wait in the place of the result, which keeps each loop's chain short.
            for index in vectors.clone() {
                let position = Position::<S, D>::load(simd, &along, index);
                for w in 0..if D == 4 { 2 } else { 1 } {
                    let indices = lattice
                        .around(&position.cell, [[0, 1, 0, 1], [step; 4], [0, 0, 1, 1], [w; 4]]);
                    side[w as usize]
                        .store::<S, Floats<S>>(index, lattice.codes(&indices).bitcast());
                }
            }
            for index in vectors {
                let mut offset = Position::<S, D>::load(simd, &along, index).fraction;
                let along_x = Weight::new(simd, curve, offset[0]);
                let mut ends = unpack::<S, D, C, ACROSS>(
                    series.tables,
                    side[0].load::<S, Floats<S>>(simd, index).to_bits(),
                    &offset,
                );
                if D == 4 {
                    let along_w = Weight::new(simd, curve, offset[3]);
                    offset[3] -= 1.0;
                    let far = unpack::<S, D, C, ACROSS>(
                        series.tables,
                        side[1].load::<S, Floats<S>>(simd, index).to_bits(),
                        &offset,
                    );
                    ends = blend_faces(ends, &far, 3, &along_w);
                }
                let mut found = blend(&ends[0], &ends[1], 0, &along_x);
                if D > 2 {
                    found = blend(
                        &found,
                        &blend(&ends[2], &ends[3], 0, &along_x),
                        2,
                        &Weight::new(simd, curve, offset[2]),
                    );
                }
                side[0].store::<S, _>(index, found.value);
                side[1].store::<S, _>(index, found.derivative[1]);
            }
        },
    );
}

/// The walks down one run of columns, one for each of the leading octaves of a field.
pub(super) struct Walk<S> {
    simd: S,
    find_side: FindSide<S>,
    /// By octave.
    cells: Vec<Cell>,
}

impl<S: Simd> Walk<S> {
    pub(super) fn new(simd: S, series: &Series<'_>, octaves: usize) -> Self {
        Self {
            simd,
            find_side: side_stage(series.tables, series.field.dims),
            cells: vec![Cell::default(); octaves],
        }
    }

    /// The leading ones of `octaves` that are walked.
    #[inline(always)]
    pub(super) fn share_of(&self, series: &Series<'_>, octaves: &Range<usize>) -> Range<usize> {
        let walkable = series.octaves[..self.cells.len()].get(octaves.clone()).unwrap_or_default();
        octaves.start
            ..octaves.start
                + walkable
                    .iter()
                    .take_while(|octave| octave.row_step.abs() <= FINEST_WALKED)
                    .count()
    }

    /// Texel row `index`, which follows the row `before` unless it begins a walk.
    #[inline(always)]
    pub(super) fn row(
        &self,
        series: &Series<'_>,
        octave: usize,
        map: &AxisMap,
        index: u32,
        before: Option<Coord>,
    ) -> Row {
        let (simd, coord) = (self.simd, map.at(index));
        let step = match before {
            Some(before) if before.cell == coord.cell => Step::Stay,
            Some(before)
                if before.cell + 1 == coord.cell
                    || (before.cell + 1, coord.cell) == (map.period, 0) =>
            {
                Step::Advance
            }
            _ => Step::Jump,
        };
        let (y, weight) = (
            coord.fraction,
            series.octaves[octave].weight * scale_of(corners_of(series.tables.meaning)),
        );
        let far = weight * fade(series.field.fade, splat(simd, y)).0[0][0];
        Row { coord, step, factors: [weight - far, (weight - far) * y, far, far * (y - 1.0)] }
    }

    /// Moves the walks of some octaves to the probe's row, and sums them there.
    #[inline(always)]
    pub(super) fn sum(
        &mut self,
        series: &Series<'_>,
        octaves: Range<usize>,
        probe: &Probe<'_>,
        rows: &[Row],
        follows_on: bool,
        total: &mut Run<f32>,
    ) {
        /// Sums that stay in registers, enough to hide the latency of a multiply-add.
        const SUMS: usize = 4;
        let (simd, find_side) = (self.simd, self.find_side);
        let (cells, rows) = (&mut self.cells[octaves.clone()], &rows[octaves.clone()]);
        for (octave, (cell, row)) in (octaves.start..).zip(cells.iter_mut().zip(rows)) {
            let step = if follows_on { row.step } else { Step::Jump };
            if step != Step::Stay {
                cell.top ^= 1;
                if step == Step::Jump {
                    find_side(simd, series, octave, probe, 0, &mut cell.sides[cell.top & 1]);
                }
                find_side(simd, series, octave, probe, 1, &mut cell.sides[!cell.top & 1]);
            }
        }
        for first in (0..vectors::<S>(RUN).end).step_by(SUMS) {
            let mut sums = [splat(simd, 0.0); SUMS];
            for (cell, row) in cells.iter().zip(rows) {
                for term in 0..4 {
                    let run = &cell.sides[(cell.top ^ (term / 2)) & 1][term % 2];
                    for (index, sum) in sums.iter_mut().enumerate() {
                        *sum = run
                            .load::<S, Floats<S>>(simd, first + index)
                            .mul_add(row.factors[term], *sum);
                    }
                }
            }
            for (index, sum) in sums.into_iter().enumerate() {
                total.store::<S, _>(first + index, sum);
            }
        }
    }
}
