//! A bake that is ready to give out any part of itself, in bounded memory.

use super::Baker;
use crate::error::Result;
use crate::plan::{Bands, Budget, Job, Plan, Region, Sink, filling};
use crate::progress::Meter;

/// The most bytes that are gathered when rows are put together from several regions.
const MOSAIC_BYTES: usize = 32 << 20;

pub(crate) struct BandSource<'a, 'm> {
    baker: &'a Baker,
    pub(crate) plan: &'a Plan,
    job: Box<dyn Job + 'a>,
    meter: &'a mut Meter<'m>,
    /// The texels that have been clamped so far.
    pub(crate) clamped: u64,
}

impl<'a, 'm> BandSource<'a, 'm> {
    pub(super) fn new(baker: &'a Baker, plan: &'a Plan, meter: &'a mut Meter<'m>) -> Result<Self> {
        Ok(Self { baker, plan, job: baker.job(plan, meter)?, meter, clamped: 0 })
    }

    /// Streams a region of any width.
    pub(crate) fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<()> {
        if region.len(0) > self.plan.widest() {
            return (0..region.images()).try_for_each(|image| {
                self.side_by_side(&[(self.plan, region.image(image))], 1, sink)
            });
        }
        let texel_bytes = self.plan.layout.texel_bytes();
        self.clamped += self.job.stream(region, &mut |band| {
            sink(band)?;
            self.meter.advance((band.len() / texel_bytes) as u64)
        })?;
        Ok(())
    }

    /// Bakes a region into exactly its bytes.
    pub(super) fn fill(&mut self, region: &Region, bytes: &mut [u8]) -> Result<()> {
        if region.len(0) > self.plan.widest() {
            return self.stream(region, &mut filling(bytes));
        }
        self.clamped += self.job.fill(region, bytes)?;
        self.meter.advance(region.texels())
    }

    /// Bakes narrow regions into their bytes, one after another, and counts them as this many `texels`.
    pub(super) fn fill_each(
        &mut self,
        regions: &[Region],
        texels: u64,
        bytes: &mut [u8],
    ) -> Result<()> {
        self.clamped += self.job.fill_each(regions, bytes)?;
        self.meter.advance(texels)
    }

    /// Streams 2D regions of one size as one image with room for `places` of them across. A place
    /// without a region holds zero bytes. Their plans differ in nothing but the seed.
    pub(crate) fn side_by_side(
        &mut self,
        images: &[(&'a Plan, Region)],
        places: usize,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let Some((_, first)) = images.first() else { return Ok(()) };
        let texel_bytes = self.plan.layout.texel_bytes();
        let image_bytes = first.len(0) as usize * texel_bytes;
        let row_bytes = places * image_bytes;
        let (mut mosaic, mut piece): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
        let mut bands = Bands::new(first);
        while let Some(band) =
            bands.next(Budget::texels((MOSAIC_BYTES / (places * texel_bytes)) as u64))
        {
            mosaic.resize(band.len(1) as usize * row_bytes, 0);
            for (place, &(plan, ref image)) in images.iter().enumerate() {
                if !std::ptr::eq(plan, self.plan) {
                    (self.plan, self.job) = (plan, self.baker.job(plan, self.meter)?);
                }
                for strip in image.with(1, band.0[1].clone()).strips(self.plan.widest()) {
                    piece.resize(strip.texels() as usize * texel_bytes, 0);
                    self.stream(&strip, &mut filling(&mut piece))?;
                    let start = place * image_bytes
                        + (strip.0[0].start - image.0[0].start) as usize * texel_bytes;
                    for (row, part) in mosaic
                        .chunks_mut(row_bytes)
                        .zip(piece.chunks(strip.len(0) as usize * texel_bytes))
                    {
                        row[start..][..part.len()].copy_from_slice(part);
                    }
                }
            }
            sink(&mosaic)?;
        }
        Ok(())
    }
}
