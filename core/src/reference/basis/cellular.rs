//! Cellular noise: each cell holds one feature point, and the nearest two give the value.
//!
//! Steven Worley, "A Cellular Texture Basis Function", SIGGRAPH 1996.

use std::array::from_fn;

use crate::recipe::noise::constants::JITTER_MULTIPLIERS;
use crate::recipe::{Cellular, Distance, Dual, Feature};
use crate::reference::lattice::{ScalarLattice, hash_fraction, hash_value};

#[derive(Clone, Copy)]
pub(super) struct FeaturePoint<const D: usize> {
    pub(super) hash: u8,
    /// The vector from the feature point to the sampled point.
    pub(super) offset: [f64; D],
    distance: f64,
}

/// Cellular noise at `point` within the cell, in 2 or 3 dimensions.
pub(crate) fn cellular<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    kind: Cellular,
) -> Dual<D> {
    let around = |reach: i64| feature_points(lattice, point, kind, [reach; D]);
    let [first, second] = widening(|reach| {
        let none = FeaturePoint { hash: 0, offset: [0.0; D], distance: f64::INFINITY };
        let nearest = around(reach).fold([none; 2], |[first, second], found| {
            if found.distance < first.distance {
                [found, first]
            } else {
                [first, if found.distance < second.distance { found } else { second }]
            }
        });
        (nearest, nearest[1].distance)
    });
    let distance = match kind.feature {
        Feature::Value => return Dual::flat(hash_value(first.hash)),
        Feature::Offset => return Dual { value: 0.0, derivative: first.offset },
        Feature::F1 => first.distance_dual(kind.distance),
        Feature::F2 => second.distance_dual(kind.distance),
        Feature::F2MinusF1 => {
            second.distance_dual(kind.distance) - first.distance_dual(kind.distance)
        }
        Feature::Edge => widening(|reach| {
            let others = around(reach).filter(|other| other.offset != first.offset);
            let border = others
                .map(|other| first.border_with(&other))
                .min_by(|a, b| a.value.total_cmp(&b.value));
            let border = border.unwrap_or(Dual::flat(f64::INFINITY));
            (border, first.distance + 2.0 * border.value)
        }),
    };
    distance * kind.gain() + -1.0
}

/// Widens a search until no feature point outside it could matter. `search` takes its reach in cells. It
/// returns its result, and the distance within which a feature point could change that result.
fn widening<T>(search: impl Fn(i64) -> (T, f64)) -> T {
    let mut reach: i64 = 1;
    loop {
        let (found, needed) = search(reach);
        if needed <= reach as f64 {
            return found;
        }
        reach += 1;
    }
}

/// The feature points of the cells that are at most `reach` steps away on each axis, with x varying
/// fastest.
pub(super) fn feature_points<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    kind: Cellular,
    reach: [i64; D],
) -> impl Iterator<Item = FeaturePoint<D>> {
    let odometer = std::iter::successors(Some(reach.map(|reach| -reach)), move |steps| {
        let turning = (0..D).find(|&axis| steps[axis] < reach[axis])?;
        Some(from_fn(|axis| {
            if axis < turning { -reach[axis] } else { steps[axis] + i64::from(axis == turning) }
        }))
    });
    odometer.map(move |steps| {
        let hash = lattice.hash(steps);
        let stray = |axis: usize| hash_fraction(hash, JITTER_MULTIPLIERS[axis]);
        let offset: [f64; D] =
            from_fn(|axis| point[axis] - (steps[axis] as f64 + 0.5 + kind.jitter * stray(axis)));
        FeaturePoint { hash, offset, distance: kind.distance.length(&offset) }
    })
}

impl<const D: usize> FeaturePoint<D> {
    /// The distance to the plane halfway between this feature point and a further one.
    fn border_with(&self, other: &Self) -> Dual<D> {
        let gap: [f64; D] = from_fn(|axis| other.offset[axis] - self.offset[axis]);
        let length = Distance::Euclidean.length(&gap);
        let from_halfway = from_fn(|axis| (self.offset[axis] + other.offset[axis]) / 2.0);
        Dual::plane(gap.map(|part| part / length), from_halfway)
    }

    /// The distance to this feature point, with its derivatives with respect to the sampled point.
    fn distance_dual(&self, metric: Distance) -> Dual<D> {
        let longest = self.offset.iter().position(|part| part.abs() == self.distance);
        let derivative = from_fn(|axis| match metric {
            Distance::Euclidean => self.offset[axis] / self.distance.max(f64::MIN_POSITIVE),
            Distance::Chebyshev if Some(axis) != longest => 0.0,
            Distance::Manhattan | Distance::Chebyshev => self.offset[axis].signum(),
        });
        Dual { value: self.distance, derivative }
    }
}
