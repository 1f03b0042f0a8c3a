//! `blur`: the mean of the samples, weighted by a Gaussian of their distance.

use super::Plane;
use crate::batches::Batches;
use crate::math::squared;

/// The weights end this many standard deviations out. What lies beyond weighs 2e-9.
const REACH: f64 = 6.0;

pub(super) fn apply<E>(
    argument: Plane<'_>,
    sigma: f64,
    batches: &mut Batches<'_, E>,
) -> Result<Vec<f64>, E> {
    let across = along(argument, 0, sigma, batches)?;
    along(Plane { values: &across, ..argument }, 1, sigma, batches)
}

fn along<E>(
    plane: Plane<'_>,
    axis: usize,
    sigma: f64,
    batches: &mut Batches<'_, E>,
) -> Result<Vec<f64>, E> {
    let sigma = sigma / plane.axes[axis].pitch;
    let reach = (REACH * sigma).ceil() as i64;
    let weight = |offset: i64| {
        if offset == 0 { 1.0 } else { libm::exp(-0.5 * squared(offset as f64 / sigma)) }
    };
    let weights = Vec::from_iter((-reach..=reach).map(weight));
    let total: f64 = weights.iter().sum();
    plane.map(batches, |sample| {
        let weighted = |(offset, weight): (i64, &f64)| {
            let mut other = sample;
            other[axis] += offset;
            weight * plane.at(other)
        };
        (-reach..).zip(&weights).map(weighted).sum::<f64>() / total
    })
}
