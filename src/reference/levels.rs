//! The levels that have to be measured: `contrast` and `minmax`.

use rayon::prelude::*;

use super::field::{Evaluator, Nudge, Probe};
use crate::recipe::{Axis, Basis, Field, Fractal, Levels, Shape, SplitMix64, Units, Window};

/// Points from which `contrast` estimates the spread of a field. Stored recipes depend on it.
const CONTRAST_SAMPLES: usize = 16_000;

fn raw(field: &Field) -> Evaluator {
    Evaluator::new(&Field { shape: Shape::None, invert: false, ..field.clone() }, Levels::IDENTITY)
}

/// Stretches the middle 99.9% of the field's values over -1..1.
///
/// The samples are fixed points all over the field. They ignore the window, the tiling and the warp,
/// which move values about without changing their spread, so every chunk gets the same levels.
pub(crate) fn contrast(field: &Field) -> Levels {
    let axes = field.axes.map(|axis| Axis { offset: 0.0, tiled: false, ..axis });
    let evaluator = raw(&Field { axes, warp: None, ..field.clone() });
    let mut random = SplitMix64(0);
    let points: Vec<[f64; 4]> =
        (0..CONTRAST_SAMPLES).map(|_| [(); 4].map(|()| 256.0 * random.uniform())).collect();
    let value = |point: [f64; 4]| {
        evaluator.at(&Probe { units: Units::Cells, point, nudge: Nudge::default() }).value
    };
    let mut values: Vec<f64> = points.into_par_iter().map(value).collect();

    // Where the noise is symmetric, zero stays zero.
    let symmetric = field.fractal == Fractal::Fbm && !matches!(field.basis, Basis::Cellular(_));
    if symmetric {
        values.extend_from_within(..);
        values[CONTRAST_SAMPLES..].iter_mut().for_each(|value| *value = -*value);
    }
    values.sort_unstable_by(f64::total_cmp);
    let tail = values.len() / 2000;
    Levels::stretch(values[tail], values[values.len() - 1 - tail])
}

/// Stretches the field's values in the window, over all frames, to exactly -1..1.
pub(super) fn minmax(field: &Field, window: &Window) -> Levels {
    let evaluator = raw(field);
    let counts = window.counts().map(u64::from);
    let value = |mut index: u64| {
        let point = counts.map(|count| {
            let along = index % count;
            index /= count;
            along as f64
        });
        evaluator.at(&Probe { units: Units::Texels, point, nudge: Nudge::default() }).value
    };
    let extremes =
        (0..counts.iter().product()).into_par_iter().map(value).map(|value| (value, value));
    let (low, high) = extremes.reduce(|| (f64::MAX, f64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    Levels::stretch_exactly(low, high)
}
