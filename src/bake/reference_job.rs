//! Runs the f64 reference as an engine, so that it can bake like any other device.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::Result;
use crate::internals::*;
use crate::plan::{Bands, Budget, Job, Plan, Region, Sink};
use crate::reference::{Reference, Rounding, encode};

/// The cost of a band, in look-ups: about a tenth of a second.
const BAND_LOOKUPS: u64 = 1 << 20;

pub(super) struct ReferenceJob<'a> {
    pool: &'a ThreadPool,
    plan: &'a Plan,
    reference: Reference,
}

impl<'a> ReferenceJob<'a> {
    pub(super) fn new(pool: &'a ThreadPool, plan: &'a Plan) -> Self {
        Self {
            pool,
            plan,
            reference: Reference::with_normalizations(&plan.recipe, &plan.normalizations),
        }
    }

    /// Evaluates `count` points, passes their bytes to `sink`, and returns how many were clamped.
    fn evaluate(
        &self,
        count: usize,
        point: impl Fn(usize) -> [f64; 4] + Sync,
        sink: &mut Sink<'_>,
    ) -> Result<u64> {
        let Plan { recipe, layout, input, .. } = self.plan;
        let units = input.units();
        let padding = self.plan.padding().map(f64::from);
        let clamped = AtomicU64::new(0);
        let store = |(index, bytes): (usize, &mut [u8])| {
            let point = point(index);
            let point = std::array::from_fn(|axis| self.plan.zoom.apply(axis, point[axis]));
            let mut texel = self.reference.texel(units, point, &mut Rounding::exact());
            texel[recipe.channels()..].copy_from_slice(&padding[recipe.channels()..]);
            let channels = bytes.chunks_mut(layout.bits.bytes()).zip(texel);
            if channels.fold(false, |any, (bytes, value)| {
                encode(value, layout.bits, recipe.range(), bytes) || any
            }) {
                clamped.fetch_add(1, Ordering::Relaxed);
            }
        };
        let mut bytes: Vec<u8> = vec![0; count * layout.texel_bytes()];
        self.pool
            .install(|| bytes.par_chunks_mut(layout.texel_bytes()).enumerate().for_each(store));
        sink(&bytes).map(|()| clamped.into_inner())
    }
}

impl Job for ReferenceJob<'_> {
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<u64> {
        let mut bands = Bands::new(region);
        let mut clamped: u64 = 0;
        while let Some(band) = bands.next(Budget::texels(BAND_LOOKUPS / self.plan.cost())) {
            let point = |index: usize| self.plan.recipe.window().point(band.texel(index as u64));
            clamped += self.evaluate(band.texels() as usize, point, sink)?;
        }
        Ok(clamped)
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        self.evaluate(points.len(), |index| points[index], sink).map(drop)
    }
}
