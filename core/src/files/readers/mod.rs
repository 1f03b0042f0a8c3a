//! One module for each file format. Each reads a baked file back, and defines the parts of the layout
//! that its writer shares.

pub mod dds;
pub mod exr;
pub mod gif;
pub mod ktx2;
pub mod picture;
pub mod png;
pub mod raw;
pub(crate) mod reader;
pub mod svg;
mod tiff;

use self::reader::Reader;
use super::format::Format;

impl Format {
    pub(crate) fn reader(self) -> &'static dyn Reader {
        match self {
            Self::Png => &png::Png,
            Self::Exr => &exr::Exr,
            Self::Tiff => &tiff::Tiff,
            Self::Ktx2 => &ktx2::Ktx2,
            Self::Dds => &dds::Dds,
            Self::Npy | Self::F32 | Self::R16 | Self::R8 => &raw::Raw,
            Self::Gif => &gif::Gif,
            Self::Jpeg => &picture::Jpeg,
            Self::WebP => &picture::WebP,
            Self::Tga => &picture::Tga,
            Self::Svg => &svg::Svg,
        }
    }
}
