//! Submits work band by band, and reads each band back while the next one runs.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

use super::adapters::lock;
use super::context::Gpu;
use super::slot::{Destination, Flight, Slot};
use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::plan::{Bands, Budget, Clamped, Region, Sink};

/// The number of bands in flight: one runs while the one before it is read back.
const IN_FLIGHT: usize = 2;
/// The time that a band should take. The shortest watchdog, Intel's on Linux, allows 640 ms.
const BAND_TIME: Duration = Duration::from_millis(50);
/// The cost of the first band in look-ups, before any speed is known. It takes a few milliseconds on
/// a weak GPU.
const FIRST_LOOKUPS: u64 = 1 << 23;

/// Kernels that fill one band at a time.
pub(crate) trait Work {
    /// The bytes that a row of `width` texels takes in the output.
    fn row_bytes(&self, width: u32) -> u64;

    /// The cost of a texel, in look-ups of a 2D octave.
    fn cost(&self) -> u64;

    /// The limits that buffers put on a band's size.
    fn budget(&self) -> Budget;

    /// Records the dispatches for one band.
    fn record(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    );

    /// The limits on the first band, which is small enough to be safe from the watchdog on any GPU.
    fn first_budget(&self) -> Budget {
        let most = self.budget();
        Budget { texels: most.texels.min(FIRST_LOOKUPS / self.cost()), ..most }
    }
}

impl Gpu {
    /// Runs `work` over `region`, and passes each band's bytes to `sink` in order. Without a sink, no texel is read
    /// back. Bands grow or shrink so that each takes about `BAND_TIME`. It returns how many texels were clamped.
    pub(crate) fn stream(
        &self,
        work: &mut dyn Work,
        region: &Region,
        stopwatch: Option<&Stopwatch>,
        mut sink: Option<&mut Sink<'_>>,
    ) -> Result<Clamped> {
        let most = work.budget();
        let row_bytes = work.row_bytes(region.len(0));
        let capacity = (most.texels / u64::from(region.len(0))).clamp(1, region.rows()) * row_bytes;
        let mut budget = work.first_budget();
        let mut bands = Bands::new(region);
        let mut flights: VecDeque<Flight> = VecDeque::new();
        let mut clamped = Clamped::default();
        let mut last_finish = Instant::now();
        loop {
            while flights.len() < IN_FLIGHT
                && let Some(band) = bands.next(budget)
            {
                flights.push_back(self.guarded(|| {
                    let spare =
                        lock(&self.spare_slots).pop().filter(|slot| slot.capacity() >= capacity);
                    let slot = spare.unwrap_or_else(|| Slot::new(self, capacity));
                    let bytes = sink.is_some().then(|| band.rows() * row_bytes);
                    Ok(slot.submit(self, bytes, stopwatch, |pass, destination| {
                        work.record(pass, &band, destination)
                    }))
                })?);
            }
            let Some(flight) = flights.pop_front() else { return Ok(clamped) };

            let waiting = Instant::now();
            clamped += self.guarded(|| flight.wait(self))?;
            // The band took at least as long as the wait, and at most the time since the
            // previous band finished.
            if waiting.elapsed() > 2 * BAND_TIME {
                budget.texels /= 2;
            } else if last_finish.elapsed() < BAND_TIME / 2 {
                budget.texels = (2 * budget.texels).clamp(1, most.texels.max(1));
            }
            last_finish = Instant::now();

            sink.iter_mut().try_for_each(|sink| flight.read(self, sink))?;
            let slot = self.guarded(|| Ok(flight.into_slot()))?;
            lock(&self.spare_slots).push(slot);
        }
    }
}
