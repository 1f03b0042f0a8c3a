//! Progress and cancellation.

use std::ops::ControlFlow;

use crate::error::{Error, Result};

/// How far a bake has come. [`Normalize::MinMax`](crate::Normalize::MinMax) counts its texels twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Texels so far.
    pub done: u64,
    /// Texels in all.
    pub total: u64,
}

/// Hears of each band, and can cancel the bake.
pub(crate) type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + 'a;

/// Counts texels for an observer.
pub(crate) struct Meter<'a> {
    progress: Progress,
    observer: Option<&'a Observer<'a>>,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(total: u64, observer: Option<&'a Observer<'a>>) -> Self {
        Self { progress: Progress { done: 0, total }, observer }
    }

    pub(crate) fn silent() -> Self {
        Self::new(0, None)
    }

    /// Adds a pass that was not foreseen.
    pub(super) fn expect(&mut self, texels: u64) {
        self.progress.total += texels;
    }

    pub(crate) fn advance(&mut self, texels: u64) -> Result<()> {
        self.progress.done += texels;
        let cancelled = self.observer.is_some_and(|observer| observer(self.progress).is_break());
        if cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
