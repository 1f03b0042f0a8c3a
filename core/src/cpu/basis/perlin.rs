//! Perlin noise and value noise: a random gradient or value at each corner of a cell, interpolated across it.
//!
//! Ken Perlin, "Improving Noise", SIGGRAPH 2002.

use fearless_simd::Simd;

use crate::cpu::octave::corners::axes;
use crate::cpu::octave::fade::{Curve, FadeWeight};
use crate::cpu::octave::lattice::{Tables, byte, doubled_sign, hash_value};
use crate::plan::Code;
use crate::simd::lanes::{Floats, Words, lerp};
use crate::simd::run::DualVector;
use crate::simd::shuffle::gather;

/// How a corner's code is unpacked: `SIGNS`, `VALUES` or `VECTORS`. It is a number because a const parameter
/// cannot be an enum.
pub(crate) type Corners = u8;
/// The corners hold gradients whose components are -1, 0 or 1. They are unpacked doubled.
pub(crate) const SIGNS: Corners = 0;
/// The corners hold values, and no gradients.
pub(crate) const VALUES: Corners = 1;
/// The corners hold unit gradients from a table, or the gradients of 1D noise.
pub(crate) const VECTORS: Corners = 2;

pub(crate) fn corners_of(meaning: Code) -> Corners {
    match meaning {
        Code::Signs | Code::Nibbles => SIGNS,
        Code::Value => VALUES,
        Code::Slope | Code::Vector => VECTORS,
    }
}

/// The factor on the result: 0.5 for sign codes, whose gradients are unpacked doubled, and otherwise 1.
pub(super) fn scale(meaning: Code) -> f32 {
    if corners_of(meaning) == SIGNS { 0.5 } else { 1.0 }
}

/// Unpacks the code in byte `point` of each lane: the gradient's component along `axis`, or the value for
/// `VALUES`.
#[inline(always)]
pub(crate) fn unpack<S: Simd>(
    tables: &Tables,
    corners: Corners,
    codes: Words<S>,
    point: usize,
    axis: usize,
) -> Floats<S> {
    match (corners, tables.vectors.first_chunk::<256>()) {
        (SIGNS, _) => doubled_sign(codes, point, axis),
        (VECTORS, Some(vectors)) => {
            gather(byte(codes, point), |hash| vectors[hash % 256][axis % 4].to_bits()).bitcast()
        }
        _ => hash_value(byte(codes, point)),
    }
}

/// Interpolates between two duals along `axis`. The derivative along that axis also gains the fade's slope.
#[inline(always)]
fn blend<S: Simd>(
    near: &DualVector<S>,
    far: &DualVector<S>,
    axis: usize,
    weight: &FadeWeight<S>,
) -> DualVector<S> {
    let mut blended = *near;
    blended.value = lerp(near.value, far.value, weight.value);
    for other in 0..3 {
        blended.derivative[other] =
            lerp(near.derivative[other], far.derivative[other], weight.value);
    }
    if axis < 3 {
        blended.derivative[axis] =
            weight.derivative.mul_add(far.value - near.value, blended.derivative[axis]);
    }
    blended
}

/// The noise and its derivatives at the fractions `point` within a cell. `unpacked(word, byte, axis)` must
/// unpack that byte of that word of the cell's codes, as `unpack` does.
#[inline(always)]
pub(crate) fn in_cell<S: Simd, const D: usize, const C: Corners>(
    curve: Curve,
    point: [Floats<S>; D],
    unpacked: impl Fn(usize, usize, usize) -> Floats<S>,
) -> DualVector<S> {
    let order = axes(D);
    // Bit `n` of a corner's number is set if it is the far corner along axis `order[n]`.
    macro_rules! corner {
        ($number:expr) => {{
            let mut dual = DualVector::flat(unpacked($number / 4, $number % 4, 0));
            if C != VALUES {
                for bit in 0..D {
                    let (axis, is_far) = (order[bit], $number >> bit & 1 == 1);
                    let gradient = unpacked($number / 4, $number % 4, axis);
                    let offset = if is_far { point[axis] - 1.0 } else { point[axis] };
                    dual.value = if bit == 0 {
                        gradient * offset
                    } else {
                        gradient.mul_add(offset, dual.value)
                    };
                    if axis < 3 {
                        dual.derivative[axis] = gradient;
                    }
                }
            }
            dual
        }};
    }
    // Interpolates the corners whose numbers differ from `$first` only in the listed bits. This is a macro
    // because loops this large would not be unrolled.
    macro_rules! blended {
        ($first:expr;) => { corner!($first) };
        ($first:expr; $bit:literal $($lower:literal)*) => {{
            let near = blended!($first; $($lower)*);
            if const { $bit < D } {
                let (far, axis) = (blended!($first + (1 << $bit); $($lower)*), order[$bit]);
                blend(&near, &far, axis, &curve.at(point[axis]))
            } else {
                near
            }
        }};
    }
    blended!(0usize; 3 2 1 0)
}
