//! Exports a recipe as a shader, alone or in a ZIP with its textures.

use std::io::Cursor;

use serde::Deserialize;

use super::work::{Allowance, Cancellation};
use super::zip::Zip;
use crate::error::Result;
use crate::export::{Language, ShaderExport};
use crate::recipe::Recipe;

/// What the page wants of a shader.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum ShaderForm {
    #[default]
    Code,
    /// The code and the textures, in the files that `noisebake shader` would write.
    Zip,
}

impl ShaderForm {
    pub(super) fn export(
        self,
        recipe: &Recipe,
        language: Language,
        name: &str,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        Allowance::VIEW.check(recipe, 0)?;
        let export = ShaderExport::new(language).name(name);
        let shader =
            cancellation.watch(|observer| export.export_with_textures(recipe, observer))?;
        let Self::Zip = self else { return Ok(shader.code) };
        let mut bytes: Vec<u8> = Vec::new();
        let mut zip = Zip::new(&mut bytes);
        zip.add(format!("{name}.{}", language.extension()).as_ref(), Cursor::new(shader.code))?;
        for texture in shader.textures {
            zip.add(format!("{}.exr", texture.name()).as_ref(), Cursor::new(texture.to_exr()?))?;
        }
        zip.finish().map(|()| bytes)
    }
}
