//! Falls back to the CPU engine when the GPU that `auto` chose does not work.

use std::cell::Cell;
use std::sync::OnceLock;

use rayon::ThreadPool;

use super::cpu_job::CpuJob;
use super::device::Handle;
use super::{Baker, BakerOptions, Device, DeviceInfo};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Clamped, Job, Plan, Region, Sink};

pub(super) struct Fallback {
    pub(super) info: DeviceInfo,
    level: fearless_simd::Level,
    /// The GPU's error, once the CPU has taken over.
    reason: OnceLock<String>,
}

impl Baker {
    pub(super) fn open_with_fallback(gpu: &DeviceInfo, options: BakerOptions) -> Result<Self> {
        let info = Device::Cpu.find()?.swap_remove(0);
        let (baker, reason) = match Self::open(gpu, options) {
            Err(Error::Device(reason)) => (Self::open(&info, options)?, OnceLock::from(reason)),
            opened => (opened?, OnceLock::new()),
        };
        let level = if let Handle::Cpu(level) = info.handle { level.token() } else { None };
        Ok(Self { fallback: level.map(|level| Fallback { info, level, reason }), ..baker })
    }

    /// Why the CPU engine has taken the place of the GPU that [`Device::Auto`] chose, if it has.
    pub fn fallback_reason(&self) -> Option<&str> {
        self.fallback.as_ref()?.reason.get().map(String::as_str)
    }

    /// The fallback, if it has replaced the GPU.
    pub(super) fn taken_over(&self) -> Option<&Fallback> {
        self.fallback.as_ref().filter(|fallback| fallback.reason.get().is_some())
    }
}

impl Fallback {
    /// Makes a job with `on_gpu` while the GPU works, and a CPU job once the GPU has failed.
    pub(super) fn job<'a>(
        &'a self,
        on_gpu: impl FnOnce() -> Result<Box<dyn Job + 'a>>,
        pool: &'a ThreadPool,
        plan: &'a Plan,
    ) -> Result<Box<dyn Job + 'a>> {
        if self.reason.get().is_none() {
            match on_gpu() {
                Err(Error::Device(reason)) => drop(self.reason.set(reason)),
                job => {
                    return Ok(Box::new(OnProbation {
                        job: job?,
                        is_proven: false,
                        fallback: self,
                        pool,
                        plan,
                    }));
                }
            }
        }
        Ok(Box::new(CpuJob::new(self.level, pool, plan)))
    }
}

/// A GPU job that the CPU takes over if it fails before delivering its first band. A later failure is an
/// error, because the output would mix the two engines' results.
struct OnProbation<'a> {
    job: Box<dyn Job + 'a>,
    is_proven: bool,
    fallback: &'a Fallback,
    pool: &'a ThreadPool,
    plan: &'a Plan,
}

impl OnProbation<'_> {
    fn attempt<T>(
        &mut self,
        sink: &mut Sink<'_>,
        work: impl Fn(&mut dyn Job, &mut Sink<'_>) -> Result<T>,
    ) -> Result<T> {
        let is_proven = Cell::from_mut(&mut self.is_proven);
        let outcome = work(&mut *self.job, &mut |band| {
            is_proven.set(true);
            sink(band)
        });
        match outcome {
            Err(Error::Device(reason)) if !is_proven.replace(true) => {
                drop(self.fallback.reason.set(reason));
                self.job = Box::new(CpuJob::new(self.fallback.level, self.pool, self.plan));
                work(&mut *self.job, sink)
            }
            outcome => outcome,
        }
    }
}

impl Job for OnProbation<'_> {
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<Clamped> {
        self.attempt(sink, |job, sink| job.stream(region, sink))
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        self.attempt(sink, |job, sink| job.sample(points, sink))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bake::{DeviceKind, Meter};
    use crate::gpu::tests::some_adapters;
    use crate::plan::{Input, Layout};
    use crate::recipe::{Bits, Recipe};

    #[test]
    fn the_cpu_takes_over_a_raster_that_the_adapter_cannot_hold() {
        let wide =
            Recipe::builder().image(crate::Image::from_u8([65536, 1], &[51; 65536]).unwrap());
        let recipe = Recipe::builder().size(2).layer("wide", wide).formula("wide").build().unwrap();
        for adapter in some_adapters() {
            let gpu = DeviceInfo::of_adapter(&adapter.get_info(), Handle::Adapter(adapter));
            let baker = Baker::open_with_fallback(&gpu, BakerOptions::default()).unwrap();
            assert_eq!(baker.bake(&recipe).unwrap(), [0.2; 4]);
            assert!(baker.fallback_reason().unwrap().contains("65536x1"));
        }
    }

    #[test]
    fn the_cpu_takes_over_until_the_first_band_and_not_after_it() {
        let recipe = Recipe::builder().size(9).build().unwrap();
        let on_cpu = Baker::new(Device::Cpu).unwrap().bake(&recipe).unwrap();
        for adapter in some_adapters() {
            let gpu = DeviceInfo::of_adapter(&adapter.get_info(), Handle::Adapter(adapter));
            let open = || Baker::open_with_fallback(&gpu, BakerOptions::default()).unwrap();
            let break_gpu = |baker: &Baker| baker.gpu().unwrap().device.destroy();

            let baker = open();
            break_gpu(&baker);
            assert_eq!(baker.bake(&recipe).unwrap(), on_cpu);
            assert!(baker.fallback_reason().unwrap().contains(gpu.name()));
            assert_eq!(baker.device().kind(), DeviceKind::Cpu);

            for bands_before in [0, 1] {
                let (baker, layout) = (open(), Layout::new(&recipe, Bits::F32));
                let plan = baker.plan(&recipe, Input::Grid, layout, &mut Meter::silent()).unwrap();
                let mut job = baker.job(&plan, &crate::bake::Meter::silent()).unwrap();
                let mut stream = || job.stream(&Region::of(&recipe), &mut |_| Ok(()));
                assert!((0..bands_before).all(|_| stream().is_ok()));
                break_gpu(&baker);
                assert_eq!(stream().is_ok(), bands_before == 0);
                assert_eq!(baker.fallback_reason().is_some(), bands_before == 0);
            }

            // An atlas of seeds makes a job for each.
            let (baker, layout, meter) =
                (open(), Layout::new(&recipe, Bits::F32), &mut Meter::silent());
            let plans = [0, 1].map(|_| baker.plan(&recipe, Input::Grid, layout, meter).unwrap());
            let mut source = baker.source(&plans[0], meter).unwrap();
            let mut row =
                |plan| source.side_by_side(&[(plan, Region::of(&recipe))], 1, &mut |_| Ok(()));
            assert!(row(&plans[0]).is_ok());
            break_gpu(&baker);
            assert!(row(&plans[1]).is_err());
        }
    }
}
