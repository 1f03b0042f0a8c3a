//! The walk of Perlin and value noise, and of their derivatives.
//!
//! At a fixed x, z and w, the top and the bottom edge of a cell each reduce to two terms: a *height*, which
//! is the noise on that edge, and a *rise*, which is its gradient along y. A texel is the dot product of
//! those four terms with the four shares of its row (see `Curve::shares`). A derivative differs only in its
//! shares.
//!
//! This file walks fine octaves, in which each column hashes the cells that it enters. Coarse octaves are
//! walked in `coarse.rs`.

use fearless_simd::Simd;

use super::Walk;

use crate::cpu::basis::perlin::{Corners, SIGNS, VALUES, corners_of, unpack};
use crate::cpu::octave::corners;
use crate::cpu::octave::fade::Curve;
use crate::cpu::octave::series::PreparedOctave;
use crate::cpu::positions::patch::CoordRun;
use crate::cpu::positions::site::Probe;
use crate::cpu::stages::look_up::Scratch;
use crate::simd::lanes::{Floats, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Plane, Run, SIDE, vectors};

/// The shares of a block's columns and of its rows, for the value or for the derivative along the axis
/// `derived`. Shares for a derivative along x or y are computed into `scratch`, and the others come from `runs`.
#[inline(always)]
pub(super) fn shares_of<'a, S: Simd>(
    simd: S,
    runs: [&'a CoordRun; 2],
    (curve, octave): (Curve, &PreparedOctave),
    derived: Option<usize>,
    scratch: &'a mut Option<[Run<f32>; 4]>,
) -> [&'a [Run<f32>; 4]; 2] {
    let Some(axis @ (0 | 1)) = derived else { return [&runs[0].shares, &runs[1].shares] };
    let scratch = scratch.insert(Default::default());
    for index in vectors::<S>(SIDE) {
        let derived = curve.shares(runs[axis].fractions.load::<S, Floats<S>>(simd, index), true);
        for term in 0..4 {
            scratch[term].store::<S, _>(index, derived[term] * octave.frequency[axis]);
        }
    }
    if axis == 0 { [scratch, &runs[1].shares] } else { [&runs[0].shares, scratch] }
}

/// The terms of one cell, at a vector of columns.
#[derive(Clone, Copy)]
pub(super) struct Edges<S: Simd> {
    base: Floats<S>,
    /// The terms that a row's last three shares multiply.
    terms: [Floats<S>; 3],
}

impl<S: Simd> Edges<S> {
    /// Takes `[height, rise]` for the cell's top and bottom edges, and the axis of the derivative that is summed.
    #[inline(always)]
    pub(super) fn new([top, bottom]: [[Floats<S>; 2]; 2], derived: Option<usize>) -> Self {
        // The near and far weights add up to 1 and their derivatives to 0, which saves one multiplication.
        let base = if derived == Some(1) { splat(top[0].token(), 0.0) } else { top[0] };
        Self { base, terms: [top[1], bottom[0] - top[0], bottom[1]] }
    }

    /// The octave in one `row` of the cell, given the `shares` of the block's rows.
    #[inline(always)]
    pub(super) fn at(&self, shares: &[Run<f32>; 4], row: usize) -> Floats<S> {
        let mut value = self.base;
        for term in 0..3 {
            value = self.terms[term].mul_add(shares[1 + term][row], value);
        }
        value
    }
}

pub(super) fn add(walk: &Walk<'_>, probe: &Probe<'_>, scratch: &mut Scratch, sum: &mut DualPlane) {
    let Walk { series, octave, columns, rows, zw, extent } = *walk;
    let (mut ys, mut count): ([i32; SIDE], usize) = ([0; SIDE], 0);
    if rows.spans.are_single() {
        (ys, count) = (rows.cells.0, extent.rows);
    } else {
        for span in rows.spans {
            (ys[count % SIDE], count) = (rows.cells[span.start], count + 1);
        }
    }
    let zw = zw.map(|coord| coord.cell.cast_signed());
    corners::of_rows(
        series,
        &octave.wraps,
        (&columns.cells, extent.columns),
        (&ys[..count], zw),
        &mut scratch.codes,
    );
    for part in probe.parts(series.dims) {
        let (derived, codes, sum) =
            (part.checked_sub(1), &scratch.codes[..], &mut **sum.part(part));
        // The common kinds get specialised copies, with their loops unrolled.
        match (series.dims, corners_of(series.tables.meaning)) {
            (2, SIGNS) => {
                vectorized!(series.level, simd => add_cells::<_, true>(simd, walk, derived, codes, sum, 2, SIGNS))
            }
            (3, SIGNS) => {
                vectorized!(series.level, simd => add_cells::<_, true>(simd, walk, derived, codes, sum, 3, SIGNS))
            }
            (2, VALUES) => {
                vectorized!(series.level, simd => add_cells::<_, true>(simd, walk, derived, codes, sum, 2, VALUES))
            }
            (dims, corners) => {
                vectorized!(series.level, simd => add_cells::<_, false>(simd, walk, derived, codes, sum, dims, corners))
            }
        }
    }
}

/// Adds the octave's value to `sum`, or its derivative along the axis `derived`. `codes` holds the corner
/// codes, with one row for each span of the block's rows. A kind of noise that `IS_COMMON` gets a second loop, for
/// cells that are no higher than a texel.
#[inline(always)]
fn add_cells<S: Simd, const IS_COMMON: bool>(
    simd: S,
    walk: &Walk<'_>,
    derived: Option<usize>,
    codes: &[Plane<u32>],
    sum: &mut Plane<f32>,
    dims: usize,
    corners: Corners,
) {
    let Walk { series, octave, columns, rows, zw, extent } = *walk;
    let (tables, codes, order) =
        (&series.tables, &codes[..corners::words(dims)], corners::axes(dims));
    let weight = octave.weight * if derived == Some(2) { octave.frequency[2] } else { 1.0 };
    let mut scratch = None;
    let [along_x, along_y] =
        shares_of(simd, [columns, rows], (series.curve, octave), derived, &mut scratch);
    let along_z = series.curve.shares(splat(simd, zw[0].fraction), derived == Some(2));
    let along_w = series.curve.shares(splat(simd, zw[1].fraction), false);
    for index in extent.vectors::<S>() {
        // The factor on each component of a corner's gradient, as `shares[ends][axis]`. Bits 0, 1 and 2 of
        // `ends` are set for the far corner along x, z and w.
        let mut shares = [[along_z[0]; 4]; 8];
        for ends in 0..1 << dims.saturating_sub(1).clamp(1, 3) {
            for axis in 0..dims.clamp(2, 4) {
                let mut share = along_x[2 * (ends & 1) + usize::from(axis == 0)]
                    .load::<S, Floats<S>>(simd, index)
                    * weight;
                if dims > 2 {
                    share *= along_z[(ends & 2) + usize::from(axis == 2)];
                }
                if dims > 3 {
                    share *= along_w[(ends >> 1 & 2) + usize::from(axis == 3)];
                }
                shares[ends][axis] = share;
            }
        }
        // The height and the rise of the top or the bottom edge of the cell in span number `$entry`. This is a macro
        // because loops this large would not be unrolled.
        macro_rules! edge {
            ($entry:expr, $side:literal) => { edge!($entry, $side: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15) };
            ($entry:expr, $side:literal: $($corner:literal)*) => {{
                let mut terms = [splat(simd, -0.0); 2];
                $(
                    let mut ends: [usize; 4] = [0; 4];
                    for bit in 0..4 {
                        ends[order[bit]] = $corner >> bit & 1;
                    }
                    if let Some(codes) = codes.get($corner / 4).filter(|_| ends[1] == $side) {
                        let (codes, own): (Words<S>, _) = (codes[$entry % SIDE].load(simd, index), &shares[ends[0] + 2 * ends[2] + 4 * ends[3]]);
                        for axis in 0..if corners == VALUES { 1 } else { dims.min(4) } {
                            let (term, share) = (usize::from(axis == 1), own[if corners == VALUES { 1 } else { axis }]);
                            terms[term] = unpack(tables, corners, codes, $corner % 4, axis).mul_add(share, terms[term]);
                        }
                    }
                )*
                terms
            }};
        }
        let (mut below, mut bottom) = (-1, [splat(simd, 0.0); 2]);
        macro_rules! edges {
            ($entry:expr, $row:expr) => {{
                // A cell's top edge is the bottom edge of the cell before it.
                let top = if rows.cells[$row] == below { bottom } else { edge!($entry, 0) };
                (below, bottom) = (rows.cells[$row] + 1, edge!($entry, 1));
                Edges::new([top, bottom], derived)
            }};
        }
        if IS_COMMON && rows.spans.are_single() {
            for row in extent.rows() {
                sum[row].accumulate(index, edges!(row, row).at(along_y, row));
            }
            continue;
        }
        for (entry, span) in rows.spans.enumerate() {
            let edges = edges!(entry, span.start);
            for row in span.start..span.end.min(SIDE) {
                sum[row].accumulate(index, edges.at(along_y, row));
            }
        }
    }
}
