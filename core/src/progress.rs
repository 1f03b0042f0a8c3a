//! Progress and cancellation.

use std::ops::ControlFlow;

use crate::error::{Error, Result};

/// The weight of one sample of `contrast` in the progress. A sample goes through the reference, and takes
/// about as long as this many texels.
const TEXELS_PER_SAMPLE: f64 = 100.0;

/// How far a bake has come. [`Normalize::MinMax`](crate::Normalize::MinMax) counts its texels twice, and a
/// raster's samples count as texels too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The number of texels baked so far.
    pub done: u64,
    /// The total number of texels to bake.
    pub total: u64,
    /// The samples that `contrast` has measured so far, and those that it needs in all.
    samples: [u64; 2],
}

impl Progress {
    /// How much of the work is done, from 0 to 1. Unlike `done`, it also moves while
    /// [`Normalize::Contrast`](crate::Normalize::Contrast) is measured, which comes before the first texel.
    pub fn share(&self) -> f64 {
        let [done, total] = [(self.done, self.samples[0]), (self.total, self.samples[1])]
            .map(|(texels, samples)| texels as f64 + TEXELS_PER_SAMPLE * samples as f64);
        done / total
    }
}

/// A callback that is called after each band and each batch of samples. It cancels the bake by returning
/// `Break`.
pub type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + 'a;

/// Counts texels for an observer.
pub struct Meter<'a> {
    progress: Progress,
    observer: Option<&'a Observer<'a>>,
}

impl<'a> Meter<'a> {
    /// Starts counting towards `total` texels.
    pub fn new(total: u64, observer: Option<&'a Observer<'a>>) -> Self {
        Self { progress: Progress { done: 0, total, samples: [0; 2] }, observer }
    }

    /// A meter without an observer, which therefore never cancels.
    pub fn silent() -> Self {
        Self::new(0, None)
    }

    /// Adds `texels` to the total, for extra work such as the first bake of `minmax`.
    pub fn expect(&mut self, texels: u64) {
        self.progress.total += texels;
    }

    /// Counts finished texels, and gives the observer a chance to cancel.
    pub fn advance(&mut self, texels: u64) -> Result<()> {
        self.progress.done += texels;
        self.poll()
    }

    pub(crate) fn expect_samples(&mut self, samples: u64) {
        self.progress.samples[1] += samples;
    }

    pub(crate) fn advance_samples(&mut self, samples: u64) -> Result<()> {
        self.progress.samples[0] += samples;
        self.poll()
    }

    /// Gives the observer a chance to cancel.
    pub fn poll(&self) -> Result<()> {
        // Observers divide by the total, which is zero where only levels are measured.
        let progress = Progress { total: self.progress.total.max(1), ..self.progress };
        let cancelled = self.observer.is_some_and(|observer| observer(progress).is_break());
        if cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}
