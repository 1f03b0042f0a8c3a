//! The kernels that evaluate one octave of each basis, at arbitrary positions.

pub(crate) mod cellular;
pub(crate) mod edge;
pub(crate) mod gabor;
pub(crate) mod perlin;
pub(crate) mod simplex;
pub(crate) mod stripes;

use fearless_simd::Simd;

use super::octave::lattice::{Lattice, byte, hash_value};
use super::octave::series::Series;
use super::positions::site::Position;
use crate::recipe::Basis;
use crate::simd::run::DualVector;

/// A basis whose kernel hashes its own lattice points. Perlin and value noise are not among these, because
/// their corners are hashed in a separate pass.
pub(super) trait BasisKernel {
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        series: &Series,
        position: Position<S, D>,
    ) -> DualVector<S>;
}

/// The factor that a kernel's result must still be multiplied by, for the basis of this series.
pub(super) fn scale(series: &Series) -> f32 {
    match series.basis {
        Basis::Perlin(_) | Basis::Value => perlin::scale(series.tables.meaning),
        Basis::Simplex => simplex::scale(series.dims),
        Basis::White | Basis::Cellular(_) | Basis::Gabor(_) | Basis::Stripes => 1.0,
    }
}

/// White noise: one random value for each cell.
pub(super) struct White;

impl BasisKernel for White {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize>(
        lattice: &Lattice<'_, S>,
        _: &Series,
        position: Position<S, D>,
    ) -> DualVector<S> {
        let mut indices = [lattice.broadcast_index(0, 0); D];
        for axis in 0..D {
            indices[axis] = lattice.around(axis, position.cell[axis], [0; 4]);
        }
        DualVector::flat(hash_value(byte(lattice.codes(&indices), 0)))
    }
}
