//! The changes that the page's controls make to a recipe.

use serde::Deserialize;

use super::outline::TableKind;
use crate::error::{Error, Result};
use crate::internals::*;
use crate::recipe::{Given, Key, Recipe, RecipeBuilder, Settings, Table, check_name, drop_idle};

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
    Remove {
        table: String,
    },
}

impl Change {
    pub(super) fn apply(&self, recipe: &Recipe) -> Result<Recipe> {
        let (mut given, find) =
            (recipe.given().clone(), |key| Key::find(key).map_err(Error::unreadable_with));
        match self {
            Self::Set { table, key, value } => {
                let (table, key) = (given.table(table)?.0, find(key)?);
                // Parse the value on its own first, so that an error names just the key and not its whole
                // path.
                if table != Table::Top {
                    let read = key.read_checked(&mut Settings::default(), value);
                    read.map_err(|reason| table.blame(Error::invalid(key.name(), reason)))?;
                }
                return recipe.to_builder().set(&path(&table, key), value)?.build();
            }
            Self::Reset { table, key } => {
                let (table, before) = recipe.given().table(table)?;
                let mut after = before.clone();
                find(key)?.clear(&mut after);
                given.replace(table, Some(drop_idle(after, before, &Settings::default())));
            }
            Self::Parameter { name, value } => {
                return recipe.to_builder().set_parameter(name, value)?.build();
            }
            Self::Add { name, kind: TableKind::Output } => return with_output(recipe, name.trim()),
            Self::Add { name, kind } => {
                let name = name.trim().to_ascii_lowercase();
                check_name(&name).map_err(Error::unreadable)?;
                let text = |own: TableKind| (*kind == own).then(|| "noise".into());
                let layer = Settings {
                    formula: text(TableKind::Formula),
                    erode: text(TableKind::Erosion),
                    ..Settings::default()
                };
                if given.layers.insert(name.clone(), layer).is_some() {
                    return Err(Error::unreadable(format!("there is a layer {name} already")));
                }
            }
            Self::Remove { table } => {
                let table = given.table(table)?.0;
                check_unused(&given, &table)?;
                given.replace(table, None);
            }
        }
        RecipeBuilder::on_top_of(given).build()
    }
}

/// Adds an output. If a layer has the same name, the output starts as that layer.
fn with_output(recipe: &Recipe, name: &str) -> Result<Recipe> {
    let (builder, mut output) = (recipe.to_builder(), Recipe::builder());
    if builder.has_output(name) {
        return Err(Error::unreadable(format!("there is an output {name} already")));
    }
    if builder.has_layer(name) {
        output = output.formula(name);
    }
    builder.output(name, output).build()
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
