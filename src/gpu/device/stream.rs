//! Sends work out in bands, and reads each back while the next one runs.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::adapters::lock;
use super::context::Gpu;
use super::slot::{Destination, Flight, Slot, Timing};
use crate::error::Result;
use crate::plan::{Bands, Budget, Region, Sink};

/// One band runs while the one before it is read.
const IN_FLIGHT: usize = 2;
/// The time that a band should take. The shortest watchdog, Intel's on Linux, allows 640 ms.
const BAND_TIME: Duration = Duration::from_millis(50);
/// Look-ups in the first band, before any speed is known: a few milliseconds on a weak GPU.
const FIRST_LOOKUPS: u64 = 1 << 23;

/// Kernels that fill one band at a time.
pub(crate) trait Work {
    /// The bytes of one texel of the output.
    fn texel_bytes(&self) -> u64;

    /// The cost of a texel, in look-ups of a 2D octave.
    fn cost(&self) -> u64;

    /// The largest band, if no buffer may be larger than `bytes`.
    fn budget(&self, bytes: u64) -> Budget;

    /// Records the dispatches for one band.
    fn record(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    );

    /// A band that is safe from the watchdog on any GPU.
    fn first_budget(&self, gpu: &Gpu) -> Budget {
        let most = self.budget(gpu.tuning.band_bytes());
        Budget { texels: most.texels.min(FIRST_LOOKUPS / self.cost()), ..most }
    }
}

/// Totals over the bands of a region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Totals {
    pub(crate) clamped: u64,
    /// The kernels' own time, where timestamps work.
    pub(crate) kernel: Option<Duration>,
}

impl Gpu {
    pub(crate) fn stream(
        &self,
        work: &mut dyn Work,
        region: &Region,
        timing: Timing,
        sink: &mut Sink<'_>,
    ) -> Result<Totals> {
        let most = work.budget(self.tuning.band_bytes());
        let capacity =
            most.texels.max(region.len(0).into()).min(region.texels()) * work.texel_bytes();
        let mut budget = work.first_budget(self);
        let mut bands = Bands::new(region);
        let mut flights: VecDeque<Flight> = VecDeque::new();
        let mut totals = Totals { clamped: 0, kernel: Some(Duration::ZERO) };
        let mut last_landing = Instant::now();
        loop {
            while flights.len() < IN_FLIGHT
                && let Some(band) = bands.next(budget)
            {
                flights.push_back(self.guarded(|| {
                    let spare =
                        lock(&self.spare_slots).pop().filter(|slot| slot.capacity() >= capacity);
                    let slot = spare.unwrap_or_else(|| Slot::new(self, capacity));
                    let bytes = band.texels() * work.texel_bytes();
                    Ok(slot.submit(self, bytes, timing, |pass, destination| {
                        work.record(pass, &band, destination)
                    }))
                })?);
            }
            let Some(flight) = flights.pop_front() else { return Ok(totals) };

            let waiting = Instant::now();
            let report = self.guarded(|| flight.wait(self))?;
            // The band took at least the wait, and at most the time since the one before it.
            if waiting.elapsed() > 2 * BAND_TIME {
                budget.texels /= 2;
            } else if last_landing.elapsed() < BAND_TIME / 2 {
                budget.texels = (2 * budget.texels).clamp(1, most.texels.max(1));
            }
            last_landing = Instant::now();
            totals.clamped += u64::from(report.clamped);
            totals.kernel = totals.kernel.zip(report.kernel).map(|(total, band)| total + band);

            flight.read(self, &mut *sink)?;
            let slot = self.guarded(|| Ok(flight.into_slot()))?;
            lock(&self.spare_slots).push(slot);
        }
    }
}
