//! Fits a recipe's range to its values, so that a faint layer is shown from black to white.

use serde::Deserialize;

use super::work::Cancellation;
use crate::bake::{Baker, View};
use crate::error::Result;
use crate::internals::*;
use crate::plan::Region;
use crate::recipe::{Mapping, Recipe};

/// The most slices, faces or frames that are measured along an axis. Six covers a cube.
const MOST_IMAGES: u32 = 6;

/// Which values are shown as black and as white.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Greys {
    /// The ends of the recipe's range.
    #[default]
    Range,
    /// The least and the greatest value.
    Stretched,
}

/// `recipe` with a range from its least to its greatest value, among about `side` by `side` samples. Those
/// span the whole window, so the greys stay the same through a pan, a zoom or an animation.
///
/// Anything but a single channel of values stays as it is, and so do values too close together for a range.
pub(super) fn stretched(
    baker: &Baker,
    recipe: Recipe,
    side: u32,
    cancellation: &Cancellation,
) -> Result<Recipe> {
    if *recipe.mapping() != Mapping::Values || recipe.channels() > 1 {
        return Ok(recipe);
    }
    let [slices, frames] = [2, 3].map(|axis| {
        let count = u64::from(Region::of(&recipe).len(axis));
        let taken = count.min(MOST_IMAGES.into());
        Vec::from_iter((0..taken).map(|index| ((2 * index + 1) * count / (2 * taken)) as u32))
    });
    let side = side / ((slices.len() * frames.len()) as u32).isqrt();
    let (mut least, mut most) = (f32::MAX, f32::MIN);
    for image in slices.iter().flat_map(|&slice| frames.iter().map(move |&frame| [slice, frame])) {
        for value in cancellation.values(baker, &recipe, &View::of_whole(&recipe, side, image))? {
            (least, most) = (least.min(value), most.max(value));
        }
    }
    Ok(recipe.to_builder().range([least, most].map(f64::from)).build().unwrap_or(recipe))
}
