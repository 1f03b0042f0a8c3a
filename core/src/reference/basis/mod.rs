//! The bases: each kind of noise, evaluated for one octave.

mod cellular;
mod gabor;
pub(super) mod perlin;
mod simplex;
mod stripes;

use super::lattice::{ScalarLattice, hash_value};
use crate::recipe::{Basis, Dual, Fade};

/// The noise at `point` within the lattice's cell. `vectors` holds the unit gradients, if they are
/// in use.
pub(super) fn noise<const D: usize>(
    basis: Basis,
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    fade: Fade,
    vectors: &[f64],
) -> Dual<D> {
    match basis {
        Basis::Perlin(gradients) => perlin::perlin(lattice, point, fade, gradients, vectors),
        Basis::Value => perlin::value(lattice, point, fade),
        Basis::White => Dual::flat(hash_value(lattice.hash([0; D]))),
        Basis::Stripes => stripes::stripes(lattice, point),
        Basis::Gabor(kind) => gabor::gabor(lattice, point, kind),
        Basis::Simplex => simplex::simplex(lattice, point),
        Basis::Cellular(kind) => cellular::cellular(lattice, point, kind),
    }
}
