//! Reads GIF, in which a texel's 8-bit value is its palette index.

use std::io::{Seek, SeekFrom};

use gif::DecodeOptions;

use super::reader::{In, Reader, array, damaged, ends_with, expect_shape, take};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::conversion::srgb_to_linear;
use crate::recipe::{Bits, ColorSpace, Mapping, limits};
use crate::reference::decode;

/// The label of the extension that holds the recipe.
pub const COMMENT: u8 = 0xfe;
/// The file offset of the comment, which follows the header and a palette of 256 colours.
const COMMENT_AT: u64 = 13 + 3 * 256;

/// The GIF's palette of 256 RGB colours: the recipe's ramp if it has one, and otherwise greys.
pub fn palette(sheet: &Sheet) -> Vec<u8> {
    let colour = |index: u8| match &sheet.remembered.mapping {
        Mapping::Ramp(ramp) => {
            let written = ramp.colour(decode(&[index], Bits::U8, sheet.recipe.range()));
            let is_linear = sheet.remembered.color_space() == ColorSpace::Linear;
            let stored = if is_linear { written.map(srgb_to_linear) } else { written };
            stored.map(|part| (part * 255.0).round() as u8)
        }
        _ => [index; 4],
    };
    (0..=u8::MAX).flat_map(|index| colour(index).into_iter().take(3)).collect()
}

pub(super) struct GifReader;

impl Reader for GifReader {
    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        file.seek(SeekFrom::Start(COMMENT_AT))?;
        if !matches!(array(file), Ok([b'!', COMMENT])) {
            return Ok(None);
        }
        let mut text: Vec<u8> = Vec::new();
        while let [length @ 1..=255] = array::<1>(file)?
            && text.len() <= limits::TEXT_BYTES
        {
            text.extend(take(file, length.into())?);
        }
        Ok(Some(text))
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        ends_with(file, b"\0;")
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let mut options = DecodeOptions::new();
        options.set_memory_limit(gif::MemoryLimit::Bytes(
            std::num::NonZeroU64::MIN.saturating_add(1 << 27),
        ));
        let mut decoder = options.read_info(file).map_err(damaged)?;
        expect_shape(decoder.global_palette() == Some(&palette(sheet)))?;
        while let Some(frame) = decoder.read_next_frame().map_err(damaged)? {
            expect_shape(
                [frame.width, frame.height].map(u32::from) == [sheet.width, sheet.height],
            )?;
            sink(&frame.buffer)?;
        }
        Ok(())
    }
}
