//! Times workloads on a device, and checks what was timed.

mod chart;
mod standings;
pub(crate) mod textbook;
mod workload;

use std::time::{Duration, Instant};

pub use standings::{SavedMeasurement, Standings};
use textbook::Textbook;
pub use workload::Workload;

use crate::bake::{Baker, DeviceInfo, Meter, zeroed};
use crate::error::{Result, require};
use crate::gpu::{GpuJob, Timing};
use crate::internals::*;
use crate::plan::{Input, Layout, Region, filling};
use crate::recipe::{Bits, Recipe, Size, named};
use crate::verify::{Comparison, Verifier};

/// About this many texels of a timed result are compared with the reference.
const CHECKED_TEXELS: usize = 1 << 16;
const MOST_RUNS: u32 = 1000;

named! {
    /// The code that was timed.
    Implementation {
        /// noisebake's own kernels.
        Noisebake = "noisebake",
        /// The baseline shader, with one texel per invocation and a permutation table of 512 entries.
        Textbook = "textbook",
    }
}

/// The speed of one workload on one device. Throughputs are in million texels a second.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The device that was timed.
    pub device: DeviceInfo,
    /// The workload that was baked.
    pub workload: Workload,
    /// The size of the bake, in texels.
    #[serde(serialize_with = "as_text")]
    pub size: Size,
    /// The recipe as TOML, unless it is a named workload.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipe: Option<String>,
    /// The code that was timed: noisebake's own, or the baseline shader.
    pub implementation: Implementation,
    /// The number of timed runs. They follow one warm-up run, which is not counted.
    pub runs: u32,
    /// The milliseconds taken to compile the shader and first use it, or `None` if the device is not an
    /// adapter. A driver's shader cache shortens this time.
    pub compile_ms: Option<f64>,
    /// The median throughput of the kernels alone, if GPU timestamp queries could measure it.
    pub kernel_throughput: Option<f64>,
    /// The median end-to-end throughput, from the recipe to f32 values in the caller's memory.
    pub throughput: f64,
    /// The throughput of the slowest run.
    pub slowest: f64,
    /// The throughput of the fastest run.
    pub fastest: f64,
    /// The check of the last run against the reference, on evenly spaced texels.
    pub comparison: Comparison,
}

fn as_text<S: serde::Serializer>(size: &Size, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(size)
}

/// A recipe to time, and the number of runs.
#[derive(Clone, Debug)]
pub struct Benchmark {
    workload: Workload,
    recipe: Recipe,
    runs: u32,
}

/// The runs of one implementation.
struct TimedRuns {
    implementation: Implementation,
    compile: Duration,
    totals: Vec<Duration>,
    kernels: Vec<Duration>,
    values: Vec<f32>,
}

impl Benchmark {
    /// A benchmark of a named workload at `size` (see [`Workload::recipe`]), with five timed runs.
    pub fn new(workload: Workload, size: Option<Size>) -> Result<Self> {
        Ok(Self { workload, recipe: workload.recipe(size)?, runs: 5 })
    }

    /// A benchmark of any recipe, with five timed runs. The recipe's values must fit in memory.
    pub fn of(recipe: &Recipe) -> Self {
        Self { workload: Workload::Given, recipe: recipe.clone(), runs: 5 }
    }

    /// Sets the number of timed runs.
    pub fn runs(self, runs: u32) -> Result<Self> {
        require(
            (1..=MOST_RUNS).contains(&runs),
            "runs",
            format!("{runs} is out of range; use 1 to {MOST_RUNS}"),
        )?;
        Ok(Self { runs, ..self })
    }

    /// Times noisebake on the baker's device. On an adapter it also times the textbook shader, if the
    /// workload has one.
    pub fn run(&self, baker: &Baker) -> Result<Vec<Measurement>> {
        let implementations = if baker.gpu().is_some() && self.workload.has_textbook() {
            Implementation::ALL
        } else {
            &[Implementation::Noisebake]
        };
        let mut all: Vec<TimedRuns> =
            implementations.iter().map(|&code| self.warm_up(baker, code)).collect::<Result<_>>()?;
        // The implementations take turns, so that a busy machine slows both alike.
        for _ in 0..self.runs {
            for series in &mut all {
                let start = Instant::now();
                series.kernels.extend(bake(
                    baker,
                    series.implementation,
                    &self.recipe,
                    &mut series.values,
                )?);
                series.totals.push(start.elapsed());
            }
        }
        all.into_iter().map(|series| self.measurement(baker, series)).collect()
    }

    fn warm_up(&self, baker: &Baker, implementation: Implementation) -> Result<TimedRuns> {
        let mut values = zeroed(self.recipe.texels() * self.recipe.channels() as u64)?;
        // Some drivers put off compiling until the first dispatch, so one texel is baked too.
        let corner = self.recipe.first_texel();
        // Levels are measured and cached before the clock starts, so that they do not count as compile time.
        baker.survey(&corner, &mut Meter::silent())?;
        let start = Instant::now();
        bake(baker, implementation, &corner, &mut values[..corner.channels()])?;
        let compile = start.elapsed();
        bake(baker, implementation, &self.recipe, &mut values)?;
        // The warm-up's values are overwritten, so that those checked afterwards must come from a timed run.
        values.fill(f32::NAN);
        Ok(TimedRuns { implementation, compile, totals: Vec::new(), kernels: Vec::new(), values })
    }

    fn measurement(&self, baker: &Baker, mut series: TimedRuns) -> Result<Measurement> {
        series.totals.sort();
        series.kernels.sort();
        let TimedRuns { totals, kernels, values, .. } = &series;
        let mut verifier = Verifier::new(&self.recipe);
        if series.implementation == Implementation::Textbook {
            let tolerance =
                verifier.tolerance() * Textbook::looseness(&self.recipe.graph().fields[0]);
            verifier = verifier.with_tolerance(tolerance)?;
        }
        let texels = self.recipe.texels() as usize;
        let throughput = |time: &Duration| texels as f64 / time.as_secs_f64().max(1e-9) / 1e6;
        Ok(Measurement {
            device: baker.device().clone(),
            workload: self.workload,
            size: self.recipe.size(),
            recipe: (self.workload == Workload::Given).then(|| self.recipe.to_toml()),
            implementation: series.implementation,
            runs: self.runs,
            compile_ms: baker.gpu().map(|_| 1e3 * series.compile.as_secs_f64()),
            kernel_throughput: kernels.get(kernels.len() / 2).map(throughput),
            throughput: throughput(&totals[totals.len() / 2]),
            slowest: throughput(&totals[totals.len() - 1]),
            fastest: throughput(&totals[0]),
            // An odd stride visits every column of a power-of-two width.
            comparison: verifier.check_every((texels / CHECKED_TEXELS) | 1, values)?,
        })
    }
}

/// Runs one whole bake, including its set-up. Returns the time spent in GPU kernels, if that is known.
fn bake(
    baker: &Baker,
    implementation: Implementation,
    recipe: &Recipe,
    values: &mut [f32],
) -> Result<Option<Duration>> {
    let Some(gpu) = baker.gpu() else { return baker.bake_into(recipe, values).map(|()| None) };
    let region = &Region::of(recipe);
    let totals = match implementation {
        Implementation::Textbook => {
            let textbook = &mut Textbook::new(gpu, &recipe.graph().fields[0])?;
            gpu.stream(
                textbook,
                region,
                Timing::Timed,
                &mut filling(bytemuck::cast_slice_mut(values)),
            )?
        }
        Implementation::Noisebake => {
            let plan = baker.plan(
                recipe,
                Input::Grid,
                Layout::new(recipe, Bits::F32),
                &mut Meter::silent(),
            )?;
            // Rows that have to be put together from strips are timed only as a whole.
            if region.len(0) > plan.widest() {
                return baker.bake_into(recipe, values).map(|()| None);
            }
            let sink = &mut filling(bytemuck::cast_slice_mut(values));
            gpu.stream(&mut GpuJob::new(gpu, &plan, &|| Ok(()))?, region, Timing::Timed, sink)?
        }
    };
    Ok(totals.kernel)
}
