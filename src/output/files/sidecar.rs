//! The small file beside a bake whose format has no room for its recipe.

use std::path::{Path, PathBuf};

use toml::de::DeTable;

use crate::output::format::Format;
use crate::output::sheet::Sheet;

/// `height.r16` has `height.r16.toml`.
pub(crate) fn path_for(baked: &Path) -> PathBuf {
    baked.with_added_extension("toml")
}

/// The recipe, and a `[file]` table with all that a reader of bare texels needs.
pub(crate) fn text(sheet: &Sheet) -> String {
    let counts = [
        ("width", Some(sheet.width)),
        ("height", Some(sheet.height)),
        ("depth", sheet.depth),
        ("faces", sheet.faces),
        ("frames", sheet.frames),
        ("channels", Some(sheet.layout.channels as u32)),
    ];
    let mut text = format!("{}\n[file]\nformat = \"{}\"\n", sheet.recipe_text(), sheet.format);
    text.extend(
        counts.into_iter().filter_map(|(name, count)| Some(format!("{name} = {}\n", count?))),
    );
    let bits = sheet.layout.bits;
    text += &format!(
        "type = \"{}{}\"\n",
        if bits.top().is_some() { 'u' } else { 'f' },
        8 * bits.bytes()
    );
    text += &format!("byte-order = \"little\"\nrows = \"{}\"\n", sheet.recipe.window.rows);
    if bits.top().is_some() {
        text += &format!(
            "range = [{:?}, {:?}]\n",
            sheet.recipe.range().low(),
            sheet.recipe.range().high()
        );
    }
    text
}

/// The format that a sidecar describes.
pub(crate) fn format_in(text: &str) -> Option<Format> {
    let table = DeTable::parse(text).ok()?;
    table.get_ref().get("file")?.get_ref().get("format")?.get_ref().as_str()?.parse().ok()
}
