//! Supplies a format's writer with a file's texels, which are baked as the writer asks for them.

use rayon::ThreadPool;

use super::texels;
use crate::error::Result;
use crate::files::Sheet;
use crate::plan::Sink;

/// Streams a file's rows to a sink in the sheet's baked layout, before any conversion.
pub(crate) type BakedRows<'a> = dyn FnMut(&mut Sink<'_>) -> Result<()> + 'a;

/// The source of texels for one file. A writer reads it through `rows`, `float_rows` or `blocks`.
pub(crate) struct Feed<'a> {
    pub(crate) sheet: &'a Sheet,
    pub(crate) baked_rows: &'a mut BakedRows<'a>,
    /// The threads on which a writer can encode in parallel.
    pub(crate) pool: &'a ThreadPool,
    /// How many texels the host has clamped so far. The engine counts its own.
    pub(crate) clamped: u64,
}

impl Feed<'_> {
    /// Streams all rows of the file in order, as the bytes that it stores. Each call of `sink` gets any
    /// number of whole rows.
    pub(crate) fn rows(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let sheet = self.sheet;
        if sheet.conversion().is_none() {
            return (self.baked_rows)(sink);
        }
        let (mut bytes, mut number) = (Vec::<u8>::new(), 0);
        self.float_rows(&mut |row| {
            bytes.clear();
            texels::encode(
                sheet,
                &row[..sheet.filled_in_row(number) * sheet.layout.channels],
                &mut bytes,
            );
            bytes.resize(sheet.row_bytes(), 0);
            number += 1;
            sink(&bytes)
        })
    }

    /// Streams each row as floats that are converted and clamped, but not yet quantised. The sheet's
    /// [baked layout](Sheet::baked_layout) must be f32.
    pub(crate) fn float_rows(
        &mut self,
        sink: &mut dyn FnMut(&mut [f32]) -> Result<()>,
    ) -> Result<()> {
        let (sheet, mut clamped) = (self.sheet, 0);
        let mut row: Vec<f32> = vec![0.0; sheet.width as usize * sheet.layout.channels];
        (self.baked_rows)(&mut |rows| {
            rows.chunks(size_of_val(&row[..])).try_for_each(|bytes| {
                bytemuck::cast_slice_mut(&mut row).copy_from_slice(bytes);
                texels::convert(sheet, &mut row);
                clamped += texels::clamp(sheet, &mut row);
                sink(&mut row)
            })
        })?;
        self.clamped += clamped;
        Ok(())
    }

    /// Streams blocks of `rows` rows. The last block of each image may be shorter.
    ///
    /// An engine's bands depend on its speed. Blocks do not, so the same recipe gives the same bytes.
    pub(crate) fn blocks(&mut self, rows: usize, sink: &mut Sink<'_>) -> Result<()> {
        let (row_bytes, height) = (self.sheet.row_bytes(), self.sheet.height as usize);
        let mut gathered: Vec<u8> = Vec::new();
        let mut row: usize = 0;
        self.rows(&mut |mut band| {
            while !band.is_empty() {
                let block_rows = rows.min(height - row);
                let block_bytes = block_rows * row_bytes;
                let (part, rest) = band.split_at(band.len().min(block_bytes - gathered.len()));
                band = rest;
                if part.len() < block_bytes {
                    gathered.extend_from_slice(part);
                    if gathered.len() < block_bytes {
                        break;
                    }
                }
                sink(if gathered.is_empty() { part } else { &gathered })?;
                gathered.clear();
                row = (row + block_rows) % height;
            }
            Ok(())
        })
    }

    /// The height of a block that gives each thread a few pieces to encode, where a piece has `rows` rows.
    pub(crate) fn rows_for_all_threads(&self, rows: usize) -> usize {
        const MOST_BYTES: usize = 16 << 20;
        let pieces =
            (4 * self.pool.current_num_threads()).min(MOST_BYTES / (rows * self.sheet.row_bytes()));
        rows * pieces.max(1)
    }
}
