//! The recipe's text that the page starts from, and the reading of the texts that the page sends back.

use std::io::{BufReader, Cursor};
use std::path::Path;

use super::recipe_file::RecipeFile;
use super::rewrite::rewritten;
use crate::error::{Error, Result};
use crate::files::Format;
use crate::internals::*;
use crate::output::BakedFile;
use crate::recipe::{Key, Preset, Recipe, RecipeBuilder, Scope, Settings, Table, decode, limits};

/// The document that the page opens: a recipe's text, and the file that it is reloaded from and saved to, if
/// there is one.
#[derive(Debug)]
pub struct Document {
    pub(super) text: String,
    /// The default name of a download, without an extension.
    pub(super) name: String,
    pub(super) file: Option<RecipeFile>,
    /// The output that the page shows first, in place of the result.
    pub(super) output: Option<String>,
}

impl Document {
    /// A document of a recipe that has no file. Its text leaves out the settings that equal their defaults.
    pub fn new(recipe: &Recipe) -> Self {
        let shortest = without_defaults(recipe, &Settings::default());
        let given = shortest.given();
        Self { text: given.to_toml(&given.top), name: "noise".into(), file: None, output: None }
    }

    /// A document with a copy of a preset's text, including its comments.
    pub fn preset(preset: Preset) -> Self {
        Self { text: preset.text().into(), name: preset.to_string(), file: None, output: None }
    }

    /// Opens a recipe file or a baked file. A recipe file is watched for changes and saved to. A baked file
    /// only supplies its recipe, and is never written.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (recipe, file) = (RecipeBuilder::open(path)?, RecipeFile::new(path));
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let text = BakedFile::detect(path)?.is_none().then(|| file.read().text).flatten();
        Ok(match text {
            Some(text) => Self { text, name, file: Some(file), output: None },
            None => Self { name, ..Self::new(&recipe.build()?) },
        })
    }

    /// Makes the page start with the output of this name, in any letter case.
    pub fn showing(self, output: Option<&str>) -> Self {
        Self { output: output.map(|name| name.trim().to_owned()), ..self }
    }

    /// Edits the text so that it describes `recipe`, and keeps its comments and any outputs that `recipe`
    /// leaves out. No file is written.
    pub fn changed_to(self, recipe: &Recipe) -> Result<Self> {
        // The text may be a valid recipe only together with the flags. If so, compare with the defaults.
        let before = self.read(&self.text).or_else(|_| Recipe::builder().build())?;
        let after = without_defaults(&with_outputs_of(recipe, &before)?, &before.given().top);
        let text = self.rewritten(&self.text, [&before, &after])?;
        Ok(Self { text, ..self })
    }

    /// Parses a text from the page. This opens no file except the permutation files that the recipe's own
    /// file has named.
    pub(super) fn read(&self, text: &str) -> Result<Recipe> {
        let table = |key: &Key, name: &str, settings: &mut _| {
            RecipeFile::table(self.file.as_ref(), key, name, settings)
        };
        RecipeBuilder::from_toml_with(text.as_bytes(), None, &table)?.build()
    }

    /// Edits `text`, which describes the first of `recipes`, so that it describes the second.
    pub(super) fn rewritten(&self, text: &str, recipes: [&Recipe; 2]) -> Result<String> {
        rewritten(&decode(text.as_bytes(), limits::TEXT_BYTES)?, recipes, &|text| self.read(text))
    }

    /// The recipe's text in the `bytes` of a recipe file or a baked file.
    pub(super) fn text_in(&self, bytes: Vec<u8>) -> Result<String> {
        if let Some(format) = Format::of_signature(&bytes) {
            let found = format.embedded(&mut BufReader::new(Box::new(Cursor::new(bytes))));
            let unreadable = |error| {
                if let Error::Io { source, .. } = error { Error::reading(source) } else { error }
            };
            return found.map(|(recipe, _)| Self::new(&recipe).text).map_err(unreadable);
        }
        let text = decode(&bytes, limits::TEXT_BYTES).map_err(|_| {
            let beside = Format::those_that(|format| format.sidecar);
            Error::unreadable(format!(
                "it holds no recipe; for {beside}, open the .toml file beside it"
            ))
        })?;
        self.read(&text).map(|_| text)
    }
}

/// `recipe` with the outputs of `whole` that it lacks, as it does after `--only`.
fn with_outputs_of(recipe: &Recipe, whole: &Recipe) -> Result<Recipe> {
    if whole.outputs().all(|name| recipe.output(name).is_ok()) {
        return Ok(recipe.clone());
    }
    let mut given = recipe.given().clone();
    given.outputs = whole.given().outputs.clone();
    for (name, own) in recipe.given().outputs.iter() {
        given.replace(Table::Output(name.into()), Some(own.clone()));
    }
    // A top-level setting that served only the missing outputs was dropped with them.
    for key in Key::all().iter().filter(|key| key.scope() == Scope::Output && key.undo().is_none())
    {
        if let Some(value) = key.typed(&whole.given().top).filter(|_| !key.is_set(&given.top)) {
            key.read_checked(&mut given.top, &value).map_err(Error::unreadable_with)?;
        }
    }
    RecipeBuilder::on_top_of(given).build()
}

/// An equal recipe without the top-level settings that only repeat a default. Settings that are set in `kept`
/// stay.
fn without_defaults(recipe: &Recipe, kept: &Settings) -> Recipe {
    let keys = Key::all().iter().filter(|key| key.is_set(&recipe.given().top) && !key.is_set(kept));
    keys.fold(recipe.clone(), |shortest, key| {
        let mut shorter = shortest.given().clone();
        key.clear(&mut shorter.top);
        shorter.resolve().ok().filter(|same| same == recipe).unwrap_or(shortest)
    })
}
