//! The normalizations that have to be measured: `contrast` and `minmax`.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::field::{Evaluator, Probe};
use super::graph::GraphEvaluator;
use super::rounding::{Extremes, Normalizer, Rounding};
use super::sphere::surface;
use crate::recipe::{
    Axis, Field, Fractal, Graph, Normalization, Normalizations, Normalize, SplitMix64, Units,
    Window,
};

/// Points from which `contrast` estimates a spread, and the cells that they are scattered over along
/// each axis. Stored recipes depend on both.
const CONTRAST_SAMPLES: usize = 16_000;
const CONTRAST_CELLS: f64 = 256.0;
/// One in this many lies beyond each end of -1..1.
const TAIL: usize = 2000;

/// `minmax` finds the extremes of this many parts of the window. Rounding could make any of them
/// the extreme of the whole.
const PARTS: u64 = 32;
/// The pairs of trials that show how far it could.
const PAIRS: u64 = 8;

impl GraphEvaluator {
    pub(super) fn with(graph: &Graph, normalizations: &Normalizations) -> Self {
        let fields = graph.fields.iter().zip(&normalizations.fields);
        Self::new(
            graph.clone(),
            fields.map(|(field, &known)| Evaluator::new(field, Normalizer::Known(known))).collect(),
            normalizations.stretches.iter().copied().map(Normalizer::Known).collect(),
        )
    }

    /// Measures the fields, and then each stretch with the help of those before it.
    pub(super) fn measured(graph: &Graph, window: &Window) -> Self {
        let field = |field: &Field| {
            let normalizer = match (Normalization::fixed(field), field.normalize) {
                (Some(fixed), _) => Normalizer::Known(fixed),
                (None, Normalize::MinMax) => {
                    let bare = bare(field);
                    extremes(window, |probe, rounding| {
                        let moved = surface(graph, probe, rounding).point;
                        bare.at(&Probe { moved, ..*probe }, rounding).value
                    })
                }
                (None, _) => Normalizer::Known(contrast(field)),
            };
            Evaluator::new(field, normalizer)
        };
        let fields: Vec<Evaluator> = graph.fields.iter().map(field).collect();
        let mut stretches: Vec<Normalizer> = Vec::new();
        for (index, stretch) in graph.stretches.iter().enumerate() {
            let source =
                Self::new(graph.source_of_stretch(index), fields.clone(), stretches.clone());
            stretches.push(if stretch.normalize == Normalize::MinMax {
                extremes(window, |probe, rounding| source.outputs(probe, rounding)[0])
            } else {
                Normalizer::Known(source.contrast(window))
            });
        }
        Self::new(graph.clone(), fields, stretches)
    }

    /// Like [`contrast`], for the first output. If it reads coordinates, the samples cover the window
    /// as it would lie at the origin 0, and otherwise many cells of its coarsest noise. On a sphere
    /// they cover its surface evenly, whatever the projection.
    fn contrast(&self, window: &Window) -> Normalization {
        let (graph, time) = (&self.graph, window.time_axis());
        let (fields, reads_coordinate) = graph.sources_of(&graph.outputs);
        let texels: [f64; 4] = std::array::from_fn(|axis| {
            let in_window = if axis < time {
                reads_coordinate[..time].contains(&true)
            } else {
                reads_coordinate[axis]
            };
            let coarsest = fields
                .iter()
                .map(|&field| graph.fields[field].axes[axis].scale)
                .fold(0.0, f64::max);
            match (axis < window.axes(), in_window) {
                (false, _) => 0.0,
                (true, true) => f64::from(window.span(axis)),
                (true, false) => CONTRAST_CELLS * coarsest,
            }
        });
        let to_zero = Probe::at(Units::Texels, window.origin.map(|origin| -origin as f64));
        let values = sampled(|shares| {
            let shift = std::array::from_fn(|axis| shares[axis] * texels[axis]);
            let mut probe = Probe { shift, ..to_zero };
            if graph.sphere.is_some() {
                let ((sin, cos), y) = ((TAU * shares[0]).sin_cos(), 2.0 * shares[1] - 1.0);
                let point = [sin * (1.0 - y * y).sqrt(), y, cos * (1.0 - y * y).sqrt(), 0.0];
                probe = Probe::at(
                    Units::Cells,
                    std::array::from_fn(|axis| point[axis] * graph.ruler[axis].extent),
                );
                probe.shift[3] = shift[3];
            }
            self.outputs(&probe, &mut Rounding::exact())[0]
        });
        // A sparse mask is flat in all but its tails, and the samples may miss it altogether.
        let stretches = [TAIL, usize::MAX].map(|tail| spread(values.clone(), tail));
        stretches.into_iter().find(|stretch| stretch.gain != 0.0).unwrap_or(Normalization::IDENTITY)
    }
}

fn bare(field: &Field) -> Evaluator {
    Evaluator::new(&field.unshaped(), Normalizer::Known(Normalization::IDENTITY))
}

/// Stretches the middle 99.9% of the field's values over -1..1.
///
/// The samples are fixed points all over the field. They ignore the window, the tiling and the warp,
/// which move values about without changing their spread, so every chunk gets the same normalization.
pub(crate) fn contrast(field: &Field) -> Normalization {
    let axes = field.axes.map(|axis| Axis {
        offset: 0.0,
        tiled: false,
        ruler_cells: 1.0,
        is_fixed: false,
        ..axis
    });
    let evaluator = bare(&Field { axes, warp: None, ..field.clone() });
    let mut values = sampled(|shares| {
        let probe = Probe::at(Units::Cells, shares.map(|share| CONTRAST_CELLS * share));
        evaluator.at(&probe, &mut Rounding::exact()).value
    });
    // Where the noise is symmetric, zero stays zero.
    if field.fractal == Fractal::Fbm && field.traits().is_symmetric {
        values.extend_from_within(..);
        values[CONTRAST_SAMPLES..].iter_mut().for_each(|value| *value = -*value);
    }
    spread(values, TAIL)
}

/// The same for the only output of a graph.
pub(crate) fn contrast_of_output(
    graph: &Graph,
    known: &Normalizations,
    window: &Window,
) -> Normalization {
    GraphEvaluator::with(graph, known).contrast(window)
}

/// The values at fixed random points of the unit cube.
fn sampled(value: impl Fn([f64; 4]) -> f64 + Sync + Send) -> Vec<f64> {
    let mut random = SplitMix64(0);
    let points: Vec<[f64; 4]> =
        (0..CONTRAST_SAMPLES).map(|_| [(); 4].map(|()| random.uniform())).collect();
    points.into_par_iter().map(value).collect()
}

/// Leaves out one value in `one_in` at each end.
fn spread(mut values: Vec<f64>, one_in: usize) -> Normalization {
    let tail = values.len() / one_in;
    let [low, high] = [tail, values.len() - 1 - tail]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
    Normalization::stretch(low, high)
}

/// The extremes of a value in the whole window, over all frames.
fn extremes(window: &Window, value: impl Fn(&Probe, &mut Rounding) -> f64 + Sync) -> Normalizer {
    let counts = window.counts().map(u64::from);
    let value = |mut index: u64, rounding: &mut Rounding| {
        let point = counts.map(|count| {
            let along = index % count;
            index /= count;
            along as f64
        });
        value(&Probe::at(Units::Texels, point), rounding)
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
    Normalizer::Between(Extremes { low, high, error })
}
