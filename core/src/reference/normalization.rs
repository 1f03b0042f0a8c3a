//! The normalizations that have to be measured: `contrast`, `minmax` and `equalize`.

use std::f64::consts::TAU;

use super::extremes::extremes;
use super::field::{Evaluator, PointProbe};
use super::graph::GraphEvaluator;
use super::raster::{Purpose, ScalarRaster};
use super::rounding::{Normalizer, Rounding};
use crate::batches::Batches;
use crate::recipe::{
    Axis, Field, Fractal, Graph, Measured, Normalization, Normalize, Quantiles, SplitMix64,
    StretchLevels, Survey, Units, Unknown, Window,
};

/// The number of points from which `contrast` and `equalize` estimate a spread. Stored recipes depend on it.
pub(crate) const CONTRAST_SAMPLES: usize = 16_000;
/// The number of cells along each axis over which `contrast` scatters its points. Stored recipes depend on
/// it.
const CONTRAST_CELLS: f64 = 256.0;
/// After `contrast`, one sample in this many lies beyond each end of -1..1.
const TAIL: usize = 2000;

impl GraphEvaluator {
    pub(super) fn with(graph: &Graph, survey: &Survey) -> Self {
        let fields = graph.fields.iter().zip(&survey.fields);
        Self::new(
            graph.clone(),
            fields.map(|(field, &known)| Evaluator::new(field, Normalizer::Known(known))).collect(),
            survey.stretches.iter().copied().map(Normalizer::from).collect(),
            survey.rasters.iter().cloned().map(ScalarRaster::from).collect(),
        )
    }

    pub(super) fn measured<E>(
        graph: &Graph,
        window: &Window,
        purpose: Purpose,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let mut evaluator = Self::with(graph, &Survey::unmeasured(graph));
        evaluator.purpose = purpose;
        for unknown in graph.unknowns() {
            evaluator.measure(unknown, window, batches)?;
        }
        Ok(evaluator)
    }

    /// Measures one normalisation or makes one raster, using the current values of those that it depends on.
    pub(super) fn measure<E>(
        &mut self,
        unknown: Unknown,
        window: &Window,
        batches: &mut Batches<'_, E>,
    ) -> Result<(), E> {
        let measured = match unknown {
            Unknown::Levels(measured) => measured,
            Unknown::Raster(first) => {
                let made = self.make_rasters(first, batches)?;
                self.rasters[first..][..made.len()].clone_from_slice(&made);
                return Ok(());
            }
        };
        *self.normalizer_mut(measured) = match (measured, self.graph.normalize_of(measured)) {
            (_, Normalize::MinMax) => {
                Normalizer::Between(extremes(&self.source_of(measured), window, batches)?)
            }
            (Measured::Field(number), _) => {
                Normalizer::Known(contrast(&self.graph.fields[number], batches)?)
            }
            (Measured::Stretch(_), normalize) => {
                self.source_of(measured).sampled_levels(normalize, window, batches)?.into()
            }
        };
        Ok(())
    }

    pub(super) fn normalizer_mut(&mut self, measured: Measured) -> &mut Normalizer {
        match measured {
            Measured::Field(number) => &mut self.fields[number].normalizer,
            Measured::Stretch(number) => &mut self.stretches[number],
        }
    }

    /// The evaluator whose only output is the value that is measured.
    pub(super) fn source_of(&self, measured: Measured) -> Self {
        match measured {
            Measured::Field(number) => {
                let graph =
                    Graph::of_field(self.graph.fields[number].unshaped(), self.graph.sphere);
                Self::with(&graph, &Survey::unmeasured(&graph))
            }
            Measured::Stretch(number) => self.of_node(self.graph.stretches[number].source),
        }
    }

    /// Measures `contrast` or `equalize` from samples of the graph's first output.
    ///
    /// If the output reads coordinates, the samples cover the window as it would lie at the origin 0.
    /// Otherwise they cover many cells of the output's coarsest noise. On a sphere they cover the surface
    /// evenly, whatever the projection.
    fn sampled_levels<E>(
        &self,
        normalize: Normalize,
        window: &Window,
        batches: &mut Batches<'_, E>,
    ) -> Result<StretchLevels, E> {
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
        // `equalize` also takes away the half texel to a texel's centre, so its samples stay put at any size.
        let is_even = normalize == Normalize::Equalize;
        let phase = |axis: usize| if is_even { graph.reference_scale[axis].phase } else { 0.0 };
        let corner = std::array::from_fn(|axis| -window.origin[axis] as f64 - phase(axis));
        let to_zero = PointProbe::at(Units::Texels, corner);
        let values = sampled(batches, |shares| {
            let shift = std::array::from_fn(|axis| shares[axis] * texels[axis]);
            let mut probe = PointProbe { shift, ..to_zero };
            if graph.sphere.is_some() {
                let ((sin, cos), y) = ((TAU * shares[0]).sin_cos(), 2.0 * shares[1] - 1.0);
                let point = [sin * (1.0 - y * y).sqrt(), y, cos * (1.0 - y * y).sqrt(), 0.0];
                probe = PointProbe::at(
                    Units::Cells,
                    std::array::from_fn(|axis| point[axis] * graph.reference_scale[axis].extent),
                );
                probe.shift[3] = shift[3];
            }
            self.outputs(&probe, &mut Rounding::exact())[0]
        })?;
        if is_even {
            return Ok(StretchLevels::Even(Quantiles::of(values)));
        }
        // A sparse mask is flat except in its tails, so the tails are kept if trimming them leaves no
        // spread. If the samples miss the mask altogether, it is not stretched.
        let stretches = [TAIL, usize::MAX].map(|tail| spread(values.clone(), tail));
        let stretch = stretches.into_iter().find(|stretch| stretch.gain != 0.0);
        Ok(StretchLevels::Linear(stretch.unwrap_or(Normalization::IDENTITY)))
    }
}

/// Stretches the middle 99.9% of the field's values over -1..1.
///
/// The samples are fixed points all over the field. They ignore the window, the tiling and the warp,
/// which move values about without changing their spread, so every chunk gets the same normalization.
pub(crate) fn contrast<E>(field: &Field, batches: &mut Batches<'_, E>) -> Result<Normalization, E> {
    let axes = field.axes.map(|axis| Axis {
        offset: 0.0,
        tiled: false,
        reference_cells: 1.0,
        is_fixed: false,
        ..axis
    });
    let bare = Field { axes, warp: None, ..field.unshaped() };
    let evaluator = Evaluator::new(&bare, Normalizer::Known(Normalization::IDENTITY));
    let mut values = sampled(batches, |shares| {
        let probe = PointProbe::at(Units::Cells, shares.map(|share| CONTRAST_CELLS * share));
        evaluator.at(&probe, &mut Rounding::exact()).value
    })?;
    // Where the noise is symmetric, zero stays zero.
    if field.fractal == Fractal::Fbm && field.traits().is_symmetric {
        values.extend_from_within(..);
        values[CONTRAST_SAMPLES..].iter_mut().for_each(|value| *value = -*value);
    }
    Ok(spread(values, TAIL))
}

/// Measures `contrast` or `equalize` for the only output of a graph.
pub(crate) fn sampled_levels<E>(
    normalize: Normalize,
    graph: &Graph,
    known: &Survey,
    window: &Window,
    batches: &mut Batches<'_, E>,
) -> Result<StretchLevels, E> {
    GraphEvaluator::with(graph, known).sampled_levels(normalize, window, batches)
}

/// Evaluates `value` at `CONTRAST_SAMPLES` fixed random points of the 4D unit cube.
fn sampled<E>(
    batches: &mut Batches<'_, E>,
    value: impl Fn([f64; 4]) -> f64 + Sync,
) -> Result<Vec<f64>, E> {
    let mut random = SplitMix64(0);
    let points: Vec<[f64; 4]> =
        (0..CONTRAST_SAMPLES).map(|_| [(); 4].map(|()| random.uniform())).collect();
    batches.collect(points.len() as u64, |index| value(points[index as usize]))
}

/// The normalisation that stretches `values` over -1..1, ignoring one value in `one_in` at each end.
fn spread(mut values: Vec<f64>, one_in: usize) -> Normalization {
    let tail = values.len() / one_in;
    let [low, high] = [tail, values.len() - 1 - tail]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
    Normalization::stretch(low, high)
}
