//! Bakes a recipe into the browser's downloads. The page places an order and gets a ticket, the browser
//! fetches the file with that ticket, and the page polls for the progress.

use std::io::{self, Cursor, Write};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use super::parcel::Parcel;
use super::wording::{error_text, warning_text};
use super::work::Allowance;
use super::zip::Zip;
use crate::bake::{Baker, Progress};
use crate::error::{Error, Result, require};
use crate::files::sidecar;
use crate::internals::*;
use crate::output::{Part, SaveOptions};
use crate::platform::{give_way, spool};
use crate::recipe::Warning;

/// The most texels in a download: 65536 x 65536.
const MOST_TEXELS: u64 = 1 << 32;

#[derive(Clone, Serialize)]
#[serde(tag = "stage", rename_all = "lowercase")]
pub(super) enum DownloadStage {
    Ordered,
    Baking { share: f64 },
    Done { warning: Option<String> },
    Failed { message: String },
    Cancelled,
}

/// One parcel that the page has ordered, and how far its bake has come.
pub struct Order {
    ticket: u64,
    parcel: Parcel,
    stage: Mutex<DownloadStage>,
}

/// The latest order. There is one download at a time, so a new order cancels the previous one.
#[derive(Default)]
pub(super) struct Downloads(Mutex<Option<Arc<Order>>>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Downloads {
    /// Checks that the parcel can be baked within the limits, orders it, and returns its ticket.
    pub(super) fn order(&self, parcel: Parcel) -> Result<u64> {
        let of_part =
            |Part { recipe, .. }: &Part| recipe.texels().saturating_mul(recipe.seed_count().into());
        let texels = parcel.parts().iter().map(of_part).fold(0, u64::saturating_add);
        let reason = "a download has at most 2^32 texels; bake this on the command line";
        for part in parcel.parts() {
            part.check()?;
            require(texels <= MOST_TEXELS, "size", reason)?;
            Allowance::DOWNLOAD.check(&part.recipe, texels)?;
        }
        let mut latest = lock(&self.0);
        let ticket = latest.as_ref().map_or(0, |order| order.ticket) + 1;
        let order = Arc::new(Order { ticket, parcel, stage: Mutex::new(DownloadStage::Ordered) });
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

    /// Bakes the parcel's file number `index` into `out`, and returns any warning about it.
    fn write(&self, baker: &Baker, index: usize, out: &mut dyn Write) -> Result<Option<String>> {
        let (part, count) = (&self.parcel.parts()[index], self.parcel.parts().len());
        let observer = |progress: Progress| {
            give_way();
            let share = (index as f64 + progress.share()) / count as f64;
            self.advance(DownloadStage::Baking { share })
        };
        let options = SaveOptions::default().format(part.format()?).progress(&observer);
        let warning = baker.write(&part.recipe, out, part.options(options))?.warning();
        let named = warning.map(|own| part.output().into_iter().fold(own, Warning::in_output));
        Ok(named.map(|warning| warning_text(&warning, &part.recipe)))
    }

    /// Like [`write`](Self::write), for all files and their sidecars in one archive.
    fn write_zip(&self, baker: &Baker, out: &mut dyn Write) -> Result<Option<String>> {
        let (mut zip, mut warning) = (Zip::new(out), None);
        for (index, part) in self.parcel.parts().iter().enumerate() {
            let (mut file, format) = (spool()?, part.format()?);
            warning = warning.or(self.write(baker, index, &mut file)?);
            zip.add(&part.path, file)?;
            if format.abilities().sidecar {
                let sheet =
                    baker.sheet(&part.recipe, format, part.options(SaveOptions::default()))?;
                zip.add(&sidecar::named_after(&part.path), Cursor::new(sidecar::text(&sheet)))?;
            }
        }
        zip.finish().map(|()| warning)
    }

    /// Bakes the parcel into `out`, and records the progress and the outcome for the page to poll.
    pub fn bake(&self, baker: &Baker, out: &mut dyn Write) -> Result<()> {
        let saved = match self.parcel {
            Parcel::File(_) => self.write(baker, 0, out),
            Parcel::Zip(_) => self.write_zip(baker, out),
        };
        _ = self.advance(match &saved {
            Ok(warning) => DownloadStage::Done { warning: warning.clone() },
            Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::BrokenPipe => {
                DownloadStage::Cancelled
            }
            Err(error) => DownloadStage::Failed { message: error_text(error) },
        });
        saved.map(drop)
    }
}
