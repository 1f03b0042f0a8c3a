//! The limits on what one request may bake, and its cancellation.

use std::ops::ControlFlow;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::plan::{Input, Layout, Plan};
use crate::recipe::{Bits, Normalizations, Recipe};

/// How long anything but a download may bake.
const LONGEST: Duration = Duration::from_secs(60);
/// The most look-ups a texel. Neither measuring `contrast` nor compiling shaders can be cancelled, so
/// this bounds them.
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
            (Normalizations::unmeasured(&recipe.graph), Layout::new(recipe, Bits::F32));
        let cost = Plan::new(recipe, &unmeasured, Input::Grid, layout).cost();
        let whole: u64 = recipe.window.counts().into_iter().map(u64::from).product();
        let measured = if recipe.graph.has_minmax() { whole } else { 0 };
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
pub(super) struct Patience {
    waiting: Weak<()>,
    deadline: Instant,
}

impl Patience {
    /// It lasts until the second part is dropped.
    pub(super) fn new() -> (Self, Arc<()>) {
        let waiting = Arc::new(());
        (Self { waiting: Arc::downgrade(&waiting), deadline: Instant::now() + LONGEST }, waiting)
    }

    pub(super) fn check(&self) -> ControlFlow<()> {
        if self.waiting.strong_count() > 0 && Instant::now() < self.deadline {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// Only the deadline cancels work that somebody still waits for.
    pub(super) fn explain(error: Error) -> Error {
        let Error::Cancelled = error else { return error };
        Error::unreadable(format!(
            "this takes more than {} s; zoom in, or bake it on the command line",
            LONGEST.as_secs()
        ))
    }
}
