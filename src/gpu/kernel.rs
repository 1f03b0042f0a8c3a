//! Chooses the kernel for a leaf. It depends on the texels a cell, but never on the origin or the
//! part that is baked, or chunks would not join.

use super::tuning::Tuning;
use crate::plan::{Code, Input, Plan};
use crate::recipe::{Fractal, Shape};

/// The most octaves that are walked or held where registers are to spare. It covers the three fields
/// of a volume's default warp, and bounds the time to compile.
const MOST_SLOTS: usize = 12;
/// The most that keep a GPU's kernel within 64 registers, for 2D noise and beyond.
const MOST_SLOTS_IN_REGISTERS: [usize; 2] = [8, 6];
/// Entering a cell costs more than a look-up, so it pays only where a cell has a few rows.
const COARSEST_LOOKED_UP: f32 = 0.4;

/// How the separable kernel treats a field's octaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Walk {
    /// Rows an invocation.
    pub(super) rows: u32,
    /// Columns an invocation.
    pub(super) columns: u32,
    /// The first octaves, which are walked.
    pub(super) walked: u32,
    /// The first main octaves after those, which are looked up from registers.
    pub(super) held: u32,
    /// Whether there are more.
    pub(super) left_over: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kernel {
    /// Several rows an invocation, for the values of Perlin and value noise on a grid.
    Walk(Walk),
    /// One texel an invocation, for anything on a grid.
    General,
    /// The same for a list of points.
    Points,
}

impl Kernel {
    pub(super) fn new(plan: &Plan, leaf: usize, tuning: Tuning) -> Self {
        let (field, leaf) = (plan.field_of(leaf), &plan.tape.leaves[leaf]);
        if plan.input != Input::Grid {
            return Self::Points;
        }
        let main = field.main().len();
        let spare = tuning.has_registers_to_spare();
        let slots = if spare {
            MOST_SLOTS
        } else {
            MOST_SLOTS_IN_REGISTERS[usize::from(field.field.dims > 2)]
        };
        let (walked, looked_up) = if field.warp_depth() > 0 {
            (field.first_tier().len(), main)
        } else {
            let octaves = field.octaves.iter().take(slots);
            let coarse =
                octaves.take_while(|octave| octave.row_step.abs() < COARSEST_LOOKED_UP).count();
            (coarse, main - coarse)
        };
        if !field.field.traits().is_separable
            || leaf.has_derivatives()
            || !leaf.displacement.is_empty()
            || !(1..=slots).contains(&walked)
        {
            return Self::General;
        }
        let held = if spare { looked_up.min(slots) } else { 0 };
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
        Self::Walk(Walk {
            rows: tuning.walk_rows(),
            columns,
            walked: walked as u32,
            held: held as u32,
            left_over: held < looked_up,
        })
    }

    /// Columns and rows an invocation.
    pub(super) fn share(self) -> [u32; 2] {
        if let Self::Walk(walk) = self { [walk.columns, walk.rows] } else { [1, 1] }
    }
}
