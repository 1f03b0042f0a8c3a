//! The CPU engine: SIMD kernels on a pool of threads, for machines with no GPU.
//!
//! A file here and the shader of the same name hold the same idea.

// Kernels index small arrays by axis and corner. Such loops unroll; iterator chains may not inline.
#![allow(clippy::needless_range_loop)]

mod band;
mod basis;
mod field;
mod fractal;
mod lattice;
mod nearby;
mod octave;
mod simd;
mod site;
mod store;
mod tape;
mod walk;

use band::{Shared, Task};
use fearless_simd::Level;
use rayon::ThreadPool;
use rayon::prelude::*;
pub use simd::level::SimdLevel;
use simd::level::with_simd;
use site::Columns;

use crate::error::Result;
use crate::plan::{Bands, Budget, Job, Plan, Region, Sink};

/// Rows of a band. Every walk starts afresh in a band, which costs about as much as five rows.
const BAND_ROWS: u64 = 256;
/// Texels of a band of a narrow image, which would otherwise drown in set-up. A small image takes
/// fewer, so that no thread is left to finish alone.
const BAND_TEXELS: [u64; 2] = [1 << 13, 1 << 18];
/// The most bytes of the bands that all threads work on together.
const BATCH_BYTES: u64 = 16 << 20;
/// The greatest cost of one band, in look-ups, which keeps progress and cancellation prompt.
const BAND_LOOKUPS: u64 = 1 << 28;
/// The most rows times octaves of one band. Each has a few numbers, which a narrow image must not hoard.
const BAND_COORDS: usize = 1 << 19;

pub(crate) struct CpuJob<'a> {
    level: Level,
    pool: &'a ThreadPool,
    plan: &'a Plan,
    shared: Shared<'a>,
    columns: Columns,
}

impl<'a> CpuJob<'a> {
    pub(crate) fn new(level: Level, pool: &'a ThreadPool, plan: &'a Plan) -> Self {
        Self { level, pool, plan, shared: Shared::new(plan), columns: Columns::default() }
    }

    /// Gets ready for a region, and cuts it into batches with a few bands for each thread.
    fn batches(&mut self, region: &Region) -> impl Iterator<Item = Vec<Region>> + use<> {
        if self.columns.range != region.0[0] {
            self.columns = Columns::new(self.plan, region);
        }
        let threads = self.pool.current_num_threads() as u64;
        let batch_texels = BATCH_BYTES / self.plan.layout.texel_bytes() as u64;
        let texels = (BAND_ROWS * u64::from(region.len(0)))
            .max(BAND_TEXELS[1])
            .min((region.texels() / (16 * threads)).max(BAND_TEXELS[0]));
        let texels = texels
            .min(batch_texels / threads)
            .min(BAND_LOOKUPS / self.plan.cost())
            .max(region.len(0).into());
        let bands_a_batch =
            (threads * ((1 << 19) / texels).max(1)).min(batch_texels / texels).max(1) as usize;
        let coords = (BAND_COORDS / self.plan.octaves()).clamp(2, 1024) as u32;
        let budget = Budget { coords, ..Budget::texels(texels) };
        let mut bands = Bands::new(region);
        std::iter::from_fn(move || {
            let batch: Vec<Region> =
                std::iter::from_fn(|| bands.next(budget)).take(bands_a_batch).collect();
            (!batch.is_empty()).then_some(batch)
        })
    }

    fn bytes(&self, band: &Region) -> usize {
        band.texels() as usize * self.plan.layout.texel_bytes()
    }

    fn run(&self, task: Task<'_>, bytes: &mut [u8]) -> u64 {
        with_simd!(self.level, simd => band::run(simd, &self.shared, task, bytes))
    }

    /// Bakes consecutive bands in parallel. Call it on the pool.
    fn run_bands(&self, bands: &[Region], mut bytes: &mut [u8]) -> u64 {
        let parts: Vec<&mut [u8]> =
            bands.iter().filter_map(|band| bytes.split_off_mut(..self.bytes(band))).collect();
        bands
            .par_iter()
            .zip(parts)
            .with_max_len(1)
            .map(|(band, bytes)| self.run(Task::Band(band, &self.columns), bytes))
            .sum()
    }
}

impl Job for CpuJob<'_> {
    /// The pool bakes one batch while this thread hands the one before it to the sink.
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<u64> {
        let (mut baking, mut ready): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
        let mut clamped: u64 = 0;
        for batch in self.batches(region) {
            baking.resize(batch.iter().map(|band| self.bytes(band)).sum(), 0);
            self.pool.in_place_scope(|scope| {
                scope.spawn(|_| clamped += self.run_bands(&batch, &mut baking));
                if ready.is_empty() { Ok(()) } else { sink(&ready) }
            })?;
            std::mem::swap(&mut baking, &mut ready);
        }
        sink(&ready).map(|()| clamped)
    }

    fn fill(&mut self, region: &Region, bytes: &mut [u8]) -> Result<u64> {
        let bands: Vec<Region> = self.batches(region).flatten().collect();
        Ok(self.pool.install(|| self.run_bands(&bands, bytes)))
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        const SHARE: usize = 4096;
        let texel_bytes = self.plan.layout.texel_bytes();
        let mut bytes: Vec<u8> = vec![0; points.len() * texel_bytes];
        let evaluate = |(points, bytes): (&[[f64; 4]], &mut [u8])| {
            self.run(Task::Points(points), bytes);
        };
        // A few points, such as the ground under a foot, are not worth waking a thread for.
        if points.len() <= SHARE {
            evaluate((points, &mut bytes));
        } else {
            self.pool.install(|| {
                points
                    .par_chunks(SHARE)
                    .zip(bytes.par_chunks_mut(SHARE * texel_bytes))
                    .for_each(evaluate)
            });
        }
        sink(&bytes)
    }
}
