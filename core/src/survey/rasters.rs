//! Makes the samples of a raster, from an image, with a filter or by cutting rivers.

use super::{Surveyor, bare_plan};
use crate::batches::Batches;
use crate::cpu::filters;
use crate::error::Result;
use crate::plan::{Input, Region, Zoom};
use crate::progress::Meter;
use crate::recipe::raster::zeroed_samples;
use crate::recipe::{NodeId, Raster, RasterSource, Recipe, Samples, Survey};
use crate::reference::{cut_rivers, filter_plainly};
use crate::rivers;

/// The rows of an image that one task converts.
const ROWS: usize = 16;

/// The work of making a raster, which progress counts as this many texels.
pub(super) fn work(raster: &Raster) -> u64 {
    let baked = u64::from(matches!(raster.source, RasterSource::Filter(..)));
    (baked + sweeps(raster)) * raster.samples() as u64
}

/// How many times the host goes over a raster's samples.
fn sweeps(raster: &Raster) -> u64 {
    match raster.source {
        RasterSource::Image(_) => 1,
        RasterSource::Filter(filter, _) => filters::sweeps(filter),
        RasterSource::Rivers(..) => rivers::sweeps(raster.axes),
    }
}

impl Surveyor<'_> {
    /// Makes the raster with this `number`, and those that are made together with it.
    pub(super) fn rasters(
        &self,
        recipe: &Recipe,
        number: usize,
        known: &Survey,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Samples>> {
        let raster = &recipe.graph.rasters[number];
        let mut values: Vec<f32> = Vec::new();
        if let RasterSource::Filter(_, argument) = raster.source {
            values = zeroed_samples(raster.samples())?;
            self.bake_argument(recipe, raster, argument, known, meter, &mut values)?;
        }

        // A sweep may report a few more or fewer samples than it has, so the total is made to come out.
        let mut left = sweeps(raster) * raster.samples() as u64;
        let report = &mut |count: u64| {
            let counted = count.min(left);
            left -= counted;
            meter.advance(counted)
        };
        let batches = &mut Batches::new(self.threads, report);
        let made: Vec<Samples> = match (&raster.source, self.level) {
            (RasterSource::Image(part), _) => {
                let (pixels, length) = (part.pixels()?, ROWS * raster.axes[0].samples as usize);
                let mut values = zeroed_samples(raster.samples())?;
                batches.fill(&mut values, length, |task, rows| {
                    part.read_rows(&pixels, task * ROWS, rows)
                })?;
                vec![values.into()]
            }
            (&RasterSource::Filter(filter, _), Some(level)) => {
                vec![filters::apply(level, filter, &raster.axes, values, batches)?.into()]
            }
            (&RasterSource::Filter(filter, _), None) => vec![filter_plainly(
                filter,
                &raster.axes,
                &Vec::from_iter(values.into_iter().map(f64::from)),
                batches,
            )?],
            (RasterSource::Rivers(rivers, _), _) => {
                cut_rivers(recipe, rivers, raster.axes, known, batches)?.into()
            }
        };
        meter.advance(left).map(|()| made)
    }

    /// Bakes a filter's `argument` at each sample of its `raster`.
    fn bake_argument(
        &self,
        recipe: &Recipe,
        raster: &Raster,
        argument: NodeId,
        known: &Survey,
        meter: &mut Meter<'_>,
        values: &mut [f32],
    ) -> Result<()> {
        let recipe = recipe.at_origin_zero();
        let pitch = [0, 1]
            .map(|axis| f64::from(recipe.window.span(axis)) / f64::from(raster.axes[axis].span));
        let start = [0, 1].map(|axis| raster.axes[axis].phase * (pitch[axis] - 1.0));
        let plan = bare_plan(&recipe, Input::Grid, recipe.graph.with_output(argument), known)
            .zoomed(Zoom { start, pitch });

        let [width, height] = raster.size();
        for strip in Region([0..width, 0..height, 0..1, 0..1]).strips(plan.widest()) {
            let columns = strip.0[0].start as usize..strip.0[0].end as usize;
            let mut rows = values.chunks_mut(width as usize).map(|row| &mut row[columns.clone()]);
            (self.bake)(&plan, &strip, meter, &mut |band| {
                for (baked, row) in band.chunks(4 * columns.len()).zip(&mut rows) {
                    bytemuck::cast_slice_mut(row).copy_from_slice(baked);
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
