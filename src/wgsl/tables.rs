//! Lays out the buffer that the shaders call `tables`: the permutation, any unit vectors, and then the tables
//! of codes and of squares.

use super::kernel::WalkedBasis;
use crate::internals::*;
use crate::plan::{Codes, FieldPlan};
use crate::recipe::Basis;

/// Where one basis's tables begin, in words.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CodesAt {
    /// The offset of the table of codes.
    pub(crate) codes: u32,
    /// The offset of the table of squares, or zero if there is none.
    pub(crate) squares: u32,
}

/// Where the tables of a field's basis and of its warp fields begin.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TableMap {
    pub(crate) basis: CodesAt,
    pub(crate) warp: CodesAt,
}

/// The number of words in a table of squares, which is indexed by two bytes.
const SQUARES: u32 = 1 << 16;

impl TableMap {
    /// The layout for exports, whose codes are an array of their own. It has no tables of squares, so it is small
    /// enough to be written into a shader.
    pub(crate) fn for_export(plan: &FieldPlan) -> Self {
        let codes = if plan.warp_codes.is_some() { plan.field.table.size() as u32 } else { 0 };
        Self { basis: CodesAt::default(), warp: CodesAt { codes, squares: 0 } }
    }

    /// The layout for baking. It has tables of squares where they apply, so that one load fetches the codes
    /// of a 2D cell's four corners.
    pub(crate) fn for_baking(plan: &FieldPlan) -> Self {
        let squares = plan.field.table.size() == 256 && plan.field.dims > 1;
        let size = plan.field.table.size() as u32;
        let mut end = size + 4 * plan.vectors.len() as u32;
        let mut place = |squares: bool| {
            let at = CodesAt { codes: end, squares: if squares { end + size } else { 0 } };
            end += size + if squares { SQUARES } else { 0 };
            at
        };
        let reads_squares =
            WalkedBasis::of(&plan.field).is_some() || plan.field.basis == Basis::Stripes;
        let basis = place(squares && reads_squares);
        let warp = if plan.warp_codes.is_some() { place(squares) } else { basis };
        Self { basis, warp }
    }

    /// Whether the basis or the warp fields have a table of squares.
    pub(crate) fn has_squares(&self) -> bool {
        self.basis.squares != 0 || self.warp.squares != 0
    }

    /// The contents of the buffer, in this layout.
    pub(crate) fn words(&self, plan: &FieldPlan) -> Vec<u32> {
        let table = plan.field.table.entries();
        let mut words: Vec<u32> = table.iter().map(|&entry| entry.into()).collect();
        words.extend(plan.vectors.as_flattened().iter().map(|part| part.to_bits()));
        let mut append = |codes: &Codes, at: CodesAt| {
            words.extend(codes.bytes.iter().map(|&code| u32::from(code)));
            if at.squares != 0 {
                words.extend_from_slice(codes.squares(&plan.field.table).as_flattened());
            }
        };
        append(&plan.codes, self.basis);
        plan.warp_codes.iter().for_each(|codes| append(codes, self.warp));
        words
    }
}
