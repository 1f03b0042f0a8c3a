//! Measures the histogram of an image, and how many of its texels an integer format would clamp.

use serde::Serialize;

use super::subject::Look;
use super::work::Cancellation;
use crate::bake::{Baker, View};
use crate::error::Result;
use crate::internals::*;
use crate::recipe::{Mapping, Recipe};

const BINS: usize = 96;
/// The most samples along each side. A larger image is subsampled.
const SIDE: u32 = 384;

/// If `recipe` maps its values to colours or to light, the recipe that bakes those values unmapped.
pub(super) fn behind_colours(recipe: &Recipe) -> Result<Option<Recipe>> {
    let is_painted = recipe.mapping().ramp().is_some() || *recipe.mapping() == Mapping::Light;
    is_painted.then(|| Look::Heights.of(recipe)).transpose()
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Histogram {
    /// The interval in which values are not clamped: the ramp's first and last stop, or else the recipe's
    /// range.
    range: [f64; 2],
    /// The smallest and the largest value that was found.
    extremes: [f64; 2],
    /// The interval that the bins span, which covers both `range` and `extremes`.
    ends: [f64; 2],
    /// The counts, indexed by channel and then by bin.
    bins: Vec<Vec<u32>>,
    /// The fraction of texels that have a channel outside `range`.
    clamped: f64,
    /// Whether the image was subsampled, so that the figures are estimates.
    is_sampled: bool,
}

impl Histogram {
    pub(super) fn measure(
        baker: &Baker,
        recipe: &Recipe,
        image: [u32; 2],
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let plain = behind_colours(recipe)?;
        let plain = plain.as_ref().unwrap_or(recipe);
        let stops = recipe.mapping().ramp().map(|ramp| ramp.stops()).unwrap_or_default();
        let [low, high] = match stops {
            [first, .., last] => [first.value, last.value],
            _ => [plain.range().low(), plain.range().high()],
        };
        let (view, channels) = (View::of_whole(plain, SIDE, image), plain.channels());
        let values: Vec<f64> =
            cancellation.values(baker, plain, &view)?.into_iter().map(f64::from).collect();
        let least = values.iter().copied().fold(f64::MAX, f64::min);
        let most = values.iter().copied().fold(f64::MIN, f64::max);
        let (start, end) = (least.min(low), most.max(high));
        let mut bins: Vec<Vec<u32>> = vec![vec![0; BINS]; channels];
        for (index, value) in values.iter().enumerate() {
            let bin = ((value - start) / (end - start) * BINS as f64) as usize;
            bins[index % channels][bin.min(BINS - 1)] += 1;
        }
        // Allow a margin, because rounding can push a value that belongs at an end of the range just beyond
        // it.
        let kept = low - 1e-5 * (high - low)..=high + 1e-5 * (high - low);
        let clamped =
            values.chunks(channels).filter(|texel| !texel.iter().all(|value| kept.contains(value)));
        Ok(Self {
            range: [low, high],
            extremes: [least, most],
            ends: [start, end],
            bins,
            clamped: (clamped.count() * channels) as f64 / values.len() as f64,
            is_sampled: view.level > 0,
        })
    }
}
