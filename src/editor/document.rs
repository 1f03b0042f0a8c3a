//! The recipe's text that the page starts from, and the reading of the texts that the page sends back.

use std::io::{BufReader, Cursor};
use std::path::Path;
use std::sync::Arc;

use super::images::Images;
use super::recipe_file::RecipeFile;
use super::rewrite::rewritten;
use crate::error::{Error, Result};
use crate::files::{Format, In};
use crate::internals::*;
use crate::output::BakedFile;
use crate::recipe::{
    Image, Key, Preset, Recipe, RecipeBuilder, Scope, Settings, Table, decode, limits,
};

/// The document that the page opens: a recipe's text, and the file that it is reloaded from and saved to, if
/// there is one.
#[derive(Debug)]
pub struct Document {
    pub(super) text: String,
    /// The default name of a download, without an extension.
    pub(super) name: String,
    pub(super) file: Option<RecipeFile>,
    pub(super) images: Images,
    /// The output that the page shows first, in place of the result.
    pub(super) output: Option<String>,
}

impl Document {
    fn of_text(text: String, name: String, file: Option<RecipeFile>) -> Self {
        let images = Images::beside(file.as_ref().map(|file| file.path.as_path()));
        Self { text, name, file, images, output: None }
    }

    /// A document of a recipe that has no file. Its text leaves out the settings that equal their defaults.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let empty = Self::of_text(String::new(), "noise".into(), None);
        Ok(Self { text: shortest_text(&empty.images.adopt(recipe)?), ..empty })
    }

    /// A document with a copy of a preset's text, including its comments.
    pub fn preset(preset: Preset) -> Self {
        Self::of_text(preset.text().into(), preset.to_string(), None)
    }

    /// Opens a recipe file or a baked file. A recipe file is watched for changes and saved to. A baked file
    /// only supplies its recipe, and is never written.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (recipe, file) = (RecipeBuilder::open(path)?, RecipeFile::new(path));
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let text = BakedFile::detect(path)?.is_none().then(|| file.read().text).flatten();
        Ok(match text {
            Some(text) => Self::of_text(text, name, Some(file)),
            None => Self { name, ..Self::new(&recipe.build()?)? },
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
        let after = with_outputs_of(&self.images.adopt(recipe)?, &before)?;
        let after = without_defaults(&after, &before.given().top);
        let text = self.rewritten(&self.text, [&before, &after])?;
        Ok(Self { text, ..self })
    }

    /// Builds a text from the page. This opens no file except those that the recipe's own file or the command line
    /// has named.
    pub(super) fn read(&self, text: &str) -> Result<Recipe> {
        self.build(self.parse(text)?)
    }

    /// Parses a text from the page, and leaves its images without samples.
    fn parse(&self, text: &str) -> Result<RecipeBuilder> {
        let load = |key: &Key, path: &str, settings: &mut Settings| {
            if !key.is_of_images() {
                return RecipeFile::table(self.file.as_ref(), key, path, settings);
            }
            settings.image = Some(Image::named(path));
            Ok(())
        };
        RecipeBuilder::from_toml_with(text.as_bytes(), None, &load)
    }

    /// Builds a recipe that comes from the page, with the current samples of its images.
    pub(super) fn build(&self, builder: RecipeBuilder) -> Result<Recipe> {
        let is_named = |path: &&str| self.file.as_ref().is_some_and(|file| file.names_image(path));
        let paths = builder.images().filter_map(|(_, image)| image.path());
        paths.filter(is_named).for_each(|path| self.images.allow(path));
        self.images.build(builder)
    }

    /// Edits `text`, which describes the first of `recipes`, so that it describes the second.
    pub(super) fn rewritten(&self, text: &str, recipes: [&Recipe; 2]) -> Result<String> {
        rewritten(&decode(text.as_bytes(), limits::TEXT_BYTES)?, recipes, &|text| self.read(text))
    }

    /// The recipe's text in the `bytes` of a recipe file or a baked file, or `None` if they are better tried as an
    /// image. The images that the recipe names need not be there yet, because they can be dropped next.
    pub(super) fn text_in(&self, name: &str, bytes: &Arc<[u8]>) -> Result<Option<String>> {
        if Format::of_path(name).is_ok_and(|format| format.abilities().sidecar) {
            return Ok(None);
        }
        if let Some(format) = Format::of_signature(bytes) {
            let file = || -> In { BufReader::new(Box::new(Cursor::new(Arc::clone(bytes)))) };
            let found = format.holds_recipe(&mut file()).then(|| format.embedded(&mut file()));
            return Ok(found.transpose()?.map(|(recipe, _)| shortest_text(&recipe)));
        }
        let text = decode(bytes, limits::TEXT_BYTES).ok();
        let Some(text) = text.filter(|_| Format::of_path(name).is_err()) else { return Ok(None) };
        let builder = self.parse(&text)?;
        if builder.images().next().is_none() {
            builder.build()?;
        }
        Ok(Some(text))
    }
}

/// The text of a recipe without the settings that equal their defaults.
fn shortest_text(recipe: &Recipe) -> String {
    let shortest = without_defaults(recipe, &Settings::default());
    shortest.given().to_toml(&shortest.given().top)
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
