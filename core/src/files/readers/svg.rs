//! Reads the recipe that is embedded in an SVG drawing.

use std::io::Read;

use super::reader::{In, Reader, ends_with};
use crate::error::{Error, Result};
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::limits;

/// The tag that opens the embedded recipe, in which `&` and `<` are escaped.
pub const RECIPE_OPENS: &str = "<metadata id=\"noisebake\">\n";
/// The tag that closes the embedded recipe.
pub const RECIPE_CLOSES: &str = "</metadata>";
/// The last bytes of the drawing.
pub const END: &str = "\"/>\n</svg>\n";

pub(super) struct SvgReader;

impl Reader for SvgReader {
    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        let mut start: Vec<u8> = Vec::new();
        file.take(limits::TEXT_BYTES as u64).read_to_end(&mut start)?;
        let start = String::from_utf8_lossy(&start);
        let recipe =
            start.split_once(RECIPE_OPENS).and_then(|(_, rest)| rest.split_once(RECIPE_CLOSES));
        Ok(recipe.map(|(recipe, _)| {
            recipe.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&").into()
        }))
    }

    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        ends_with(file, END.as_bytes())
    }

    fn read(&self, _: &mut In, _: &Sheet, _: &mut Sink<'_>) -> Result<()> {
        Err(Error::unreadable("an SVG is a drawing, with no texels to verify; bake a .npy"))
    }
}
