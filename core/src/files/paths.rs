//! Finds the folder of a path, and the target of a symbolic link.

use std::fs;
use std::path::{Path, PathBuf};

/// The most paths in a chain of symbolic links that are visited, so that a cycle of links ends.
const MOST_LINKS: usize = 40;

/// The folder that holds `path`, which for a bare name is the working folder.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that `path` leads to through any symbolic links. It need not exist.
pub fn link_target(path: &Path) -> PathBuf {
    let follow =
        |link: &PathBuf| fs::read_link(link).ok().map(|target| folder_of(link).join(target));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}
