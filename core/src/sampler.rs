//! The `Sampler`, which evaluates chunks and points on the caller's own threads.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

use fearless_simd::Level;
use thread_local::ThreadLocal;

use crate::batches::Threads;
use crate::cpu::{Demand, Prepared, Worker};
use crate::error::{Error, Result};
use crate::plan::{Bands, Budget, Input, Layout, Plan, Region, Sink};
use crate::progress::{Meter, Observer};
use crate::recipe::{AXIS_NAMES, Bits, Parameter, Points, Recipe, Units, limits};
use crate::simd::level::SimdLevel;
use crate::simd::run::SIDE;
use crate::survey::{SurveyCache, Surveyor};

/// Evaluates one recipe on the CPU, on whichever thread calls it, for a game that streams chunks.
///
/// A sampler is prepared once, and needs no thread pool and no GPU driver. A clone is cheap and shares
/// everything. Each thread allocates its scratch memory on its first call, and nothing after that.
///
/// ```
/// use noisebake_core::{Recipe, Sampler};
///
/// let sampler = Sampler::new(&Recipe::builder().size([32, 32, 32]).scale(100.0).build()?)?;
/// let mut chunk = vec![0.0; 32 * 32 * 32];
/// sampler.fill([64, -32, 0], &mut chunk)?;
/// assert!((sampler.at([64.0, -32.0, 0.0]) - chunk[0]).abs() < 1e-5);
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Sampler {
    shared: Arc<Shared>,
    /// The values of the parameters, indexed by slot.
    parameters: Arc<[f32]>,
}

/// A plan that is ready to run.
struct ReadyPlan {
    plan: Plan,
    prepared: Prepared,
}

struct Shared {
    chunks: ReadyPlan,
    /// The plan for points, if that for chunks has narrower vectors, or reads neighbouring texels, which a point does not have.
    points: Option<ReadyPlan>,
    region: Region,
    /// How far from zero a point may lie along each axis. The limit is 0 on an axis that the recipe lacks.
    limits: [f64; 4],
    channels: usize,
    workers: ThreadLocal<RefCell<Workers>>,
}

/// One thread's worker for each of the plans in `Shared`.
struct Workers {
    chunks: Worker,
    points: Option<Worker>,
}

/// What a call evaluates.
#[derive(Clone, Copy)]
enum Request {
    Chunk,
    Points,
}

/// Makes samplers that share their levels and rasters. The outputs of a level then cut their rivers only once.
///
/// ```
/// use noisebake_core::{Preset, SamplerCache};
/// # let observer = &|_| std::ops::ControlFlow::Continue(());
///
/// let level = Preset::Archipelago.builder()?.size(65).set("land.resolution", "65")?.set("raster", "65")?.build()?;
/// let cache = SamplerCache::default();
/// let height = cache.sampler(&level.output("height")?, observer)?;
/// let water = cache.sampler(&level.output("water")?, observer)?;
/// assert!(height.at([0.0, 0.0]) < 0.0 && water.at([0.0, 0.0]) == 1.0);
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Default)]
pub struct SamplerCache(SurveyCache);

impl SamplerCache {
    /// Like [`Sampler::new`]. `observer` sees the progress, and can cancel.
    pub fn sampler(&self, recipe: &Recipe, observer: &Observer<'_>) -> Result<Sampler> {
        let meter = &mut Meter::new(0, Some(observer));
        Sampler::surveyed(recipe, SimdLevel::best(), Threads::CALLER, &self.0, meter)
    }
}

impl fmt::Debug for SamplerCache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SamplerCache").finish_non_exhaustive()
    }
}

impl fmt::Debug for Sampler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Sampler").field("recipe", self.recipe()).finish_non_exhaustive()
    }
}

impl Sampler {
    /// Prepares a recipe for the best instruction set of this processor.
    ///
    /// Levels are measured and rasters are made here, on the calling thread. `minmax` is measured at the
    /// recipe's own origin and then used for every chunk, so chunks join. Values elsewhere that exceed
    /// those extremes are clamped.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        Self::with_level(recipe, SimdLevel::best())
    }

    /// Like [`new`](Self::new), but uses the given instruction set and not the best available one. It is an
    /// error if this processor lacks it.
    pub fn with_level(recipe: &Recipe, level: SimdLevel) -> Result<Self> {
        Self::surveyed(
            recipe,
            level,
            Threads::CALLER,
            &SurveyCache::default(),
            &mut Meter::silent(),
        )
    }

    /// Prepares a recipe whose survey runs on these `threads`, and shares a `cache` with others.
    pub(crate) fn surveyed(
        recipe: &Recipe,
        level: SimdLevel,
        threads: Threads<'_>,
        cache: &SurveyCache,
        meter: &mut Meter<'_>,
    ) -> Result<Self> {
        recipe.check_one_seed()?;
        let token = level.token().ok_or_else(|| level.not_available())?;
        let bake = |plan: &Plan, region: &Region, meter: &mut Meter<'_>, sink: &mut Sink<'_>| {
            bake(token, plan, region, meter, sink)
        };

        let surveyor = Surveyor { threads, bake: &bake, level: Some(token), cache };
        let survey = surveyor.survey(recipe, meter)?;
        let ready = |input: Input, level: Level| {
            let plan = Plan::new(recipe, &survey, input, Layout::new(recipe, Bits::F32));
            ReadyPlan { prepared: Prepared::new(level, &plan, Demand::Endless), plan }
        };
        // A narrow chunk would leave half of each AVX-512 vector empty, and AVX2 gives the same bits.
        let is_narrow = level == SimdLevel::Avx512 && recipe.size().width() as usize <= SIDE / 2;
        let narrower = SimdLevel::Avx2.token().filter(|_| is_narrow);
        let chunks = ready(Input::Grid, narrower.unwrap_or(token));
        let suits_points = chunks.plan.tape.margin == 0 && narrower.is_none();
        let shared = Arc::new(Shared {
            points: (!suits_points).then(|| ready(Input::Points(Units::Texels), token)),
            chunks,
            region: Region::of(recipe),
            limits: std::array::from_fn(|axis| {
                if recipe.has_axis(Units::Texels, axis) { limits::ORIGIN as f64 } else { 0.0 }
            }),
            channels: recipe.channels(),
            workers: ThreadLocal::new(),
        });
        Ok(Self {
            shared,
            parameters: recipe.graph.parameters.iter().map(|&value| value as f32).collect(),
        })
    }

    /// A sampler in which one parameter has another value. It shares all else with this one, so it is quick to
    /// make, and can change every frame.
    ///
    /// Levels and the results of filters stay what they were at the recipe's own values. Without those, the
    /// result is bit-identical to that of a recipe with the new value.
    ///
    /// ```
    /// use noisebake_core::{Recipe, Sampler};
    ///
    /// let recipe = Recipe::builder().formula("max(noise, sea)").parameter("sea", -0.1).build()?;
    /// let flooded = Sampler::new(&recipe)?.with("sea", 2.0)?;
    /// assert_eq!(flooded.at([5.0, 7.0]), 2.0);
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    pub fn with(&self, name: &str, value: impl Into<Parameter>) -> Result<Self> {
        let (first, values) = self.recipe().given.parameters.slots_for(name, value.into())?;
        let mut parameters = self.parameters.to_vec();
        for (slot, value) in parameters[first..].iter_mut().zip(values) {
            *slot = value as f32;
        }
        Ok(Self { shared: Arc::clone(&self.shared), parameters: parameters.into() })
    }

    /// The recipe that this sampler was made from. [`with`](Self::with) does not change it.
    pub fn recipe(&self) -> &Recipe {
        self.shared.chunks.plan.recipe()
    }

    /// Bakes the recipe with `origin` in place of its own. The result is bit-identical to that of a `Baker`
    /// on the CPU. Axes that are left out are zero. `values` must hold exactly `texels() * channels()`
    /// numbers.
    pub fn fill<const N: usize>(&self, origin: [i64; N], values: &mut [f32]) -> Result<()> {
        const { assert!(1 <= N && N <= 4, "an origin has 1 to 4 coordinates") };
        self.fill_at(std::array::from_fn(|axis| origin.get(axis).copied().unwrap_or(0)), values)
    }

    fn fill_at(&self, origin: [i64; 4], values: &mut [f32]) -> Result<()> {
        let (region, window) = (&self.shared.region, &self.recipe().window);
        self.recipe().check_length(values.len())?;
        if let Some(far) =
            origin.iter().find(|part| part.unsigned_abs() > limits::ORIGIN.unsigned_abs())
        {
            return Err(Error::invalid(
                "origin",
                format!("{far} is out of range; it must lie within 2e15 of zero"),
            ));
        }
        if let Some(axis) = (window.axes()..4).find(|&axis| origin[axis] != 0) {
            let reason = format!(
                "the output has no {} axis; give the size a depth, or leave that coordinate out",
                AXIS_NAMES[axis]
            );
            return Err(Error::invalid("origin", reason));
        }
        window.check_origin_on_sphere(origin)?;
        let shift = std::array::from_fn(|axis| origin[axis] - window.origin[axis]);
        self.with_worker(Request::Chunk, |worker, ReadyPlan { plan, prepared }| {
            _ = worker.region(plan, prepared, region, shift, bytemuck::cast_slice_mut(values))
        });
        Ok(())
    }

    /// The values of the next band of the recipe's own bake, or `None` after the last. A band is short enough to cancel
    /// after. `bands` must have started at the recipe's whole region.
    pub(crate) fn next_band(&self, bands: &mut Bands) -> Option<Vec<f32>> {
        const BAND_LOOKUPS: u64 = 1 << 21;
        let texels = BAND_LOOKUPS / self.shared.chunks.plan.cost();
        let band = bands.next(Budget::texels(texels))?;
        let mut values: Vec<f32> = vec![0.0; band.texels() as usize * self.shared.channels];
        self.with_worker(Request::Chunk, |worker, ReadyPlan { plan, prepared }| {
            _ = worker.region(plan, prepared, &band, [0; 4], bytemuck::cast_slice_mut(&mut values))
        });
        Some(values)
    }

    /// Evaluates the recipe's channels at each point. Points are in texels from the recipe's origin, so
    /// `[3.0, 5.0]` gives that texel of a bake, to within the tolerance. Axes that are left out are zero.
    /// `values` must hold exactly `points.len() * channels()` numbers.
    pub fn sample<const N: usize>(&self, points: &[[f64; N]], values: &mut [f32]) -> Result<()> {
        const { assert!(1 <= N && N <= 4, "a point has 1 to 4 coordinates") };
        let channels = self.shared.channels;
        if values.len() != points.len() * channels {
            let reason = format!(
                "the points give {} values, and the slice holds {}",
                points.len() * channels,
                values.len()
            );
            return Err(Error::invalid("size", reason));
        }
        if !points.iter().fold(true, |all, point| all & self.accepts(point)) {
            Points::new(Units::Texels, points)?.check_against(self.recipe())?;
        }
        self.with_worker(Request::Points, |worker, ReadyPlan { plan, prepared }| {
            worker.points(plan, prepared, points, bytemuck::cast_slice_mut(values))
        });
        Ok(())
    }

    /// Evaluates the first channel at one point. The result is bit-identical to that of
    /// [`sample`](Self::sample), which is several times quicker for many points.
    ///
    /// The result is NaN for a point that `sample` refuses: one that is not within 2e15 of zero, or that
    /// has a non-zero coordinate on an axis that the recipe lacks.
    pub fn at<const N: usize>(&self, point: [f64; N]) -> f32 {
        const { assert!(1 <= N && N <= 4, "a point has 1 to 4 coordinates") };
        let (Shared { chunks: ReadyPlan { plan, prepared }, channels, .. }, mut texel) =
            (&*self.shared, [f32::NAN; 4]);
        if self.accepts(&point) {
            // Create this thread's worker even if the fast path below does not need it, so that only a
            // thread's first call allocates.
            self.with_worker(Request::Chunk, |_, _| ());
            if let Some(value) = prepared
                .at(plan, std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0)))
            {
                return value;
            }
            self.with_worker(Request::Points, |worker, ReadyPlan { plan, prepared }| {
                worker.points(
                    plan,
                    prepared,
                    &[point],
                    bytemuck::cast_slice_mut(&mut texel[..*channels]),
                )
            });
        }
        texel[0]
    }

    #[inline(always)]
    fn accepts<const N: usize>(&self, point: &[f64; N]) -> bool {
        (0..N).fold(true, |all, axis| all & (point[axis].abs() <= self.shared.limits[axis]))
    }

    #[inline(always)]
    fn with_worker(&self, request: Request, work: impl FnOnce(&mut Worker, &ReadyPlan)) {
        let Shared { chunks, points, region, workers, .. } = &*self.shared;
        let new = |ready: &ReadyPlan| {
            Worker::new(&ready.plan, &ready.prepared, [region.len(0), region.len(1)])
        };
        let workers = workers
            .get_or(|| Workers { chunks: new(chunks), points: points.as_ref().map(new) }.into());
        let workers = &mut *workers.borrow_mut();
        let (worker, ready) = match (request, workers.points.as_mut().zip(points.as_ref())) {
            (Request::Points, Some(for_points)) => for_points,
            (Request::Chunk | Request::Points, _) => (&mut workers.chunks, chunks),
        };
        worker.set_parameters(&ready.prepared, &self.parameters);
        work(worker, ready);
    }
}

/// Bakes a region of a plan on this thread, band by band.
fn bake(
    level: Level,
    plan: &Plan,
    region: &Region,
    meter: &mut Meter<'_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    const BAND_TEXELS: u64 = 1 << 18;
    let prepared = Prepared::new(level, plan, Demand::Texels(region.texels()));
    let mut worker = Worker::new(plan, &prepared, [region.len(0), region.len(1)]);
    let (mut bands, mut bytes) = (Bands::new(region), Vec::<u8>::new());
    while let Some(band) = bands.next(Budget::texels(BAND_TEXELS)) {
        bytes.resize(band.texels() as usize * plan.texel_bytes(), 0);
        worker.region(plan, &prepared, &band, [0; 4], &mut bytes);
        sink(&bytes)?;
        meter.advance(band.texels())?;
    }
    Ok(())
}
