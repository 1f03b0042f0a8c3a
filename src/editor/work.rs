//! The limits on what one request may bake, and its cancellation.

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::bake::{Baker, Observer, View};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Input, Layout, Plan, Region};
use crate::recipe::{Bits, Normalizations, Recipe};

/// How long anything but a download may bake.
const LONGEST: Duration = Duration::from_secs(60);
/// The most look-ups a texel. A driver cannot be stopped while it compiles a shader, so this bounds that.
const MOST_COST: u64 = 1 << 14;

/// The most look-ups of a request.
#[derive(Clone, Copy)]
pub(super) struct Allowance(u64);

impl Allowance {
    pub(super) const VIEW: Self = Self(1 << 35);
    pub(super) const DOWNLOAD: Self = Self(1 << 40);

    /// Refuses to bake this many `texels` of a recipe, with those that `minmax` measures first.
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

/// Tells work whether anybody still waits for it.
pub struct Cancellation {
    waiting: Weak<()>,
    deadline: Instant,
}

impl Cancellation {
    /// It lasts until the second part is dropped.
    pub fn new() -> (Self, Arc<()>) {
        let waiting = Arc::new(());
        (Self { waiting: Arc::downgrade(&waiting), deadline: Instant::now() + LONGEST }, waiting)
    }

    /// Bakes a view with the recipe's own channels, unless it is too much work or nobody waits.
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

    /// Runs work with an observer that cancels it once nobody waits, or at the deadline.
    pub(super) fn watch<T>(&self, work: impl FnOnce(&Observer<'_>) -> Result<T>) -> Result<T> {
        let observer = |_| {
            let goes_on = self.waiting.strong_count() > 0 && Instant::now() < self.deadline;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        work(&observer).map_err(|error| {
            // Only the deadline cancels work that somebody still waits for.
            let Error::Cancelled = error else { return error };
            let seconds = LONGEST.as_secs();
            Error::unreadable(format!(
                "this takes more than {seconds} s; zoom in, or bake it on the command line"
            ))
        })
    }

    /// Like [`bake`](Self::bake), as numbers.
    pub(super) fn values(&self, baker: &Baker, recipe: &Recipe, view: &View) -> Result<Vec<f32>> {
        Ok(bytemuck::pod_collect_to_vec(&self.bake(baker, recipe, view, Bits::F32)?))
    }
}
