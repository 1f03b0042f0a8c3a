//! The files that a recipe was read from, so that no output is written over them.

use std::path::{Path, PathBuf};

use crate::recipe::Recipe;

#[derive(Clone, Debug)]
pub struct InputFile {
    /// Absolute, so that it outlasts a change of the working folder.
    path: PathBuf,
    is_baked: bool,
}

impl InputFile {
    /// A recipe, a sidecar or a table.
    pub(crate) fn text(path: &Path) -> Self {
        Self { path: std::path::absolute(path).unwrap_or_else(|_| path.into()), is_baked: false }
    }

    /// A baked file, which a new bake of its recipe may replace.
    pub(crate) fn baked(path: &Path) -> Self {
        Self { is_baked: true, ..Self::text(path) }
    }
}

impl Recipe {
    /// The files that it was read from: a recipe or a baked file, a sidecar, and tables.
    pub fn input_files(&self) -> impl Iterator<Item = &Path> {
        self.given.inputs.iter().map(|input| input.path.as_path())
    }

    /// The input files that not even a bake may replace.
    pub(crate) fn irreplaceable_inputs(&self) -> impl Iterator<Item = &Path> {
        self.given.inputs.iter().filter(|input| !input.is_baked).map(|input| input.path.as_path())
    }
}
