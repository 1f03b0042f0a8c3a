//! The parameters of one octave, and the tables that all octaves of one basis share.

use fearless_simd::Level;

use super::fade::Curve;
use super::lattice::{Tables, Wrap};
use crate::recipe::Basis;

#[derive(Clone, Copy)]
pub(crate) struct PreparedOctave {
    pub(crate) wraps: [Wrap; 4],
    /// This octave's cells per cell of displacement, along each axis.
    pub(crate) frequency: [f32; 4],
    /// The factor on a kernel's result: the basis's scale times the octave's weight. A main octave of a
    /// fractal other than fBM has only the scale here, because it is weighted after it has been folded.
    pub(crate) weight: f32,
}

/// What a field's octaves of one basis have in common, prepared for one instruction set.
pub(crate) struct Series {
    pub(crate) level: Level,
    pub(crate) basis: Basis,
    pub(crate) dims: usize,
    pub(crate) curve: Curve,
    pub(crate) tables: Tables,
}

impl Series {
    /// Whether the basis interpolates between the corners of a cell, as Perlin and value noise do.
    #[inline(always)]
    pub(crate) fn has_corners(&self) -> bool {
        matches!(self.basis, Basis::Perlin(_) | Basis::Value)
    }
}
