//! Derives the recipe that the page shows or downloads: the whole recipe or one table of it, in a chosen
//! look.

use serde::Deserialize;

use crate::error::Result;
use crate::internals::*;
use crate::recipe::{Given, Map, Mapping, Ramp, Recipe, RecipeBuilder, Table, overlay};

/// The samples along the longer side of coarse valleys.
const COARSE_SIDE: u32 = 129;

/// How a recipe's values are presented.
#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Look {
    /// The recipe as it is baked, with its own map and ramp.
    #[default]
    Baked,
    /// The plain values, with no map and no ramp.
    Heights,
    Shaded,
    Normals,
}

impl Look {
    pub(super) fn of(self, recipe: &Recipe) -> Result<Recipe> {
        if self == Self::Baked {
            return Ok(recipe.clone());
        }
        let recipe = without_outputs(recipe)?;
        let (builder, mapping) = (recipe.to_builder(), recipe.mapping());
        match self {
            Self::Heights if mapping.has_strength() || mapping.ramp().is_some() => {
                builder.map(Map::Value).ramp(Ramp::default()).build()
            }
            // The page learns that a layer is a colour only from its picture, so it may ask for its relief.
            Self::Shaded if *mapping != Mapping::Color => builder.map(Map::Shade).build(),
            Self::Normals => builder.map(Map::Normal).build(),
            Self::Baked | Self::Heights | Self::Shaded => Ok(recipe),
        }
    }
}

/// Whether the result is a packed texture or a formula's colour, and so cannot be shaded or made into normals.
pub(super) fn lacks_heights(recipe: &Recipe) -> bool {
    recipe.given().channels.iter().any(Option::is_some) || *recipe.mapping() == Mapping::Color
}

/// The top of a recipe alone, which can then be changed in ways that would not suit its outputs.
pub(super) fn without_outputs(recipe: &Recipe) -> Result<Recipe> {
    if recipe.outputs().len() == 0 {
        return Ok(recipe.clone());
    }
    let (top, sampling) =
        (recipe.to_builder().only::<&str>(&[]).build()?, recipe.window().sampling);
    if top.window().sampling == sampling {
        Ok(top)
    } else {
        top.to_builder().sampling(sampling).build()
    }
}

/// The recipe that bakes only the layer, channel or output with this `id`. The top's id gives the whole
/// recipe. If there are several seeds, the first is used.
pub(super) fn alone(recipe: &Recipe, id: &str) -> Result<Recipe> {
    let recipe = recipe.with_nth_seed(0)?;
    let mut given = match recipe.given().table(id)? {
        (Table::Top, _) => return Ok(recipe),
        (Table::Output(name), _) => return recipe.output(&name),
        (Table::Channel(_), own) => {
            let given = without_outputs(&recipe)?.given().clone();
            Given { top: overlay(given.top.clone(), own.clone()), ..given }
        }
        (Table::Layer(name), _) => {
            let mut given = Look::Heights.of(&recipe)?.given().clone();
            let top = &mut given.top;
            (top.normalize, top.shape, top.invert, top.range) = (None, None, None, None);
            top.formula = Some(name.into());
            given
        }
    };
    // Pin `sampling`, because its default depends on the map and the channels, which change here.
    (given.top.sampling, given.channels) = (Some(recipe.window().sampling), Default::default());
    let alone = RecipeBuilder::on_top_of(given).build()?;
    // Give a mask the range 0 to 1, so that it is shown and stored from black to white.
    let is_bare_mask = alone.given().top.range.is_none() && alone.mask_warning().is_some();
    if is_bare_mask { alone.to_builder().range([0.0, 1.0]).build() } else { Ok(alone) }
}

/// The recipe with its rivers and filters on a coarse grid. It has the same large valleys, and takes a moment.
pub(super) fn with_coarse_valleys(recipe: &Recipe) -> Result<Recipe> {
    let mut given = recipe.given().clone();
    let coarse = |side: Option<u32>| Some(side.unwrap_or(COARSE_SIDE).min(COARSE_SIDE));
    for layer in given.layers.values_mut().filter(|layer| layer.rivers.is_some()) {
        layer.resolution = coarse(layer.resolution);
    }
    given.top.raster = coarse(given.top.raster);
    RecipeBuilder::on_top_of(given).build()
}
