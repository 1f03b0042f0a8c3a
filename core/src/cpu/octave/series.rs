//! The numbers of one octave, and the tables that all octaves of one basis share.

use fearless_simd::Level;

use super::fade::Curve;
use super::lattice::{Tables, Wrap};
use crate::recipe::Basis;

#[derive(Clone, Copy)]
pub(crate) struct PreparedOctave {
    pub(crate) wraps: [Wrap; 4],
    pub(crate) frequency: [f32; 4],
    /// What a kernel's result is multiplied by. An octave that is folded gets its weight afterwards.
    pub(crate) weight: f32,
}

/// One basis of a field, on one instruction set.
pub(crate) struct Series {
    pub(crate) level: Level,
    pub(crate) basis: Basis,
    pub(crate) dims: usize,
    pub(crate) curve: Curve,
    pub(crate) tables: Tables,
}

impl Series {
    /// Whether it blends the corners of a cell.
    #[inline(always)]
    pub(crate) fn has_corners(&self) -> bool {
        matches!(self.basis, Basis::Perlin(_) | Basis::Value)
    }
}
