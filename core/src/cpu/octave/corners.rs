//! Hashes every corner of a cell at once, for Perlin and value noise.
//!
//! Each corner's code is one byte, so a cell's codes fill one 32-bit word in 2D, two in 3D and four in 4D.
//! With AVX-512 they are looked up by shuffles. Elsewhere it is quicker to make a separate pass of scalar
//! loads from the table of squares, in which one entry holds the codes of a whole 2x2 square.

use fearless_simd::prelude::*;

use super::lattice::{Column, Lattice, Wrap};
use super::series::Series;
use crate::plan::Squares;
use crate::simd::lanes::{Ints, Lanes, Words};
use crate::simd::level::vectorized;
use crate::simd::run::{Extent, Plane, Run, SIDE};
use crate::simd::shuffle::{gather, shuffle_native};

/// The number of 32-bit words that hold the codes of one cell.
#[inline(always)]
pub(crate) const fn words(dims: usize) -> usize {
    1 << dims.saturating_sub(2)
}

/// The order of the axes in a cell's codes. The first two choose a byte within a word, lowest bit first, and
/// the other two choose the word.
#[inline(always)]
pub(crate) const fn axes(dims: usize) -> [usize; 4] {
    if dims == 3 { [1, 2, 0, 3] } else { [0, 1, 2, 3] }
}

/// Fills `codes`, one plane a word, with the corner codes of `cells`. The cells have one plane an axis, and
/// must already be wrapped.
pub(crate) fn of_cells(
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
    vectorized!(level, simd => by_loads(simd, squares, &tables.looped, &cells[..series.dims], extent, codes));
}

/// The form of `of_cells` that uses the table of squares. It computes all indices with vector arithmetic
/// first, so that the scalar part is one load a lane.
#[inline(always)]
fn by_loads<S: Simd>(
    simd: S,
    squares: &Squares,
    permutation: &[u8; 257],
    cells: &[Plane<i32>],
    extent: Extent,
    codes: &mut [Plane<u32>],
) {
    // A processor with wide shuffles has no table of squares, and this spares it the code for one.
    if Ints::<S>::LEN == SIDE {
        return;
    }
    macro_rules! cell {
        ($axis:literal, $row:ident, $index:ident) => {
            cells[$axis][$row].load::<S, Ints<S>>(simd, $index).cast_unsigned()
        };
    }
    match (cells.len(), &mut *codes) {
        (2, [square, ..]) => {
            for row in extent.rows() {
                for index in extent.vectors::<S>() {
                    square[row].store::<S, _>(
                        index,
                        cell!(0, row, index) & 255 | cell!(1, row, index) << 8,
                    );
                }
            }
        }
        (3, [left, right, ..]) => {
            hash_pairs(permutation, &cells[0], extent, left);
            for row in extent.rows() {
                for index in extent.vectors::<S>() {
                    let (hashes, y): (Words<S>, _) =
                        (left[row].load(simd, index), cell!(1, row, index));
                    let slab = cell!(2, row, index) << 8;
                    left[row].store::<S, _>(index, (hashes + y) & 255 | slab);
                    right[row].store::<S, _>(index, ((hashes >> 8) + y) & 255 | slab);
                }
            }
        }
        _ => return,
    }
    codes[..words(cells.len())]
        .iter_mut()
        .for_each(|indices| load_squares(squares, extent, indices));
}

/// Packs `P[x]` and `P[x + 1]` into the low two bytes of each lane, where `P` is the permutation.
///
/// This and `load_squares` are never inlined, because their scalar loads are quicker than the gathers that
/// the compiler could turn them into.
#[inline(never)]
fn hash_pairs(permutation: &[u8; 257], xs: &Plane<i32>, extent: Extent, pairs: &mut Plane<u32>) {
    for row in extent.rows() {
        in_eights(extent, |lane| {
            let x = usize::from(xs[row][lane] as u8);
            pairs[row][lane] = u16::from_le_bytes([permutation[x], permutation[x + 1]]).into();
        });
    }
}

/// Replaces each index in `words` with that entry of the table of squares.
#[inline(never)]
fn load_squares(squares: &Squares, extent: Extent, words: &mut Plane<u32>) {
    for row in extent.rows() {
        in_eights(extent, |lane| {
            words[row][lane] = squares.as_flattened()[usize::from(words[row][lane] as u16)]
        });
    }
}

/// Fills `codes` with the corner codes of a grid of cells. Row `n` of each plane gets the cells whose x is
/// one of the first `count` of `columns`, whose y is `ys[n]`, and whose z and w are `zw`.
pub(crate) fn of_rows(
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
            if vectorized!(series.level, simd => rows_by_windows(simd, squares, columns, ys, square))
            {
                return;
            }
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

/// The AVX2 path of `of_rows` in 2D. The squares of neighbouring columns lie side by side in the table, so a
/// few shuffles fetch eight of them. Returns false on other instruction sets, or if the columns are too far
/// apart.
#[inline(always)]
fn rows_by_windows<S: Simd>(
    simd: S,
    squares: &Squares,
    columns: &Run<i32>,
    ys: &[i32],
    codes: &mut Plane<u32>,
) -> bool {
    const LANES: usize = 8;
    let reach =
        |eight: &[i32; LANES]| eight[LANES - 1].wrapping_sub(eight[0]).cast_unsigned() as usize;
    let eights = columns.as_chunks::<LANES>().0;
    if S::u32s::LEN != LANES || eights.iter().any(|eight| reach(eight) >= 4 * LANES) {
        return false;
    }
    for (number, eight) in eights.iter().enumerate() {
        let first = usize::from(eight[0] as u8);
        let steps =
            S::u32s::from_slice(simd, bytemuck::cast_slice(eight)) - eight[0].cast_unsigned();
        macro_rules! with_windows {
            ($count:literal) => {
                for (codes, &y) in codes.iter_mut().zip(ys) {
                    let windows = squares[usize::from(y as u8)][first..][..$count * LANES]
                        .as_chunks::<LANES>()
                        .0;
                    let mut found = shuffle_native::<S>(&windows[0], steps);
                    for window in 1..windows.len() {
                        let is_here = steps.cast_signed().simd_gt((window * LANES - 1) as i32);
                        found = is_here.select(shuffle_native::<S>(&windows[window], steps), found);
                    }
                    found.store_slice(&mut codes[number * LANES..][..LANES]);
                }
            };
        }
        match reach(eight) / LANES {
            0 if first + LANES <= 256 => with_windows!(1),
            1 if first + 2 * LANES <= 256 => with_windows!(2),
            2.. if first + 4 * LANES <= 256 => with_windows!(4),
            // The windows would run past the end of the table's row, so load lane by lane.
            _ => {
                for (codes, &y) in codes.iter_mut().zip(ys) {
                    for lane in 0..LANES {
                        codes[number * LANES + lane] =
                            squares[usize::from(y as u8)][usize::from(eight[lane] as u8)];
                    }
                }
            }
        }
    }
    true
}

/// The corner codes of one vector of untiled cells, in 2D or 3D.
#[inline(always)]
pub(crate) fn of_vector<S: Simd, const D: usize>(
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

/// Calls `visit` for each column in use, with their number rounded up to a multiple of 8 so that the loop
/// unrolls.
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

/// The offsets, in cells, of a word's four corners: along the word's first axis, and along its second.
const STEPS: [[i8; 4]; 2] = [[0, 1, 0, 1], [0, 0, 1, 1]];

/// Hashes the x indices of a cell's corners, which all cells in the same column share.
#[inline(always)]
fn column<S: Simd, const D: usize>(lattice: &Lattice<'_, S>, x: Ints<S>) -> Column<S> {
    lattice.column::<D>(lattice.around(0, x, STEPS[usize::from(D == 3)]))
}

/// The corner codes of `cell`, given the `column` for its x. Only the first `words(D)` words are meaningful.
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
        // Regroup from one word for each z to one word for each x, which is the order that `axes` gives.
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
