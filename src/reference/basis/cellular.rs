//! Cellular noise: each cell holds one feature point, and the nearest two give the value.
//!
//! Steven Worley, "A Cellular Texture Basis Function", SIGGRAPH 1996.

use std::array::from_fn;

use crate::recipe::Dual;
use crate::recipe::noise::constants::JITTER_MULTIPLIERS;
use crate::recipe::{Cellular, Distance, Feature};
use crate::reference::lattice::{Lattice, hash_value};

#[derive(Clone, Copy)]
struct FeaturePoint<const D: usize> {
    hash: u8,
    /// From the feature point to the sampled point.
    offset: [f64; D],
    distance: f64,
}

/// Cellular noise at `point` within the cell, in 2 or 3 dimensions.
pub(crate) fn cellular<const D: usize>(
    lattice: &Lattice<'_, D>,
    point: [f64; D],
    kind: Cellular,
) -> Dual<D> {
    // Widen the search until nothing outside it can be nearer. It seldom needs a second round.
    let mut reach: i64 = 1;
    let [first, second] = loop {
        let nearest = nearest_two(lattice, point, kind, reach);
        if nearest[1].distance <= reach as f64 {
            break nearest;
        }
        reach += 1;
    };
    let distance = match kind.feature {
        Feature::Value => return Dual::flat(hash_value(first.hash)),
        Feature::F1 => first.sample(kind.distance),
        Feature::F2 => second.sample(kind.distance),
        Feature::F2MinusF1 => second.sample(kind.distance) - first.sample(kind.distance),
    };
    distance * kind.gain() + -1.0
}

/// The nearest two feature points of the cells at most `reach` steps away on every axis.
fn nearest_two<const D: usize>(
    lattice: &Lattice<'_, D>,
    point: [f64; D],
    kind: Cellular,
    reach: i64,
) -> [FeaturePoint<D>; 2] {
    let mut nearest = [FeaturePoint { hash: 0, offset: [0.0; D], distance: f64::INFINITY }; 2];
    let mut steps: [i64; D] = [-reach; D];
    loop {
        let hash = lattice.hash(steps);
        let stray = |axis: usize| {
            f64::from(u32::from(hash).wrapping_mul(JITTER_MULTIPLIERS[axis]).cast_signed())
                / 2f64.powi(32)
        };
        let offset: [f64; D] =
            from_fn(|axis| point[axis] - (steps[axis] as f64 + 0.5 + kind.jitter * stray(axis)));
        let found = FeaturePoint { hash, offset, distance: kind.distance.length(&offset) };
        if found.distance < nearest[0].distance {
            nearest = [found, nearest[0]];
        } else if found.distance < nearest[1].distance {
            nearest[1] = found;
        }

        // Count through the cells like an odometer, x fastest.
        let Some(axis) = steps.iter().position(|&step| step < reach) else { return nearest };
        steps[..axis].fill(-reach);
        steps[axis] += 1;
    }
}

impl<const D: usize> FeaturePoint<D> {
    /// The distance, and how it changes as the sampled point moves.
    fn sample(&self, metric: Distance) -> Dual<D> {
        let longest = self.offset.iter().position(|part| part.abs() == self.distance);
        let derivative = from_fn(|axis| match metric {
            Distance::Euclidean => self.offset[axis] / self.distance.max(f64::MIN_POSITIVE),
            Distance::Chebyshev if Some(axis) != longest => 0.0,
            Distance::Manhattan | Distance::Chebyshev => self.offset[axis].signum(),
        });
        Dual { value: self.distance, derivative }
    }
}
