//! Derives the recipe that the page shows or downloads: the whole recipe or one table of it, in a chosen
//! look.

use serde::Deserialize;

use crate::error::Result;
use crate::internals::*;
use crate::recipe::{Given, Map, Ramp, Recipe, RecipeBuilder, Table, overlay};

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
        let builder = recipe.to_builder();
        match self {
            Self::Baked => Ok(recipe.clone()),
            Self::Heights
                if !recipe.mapping().has_strength() && recipe.mapping().ramp().is_none() =>
            {
                Ok(recipe.clone())
            }
            Self::Heights => builder.map(Map::Value).ramp(Ramp::default()).build(),
            Self::Shaded => builder.map(Map::Shade).build(),
            Self::Normals => builder.map(Map::Normal).build(),
        }
    }
}

/// The recipe that bakes only the layer or channel with this `id`. The top's id gives the whole recipe. If
/// there are several seeds, the first is used.
pub(super) fn alone(recipe: &Recipe, id: &str) -> Result<Recipe> {
    let recipe = recipe.with_nth_seed(0)?;
    let mut given = match recipe.given().table(id)? {
        (Table::Top, _) => return Ok(recipe),
        (Table::Output(name), _) => return recipe.output(&name),
        (Table::Channel(_), own) => Given {
            top: overlay(recipe.given().top.clone(), own.clone()),
            ..recipe.given().clone()
        },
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
