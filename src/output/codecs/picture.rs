//! JPEG, WebP and TGA, which the `image` crate encodes from a whole picture in memory.

use std::io::{Seek, SeekFrom};

use image::codecs::jpeg::JpegEncoder;
use image::codecs::tga::TgaEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageFormat, ImageReader};

use super::codec::{Codec, In, Out, array, damaged, ends_with, expect_shape, failed, length, take};
use crate::error::{Error, Result};
use crate::output::feed::Feed;
use crate::output::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::limits;

const JPEG_QUALITY: u8 = 95;
const JPEG_COMMENT: [u8; 2] = [0xff, 0xfe];
/// The start marker and the JFIF segment, which must come before the comments.
const JPEG_COMMENTS_AT: usize = 20;
const WEBP_RECIPE: &[u8; 4] = b"NBKR";
const TGA_HEADER_BYTES: u64 = 18;

pub(crate) struct Jpeg;
pub(crate) struct WebP;
pub(crate) struct Tga;

fn encode(feed: &mut Feed<'_, '_, '_>, encoder: impl ImageEncoder) -> Result<()> {
    let sheet = feed.sheet;
    let mut texels: Vec<u8> = Vec::with_capacity(sheet.bytes() as usize);
    feed.rows(&mut |rows| {
        texels.extend(rows);
        Ok(())
    })?;
    let colour = [ExtendedColorType::L8, ExtendedColorType::Rgb8, ExtendedColorType::Rgba8]
        [sheet.layout.channels.saturating_sub(2)];
    encoder.write_image(&texels, sheet.width, sheet.height, colour).map_err(|error| match error {
        image::ImageError::IoError(error) => error.into(),
        other => failed(other),
    })
}

fn decode(file: &mut In, format: ImageFormat, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
    let image = ImageReader::with_format(file, format).decode().map_err(damaged)?;
    expect_shape((image.width(), image.height()) == (sheet.width, sheet.height))?;
    sink(&match sheet.layout.channels {
        1 => image.into_luma8().into_raw(),
        3 => image.into_rgb8().into_raw(),
        _ => image.into_rgba8().into_raw(),
    })
}

impl Codec for Jpeg {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        let mut jpeg: Vec<u8> = Vec::new();
        encode(feed, JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY))?;
        let (start, rest) = jpeg.split_at(JPEG_COMMENTS_AT);
        out.write_all(start)?;
        for part in feed.sheet.recipe_text().as_bytes().chunks(usize::from(u16::MAX) - 2) {
            out.write_all(&[&JPEG_COMMENT, &(part.len() as u16 + 2).to_be_bytes(), part].concat())?;
        }
        Ok(out.write_all(rest)?)
    }

    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        file.seek(SeekFrom::Start(JPEG_COMMENTS_AT as u64))?;
        let mut text: Vec<u8> = Vec::new();
        while array(file)? == JPEG_COMMENT && text.len() <= limits::TEXT_BYTES {
            let length = u16::from_be_bytes(array(file)?).saturating_sub(2);
            text.extend(take(file, length.into())?);
        }
        Ok(text.starts_with(b"version").then_some(text))
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        ends_with(file, &[0xff, 0xd9])
    }

    fn read(&self, _: &mut In, _: &Sheet, _: &mut Sink<'_>) -> Result<()> {
        Err(Error::unreadable("JPEG is lossy, so its texels cannot be verified; bake a .png"))
    }
}

fn riff_chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [kind, &(data.len() as u32).to_le_bytes()[..], data, &[0][..data.len() % 2]].concat()
}

impl Codec for WebP {
    /// Rewraps the encoder's simple file in the extended layout, which allows chunks of one's own.
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        const RIFF_HEADER_BYTES: usize = 12;
        const HAS_ALPHA: u8 = 0x10;
        let sheet = feed.sheet;
        let mut simple: Vec<u8> = Vec::new();
        encode(feed, WebPEncoder::new_lossless(&mut simple))?;
        let flags: [u8; 4] = [if sheet.layout.channels == 4 { HAS_ALPHA } else { 0 }, 0, 0, 0];
        let extended = [
            &flags[..],
            &(sheet.width - 1).to_le_bytes()[..3],
            &(sheet.height - 1).to_le_bytes()[..3],
        ]
        .concat();
        let recipe = riff_chunk(WEBP_RECIPE, sheet.recipe_text().as_bytes());
        let body =
            [b"WEBP", &riff_chunk(b"VP8X", &extended)[..], &simple[RIFF_HEADER_BYTES..], &recipe]
                .concat();
        Ok(out.write_all(&riff_chunk(b"RIFF", &body))?)
    }

    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        let end = length(file)?;
        let mut at: u64 = 12;
        while at != end {
            file.seek(SeekFrom::Start(at))?;
            let (kind, size): ([u8; 4], u32) = (array(file)?, u32::from_le_bytes(array(file)?));
            if kind == *WEBP_RECIPE {
                return take(file, size as usize).map(Some);
            }
            at += 8 + u64::from(size).next_multiple_of(2);
        }
        Ok(None)
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        file.seek(SeekFrom::Start(4))?;
        Ok(8 + u64::from(u32::from_le_bytes(array(file)?)) <= length(file)?)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        decode(file, ImageFormat::WebP, sheet, sink)
    }
}

impl Codec for Tga {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        encode(feed, TgaEncoder::new(out).disable_rle())
    }

    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        Ok(length(file)? >= TGA_HEADER_BYTES + sheet.bytes())
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        decode(file, ImageFormat::Tga, sheet, sink)
    }
}
