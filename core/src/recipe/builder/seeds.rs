//! Builds the recipe for each seed of a recipe that has several.

use crate::error::{Result, message, require, setting};
use crate::recipe::{Recipe, Seeds};

impl Recipe {
    /// One recipe for each of this recipe's [`seeds`](crate::RecipeBuilder::seeds), or just this recipe if it
    /// has no list of seeds.
    pub fn each_seed(&self) -> impl Iterator<Item = Result<Self>> {
        (0..self.seed_count()).map(|index| self.with_nth_seed(index))
    }

    pub(crate) fn seed_count(&self) -> u32 {
        self.settings.seeds.as_ref().map_or(1, Seeds::count)
    }

    pub(crate) fn with_nth_seed(&self, index: u32) -> Result<Self> {
        let seeded = |seeds: &Seeds| self.to_builder().seed(seeds.nth(index)).build();
        self.settings.seeds.as_ref().map_or_else(|| Ok(self.clone()), seeded)
    }

    /// Refuses a recipe that has a list of `seeds`.
    pub(crate) fn check_one_seed(&self) -> Result<()> {
        let reason = message!(
            "only files and contact sheets hold several; pick one with {}",
            setting("seed")
        );
        require(self.settings.seeds.is_none(), "seeds", reason)
    }
}
