//! Limits how much work one request may ask for, and cancels work that is stale or takes too long.

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::Duration;

use web_time::Instant;

use crate::bake::{Baker, Observer, View};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Input, Layout, Plan, Region};
use crate::platform::give_way;
use crate::recipe::{Bits, Recipe, Survey};
use crate::survey::RasterWork;

/// The time limit of every bake except a download.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// The highest cost of a texel, in look-ups of a 2D octave. A driver cannot be cancelled while it compiles a
/// shader, so this limit is what bounds the compile time.
const MOST_COST: u64 = 1 << 14;
/// The cost of filtering one sample, in look-ups of a 2D octave. `occlusion`, the slowest, reads 256 heights.
const FILTER_COST: u64 = 64;
/// The cost of one sample of rivers, and how many times as much as in an engine their ground costs.
const RIVERS_COST: u64 = 256;
const REFERENCE_COST: u64 = 16;

/// The most work that one request may ask for.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The total cost, in look-ups of a 2D octave.
    cost: u64,
    /// The samples of all rasters, which are in memory together at four bytes each.
    samples: u64,
}

impl Allowance {
    pub(super) const VIEW: Self = Self { cost: 1 << 35, samples: 1 << 28 };
    pub(super) const DOWNLOAD: Self = Self { cost: 1 << 40, samples: 1 << 29 };

    /// Returns an error if baking this many `texels` of `recipe` would cost too much. The count includes its
    /// rasters, and the whole window if `minmax` has to measure it first.
    pub(super) fn check(self, recipe: &Recipe, texels: u64) -> Result<()> {
        let (unmeasured, layout) =
            (Survey::unmeasured(recipe.graph()), Layout::new(recipe, Bits::F32));
        let cost = Plan::new(recipe, &unmeasured, Input::Grid, layout).cost();
        let whole: u64 = recipe.window().counts().into_iter().map(u64::from).product();
        let measured = if recipe.graph().has_minmax() { whole } else { 0 };
        let of_texels = cost.saturating_mul(texels + measured);

        let (mut highest, mut samples, mut of_filters) = (cost, 0, 0u64);
        for raster in RasterWork::all_of(recipe) {
            samples += raster.samples;
            if let Some(argument) = raster.argument_cost {
                highest = highest.max(argument);
                let of_sample = if raster.is_of_rivers {
                    REFERENCE_COST.saturating_mul(argument) + RIVERS_COST
                } else {
                    argument + FILTER_COST
                };
                of_filters = of_filters.saturating_add(of_sample.saturating_mul(raster.samples));
            }
        }
        let fits_memory = samples <= self.samples;
        if fits_memory && highest <= MOST_COST && of_texels.saturating_add(of_filters) <= self.cost
        {
            return Ok(());
        }
        let advice = if !fits_memory && of_filters == 0 {
            "use smaller images, or "
        } else if recipe.has_rivers() && (!fits_memory || of_filters > of_texels) {
            "lower the rivers' resolution or raster, or "
        } else if !fits_memory || of_filters > of_texels {
            "lower raster, use fewer filters, or "
        } else if measured > texels {
            "use contrast in place of minmax, or "
        } else {
            ""
        };
        Err(Error::unreadable(format!(
            "this is too much work for the preview; {advice}bake it on the command line"
        )))
    }
}

/// A cancellation token for one request. It cancels the work when nobody waits for the reply any more, or at
/// a deadline.
pub struct Cancellation {
    waiting: Weak<()>,
    deadline: Instant,
}

impl Cancellation {
    /// Returns a token and a handle for the waiting side to hold. Dropping the handle cancels the work.
    pub fn new() -> (Self, Arc<()>) {
        let waiting = Arc::new(());
        (Self { waiting: Arc::downgrade(&waiting), deadline: Instant::now() + TIME_LIMIT }, waiting)
    }

    /// Bakes a view with the recipe's own channels. It fails if the view is too much work, or is cancelled.
    pub(super) fn bake(
        &self,
        baker: &Baker,
        recipe: &Recipe,
        view: &View,
        bits: Bits,
    ) -> Result<Vec<u8>> {
        Allowance::VIEW.check(recipe, view.check(&Region::of(recipe))?)?;
        self.watch(|observer| view.bake(baker, recipe, Layout::new(recipe, bits), observer))
    }

    /// Like [`bake`](Self::bake), for several recipes with rows in the same order. Those that are outputs of
    /// one recipe share their work.
    pub(super) fn bake_all(
        &self,
        baker: &Baker,
        recipes: &[(&Recipe, Layout)],
        view: &View,
    ) -> Result<Vec<Vec<u8>>> {
        for (recipe, _) in recipes {
            Allowance::VIEW.check(recipe, view.check(&Region::of(recipe))?)?;
        }
        let mut images: Vec<Vec<u8>> = Vec::new();
        for group in recipes.chunk_by(|(a, _), (b, _)| a.is_output_beside(b)) {
            images.extend(
                self.watch(|observer| view.bake_together(baker, group[0], &group[1..], observer))?,
            );
        }
        Ok(images)
    }

    /// Runs work with an observer that cancels it once nobody waits, or at the deadline.
    pub(super) fn watch<T>(&self, work: impl FnOnce(&Observer<'_>) -> Result<T>) -> Result<T> {
        let observer = |_| {
            give_way();
            let goes_on = self.waiting.strong_count() > 0 && Instant::now() < self.deadline;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        work(&observer).map_err(|error| {
            // Blame the deadline. If the work was cancelled because nobody waits, nobody reads this error.
            let Error::Cancelled = error else { return error };
            let seconds = TIME_LIMIT.as_secs();
            Error::unreadable(format!(
                "this takes more than {seconds} s; zoom in, or bake it on the command line"
            ))
        })
    }

    /// Like [`bake`](Self::bake), but returns `f32` values and not bytes.
    pub(super) fn values(&self, baker: &Baker, recipe: &Recipe, view: &View) -> Result<Vec<f32>> {
        Ok(bytemuck::pod_collect_to_vec(&self.bake(baker, recipe, view, Bits::F32)?))
    }
}

/// Widens a recipe's 8-bit texels to four channels. Only a colour's fourth channel is an alpha.
pub(super) fn as_rgba(recipe: &Recipe, bytes: &[u8]) -> Vec<u8> {
    let has_alpha = recipe.mapping().gives_colors();
    let texels = bytes.chunks(recipe.channels()).map(|texel| match *texel {
        [red, green, blue, alpha] if has_alpha => [red, green, blue, alpha],
        [red, green, blue, ..] => [red, green, blue, u8::MAX],
        [red, green] => [red, green, 128, u8::MAX],
        _ => [texel[0], texel[0], texel[0], u8::MAX],
    });
    Vec::from_iter(texels).into_flattened()
}
