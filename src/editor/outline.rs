//! What the page needs to know of a recipe: its shape, its tables, and the settings that apply to each.

use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::plan::Region;
use crate::recipe::graph::erosion::Erosion;
use crate::recipe::parse::places::Table;
use crate::recipe::settings::builder::overlay;
use crate::recipe::{Field, Key, Projection, Recipe, Rows, Scope, Settings};

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Result,
    Channel,
    Noise,
    Formula,
    Erosion,
}

impl Kind {
    fn of(table: &Table, own: &Settings) -> Self {
        match table {
            Table::Top => Self::Result,
            Table::Channel(_) => Self::Channel,
            Table::Layer(_) if own.formula.is_some() => Self::Formula,
            Table::Layer(_) if own.erode.is_some() => Self::Erosion,
            Table::Layer(_) => Self::Noise,
        }
    }

    /// A table's settings, with what it inherits and its defaults.
    fn completed(self, recipe: &Recipe, own: &Settings) -> Result<Settings> {
        let (window, mut settings) = (&recipe.window, own.clone());
        match self {
            Self::Result => return Ok(recipe.settings.clone()),
            Self::Channel => {
                settings = overlay(recipe.given.top.clone(), settings);
                return Field::resolve(&mut settings, window).map(|_| settings);
            }
            Self::Noise => drop(Field::resolve(&mut settings, window)?),
            Self::Erosion => drop(Erosion::resolve(&mut settings, window)?),
            Self::Formula => {}
        }
        // A layer's own seed comes from its name.
        Ok(Settings { seed: own.seed, ..settings })
    }

    /// Whether a key could change what such a table gives, or could be taken back from it.
    fn offers(self, key: &Key, recipe: &Recipe, completed: &Settings) -> bool {
        let (name, graph) = (key.name(), &recipe.graph);
        let is_level = key.scope == Scope::Result && name != "formula";
        let is_offered = match self {
            Self::Result | Self::Channel | Self::Noise if name == "erode" => false,
            Self::Result => match name {
                "seed" => completed.seeds.is_none(),
                "map" | "ramp" => recipe.given.channels.iter().all(Option::is_none),
                "tile" | "origin" => graph.sphere.is_none(),
                _ => !key.is_of_noise() || graph.reads_own_noise,
            },
            Self::Channel => {
                let reads_noise =
                    completed.formula.as_ref().is_none_or(|text| text.mentions("noise"));
                key.scope == Scope::Result || key.is_of_noise() && reads_noise
            }
            Self::Noise => key.is_of_noise() || is_level,
            Self::Formula => key.scope == Scope::Result,
            Self::Erosion => key.is_of_erosion || is_level,
        };
        is_offered && key.need.is_none_or(|need| (need.met)(completed))
    }
}

pub(super) fn outline(recipe: &Recipe) -> Result<Value> {
    let (window, whole, used) = (&recipe.window, Region::of(recipe), recipe.given.used_layers());
    let table = |(table, own): (Table, &Settings)| {
        let kind = Kind::of(&table, own);
        let completed = kind.completed(recipe, own)?;
        let keys = Key::all()
            .iter()
            .filter(|key| (key.is_set)(own) || kind.offers(key, recipe, &completed));
        let setting = |key: &Key| {
            let value = key.typed(own).or_else(|| key.typed(&completed));
            (key.name().to_owned(), json!({ "value": value, "isGiven": (key.is_set)(own) }))
        };
        Ok(json!({
            "id": table.id(),
            "kind": kind,
            "isUsed": if let Table::Layer(name) = &table { used.contains(&name.as_str()) } else { true },
            "settings": Value::Object(keys.map(setting).collect()),
        }))
    };
    let stack = |axis: usize| {
        let name = match (axis == window.time_axis(), window.projection) {
            (true, _) => "frame",
            (false, Some(_)) => "face",
            (false, None) => "slice",
        };
        json!({ "name": name, "first": whole.0[axis].start, "count": whole.len(axis) })
    };
    let is_whole_sphere = window.crop.is_none() && window.face.is_none();
    let span =
        |axis: usize| if window.crop.is_some() { whole.len(axis) } else { window.span(axis) };
    Ok(json!({
        "size": [whole.len(0), whole.len(1)],
        "span": [span(0), span(1)],
        "stacks": [stack(2), stack(3)],
        "fps": window.time.map(|time| time.fps),
        "channels": recipe.channels(),
        "isColour": recipe.mapping.ramp().is_some(),
        "isPacked": recipe.given.channels.iter().any(Option::is_some),
        "isVolume": window.size.depth().is_some(),
        "isUpsideDown": window.rows == Rows::Up,
        "globe": window.projection.filter(|_| is_whole_sphere).map(Projection::name),
        "tables": recipe.given.tables().map(table).collect::<Result<Vec<Value>>>()?,
        "warnings": Vec::from_iter(recipe.warnings().iter().map(|warning| warning.explain(recipe))),
    }))
}

/// An error, with the parts that let the page show it in place.
pub(super) fn mistake(error: &Error) -> Value {
    let message = error.to_string();
    match error {
        Error::Invalid { setting, reason, line, table, .. } => {
            let table = table.as_deref().unwrap_or_default().trim_matches(['[', ']']);
            json!({ "message": message, "line": line, "table": table, "key": setting, "reason": reason })
        }
        Error::Unreadable { line, .. } => json!({ "message": message, "line": line }),
        Error::Device(_) | Error::Io { .. } | Error::Cancelled => json!({ "message": message }),
    }
}
