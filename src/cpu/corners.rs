//! Hashes all corners of cells, for Perlin and value noise.
//!
//! The codes of a cell lie in one word, or in two or four beyond 2D. With AVX-512, shuffles find them.
//! Elsewhere a plain load from a table of whole squares is quicker, in a pass of its own.

use fearless_simd::Simd;

use super::lattice::{Column, Lattice, Wrap};
use super::series::Series;
use super::simd::lanes::{Ints, Lanes, Words};
use super::simd::level::vectorized;
use super::simd::run::{Extent, Plane, Run, SIDE};
use super::simd::shuffle::gather;

/// The words that hold a cell's codes.
#[inline(always)]
pub(super) const fn words(dims: usize) -> usize {
    1 << dims.saturating_sub(2)
}

/// The two axes that the bytes of a word span, lowest first, and then those that the words span.
#[inline(always)]
pub(super) const fn axes(dims: usize) -> [usize; 4] {
    if dims == 3 { [1, 2, 0, 3] } else { [0, 1, 2, 3] }
}

/// Hashes wrapped `cells`, which have a plane for each axis.
pub(super) fn of_cells(
    series: &Series,
    wraps: &[Wrap; 4],
    cells: &[Plane<i32>],
    extent: Extent,
    codes: &mut [Plane<u32>],
) {
    let (level, tables) = (series.level, &series.tables);
    let Some(squares) = &tables.squares else {
        return vectorized!(level, simd => {
            let lattice = Lattice { simd, tables, wraps };
            match series.dims {
                1 => by_shuffles::<_, 1>(&lattice, cells, extent, codes),
                2 => by_shuffles::<_, 2>(&lattice, cells, extent, codes),
                3 => by_shuffles::<_, 3>(&lattice, cells, extent, codes),
                _ => by_shuffles::<_, 4>(&lattice, cells, extent, codes),
            }
        });
    };
    let (cells, permutation) = (&cells[..series.dims], tables.bytes());
    let byte = |cell: i32| usize::from(cell as u8);
    for row in extent.rows() {
        match (cells, &mut *codes) {
            ([x, y], [square, ..]) => {
                let (x, y, square) = (&x[row], &y[row], &mut square[row]);
                in_eights(extent, |lane| square[lane] = squares[byte(y[lane])][byte(x[lane])]);
            }
            ([x, y, z], [left, right, ..]) => {
                let (x, y, z, left, right) =
                    (&x[row], &y[row], &z[row], &mut left[row], &mut right[row]);
                in_eights(extent, |lane| {
                    let (slab, y) = (&squares[byte(z[lane])], y[lane] as u8);
                    let square = |x: i32| slab[usize::from(permutation[byte(x)].wrapping_add(y))];
                    (left[lane], right[lane]) = (square(x[lane]), square(x[lane].wrapping_add(1)));
                });
            }
            _ => {}
        }
    }
}

/// Hashes the cells of a grid: row `n` of `codes` has the first `count` of the `columns` at `ys[n]`.
pub(super) fn of_rows(
    series: &Series,
    wraps: &[Wrap; 4],
    (columns, count): (&Run<i32>, usize),
    (ys, zw): (&[i32], [i32; 2]),
    codes: &mut [Plane<u32>],
) {
    let (extent, tables) = (Extent { columns: count, rows: ys.len() }, &series.tables);
    let byte = |cell: i32| usize::from(cell as u8);
    match (&tables.squares, series.dims, &mut *codes) {
        (Some(squares), 2, [square, ..]) => {
            for (square, &y) in square.iter_mut().zip(ys) {
                let row = &squares[byte(y)];
                in_eights(extent, |lane| square[lane] = row[byte(columns[lane])]);
            }
        }
        (Some(squares), 3, [left, right, ..]) => {
            let (slab, permutation) = (&squares[byte(zw[0])], tables.bytes());
            for (step, side) in [(0, left), (1, right)] {
                for lane in 0..count.min(SIDE) {
                    let hash = permutation[byte(columns[lane] + step)];
                    for (square, &y) in side.iter_mut().zip(ys) {
                        square[lane] = slab[usize::from(hash.wrapping_add(y as u8))];
                    }
                }
            }
        }
        _ => vectorized!(series.level, simd => {
            let lattice = Lattice { simd, tables, wraps };
            match series.dims {
                1 => rows_by_shuffles::<_, 1>(&lattice, columns, extent, ys, zw, codes),
                2 => rows_by_shuffles::<_, 2>(&lattice, columns, extent, ys, zw, codes),
                3 => rows_by_shuffles::<_, 3>(&lattice, columns, extent, ys, zw, codes),
                _ => rows_by_shuffles::<_, 4>(&lattice, columns, extent, ys, zw, codes),
            }
        }),
    }
}

/// Hashes one vector of untiled cells, in 2D or 3D.
#[inline(always)]
pub(super) fn of_vector<S: Simd, const D: usize>(
    lattice: &Lattice<'_, S>,
    cell: &[Ints<S>; D],
) -> [Words<S>; 4] {
    // A processor with wide shuffles has no table of squares, and this spares it the code for one.
    let Some(squares) = lattice.tables.squares.as_ref().filter(|_| Ints::<S>::LEN < SIDE) else {
        return in_column(lattice, &column::<S, D>(lattice, cell[0]), cell);
    };
    let square = |index: usize| squares.as_flattened()[index % (1 << 16)];
    let (x, last) = (cell[0].cast_unsigned(), cell[D - 1].cast_unsigned() << 8);
    if D == 2 {
        return [gather(x & 255 | last, square); 4];
    }
    let permutation = lattice.tables.bytes();
    let hashes =
        gather(x, |x| u32::from(permutation[x % 256]) | u32::from(permutation[(x + 1) % 256]) << 8);
    let y = cell[1].cast_unsigned();
    let (left, right) = (
        gather((hashes + y) & 255 | last, square),
        gather(((hashes >> 8) + y) & 255 | last, square),
    );
    [left, right, left, right]
}

/// Visits the columns in use, and the rest of their last eight, which lets the loop unroll.
#[inline(always)]
fn in_eights(extent: Extent, mut visit: impl FnMut(usize)) {
    for eight in 0..extent.columns.div_ceil(8).min(SIDE / 8) {
        for lane in 0..8 {
            visit(8 * eight + lane);
        }
    }
}

#[inline(always)]
fn by_shuffles<S: Simd, const D: usize>(
    lattice: &Lattice<'_, S>,
    cells: &[Plane<i32>],
    extent: Extent,
    codes: &mut [Plane<u32>],
) {
    let (simd, cells, codes) = (lattice.simd, &cells[..D], &mut codes[..words(D)]);
    for index in extent.vectors::<S>() {
        for row in extent.rows() {
            let mut cell = [Ints::<S>::splat(simd, 0); D];
            for axis in 0..D {
                cell[axis] = cells[axis][row].load(simd, index);
            }
            let found = in_column(lattice, &column::<S, D>(lattice, cell[0]), &cell);
            for word in 0..words(D) {
                codes[word][row].store::<S, _>(index, found[word]);
            }
        }
    }
}

#[inline(always)]
fn rows_by_shuffles<S: Simd, const D: usize>(
    lattice: &Lattice<'_, S>,
    columns: &Run<i32>,
    extent: Extent,
    ys: &[i32],
    zw: [i32; 2],
    codes: &mut [Plane<u32>],
) {
    let (simd, codes) = (lattice.simd, &mut codes[..words(D)]);
    for index in extent.vectors::<S>() {
        let mut cell = [columns.load::<S, Ints<S>>(simd, index); D];
        let column = column::<S, D>(lattice, cell[0]);
        for row in extent.rows() {
            for axis in 1..D {
                cell[axis] = Ints::splat(simd, [ys[row], zw[0], zw[1]][axis - 1]);
            }
            let found = in_column(lattice, &column, &cell);
            for word in 0..words(D) {
                codes[word][row].store::<S, _>(index, found[word]);
            }
        }
    }
}

/// The steps of a word's four corners along its two axes.
const STEPS: [[i8; 4]; 2] = [[0, 1, 0, 1], [0, 0, 1, 1]];

#[inline(always)]
fn column<S: Simd, const D: usize>(lattice: &Lattice<'_, S>, x: Ints<S>) -> Column<S> {
    lattice.column::<D>(lattice.around(0, x, STEPS[usize::from(D == 3)]))
}

#[inline(always)]
fn in_column<S: Simd, const D: usize>(
    lattice: &Lattice<'_, S>,
    column: &Column<S>,
    cell: &[Ints<S>; D],
) -> [Words<S>; 4] {
    let mut codes = [cell[0].cast_unsigned(); 4];
    let mut others = [lattice.around(1, cell[1 % D], STEPS[usize::from(D != 3)]); 3];
    if D == 3 {
        others[1] = lattice.around(2, cell[2], [0; 4]);
        let near = lattice.codes_in(column, &others[..2]);
        others[1] = lattice.around(2, cell[2], [1; 4]);
        let far = lattice.codes_in(column, &others[..2]);
        (codes[0], codes[1]) = ((near & 0xffff) | (far << 16), (near >> 16) | (far & 0xffff_0000));
        return codes;
    }
    for word in 0..words(D) {
        for axis in 2..D {
            others[axis - 1] =
                lattice.around(axis, cell[axis], [(word >> (axis - 2) & 1) as i8; 4]);
        }
        codes[word] = lattice.codes_in(column, &others[..D - 1]);
    }
    codes
}
