//! Turns a field's plan into the tables and numbers that the stages read.

use std::ops::Range;

use fearless_simd::Level;

use super::basis::scale;
use super::octave::fade::Curve;
use super::octave::lattice::{Tables, Wrap};
use super::octave::series::{PreparedOctave, Series};
use crate::plan::{Codes, FieldPlan};
use crate::recipe::{Basis, Fractal};
use crate::simd::level::SimdLevel;

/// The break-even size of a bake: over this many texels, a table of squares saves about what it costs to
/// build.
const TEXELS_FOR_SQUARES: u64 = 1 << 18;

/// A field that is ready to be evaluated on one instruction set.
pub(super) struct PreparedField {
    pub(super) main: Series,
    /// The series of the warp fields, if their basis differs from the main one.
    warp: Option<Series>,
    /// The warp fields' octaves and then the main ones, in the plan's order.
    pub(super) octaves: Vec<PreparedOctave>,
    /// The step from one stored texel to the next along x and y, in cells of the field.
    pub(super) texel: [f32; 2],
}

impl PreparedField {
    /// Prepares a field, and builds only the tables that pay off in a bake of about this many `texels`.
    pub(super) fn new(level: Level, plan: &FieldPlan, texels: u64) -> Self {
        let field = &plan.field;
        let wants_squares = texels >= TEXELS_FOR_SQUARES
            && !SimdLevel::Avx512.is(level)
            && matches!(field.dims, 2 | 3)
            && field.table.size() == 256
            && !field.is_tiled();
        let series = |basis: Basis, codes: &Codes| {
            let has_corners = basis.traits(field.dims, field.fade).is_separable;
            Series {
                level,
                basis,
                dims: field.dims,
                curve: Curve::new(field.fade),
                tables: Tables::new(plan, codes, wants_squares && has_corners),
            }
        };
        let mut prepared = Self {
            main: series(field.basis, &plan.codes),
            warp: plan.warp_codes.as_ref().map(|codes| series(field.warp_basis(), codes)),
            octaves: Vec::with_capacity(plan.octaves.len()),
            texel: plan.texel,
        };
        let main: Range<usize> = plan.main();
        for (number, octave) in plan.octaves.iter().enumerate() {
            let is_main = main.contains(&number);
            let weight = if is_main && field.fractal != Fractal::Fbm { 1.0 } else { octave.weight };
            prepared.octaves.push(PreparedOctave {
                wraps: octave.maps.each_ref().map(Wrap::new),
                frequency: octave.frequency,
                weight: weight * scale(if is_main { &prepared.main } else { prepared.warp() }),
            });
        }
        prepared
    }

    pub(super) fn warp(&self) -> &Series {
        self.warp.as_ref().unwrap_or(&self.main)
    }
}
