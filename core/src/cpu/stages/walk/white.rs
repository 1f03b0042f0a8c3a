//! The walk of white noise. It hashes with scalar loads, because the table is usually too wide for shuffles.

use fearless_simd::Simd;

use super::Walk;
use crate::cpu::octave::lattice::hash_value;
use crate::simd::lanes::Words;
use crate::simd::level::vectorized;
use crate::simd::run::{Plane, Run, SIDE};

pub(super) fn add(walk: &Walk<'_>, sum: &mut Plane<f32>) {
    vectorized!(walk.series.level, simd => add_in(simd, walk, sum));
}

#[inline(always)]
fn add_in<S: Simd>(simd: S, walk: &Walk<'_>, sum: &mut Plane<f32>) {
    let Walk { series, octave, columns, rows, zw, extent, .. } = *walk;
    let (dims, shifts) = (series.dims, octave.wraps.map(|wrap| wrap.shift.cast_unsigned()));
    let xs = Run(columns.cells.map(|x| x.cast_unsigned() + shifts[0]));
    let firsts = if dims > 1 { chained(walk, xs, 0) } else { xs };
    // In 2D, y is the hash's last index, so one load fetches the codes of four cells down a column.
    let within: u32 = if dims == 2 { 3 } else { 0 };
    let (mut loaded, mut words): (Option<u32>, Run<u32>) = (None, Run::default());
    for span in rows.spans {
        let y = rows.cells[span.start].cast_unsigned() + shifts[1];
        if loaded.replace(y & !within) != Some(y & !within) {
            let mut sums = Run(firsts.map(|first| first + (y & !within)));
            for axis in 2..dims {
                sums = chained(walk, sums, zw[axis - 2].cell + shifts[axis]);
            }
            four_codes(&series.tables.codes, &sums, &mut words);
        }
        for index in extent.vectors::<S>() {
            let value =
                hash_value(words.load::<S, Words<S>>(simd, index) >> (8 * (y & within)) & 255);
            for row in span.start..span.end.min(SIDE) {
                sum[row].add(index, value, octave.weight);
            }
        }
    }
}

/// The next link of the hash chain for each of `sums`: `P[sum] + index`, where `P` is the permutation.
#[inline(never)]
fn chained(walk: &Walk<'_>, sums: Run<u32>, index: u32) -> Run<u32> {
    Run(sums.map(|sum| walk.series.tables.permutation.at(sum.into()) as u32 + index))
}

/// Fills each of `words` with four consecutive codes, starting at the index in `sums`.
#[inline(never)]
fn four_codes(codes: &[u8], sums: &Run<u32>, words: &mut Run<u32>) {
    let mask = codes.len() - 4;
    for (word, &sum) in words.iter_mut().zip(sums.iter()) {
        *word = codes[sum as usize & mask..]
            .first_chunk()
            .map_or(0, |&bytes| u32::from_le_bytes(bytes));
    }
}
