//! Describes a recipe for the page: its size and axes, its parameters, its tables, and the settings that apply to each table.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::subject::lacks_heights;
use super::wording::warning_text;
use crate::error::Result;
use crate::internals::*;
use crate::plan::Region;
use crate::recipe::{
    Erosion, Field, Key, Landscape, Mapping, Parameter, Projection, Recipe, Rows, Scope, Settings,
    Table, overlay,
};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum TableKind {
    Result,
    Channel,
    Noise,
    Formula,
    Erosion,
    Rivers,
    Image,
    Output,
}

impl TableKind {
    fn of(table: &Table, own: &Settings) -> Self {
        match table {
            Table::Top => Self::Result,
            Table::Output(_) => Self::Output,
            Table::Channel(_) => Self::Channel,
            Table::Layer(_) if own.image.is_some() => Self::Image,
            Table::Layer(_) if own.formula.is_some() => Self::Formula,
            Table::Layer(_) if own.erode.is_some() => Self::Erosion,
            Table::Layer(_) if own.rivers.is_some() => Self::Rivers,
            Table::Layer(_) => Self::Noise,
        }
    }

    /// A table's `own` settings, completed with those that it inherits and with the defaults. For an
    /// output, `recipe` is that output's.
    fn completed(self, recipe: &Recipe, own: &Settings) -> Result<Settings> {
        let (window, mut settings) = (recipe.window(), own.clone());
        match self {
            Self::Result | Self::Output => {
                // Fill in `signed` for normals, because the page shows a switch that is not set as off.
                let signed =
                    recipe.settings().signed.or(recipe.mapping().gives_normals().then_some(true));
                return Ok(Settings { signed, format: own.format, ..recipe.settings().clone() });
            }
            Self::Channel => {
                settings = overlay(recipe.given().top.clone(), settings);
                return Field::resolve(&mut settings, window).map(|_| settings);
            }
            Self::Noise => drop(Field::resolve(&mut settings, window)?),
            Self::Erosion => drop(Erosion::resolve(&mut settings, window)?),
            Self::Rivers => drop(Landscape::resolve(&mut settings, window)?),
            Self::Image => {
                settings.image_channel.get_or_insert_default();
                settings.filter.get_or_insert_default();
            }
            Self::Formula => {}
        }
        // Show only a seed that was given. A layer without one derives its seed from its name.
        Ok(Settings { seed: own.seed, ..settings })
    }

    /// Whether `key` could change the output of a table of this kind, so that the page should offer it. The
    /// caller also shows every key that is set, so that it can be reset.
    fn offers(self, key: &Key, recipe: &Recipe, completed: &Settings) -> bool {
        let (name, graph) = (key.name(), recipe.graph());
        let is_level = key.scope() == Scope::Result && name != "formula";
        let is_offered = match self {
            Self::Image => key.is_of_images() || is_level,
            Self::Rivers => key.is_of_rivers() || is_level,
            _ if key.is_only_of_layers() => false,
            Self::Result | Self::Channel | Self::Noise if name == "erode" => false,
            Self::Result if key.scope() == Scope::OutputOnly => false,
            Self::Output if matches!(key.scope(), Scope::Recipe | Scope::Noise) => false,
            Self::Result | Self::Output => match name {
                "seed" => completed.seeds.is_none(),
                "map" | "ramp" => !lacks_heights(recipe),
                "normalize" | "shape" | "invert" => *recipe.mapping() != Mapping::Color,
                "raster" => has_filter(recipe),
                "tile" | "origin" => graph.sphere.is_none(),
                _ => !key.is_of_noise() || graph.reads_own_noise,
            },
            Self::Channel => {
                let reads_noise =
                    completed.formula.as_ref().is_none_or(|text| text.mentions("noise"));
                key.scope() == Scope::Result || key.is_of_noise() && reads_noise
            }
            Self::Noise => key.is_of_noise() || is_level,
            Self::Formula => key.scope() == Scope::Result,
            Self::Erosion => key.is_of_erosion() || is_level,
        };
        is_offered && key.need().is_none_or(|need| (need.met)(completed))
    }
}

/// Whether any formula, used or not, names a filter.
fn has_filter(recipe: &Recipe) -> bool {
    let mut formulas = recipe.given().tables().flat_map(|(_, own)| own.formulas());
    formulas.any(|text| ["blur", "distance", "occlusion"].iter().any(|name| text.mentions(name)))
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Outline {
    size: [u32; 2],
    /// The distance in texels between copies of the image, when the page repeats it.
    span: [u32; 2],
    stacks: [Stack; 2],
    fps: Option<u32>,
    is_volume: bool,
    /// Whether the result reads any raster, so that its shader needs textures.
    has_rasters: bool,
    /// The projection, if the recipe covers a whole sphere and so can be shown as a globe.
    globe: Option<Projection>,
    parameters: Vec<ParameterOutline>,
    tables: Vec<TableOutline>,
    warnings: Vec<String>,
}

/// The slices, faces or frames along the third or the fourth axis.
#[derive(Serialize)]
struct Stack {
    name: &'static str,
    first: u32,
    count: u32,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TableOutline {
    id: String,
    kind: TableKind,
    is_used: bool,
    /// What the result or an output bakes. For a layer, that would take a graph of its own to find out.
    texels: Option<Texels>,
    settings: BTreeMap<&'static str, Setting>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Setting {
    value: Option<String>,
    is_given: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Texels {
    channels: usize,
    is_colour: bool,
    lacks_heights: bool,
    is_upside_down: bool,
}

impl Texels {
    fn of(recipe: &Recipe) -> Self {
        Self {
            channels: recipe.channels(),
            is_colour: recipe.mapping().gives_colors(),
            lacks_heights: lacks_heights(recipe),
            is_upside_down: recipe.window().rows == Rows::Up,
        }
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum ParameterOutline {
    Number { name: String, value: String, min: Option<f64>, max: Option<f64> },
    Colour { name: String, value: String },
}

impl ParameterOutline {
    fn of((name, parameter): (&str, Parameter)) -> Self {
        let (name, value) = (name.to_owned(), parameter.to_string());
        match parameter {
            Parameter::Number { min, max, .. } => Self::Number { name, value, min, max },
            _ => Self::Colour { name, value },
        }
    }
}

impl Outline {
    pub(super) fn of(recipe: &Recipe) -> Result<Self> {
        let (window, whole, used) =
            (recipe.window(), Region::of(recipe), recipe.given().used_layers());
        let contents = |(table, own): (Table, &Settings)| {
            let kind = TableKind::of(&table, own);
            let output = recipe
                .resolved_outputs()
                .iter()
                .find(|output| matches!(&table, Table::Output(name) if *name == output.name));
            let recipe = output.map_or(recipe, |output| &output.recipe);
            let completed = kind.completed(recipe, own)?;
            let applies = |key: &&Key| key.is_set(own) || kind.offers(key, recipe, &completed);
            let setting = |key: &Key| {
                let value = key.typed(own).or_else(|| key.typed(&completed));
                (key.name(), Setting { value, is_given: key.is_set(own) })
            };
            Ok(TableOutline {
                id: table.id(),
                kind,
                is_used: !matches!(&table, Table::Layer(name) if !used.contains(&name.as_str())),
                texels: matches!(kind, TableKind::Result | TableKind::Output)
                    .then(|| Texels::of(recipe)),
                settings: Key::of_any_table().iter().filter(applies).map(setting).collect(),
            })
        };
        let stack = |axis: usize| {
            let name = match (axis == window.time_axis(), window.projection) {
                (true, _) => "frame",
                (false, Some(_)) => "face",
                (false, None) => "slice",
            };
            Stack { name, first: whole.0[axis].start, count: whole.len(axis) }
        };
        Ok(Self {
            size: [0, 1].map(|axis| whole.len(axis)),
            span: [0, 1].map(|axis| {
                if window.crop.is_some() { whole.len(axis) } else { window.span(axis) }
            }),
            stacks: [2, 3].map(stack),
            fps: window.time.map(|time| time.fps),
            has_rasters: !recipe.graph().rasters.is_empty(),
            is_volume: window.size.depth().is_some(),
            globe: window.projection.filter(|_| window.crop.is_none() && window.face.is_none()),
            parameters: recipe.parameters().map(ParameterOutline::of).collect(),
            tables: recipe.given().tables().map(contents).collect::<Result<_>>()?,
            warnings: recipe
                .warnings()
                .iter()
                .map(|warning| warning_text(warning, recipe))
                .collect(),
        })
    }
}
