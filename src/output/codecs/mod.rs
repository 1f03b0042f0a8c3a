//! One module for each file format, behind one trait.

pub(crate) mod codec;
mod dds;
mod deflate;
mod exr;
mod gif;
mod ktx2;
mod picture;
mod png;
mod raw;
mod svg;
mod texture;
mod tiff;

use self::codec::Codec;
use super::format::Format;

impl Format {
    pub(crate) fn codec(self) -> &'static dyn Codec {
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
