//! Fetches the memory that a block will be written to, while its octaves are evaluated.
//!
//! A block writes a little of many rows, which no hardware prefetcher follows. Asking for them all
//! at once would stall as the writes do, so each octave asks for a few.

use std::cell::Cell;

use fearless_simd::Level;

use crate::simd::level::prefetch;
use crate::simd::run::SIDE;

/// The rows that one octave asks for.
const ROWS: usize = 6;

pub(crate) struct Ahead<'a> {
    bytes: &'a [u8],
    /// The start of the first row that has not been asked for.
    next: Cell<usize>,
    pitch: usize,
    row_bytes: usize,
}

impl<'a> Ahead<'a> {
    /// For rows of `row_bytes` that are `pitch` apart.
    pub(crate) fn new(bytes: &'a [u8], pitch: usize, row_bytes: usize) -> Self {
        // Rows that lie close together come by themselves.
        let length = if pitch > 4 * row_bytes { bytes.len().min(SIDE * pitch) } else { 0 };
        Self { bytes: &bytes[..length], next: Cell::new(0), pitch, row_bytes }
    }

    #[inline(always)]
    pub(crate) fn advance(&self, level: Level) {
        for _ in 0..ROWS {
            let start = self.next.get();
            // One more byte brings the last line of a row that is not aligned.
            let Some(row) = self.bytes.get(start..start + self.row_bytes + 1) else { return };
            prefetch(level, row);
            self.next.set(start + self.pitch);
        }
    }
}
