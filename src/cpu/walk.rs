//! The separable stage: Perlin and value noise on a grid, row after row.
//!
//! At a fixed x, z and w, an octave within one cell is `a + b y + c fade(y) + d y fade(y)`. The four
//! numbers are found once a cell, and a texel then costs four multiply-adds an octave.

use fearless_simd::prelude::*;

use super::lanes::{Floats, RUN, Run, splat, vectors};
use super::lattice::{Lattice, Place, Tables};
use super::octave::Lookup;
use super::perlin::{
    Corners, LEVELS, SIGNS, VECTORS, Weight, blend, corners_of, face, fade, scale_of,
};
use crate::plan::Mark;
use crate::recipe::Fade;

/// `a`, `b`, `c` and `d` for each column of a run, and the cell along y that they belong to.
#[derive(Clone, Default)]
pub(super) struct Cell {
    terms: [Run<f32>; 4],
    pub(super) along_y: Option<u32>,
}

/// What multiplies the four numbers on one row, with the octave's weight.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) mark: Mark,
    factors: [f32; 4],
}

impl Row {
    #[inline(always)]
    pub(super) fn new<S: Simd>(simd: S, mark: Mark, curve: Fade, weight: f32) -> Self {
        let y = mark.fraction;
        let faded = weight * fade::<S>(curve, splat(simd, y))[0];
        Self { mark, factors: [weight, weight * y, faded, faded * y] }
    }
}

/// Finds the four numbers. The look-up's fraction along y must be zero.
pub(super) type Enter<S> = fn(S, &Lookup<'_>, &mut Cell);

pub(super) fn enter_stage<S: Simd>(tables: &Tables, dims: usize) -> Enter<S> {
    macro_rules! in_dims {
        ($corners:ident: $($dims:literal)*) => {
            match (dims, tables.is_wide()) {
                $(($dims, false) => enter::<S, $dims, $corners, false>, ($dims, true) => enter::<S, $dims, $corners, true>,)*
                (_, false) => enter::<S, 4, $corners, false>,
                (_, true) => enter::<S, 4, $corners, true>,
            }
        };
    }
    match corners_of(tables.meaning) {
        SIGNS => in_dims!(SIGNS: 2 3),
        LEVELS => in_dims!(LEVELS: 1 2 3),
        _ => in_dims!(VECTORS: 1 2 3),
    }
}

fn enter<S: Simd, const D: usize, const C: Corners, const FULL: bool>(
    simd: S,
    lookup: &Lookup<'_>,
    cell: &mut Cell,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (curve, along) = (lookup.field.fade, lookup.along);
            let lattice = Lattice::<S, FULL>::new(simd, lookup.tables, lookup.octave);
            for index in vectors::<S>(lookup.texels) {
                let place = Place::<S, D>::load(simd, &along, index);
                let corners = face::<S, D, C, FULL>(&lattice, curve, &place);
                let along_x = Weight::new(simd, curve, place.fraction[0]);
                let top = blend(&corners[0], &corners[1], 0, &along_x).scaled(scale_of(C));
                let bottom = blend(&corners[2], &corners[3], 0, &along_x).scaled(scale_of(C));
                cell.terms[0].store::<S, _>(index, top.value);
                cell.terms[1].store::<S, _>(index, top.slope[1]);
                cell.terms[2].store::<S, _>(index, bottom.value - top.value);
                cell.terms[3].store::<S, _>(index, bottom.slope[1] - top.slope[1]);
            }
        },
    );
}

/// Sums octaves along one row.
#[inline(always)]
pub(super) fn sum<S: Simd>(simd: S, cells: &[Cell], rows: &[Row], total: &mut Run<f32>) {
    /// Sums that stay in registers, enough to hide the latency of a multiply-add.
    const SUMS: usize = 8;
    for first in (0..vectors::<S>(RUN).end).step_by(SUMS) {
        let mut sums = [splat(simd, 0.0); SUMS];
        for (cell, row) in cells.iter().zip(rows) {
            for term in 0..4 {
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = cell.terms[term]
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
