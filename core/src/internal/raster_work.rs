//! Estimates the work of making a recipe's rasters, without making them.

use crate::plan::Input;
use crate::recipe::{RasterSource, Recipe, Survey};
use crate::survey::bare_plan;

/// The work of making one raster.
pub struct RasterWork {
    /// The number of samples in the raster.
    pub samples: u64,
    /// The cost of the raster's arguments at each sample, as `Plan::cost` counts it. An image has none.
    pub argument_cost: Option<u64>,
    /// Whether the raster is a part of rivers, whose arguments go through the reference.
    pub is_of_rivers: bool,
}

impl RasterWork {
    /// The work of each raster that a bake of `recipe` needs.
    pub fn all_of(recipe: &Recipe) -> Vec<Self> {
        let (graph, unmeasured) = (&recipe.graph, Survey::unmeasured(&recipe.graph));
        let cost_of = |argument| {
            bare_plan(recipe, Input::Grid, graph.with_output(argument), &unmeasured).cost()
        };
        let work = |number: usize| Self {
            samples: graph.rasters[number].samples() as u64,
            argument_cost: (graph.rasters[number].source.arguments().into_iter().map(cost_of))
                .reduce(u64::saturating_add),
            is_of_rivers: matches!(graph.rasters[number].source, RasterSource::Rivers(..)),
        };
        graph.needed_rasters().into_iter().map(work).collect()
    }
}
