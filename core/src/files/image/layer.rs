//! Reads the file of an image layer.

use std::io::{BufReader, Cursor};
use std::path::Path;
use std::sync::Arc;

use super::Decoded;
use crate::error::Result;
use crate::files::readers::reader::In;
use crate::files::sheet::Sheet;
use crate::files::stored::StoredFile;
use crate::recipe::image::{Pixels, Scale};
use crate::recipe::{Format, Image, Range, Rows, Size};

/// Decodes an image. `size` is that of bare texels. A file that noisebake baked has its own size, range and order of
/// rows in its recipe, and so gives back what was baked.
pub(crate) fn read_pixels(path: &Path, size: Option<Size>) -> Result<Pixels> {
    let baked = StoredFile::detect(path).ok().flatten().map(|file| file.sheet);
    let baked_size = baked.as_ref().map(|sheet| [sheet.width, sheet.height]);
    pixels_of(Decoded::read(path, size.map(sides).or(baked_size))?, baked)
}

/// Reads an image into memory at once, so that it no longer depends on its file. `size` is that of bare texels.
pub fn read_image(path: &Path, size: Option<Size>) -> Result<Image> {
    read_pixels(path, size).map(Image::of_pixels)
}

/// Like [`read_image`], for the `bytes` of a file of this `name`. It opens no file, and so reads no sidecar.
pub fn decode_image(name: &Path, bytes: &Arc<[u8]>, size: Option<Size>) -> Result<Image> {
    let file = || -> In { BufReader::new(Box::new(Cursor::new(Arc::clone(bytes)))) };
    let baked = Format::of_signature(bytes).and_then(|format| {
        let (recipe, provenance) = format.embedded(&mut file()).ok()?;
        Sheet::as_recorded(&recipe, format, provenance).ok()
    });
    pixels_of(Decoded::decode(name, file(), size.map(sides))?, baked).map(Image::of_pixels)
}

fn sides(size: Size) -> [u32; 2] {
    [size.width(), size.height()]
}

fn pixels_of(decoded: Decoded, baked: Option<Sheet>) -> Result<Pixels> {
    let Decoded { size, layout, bytes, is_unsigned, no_data, .. } = decoded;
    let (range, rows) = baked.map_or((Range::COLOUR, Rows::Down), |sheet| {
        (sheet.black_and_white(), sheet.recipe.window.rows)
    });
    let scale = if is_unsigned { Scale::Shades(range) } else { Scale::Values };
    Pixels::of_file(size, layout.bits, scale, rows, no_data, bytes)
}
