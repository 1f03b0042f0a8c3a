//! The sum of the octaves, and the shape that it is given.
//!
//! These are plain loops over a run, which the compiler vectorises for each instruction set.

use fearless_simd::Simd;

use super::run::{RUN, Run, Samples};
use crate::recipe::{Field, Fractal, Levels, Shape};

#[inline(always)]
fn sign(value: f32) -> f32 {
    if value < 0.0 { -1.0 } else { 1.0 }
}

/// Applies a function that returns its value and its derivative.
#[inline(always)]
fn apply(samples: &mut Samples, slopes: bool, function: impl Fn(f32) -> (f32, f32)) {
    if slopes {
        for slope in &mut samples.slope {
            for texel in 0..RUN {
                slope[texel] *= function(samples.value[texel]).1;
            }
        }
    }
    for value in samples.value.iter_mut() {
        *value = function(*value).0;
    }
}

/// Folds one octave, which is used up, and adds it to the sum. `carry` is how much of an octave the
/// coarser ones let through in a hybrid fractal.
pub(super) fn add_folded<S: Simd>(
    simd: S,
    fractal: Fractal,
    slopes: bool,
    weight: f32,
    [noise, carry, sum]: [&mut Samples; 3],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            match fractal {
                Fractal::Fbm => {}
                Fractal::Billow => apply(noise, slopes, |n| (2.0 * n.abs() - 1.0, 2.0 * sign(n))),
                Fractal::Ridged => apply(noise, slopes, |n| {
                    let crest = (1.0 - n.abs()).max(0.0);
                    (2.0 * crest * crest - 1.0, -4.0 * crest * sign(n))
                }),
                Fractal::PingPong => apply(noise, slopes, |n| {
                    let rest = n - n.round_ties_even();
                    (4.0 * rest.abs() - 1.0, 4.0 * sign(rest))
                }),
                Fractal::Hybrid => {
                    let mut through = *noise;
                    apply(&mut through, slopes, |n| {
                        ((n + 0.75).clamp(0.0, 1.0), f32::from((-0.75..=0.25).contains(&n)))
                    });
                    multiply(noise, carry, slopes);
                    multiply(carry, &through, slopes);
                }
            }
            add(&mut sum.value, &noise.value, weight);
            if slopes {
                for (sum, slope) in sum.slope.iter_mut().zip(&noise.slope) {
                    add(sum, slope, weight);
                }
            }
        },
    );
}

#[inline(always)]
fn add(sum: &mut Run<f32>, term: &Run<f32>, weight: f32) {
    for texel in 0..RUN {
        sum[texel] += weight * term[texel];
    }
}

#[inline(always)]
fn multiply(product: &mut Samples, factor: &Samples, slopes: bool) {
    if slopes {
        for (slope, other) in product.slope.iter_mut().zip(&factor.slope) {
            for texel in 0..RUN {
                slope[texel] =
                    slope[texel] * factor.value[texel] + product.value[texel] * other[texel];
            }
        }
    }
    for texel in 0..RUN {
        product.value[texel] *= factor.value[texel];
    }
}

/// Normalises the sum, shapes it and inverts it, in that order.
pub(super) fn finish<S: Simd>(
    simd: S,
    field: &Field,
    levels: &Levels,
    slopes: bool,
    sum: &mut Samples,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            if *levels != Levels::IDENTITY {
                let [centre, gain, limit] =
                    [levels.centre as f32, levels.gain as f32, levels.limit as f32];
                apply(sum, slopes, |sum| (((sum - centre) * gain).max(-limit).min(limit), gain));
            }
            match field.shape {
                Shape::None => {}
                Shape::Ridge => apply(sum, slopes, |v| (1.0 - v.abs(), -sign(v))),
                Shape::Abs => apply(sum, slopes, |v| (v.abs(), sign(v))),
                Shape::Terrace(steps) => {
                    let (steps, top) = (steps as f32, steps as f32 - 1.0);
                    apply(sum, slopes, |v| {
                        (
                            (2.0 * ((v + 1.0) * 0.5 * steps).floor().max(0.0).min(top) - top) / top,
                            0.0,
                        )
                    });
                }
                Shape::Threshold(level) => {
                    apply(sum, slopes, |v| (if v >= level as f32 { 1.0 } else { -1.0 }, 0.0))
                }
            }
            if field.invert {
                apply(sum, slopes, |v| (-v, -1.0));
            }
        },
    );
}
