//! The SIMD kernels of the tape's operations. `shaders/ops.wgsl` has the same arithmetic.
//!
//! The transcendental functions are Taylor series, on ranges so short that they are as accurate as an f32.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2, TAU};

use fearless_simd::{Level, Simd};

use crate::plan::Op;
use crate::recipe::LARGEST;
use crate::recipe::formula::random::{FURTHEST_CELL, MULTIPLIERS, SEED_OFFSET};
use crate::simd::lanes::{Floats, Mask, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Run, SIDE, row_of, vectors};
use crate::simd::waves::{cos_of_turns, series, sin_of_turns};

const LIMIT: f32 = LARGEST as f32;
/// The largest integer exponent that `pow` computes by multiplication, rather than by `exp` and `log`.
const MOST_FACTORS: f32 = 64.0;

/// An operation, and what is known of its operands.
#[derive(Clone, Copy)]
pub(super) struct OpKernel {
    pub(super) op: Op,
    /// The second operand, if it is a constant.
    pub(super) constant: Option<f32>,
    /// Whether the result may exceed `LARGEST`, and so has to be clamped.
    pub(super) may_overflow: bool,
}

/// Applies an operation to the first `texels` of each row.
pub(super) fn apply(
    level: Level,
    kernel: OpKernel,
    operands: &[&[Run<f32>]; 4],
    texels: usize,
    results: &mut [Run<f32>],
) {
    vectorized!(level, simd => apply_with(simd, kernel, operands, texels, results));
}

#[inline(always)]
fn apply_with<S: Simd>(
    simd: S,
    OpKernel { op, constant, may_overflow }: OpKernel,
    operands: &[&[Run<f32>]; 4],
    texels: usize,
    results: &mut [Run<f32>],
) {
    macro_rules! each {
        (|$($name:ident),+| $value:expr) => {{
            let [$($name,)+ ..] = *operands;
            for (row, result) in results.iter_mut().enumerate() {
                $(let $name = row_of($name, row);)+
                for index in vectors::<S>(texels) {
                    $(let $name: Floats<S> = $name.load(simd, index);)+
                    result.store::<S, Floats<S>>(index, $value);
                }
            }
        }};
    }
    match op {
        Op::Add if !may_overflow => each!(|a, b| a + b),
        Op::Subtract if !may_overflow => each!(|a, b| a - b),
        Op::Multiply if !may_overflow => each!(|a, b| a.mul_add(b, 0.0)),
        Op::MultiplyAdd if !may_overflow => each!(|a, b, c| a.mul_add(b, c) + 0.0),
        Op::Mix if !may_overflow => {
            each!(|a, b, weight| b.mul_add(weight, a * (-weight + 1.0)) + 0.0)
        }
        Op::Add => each!(|a, b| clamped(a + b)),
        Op::Subtract => each!(|a, b| clamped(a - b)),
        // Adding zero turns -0 into 0. Otherwise the sign of a zero would depend on a skipped operand's stale
        // value.
        Op::Multiply => each!(|a, b| clamped(a.mul_add(b, 0.0))),
        Op::MultiplyAdd => each!(|a, b, c| clamped(a.mul_add(b, c) + 0.0)),
        Op::Mix => {
            each!(|a, b, weight| clamped(b.mul_add(weight, clamped(a * (-weight + 1.0))) + 0.0))
        }
        Op::Divide => each!(|a, b| divide(a, b)),
        // Between 0 and -0, the instructions for `min` and `max` choose differently on x86-64 and on ARM.
        Op::Min => each!(|a, b| a.simd_lt(b).select(a, b)),
        Op::Max => each!(|a, b| b.simd_lt(a).select(a, b)),
        Op::Abs => each!(|a| a.abs()),
        Op::Floor => each!(|a| a.floor()),
        Op::Mod => each!(|a, b| modulo(a, b)),
        Op::Sqrt => each!(|a| a.max(0.0).sqrt()),
        Op::Hypot => each!(|a, b| hypot(a, b)),
        Op::Exp => each!(|a| exp(a)),
        Op::Log => each!(|a| log(a)),
        Op::Sin => each!(|a| sin_of_turns(a * (1.0 / TAU))),
        Op::Cos => each!(|a| cos_of_turns(a * (1.0 / TAU))),
        Op::Atan2 => each!(|y, x| atan2(y, x)),
        Op::Pow => {
            match constant.filter(|whole| whole.fract() == 0.0 && whole.abs() <= MOST_FACTORS) {
                Some(whole) => each!(|a, _b, sign| signed(whole_power(a.abs(), whole), a, sign)),
                None => each!(|a, b, sign| signed(power(a.abs(), b), a, sign)),
            }
        }
        Op::Select => each!(|a, b, c, d| a.simd_lt(b).select(c, d)),
        Op::Random => each!(|a, b, c, seed| random([a, b, c], seed)),
        Op::Neighbour { offset } => neighbours(operands[0], offset, texels, results),
        Op::Smoothstep => match *operands {
            // The edges are usually constants, so one check that they differ serves the whole block.
            [[from], [to], ..] if (to[0] - from[0]).abs() >= f32::MIN_POSITIVE => {
                let (from, width) = (from[0], to[0] - from[0]);
                each!(|_from, _to, v| eased((v - from) / width))
            }
            _ => each!(|from, to, v| smoothstep(from, to, v)),
        },
    }
}

/// Gives each texel the value of its neighbour in `values`. A texel whose neighbour lies outside the block
/// keeps its own, so that the bounds of `bounds.rs` hold in the margin too.
#[inline(always)]
fn neighbours(
    values: &[Run<f32>],
    [right, down]: [i8; 2],
    texels: usize,
    results: &mut [Run<f32>],
) {
    let last_row = results.len() - 1;
    for (row, result) in results.iter_mut().enumerate() {
        let source = row_of(values, row.saturating_add_signed(down.into()).min(last_row));
        *result = *source;
        if right < 0 {
            result[1..].copy_from_slice(&source[..SIDE - 1]);
        } else if right > 0 {
            result[..SIDE - 1].copy_from_slice(&source[1..]);
            if texels < SIDE {
                result[texels - 1..].fill(source[texels - 1]);
            }
        }
    }
}

#[inline(always)]
fn clamped<S: Simd>(number: Floats<S>) -> Floats<S> {
    number.max(-LIMIT).min(LIMIT)
}

#[inline(always)]
fn is_zero<S: Simd>(number: Floats<S>) -> Mask<S> {
    number.abs().simd_lt(f32::MIN_POSITIVE)
}

#[inline(always)]
fn zero_where<S: Simd>(mask: Mask<S>, number: Floats<S>) -> Floats<S> {
    mask.select(splat(number.token(), 0.0), number)
}

#[inline(always)]
fn divide<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    zero_where(is_zero(b), clamped(a / b))
}

#[inline(always)]
fn modulo<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    let (is_negative, period) = (b.simd_lt(0.0), b.abs());
    let rest = divide(a.abs(), period).floor().mul_add(-period, a.abs());
    // The quotient may round across an integer, which leaves the remainder off by one period.
    let rest = rest.simd_lt(0.0).select(rest + period, rest);
    let rest = rest.simd_lt(period).select(rest, rest - period).max(0.0).min(period);
    let is_mirrored = is_negative.select(-a, a).simd_lt(0.0).and(!is_zero(rest));
    let rest = is_mirrored.select(period - rest, rest);
    is_negative.select(-rest, rest)
}

/// The length of `(a, b)`. Very large and very small inputs are scaled by a power of two, so that their
/// squares fit in an f32.
#[inline(always)]
fn hypot<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    const UP: f32 = (1u128 << 80) as f32;
    let (larger, simd) = (a.abs().max(b.abs()), a.token());
    let (is_small, is_moderate) = (larger.simd_lt(1e-15), larger.simd_lt(1e15));
    let (up, one, down) = (splat(simd, UP), splat(simd, 1.0), splat(simd, 1.0 / UP));
    let scale = is_small.select(up, is_moderate.select(one, down));
    let (a, b) = (a * scale, b * scale);
    (a.mul_add(a, b * b).sqrt() * is_small.select(down, is_moderate.select(one, up))).min(LIMIT)
}

#[inline(always)]
fn exp<S: Simd>(exponent: Floats<S>) -> Floats<S> {
    /// The logarithm of the least normal f32, rounded up.
    const LEAST: f32 = -87.3365;
    /// The leading bits of ln 2, whose multiples are exact in an f32. `FINE` is the remainder.
    const COARSE: f32 = 355.0 / 512.0;
    const FINE: f32 = (std::f64::consts::LN_2 - COARSE as f64) as f32;
    let x = exponent.max(LEAST).min(70.0);
    let twos = x.mul_add(LOG2_E, 0.5).floor();
    let rest = twos.mul_add(-FINE, twos.mul_add(-COARSE, x));
    let scale = ((twos.to_int() + 127).cast_unsigned() << 23).bitcast();
    let power = series(rest, [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0]) * scale;
    zero_where(exponent.simd_lt(LEAST), power.min(LIMIT))
}

/// The natural logarithm, or 0 below the least normal f32. The number is split into a power of two and a
/// factor `f` between `1 / sqrt(2)` and `sqrt(2)`, whose logarithm is `2 artanh((f - 1) / (f + 1))`.
#[inline(always)]
fn log<S: Simd>(number: Floats<S>) -> Floats<S> {
    const LEAST_FACTOR: u32 = FRAC_1_SQRT_2.to_bits();
    let bits = number.max(f32::MIN_POSITIVE).to_bits() + (1f32.to_bits() - LEAST_FACTOR);
    let twos = (bits >> 23).cast_signed().to_float() - 127.0;
    let factor = ((bits & 0x7f_ffff) + LEAST_FACTOR).bitcast();
    let x = (factor - 1.0) / (factor + 1.0);
    let logarithm = twos.mul_add(LN_2, (x + x) * series(x * x, [1.0, 3.0, 5.0, 7.0, 9.0]));
    zero_where(number.simd_lt(f32::MIN_POSITIVE), logarithm)
}

/// The angle of `(x, y)`. Symmetry reduces it to within a sixteenth of a turn of zero for the series, and the
/// reduction is then undone.
#[inline(always)]
fn atan2<S: Simd>(y: Floats<S>, x: Floats<S>) -> Floats<S> {
    let tangent = divide(x.abs().min(y.abs()), x.abs().max(y.abs()));
    let is_flat = tangent.simd_lt(SQRT_2 - 1.0);
    let small = is_flat.select(tangent, (tangent - 1.0) / (tangent + 1.0));
    let angle = small * series(-small * small, [1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0]);
    let angle = is_flat.select(angle, angle + FRAC_PI_4);
    let angle = x.abs().simd_lt(y.abs()).select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    y.simd_lt(0.0).select(-angle, angle)
}

/// Multiplies `power` by `sign` in the lanes where `base` is negative.
#[inline(always)]
fn signed<S: Simd>(power: Floats<S>, base: Floats<S>, sign: Floats<S>) -> Floats<S> {
    base.simd_lt(0.0).select(power * sign, power)
}

#[inline(always)]
fn power<S: Simd>(base: Floats<S>, exponent: Floats<S>) -> Floats<S> {
    zero_where(is_zero(base).and(!is_zero(exponent)), exp(exponent * log(base)))
}

#[inline(always)]
fn whole_power<S: Simd>(base: Floats<S>, exponent: f32) -> Floats<S> {
    let mut product = splat(base.token(), 1.0);
    let mut square = if exponent < 0.0 { divide(product, base) } else { base };
    let mut factors = exponent.abs() as u32;
    while factors != 0 {
        if factors & 1 == 1 {
            product = (product * square).min(LIMIT);
        }
        (square, factors) = ((square * square).min(LIMIT), factors >> 1);
    }
    product
}

#[inline(always)]
fn smoothstep<S: Simd>(from: Floats<S>, to: Floats<S>, v: Floats<S>) -> Floats<S> {
    let step = zero_where(v.simd_lt(from), splat(v.token(), 1.0));
    eased(is_zero(to - from).select(step, (v - from) / (to - from)))
}

#[inline(always)]
fn eased<S: Simd>(along: Floats<S>) -> Floats<S> {
    let along = along.max(0.0).min(1.0);
    along * along * along.mul_add(-2.0, 3.0)
}

#[inline(always)]
fn scrambled<S: Simd>(word: Words<S>) -> Words<S> {
    let first = (word ^ (word >> 16)) * MULTIPLIERS[0];
    let second = (first ^ (first >> 15)) * MULTIPLIERS[1];
    second ^ (second >> 16)
}

#[inline(always)]
fn random<S: Simd>(point: [Floats<S>; 3], seed: Floats<S>) -> Floats<S> {
    let mut hash = scrambled(seed.to_int().cast_unsigned() + SEED_OFFSET);
    for along in point {
        let cell = along.floor().max(-FURTHEST_CELL as f32).min(FURTHEST_CELL as f32);
        hash = scrambled(hash + cell.to_int().cast_unsigned());
    }
    (hash >> 8).cast_signed().to_float() * (1.0 / (1 << 24) as f32)
}
