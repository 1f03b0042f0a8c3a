//! Bakes a recipe into the browser's downloads. The page places an order and gets a ticket, the browser
//! fetches the file with that ticket, and the page polls for the progress.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use super::subject::Look;
use super::wording::{error_text, warning_text};
use super::work::Allowance;
use crate::bake::{Baker, Progress};
use crate::error::{Error, Result, require};
use crate::files::Format;
use crate::internals::*;
use crate::output::{Part, SaveOptions};
use crate::recipe::{Bits, Recipe};

/// The most texels in a download: 65536 x 65536.
const MOST_TEXELS: u64 = 1 << 32;

/// The recipe that a download bakes: `recipe` in the given `look`. Heights get 16 bits if the format would
/// default to 8 and the recipe does not set `bits`.
pub(super) fn as_downloaded(recipe: &Recipe, look: Look, format: Format) -> Result<Recipe> {
    let recipe = look.of(recipe)?;
    let has_choice = matches!(format.abilities().bits, [Bits::U8, Bits::U16, ..]);
    if look == Look::Heights && has_choice && recipe.settings().bits.is_none() {
        return recipe.to_builder().bits(Bits::U16).build();
    }
    Ok(recipe)
}

#[derive(Clone, Serialize)]
#[serde(tag = "stage", rename_all = "lowercase")]
pub(super) enum DownloadStage {
    Ordered,
    Baking { share: f64 },
    Done { warning: Option<String> },
    Failed { message: String },
    Cancelled,
}

/// One file that the page has ordered, and how far its bake has come.
pub struct Order {
    ticket: u64,
    part: Part,
    format: Format,
    stage: Mutex<DownloadStage>,
}

/// The latest order. There is one download at a time, so a new order cancels the previous one.
#[derive(Default)]
pub(super) struct Downloads(Mutex<Option<Arc<Order>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Downloads {
    /// Checks that the file can be baked within the limits, orders it, and returns its ticket.
    pub(super) fn order(&self, part: Part, format: Format) -> Result<u64> {
        let recipe = &part.recipe;
        format.check(recipe)?;
        let texels = recipe.texels().saturating_mul(recipe.seed_count().into());
        let reason = "a download has at most 2^32 texels; bake this on the command line";
        require(texels <= MOST_TEXELS, "size", reason)?;
        Allowance::DOWNLOAD.check(recipe, texels)?;
        let mut latest = lock(&self.0);
        let ticket = latest.as_ref().map_or(0, |order| order.ticket) + 1;
        let order =
            Arc::new(Order { ticket, part, format, stage: Mutex::new(DownloadStage::Ordered) });
        latest.replace(order).iter().for_each(|earlier| earlier.cancel());
        Ok(ticket)
    }

    pub(super) fn find(&self, ticket: u64) -> Option<Arc<Order>> {
        lock(&self.0).clone().filter(|order| order.ticket == ticket)
    }
}

impl Order {
    /// Marks the order as baking. Returns false if it has already been claimed or cancelled.
    pub(super) fn claim(&self) -> bool {
        let mut stage = lock(&self.stage);
        let is_free = matches!(*stage, DownloadStage::Ordered);
        if is_free {
            *stage = DownloadStage::Baking { share: 0.0 };
        }
        is_free
    }

    pub(super) fn stage(&self) -> DownloadStage {
        lock(&self.stage).clone()
    }

    pub(super) fn cancel(&self) {
        _ = self.advance(DownloadStage::Cancelled);
    }

    /// Sets the stage to `next`. If the download has already ended, it keeps its stage and returns `Break`,
    /// which cancels the bake.
    fn advance(&self, next: DownloadStage) -> ControlFlow<()> {
        let mut stage = lock(&self.stage);
        match *stage {
            DownloadStage::Ordered | DownloadStage::Baking { .. } => *stage = next,
            DownloadStage::Done { .. }
            | DownloadStage::Failed { .. }
            | DownloadStage::Cancelled => {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }

    /// Bakes the file into `out`, and records the progress and the outcome for the page to poll.
    pub fn bake(&self, baker: &Baker, out: &mut dyn Write) -> Result<()> {
        let observer =
            |progress: Progress| self.advance(DownloadStage::Baking { share: progress.share() });
        let options = SaveOptions::default().format(self.format).progress(&observer);
        let saved = baker.write(&self.part.recipe, out, self.part.options(options));
        _ = self.advance(match &saved {
            Ok(saved) => DownloadStage::Done {
                warning: saved.warning().map(|warning| warning_text(&warning, &self.part.recipe)),
            },
            Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
                DownloadStage::Cancelled
            }
            Err(error) => DownloadStage::Failed { message: error_text(error) },
        });
        saved.map(drop)
    }
}
