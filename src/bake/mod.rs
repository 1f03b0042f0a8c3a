//! Picks an engine and streams its bands to a sink, with progress and cancellation.

mod cpu_job;
mod device;
mod excerpt;
mod fallback;
mod reference_job;
mod source;
mod survey;
mod view;

pub(crate) use crate::progress::{Meter, Observer, Progress};
use device::Handle;
pub(crate) use device::device_label;
pub use device::{Device, DeviceInfo, DeviceKind, devices};
pub use excerpt::Excerpt;
use fallback::Fallback;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use rayon::ThreadPool;
use reference_job::ReferenceJob;
pub(crate) use source::BandSource;
pub use survey::Levels;
pub(crate) use view::View;
use web_time::Instant;

use crate::error::{Error, Notation, Result, message, only_in, require};
use crate::gpu::{Gpu, GpuJob, texture_layout};
use crate::internals::*;
use crate::plan::{Input, Job, Layout, Plan, Region, filling};
use crate::platform::thread_pool;
use crate::recipe::{Bits, Points, Recipe, limits};
use crate::survey::SurveyCache;
use crate::wgsl::Tuning;
use cpu_job::CpuJob;

/// The most threads that a baker starts.
const MOST_THREADS: usize = 1024;

enum Engine {
    Gpu(Box<Gpu>),
    Cpu(fearless_simd::Level),
    Reference,
}

/// How a [`Baker`] uses its device.
#[derive(Clone, Copy, Debug, Default)]
pub struct BakerOptions {
    threads: Option<usize>,
    tuning: Option<Tuning>,
}

impl BakerOptions {
    /// Sets the number of threads that compute and encode. The default is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Overrides the GPU kernels' tuning, which otherwise follows from the kind of adapter.
    #[must_use]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning: Some(tuning), ..self }
    }

    pub(crate) fn pool(self) -> Result<Arc<ThreadPool>> {
        let threads = self.threads.unwrap_or_else(|| {
            std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS)
        });
        require(
            (1..=MOST_THREADS).contains(&threads),
            "threads",
            format!("{threads} is out of range; use 1 to {MOST_THREADS}"),
        )?;
        thread_pool(threads)
            .map_err(|error| Error::Device(format!("cannot start {threads} threads: {error}")))
    }
}

/// Bakes recipes on one device. It keeps the device, its compiled shaders and recent rasters between bakes, and can
/// be shared between threads.
///
/// ```
/// use noisebake::{Baker, Device, Recipe};
///
/// let baker = Baker::new(Device::Cpu)?;
/// let heights = baker.bake(&Recipe::builder().size([64, 32]).seed(7).build()?)?;
/// assert_eq!(heights.len(), 64 * 32);
/// # Ok::<(), noisebake::Error>(())
/// ```
pub struct Baker {
    info: DeviceInfo,
    engine: Engine,
    /// The CPU engine that takes over if the GPU fails. Only a GPU that [`Device::Auto`] chose has one.
    fallback: Option<Fallback>,
    pub(crate) pool: Arc<ThreadPool>,
    /// The time that it took to open the device.
    pub(crate) opening: Duration,
    surveys: SurveyCache,
}

impl std::fmt::Debug for Baker {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Baker").field("device", self.device()).finish_non_exhaustive()
    }
}

impl Baker {
    /// Opens the best device that matches `device`, with the default options.
    pub fn new(device: Device) -> Result<Self> {
        Self::with_options(device, BakerOptions::default())
    }

    /// Opens the best device that matches `device`, with the given options.
    ///
    /// If the GPU that [`Device::Auto`] found cannot be opened, or later fails a bake before its first band,
    /// the baker switches to the CPU engine permanently. [`fallback_reason`](Self::fallback_reason) then says
    /// why.
    pub fn with_options(device: Device, options: BakerOptions) -> Result<Self> {
        require(
            device != Device::All,
            "device",
            "a bake runs on one device; use auto, gpu or cpu",
        )?;
        let found = &device.find()?[0];
        if device == Device::Auto && found.backend().is_some() {
            Self::open_with_fallback(found, options)
        } else {
            Self::open(found, options)
        }
    }

    /// Opens a device from [`devices`] or [`Device::find`].
    pub fn open(device: &DeviceInfo, options: BakerOptions) -> Result<Self> {
        let (start, pool) = (Instant::now(), options.pool()?);
        let engine = match &device.handle {
            Handle::Adapter(adapter) => Some(Engine::Gpu(Box::new(Gpu::open(
                adapter,
                options.tuning,
                pool.current_num_threads(),
            )?))),
            Handle::Cpu(level) => level.token().map(Engine::Cpu),
            Handle::Reference => Some(Engine::Reference),
            Handle::Adopted => None,
        };
        let engine = engine.ok_or_else(|| {
            Error::invalid("device", "this device is an application's own; use Baker::from_wgpu")
        })?;
        Ok(Self {
            info: device.clone(),
            engine,
            fallback: None,
            pool,
            opening: start.elapsed(),
            surveys: SurveyCache::default(),
        })
    }

    /// Makes a baker on an application's own wgpu device. The device needs wgpu's default limits and no
    /// optional features. Its error handlers are left as they are.
    pub fn from_wgpu(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let pool = BakerOptions::default().pool()?;
        let gpu = Gpu::adopt(device.clone(), queue.clone(), None, pool.current_num_threads())?;
        let info = DeviceInfo::of_adapter(&gpu.info, Handle::Adopted);
        Ok(Self {
            info,
            engine: Engine::Gpu(Box::new(gpu)),
            fallback: None,
            pool,
            opening: Duration::ZERO,
            surveys: SurveyCache::default(),
        })
    }

    /// The device in use, which is the CPU engine after a fallback.
    pub fn device(&self) -> &DeviceInfo {
        self.taken_over().map_or(&self.info, |fallback| &fallback.info)
    }

    /// Bakes a recipe into memory. From outermost to innermost, the values are ordered by frame, slice, row,
    /// column and channel.
    pub fn bake(&self, recipe: &Recipe) -> Result<Vec<f32>> {
        let mut values = zeroed(recipe.texels() * recipe.channels() as u64)?;
        self.bake_into(recipe, &mut values)?;
        Ok(values)
    }

    /// Like [`bake`](Self::bake), but fills `values`, whose length must be the recipe's
    /// `texels() * channels()`.
    pub fn bake_into(&self, recipe: &Recipe, values: &mut [f32]) -> Result<()> {
        recipe.check_length(values.len())?;
        let meter = &mut Meter::silent();
        let plan = self.plan(recipe, Input::Grid, Layout::new(recipe, Bits::F32), meter)?;
        self.source(&plan, meter)?.fill(&Region::of(recipe), bytemuck::cast_slice_mut(values))
    }

    /// Bakes in bounded memory, and streams the result to the callback `rows`, in order. Each call gets one
    /// or more whole rows as little-endian bytes. An error from the callback ends the bake.
    pub fn bake_rows(
        &self,
        recipe: &Recipe,
        bits: Bits,
        rows: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.bake_rows_with_progress(recipe, bits, &|_| ControlFlow::Continue(()), rows)
    }

    /// Like [`bake_rows`](Self::bake_rows). `observer` sees the progress, and can cancel.
    pub fn bake_rows_with_progress(
        &self,
        recipe: &Recipe,
        bits: Bits,
        observer: &Observer<'_>,
        mut rows: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let meter = &mut Meter::new(recipe.texels(), Some(observer));
        let plan = self.plan(recipe, Input::Grid, Layout::new(recipe, bits), meter)?;
        self.source(&plan, meter)?.stream(&Region::of(recipe), &mut rows)
    }

    /// Evaluates the recipe at each point, and returns the channels of one point after another. A point that
    /// lies on a texel matches a bake to within the tolerance.
    pub fn sample(&self, recipe: &Recipe, points: &Points) -> Result<Vec<f32>> {
        points.check_against(recipe)?;
        let plan = self.plan(
            recipe,
            Input::Points(points.units()),
            Layout::new(recipe, Bits::F32),
            &mut Meter::silent(),
        )?;
        let mut values = zeroed(points.len() as u64 * recipe.channels() as u64)?;
        self.job(&plan, &Meter::silent())?
            .sample(points.coordinates(), &mut filling(bytemuck::cast_slice_mut(&mut values)))?;
        Ok(values)
    }

    /// Submits the work that fills `buffer`, with no read-back and no wait.
    ///
    /// The buffer must belong to the device given to [`from_wgpu`](Self::from_wgpu) and have the `COPY_DST`
    /// usage. Texels are ordered as in [`bake`](Self::bake), and each row is padded to a multiple of 4 bytes.
    pub fn bake_to_buffer(&self, recipe: &Recipe, bits: Bits, buffer: &wgpu::Buffer) -> Result<()> {
        let gpu = self.adopted()?;
        gpu.fill_buffer(
            &self.plan(recipe, Input::Grid, Layout::new(recipe, bits), &mut Meter::silent())?,
            buffer,
        )
    }

    /// Submits the work that fills mip level 0 of `texture`, with no read-back and no wait.
    ///
    /// The texture must belong to the device given to [`from_wgpu`](Self::from_wgpu), have the
    /// `COPY_DST` usage and the recipe's size, and have an `R`, `Rg` or `Rgba` format that is
    /// `Unorm` or `Float`. Slices and frames go to its depth or its layers.
    pub fn bake_to_texture(&self, recipe: &Recipe, texture: &wgpu::Texture) -> Result<()> {
        let gpu = self.adopted()?;
        gpu.fill_texture(
            &self.plan(
                recipe,
                Input::Grid,
                texture_layout(recipe, texture)?,
                &mut Meter::silent(),
            )?,
            texture,
        )
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        if let (Engine::Gpu(gpu), None) = (&self.engine, self.taken_over()) {
            Some(gpu)
        } else {
            None
        }
    }

    /// The GPU that was given to `from_wgpu`, or an error if this baker was made another way.
    fn adopted(&self) -> Result<&Gpu> {
        let gpu = self.gpu().filter(|_| matches!(self.info.handle, Handle::Adopted));
        gpu.ok_or_else(|| {
            Error::invalid(
                "device",
                "only a baker from Baker::from_wgpu can fill a buffer or a texture",
            )
        })
    }

    pub(crate) fn plan(
        &self,
        recipe: &Recipe,
        input: Input,
        layout: Layout,
        meter: &mut Meter<'_>,
    ) -> Result<Plan> {
        recipe.check_one_seed()?;
        Ok(Plan::new(recipe, &self.survey(recipe, meter)?, input, layout))
    }

    pub(crate) fn source<'a, 'm>(
        &'a self,
        plan: &'a Plan,
        meter: &'a mut Meter<'m>,
    ) -> Result<BandSource<'a, 'm>> {
        BandSource::new(self, plan, meter)
    }

    fn job<'a>(&'a self, plan: &'a Plan, meter: &Meter<'_>) -> Result<Box<dyn Job + 'a>> {
        match &self.fallback {
            Some(fallback) => fallback.job(|| self.own_job(plan, meter), &self.pool, plan),
            None => self.own_job(plan, meter),
        }
    }

    /// A job on the engine that this baker opened, with no fallback.
    fn own_job<'a>(&'a self, plan: &'a Plan, meter: &Meter<'_>) -> Result<Box<dyn Job + 'a>> {
        Ok(match &self.engine {
            Engine::Gpu(gpu) => Box::new(GpuJob::new(gpu, plan, &|| meter.poll())?),
            Engine::Cpu(level) => Box::new(CpuJob::new(*level, &self.pool, plan)),
            Engine::Reference => Box::new(ReferenceJob::new(&self.pool, plan)),
        })
    }
}

/// Allocates `count` zeros. Exceeding the memory limit or failing to allocate is an error, and not an abort.
pub(crate) fn zeroed(count: u64) -> Result<Vec<f32>> {
    let count = usize::try_from(count).ok().filter(|_| 4 * count <= limits::MEMORY_BYTES);
    let values = count.and_then(|count| bytemuck::try_zeroed_vec(count).ok());
    values.ok_or_else(|| {
        Error::invalid(
            "size",
            message!(
                "the result does not fit in memory (the limit is 16 GiB); {}",
                only_in(Notation::Python, "use save() or to_dask()", "stream it to a file")
            ),
        )
    })
}
