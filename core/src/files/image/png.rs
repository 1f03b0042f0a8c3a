//! Reads any PNG, or the first picture of an APNG.

use super::{Decoded, checked_size};
use crate::error::Result;
use crate::files::readers::png::swap_pairs;
use crate::files::readers::reader::{In, damaged};
use crate::plan::Layout;
use crate::recipe::{Bits, Format};

pub(super) fn read(file: &mut In) -> Result<Decoded> {
    let mut decoder = png::Decoder::new(file);
    // Palettes become RGB, a transparent colour becomes alpha, and fewer than 8 bits become 8.
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let size = <[u32; 2]>::from(decoder.read_header_info().map_err(damaged)?.size()).map(u64::from);
    checked_size(size)?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let (color, depth) = reader.output_color_type();
    let bits = if depth == png::BitDepth::Sixteen { Bits::U16 } else { Bits::U8 };
    let mut image = Decoded::blank(Format::Png, size, Layout { bits, channels: color.samples() })?;
    reader.next_frame(&mut image.bytes).map_err(damaged)?;
    if bits == Bits::U16 {
        swap_pairs(&mut image.bytes);
    }
    Ok(image)
}
