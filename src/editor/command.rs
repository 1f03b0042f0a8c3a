//! Finds the shortest `noisebake bake` command for a recipe, which the page offers for copying.

use super::document::Document;
use super::edit::path;
use super::images::Images;
use crate::internals::*;
use crate::recipe::{Key, Output, Preset, Recipe, RecipeBuilder, Settings, Table};

/// What a command bakes of a recipe.
#[derive(PartialEq, Eq)]
pub(super) enum Baked {
    Top,
    /// A mesh, which is made of the top and the outputs.
    Mesh,
    /// The output that `--only` names.
    Output(String),
    EveryOutput,
}

impl Baked {
    /// Whether `noisebake bake`, with the flags that are in `builder`, bakes this part of `recipe`.
    fn is_reached(&self, builder: RecipeBuilder, recipe: &Recipe) -> bool {
        let is_same =
            |a: &Recipe, b: &Recipe| a.settings() == b.settings() && a.graph() == b.graph();
        let has_outputs = |found: Recipe| {
            let is_found = |own: &Output| {
                found.resolved_outputs().iter().any(|other| {
                    (&other.name, other.format) == (&own.name, own.format)
                        && is_same(&other.recipe, &own.recipe)
                })
            };
            found.outputs().len() == recipe.outputs().len()
                && recipe.resolved_outputs().iter().all(is_found)
        };
        match self {
            Self::Top => (builder.clone().build().or_else(|_| builder.only::<&str>(&[]).build()))
                .is_ok_and(|found| is_same(&found, recipe)),
            Self::Mesh => {
                builder.build().is_ok_and(|found| is_same(&found, recipe) && has_outputs(found))
            }
            Self::Output(name) => builder.only(&[name]).build().is_ok_and(has_outputs),
            Self::EveryOutput => builder.every_output().build().is_ok_and(has_outputs),
        }
    }
}

/// The command with the fewest words that bakes `recipe`, quoted for a POSIX shell. It starts from the
/// `document`'s file, from a preset or from the defaults.
///
/// Returns `None` if no flags can express the recipe. For example, that happens when the text lists the entries of a new
/// permutation table, because the flag takes only a file's name.
pub(super) fn shortest(
    recipe: &Recipe,
    baked: &Baked,
    document: &Document,
    device_flags: &[String],
    output: &str,
) -> Option<String> {
    // A file name that begins with `-` would be read as a flag.
    let as_path = |name: &str| format!("{}{name}", if name.starts_with('-') { "./" } else { "" });
    let file = document.file.as_ref().map(|file| {
        let base = file.read().text.and_then(|text| document.read(&text).ok());
        (vec![as_path(&file.path.to_string_lossy())], base)
    });
    let presets = Preset::ALL.iter().map(|preset| {
        (
            vec!["--preset".into(), preset.to_string()],
            preset.builder().and_then(|base| base.build()).ok(),
        )
    });
    let bases =
        file.into_iter().chain([(Vec::new(), Recipe::builder().build().ok())]).chain(presets);
    let commands = bases.filter_map(|(start, base)| {
        Some([start, flags(&base?, recipe, baked, &document.images)?].concat())
    });
    let words = commands
        .min_by_key(Vec::len)?
        .into_iter()
        .chain(device_flags.iter().cloned())
        .chain(["-o".into(), as_path(output)]);
    Some(
        words.fold("noisebake bake".into(), |command, word| format!("{command} {}", quoted(&word))),
    )
}

/// The flags that turn `base` into a recipe that bakes the same as `recipe`, or `None` if no flags can.
fn flags(base: &Recipe, recipe: &Recipe, baked: &Baked, images: &Images) -> Option<Vec<String>> {
    let (mut words, mut builder, used) =
        (Vec::<String>::new(), base.to_builder(), recipe.given().used_layers());
    for (table, own) in recipe.given().tables() {
        let is_idle = match &table {
            Table::Layer(name) => !used.contains(&name.as_str()),
            Table::Output(_) => *baked == Baked::Top,
            Table::Top | Table::Channel(_) => false,
        };
        if is_idle {
            continue;
        }
        let below = base.given().table(&table.id()).ok().map(|(_, below)| below);
        let is_new_and_empty =
            below.is_none() && Key::of_any_table().iter().all(|key| !key.is_set(own));
        for key in Key::of_any_table() {
            let value = match (key.typed(own), below.and_then(|below| key.typed(below))) {
                (Some(value), before) if before.as_ref() != Some(&value) => value,
                (None, Some(_)) if table == Table::Top && key.undo().is_some() => {
                    key.undo()?.into()
                }
                (None, None) if is_new_and_empty && key.name() == "invert" => "false".into(),
                _ => continue,
            };
            if !key.names_file() {
                builder = builder.set(&path(&table, key), &value).ok()?;
                words.extend(spelled(&table, key, value));
            } else if key.is_of_images() {
                // A flag's path starts from the working folder.
                words.extend(spelled(&table, key, images.place_of(&value).to_str()?.into()));
                let supply = |_: &Key, settings: &mut Settings| {
                    settings.image.clone_from(&own.image);
                    Ok(())
                };
                builder = builder.with_override(&path(&table, key), supply).ok()?;
            } else {
                return None;
            }
        }
    }
    for (name, parameter) in
        recipe.parameters().filter(|&own| base.parameters().all(|below| below != own))
    {
        builder = builder.set_parameter(name, &parameter.to_string()).ok()?;
        words.extend(["--set".into(), format!("{name}={parameter}")]);
    }
    if let Baked::Output(name) = baked {
        words.extend(["--only".into(), name.clone()]);
    }
    baked.is_reached(builder, recipe).then_some(words)
}

/// The command-line words that set `key` to `value` in `table`.
fn spelled(table: &Table, key: &Key, value: String) -> Vec<String> {
    let name = key.name();
    match table {
        Table::Top if key.placeholder().is_none() && value == "true" => vec![format!("--{name}")],
        Table::Top if key.placeholder().is_none() => vec![format!("--{name}={value}")],
        Table::Top => vec![format!("--{name}"), value],
        // A layer's name needs no `layer.` prefix, unless it is a single letter, which could name a channel.
        Table::Layer(layer) if layer.len() > 1 => {
            vec!["--set".into(), format!("{layer}.{name}={value}")]
        }
        Table::Layer(_) | Table::Channel(_) | Table::Output(_) => {
            vec!["--set".into(), format!("{}={value}", path(table, key))]
        }
    }
}

fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.,:=/+".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
