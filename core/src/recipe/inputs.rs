//! Tracks the files that a recipe was read from, so that no output overwrites them.

use std::path::{Path, PathBuf};

use crate::recipe::Recipe;

/// A file that a recipe was read from.
#[derive(Clone, Debug)]
pub struct InputFile {
    /// The path is absolute, so that it stays valid if the working folder changes.
    path: PathBuf,
    is_baked: bool,
}

impl InputFile {
    /// A text file: a recipe, a sidecar or a permutation table.
    pub(crate) fn text(path: &Path) -> Self {
        Self { path: std::path::absolute(path).unwrap_or_else(|_| path.into()), is_baked: false }
    }

    /// A baked file, which a new bake of its recipe may replace.
    pub(crate) fn baked(path: &Path) -> Self {
        Self { is_baked: true, ..Self::text(path) }
    }
}

impl Recipe {
    /// The files that this recipe was read from: a recipe file or a baked file, a sidecar, and any
    /// permutation tables and images.
    pub fn input_files(&self) -> impl Iterator<Item = &Path> {
        self.given.inputs.iter().map(|input| input.path.as_path()).chain(self.image_files())
    }

    /// The input files that must never be overwritten, which is all of them except a baked file.
    pub(crate) fn irreplaceable_inputs(&self) -> impl Iterator<Item = &Path> {
        let texts = self.given.inputs.iter().filter(|input| !input.is_baked);
        texts.map(|input| input.path.as_path()).chain(self.image_files())
    }

    fn image_files(&self) -> impl Iterator<Item = &Path> {
        self.images().filter_map(|(_, image)| image.file())
    }
}
