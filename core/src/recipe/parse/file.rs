//! Reads and writes recipes as TOML.

use std::fmt::Write;
use std::path::Path;

use toml::de::{DeTable, DeValue};

use super::hints;
use super::reader::{as_flag, read_recipe};
use super::spelling::Spelling;
use super::text::{decode, line_of};
use crate::error::{Error, Result};
use crate::recipe::builder::given::Given;
use crate::recipe::image::Digest;
use crate::recipe::{Key, Provenance, Recipe, RecipeBuilder, Settings, limits};

/// The format version that is written, and the newest that is read.
pub(super) const VERSION: u32 = 1;

/// Loads the file that a recipe names for a setting, and sets the setting from its contents.
pub(crate) type FileLoader<'a> = &'a dyn Fn(&Key, &str, &mut Settings) -> Result<()>;

impl Recipe {
    /// Reads a recipe, in UTF-8 or UTF-16. To change it first, use [`RecipeBuilder::from_toml`].
    pub fn from_toml(text: impl AsRef<[u8]>) -> Result<Self> {
        RecipeBuilder::from_toml(text)?.build()
    }

    /// Writes the recipe with its defaults filled in. It reads back as an equal recipe. Of an image, the text has the
    /// path and a digest, but not the samples.
    pub fn to_toml(&self) -> String {
        self.text_in(None)
    }

    /// Like [`to_toml`](Self::to_toml), for a text that is stored in `folder`, from which the paths of its images
    /// then start.
    pub fn to_toml_in(&self, folder: impl AsRef<Path>) -> String {
        self.text_in(folder.as_ref().canonicalize().ok().as_deref())
    }

    /// The recipe's text. `folder` must be absolute. Without it, the paths of images stay as they were given.
    fn text_in(&self, folder: Option<&Path>) -> String {
        self.given.write(&self.written_settings(), |text, own| {
            let image = own.image.as_ref().map(|image| image.seen_from(folder));
            write_settings(text, &Settings { image, ..own.clone() });
            if let Some(digest) = own.image.as_ref().and_then(|image| image.digest) {
                let _ = writeln!(text, "{} = {}", Digest::KEY, digest.write());
            }
        })
    }

    /// The recipe's text as a baked file stores it. A `[file.baked]` table adds what the settings do not
    /// show: which defaults were given explicitly, and the provenance.
    pub(crate) fn to_embedded(
        &self,
        Provenance { device, correction, folder }: &Provenance,
    ) -> String {
        let mut notes = String::new();
        let given = self.given_as_defaults();
        if !given.is_empty() {
            let _ = writeln!(notes, "given = {given:?}");
        }
        if let Some(device) = device {
            let _ = writeln!(
                notes,
                "device = {:?}",
                device.replace(|letter: char| !letter.is_ascii_graphic(), " ")
            );
        }
        if let Some(correction) = correction {
            let _ = writeln!(notes, "corrections = [\"{correction}\"]");
        }
        self.text_in(folder.as_deref())
            + if notes.is_empty() { "" } else { "\n[file.baked]\n" }
            + &notes
    }

    /// Reads what [`to_embedded`](Self::to_embedded) wrote.
    pub(crate) fn from_embedded(text: impl AsRef<[u8]>) -> Result<(Self, Provenance)> {
        let (builder, notes) = read(text.as_ref(), &no_files)?;
        let Notes { given, provenance } = notes.unwrap_or_default();
        Ok((builder.build()?.with_defaults_restored(&given), provenance))
    }
}

impl Given {
    /// Writes a recipe's text with `top` as its top-level settings, followed by these parameters, channels,
    /// layers and outputs.
    pub fn to_toml(&self, top: &Settings) -> String {
        self.write(top, write_settings)
    }

    fn write(&self, top: &Settings, write_table: impl Fn(&mut String, &Settings)) -> String {
        let mut text = format!("version = {VERSION}\n");
        write_settings(&mut text, top);
        if self.parameters.iter().len() > 0 {
            text += "\n[param]\n";
        }
        for (name, parameter) in self.parameters.iter() {
            let _ = writeln!(text, "{name} = {}", parameter.to_toml(name));
        }
        for (table, settings) in self.parts() {
            let _ = writeln!(text, "\n{table}");
            write_table(&mut text, settings);
        }
        text
    }
}

impl Key {
    /// This key's value in `settings`, as it would be typed after its flag.
    pub(crate) fn typed(&self, settings: &Settings) -> Option<String> {
        as_flag(DeValue::parse(&(self.write)(settings)?).ok()?.get_ref())
    }
}

/// The contents of a `[file.baked]` table.
#[derive(Default)]
struct Notes {
    /// The settings that were given although they equal their defaults.
    given: Vec<String>,
    provenance: Provenance,
}

impl Notes {
    fn of(file: &DeValue<'_>) -> Self {
        let note = |name: &str| {
            file.get("baked").and_then(|baked| as_flag(baked.get_ref().get(name)?.get_ref()))
        };
        let given = note("given").unwrap_or_default().split(',').map(str::to_owned).collect();
        let correction =
            note("corrections").and_then(|list| list.split(',').find_map(|name| name.parse().ok()));
        Self { given, provenance: Provenance { device: note("device"), correction, folder: None } }
    }
}

fn write_settings(text: &mut String, settings: &Settings) {
    for key in Key::of_any_table() {
        if let Some(value) = (key.write)(settings) {
            let _ = writeln!(text, "{} = {value}", key.name());
        }
    }
}

impl RecipeBuilder {
    /// A builder that starts from the text of a recipe, in UTF-8 or UTF-16. Later settings override the
    /// text's.
    pub fn from_toml(text: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_toml_with(text.as_ref(), None, &no_files)
    }

    pub(crate) fn from_toml_with(
        bytes: &[u8],
        file: Option<&Path>,
        load_file: FileLoader<'_>,
    ) -> Result<Self> {
        let (mut builder, notes) = read(bytes, load_file)?;
        builder.places.file = file.map(Path::to_owned);
        // A sidecar is read as its baked file would be, with its defaults restored. If it has been edited so
        // that it does not build on its own, it is read as a plain recipe.
        let restored = notes.and_then(|notes| {
            Some(builder.clone().build().ok()?.with_defaults_restored(&notes.given))
        });
        Ok(restored.map_or(builder, |recipe| recipe.to_builder()))
    }
}

/// The loader that opens no file. An image keeps its path, and the caller can supply its samples.
fn no_files(key: &Key, name: &str, settings: &mut Settings) -> Result<()> {
    if key.is_of_images() {
        return (key.read)(settings, name).map_err(Error::unreadable_with);
    }
    Err(Error::unreadable("a table's file is read only from a recipe file; list its entries"))
}

/// The settings of a recipe's text, and its notes if it has a `[file]` table.
fn read(bytes: &[u8], load_file: FileLoader<'_>) -> Result<(RecipeBuilder, Option<Notes>)> {
    let text = decode(bytes, limits::TEXT_BYTES)?;
    let table = DeTable::parse(&text).map_err(|error| syntax_error(&text, &error))?;
    let builder = read_recipe(&text, table.get_ref(), load_file)?;
    Ok((builder, table.get_ref().get("file").map(|file| Notes::of(file.get_ref()))))
}

/// Explains an error of TOML's parser, in a recipe's own terms where its cause is a usual one.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let number = line_of(text, error.span().map_or(0, |span| span.start));
    let line = text.lines().nth(number - 1).unwrap_or_default().trim_start();
    let (key, value) = line.split_once('=').unwrap_or_default();
    let is_open = |line: &str| line.starts_with("formula") && line.matches('"').count() == 1;
    let reason: String = if hints::bare_color(value.trim_start()).is_some() {
        "# starts a comment, so put a colour in quotes, as in \"#803020\"".into()
    } else if line.starts_with("[output.") && error.message().contains("duplicate") {
        "two outputs have this name; rename one".into()
    } else if value.contains('\\') && Key::named(key).is_some_and(Key::names_file) {
        hints::BACKSLASH_IN_PATH.into()
    } else if let Some(open) = text.lines().take(number).position(is_open) {
        let reason = "formula: it has no closing quote; between \"\"\" and \"\"\", it may have several lines";
        return Error::at_line(open + 1, reason);
    } else {
        format!("this is not a TOML recipe: {}", error.message().replace('\n', "; "))
    };
    Error::at_line(number, reason)
}
