//! PNG's filters, which replace each byte by its difference from a prediction.

use crate::files::png::swap_pairs;
use crate::plan::Layout;
use crate::recipe::Bits;

/// A PNG filter type. The discriminants are the numbers that the file stores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Filter {
    Up = 2,
    Paeth = 4,
}

impl Filter {
    /// Filters `rows` into PNG scan lines: each starts with the filter type, and has big-endian samples.
    /// `above` is the unfiltered row before the first.
    pub(crate) fn apply(self, rows: &[u8], above: &[u8], layout: Layout) -> Vec<u8> {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => self.vectorised(rows, above, layout))
    }

    #[inline(always)]
    fn vectorised<'a>(self, rows: &'a [u8], mut above: &'a [u8], layout: Layout) -> Vec<u8> {
        let row_bytes = above.len();
        // Paeth predicts a row's first texel from above alone, as Up does every texel.
        let step = if self == Self::Up { row_bytes } else { layout.texel_bytes() };
        let mut filtered: Vec<u8> = vec![self as u8; rows.len() + rows.len() / row_bytes];
        for (row, line) in rows.chunks(row_bytes).zip(filtered.chunks_mut(row_bytes + 1)) {
            let line = &mut line[1..];
            for ((residual, byte), &up) in line[..step].iter_mut().zip(row).zip(above) {
                *residual = byte.wrapping_sub(up);
            }
            let neighbours = row.iter().zip(&above[step..]).zip(above);
            for ((residual, &byte), ((&left, &up), &corner)) in
                line[step..].iter_mut().zip(&row[step..]).zip(neighbours)
            {
                *residual = byte.wrapping_sub(paeth(left, up, corner));
            }
            if layout.bits == Bits::U16 {
                swap_pairs(line);
            }
            above = row;
        }
        filtered
    }
}

/// Picks the neighbour that is nearest to `left + up - corner`. The arithmetic stays within bytes, so that it
/// vectorises.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (from_left, from_up) = (up.abs_diff(corner), left.abs_diff(corner));
    let same_side = (up >= corner) == (left >= corner);
    let from_corner =
        if same_side { from_left.saturating_add(from_up) } else { from_left.abs_diff(from_up) };
    let (nearer, distance) = if from_left <= from_up { (left, from_left) } else { (up, from_up) };
    if distance <= from_corner { nearer } else { corner }
}
