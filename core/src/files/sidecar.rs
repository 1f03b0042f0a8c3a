//! Sidecars: the small TOML files that hold the recipe of a baked file whose format has no room for it.

use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::open::read_text;
use super::paths::link_target;
use super::sheet::Sheet;
use crate::recipe::Format;

/// The path of a baked file with `.toml` added, such as `height.r16.toml`. Links are not followed.
pub fn named_after(baked: &Path) -> PathBuf {
    baked.with_added_extension("toml")
}

/// Where a bake to this path writes its sidecar: beside the file itself, and not beside a link to it.
pub fn path_for(baked: &Path) -> PathBuf {
    named_after(&link_target(baked))
}

/// The path of an existing file's sidecar. It looks beside a link first, because version 0.1 writes it there.
pub(super) fn find(baked: &Path) -> PathBuf {
    Some(named_after(baked)).filter(|path| is_sidecar(path)).unwrap_or_else(|| path_for(baked))
}

/// Whether this is a sidecar that noisebake wrote.
pub fn is_sidecar(path: &Path) -> bool {
    path.is_file()
        && read_text(path).is_ok_and(|text| format_in(&String::from_utf8_lossy(&text)).is_some())
}

/// The text of a sidecar: the recipe, and a `[file]` table with all that is needed to read raw texels.
pub fn text(sheet: &Sheet) -> String {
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
        if bits.largest_integer().is_some() { 'u' } else { 'f' },
        8 * bits.bytes()
    );
    text += &format!("byte-order = \"little\"\nrows = \"{}\"\n", sheet.recipe.window.rows);
    if bits.largest_integer().is_some() {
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
    table.get_ref().get("version")?;
    table.get_ref().get("file")?.get_ref().get("format")?.get_ref().as_str()?.parse().ok()
}
