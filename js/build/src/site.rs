//! Writes the preview's page as static files, with the engine in a worker as its back end.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// The files of `js/lib/` that the page's worker needs.
const LIBRARY: [&str; 7] = [
    "engine.js",
    "error.js",
    "host.js",
    "load.js",
    "wasm/engine.js",
    "wasm/engine-fused.wasm",
    "wasm/engine-unfused.wasm",
];

/// Refuses a folder in which the page would replace somebody's files.
pub(crate) fn check_folder(folder: &Path) -> Result<()> {
    let is_empty =
        fs::read_dir(folder).map_or(!folder.exists(), |mut entries| entries.next().is_none());
    let is_earlier_page = folder.join("lib/wasm/engine-fused.wasm").exists();
    ensure!(
        is_empty || is_earlier_page,
        "{} holds other files; name a new or an empty folder",
        folder.display()
    );
    Ok(())
}

pub(crate) fn write(checkout: &Path, folder: &Path) -> Result<()> {
    for file in LIBRARY {
        copy(&checkout.join("js/lib").join(file), &folder.join("lib").join(file))?;
    }
    copy(&checkout.join("web"), folder)?;
    fs::remove_file(folder.join("tsconfig.json"))?;
    Ok(fs::write(folder.join("backend.js"), "export * from \"./hosted/backend.js\";\n")?)
}

/// Copies a file, or a folder with all that is in it.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        let mut names = fs::read_dir(from)?.map(|entry| entry.map(|entry| entry.file_name()));
        return names
            .try_for_each(|name| name.map(|name| copy(&from.join(&name), &to.join(&name)))?);
    }
    let copied = to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::copy(from, to));
    copied.map(drop).with_context(|| format!("cannot write {}", to.display()))
}
