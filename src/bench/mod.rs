//! Times workloads on a device, and checks what was timed.

mod chart;
mod runs;
mod standings;
pub(crate) mod textbook;
mod workload;

use std::time::Duration;

use web_time::Instant;

use runs::{Runs, Times};
pub use standings::{SavedMeasurement, Standings};
use textbook::Textbook;
use workload::USUAL_SIDE;
pub use workload::Workload;

use crate::bake::{Baker, DeviceInfo, Meter};
use crate::error::{Result, require};
use crate::gpu::{Census, Gpu};
use crate::internals::*;
use crate::recipe::{Recipe, Size, named};
use crate::verify::{Comparison, Verifier};
use crate::wgsl::Tuning;

/// About this many texels of a timed result are compared with the reference.
const CHECKED_TEXELS: usize = 1 << 16;
const MOST_RUNS: u32 = 1000;
/// How long a device works before it is timed.
const WARM_UP: Duration = Duration::from_millis(250);
/// A workload without a size grows until a run takes this long, or until it has `LARGEST_SIDE` texels a side.
const SHORTEST_RUN: Duration = Duration::from_millis(8);
const LARGEST_SIDE: u32 = 8192;

named! {
    /// The code that was timed.
    Implementation {
        /// noisebake's own kernels.
        Noisebake = "noisebake",
        /// The baseline shader, with one texel per invocation and a permutation table of 512 entries.
        Textbook = "textbook",
    }
}

named! {
    /// How the kernels alone were timed.
    Timer {
        /// By the adapter's timestamps around each band.
        Timestamps = "timestamps",
        /// By the host's clock, around submissions that read nothing back. It is used where timestamps are missing
        /// or implausible.
        Submissions = "submissions",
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
    /// The size before the work grew to be long enough to time. Results of one nominal size are compared.
    #[serde(serialize_with = "as_text")]
    pub nominal_size: Size,
    /// The recipe as TOML, unless it is a named workload.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recipe: Option<String>,
    /// The code that was timed: noisebake's own, or the baseline shader.
    pub implementation: Implementation,
    /// The kernels' settings, on an adapter.
    pub tuning: Option<Tuning>,
    /// The number of threads, unless the device is an adapter.
    pub threads: Option<usize>,
    /// The number of timed runs. They follow a warm-up, which is not counted.
    pub runs: u32,
    /// The milliseconds taken to open the device, or `None` if it is not an adapter.
    pub open_ms: Option<f64>,
    /// The milliseconds taken to compile the shader and first use it, or `None` if the device is not an
    /// adapter. A driver's shader cache shortens this time.
    pub compile_ms: Option<f64>,
    /// The median throughput of the kernels alone, on an adapter.
    pub kernel_throughput: Option<f64>,
    /// The kernels' throughput in their slowest run.
    pub kernel_slowest: Option<f64>,
    /// The kernels' throughput in their fastest run.
    pub kernel_fastest: Option<f64>,
    /// How the kernels were timed.
    pub timer: Option<Timer>,
    /// The median end-to-end throughput, from the recipe to f32 values in the caller's memory.
    pub throughput: f64,
    /// The throughput of the slowest run.
    pub slowest: f64,
    /// The throughput of the fastest run.
    pub fastest: f64,
    /// What noisebake's kernels amount to on an adapter.
    pub census: Option<Census>,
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
    may_grow: bool,
}

impl Benchmark {
    /// A benchmark of a named workload at `size` (see [`Workload::recipe`]), with five timed runs.
    /// Without a size, the work grows on each device until a run is long enough to time.
    pub fn new(workload: Workload, size: Option<Size>) -> Result<Self> {
        Ok(Self { workload, recipe: workload.recipe(size)?, runs: 5, may_grow: size.is_none() })
    }

    /// A benchmark of any recipe, with five timed runs. The recipe's values must fit in memory.
    pub fn of(recipe: &Recipe) -> Self {
        Self { workload: Workload::Given, recipe: recipe.clone(), runs: 5, may_grow: false }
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
        let compile = |&code: &Implementation| self.compile(baker, code);
        let compiles: Vec<Duration> = implementations.iter().map(compile).collect::<Result<_>>()?;
        let recipe = &self.warm_up(baker)?;
        let mut all: Vec<(Runs<'_>, Vec<Times>)> = Vec::new();
        for &code in implementations {
            let mut runs = Runs::new(baker, recipe, code)?;
            runs.choose_timer()?;
            // The values that are checked must come from a timed run.
            runs.values.fill(f32::NAN);
            all.push((runs, Vec::new()));
        }
        // The implementations take turns, so that a busy machine slows both alike.
        for _ in 0..self.runs {
            for (runs, times) in &mut all {
                times.push(runs.run()?);
            }
        }
        let measured = all.iter().zip(compiles);
        measured
            .map(|((runs, times), compile)| self.measurement(baker, recipe, runs, times, compile))
            .collect()
    }

    /// The time that the first texel takes. Some drivers put off compiling until the first dispatch.
    fn compile(&self, baker: &Baker, implementation: Implementation) -> Result<Duration> {
        let corner = self.recipe.first_texel();
        // Levels are measured and cached before the clock starts, so that they do not count as compile time.
        baker.survey(&corner, &mut Meter::silent())?;
        Ok(Runs::new(baker, &corner, implementation)?.run()?.whole)
    }

    /// Keeps the device busy for `WARM_UP`, so that its clocks rise. It returns the recipe to time, which has grown if
    /// it may and if a run was too short.
    fn warm_up(&self, baker: &Baker) -> Result<Recipe> {
        let (start, mut recipe, mut side) = (Instant::now(), self.recipe.clone(), USUAL_SIDE);
        loop {
            let mut runs = Runs::new(baker, &recipe, Implementation::Noisebake)?;
            let mut times = runs.choose_timer()?;
            while start.elapsed() < WARM_UP {
                times = runs.run()?;
            }
            side *= 2;
            if !self.may_grow
                || side > LARGEST_SIDE
                || times.kernels.unwrap_or(times.whole) >= SHORTEST_RUN
            {
                return Ok(recipe);
            }
            recipe = self.workload.recipe(Some(side.into()))?;
        }
    }

    fn measurement(
        &self,
        baker: &Baker,
        recipe: &Recipe,
        runs: &Runs<'_>,
        times: &[Times],
        compile: Duration,
    ) -> Result<Measurement> {
        let (mut verifier, is_own) =
            (Verifier::new(recipe), runs.implementation == Implementation::Noisebake);
        if !is_own {
            let tolerance = verifier.tolerance() * Textbook::looseness(&recipe.graph().fields[0]);
            verifier = verifier.with_tolerance(tolerance)?;
        }
        let texels = recipe.texels() as usize;
        // The slowest, the median and the fastest throughput.
        let speeds = |mut times: Vec<Duration>| {
            times.sort();
            let ranks = [times.len() - 1, times.len() / 2, 0];
            ranks.map(|rank| texels as f64 / times[rank].as_secs_f64().max(1e-9) / 1e6)
        };
        let [slowest, throughput, fastest] = speeds(times.iter().map(|run| run.whole).collect());
        let kernels = times.iter().map(|run| run.kernels).collect::<Option<_>>().map(speeds);
        let on_adapter = |time: Duration| baker.gpu().map(|_| 1e3 * time.as_secs_f64());
        let census =
            |gpu: &Gpu| runs::plan(baker, recipe).map(|plan| Census::of(&plan, gpu.tuning));
        Ok(Measurement {
            device: baker.device().clone(),
            workload: self.workload,
            size: recipe.size(),
            nominal_size: self.recipe.size(),
            recipe: (self.workload == Workload::Given).then(|| recipe.to_toml()),
            implementation: runs.implementation,
            tuning: baker.gpu().map(|gpu| gpu.tuning),
            threads: baker.gpu().is_none().then(|| baker.pool.current_num_threads()),
            runs: self.runs,
            open_ms: on_adapter(baker.opening),
            compile_ms: on_adapter(compile),
            kernel_throughput: kernels.map(|[_, median, _]| median),
            kernel_slowest: kernels.map(|[slowest, ..]| slowest),
            kernel_fastest: kernels.map(|[.., fastest]| fastest),
            timer: runs.timer,
            throughput,
            slowest,
            fastest,
            census: baker.gpu().filter(|_| is_own).map(census).transpose()?,
            // An odd stride visits every column of a power-of-two width.
            comparison: verifier.check_every((texels / CHECKED_TEXELS) | 1, &runs.values)?,
        })
    }
}

impl Measurement {
    /// The throughput by which devices and shaders are compared: that of the kernels, or on the CPU that of the whole
    /// bake. On a GPU, the time with read-back is mostly the transfer.
    pub fn leading_throughput(&self) -> f64 {
        self.kernel_throughput.unwrap_or(self.throughput)
    }
}
