//! Perlin noise and value noise, which interpolate random gradients or values from the corners of a cell.
//!
//! Ken Perlin, "Improving Noise", SIGGRAPH 2002.

use std::array::from_fn;

use crate::recipe::noise::constants::{diagonal, edge, unit_vectors};
use crate::recipe::{Dual, Fade, Gradients, OctaveAxis, Permutation};
use crate::reference::lattice::{ScalarLattice, hash_value};

/// Gradient noise at `point` within the cell. Each corner contributes a plane through itself, so
/// the noise is zero on the lattice. `vectors` holds the unit gradients, if they are in use.
pub(crate) fn perlin<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    fade: Fade,
    gradients: Gradients,
    vectors: &[f64],
) -> Dual<D> {
    let whole = |gradient: [i8; 4]| from_fn(|axis| f64::from(gradient[axis]));
    let gradient = |corner: [i64; D]| -> [f64; D] {
        let hash = lattice.chain(lattice.indices(corner));
        match (gradients, D) {
            (Gradients::Unit, _) => from_fn(|axis| vectors[usize::from(hash as u8) * D + axis]),
            (Gradients::Diagonals, _) => whole(diagonal(hash as u8)),
            (Gradients::Edges, 1) => [hash_value(hash as u8); D],
            // 2D noise is the plane z = 0 of 3D noise, which costs one more look-up.
            (Gradients::Edges, 2) => whole(edge(D, lattice.table.at(hash) as u8)),
            (Gradients::Edges, _) => whole(edge(D, hash as u8)),
        }
    };
    blend(point, fade, |corner| {
        Dual::plane(gradient(corner), from_fn(|axis| point[axis] - corner[axis] as f64))
    })
}

/// Value noise at `point` within the cell: each corner contributes a value in -1..1.
pub(crate) fn value<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    fade: Fade,
) -> Dual<D> {
    blend(point, fade, |corner| Dual::flat(hash_value(lattice.hash(corner))))
}

/// Interpolates what the 2^D corners contribute: first along x, then along y, and so on.
fn blend<const D: usize>(
    point: [f64; D],
    fade: Fade,
    contribution: impl Fn([i64; D]) -> Dual<D>,
) -> Dual<D> {
    let weights: [Dual<D>; D] = from_fn(|axis| {
        let (value, derivative) = faded(fade, point[axis]);
        Dual { value, derivative: from_fn(|other| if other == axis { derivative } else { 0.0 }) }
    });
    // The corners are visited in binary order. `near[axis]` holds the result for the near side of an axis
    // until its far side is ready to be interpolated with it.
    let (mut near, mut blended) = ([Dual::flat(0.0); D], Dual::flat(0.0));
    for corner in 0..1u64 << D {
        blended = contribution(from_fn(|axis| (corner >> axis & 1) as i64));
        let waiting = corner.trailing_ones() as usize;
        for axis in 0..waiting.min(D) {
            blended = near[axis] + weights[axis] * (blended - near[axis]);
        }
        if waiting < D {
            near[waiting] = blended;
        }
    }
    blended
}

/// The weight of the far corner at `t` in 0..1, and its derivative.
fn faded(fade: Fade, t: f64) -> (f64, f64) {
    match fade {
        Fade::Linear => (t, 1.0),
        Fade::Cubic => (t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t)),
        Fade::Quintic => {
            (t * t * t * (t * (t * 6.0 - 15.0) + 10.0), 30.0 * t * t * (1.0 - t) * (1.0 - t))
        }
    }
}

/// One octave of Perlin noise with unit gradients, in any number of dimensions `D`.
///
/// The value lies within `sqrt(D) / 2` of zero, and costs `2^D` corners. Up to 4 dimensions it is
/// what a one-octave recipe with [`Gradients::Unit`] gives.
#[derive(Clone, Debug)]
pub struct UnitGradientNoise<const D: usize> {
    table: Permutation,
    vectors: Vec<f64>,
}

impl<const D: usize> UnitGradientNoise<D> {
    /// The noise for a seed.
    pub fn new(seed: u64) -> Self {
        Self { table: Permutation::seeded(seed, 256), vectors: unit_vectors(seed, D) }
    }

    /// The value at `point`, in lattice cells.
    pub fn at(&self, point: [f64; D]) -> f64 {
        let cell = point.map(|part| part.floor().rem_euclid(256.0) as i64);
        let lattice = ScalarLattice { table: &self.table, axes: [OctaveAxis::default(); D], cell };
        perlin(
            &lattice,
            point.map(|part| part - part.floor()),
            Fade::Quintic,
            Gradients::Unit,
            &self.vectors,
        )
        .value
    }
}
