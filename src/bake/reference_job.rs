//! Runs the f64 reference as an engine, so that it can bake like any other device.

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::Result;
use crate::internals::*;
use crate::plan::{Bands, Budget, Clamped, Job, Plan, Product, Region, Sink};
use crate::reference::{Reference, Rounding, encode};

/// The cost of a band, in look-ups: about a tenth of a second.
const BAND_LOOKUPS: u64 = 1 << 20;

pub(super) struct ReferenceJob<'a> {
    pool: &'a ThreadPool,
    plan: &'a Plan,
    /// The reference for each of the plan's products.
    references: Vec<Reference>,
}

impl<'a> ReferenceJob<'a> {
    pub(super) fn new(pool: &'a ThreadPool, plan: &'a Plan) -> Self {
        let reference =
            |product: &Product| Reference::with_survey(&product.recipe, &product.survey);
        Self { pool, plan, references: plan.products.iter().map(reference).collect() }
    }

    /// Evaluates `rows` rows of `width` points, passes their bytes to `sink`, and returns how many were clamped.
    fn evaluate(
        &self,
        [width, rows]: [usize; 2],
        point: impl Fn(usize) -> [f64; 4] + Sync,
        sink: &mut Sink<'_>,
    ) -> Result<Clamped> {
        let (plan, pitch) = (self.plan, self.plan.row_bytes(width as u32));
        let (mut bytes, mut clamped) = (vec![0u8; rows * pitch], Clamped::default());
        for (number, segment) in plan.segments(width as u32).enumerate() {
            let (Product { recipe, layout, .. }, padding) =
                (&plan.products[number], plan.products[number].padding().map(f64::from));
            let store = |index: usize, bytes: &mut [u8]| {
                let point = point(index);
                let point = std::array::from_fn(|axis| plan.zoom.apply(axis, point[axis]));
                let mut texel = self.references[number].texel(
                    plan.input.units(),
                    point,
                    &mut Rounding::exact(),
                );
                texel[recipe.channels()..].copy_from_slice(&padding[recipe.channels()..]);
                let channels = bytes.chunks_mut(layout.bits.bytes()).zip(texel);
                u64::from(channels.fold(false, |any, (bytes, value)| {
                    encode(value, layout.bits, recipe.range(), bytes) || any
                }))
            };
            let store_row = |(row, bytes): (usize, &mut [u8])| -> u64 {
                let texels = bytes[segment.clone()].par_chunks_mut(layout.texel_bytes());
                texels.enumerate().map(|(column, bytes)| store(row * width + column, bytes)).sum()
            };
            clamped.0[number] = self
                .pool
                .install(|| bytes.par_chunks_mut(pitch.max(1)).enumerate().map(store_row).sum());
        }
        sink(&bytes).map(|()| clamped)
    }
}

impl Job for ReferenceJob<'_> {
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<Clamped> {
        let mut bands = Bands::new(region);
        let mut clamped = Clamped::default();
        while let Some(band) = bands.next(Budget::texels(BAND_LOOKUPS / self.plan.cost())) {
            let point = |index: usize| self.plan.recipe().window().point(band.texel(index as u64));
            clamped += self.evaluate([band.len(0) as usize, band.rows() as usize], point, sink)?;
        }
        Ok(clamped)
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        self.evaluate([points.len(), 1], |index| points[index], sink).map(drop)
    }
}
