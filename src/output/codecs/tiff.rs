//! Writes TIFF as uncompressed strips.

use tiff::encoder::{
    DirectoryEncoder, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard,
};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::codec::{Codec, Out};
use crate::error::{Error, Result, failed};
use crate::output::feed::Feed;
use crate::recipe::Bits;

const STRIP_BYTES: usize = 1 << 20;
/// Texel data larger than this is written as BigTIFF, because it and the directory after it may not fit under
/// 32-bit offsets.
const BIG_BYTES: u64 = (1 << 32) - (16 << 20);

pub(crate) struct TiffWriter;

fn write_error(error: TiffError) -> Error {
    if let TiffError::IoError(error) = error { error.into() } else { failed(error) }
}

/// Pads the file to an even offset. TIFF requires one for each tag's value and for the directory, and the
/// `tiff` crate leaves that to its caller.
fn align<W: Out, K: TiffKind>(directory: &mut DirectoryEncoder<'_, W, K>) -> TiffResult<()> {
    let offset = directory.write_data::<&[u8]>(&[])?;
    directory.write_data(&[0u8][..offset as usize % 2]).map(drop)
}

fn write_as<K: TiffKind>(feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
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
            // 2 is straight alpha, which is not premultiplied.
            directory.write_tag(Tag::ExtraSamples, 2u16)?;
        }
        // In the next two tags, 1 means "none".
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
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        if feed.sheet.bytes() > BIG_BYTES {
            write_as::<TiffKindBig>(feed, out)
        } else {
            write_as::<TiffKindStandard>(feed, out)
        }
    }
}
