//! Writes JPEG, WebP and TGA, which the `image` crate encodes from a whole picture in memory.

use image::codecs::jpeg::JpegEncoder;
use image::codecs::tga::TgaEncoder;
use image::codecs::webp::WebPEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::codec::{Codec, Out};
use crate::error::{Result, failed};
use crate::files::picture::{JPEG_COMMENT, JPEG_COMMENTS_AT, WEBP_RECIPE};
use crate::output::feed::Feed;

const JPEG_QUALITY: u8 = 95;

pub(crate) struct JpegWriter;
pub(crate) struct WebPWriter;
pub(crate) struct TgaWriter;

fn encode(feed: &mut Feed<'_>, encoder: impl ImageEncoder) -> Result<()> {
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

impl Codec for JpegWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let mut jpeg: Vec<u8> = Vec::new();
        encode(feed, JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY))?;
        let (start, rest) = jpeg.split_at(JPEG_COMMENTS_AT);
        out.write_all(start)?;
        for part in feed.sheet.recipe_text().as_bytes().chunks(usize::from(u16::MAX) - 2) {
            out.write_all(&[&JPEG_COMMENT, &(part.len() as u16 + 2).to_be_bytes(), part].concat())?;
        }
        Ok(out.write_all(rest)?)
    }
}

fn riff_chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [kind, &(data.len() as u32).to_le_bytes()[..], data, &[0][..data.len() % 2]].concat()
}

impl Codec for WebPWriter {
    /// Rewraps the encoder's output in WebP's extended layout, which allows a custom chunk for the recipe.
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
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
}

impl Codec for TgaWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        encode(feed, TgaEncoder::new(out).disable_rle())
    }
}
