//! Measures the `contrast` of a field quickly, with exactly the reference's result.
//!
//! The levels are two quantiles, far out in the tails of the samples. The CPU engine estimates every sample, and the
//! reference evaluates only those that could lie in a tail.

use fearless_simd::Level;

use super::bare_plan;
use crate::cpu::{Demand, Prepared, Worker};
use crate::plan::Input;
use crate::recipe::{Graph, Normalization, Recipe, Survey, Units};
use crate::reference::{CONTRAST_POINTS, CONTRAST_SAMPLES, FieldSamples};

/// A bound on the error of an estimate. Without a warp, the errors of f32 stay far below it.
const ESTIMATE_ERROR: f64 = 1e-3;
/// The highest frequency, relative to the field's, at which an f64 still places the samples that precisely.
const HIGHEST_FREQUENCY: f64 = (1 << 20) as f64;
/// The most samples that the reference evaluates for one tail. More would lie on a plateau, and take too long for one step.
const MOST_CANDIDATES: usize = 512;

/// The normalization of `samples`, which come from a field of `recipe`, or `None` if the reference must evaluate them all.
pub(super) fn from_tails(
    level: Level,
    recipe: &Recipe,
    samples: &FieldSamples,
) -> Option<Normalization> {
    let field = &samples.bare;
    // Rounding can put a sample on the wrong side of a jump, and then no bound holds.
    if field.traits().is_patchy
        || field.main_octaves().iter().any(|octave| octave.frequency() > HIGHEST_FREQUENCY)
    {
        return None;
    }
    let graph = Graph::of_field(field.clone(), None);
    let plan =
        bare_plan(recipe, Input::Points(Units::Cells), graph.clone(), &Survey::unmeasured(&graph));
    let prepared = Prepared::new(level, &plan, Demand::Points(CONTRAST_SAMPLES as u64));
    let mut estimates: Vec<f32> = vec![0.0; CONTRAST_SAMPLES];
    Worker::new(&plan, &prepared, [1; 2]).points(
        &plan,
        &prepared,
        &CONTRAST_POINTS,
        bytemuck::cast_slice_mut(&mut estimates),
    );
    if samples.are_mirrored() {
        let low = quantile(samples, &estimates, |value| -value.abs())?;
        return Some(Normalization::stretch(low, -low));
    }
    let (low, high) = (
        quantile(samples, &estimates, |value| value)?,
        -quantile(samples, &estimates, |value| -value)?,
    );
    Some(Normalization::stretch(low, high))
}

/// The least `key` of any sample, once a tail of lower ones is left out. `key` must not magnify an error.
fn quantile(samples: &FieldSamples, estimates: &[f32], key: impl Fn(f64) -> f64) -> Option<f64> {
    let (rank, keys) = (samples.tail(), estimates.iter().map(|&estimate| key(estimate.into())));
    let mut lowest: Vec<f64> = vec![f64::MAX; rank + 1];
    for key in keys.clone() {
        if key < lowest[rank] {
            lowest.pop();
            lowest.insert(lowest.partition_point(|&lower| lower < key), key);
        }
    }
    // The true quantile lies within one error of the estimated one, and each sample within one error of its estimate.
    let limit = lowest[rank] + 2.0 * ESTIMATE_ERROR;
    let candidates = Vec::from_iter((0..).zip(keys).filter(|&(_, key)| key <= limit));
    if !(rank + 1..=MOST_CANDIDATES).contains(&candidates.len()) {
        return None;
    }
    let mut exact = Vec::from_iter(candidates.iter().map(|&(sample, _)| key(samples.at(sample))));
    Some(*exact.select_nth_unstable_by(rank, f64::total_cmp).1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RecipeBuilder;
    use crate::batches::uninterrupted;

    #[test]
    fn the_tails_alone_give_the_levels_of_all_samples_to_the_bit() {
        for (settings, is_ranked) in [
            ("warp = 1\ntile = 'xy'", true),
            ("fractal = 'hybrid'\ndims = 4\noctaves = 3", true),
            ("fractal = 'ridged'\noffset = [3.5, 2]\norigin = [900, -7]", true),
            ("noise = 'value'\ndims = 1\noctaves = 14", true),
            ("noise = 'simplex'\nprojection = 'equirect'\noctaves = 2", true),
            ("noise = 'cellular'\nfeature = 'f2-f1'\noctaves = 2", true),
            ("noise = 'gabor'\noctaves = 1", true),
            ("noise = 'cellular'\nfeature = 'value'", false),
            ("octaves = 24", false),
        ] {
            let text = format!("version = 1\nseed = 3\n{settings}");
            let recipe = RecipeBuilder::from_toml(&text).unwrap().build().unwrap();
            let samples = FieldSamples::new(&recipe.graph.fields[0]);
            let expected = is_ranked.then(|| uninterrupted(|batches| samples.contrast(batches)));
            assert_eq!(from_tails(Level::new(), &recipe, &samples), expected, "{settings}");
        }
    }
}
