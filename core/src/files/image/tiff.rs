//! Reads the first image of a TIFF: strips or tiles, in either byte order, with channels together or in planes.

use tiff::decoder::Decoder;
use tiff::tags::{SampleFormat, Tag};
use tiff::{ColorType, TiffError};

use super::samples::{ByteOrder, Number, SampleType, Strided, checked_channels};
use super::{Decoded, checked_size, unsupported, zeros};
use crate::error::{Error, Result};
use crate::files::readers::reader::{In, damaged};
use crate::recipe::Format;

fn refusal(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(feature) => unsupported(feature),
        other => damaged(other),
    }
}

pub(super) fn read(file: &mut In) -> Result<Decoded> {
    let mut decoder = Decoder::new(file).map_err(refusal)?;
    let size =
        checked_size(<[u32; 2]>::from(decoder.dimensions().map_err(refusal)?).map(u64::from))?;
    // The decoder allocates a row of a tile by itself.
    checked_size([decoder.chunk_dimensions().0.into(), 1])?;
    let color = decoder.colortype().map_err(refusal)?;
    let (depth, channels) = match color {
        ColorType::Gray(_)
        | ColorType::GrayA(_)
        | ColorType::RGB(_)
        | ColorType::RGBA(_)
        | ColorType::Multiband { .. } => {
            (usize::from(color.bit_depth()), checked_channels(color.num_samples().into())?)
        }
        other => return Err(unsupported(format_args!("its colours are {other:?}"))),
    };
    let layout = decoder.image_buffer_layout().map_err(refusal)?;
    let number = match (layout.sample_format, depth) {
        (SampleFormat::Uint, 1 | 2 | 4 | 8 | 16 | 32 | 64) => Number::Unsigned,
        (SampleFormat::Int, 8 | 16 | 32 | 64) => Number::Signed,
        (SampleFormat::IEEEFP, 16 | 32 | 64) => Number::Float,
        _ => return Err(unsupported(format_args!("samples of {depth} bits"))),
    };
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    let no_data: Option<f64> = no_data.and_then(|text| text.trim_matches([' ', '\0']).parse().ok());
    let mut bytes = zeros(layout.complete_len as u64)?;
    decoder.read_image_bytes(&mut bytes).map_err(refusal)?;

    let kind = SampleType { number, bytes: depth.div_ceil(8), order: ByteOrder::NATIVE };
    let [mut row, mut plane] =
        [layout.row_stride, layout.plane_stride].map(|stride| stride.map_or(0, usize::from));
    if depth < 8 {
        (bytes, row, plane) = (widened(&bytes, depth), row * (8 / depth), plane * (8 / depth));
    }
    let strides = match layout.planes {
        1 => [channels * kind.bytes, row, kind.bytes],
        _ => [kind.bytes, row, plane],
    };
    let image = Strided { bytes: &bytes, kind, size, channels, strides }.to_image(Format::Tiff)?;
    Ok(Decoded {
        no_data: no_data.filter(|_| depth >= 8).map(|value| kind.converted(value)),
        ..image
    })
}

/// Gives each sample of 1, 2 or 4 bits a byte of its own, in which white is 255.
fn widened(packed: &[u8], depth: usize) -> Vec<u8> {
    let white: u8 = (1 << depth) - 1;
    let unpack = |&byte: &u8| {
        (0..8).step_by(depth).rev().map(move |shift| (byte >> shift & white) * (255 / white))
    };
    packed.iter().flat_map(unpack).collect()
}
