//! Makes a raster from its definition, and reads it between its samples.
//!
//! An engine filters its own f32 values of the argument, and one of those may lie on the other side of a jump. So for
//! the trials, the argument gets an interval at each sample. Filtering both ends of those intervals bounds how far each
//! sample of a correct engine's raster can lie from the reference's.

use super::field::PointProbe;
use super::filters::{self, Plane};
use super::graph::GraphEvaluator;
use super::rounding::{FEW_ROUNDINGS, Rounding};
use crate::batches::Batches;
use crate::recipe::raster::zeroed_samples;
use crate::recipe::{
    Dual, Edge, Filter, Interpolation, Raster, RasterAxis, RasterSource, Samples, Units,
};

/// The numbers of the pairs of trials that give each sample of an argument its interval. Their errors have full size.
const PAIRS: [u64; 2] = [0, 2];

/// What a reference is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Exact values only.
    Values,
    /// Trials too, for which each filter takes about four times as long.
    Trials,
}

/// A raster's samples, with how far those of a correct engine may lie from each.
#[derive(Clone, Debug, Default)]
pub(super) struct ScalarRaster {
    pub(super) samples: Samples,
    /// Empty if every engine has these very samples, or if no trials are made.
    errors: Samples,
}

impl From<Samples> for ScalarRaster {
    fn from(samples: Samples) -> Self {
        Self { samples, errors: Samples::default() }
    }
}

/// The index of the sample that stands at `index`, which may lie beyond an edge.
pub(super) fn index_at(axis: &RasterAxis, index: i64) -> usize {
    let (last, span) = (i64::from(axis.samples) - 1, i64::from(axis.span));
    (match axis.edge {
        _ if 0 <= index && index < span => index,
        Edge::Clamp => index.clamp(0, last),
        Edge::Repeat => index.rem_euclid(span),
        // The mirror stands where the coordinate is 1.
        Edge::Mirror => match index.rem_euclid(2 * span) {
            within if within <= last => within,
            beyond => (2 * span - (2.0 * axis.phase) as i64 - beyond).min(last),
        },
    }) as usize
}

/// The weights of the four samples around a position, which is the fraction `t` past the second.
fn weights(interpolation: Interpolation, t: Dual<2>) -> [Dual<2>; 4] {
    let (zero, one) = (Dual::flat(0.0), Dual::flat(1.0));
    // The cubic convolution kernel of Keys (1981) with a = -1/2, within one sample and from there to two.
    let near = |distance: Dual<2>| (distance * 1.5 + -2.5) * distance * distance + 1.0;
    let far = |distance: Dual<2>| ((distance * -0.5 + 2.5) * distance + -4.0) * distance + 2.0;
    match interpolation {
        Interpolation::Nearest if t.value < 0.5 => [zero, one, zero, zero],
        Interpolation::Nearest => [zero, zero, one, zero],
        Interpolation::Linear => [zero, one - t, t, zero],
        Interpolation::Cubic => [far(t + 1.0), near(t), near(one - t), far(one - t + 1.0)],
    }
}

impl ScalarRaster {
    /// The value at a `position` in samples, and its derivatives per sample. A raster that was not made reads as 0.
    pub(super) fn at(
        &self,
        raster: &Raster,
        position: [f64; 2],
        rounding: &mut Rounding,
    ) -> Dual<2> {
        let [across, down] = [0, 1].map(|axis| {
            let derivative = [0, 1].map(|other| f64::from(other == axis));
            let (cell, own) = (position[axis].floor(), &raster.axes[axis]);
            let weights =
                weights(raster.interpolation, Dual { value: position[axis] - cell, derivative });
            [0, 1, 2, 3].map(|tap| {
                (index_at(own, cell.clamp(-1e18, 1e18) as i64 - 1 + tap as i64), weights[tap])
            })
        });
        let read = |list: &Samples, x: usize, y: usize| {
            list.get(y * raster.axes[0].samples as usize + x).copied().map_or(0.0, f64::from)
        };
        // The weights add up to 1, so summing differences changes nothing but keeps flat ground exactly flat.
        let base = read(&self.samples, across[1].0, down[1].0);
        let (mut sum, mut steepest) = (Dual::flat(base), 0f64);
        for ((x, along_x), (y, along_y)) in
            down.into_iter().flat_map(|row| across.map(|column| (column, row)))
        {
            let difference = read(&self.samples, x, y) - base;
            sum = sum + along_x * along_y * (difference + rounding.error(read(&self.errors, x, y)));
            steepest = steepest.max(difference.abs());
        }
        rounding.disturb(
            sum,
            FEW_ROUNDINGS * (base.abs() + steepest),
            2.0 * FEW_ROUNDINGS * steepest,
        )
    }
}

impl GraphEvaluator {
    /// Makes the raster with this `number` and those that come with it, from the current values of all that they depend on.
    pub(super) fn make_rasters<E>(
        &self,
        number: usize,
        batches: &mut Batches<'_, E>,
    ) -> Result<Vec<ScalarRaster>, E> {
        let raster = &self.graph.rasters[number];
        match &raster.source {
            RasterSource::Filter(filter, argument) => {
                Ok(vec![self.of_node(*argument).filtered(*filter, raster, batches)?])
            }
            RasterSource::Rivers(rivers, _) => {
                Ok(self.cut_rivers(rivers, raster.axes, batches)?.map(ScalarRaster::from).into())
            }
            RasterSource::Image(part) => {
                // `Reference` reports an image that it cannot have.
                let (Ok(pixels), Ok(mut values)) =
                    (part.pixels(), zeroed_samples(raster.samples()))
                else {
                    return Ok(vec![ScalarRaster::default()]);
                };
                let width = raster.axes[0].samples as usize;
                batches.fill(&mut values, width, |y, row| part.read_rows(&pixels, y, row))?;
                Ok(vec![Samples::from(values).into()])
            }
        }
    }

    /// The place of the sample with this `index`, in a raster with these `axes`.
    pub(super) fn probe_of_sample(&self, axes: &[RasterAxis; 2], index: usize) -> PointProbe {
        let indices = [index % axes[0].samples as usize, index / axes[0].samples as usize];
        // The point goes back to where the coordinates are 0, and the shift on to the sample.
        let mut probe = PointProbe::at(Units::Texels, [0.0; 4]);
        for (axis, window) in self.graph.reference_scale.iter().enumerate() {
            probe.point[axis] = -window.origin as f64;
            probe.shift[axis] = axes.get(axis).map_or(0.0, |own| {
                (indices[axis] as f64 + own.phase) * f64::from(window.span) / f64::from(own.span)
                    - window.phase
            });
        }
        probe
    }

    /// Filters the graph's only output.
    fn filtered<E>(
        &self,
        filter: Filter,
        raster: &Raster,
        batches: &mut Batches<'_, E>,
    ) -> Result<ScalarRaster, E> {
        let (axes, count) = (&raster.axes, raster.samples() as u64);
        let value = |index: u64, mut rounding: Rounding| {
            self.outputs(&self.probe_of_sample(axes, index as usize), &mut rounding)[0]
        };
        let exact = batches.collect(count, |index| value(index, Rounding::exact()))?;
        let result = filter_plainly(filter, axes, &exact, batches)?;
        if self.purpose == Purpose::Values {
            return Ok(result.into());
        }

        let ends = batches.collect(count, |index| {
            let exact = exact[index as usize];
            let trials = PAIRS
                .into_iter()
                .flat_map(Rounding::opposite_pair)
                .map(|trial| value(index, trial));
            let rounded = [-1.0, 1.0].map(|sign| exact + sign * FEW_ROUNDINGS * exact.abs());
            trials.fold(rounded, |[low, high], value| [low.min(value), high.max(value)])
        })?;
        let [low, high] = [0, 1].map(|end| Vec::from_iter(ends.iter().map(|both| both[end])));
        drop((ends, exact));
        let [low, high] = [&low, &high].map(|values| Plane { axes, values });
        let magnitude = filters::magnitude(filter, high);
        let ends = filters::apply(filter, low, high, batches)?
            .into_iter()
            .zip(filters::apply(filter, high, low, batches)?);
        let errors = result.iter().map(|&sample| f64::from(sample)).zip(ends).map(
            |(sample, (low, high))| {
                ((low - sample).abs().max((high - sample).abs())
                    + FEW_ROUNDINGS * (magnitude + sample.abs())) as f32
            },
        );
        Ok(ScalarRaster { errors: Vec::from_iter(errors).into(), samples: result })
    }
}

/// Filters the `values` of a raster with these `axes` by the definition, and rounds the results to f32.
pub(crate) fn filter_plainly<E>(
    filter: Filter,
    axes: &[RasterAxis; 2],
    values: &[f64],
    batches: &mut Batches<'_, E>,
) -> Result<Samples, E> {
    let plane = Plane { axes, values };
    let results = filters::apply(filter, plane, plane, batches)?;
    Ok(Vec::from_iter(results.into_iter().map(|result| result as f32)).into())
}
