//! Prefetches the memory that a block will be written to, while its octaves are evaluated.
//!
//! A block writes a short piece of many rows, a pattern that no hardware prefetcher follows. Prefetching
//! every row at once would stall just as the writes do, so each octave prefetches a few.

use std::cell::Cell;

use fearless_simd::Level;

use crate::simd::level::prefetch;
use crate::simd::run::SIDE;

/// The number of rows that each octave prefetches.
const ROWS: usize = 6;

/// A prefetch cursor over the output rows of one block.
pub(crate) struct Prefetcher<'a> {
    bytes: &'a [u8],
    /// The byte offset of the first row that has not been prefetched.
    next: Cell<usize>,
    pitch: usize,
    row_bytes: usize,
}

impl<'a> Prefetcher<'a> {
    /// A cursor over rows that are `row_bytes` long, and start `pitch` bytes apart in `bytes`.
    pub(crate) fn new(bytes: &'a [u8], pitch: usize, row_bytes: usize) -> Self {
        // The hardware prefetcher does follow rows that lie close together.
        let length = if pitch > 4 * row_bytes { bytes.len().min(SIDE * pitch) } else { 0 };
        Self { bytes: &bytes[..length], next: Cell::new(0), pitch, row_bytes }
    }

    /// Prefetches the next few rows, if any are left.
    #[inline(always)]
    pub(crate) fn advance(&self, level: Level) {
        for _ in 0..ROWS {
            let start = self.next.get();
            // The extra byte brings in the last cache line of a row that is not aligned.
            let Some(row) = self.bytes.get(start..start + self.row_bytes + 1) else { return };
            prefetch(level, row);
            self.next.set(start + self.pitch);
        }
    }
}
