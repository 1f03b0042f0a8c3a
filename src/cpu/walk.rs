//! The separable stage: Perlin and value noise on a grid, row after row.
//!
//! At a fixed x, z and w, each side of a cell contributes a level and a rise along y. Those are found
//! once a side, and a texel then costs four multiply-adds an octave.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Floats, splat};
use super::lattice::{Lattice, Tables};
use super::octave::{Probe, Series};
use super::perlin::{
    Corners, LEVELS, SIGNS, VECTORS, Weight, blend, blend_faces, corners_of, fade, scale_of, unpack,
};
use super::run::{RUN, Run, vectors};
use super::site::{Place, Row, Step};
use crate::plan::{Line, Mark};

/// The level and the rise of one side, for each column of a run.
type Side = [Run<f32>; 2];

/// The two sides of the cell that a walk is in. When it advances, they swap roles.
#[derive(Clone, Default)]
pub(super) struct Cell {
    sides: [Side; 2],
    /// Which is at the lower y.
    top: usize,
}

/// Finds the side that lies a step of 0 or 1 along y from the probe's cell, in one octave.
pub(super) type FindSide<S> = fn(S, &Series<'_>, usize, &Probe<'_>, i8, &mut Side);

pub(super) fn side_stage<S: Simd>(tables: &Tables, dims: usize) -> FindSide<S> {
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
        LEVELS => in_dims!(LEVELS: 1 2 3),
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
                let place = Place::<S, D>::load(simd, &along, index);
                for w in 0..if D == 4 { 2 } else { 1 } {
                    let indices = lattice
                        .around(&place.cell, [[0, 1, 0, 1], [step; 4], [0, 0, 1, 1], [w; 4]]);
                    side[w as usize]
                        .store::<S, Floats<S>>(index, lattice.codes(&indices).bitcast());
                }
            }
            for index in vectors {
                let mut offset = Place::<S, D>::load(simd, &along, index).fraction;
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
                side[1].store::<S, _>(index, found.slope[1]);
            }
        },
    );
}

/// The row at `mark`, which follows the row `before` unless it begins a walk.
#[inline(always)]
pub(super) fn row<S: Simd>(
    simd: S,
    series: &Series<'_>,
    octave: usize,
    line: &Line,
    mark: Mark,
    before: Option<Mark>,
) -> Row {
    let step = match before {
        Some(before) if before.cell == mark.cell => Step::Stay,
        Some(before)
            if before.cell + 1 == mark.cell || (before.cell + 1, mark.cell) == (line.period, 0) =>
        {
            Step::Advance
        }
        _ => Step::Jump,
    };
    let (y, weight) = (
        mark.fraction,
        series.octaves[octave].weight * scale_of(corners_of(series.tables.meaning)),
    );
    let far = weight * fade(series.field.fade, splat(simd, y)).0[0][0];
    Row { mark, step, factors: [weight - far, (weight - far) * y, far, far * (y - 1.0)] }
}

/// Moves the walks of some octaves to the probe's row, and sums them there.
#[inline(always)]
pub(super) fn sum<S: Simd>(
    simd: S,
    (find_side, series): (FindSide<S>, &Series<'_>),
    octaves: Range<usize>,
    (probe, rows): (&Probe<'_>, &[Row]),
    cells: &mut [Cell],
    total: &mut Run<f32>,
) {
    /// Sums that stay in registers, enough to hide the latency of a multiply-add.
    const SUMS: usize = 4;
    let (cells, rows) = (&mut cells[octaves.clone()], &rows[octaves.clone()]);
    for (octave, (cell, row)) in (octaves.start..).zip(cells.iter_mut().zip(rows)) {
        if row.step != Step::Stay {
            cell.top ^= 1;
            if row.step == Step::Jump {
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
