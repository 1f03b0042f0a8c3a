//! The changes that the page's controls make to a recipe.

use serde::Deserialize;

use super::images::file_name;
use super::outline::TableKind;
use crate::error::{Error, Result};
use crate::internals::*;
use crate::recipe::{
    Given, Image, Key, Recipe, RecipeBuilder, Scope, Settings, Table, check_name, drop_idle,
};

/// One change that the page asks for. Each `table` is a table's id, such as `layer.peaks`, which is empty for
/// the top of the recipe.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub(super) enum Change {
    /// Sets a value as a flag would, so any setting that the value supersedes is dropped.
    Set {
        table: String,
        key: String,
        value: String,
    },
    Reset {
        table: String,
        key: String,
    },
    Parameter {
        name: String,
        value: String,
    },
    Add {
        name: String,
        kind: TableKind,
    },
    /// Adds a layer that reads `file`. If `name` is empty, the layer is named after the file.
    Import {
        name: String,
        file: String,
    },
    Remove {
        table: String,
    },
}

impl Change {
    /// The settings after this change. An image that it names has no samples yet.
    pub(super) fn apply(&self, recipe: &Recipe) -> Result<RecipeBuilder> {
        let (mut given, find) =
            (recipe.given().clone(), |key| Key::find(key).map_err(Error::unreadable_with));
        match self {
            Self::Set { table, key, value } => {
                let ((table, own), key) = (recipe.given().table(table)?, find(key)?);
                let mut own = own.clone();
                // Parse the value on its own first, so that an error names just the key and not its whole
                // path.
                if table != Table::Top {
                    let read = key.read_checked(&mut own, value);
                    read.map_err(|reason| table.blame(Error::invalid(key.name(), reason)))?;
                }
                if key.scope() != Scope::Image || table == Table::Top {
                    return recipe.to_builder().set(&path(&table, key), value);
                }
                // An override would be applied only after the images have been supplied.
                given.replace(table, Some(own));
            }
            Self::Reset { table, key } => {
                let (table, before) = recipe.given().table(table)?;
                let mut after = before.clone();
                find(key)?.clear(&mut after);
                given.replace(table, Some(drop_idle(after, before, &Settings::default())));
            }
            Self::Parameter { name, value } => {
                return recipe.to_builder().set_parameter(name, value);
            }
            Self::Add { name, kind: TableKind::Output } => return with_output(recipe, name.trim()),
            Self::Add { name, kind } => {
                let text = |own: TableKind| (*kind == own).then(|| "noise".into());
                let layer = Settings {
                    formula: text(TableKind::Formula),
                    erode: text(TableKind::Erosion),
                    rivers: text(TableKind::Rivers),
                    ..Settings::default()
                };
                add_layer(&mut given, name, layer)?;
            }
            Self::Import { name, file } => {
                let name =
                    if name.trim().is_empty() { &layer_name_for(file, recipe) } else { name };
                let layer = Settings { image: Some(Image::named(file)), ..Settings::default() };
                add_layer(&mut given, name, layer)?;
            }
            Self::Remove { table } => {
                let table = given.table(table)?.0;
                check_unused(&given, &table)?;
                given.replace(table, None);
            }
        }
        Ok(RecipeBuilder::on_top_of(given))
    }
}

fn add_layer(given: &mut Given, name: &str, layer: Settings) -> Result<()> {
    let name = name.trim().to_ascii_lowercase();
    check_name(&name).map_err(Error::unreadable)?;
    match given.layers.insert(name.clone(), layer) {
        Some(_) => Err(Error::unreadable(format!("there is a layer {name} already"))),
        None => Ok(()),
    }
}

/// A free name for the layer of an image file. For `Old Coast.png`, that is `old_coast`, or else `old_coast_2`.
fn layer_name_for(file: &str, recipe: &Recipe) -> String {
    const LONGEST: usize = 32;
    let file = file_name(file).to_ascii_lowercase();
    let stem = file.rsplit_once('.').map_or(&*file, |(stem, _)| stem);
    let words = stem.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("_");
    if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
        stem.insert_str(0, "image");
    }
    stem.truncate(LONGEST);
    let is_free = |name: &String| {
        check_name(name).is_ok()
            && !recipe.given().layers.contains_key(name)
            && recipe.parameters().all(|(own, _)| own != name)
    };
    let numbered = (2..).map(|number: u32| format!("{stem}_{number}"));
    std::iter::once(stem.clone()).chain(numbered).find(is_free).unwrap_or_default()
}

/// Adds an output. If a layer has the same name, the output starts as that layer.
fn with_output(recipe: &Recipe, name: &str) -> Result<RecipeBuilder> {
    let (builder, mut output) = (recipe.to_builder(), Recipe::builder());
    if builder.has_output(name) {
        return Err(Error::unreadable(format!("there is an output {name} already")));
    }
    if builder.has_layer(name) {
        output = output.formula(name);
    }
    Ok(builder.output(name, output))
}

/// The name of a key in a table, as [`RecipeBuilder::set`] takes it.
pub(super) fn path(table: &Table, key: &Key) -> String {
    if *table == Table::Top { key.name().into() } else { format!("{}.{}", table.id(), key.name()) }
}

/// Refuses to remove a layer that a formula still uses.
fn check_unused(given: &Given, table: &Table) -> Result<()> {
    let Table::Layer(name) = table else { return Ok(()) };
    let readers = given.tables().filter(|(_, own)| own.formulas().any(|text| text.mentions(name)));
    let readers = Vec::from_iter(readers.map(|(reader, _)| match reader {
        Table::Top => "the result".into(),
        Table::Channel(channel) => format!("channel {channel}"),
        Table::Layer(name) => name,
        Table::Output(name) => format!("the output {name}"),
    }));
    if readers.is_empty() {
        return Ok(());
    }
    Err(Error::unreadable(format!(
        "{name} is used by {}; take it out there first",
        readers.join(" and ")
    )))
}
