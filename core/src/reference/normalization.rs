//! The normalizations that have to be measured: `contrast`, `minmax` and `equalize`.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::extremes::extremes;
use super::field::{Evaluator, PointProbe};
use super::graph::GraphEvaluator;
use super::raster::{Purpose, ScalarRaster};
use super::rounding::{Normalizer, Rounding};
use crate::batches::Batches;
use crate::recipe::{
    Axis, Dual, Field, Fractal, Graph, Measured, Node, Normalization, Normalize, Quantiles,
    SplitMix64, StretchLevels, Survey, Units, Unknown, Window,
};

/// The number of points from which `contrast` and `equalize` estimate a spread. Stored recipes depend on it.
pub(crate) const CONTRAST_SAMPLES: usize = 16_000;
/// The number of cells along each axis over which `contrast` scatters its points. Stored recipes depend on
/// it.
const CONTRAST_CELLS: f64 = 256.0;
/// After `contrast`, one sample in this many lies beyond each end of -1..1.
const TAIL: usize = 2000;

/// The most stretches whose samples are remembered. Each takes half a megabyte.
const REMEMBERED_STRETCHES: usize = 16;

/// The fixed random points of the 4D unit cube at which levels are measured, in units of `1 / CONTRAST_CELLS`.
pub(crate) static CONTRAST_POINTS: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
    let mut random = SplitMix64(0);
    (0..CONTRAST_SAMPLES).map(|_| [(); 4].map(|()| CONTRAST_CELLS * random.uniform())).collect()
});

/// The samples of the stretches that were measured last, the latest first. A stretch that reads one of them at the same
/// points does not evaluate it again, so a chain of stretches takes a time in proportion to its length.
#[derive(Default)]
pub(crate) struct SampledStretches(VecDeque<SampledStretch>);

struct SampledStretch {
    stretch: usize,
    /// What decides where the samples lie: the texels that they cover, and the kind of stretch.
    places: ([f64; 4], Normalize),
    sources: Vec<Dual<3>>,
}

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
        let earlier = &mut SampledStretches::default();
        for unknown in graph.unknowns() {
            evaluator.measure(unknown, window, earlier, batches)?;
        }
        Ok(evaluator)
    }

    /// Measures one normalisation or makes one raster, using the current values of those that it depends on.
    pub(super) fn measure<E>(
        &mut self,
        unknown: Unknown,
        window: &Window,
        earlier: &mut SampledStretches,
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
                Normalizer::Known(FieldSamples::new(&self.graph.fields[number]).contrast(batches)?)
            }
            (Measured::Stretch(number), _) => {
                self.source_of(measured).sampled_levels(number, window, earlier, batches)?.into()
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

    /// Measures `contrast` or `equalize` from samples of the source of a `stretch`, which must be the only output.
    ///
    /// If the source reads coordinates, the samples cover the window as it would lie at the origin 0.
    /// Otherwise they cover many cells of the source's coarsest noise. On a sphere they cover the surface
    /// evenly, whatever the projection.
    fn sampled_levels<E>(
        &self,
        stretch: usize,
        window: &Window,
        earlier: &mut SampledStretches,
        batches: &mut Batches<'_, E>,
    ) -> Result<StretchLevels, E> {
        let (graph, time) = (&self.graph, window.time_axis());
        let (source, normalize) =
            (graph.stretches[stretch].source, graph.stretches[stretch].normalize);
        let (fields, reads_coordinate) = graph.sources_of(&[source]);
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
        let places = (texels, normalize);
        let sampled = |stretch: usize| {
            earlier.0.iter().find(|own| (own.stretch, own.places) == (stretch, places))
        };
        let schedule = graph.schedule_until(
            &[source],
            |node| matches!(*node, Node::Stretch(read) if sampled(read).is_some()),
        );
        let sources = batches.collect(CONTRAST_SAMPLES as u64, |sample| {
            let shares = CONTRAST_POINTS[sample as usize].map(|cells| cells / CONTRAST_CELLS);
            let shift = std::array::from_fn(|axis| shares[axis] * texels[axis]);
            let mut probe = PointProbe { shift, ..to_zero };
            if graph.sphere.is_some() {
                let ((sin, cos), y) = (libm::sincos(TAU * shares[0]), 2.0 * shares[1] - 1.0);
                let point = [sin * (1.0 - y * y).sqrt(), y, cos * (1.0 - y * y).sqrt(), 0.0];
                probe = PointProbe::at(
                    Units::Cells,
                    std::array::from_fn(|axis| point[axis] * graph.reference_scale[axis].extent),
                );
                probe.shift[3] = shift[3];
            }
            let known = &|stretch: usize| Some(sampled(stretch)?.sources[sample as usize]);
            // A node comes after all that it reads, so the source is the last of its schedule.
            self.evaluate_unmoved(&schedule, &probe, known, &mut Rounding::exact())
                [schedule.len() - 1]
        })?;
        let values = Vec::from_iter(sources.iter().map(|source| source.value));
        earlier.0.push_front(SampledStretch { stretch, places, sources });
        earlier.0.truncate(REMEMBERED_STRETCHES);
        if is_even {
            return Ok(StretchLevels::Even(Quantiles::of(values)));
        }
        // A sparse mask is flat except in its tails, so the tails are kept if trimming them leaves no
        // spread. If the samples miss the mask altogether, it is not stretched.
        let stretches = [CONTRAST_SAMPLES / TAIL, 0].map(|tail| spread(values.clone(), tail));
        let stretch = stretches.into_iter().find(|stretch| stretch.gain != 0.0);
        Ok(StretchLevels::Linear(stretch.unwrap_or(Normalization::IDENTITY)))
    }
}

/// The samples from which `contrast` stretches the middle 99.9% of a field's values over -1..1.
///
/// They lie at `CONTRAST_POINTS`, all over the field. They ignore the window, the tiling and the warp, which move
/// values about without changing their spread, so every chunk gets the same normalization.
pub(crate) struct FieldSamples {
    /// The field that is sampled, in its own cells.
    pub(crate) bare: Field,
    evaluator: Evaluator,
}

impl FieldSamples {
    pub(crate) fn new(field: &Field) -> Self {
        let axes = field.axes.map(|axis| Axis {
            offset: 0.0,
            tiled: false,
            reference_cells: 1.0,
            is_fixed: false,
            ..axis
        });
        let bare = Field { axes, warp: None, ..field.unshaped() };
        Self { evaluator: Evaluator::new(&bare, Normalizer::Known(Normalization::IDENTITY)), bare }
    }

    /// The value of the sample with this number.
    pub(crate) fn at(&self, sample: usize) -> f64 {
        let probe = PointProbe::at(Units::Cells, CONTRAST_POINTS[sample]);
        self.evaluator.at(&probe, &mut Rounding::exact()).value
    }

    /// Whether each sample also counts with its sign flipped, so that zero stays zero.
    pub(crate) fn are_mirrored(&self) -> bool {
        self.bare.fractal == Fractal::Fbm && self.bare.traits().is_symmetric
    }

    /// How many samples lie beyond each end of -1..1.
    pub(crate) fn tail(&self) -> usize {
        (1 + usize::from(self.are_mirrored())) * CONTRAST_SAMPLES / TAIL
    }

    /// Evaluates every sample, and returns the normalization.
    pub(crate) fn contrast<E>(&self, batches: &mut Batches<'_, E>) -> Result<Normalization, E> {
        let mut values =
            batches.collect(CONTRAST_SAMPLES as u64, |sample| self.at(sample as usize))?;
        if self.are_mirrored() {
            values.extend_from_within(..);
            values[CONTRAST_SAMPLES..].iter_mut().for_each(|value| *value = -*value);
        }
        Ok(spread(values, self.tail()))
    }
}

/// Measures `contrast` or `equalize` for one `stretch` of a graph.
pub(crate) fn sampled_levels<E>(
    (graph, stretch): (&Graph, usize),
    known: &Survey,
    window: &Window,
    earlier: &mut SampledStretches,
    batches: &mut Batches<'_, E>,
) -> Result<StretchLevels, E> {
    GraphEvaluator::with(&graph.with_output(graph.stretches[stretch].source), known)
        .sampled_levels(stretch, window, earlier, batches)
}

/// The normalisation that stretches `values` over -1..1, ignoring a `tail` of this many values at each end.
fn spread(mut values: Vec<f64>, tail: usize) -> Normalization {
    let [low, high] = [tail, values.len() - 1 - tail]
        .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
    Normalization::stretch(low, high)
}
