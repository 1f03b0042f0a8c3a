//! What is shown or downloaded of a recipe: all of it or one table, and in which look.

use serde::Deserialize;

use crate::error::{Error, Result, quoted};
use crate::recipe::parse::places::Table;
use crate::recipe::settings::builder::overlay;
use crate::recipe::settings::given::Given;
use crate::recipe::{Map, Ramp, Recipe, RecipeBuilder, Settings};

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Look {
    /// With the recipe's own map and ramp.
    #[default]
    Baked,
    /// With neither.
    Heights,
    Shaded,
    Normals,
}

impl Look {
    pub(super) fn of(self, recipe: &Recipe) -> Result<Recipe> {
        let builder = recipe.to_builder();
        match self {
            Self::Baked => Ok(recipe.clone()),
            Self::Heights if !recipe.mapping.has_strength() && recipe.mapping.ramp().is_none() => {
                Ok(recipe.clone())
            }
            Self::Heights => builder.map(Map::Value).ramp(Ramp::default()).build(),
            Self::Shaded => builder.map(Map::Shade).build(),
            Self::Normals => builder.map(Map::Normal).build(),
        }
    }
}

impl Table {
    /// The page's name for it, which is also what `--set` takes before a key.
    pub(super) fn id(&self) -> String {
        match self {
            Self::Top => String::new(),
            Self::Channel(channel) => format!("channel.{channel}"),
            Self::Layer(name) => format!("layer.{name}"),
        }
    }
}

impl Given {
    /// The top, the channels and the layers.
    pub(super) fn tables(&self) -> impl Iterator<Item = (Table, &Settings)> {
        [(Table::Top, &self.top)].into_iter().chain(self.parts())
    }

    pub(super) fn table(&self, id: &str) -> Result<(Table, &Settings)> {
        let found = self.tables().find(|(table, _)| table.id() == id);
        found.ok_or_else(|| Error::unreadable(format!("the recipe has no table {}", quoted(id))))
    }

    /// The layers that reach what is baked.
    pub(super) fn used_layers(&self) -> Vec<&str> {
        let (mut used, mut unread): (Vec<&str>, Vec<&Settings>) = (Vec::new(), vec![&self.top]);
        unread.extend(self.channels.iter().flatten());
        while let Some(reader) = unread.pop() {
            for (name, layer) in &self.layers {
                if !used.contains(&name.as_str())
                    && reader.formulas().any(|formula| formula.mentions(name))
                {
                    used.push(name);
                    unread.push(layer);
                }
            }
        }
        used
    }
}

/// The recipe that bakes the values of the table with this `id`, or the whole for the top.
pub(super) fn alone(recipe: &Recipe, id: &str) -> Result<Recipe> {
    let recipe = recipe.with_nth_seed(0)?;
    let mut given = match recipe.given.table(id)? {
        (Table::Top, _) => return Ok(recipe),
        (Table::Channel(_), own) => {
            Given { top: overlay(recipe.given.top.clone(), own.clone()), ..recipe.given.clone() }
        }
        (Table::Layer(name), _) => {
            let mut given = Look::Heights.of(&recipe)?.given;
            let top = &mut given.top;
            (top.normalize, top.shape, top.invert, top.range) = (None, None, None, None);
            top.formula = Some(name.into());
            given
        }
    };
    // Its default depends on the map and the channels.
    (given.top.sampling, given.channels) = (Some(recipe.window.sampling), Default::default());
    RecipeBuilder::on_top_of(given).build()
}
