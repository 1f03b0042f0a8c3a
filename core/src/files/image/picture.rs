//! Reads JPEG, WebP and TGA with the `image` crate. They all have 8 bits a channel.

use image::{ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::{Decoded, unsupported};
use crate::error::{Error, Result};
use crate::files::readers::reader::{In, damaged};
use crate::plan::Layout;
use crate::recipe::{Bits, Format};

fn refusal(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(feature) => unsupported(feature),
        other => damaged(other),
    }
}

pub(super) fn read(file: &mut In, format: Format, decoder: ImageFormat) -> Result<Decoded> {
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
