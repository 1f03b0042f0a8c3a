//! A short cut for one point of plain Perlin fBM, where setting up a block would cost more than the noise.
//! Without it, `Sampler::at` takes 2.7 times as long on default fBM.
//!
//! Each lane evaluates one octave, and nothing leaves the registers. The result is bit-identical to that of
//! the general stage in `look_up.rs`.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;

use crate::cpu::basis::perlin::{SIGNS, in_cell};
use crate::cpu::octave::corners;
use crate::cpu::octave::lattice::{Lattice, doubled_sign};
use crate::cpu::octave::series::PreparedOctave;
use crate::cpu::positions::points::Lines;
use crate::cpu::prepared_field::PreparedField;
use crate::plan::{Code, FieldPlan};
use crate::recipe::Fractal;
use crate::simd::fused::fused;
use crate::simd::lanes::{Ints, Lanes, splat};
use crate::simd::level::vectorized;

pub(crate) fn applies_to(plan: &FieldPlan) -> bool {
    let field = &plan.field;
    plan.codes.meaning == Code::Signs
        && plan.field.traits().is_separable
        && matches!(field.dims, 2 | 3)
        && field.fractal == Fractal::Fbm
        && field.warp.is_none()
        && !plan.needs_finish()
}

/// The field's value at a point, or `None` if the point is outside the range in which `lines` are valid.
pub(crate) fn at(field: &PreparedField, lines: &[Lines], point: [f64; 3]) -> Option<f32> {
    match lines {
        [x, y] if x.reaches(point[0]) && y.reaches(point[1]) => {
            Some(vectorized!(field.main.level, simd => sum::<_, 2>(simd, field, lines, point)))
        }
        [x, y, z] if x.reaches(point[0]) && y.reaches(point[1]) && z.reaches(point[2]) => {
            Some(vectorized!(field.main.level, simd => sum::<_, 3>(simd, field, lines, point)))
        }
        _ => None,
    }
}

#[inline(always)]
fn sum<S: Simd, const D: usize>(
    simd: S,
    field: &PreparedField,
    lines: &[Lines],
    point: [f64; 3],
) -> f32 {
    let (series, mut total) = (&field.main, 0.0);
    // Only the first native vector of each pair is read, so the work on the second is compiled away.
    for (group, octaves) in field.octaves.chunks(S::f32s::LEN).enumerate() {
        let (mut cell, mut fraction) = ([Ints::<S>::splat(simd, 0); D], [splat(simd, 0.0); D]);
        for axis in 0..D {
            (cell[axis], fraction[axis], _) =
                lines[axis].across(simd, group * S::f32s::LEN, point[axis]);
        }
        let codes = corners::of_vector(
            &Lattice { simd, tables: &series.tables, wraps: &octaves[0].wraps },
            &cell,
        );
        let noise = in_cell::<S, D, SIGNS>(
            series.curve,
            fraction,
            #[inline(always)]
            |word, byte, axis| doubled_sign(codes[word], byte, axis),
        );
        total = add_lanes(simd, total, noise.value.0[0].as_slice(), octaves);
    }
    total
}

/// Adds each octave's `noise`, times its weight, to `total`. It uses a vector multiply-add, so that it rounds
/// as the other stages do.
#[inline(always)]
pub(crate) fn add_lanes<S: Simd>(
    simd: S,
    total: f32,
    noise: &[f32],
    octaves: &[PreparedOctave],
) -> f32 {
    let mut total = f32x4::splat(simd, total);
    for (&noise, octave) in noise.iter().zip(octaves) {
        total = fused(f32x4::splat(simd, noise), f32x4::splat(simd, octave.weight), total);
    }
    total[0]
}
