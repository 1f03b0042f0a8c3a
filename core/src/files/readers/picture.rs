//! Reads JPEG, WebP and TGA. The `image` crate decodes WebP and TGA as a whole picture in memory. JPEG is
//! lossy, so only its recipe is read.

use std::io::{Seek, SeekFrom};

use image::{ImageFormat, ImageReader};

use super::reader::{In, Reader, array, damaged, ends_with, expect_shape, length, take};
use crate::error::{Error, Result};
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::limits;

/// The marker of a JPEG comment segment. The recipe is spread over as many segments as it needs.
pub const JPEG_COMMENT: [u8; 2] = [0xff, 0xfe];
/// The file offset of the first JPEG comment. The start marker and the JFIF segment must come before it.
pub const JPEG_COMMENTS_AT: usize = 20;
/// The FourCC of the WebP chunk that holds the recipe.
pub const WEBP_RECIPE: &[u8; 4] = b"NBKR";
const TGA_HEADER_BYTES: u64 = 18;

fn decode(file: &mut In, format: ImageFormat, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
    let image = ImageReader::with_format(file, format).decode().map_err(damaged)?;
    expect_shape((image.width(), image.height()) == (sheet.width, sheet.height))?;
    sink(&match sheet.layout.channels {
        1 => image.into_luma8().into_raw(),
        3 => image.into_rgb8().into_raw(),
        _ => image.into_rgba8().into_raw(),
    })
}

pub(super) struct JpegReader;

impl Reader for JpegReader {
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

/// Whether a WebP file is as long as its header says.
pub(crate) fn is_whole_webp(file: &mut In) -> Result<bool> {
    file.seek(SeekFrom::Start(4))?;
    Ok(8 + u64::from(u32::from_le_bytes(array(file)?)) <= length(file)?)
}

pub(super) struct WebPReader;

impl Reader for WebPReader {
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
        is_whole_webp(file)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        decode(file, ImageFormat::WebP, sheet, sink)
    }
}

pub(super) struct TgaReader;

impl Reader for TgaReader {
    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        Ok(length(file)? >= TGA_HEADER_BYTES + sheet.bytes())
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        decode(file, ImageFormat::Tga, sheet, sink)
    }
}
