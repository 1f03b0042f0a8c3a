//! Makes the timed runs of one implementation: whole bakes, and on an adapter the kernels alone.

use std::time::Duration;

use web_time::Instant;

use super::textbook::Textbook;
use super::{Implementation, Timer};
use crate::bake::{Baker, Meter, zeroed};
use crate::error::Result;
use crate::gpu::{Gpu, GpuJob, Stopwatch, Work};
use crate::internals::*;
use crate::plan::{Input, Layout, Plan, Region, filling};
use crate::recipe::{Bits, Recipe};

/// Timestamps are believed if the time that they give is within these factors of a run that reads nothing back. That
/// run also has the cost of submitting, so the lower factor is wide.
const PLAUSIBLE: [f64; 2] = [0.02, 2.0];

/// The times of one run.
#[derive(Clone, Copy)]
pub(super) struct Times {
    /// From the recipe to f32 values in memory.
    pub(super) whole: Duration,
    /// The kernels alone, on an adapter.
    pub(super) kernels: Option<Duration>,
}

pub(super) struct Runs<'a> {
    baker: &'a Baker,
    recipe: &'a Recipe,
    pub(super) implementation: Implementation,
    /// How the kernels alone are timed, if they can be.
    pub(super) timer: Option<Timer>,
    /// The values of the last run.
    pub(super) values: Vec<f32>,
}

/// The plan of a benchmark's bake.
pub(super) fn plan(baker: &Baker, recipe: &Recipe) -> Result<Plan> {
    baker.plan(recipe, Input::Grid, Layout::new(recipe, Bits::F32), &mut Meter::silent())
}

/// Whether a time that timestamps gave fits that of a run which reads nothing back.
fn is_plausible(stamped: Duration, unread: Duration) -> bool {
    let [least, most] = PLAUSIBLE.map(|factor| unread.mul_f64(factor));
    (least..=most).contains(&stamped)
}

impl<'a> Runs<'a> {
    pub(super) fn new(
        baker: &'a Baker,
        recipe: &'a Recipe,
        implementation: Implementation,
    ) -> Result<Self> {
        // Rows that have to be put together from strips are timed only as a whole.
        let is_streamed =
            baker.gpu().is_some() && Region::of(recipe).len(0) <= plan(baker, recipe)?.widest();
        let values = zeroed(recipe.texels() * recipe.channels() as u64)?;
        Ok(Self {
            baker,
            recipe,
            implementation,
            timer: is_streamed.then_some(Timer::Timestamps),
            values,
        })
    }

    /// Makes one run, and falls back on the other timer if the timestamps prove wrong. It returns the run's times.
    pub(super) fn choose_timer(&mut self) -> Result<Times> {
        let mut times = self.run()?;
        if let (Some(gpu), Some(Timer::Timestamps)) = (self.baker.gpu(), self.timer) {
            let unread = self.time_unread(gpu)?;
            if !times.kernels.is_some_and(|stamped| is_plausible(stamped, unread)) {
                (self.timer, times.kernels) = (Some(Timer::Submissions), Some(unread));
            }
        }
        Ok(times)
    }

    /// Makes one whole bake, including its set-up.
    pub(super) fn run(&mut self) -> Result<Times> {
        let (Some(gpu), Some(timer)) = (self.baker.gpu(), self.timer) else {
            let start = Instant::now();
            self.baker.bake_into(self.recipe, &mut self.values)?;
            return Ok(Times { whole: start.elapsed(), kernels: None });
        };
        let stopwatch = if timer == Timer::Timestamps { Stopwatch::new(gpu)? } else { None };
        let (start, mut values) = (Instant::now(), std::mem::take(&mut self.values));
        self.with_work(gpu, |work| {
            let sink = &mut filling(bytemuck::cast_slice_mut(&mut values));
            gpu.stream(work, &Region::of(self.recipe), stopwatch.as_ref(), Some(sink))
        })?;
        let whole = start.elapsed();
        self.values = values;
        let stamped = stopwatch.map(|stopwatch| stopwatch.read(gpu)).transpose()?.flatten();
        let kernels = match stamped.filter(|&stamped| stamped <= whole) {
            Some(stamped) => stamped,
            None => {
                self.timer = Some(Timer::Submissions);
                self.time_unread(gpu)?
            }
        };
        Ok(Times { whole, kernels: Some(kernels) })
    }

    /// The time from the first submission to the end of the last, if no texel is read back.
    fn time_unread(&self, gpu: &Gpu) -> Result<Duration> {
        self.with_work(gpu, |work| {
            let start = Instant::now();
            gpu.stream(work, &Region::of(self.recipe), None, None).map(|_| start.elapsed())
        })
    }

    fn with_work<T>(&self, gpu: &Gpu, task: impl FnOnce(&mut dyn Work) -> Result<T>) -> Result<T> {
        match self.implementation {
            Implementation::Textbook => {
                task(&mut Textbook::new(gpu, &self.recipe.graph().fields[0])?)
            }
            Implementation::Noisebake => {
                task(&mut GpuJob::new(gpu, &plan(self.baker, self.recipe)?, &|| Ok(()))?)
            }
        }
    }
}

#[test]
fn timestamps_far_from_the_clock_are_not_believed() {
    let believes = |micros| is_plausible(Duration::from_micros(micros), Duration::from_millis(10));
    assert!(believes(9_000) && believes(1_000) && !believes(3) && !believes(400_000));
}
