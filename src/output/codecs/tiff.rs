//! TIFF, as uncompressed strips.

use tiff::encoder::{
    DirectoryEncoder, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard,
};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::codec::{Codec, Out};
use crate::error::failed;
use crate::error::{Error, Result};
use crate::output::feed::Feed;
use crate::recipe::Bits;

const STRIP_BYTES: usize = 1 << 20;
/// Above this, the texels and the directory after them may not fit under 32-bit offsets.
const BIG_BYTES: u64 = (1 << 32) - (16 << 20);

pub(crate) struct TiffWriter;

fn write_error(error: TiffError) -> Error {
    if let TiffError::IoError(error) = error { error.into() } else { failed(error) }
}

/// TIFF wants each tag's value and the directory at an even offset, which the crate leaves to us.
fn align<W: Out, K: TiffKind>(directory: &mut DirectoryEncoder<'_, W, K>) -> TiffResult<()> {
    let offset = directory.write_data::<&[u8]>(&[])?;
    directory.write_data(&[0u8][..offset as usize % 2]).map(drop)
}

fn write_as<K: TiffKind>(feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
    let sheet = feed.sheet;
    let mut encoder = TiffEncoder::<_, K>::new_generic(out).map_err(write_error)?;
    let mut directory = encoder.image_directory().map_err(write_error)?;
    let strip_rows = sheet.rows_in(STRIP_BYTES).min(sheet.height as usize);
    let (mut offsets, mut lengths): (Vec<K::OffsetType>, Vec<K::OffsetType>) =
        (Vec::new(), Vec::new());
    feed.blocks(strip_rows, &mut |strip| {
        offsets.push(directory.write_data(strip).and_then(K::convert_offset).map_err(write_error)?);
        lengths.push(K::convert_offset(strip.len() as u64).map_err(write_error)?);
        Ok(())
    })?;

    let each_channel = |value: u16| vec![value; sheet.layout.channels];
    let describe = || -> TiffResult<()> {
        align(&mut directory)?;
        directory.write_tag(Tag::ImageWidth, sheet.width)?;
        directory.write_tag(Tag::ImageLength, sheet.height)?;
        directory.write_tag(
            Tag::BitsPerSample,
            &each_channel(8 * sheet.layout.bits.bytes() as u16)[..],
        )?;
        // 1 is unsigned and 3 is floating point.
        directory.write_tag(
            Tag::SampleFormat,
            &each_channel(if sheet.layout.bits == Bits::F32 { 3 } else { 1 })[..],
        )?;
        directory.write_tag(Tag::SamplesPerPixel, sheet.layout.channels as u16)?;
        // 1 is grey with black at zero, and 2 is RGB.
        directory.write_tag(
            Tag::PhotometricInterpretation,
            if sheet.layout.channels == 1 { 1u16 } else { 2 },
        )?;
        if sheet.layout.channels == 4 {
            // 2 is an alpha by which the other channels have not been multiplied.
            directory.write_tag(Tag::ExtraSamples, 2u16)?;
        }
        // Each is 1 for "none".
        directory.write_tag(Tag::Compression, 1u16)?;
        directory.write_tag(Tag::ResolutionUnit, 1u16)?;
        directory.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::ImageDescription, sheet.recipe_text().as_str())?;
        align(&mut directory)?;
        directory.write_tag(Tag::RowsPerStrip, strip_rows as u32)?;
        directory.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
        directory.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
        directory.finish()
    };
    describe().map_err(write_error)
}

impl Codec for TiffWriter {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        if feed.sheet.bytes() > BIG_BYTES {
            write_as::<TiffKindBig>(feed, out)
        } else {
            write_as::<TiffKindStandard>(feed, out)
        }
    }
}
