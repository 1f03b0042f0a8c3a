//! The writers of the file formats: one module for each, behind the `Codec` trait.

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
        Format::Png => &png::PngWriter,
        Format::Exr => &exr::ExrWriter,
        Format::Tiff => &tiff::TiffWriter,
        Format::Ktx2 => &ktx2::Ktx2Writer,
        Format::Dds => &dds::DdsWriter,
        Format::Npy | Format::F32 | Format::R16 | Format::R8 => &raw::RawWriter,
        Format::Gif => &gif::GifWriter,
        Format::Jpeg => &picture::JpegWriter,
        Format::WebP => &picture::WebPWriter,
        Format::Tga => &picture::TgaWriter,
        Format::Svg => &svg::SvgWriter,
        // `Format` is non-exhaustive outside the core, so the compiler cannot find a missing writer. The
        // tests do, because they bake every format.
        other => return Err(failed(format_args!("there is no writer for .{other}"))),
    })
}
