//! Reads JPEG, WebP and TGA with the `image` crate. They all have 8 bits a channel.

use std::io::{BufRead, Seek};

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{Decoded, unsupported};
use crate::error::{Error, Result};
use crate::files::readers::picture::is_whole_webp;
use crate::files::readers::reader::{In, array, damaged};
use crate::plan::Layout;
use crate::recipe::{Bits, Format};

fn refusal(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(feature) => unsupported(feature),
        other => damaged(other),
    }
}

/// Checks that a JPEG has its end marker. The decoder would fill the rest of a short file with grey.
fn check_end_of_jpeg(file: &mut In) -> Result<()> {
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: u8 = 0xd9;
    let (mut is_in_scans, mut next) = (false, file.skip_until(0xff).map_err(Error::reading)?);
    while next > 0 {
        match array(file)? {
            [END_OF_IMAGE] if is_in_scans => return Ok(()),
            // A marker may be padded with more of its first byte.
            [0xff] => continue,
            [START_OF_SCAN] => is_in_scans = true,
            // These have no length: a stuffed byte, a restart, and the start or the end of an image.
            [0 | 1 | 0xd0..=0xd9] => {}
            // A segment is skipped, because it may hold a thumbnail with markers of its own.
            _ => {
                let length = i64::from(u16::from_be_bytes(array(file)?));
                file.seek_relative((length - 2).max(0)).map_err(Error::reading)?;
            }
        }
        next = file.skip_until(0xff).map_err(Error::reading)?;
    }
    Err(Error::cut_short())
}

pub(super) fn read(file: &mut In, format: Format, decoder: ImageFormat) -> Result<Decoded> {
    match format {
        Format::Jpeg => check_end_of_jpeg(file)?,
        // The texels may all be there, and the recipe that gives their range not.
        Format::WebP if !is_whole_webp(file)? => return Err(Error::cut_short()),
        _ => {}
    }
    file.rewind().map_err(Error::reading)?;
    let mut reader = ImageReader::with_format(file, decoder);
    // Our own limits apply, before the first allocation that depends on the size.
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(refusal)?;
    let layout = Layout { bits: Bits::U8, channels: decoder.color_type().channel_count().into() };
    let mut image =
        Decoded::blank(format, <[u32; 2]>::from(decoder.dimensions()).map(u64::from), layout)?;
    if image.bytes.len() as u64 != decoder.total_bytes() {
        return Err(unsupported("more than 8 bits a channel"));
    }
    decoder.read_image(&mut image.bytes).map_err(refusal)?;
    Ok(image)
}
