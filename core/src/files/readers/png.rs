//! Reads PNG and APNG, and defines the parts of their layout that the writer shares.

use std::io::{Seek, SeekFrom};

use super::reader::{In, RECIPE_KEY, Reader, array, damaged, ends_with, expect_shape, take};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::plan::{Layout, Sink};
use crate::recipe::Bits;

/// The last chunk: no data, the type IEND, and its checksum.
pub const END: &[u8; 12] = b"\0\0\0\0IEND\xae\x42\x60\x82";
/// The first bytes of every PNG.
pub const SIGNATURE: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

/// The start of the recipe's iTXt chunk: its keyword, no compression, no language.
pub fn recipe_prefix() -> Vec<u8> {
    [RECIPE_KEY.as_bytes(), &[0; 5]].concat()
}

/// The header's bit depth and colour type.
pub fn depth_and_colour(layout: Layout) -> [u8; 2] {
    [8 * layout.bits.bytes() as u8, [0, 4, 2, 6][layout.channels - 1]]
}

/// Turns 16-bit samples from little-endian to PNG's big-endian, or back.
#[inline(always)]
pub fn swap_pairs(bytes: &mut [u8]) {
    for pair in bytes.as_chunks_mut::<2>().0 {
        *pair = u16::from_le_bytes(*pair).to_be_bytes();
    }
}

pub(super) struct PngReader;

impl Reader for PngReader {
    /// Searches the whole file for the recipe, because image editors that keep text chunks may move them, or
    /// rewrite them as tEXt.
    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        file.seek(SeekFrom::Start(SIGNATURE.len() as u64))?;
        loop {
            let length = u32::from_be_bytes(array(file)?);
            let prefix = match &array(file)? {
                b"IEND" => return Ok(None),
                b"iTXt" => recipe_prefix(),
                b"tEXt" => [RECIPE_KEY.as_bytes(), &[0]].concat(),
                _ => {
                    file.seek_relative(i64::from(length) + 4)?;
                    continue;
                }
            };
            if let Some(text) =
                take(file, length as usize + 4)?[..length as usize].strip_prefix(&prefix[..])
            {
                return Ok(Some(text.to_vec()));
            }
        }
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        ends_with(file, END)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let mut reader = png::Decoder::new_with_limits(file, png::Limits { bytes: 1 << 30 })
            .read_info()
            .map_err(damaged)?;
        let info = reader.info();
        let kind = [info.bit_depth as u8, info.color_type as u8];
        expect_shape(
            info.size() == (sheet.width, sheet.height)
                && kind == depth_and_colour(sheet.layout)
                && !info.interlaced,
        )?;
        for frame in 0..sheet.frames.unwrap_or(1) {
            if frame > 0 {
                let control = reader.next_frame_info().map_err(damaged)?;
                expect_shape((control.width, control.height) == (sheet.width, sheet.height))?;
            }
            while let Some(row) = reader.next_row().map_err(damaged)? {
                let mut row = row.data().to_vec();
                if sheet.layout.bits == Bits::U16 {
                    swap_pairs(&mut row);
                }
                sink(&row)?;
            }
        }
        Ok(())
    }
}
