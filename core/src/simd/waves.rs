//! Vector sine and cosine, of angles in turns (one turn is 2 pi radians).
//!
//! The angle is reduced to within a quarter of a turn of zero, where a short Taylor series is as accurate as
//! an f32.

use std::f32::consts::TAU;

use fearless_simd::Simd;

use super::lanes::{Floats, splat};

/// Evaluates at `x` the polynomial whose coefficients are the reciprocals of `divisors`, constant term first.
#[inline(always)]
pub(crate) fn series<S: Simd, const N: usize>(x: Floats<S>, divisors: [f32; N]) -> Floats<S> {
    let mut sum = splat(x.token(), 1.0 / divisors[N - 1]);
    for index in (0..N - 1).rev() {
        sum = sum.mul_add(x, 1.0 / divisors[index]);
    }
    sum
}

#[inline(always)]
pub(crate) fn sin_of_turns<S: Simd>(turns: Floats<S>) -> Floats<S> {
    let turns = reduced(turns);
    sin_near_zero(turns.min(-turns + 0.5).max(-turns - 0.5))
}

#[inline(always)]
pub(crate) fn cos_of_turns<S: Simd>(turns: Floats<S>) -> Floats<S> {
    sin_near_zero(-reduced(turns).abs() + 0.25)
}

/// Wraps an angle into the range from -0.5 to 0.5 turns.
#[inline(always)]
fn reduced<S: Simd>(turns: Floats<S>) -> Floats<S> {
    (turns - (turns + 0.5).floor()).max(-0.5)
}

/// The sine of an angle between -0.25 and 0.25 turns.
#[inline(always)]
fn sin_near_zero<S: Simd>(turns: Floats<S>) -> Floats<S> {
    let x = turns * TAU;
    let divisors = [1.0, 6.0, 120.0, 5040.0, 362_880.0, 39_916_800.0, 6_227_020_800.0];
    (x * series(-x * x, divisors)).max(-1.0).min(1.0)
}
