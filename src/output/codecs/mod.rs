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
use crate::error::{Result, failed};
use crate::files::Format;

pub(crate) fn codec_for(format: Format) -> Result<&'static dyn Codec> {
    Ok(match format {
        Format::Png => &png::Png,
        Format::Exr => &exr::Exr,
        Format::Tiff => &tiff::Tiff,
        Format::Ktx2 => &ktx2::Ktx2,
        Format::Dds => &dds::Dds,
        Format::Npy | Format::F32 | Format::R16 | Format::R8 => &raw::Raw,
        Format::Gif => &gif::Gif,
        Format::Jpeg => &picture::Jpeg,
        Format::WebP => &picture::WebP,
        Format::Tga => &picture::Tga,
        Format::Svg => &svg::Svg,
        // The enum belongs to the core. The tests bake every format, and so find one that is left out here.
        other => return Err(failed(format_args!("there is no writer for .{other}"))),
    })
}
