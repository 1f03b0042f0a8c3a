//! The stripes that erosion carves with. See [`Basis::Stripes`](crate::recipe::Basis::Stripes).

use std::array::from_fn;
use std::f64::consts::TAU;

use super::cellular::feature_points;
use crate::math::squared;
use crate::recipe::noise::constants::WAVE_REACH;
use crate::recipe::{Cellular, Dual};
use crate::reference::lattice::ScalarLattice;

/// The stripes at `point`, whose last coordinate is their direction in turns. The value is the weighted
/// mean of the waves' cosines, and the mean of their sines takes the place of the derivative along x.
pub(super) fn stripes<const D: usize>(lattice: &ScalarLattice<'_, D>, point: [f64; D]) -> Dual<D> {
    let (down, right) = libm::sincos(TAU * point[D - 1]);
    let (mut cosine, mut sine, mut weights) = (0.0, 0.0, 0.0);
    for found in
        feature_points(lattice, point, Cellular::OF_WAVES, from_fn(|axis| i64::from(axis < 2)))
    {
        let [x, y] = from_fn(|axis| found.offset[axis]);
        let bump = (1.0 - (x * x + y * y) / squared(WAVE_REACH)).max(0.0);
        let weight = bump * squared(bump);
        let (own_sine, own_cosine) = libm::sincos(TAU * (y * right - x * down));
        cosine += weight * own_cosine;
        sine += weight * own_sine;
        weights += weight;
    }
    Dual {
        value: cosine / weights,
        derivative: from_fn(|axis| if axis == 0 { sine / weights } else { 0.0 }),
    }
}
