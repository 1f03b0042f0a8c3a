//! The small file beside a bake whose format has no room for its recipe.

use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::destination::{self, is_same_file, link_target};
use super::stored::read_text;
use crate::error::{Result, require};
use crate::output::format::Format;
use crate::output::sheet::Sheet;

/// `height.r16` has `height.r16.toml`.
fn named_after(baked: &Path) -> PathBuf {
    baked.with_added_extension("toml")
}

/// Where a bake to this path writes its sidecar: beside the file itself, and not beside a link to it.
pub(super) fn path_for(baked: &Path) -> PathBuf {
    named_after(&link_target(baked))
}

/// Where the sidecar of an existing file is. Version 0.1 wrote it beside the link that it was given.
pub(super) fn find(baked: &Path) -> PathBuf {
    Some(named_after(baked)).filter(|path| is_sidecar(path)).unwrap_or_else(|| path_for(baked))
}

fn is_sidecar(path: &Path) -> bool {
    path.is_file()
        && read_text(path).is_ok_and(|text| format_in(&String::from_utf8_lossy(&text)).is_some())
}

/// The sidecars that a bake to this path in `format` makes untrue. It refuses a bake whose own
/// sidecar could not be written, or would replace another kind of file.
pub(super) fn outdated_by(baked: &Path, format: Format) -> Result<Vec<PathBuf>> {
    let (own, of_link) = (path_for(baked), named_after(baked));
    if format.abilities().sidecar {
        destination::check(&own)?;
        let reason = format!(
            "the recipe of this file goes into {}, and another file has that name; use another name",
            own.display()
        );
        require(!own.exists() || is_sidecar(&own), "output", reason)?;
    } else if !baked.exists() {
        return Ok(Vec::new());
    }
    let of_link = Some(of_link).filter(|path| !is_same_file(path, &own));
    let outdated = [link_target(&own)].into_iter().chain(of_link).filter(|path| is_sidecar(path));
    outdated.map(|path| destination::check(&path).map(|()| path)).collect()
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
    table.get_ref().get("version")?;
    table.get_ref().get("file")?.get_ref().get("format")?.get_ref().as_str()?.parse().ok()
}
