//! The noise of one octave, of each kind.

mod cellular;
pub(crate) mod perlin;
mod simplex;

use fearless_simd::Simd;

use self::cellular::Cells;
use self::perlin::{Blended, SIGNS, VALUES, VECTORS, corners_of};
use self::simplex::Simplex;
use super::lattice::{Lattice, Tables, byte, hash_value};
use super::octave::{Stage, WholeKernel, add};
use super::simd::run::Dual;
use super::site::Position;
use crate::recipe::{Basis, Cellular, Distance, Feature, Field};

/// The stage for a basis. A `full` one also gives derivatives and reads wide tables, at a cost.
pub(super) fn stage<S: Simd>(basis: Basis, tables: &Tables, dims: usize, full: bool) -> Stage<S> {
    macro_rules! in_dims {
        ($kernel:ty: $($dims:literal)* | $most:literal) => {
            match (dims, full) {
                $(($dims, false) => add::<S, $kernel, $dims, false>, ($dims, true) => add::<S, $kernel, $dims, true>,)*
                (_, false) => add::<S, $kernel, $most, false>,
                (_, true) => add::<S, $kernel, $most, true>,
            }
        };
    }
    match (basis, corners_of(tables.meaning)) {
        (Basis::White, _) => in_dims!(White: 1 2 3 | 4),
        (Basis::Simplex, _) => in_dims!(Simplex: 2 3 | 4),
        (
            Basis::Cellular(Cellular {
                feature: Feature::F1, distance: Distance::Euclidean, ..
            }),
            _,
        ) if !full => {
            if dims == 2 {
                add::<S, Cells<true>, 2, false>
            } else {
                add::<S, Cells<true>, 3, false>
            }
        }
        (Basis::Cellular(_), _) => in_dims!(Cells<false>: 2 | 3),
        (Basis::Perlin(_) | Basis::Value, SIGNS) => in_dims!(Blended<SIGNS>: 2 3 | 4),
        (Basis::Perlin(_) | Basis::Value, VALUES) => in_dims!(Blended<VALUES>: 1 2 3 | 4),
        (Basis::Perlin(_) | Basis::Value, _) => in_dims!(Blended<VECTORS>: 1 2 3 | 4),
    }
}

/// White noise: the value of the cell.
struct White;

impl WholeKernel for White {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        _: &Field,
        position: Position<S, D>,
    ) -> Dual<S> {
        Dual::flat(hash_value(byte(lattice.codes(&lattice.around(&position.cell, [[0; 4]; 4])), 0)))
    }
}
