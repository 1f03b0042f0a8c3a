//! Reads TIFF that is stored as strips.

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::reader::{In, Reader, damaged, expect_shape, length};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::plan::Sink;

pub(super) struct TiffReader;

impl Reader for TiffReader {
    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        let description =
            Decoder::new(file).map_err(damaged)?.get_tag_ascii_string(Tag::ImageDescription);
        Ok(description.ok().filter(|text| text.starts_with("version")).map(String::into_bytes))
    }

    /// Checks only the length. The directory comes last, so a truncated file has already failed to give its
    /// recipe.
    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        Ok(length(file)? > sheet.bytes())
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let mut decoder = Decoder::new(file).map_err(damaged)?;
        let kind = decoder.colortype().map_err(damaged)?;
        let texel_bits = usize::from(kind.bit_depth()) * usize::from(kind.num_samples());
        expect_shape(
            decoder.dimensions().map_err(damaged)? == (sheet.width, sheet.height)
                && texel_bits == 8 * sheet.layout.texel_bytes(),
        )?;
        for strip in 0..decoder.strip_count().map_err(damaged)? {
            sink(decoder.read_chunk(strip).map_err(damaged)?.as_buffer(0).as_bytes())?;
        }
        Ok(())
    }
}
