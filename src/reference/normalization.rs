//! The normalizations that have to be measured: `contrast` and `minmax`.

use rayon::prelude::*;

use super::field::{Evaluator, Probe};
use super::rounding::{Extremes, Rounding};
use crate::recipe::{Axis, Field, Fractal, Normalization, Shape, SplitMix64, Units, Window};

/// Points from which `contrast` estimates the spread of a field. Stored recipes depend on it.
const CONTRAST_SAMPLES: usize = 16_000;

/// `minmax` finds the extremes of this many parts of the window. Rounding could make any of them
/// the extreme of the whole.
const PARTS: u64 = 32;
/// The pairs of trials that show how far it could.
const PAIRS: u64 = 8;

fn raw(field: &Field) -> Evaluator {
    Evaluator::new(
        &Field { shape: Shape::None, invert: false, ..field.clone() },
        Normalization::IDENTITY,
    )
}

/// Stretches the middle 99.9% of the field's values over -1..1.
///
/// The samples are fixed points all over the field. They ignore the window, the tiling and the warp,
/// which move values about without changing their spread, so every chunk gets the same normalization.
pub(crate) fn contrast(field: &Field) -> Normalization {
    let axes = field.axes.map(|axis| Axis { offset: 0.0, tiled: false, ..axis });
    let evaluator = raw(&Field { axes, warp: None, ..field.clone() });
    let mut random = SplitMix64(0);
    let points: Vec<[f64; 4]> =
        (0..CONTRAST_SAMPLES).map(|_| [(); 4].map(|()| 256.0 * random.uniform())).collect();
    let value = |point: [f64; 4]| {
        evaluator.at(&Probe { units: Units::Cells, point }, &mut Rounding::exact()).value
    };
    let mut values: Vec<f64> = points.into_par_iter().map(value).collect();

    // Where the noise is symmetric, zero stays zero.
    let symmetric = field.fractal == Fractal::Fbm && field.traits().is_symmetric;
    if symmetric {
        values.extend_from_within(..);
        values[CONTRAST_SAMPLES..].iter_mut().for_each(|value| *value = -*value);
    }
    values.sort_unstable_by(f64::total_cmp);
    let tail = values.len() / 2000;
    Normalization::stretch(values[tail], values[values.len() - 1 - tail])
}

/// The field's extremes in the window, over all frames.
pub(super) fn extremes(field: &Field, window: &Window) -> Extremes {
    let evaluator = raw(field);
    let counts = window.counts().map(u64::from);
    let value = |mut index: u64, rounding: &mut Rounding| {
        let point = counts.map(|count| {
            let along = index % count;
            index /= count;
            along as f64
        });
        evaluator.at(&Probe { units: Units::Texels, point }, rounding).value
    };
    let texels: u64 = counts.iter().product();
    let parts = PARTS.min(texels);
    let extremes_of = |part: u64| {
        let (mut low, mut high) = ((f64::MAX, 0), (f64::MIN, 0));
        for index in part * texels / parts..(part + 1) * texels / parts {
            let found = (value(index, &mut Rounding::exact()), index);
            (low, high) =
                (if found < low { found } else { low }, if found > high { found } else { high });
        }
        [low.1, high.1]
    };
    let candidates: Vec<u64> = (0..parts).into_par_iter().flat_map_iter(extremes_of).collect();
    let extremes = |mut rounding: Rounding| {
        let values = candidates.iter().map(|&index| value(index, &mut rounding));
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let (low, high) = extremes(Rounding::exact());
    let trials = (0..PAIRS).flat_map(Rounding::opposite_pair).map(extremes);
    let error =
        trials.map(|trial| (trial.0 - low).abs().max((trial.1 - high).abs())).fold(0.0, f64::max);
    Extremes { low, high, error }
}
