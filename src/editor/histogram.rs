//! How the values of an image are spread, and how many of them an integer format would clamp.

use serde_json::{Value, json};

use super::subject::Look;
use super::view::View;
use super::work::Patience;
use crate::bake::Baker;
use crate::error::Result;
use crate::recipe::{Mapping, Recipe};

const BINS: usize = 96;
/// A larger image is sampled at up to this many places each way.
const SIDE: u32 = 384;

/// The recipe of the values behind a recipe's colours or light, if it has those.
pub(super) fn behind_colours(recipe: &Recipe) -> Result<Option<Recipe>> {
    let is_painted = recipe.mapping.ramp().is_some() || recipe.mapping == Mapping::Light;
    is_painted.then(|| Look::Heights.of(recipe)).transpose()
}

pub(super) fn measure(
    baker: &Baker,
    recipe: &Recipe,
    image: [u32; 2],
    patience: &Patience,
) -> Result<Value> {
    let plain = behind_colours(recipe)?;
    let plain = plain.as_ref().unwrap_or(recipe);
    let stops = recipe.mapping.ramp().map(|ramp| &ramp.stops[..]).unwrap_or_default();
    let [low, high] = match stops {
        [first, .., last] => [first.value, last.value],
        _ => [plain.range().low(), plain.range().high()],
    };
    let (view, channels) = (View::of_whole(plain, SIDE, image), plain.channels());
    let values: Vec<f64> =
        view.values(baker, plain, patience)?.into_iter().map(f64::from).collect();
    let least = values.iter().copied().fold(f64::MAX, f64::min);
    let most = values.iter().copied().fold(f64::MIN, f64::max);
    let (start, end) = (least.min(low), most.max(high));
    let mut bins: Vec<Vec<u32>> = vec![vec![0; BINS]; channels];
    for (index, value) in values.iter().enumerate() {
        let bin = ((value - start) / (end - start) * BINS as f64) as usize;
        bins[index % channels][bin.min(BINS - 1)] += 1;
    }
    // Rounding leaves a value that is meant to be at an end a little beyond it.
    let kept = low - 1e-5 * (high - low)..=high + 1e-5 * (high - low);
    let clamped =
        values.chunks(channels).filter(|texel| !texel.iter().all(|value| kept.contains(value)));
    Ok(json!({
        "range": [low, high],
        "extremes": [least, most],
        "ends": [start, end],
        "bins": bins,
        "clamped": (clamped.count() * channels) as f64 / values.len() as f64,
        "isSampled": view.level > 0,
    }))
}
