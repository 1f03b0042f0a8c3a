//! The definitions of `blur`, `distance` and `occlusion`, sample by sample in f64.

mod blur;
mod distance;
mod occlusion;

use crate::batches::Batches;
use crate::recipe::{Filter, RasterAxis};

/// The values of a filter's argument, which go on beyond the raster's edges.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    pub(super) axes: &'a [RasterAxis; 2],
    pub(super) values: &'a [f64],
}

impl Plane<'_> {
    fn at(&self, [x, y]: [i64; 2]) -> f64 {
        let [along_x, along_y] = self.axes;
        self.values[super::raster::index_at(along_y, y) * along_x.samples as usize
            + super::raster::index_at(along_x, x)]
    }

    /// Evaluates `value` at every sample, row by row.
    fn map<E>(
        &self,
        batches: &mut Batches<'_, E>,
        value: impl Fn([i64; 2]) -> f64 + Sync,
    ) -> Result<Vec<f64>, E> {
        let width = u64::from(self.axes[0].samples);
        batches.collect(self.values.len() as u64, |index| {
            value([index % width, index / width].map(u64::cast_signed))
        })
    }
}

/// Filters `argument`. The result rises with every value of it, except that `occlusion` falls with the heights
/// around a sample, which it takes from `opposite`. So the two ends of an interval give those of the result.
pub(super) fn apply<E>(
    filter: Filter,
    argument: Plane<'_>,
    opposite: Plane<'_>,
    batches: &mut Batches<'_, E>,
) -> Result<Vec<f64>, E> {
    match filter {
        Filter::Blur { sigma } => blur::apply(argument, sigma, batches),
        Filter::Distance => distance::apply(argument, batches),
        Filter::Occlusion { radius, relief } => {
            let [own, around] =
                if relief < 0.0 { [opposite, argument] } else { [argument, opposite] };
            let rays = occlusion::rays(argument.axes, radius);
            own.map(batches, |sample| {
                occlusion::open_share(own.at(sample), around, sample, &rays, relief)
            })
        }
    }
}

/// The size of the numbers that an engine rounds in a filter, apart from its result.
pub(super) fn magnitude(filter: Filter, argument: Plane<'_>) -> f64 {
    match filter {
        Filter::Blur { .. } => argument.values.iter().map(|value| value.abs()).fold(0.0, f64::max),
        // An engine counts positions from a corner that is some dozens of samples away.
        Filter::Distance => 32.0 * argument.axes[0].pitch.max(argument.axes[1].pitch),
        Filter::Occlusion { .. } => 1.0,
    }
}
