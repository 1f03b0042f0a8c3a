//! Bakes any region of a plan on demand, in bounded memory.

use super::Baker;
use crate::error::{Error, Result};
use crate::plan::{Bands, Budget, Clamped, Job, Plan, Region, Sink, filling};
use crate::progress::Meter;

/// The size limit of the buffer in which rows are assembled from several regions.
const MOSAIC_BYTES: usize = 32 << 20;

/// A plan's job, wrapped so that it takes regions of any width, reports progress and counts clamped texels.
pub(crate) struct BandSource<'a, 'm> {
    baker: &'a Baker,
    pub(crate) plan: &'a Plan,
    job: Box<dyn Job + 'a>,
    meter: &'a mut Meter<'m>,
    /// How many texels have been clamped so far.
    pub(crate) clamped: Clamped,
    /// About the most texels that a sink gets at once. A slow sink lowers it, so that progress and cancellation stay
    /// prompt.
    pub(crate) piece_texels: u64,
    /// Whether the CPU had taken the GPU's place for the first piece of an atlas, once that is baked.
    began_on_fallback: Option<bool>,
}

impl<'a, 'm> BandSource<'a, 'm> {
    pub(super) fn new(baker: &'a Baker, plan: &'a Plan, meter: &'a mut Meter<'m>) -> Result<Self> {
        Ok(Self {
            baker,
            plan,
            job: baker.job(plan, meter)?,
            meter,
            clamped: Clamped::default(),
            piece_texels: u64::MAX,
            began_on_fallback: None,
        })
    }

    /// Streams a region's rows to `sink`. A region that is too wide for the engine is baked in strips and
    /// joined.
    pub(crate) fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<()> {
        if region.len(0) > self.plan.widest() {
            return (0..region.images()).try_for_each(|image| {
                self.side_by_side(&[(self.plan, region.image(image))], 1, sink)
            });
        }
        let (row_bytes, piece_bytes) =
            (self.plan.row_bytes(region.len(0)), self.piece_bytes(region.len(0)));
        self.clamped += self.job.stream(region, &mut |band| {
            band.chunks(piece_bytes).try_for_each(|piece| {
                sink(piece)?;
                self.meter.advance((piece.len() / row_bytes) as u64 * u64::from(region.len(0)))
            })
        })?;
        Ok(())
    }

    /// The bytes of the whole rows that make up one piece.
    fn piece_bytes(&self, width: u32) -> usize {
        let rows = usize::try_from(self.piece_texels / u64::from(width)).unwrap_or(usize::MAX);
        rows.max(1).saturating_mul(self.plan.row_bytes(width))
    }

    /// Bakes a region into `bytes`, which must be exactly its size.
    pub(super) fn fill(&mut self, region: &Region, bytes: &mut [u8]) -> Result<()> {
        if region.len(0) > self.plan.widest() {
            return self.stream(region, &mut filling(bytes));
        }
        self.clamped += self.job.fill(region, bytes)?;
        self.meter.advance(region.texels())
    }

    /// Bakes several regions into `bytes`, one after another, and advances the progress by `texels`. No
    /// region may be wider than `Plan::widest`.
    pub(super) fn fill_each(
        &mut self,
        regions: &[Region],
        texels: u64,
        bytes: &mut [u8],
    ) -> Result<()> {
        self.clamped += self.job.fill_each(regions, bytes)?;
        self.meter.advance(texels)
    }

    /// Streams 2D regions of equal size side by side, as one row of an atlas with `places` columns. Columns
    /// left over are filled with zero bytes. The regions' plans may differ only in their seed.
    pub(crate) fn side_by_side(
        &mut self,
        images: &[(&'a Plan, Region)],
        places: usize,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let Some((_, first)) = images.first() else { return Ok(()) };
        let width = places as u32 * first.len(0);
        let (texel_bytes, row_bytes) = (self.plan.texel_bytes(), self.plan.row_bytes(width));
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
                    let strip_bytes = plan.row_bytes(strip.len(0));
                    piece.resize(strip.rows() as usize * strip_bytes, 0);
                    self.stream(&strip, &mut filling(&mut piece))?;
                    self.check_same_engine()?;
                    let column = place * first.len(0) as usize
                        + (strip.0[0].start - image.0[0].start) as usize;
                    let segments = plan.segments(strip.len(0)).zip(plan.segments(width));
                    for (product, (from, to)) in plan.products.iter().zip(segments) {
                        let start = to.start + column * product.layout.texel_bytes();
                        for (row, part) in
                            mosaic.chunks_mut(row_bytes).zip(piece.chunks(strip_bytes))
                        {
                            row[start..][..from.len()].copy_from_slice(&part[from.clone()]);
                        }
                    }
                }
            }
            for piece in mosaic.chunks(self.piece_bytes(width)) {
                sink(piece)?;
                self.meter.poll()?;
            }
        }
        Ok(())
    }

    /// Refuses to mix two engines in one file. Each seed of an atlas has a job of its own, which the CPU
    /// would take over if the GPU failed between two of them.
    fn check_same_engine(&mut self) -> Result<()> {
        let reason = self.baker.fallback_reason();
        match (*self.began_on_fallback.get_or_insert(reason.is_some()), reason) {
            (false, Some(reason)) => Err(Error::Device(reason.into())),
            _ => Ok(()),
        }
    }
}
