//! Reads baked files back, with one module for each format. A module also defines the parts of the file
//! layout that it shares with the format's writer, which is in the `noisebake` crate.

pub mod dds;
pub mod exr;
pub mod gif;
pub mod glb;
pub mod ktx2;
pub mod picture;
pub mod png;
pub mod raw;
pub(crate) mod reader;
pub mod svg;
mod tiff;

use self::reader::Reader;
use crate::recipe::Format;

impl Format {
    pub(crate) fn reader(self) -> &'static dyn Reader {
        match self {
            Self::Png => &png::PngReader,
            Self::Exr => &exr::ExrReader,
            Self::Tiff => &tiff::TiffReader,
            Self::Ktx2 => &ktx2::Ktx2Reader,
            Self::Dds => &dds::DdsReader,
            Self::Npy | Self::F32 | Self::R16 | Self::R8 => &raw::RawReader,
            Self::Gif => &gif::GifReader,
            Self::Jpeg => &picture::JpegReader,
            Self::WebP => &picture::WebPReader,
            Self::Tga => &picture::TgaReader,
            Self::Svg => &svg::SvgReader,
            Self::Glb => &glb::GlbReader,
        }
    }
}
