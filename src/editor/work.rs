//! Limits how much work one request may ask for, and cancels work that is stale or takes too long.

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::bake::{Baker, Observer, View};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Input, Layout, Plan, Region};
use crate::recipe::{Bits, Normalizations, Recipe};

/// The time limit of every bake except a download.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// The highest cost of a texel, in look-ups of a 2D octave. A driver cannot be cancelled while it compiles a
/// shader, so this limit is what bounds the compile time.
const MOST_COST: u64 = 1 << 14;

/// The highest total cost of a request, in look-ups of a 2D octave.
#[derive(Clone, Copy)]
pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) const VIEW: Self = Self(1 << 35);
    pub(super) const DOWNLOAD: Self = Self(1 << 40);

    /// Returns an error if baking this many `texels` of `recipe` would cost too much. The count includes the
    /// whole window if `minmax` has to measure it first.
    pub(super) fn check(self, recipe: &Recipe, texels: u64) -> Result<()> {
        let (unmeasured, layout) =
            (Normalizations::unmeasured(recipe.graph()), Layout::new(recipe, Bits::F32));
        let cost = Plan::new(recipe, &unmeasured, Input::Grid, layout).cost();
        let whole: u64 = recipe.window().counts().into_iter().map(u64::from).product();
        let measured = if recipe.graph().has_minmax() { whole } else { 0 };
        if cost <= MOST_COST && cost.saturating_mul(texels + measured) <= self.0 {
            return Ok(());
        }
        let advice = if measured > texels { "use contrast in place of minmax, or " } else { "" };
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
