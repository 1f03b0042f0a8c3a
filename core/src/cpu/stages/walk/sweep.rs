//! Stores a whole patch of plain coarse fBM, in one sweep from top to bottom.
//!
//! A *tile* is a few rows that lie in the same cell of every octave. Its sums stay in registers while the kernel runs
//! through the octaves, and then go straight to the output, row after row. On a wide image, that is 1.4 times as fast
//! as the blocks of `coarse.rs`, whose bits it gives.

use std::ops::Range;

use fearless_simd::Simd;

use super::coarse::CoarseOctaves;
use super::perlin::Edges;
use super::section::{Section, SectionGrid};
use crate::cpu::fractal::Scaling;
use crate::cpu::positions::patch::{CoordRun, PATCH_BLOCKS, Spans};
use crate::cpu::positions::site::Grid;
use crate::recipe::limits;
use crate::simd::lanes::{Floats, Lanes, splat};
use crate::simd::level::{prefetch, vectorized};
use crate::simd::run::{Rows, Run, SIDE, vectors};

/// How many rows ahead of its stores a sweep prefetches the output.
const ROWS_AHEAD: usize = 4;

/// The heights and the rises of the two lattice rows around a tile, at the columns of one block. The even row is first.
type EdgeRuns = [[Run<f32>; 2]; 2];

/// The scratch space of a sweep.
pub(crate) struct Sweep {
    /// The edges of the current tiles, indexed by block and then by octave.
    edges: Vec<EdgeRuns>,
}

impl Sweep {
    /// The narrowest patch that is quicker to sweep.
    pub(crate) const LEAST_WIDTH: usize = 2 * SIDE + 1;

    pub(crate) fn new(octaves: usize) -> Self {
        Self { edges: vec![EdgeRuns::default(); octaves * PATCH_BLOCKS] }
    }

    /// Stores the sum of the `coarse` octaves, which must be all that the plan has, over a patch of this `size`, after any `scaling`.
    pub(crate) fn store(
        &mut self,
        coarse: &mut CoarseOctaves,
        patch: &SectionGrid<'_>,
        size: [usize; 2],
        scaling: Option<Scaling>,
        rows: Rows<'_>,
    ) {
        Section::update_all(&mut coarse.sections, patch, 0);
        let (level, sections) = (patch.series.level, &coarse.sections[..]);
        if Section::has_heights(patch.series) {
            vectorized!(level, simd => sweep::<_, true>(simd, sections, patch.grid, size, scaling, &mut self.edges, rows));
        } else {
            vectorized!(level, simd => sweep::<_, false>(simd, sections, patch.grid, size, scaling, &mut self.edges, rows));
        }
    }
}

#[inline(always)]
fn sweep<S: Simd, const HAS_HEIGHTS: bool>(
    simd: S,
    sections: &[Section],
    grid: &Grid<'_>,
    [width, height]: [usize; 2],
    scaling: Option<Scaling>,
    edges: &mut [EdgeRuns],
    Rows { bytes, pitch }: Rows<'_>,
) {
    let count = sections.len();
    // The number of each octave's top edge in its section, and a bit mask of the octaves in which that is odd.
    let (mut steps, mut odd): (_, u32) = ([-2; limits::OCTAVES as usize], 0);
    for block_row in 0..height.div_ceil(SIDE) {
        let rows = &grid.rows[block_row * count..][..count];
        let (spans, entering) = Spans::common(rows);
        for Range { mut start, end } in spans {
            for octave in set_bits(entering[start]) {
                let step = rows[octave].steps[start];
                let before = std::mem::replace(&mut steps[octave], step);
                odd = odd & !(1 << octave) | (step.cast_unsigned() & 1) << octave;
                // A cell shares one edge with its neighbour, and both with itself in the block above.
                for edge in [step, step + 1] {
                    if edge != before && edge != before + 1 {
                        interpolate::<S, HAS_HEIGHTS>(
                            simd,
                            &sections[octave],
                            edge,
                            (&grid.columns[octave..], &mut edges[octave..]),
                            [width, count],
                        );
                    }
                }
            }
            while start < end {
                let (tiles, rows) = (
                    Tiles { rows, edges, odd, first_row: start, scaling },
                    Rows { bytes: &mut bytes[(block_row * SIDE + start) * pitch..], pitch },
                );
                // Three rows of sums and their terms fill AVX2's registers.
                start += match end - start {
                    1 => tiles.store::<S, 1>(simd, width, rows),
                    2 | 4 => tiles.store::<S, 2>(simd, width, rows),
                    _ => tiles.store::<S, 3>(simd, width, rows),
                };
            }
        }
    }
}

/// The numbers of the bits that are set in `mask`, lowest first.
#[inline(always)]
fn set_bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = std::num::NonZero::new(mask)?.trailing_zeros();
        mask &= mask - 1;
        Some(bit as usize)
    })
}

/// Interpolates one `row` of a section along x, across a patch of this `width`. The `columns` and the `edges` of
/// its blocks lie `stride` apart.
#[inline(always)]
fn interpolate<S: Simd, const HAS_HEIGHTS: bool>(
    simd: S,
    section: &Section,
    row: i32,
    (columns, edges): (&[CoordRun], &mut [EdgeRuns]),
    [width, stride]: [usize; 2],
) {
    let section = section.layer(false);
    for block in 0..width.div_ceil(SIDE) {
        let (columns, edge) =
            (&columns[block * stride], &mut edges[block * stride][row as usize % 2]);
        for index in vectors::<S>(SIDE) {
            let [height, rise] = section.interpolate::<S, HAS_HEIGHTS>(
                simd,
                row,
                &columns.window.of_vector(simd, index),
                &columns.shares,
                index,
            );
            edge[0].store::<S, _>(index, height);
            edge[1].store::<S, _>(index, rise);
        }
    }
}

/// The tiles that begin in one row of a patch.
#[derive(Clone, Copy)]
struct Tiles<'a> {
    /// The positions of the rows in each octave.
    rows: &'a [CoordRun],
    edges: &'a [EdgeRuns],
    /// A bit mask of the octaves whose top edge is the second of their `edges`.
    odd: u32,
    /// The first row, within its block.
    first_row: usize,
    scaling: Option<Scaling>,
}

impl Tiles<'_> {
    /// Stores `N` rows of this `width`, and returns `N`.
    #[inline(always)]
    fn store<S: Simd, const N: usize>(
        self,
        simd: S,
        width: usize,
        Rows { bytes, pitch }: Rows<'_>,
    ) -> usize {
        let (lanes, mut column) = (Floats::<S>::LEN, 0);
        while column < width {
            let (sums, start) = (self.sums::<S, N>(simd, column), size_of::<f32>() * column);
            if column + lanes <= width {
                for row in 0..N {
                    let bytes = &mut bytes[start + row * pitch..];
                    let ahead = bytes.as_ptr().wrapping_add(ROWS_AHEAD * pitch);
                    prefetch(
                        simd.level(),
                        std::ptr::slice_from_raw_parts(ahead, size_of::<Floats<S>>()),
                    );
                    sums[row].store_bytes(bytes);
                }
            } else {
                let mut ends = [Run::<f32>::default(); N];
                for row in 0..N {
                    ends[row].store::<S, _>(0, sums[row]);
                }
                store_ends(&ends, width - column, Rows { bytes: &mut bytes[start..], pitch });
            }
            column += lanes;
        }
        N
    }

    /// The sums of `N` rows, in the vector that begins at `column`.
    #[inline(always)]
    fn sums<S: Simd, const N: usize>(self, simd: S, column: usize) -> [Floats<S>; N] {
        let (first_row, index, mut odd) =
            (self.first_row.min(SIDE - N), column / Floats::<S>::LEN, self.odd);
        // Adding a number to negative zero gives that very number.
        let mut sums = [splat(simd, -0.0); N];
        for (rows, runs) in self.rows.iter().zip(&self.edges[column / SIDE * self.rows.len()..]) {
            let ([top_height, top_rise], [bottom_height, bottom_rise]) =
                (&runs[odd as usize & 1], &runs[!odd as usize & 1]);
            let top = [top_height.load(simd, index), top_rise.load(simd, index)];
            let edges = Edges::new(
                [top, [bottom_height.load(simd, index), bottom_rise.load(simd, index)]],
                None,
            );
            for row in 0..N {
                sums[row] += edges.at(&rows.shares, first_row + row);
            }
            odd >>= 1;
        }
        if let Some(scaling) = self.scaling {
            for sum in &mut sums {
                *sum = scaling.apply(*sum);
            }
        }
        sums
    }
}

/// Stores the first `count` floats of each of `runs` in a row of its own.
#[inline(never)]
fn store_ends(runs: &[Run<f32>], count: usize, Rows { bytes, pitch }: Rows<'_>) {
    for (run, bytes) in runs.iter().zip(bytes.chunks_mut(pitch)) {
        bytes[..size_of::<f32>() * count].copy_from_slice(bytemuck::cast_slice(&run[..count]));
    }
}
