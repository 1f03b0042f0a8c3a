//! The hash of a lattice point.

use std::array::from_fn;

use crate::math::two_to;
use crate::recipe::{OctaveAxis, Permutation};

/// The lattice of one octave, seen from the cell that holds a point.
pub(super) struct ScalarLattice<'a, const D: usize> {
    pub(super) table: &'a Permutation,
    pub(super) axes: [OctaveAxis; D],
    pub(super) cell: [i64; D],
}

impl<const D: usize> ScalarLattice<'_, D> {
    /// The table indices of the lattice point `steps` away from the cell: wrapped, then shifted.
    pub(super) fn indices(&self, steps: [i64; D]) -> [i64; D] {
        from_fn(|axis| {
            let (cell, along) = (self.cell[axis] + steps[axis], self.axes[axis]);
            along.period.map_or(cell, |period| cell.rem_euclid(period.into()))
                + i64::from(along.shift_cells)
        })
    }

    /// The hash chain `P[...P[P[X] + Y]... + W]`, where `P` is the permutation.
    pub(super) fn chain(&self, indices: [i64; D]) -> i64 {
        indices.into_iter().fold(0, |hash, index| self.table.at(hash + index))
    }

    /// The hash of the lattice point `steps` away from the cell. Only its low byte counts, whatever the
    /// table's size.
    pub(super) fn hash(&self, steps: [i64; D]) -> u8 {
        self.chain(self.indices(steps)) as u8
    }
}

/// A hash as one of 256 values, evenly spread over -1..1.
pub(super) fn hash_value(hash: u8) -> f64 {
    (f64::from(hash) + 0.5) / 128.0 - 1.0
}

/// A number in -0.5..0.5 from a hash: the low 32 bits of its product with `multiplier`, as a signed fraction.
pub(super) fn hash_fraction(hash: u8, multiplier: u32) -> f64 {
    f64::from(u32::from(hash).wrapping_mul(multiplier).cast_signed()) / two_to(32)
}
