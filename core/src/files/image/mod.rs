//! Reads images that any program saved. The samples come as they are stored, with no gamma or colour profile.
//!
//! These files come from strangers, so a size is checked against the limits before anything is allocated for it.

mod bare;
mod exr;
mod layer;
mod npy;
mod picture;
mod png;
mod samples;
mod tiff;

use std::fs::File;
use std::io::{BufReader, Seek};
use std::path::Path;

pub(super) use self::layer::read_pixels;
pub use self::layer::{decode_image, read_image};
use super::open::read_up_to;
use super::readers::reader::In;
use crate::error::{Error, Result};
use crate::plan::Layout;
use crate::recipe::image::checked_size;
use crate::recipe::{Bits, Format};

/// One decoded image.
#[derive(Clone, Debug)]
pub struct Decoded {
    /// The format that the file has, whatever its extension says.
    pub format: Format,
    /// The width and the height.
    pub size: [u32; 2],
    /// The type of a sample, and the channels: grey, grey and alpha, RGB or RGBA. Unsigned integers of up to 16
    /// bits stay integers, and all others become f32.
    pub layout: Layout,
    /// The texels, little-endian, in the order of the file's rows.
    pub bytes: Vec<u8>,
    /// Whether the file has unsigned integers, which run from black to white.
    is_unsigned: bool,
    /// The value with which the file marks a missing sample, as `bytes` would hold it.
    no_data: Option<f64>,
}

impl Decoded {
    /// Opens an image. Bare texels have no header, and are taken to have `bare_size`, or else to be a grey square.
    pub fn open(path: &Path, bare_size: Option<[u32; 2]>) -> Result<Self> {
        Self::read(path, bare_size).map_err(|error| error.in_file(path))
    }

    fn read(path: &Path, bare_size: Option<[u32; 2]>) -> Result<Self> {
        // Opening a pipe would wait for ever.
        if !std::fs::metadata(path).map_err(Error::reading)?.is_file() {
            return Err(Error::unreadable("this is no ordinary file"));
        }
        let file = File::open(path).map_err(Error::reading)?;
        Self::decode(path, BufReader::new(Box::new(file)), bare_size)
    }

    /// Decodes the contents of a file. Only the extension of its `path` is used.
    fn decode(path: &Path, mut file: In, bare_size: Option<[u32; 2]>) -> Result<Self> {
        let start = read_up_to(&mut file, 16)?;
        file.rewind()?;
        match format_of(path, &start)? {
            Format::Png => png::read(&mut file),
            Format::Exr => exr::read(&mut file),
            Format::Tiff => tiff::read(&mut file),
            Format::Npy => npy::read(&mut file),
            Format::Jpeg => picture::read(&mut file, Format::Jpeg, image::ImageFormat::Jpeg),
            Format::WebP => picture::read(&mut file, Format::WebP, image::ImageFormat::WebP),
            Format::Tga => picture::read(&mut file, Format::Tga, image::ImageFormat::Tga),
            format @ (Format::F32 | Format::R16 | Format::R8) => {
                bare::read(&mut file, format, bare_size)
            }
            format @ (Format::Ktx2 | Format::Dds | Format::Gif | Format::Svg | Format::Glb) => {
                Err(not_read(&format.name().to_uppercase()))
            }
        }
    }

    /// An image of zeros, if its size is within the limits.
    fn blank(format: Format, size: [u64; 2], layout: Layout) -> Result<Self> {
        let size = checked_size(size)?;
        let bytes = zeros(u64::from(size[0]) * u64::from(size[1]) * layout.texel_bytes() as u64)?;
        let is_unsigned = layout.bits.largest_integer().is_some();
        Ok(Self { format, size, layout, bytes, is_unsigned, no_data: None })
    }

    /// The texels with another number of channels. Grey fills red, green and blue, a missing alpha is opaque, and
    /// channels are dropped from the end.
    pub fn with_channels(self, channels: usize) -> Self {
        let (own, width) = (self.layout, self.layout.bits.bytes());
        if channels == own.channels {
            return self;
        }
        let opaque: &[u8] = match own.bits {
            Bits::U8 | Bits::U16 => &[u8::MAX; 2][..width],
            Bits::Half => &half::f16::ONE.to_le_bytes(),
            Bits::F32 => &1f32.to_le_bytes(),
        };
        let sources: [Option<usize>; 4] = match own.channels {
            1 => [Some(0), Some(0), Some(0), None],
            2 => [0, 0, 0, 1].map(Some),
            3 => [Some(0), Some(1), Some(2), None],
            _ => [0, 1, 2, 3].map(Some),
        };
        let mut bytes: Vec<u8> = Vec::with_capacity(self.bytes.len() / own.channels * channels);
        for texel in self.bytes.chunks(own.texel_bytes()) {
            for source in &sources[..channels] {
                bytes.extend(source.map_or(opaque, |channel| &texel[channel * width..][..width]));
            }
        }
        Self { layout: Layout { channels, ..own }, bytes, ..self }
    }
}

/// The format that a file's first bytes show, or else the one that its extension names.
fn format_of(path: &Path, start: &[u8]) -> Result<Format> {
    let by_signature = Format::of_signature(start);
    match (
        by_signature.or(start.starts_with(npy::SIGNATURE).then_some(Format::Npy)),
        Format::of_path(path),
    ) {
        // Bare texels can begin with any bytes, and three or four of them may match a signature by chance.
        (_, Ok(bare @ (Format::F32 | Format::R16 | Format::R8)))
            if !start.starts_with(super::readers::png::SIGNATURE) =>
        {
            Ok(bare)
        }
        (Some(format), _) => Ok(format),
        _ if start.is_empty() => Err(Error::unreadable("the file is empty")),
        _ => match start {
            [b'8', b'B', b'P', b'S', ..] => Err(not_read("Photoshop")),
            [b'B', b'M', ..] => Err(not_read("BMP")),
            [b'D', b'D', b'S', b' ', ..] => Ok(Format::Dds),
            _ if matches!(Format::of_path(path), Ok(Format::Tga)) => Ok(Format::Tga),
            _ => Err(Error::unreadable(format!("this is no image that noisebake knows; {ADVICE}"))),
        },
    }
}

const ADVICE: &str = "save it as PNG, EXR, TIFF, JPEG, WebP, TGA or .npy";

fn not_read(kind: &str) -> Error {
    Error::unreadable(format!("a {kind} file cannot be read as an image; {ADVICE}"))
}

/// The error for a valid file that uses a feature which the decoder lacks.
fn unsupported(feature: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "this kind of image cannot be read ({feature}); save it as plain grey or RGB"
    ))
}

/// The system hands out zeroed pages only as they are written, so a header that claims more than its file holds
/// costs no memory.
fn zeros(bytes: u64) -> Result<Vec<u8>> {
    let zeros = usize::try_from(bytes).ok().and_then(|bytes| bytemuck::try_zeroed_vec(bytes).ok());
    zeros.ok_or_else(|| Error::unreadable(format!("there is no memory for its {bytes} bytes")))
}
