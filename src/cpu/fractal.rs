//! The sum of the octaves, and the shape that it is given.
//!
//! These are plain loops over a run, which the compiler vectorises for each instruction set.

use fearless_simd::Simd;

use super::simd::run::{DualRun, RUN, Run};
use crate::recipe::{Field, Fractal, Normalization, Shape};

#[inline(always)]
fn sign(value: f32) -> f32 {
    if value < 0.0 { -1.0 } else { 1.0 }
}

/// Applies a function that returns its value and its derivative.
#[inline(always)]
fn apply(duals: &mut DualRun, derivatives: bool, function: impl Fn(f32) -> (f32, f32)) {
    if derivatives {
        for derivative in &mut duals.derivative {
            for texel in 0..RUN {
                derivative[texel] *= function(duals.value[texel]).1;
            }
        }
    }
    for value in duals.value.iter_mut() {
        *value = function(*value).0;
    }
}

/// What a fractal other than fBM works on between its octaves.
#[derive(Default)]
pub(super) struct Folding {
    /// The next octave, which folding uses up.
    pub(super) octave: DualRun,
    /// How much of an octave the coarser ones let through, in a hybrid fractal.
    carry: DualRun,
    has_derivatives: bool,
}

impl Folding {
    #[inline(always)]
    pub(super) fn begin(&mut self, fractal: Fractal, has_derivatives: bool) {
        self.has_derivatives = has_derivatives;
        if fractal == Fractal::Hybrid {
            self.carry.clear(has_derivatives);
            self.carry.value = Run([1.0; RUN]);
        }
    }

    /// Folds the octave, and adds it to the sum.
    pub(super) fn add_to<S: Simd>(
        &mut self,
        simd: S,
        fractal: Fractal,
        weight: f32,
        sum: &mut DualRun,
    ) {
        let (noise, carry, derivatives) = (&mut self.octave, &mut self.carry, self.has_derivatives);
        simd.vectorize(
            #[inline(always)]
            || {
                match fractal {
                    Fractal::Fbm => {}
                    Fractal::Billow => {
                        apply(noise, derivatives, |n| (2.0 * n.abs() - 1.0, 2.0 * sign(n)))
                    }
                    Fractal::Ridged => apply(noise, derivatives, |n| {
                        let crest = (1.0 - n.abs()).max(0.0);
                        (2.0 * crest * crest - 1.0, -4.0 * crest * sign(n))
                    }),
                    Fractal::PingPong => apply(noise, derivatives, |n| {
                        let rest = n - n.round_ties_even();
                        (4.0 * rest.abs() - 1.0, 4.0 * sign(rest))
                    }),
                    Fractal::Hybrid => {
                        let mut through = *noise;
                        apply(&mut through, derivatives, |n| {
                            ((n + 0.75).clamp(0.0, 1.0), f32::from((-0.75..=0.25).contains(&n)))
                        });
                        multiply(noise, carry, derivatives);
                        multiply(carry, &through, derivatives);
                    }
                }
                add(&mut sum.value, &noise.value, weight);
                if derivatives {
                    for (sum, derivative) in sum.derivative.iter_mut().zip(&noise.derivative) {
                        add(sum, derivative, weight);
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn add(sum: &mut Run<f32>, term: &Run<f32>, weight: f32) {
    for texel in 0..RUN {
        sum[texel] += weight * term[texel];
    }
}

#[inline(always)]
fn multiply(product: &mut DualRun, factor: &DualRun, derivatives: bool) {
    if derivatives {
        for (derivative, other) in product.derivative.iter_mut().zip(&factor.derivative) {
            for texel in 0..RUN {
                derivative[texel] =
                    derivative[texel] * factor.value[texel] + product.value[texel] * other[texel];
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
    normalization: &Normalization,
    derivatives: bool,
    sum: &mut DualRun,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            if *normalization != Normalization::IDENTITY {
                let [centre, gain, limit] = [
                    normalization.centre as f32,
                    normalization.gain as f32,
                    normalization.limit as f32,
                ];
                apply(sum, derivatives, |sum| {
                    (((sum - centre) * gain).max(-limit).min(limit), gain)
                });
            }
            match field.shape {
                Shape::None => {}
                Shape::Ridge => apply(sum, derivatives, |v| (1.0 - v.abs(), -sign(v))),
                Shape::Abs => apply(sum, derivatives, |v| (v.abs(), sign(v))),
                Shape::Terrace(steps) => {
                    let (steps, top) = (steps as f32, steps as f32 - 1.0);
                    apply(sum, derivatives, |v| {
                        (
                            (2.0 * ((v + 1.0) * 0.5 * steps).floor().max(0.0).min(top) - top) / top,
                            0.0,
                        )
                    });
                }
                Shape::Threshold(threshold) => apply(sum, derivatives, |v| {
                    (if v >= threshold as f32 { 1.0 } else { -1.0 }, 0.0)
                }),
            }
            if field.invert {
                apply(sum, derivatives, |v| (-v, -1.0));
            }
        },
    );
}
