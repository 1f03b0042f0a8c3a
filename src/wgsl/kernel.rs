//! Chooses the kernel for a leaf. It depends on the texels a cell, but never on the origin or the
//! part that is baked, or chunks would not join.

use super::tuning::Tuning;
use crate::internals::*;
use crate::plan::{Code, Input, Plan};
use crate::recipe::{Basis, Cellular, Feature, Field, Fractal, Shape};

/// The most octaves that are walked or held where registers are to spare. It covers the three fields
/// of a volume's default warp, and bounds the time to compile.
const MOST_SLOTS: usize = 12;
/// The most walked octaves that keep a GPU's kernel within 64 registers: without derivatives and
/// with them, and then by dimensions. And the most held ones beside those.
const MOST_SLOTS_IN_REGISTERS: [[usize; 4]; 2] = [[8, 8, 6, 6], [6, 6, 4, 0]];
const MOST_HELD_IN_REGISTERS: usize = 6;
/// Entering a cell costs more than a look-up, so it pays only where a cell has a few rows.
const COARSEST_LOOKED_UP: f32 = 0.4;

/// The most rows and octaves of a cellular walk. It notes its unsettled rows in one word, and must
/// be able to search them all again within llvmpipe's 65,535 turns of a loop.
const MOST_CELLULAR: (u32, usize) = (32, 16);

/// The kinds of noise that have a walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WalkedBasis {
    Blended,
    Simplex,
    Cellular,
}

impl WalkedBasis {
    pub(crate) fn of(field: &Field) -> Option<Self> {
        let is_flat = field.dims == 2 && field.warp.is_none();
        match field.basis {
            Basis::Perlin(_) | Basis::Value => Some(Self::Blended),
            Basis::Simplex => is_flat.then_some(Self::Simplex),
            Basis::Cellular(Cellular { feature: Feature::Edge, .. }) => None,
            Basis::Cellular(_) => {
                (is_flat && field.all_octaves() <= MOST_CELLULAR.1).then_some(Self::Cellular)
            }
            Basis::White | Basis::Stripes => None,
        }
    }
}

/// How the separable kernel treats a field's octaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WalkLayout {
    pub(crate) basis: WalkedBasis,
    /// Rows an invocation.
    pub(crate) rows: u32,
    /// Columns an invocation.
    pub(crate) columns: u32,
    /// The first octaves, which are walked.
    pub(crate) walked: u32,
    /// The first main octaves after those, which are looked up from registers.
    pub(crate) held: u32,
    /// Whether there are more.
    pub(crate) left_over: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kernel {
    /// Several rows an invocation, for noise on a grid that has a walk.
    Walk(WalkLayout),
    /// One texel an invocation, for anything on a grid.
    General,
    /// One point an invocation, for a list of points.
    Points,
}

impl Kernel {
    pub(crate) fn new(plan: &Plan, leaf: usize, tuning: Tuning) -> Self {
        let (field, leaf) = (plan.field_of(leaf), &plan.tape.leaves[leaf]);
        if plan.input != Input::Grid {
            return Self::Points;
        }
        let Some(basis) = WalkedBasis::of(&field.field) else { return Self::General };
        let (main, spare) = (field.main().len(), tuning.has_registers_to_spare());
        let is_blended = basis == WalkedBasis::Blended;
        // The derivatives that a walk finds are those along x and y, where nothing is warped.
        let derivatives = if is_blended && field.warp_depth() == 0 { 2 } else { 0 };
        let slots = if spare {
            MOST_SLOTS
        } else {
            MOST_SLOTS_IN_REGISTERS[usize::from(leaf.has_derivatives())][field.field.dims - 1]
        };
        let (walked, looked_up) = if field.warp_depth() > 0 {
            (field.first_tier().len(), main)
        } else {
            let octaves = field.octaves.iter().take(slots);
            let coarse = octaves
                .take_while(|octave| !is_blended || octave.row_step.abs() < COARSEST_LOOKED_UP)
                .count();
            (coarse, main - coarse)
        };
        if leaf.derivatives() > derivatives
            || !leaf.displacement.is_empty()
            || !(1..=slots).contains(&walked)
        {
            return Self::General;
        }
        let held = match (is_blended, spare) {
            (true, true) => looked_up.min(slots),
            // On a tile, the periods of held octaves would spill.
            (true, false)
                if field.field.dims == 2 && !field.field.is_tiled() && !leaf.has_derivatives() =>
            {
                looked_up.min(MOST_HELD_IN_REGISTERS)
            }
            _ => 0,
        };
        // Each column is a copy of the code, and so of the time to compile it. Only small kernels get many.
        let noise = &field.field;
        let is_plain = field.codes.meaning == Code::Signs
            && noise.fractal == Fractal::Fbm
            && noise.shape == Shape::None;
        let is_small = is_plain
            && walked <= 8
            && looked_up == 0
            && noise.dims < 4
            && !noise.is_tiled()
            && noise.table.size() == 256;
        let columns = if is_small { tuning.walk_columns() } else { 1 };
        Self::Walk(WalkLayout {
            basis,
            rows: tuning.walk_rows().min(if basis == WalkedBasis::Cellular {
                MOST_CELLULAR.0
            } else {
                u32::MAX
            }),
            columns,
            walked: walked as u32,
            held: held as u32,
            left_over: held < looked_up,
        })
    }

    /// Columns and rows an invocation.
    pub(crate) fn share(self) -> [u32; 2] {
        if let Self::Walk(walk) = self { [walk.columns, walk.rows] } else { [1, 1] }
    }
}
