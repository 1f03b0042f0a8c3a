//! Decides whether a noise is walked, and how. That may depend on the size of a cell in texels, but never on the
//! origin or on the region that is baked, or separately baked chunks would not join.

use super::tuning::Tuning;
use crate::internals::*;
use crate::plan::{Code, Input, Plan};
use crate::recipe::{Basis, Cellular, Feature, Field, Fractal, Shape};

/// The most walked octaves, and also the most unrolled ones, when the tuning has registers to spare. It
/// covers the three fields of a volume's default warp, and bounds the compile time.
const MOST_SLOTS: usize = 12;
/// The most walked octaves that keep a GPU's kernel within 64 registers. Indexed by whether derivatives are
/// read, and then by the number of dimensions less one.
const MOST_SLOTS_IN_REGISTERS: [[usize; 4]; 2] = [[8, 8, 6, 6], [6, 6, 4, 0]];
/// The most unrolled octaves that a GPU's kernel keeps in registers beside the walked ones.
const MOST_UNROLLED_IN_REGISTERS: usize = 6;
/// The step, in cells a row, from which an octave of Perlin or value noise is looked up and not walked.
/// Entering a cell costs more than a look-up, so walking pays only where a cell spans a few rows.
const COARSEST_LOOKED_UP: f32 = 0.4;

/// The most rows and the most octaves of a cellular walk. The walk marks its unsettled rows in one 32-bit
/// mask, and must be able to search them all again within llvmpipe's limit of 65,535 loop iterations.
const MOST_CELLULAR: (u32, usize) = (32, 16);

/// The quads of the shader's `coords` that this many lattice `coordinates` take.
pub(crate) fn quads_of(coordinates: usize) -> f64 {
    coordinates as f64 / 2.0
}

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
            Basis::Cellular(Cellular { feature: Feature::Edge | Feature::Offset, .. }) => None,
            Basis::Cellular(_) => {
                (is_flat && field.all_octaves() <= MOST_CELLULAR.1).then_some(Self::Cellular)
            }
            Basis::White | Basis::Gabor(_) | Basis::Stripes => None,
        }
    }
}

/// How the separable kernel treats a field's octaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WalkLayout {
    pub(crate) basis: WalkedBasis,
    /// The number of rows that one invocation walks.
    pub(crate) rows: u32,
    /// The number of adjacent columns that one invocation walks.
    pub(crate) columns: u32,
    /// The number of octaves that are walked, counting from the field's first.
    pub(crate) walked: u32,
    /// The number of main octaves, after any walked ones, that are looked up in unrolled code. Their settings
    /// and the column's position in them stay in registers.
    pub(crate) unrolled: u32,
    /// Whether any main octave is neither walked nor unrolled, and so is looked up in an ordinary loop.
    pub(crate) left_over: bool,
}

impl WalkLayout {
    /// The walk of a leaf, or `None` if it is a raster, or a noise that must be looked up texel by texel.
    pub(crate) fn of(plan: &Plan, leaf: usize, tuning: Tuning) -> Option<Self> {
        let field = plan.field_of(leaf).filter(|_| plan.input == Input::Grid)?;
        let (basis, leaf) = (WalkedBasis::of(&field.field)?, &plan.tape.leaves[leaf]);
        let (main, spare) = (field.main().len(), tuning.has_registers_to_spare());
        let is_blended = basis == WalkedBasis::Blended;
        // A walk gives derivatives only along x and y, and only for Perlin or value noise with no warp.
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
            return None;
        }
        let unrolled = match (is_blended, spare) {
            (true, true) => looked_up.min(slots),
            // Tiled noise is left out, because the periods of unrolled octaves would spill from registers.
            (true, false)
                if field.field.dims == 2 && !field.field.is_tiled() && !leaf.has_derivatives() =>
            {
                looked_up.min(MOST_UNROLLED_IN_REGISTERS)
            }
            _ => 0,
        };
        // Each column is another copy of the code, which adds compile time, so only small
        // kernels get several.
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
        Some(Self {
            basis,
            rows: tuning.walk_rows().min(if basis == WalkedBasis::Cellular {
                MOST_CELLULAR.0
            } else {
                u32::MAX
            }),
            columns,
            walked: walked as u32,
            unrolled: unrolled as u32,
            left_over: unrolled < looked_up,
        })
    }

    /// The first octave whose coordinate along y is needed in every row. A cellular walk may search any again.
    pub(crate) fn first_in_rows(self) -> usize {
        if self.basis == WalkedBasis::Cellular { 0 } else { self.walked as usize }
    }

    /// A bound on the quads of the shader's `coords` that this walk of a leaf takes for each row, on average.
    pub(crate) fn quads_a_row(self, plan: &Plan, leaf: usize) -> f64 {
        let (octaves, walked) = (&plan.maps[leaf], self.walked as usize);
        // A walk enters a cell at its top, at each border, and again where a tile repeats.
        let entries: f64 = octaves[..walked].iter().map(|maps| (2.0 * maps[1].rate).min(1.0)).sum();
        quads_of(octaves.len() - self.first_in_rows())
            + entries
            + (walked + 1) as f64 / f64::from(self.rows)
    }
}
