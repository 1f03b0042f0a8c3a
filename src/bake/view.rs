//! Bakes a part of one image of a recipe, at any zoom.

use serde::Deserialize;

use super::{Baker, Meter, Observer};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Input, Layout, Region, Zoom};
use crate::recipe::{Recipe, Rows};

const MOST_PIXELS: u64 = 1 << 23;
const ZOOM_LEVELS: std::ops::RangeInclusive<i32> = -8..=24;

/// A rectangle of one image at a power-of-two zoom. Its pixels are in the order in which a file stores
/// texels, and count from the corner of the crop, if there is one.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct View {
    /// The zoom: a pixel is `2^level` texels wide. At level 0, a pixel is bit-identical to the texel of a
    /// bake.
    pub(crate) level: i32,
    pub(crate) corner: [u64; 2],
    pub(crate) size: [u32; 2],
    /// The image's index along the third and the fourth axis: its slice, face or frame.
    pub(crate) image: [u32; 2],
}

impl View {
    /// A view of a whole image, at the lowest level that fits in `side` pixels each way. It never magnifies.
    pub(crate) fn of_whole(recipe: &Recipe, side: u32, image: [u32; 2]) -> Self {
        let sides = [recipe.size().width(), recipe.size().height()];
        let level =
            (0..u32::BITS).find(|level| sides[0].max(sides[1]) >> level <= side).unwrap_or(0);
        let size = sides.map(|side| (side >> level).max(1));
        Self { level: level as i32, corner: [0; 2], size, image }
    }

    /// Bakes the view, and returns its pixels row by row.
    pub(crate) fn bake(
        &self,
        baker: &Baker,
        recipe: &Recipe,
        layout: Layout,
        observer: &Observer<'_>,
    ) -> Result<Vec<u8>> {
        Ok(self.bake_together(baker, (recipe, layout), &[], observer)?.swap_remove(0))
    }

    /// Like [`bake`](Self::bake), for a first recipe and `others`, which must be outputs of one recipe with the
    /// same order of rows. What they share is evaluated once.
    pub(crate) fn bake_together(
        &self,
        baker: &Baker,
        (recipe, layout): (&Recipe, Layout),
        others: &[(&Recipe, Layout)],
        observer: &Observer<'_>,
    ) -> Result<Vec<Vec<u8>>> {
        let (whole, [width, height]) = (Region::of(recipe), self.size);
        let pixels = self.check(&whole)?;

        // A zoomed plan's rows are not the window's, so they are baked downwards and flipped here if rows run
        // up.
        let (window, pitch) = (recipe.window(), 2f64.powi(self.level));
        let stored = |axis: usize, pixel: u32| {
            let along = (self.corner[axis] + u64::from(pixel)) as f64;
            f64::from(whole.0[axis].start) + (along + 0.5) * pitch - 0.5
        };
        let top = if window.rows == Rows::Up {
            f64::from(window.size.height() - 1) - stored(1, height - 1)
        } else {
            stored(1, 0)
        };

        let meter = &mut Meter::new(pixels, Some(observer));
        let mut plan = |&(recipe, layout): &(&Recipe, Layout)| {
            let plan = baker.plan(&recipe.with_rows_down(), Input::Grid, layout, meter)?;
            Ok(plan.zoomed(Zoom { start: [stored(0, 0), top], pitch: [pitch; 2] }))
        };
        let plan = plan(&(recipe, layout))?.joined(others.iter().map(plan).collect::<Result<_>>()?);
        let [z, w] = [0, 1].map(|axis| whole.0[2 + axis].start + self.image[axis]);
        let region = Region([0..width, 0..height, z..z + 1, w..w + 1]);
        let segments = Vec::from_iter(plan.segments(width));
        let mut images: Vec<Vec<u8>> =
            segments.iter().map(|row| Vec::with_capacity(row.len() * height as usize)).collect();
        let keep = &mut |band: &[u8]| {
            images
                .iter_mut()
                .zip(plan.split_rows(width, band))
                .for_each(|(image, rows)| image.extend(rows));
            Ok(())
        };
        baker.source(&plan, meter)?.stream(&region, keep)?;
        if window.rows == Rows::Up {
            for (image, segment) in images.iter_mut().zip(&segments) {
                *image = Vec::from_iter(image.rchunks(segment.len())).concat();
            }
        }
        Ok(images)
    }

    /// Returns the view's pixel count. It is an error if there are none or too many, or if any pixel lies
    /// wholly outside the image.
    pub(crate) fn check(&self, whole: &Region) -> Result<u64> {
        let pixels = u64::from(self.size[0]) * u64::from(self.size[1]);
        let is_inside = |axis: usize| {
            let count = (f64::from(whole.len(axis)) / 2f64.powi(self.level)).ceil() as u64;
            self.corner[axis].saturating_add(self.size[axis].into()) <= count
                && self.image[axis] < whole.len(2 + axis)
        };
        if !(1..=MOST_PIXELS).contains(&pixels) {
            return Err(Error::unreadable(format!("a view has 1 to {MOST_PIXELS} pixels")));
        }
        if !(ZOOM_LEVELS.contains(&self.level) && is_inside(0) && is_inside(1)) {
            return Err(Error::unreadable("the view does not lie within the image"));
        }
        Ok(pixels)
    }
}
