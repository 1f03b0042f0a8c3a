//! Gabor noise: a plane wave through each feature point, blended under windows that overlap.
//!
//! Lagae, Lefebvre, Drettakis and Dutré, "Procedural Noise using Sparse Gabor Convolution", SIGGRAPH 2009. Here
//! each cell has one kernel, its window is a polynomial, and the sum is divided by that of the windows.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::cellular::feature_points;
use crate::math::squared;
use crate::recipe::noise::constants::{WAVE_MULTIPLIERS, WAVE_REACH, WAVES_A_CELL};
use crate::recipe::{Cellular, Dual, Gabor};
use crate::reference::lattice::{ScalarLattice, hash_fraction};

/// Gabor noise at `point` within the cell, in 2 or 3 dimensions.
pub(super) fn gabor<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    kind: Gabor,
) -> Dual<D> {
    let (mut waves, mut windows) = (Dual::flat(0.0), Dual::flat(0.0));
    for found in feature_points(lattice, point, Cellular::OF_WAVES, [1; D]) {
        let [phase, turn, tilt] =
            WAVE_MULTIPLIERS.map(|multiplier| hash_fraction(found.hash, multiplier));
        let (down, right) = libm::sincos(TAU * (kind.direction + kind.spread * turn / 2.0));
        let out_of_plane = if D == 3 { 2.0 * kind.spread * tilt } else { 0.0 };
        let in_plane = (1.0 - out_of_plane * out_of_plane).sqrt();
        let direction =
            from_fn(|axis| [in_plane * right, in_plane * down, out_of_plane][axis.min(2)]);

        let angle = (Dual::plane(direction, found.offset) * WAVES_A_CELL + phase) * TAU;
        let window = window(found.offset);
        let (sine, cosine) = libm::sincos(angle.value);
        waves = waves + window * angle.then(cosine, -sine);
        windows = windows + window;
    }
    waves * windows.then(windows.value.recip(), -squared(windows.value).recip())
}

/// The weight of a wave at this offset from its feature point.
fn window<const D: usize>(offset: [f64; D]) -> Dual<D> {
    (0..D).fold(Dual::flat(1.0), |product, axis| {
        let along = Dual::plane(from_fn(|other| f64::from(other == axis) / WAVE_REACH), offset);
        let bump = (Dual::flat(1.0) - along * along).clamp(0.0, 1.0);
        product * bump * bump * bump
    })
}
