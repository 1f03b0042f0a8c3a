//! Runs the CPU engine on a pool of threads, each of which takes a band at a time.

use std::sync::{Mutex, PoisonError};

use fearless_simd::Level;
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::cpu::{Demand, Prepared, SIDE, Worker};
use crate::error::Result;
use crate::plan::{Bands, Budget, Clamped, Job, Plan, Region, Sink};

/// The preferred height of a band, in rows. Each band recomputes the positions of its columns, so tall bands
/// spread that cost.
const BAND_ROWS: u64 = 256;
/// The texels in a band of a narrow image, where set-up would dominate a band of `BAND_ROWS` rows. The second
/// number is the usual size. A small image goes down to the first, so that no thread is left to finish alone.
const BAND_TEXELS: [u64; 2] = [1 << 13, 1 << 18];
/// The size limit of a batch, which is the bands that all threads work on together.
const BATCH_BYTES: u64 = 16 << 20;
/// The cost limit, in look-ups, of one band and of one thread's share of a batch. It keeps progress and
/// cancellation prompt.
const BAND_LOOKUPS: u64 = 1 << 26;
/// Work of up to this many look-ups stays on the calling thread. It is done before another would have woken.
const SINGLE_THREAD_LOOKUPS: u64 = 1 << 19;
/// How many points a thread takes at a time.
const POINTS: usize = 4096;

pub(crate) struct CpuJob<'a> {
    level: Level,
    pool: &'a ThreadPool,
    plan: &'a Plan,
}

/// A prepared plan, with a pool of idle workers that the threads borrow.
struct Crew<'a> {
    plan: &'a Plan,
    prepared: Prepared,
    size: [u32; 2],
    idle: Mutex<Vec<Worker>>,
}

impl Crew<'_> {
    fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let worker = idle().pop();
        let mut worker =
            worker.unwrap_or_else(|| Worker::new(self.plan, &self.prepared, self.size));
        let result = work(&mut worker);
        idle().push(worker);
        result
    }

    fn bytes(&self, band: &Region) -> usize {
        band.rows() as usize * self.plan.row_bytes(band.len(0))
    }

    fn bake(&self, band: &Region, bytes: &mut [u8]) -> Clamped {
        self.with_worker(|worker| worker.region(self.plan, &self.prepared, band, [0; 4], bytes))
    }

    /// Bakes bands in parallel into consecutive parts of `bytes`, and returns how many texels were clamped.
    /// It must be called from inside the thread pool.
    fn bake_all(&self, bands: &[Region], mut bytes: &mut [u8]) -> Clamped {
        let parts: Vec<&mut [u8]> =
            bands.iter().filter_map(|band| bytes.split_off_mut(..self.bytes(band))).collect();
        // `par_bridge` hands the bands out in order, so the smallest come last.
        bands.iter().zip(parts).par_bridge().map(|(band, bytes)| self.bake(band, bytes)).sum()
    }
}

impl<'a> CpuJob<'a> {
    pub(crate) fn new(level: Level, pool: &'a ThreadPool, plan: &'a Plan) -> Self {
        Self { level, pool, plan }
    }

    fn crew(&self, demand: Demand, size: [u32; 2]) -> Crew<'a> {
        Crew {
            plan: self.plan,
            prepared: Prepared::new(self.level, self.plan, demand),
            size,
            idle: Mutex::default(),
        }
    }

    fn crew_for(&self, region: &Region) -> Crew<'a> {
        self.crew(Demand::Texels(region.texels()), [region.len(0), region.len(1)])
    }

    fn is_small(&self, texels: u64) -> bool {
        texels.saturating_mul(self.plan.cost()) <= SINGLE_THREAD_LOOKUPS
    }

    /// Cuts a region into batches with a few bands for each thread.
    fn batches(&self, region: &Region) -> impl Iterator<Item = Vec<Region>> + use<> {
        let (threads, width) = (self.pool.current_num_threads() as u64, u64::from(region.len(0)));
        let batch_texels = BATCH_BYTES / self.plan.texel_bytes() as u64;
        let share = (region.texels() / (8 * threads)).max(BAND_TEXELS[0]).max(SIDE as u64 * width);
        let texels = (BAND_ROWS * width).max(BAND_TEXELS[1]).min(share);
        let texels =
            texels.min(batch_texels / threads).min(BAND_LOOKUPS / self.plan.cost()).max(width);
        let texels_a_thread = (BAND_LOOKUPS / self.plan.cost()).min(1 << 19);
        let bands_a_batch = (threads * (texels_a_thread / texels).max(1))
            .min(batch_texels / texels)
            .max(1) as usize;
        // The last bands shrink, so that the threads finish together.
        let smallest = BAND_TEXELS[0].max(SIDE as u64 * width).max(texels / 8).min(texels);
        let row_multiple = SIDE as u32 - 2 * self.plan.tape.margin;
        let (mut bands, mut left) = (Bands::new(region), region.texels());
        let mut bands = std::iter::from_fn(move || {
            let texels = (left / (2 * threads)).clamp(smallest, texels);
            let band = bands.next(Budget { row_multiple, ..Budget::texels(texels) })?;
            left -= band.texels();
            Some(band)
        });
        std::iter::from_fn(move || {
            let batch: Vec<Region> = bands.by_ref().take(bands_a_batch).collect();
            (!batch.is_empty()).then_some(batch)
        })
    }
}

impl Job for CpuJob<'_> {
    /// Double-buffers the output: the pool bakes one batch while this thread hands the one before to the
    /// sink.
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<Clamped> {
        let (crew, mut clamped) = (self.crew_for(region), Clamped::default());
        let (mut baking, mut ready): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
        for batch in self.batches(region) {
            baking.resize(batch.iter().map(|band| crew.bytes(band)).sum(), 0);
            self.pool.in_place_scope(|scope| {
                scope.spawn(|_| clamped += crew.bake_all(&batch, &mut baking));
                if ready.is_empty() { Ok(()) } else { sink(&ready) }
            })?;
            std::mem::swap(&mut baking, &mut ready);
        }
        sink(&ready).map(|()| clamped)
    }

    fn fill(&mut self, region: &Region, bytes: &mut [u8]) -> Result<Clamped> {
        let crew = self.crew_for(region);
        if self.is_small(region.texels()) {
            return Ok(crew.bake(region, bytes));
        }
        let bands: Vec<Region> = self.batches(region).flatten().collect();
        Ok(self.pool.install(|| crew.bake_all(&bands, bytes)))
    }

    fn fill_each(&mut self, regions: &[Region], bytes: &mut [u8]) -> Result<Clamped> {
        let size =
            [0, 1].map(|axis| regions.iter().map(|region| region.len(axis)).fold(1, u32::max));
        let crew = self.crew(Demand::Texels(regions.iter().map(Region::texels).sum()), size);
        Ok(self.pool.install(|| crew.bake_all(regions, bytes)))
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        let (crew, texel_bytes) =
            (self.crew(Demand::Points(points.len() as u64), [1; 2]), self.plan.texel_bytes());
        let mut bytes: Vec<u8> = vec![0; points.len() * texel_bytes];
        let evaluate = |(points, bytes): (&[[f64; 4]], &mut [u8])| {
            crew.with_worker(|worker| worker.points(self.plan, &crew.prepared, points, bytes));
        };
        if points.len() <= POINTS {
            evaluate((points, &mut bytes));
        } else {
            self.pool.install(|| {
                points
                    .par_chunks(POINTS)
                    .zip(bytes.par_chunks_mut(POINTS * texel_bytes))
                    .for_each(evaluate)
            });
        }
        sink(&bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::internals::*;
    use crate::plan::{Input, Layout};
    use crate::recipe::{Bits, Recipe, Survey};

    #[test]
    fn the_last_bands_shrink_to_a_row_of_blocks() {
        let recipe = Recipe::builder().size(4096).build().unwrap();
        let levels = Survey::unmeasured(recipe.graph());
        let plan = Plan::new(&recipe, &levels, Input::Grid, Layout::new(&recipe, Bits::F32));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let region = Region([0..4096, 0..4096, 0..1, 0..1]);
        let batches = CpuJob::new(Level::new(), &pool, &plan).batches(&region);
        let rows: Vec<u32> = batches.flatten().map(|band| band.len(1)).collect();
        assert!(rows.is_sorted_by(|earlier, later| earlier >= later), "{rows:?}");
        assert_eq!((rows[0], rows[rows.len() - 1], rows.iter().sum()), (256, 32, 4096));
    }
}
