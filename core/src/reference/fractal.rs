//! The sum of the octaves, and the shape that it is given.
//!
//! The ridged and hybrid fractals follow F. Kenton Musgrave in "Texturing & Modeling: A Procedural
//! Approach", simplified so that they need no further numbers.

use crate::recipe::{Dual, Field, Fractal, Shape};

/// Sums octaves, given as their weights and the basis's values.
pub(super) fn sum<const D: usize>(
    fractal: Fractal,
    octaves: impl Iterator<Item = (f64, Dual<D>)>,
) -> Dual<D> {
    let mut sum = Dual::flat(0.0);
    // How much of an octave the coarser ones let through, in a hybrid fractal.
    let mut carry = Dual::flat(1.0);
    for (weight, noise) in octaves {
        let folded = match fractal {
            Fractal::Fbm => noise,
            Fractal::Billow => noise.abs() * 2.0 + -1.0,
            Fractal::Ridged => {
                let crest = (Dual::flat(1.0) - noise.abs()).clamp(0.0, 1.0);
                crest * crest * 2.0 + -1.0
            }
            Fractal::PingPong => (noise + -noise.value.round()).abs() * 4.0 + -1.0,
            Fractal::Hybrid => {
                let damped = noise * carry;
                carry = carry * (noise + 0.75).clamp(0.0, 1.0);
                damped
            }
        };
        sum = sum + folded * weight;
    }
    sum
}

/// Shapes the normalised sum, and then inverts it.
pub(super) fn finish<const D: usize>(field: &Field, normalized: Dual<D>) -> Dual<D> {
    let shaped = match field.shape {
        Shape::None => normalized,
        Shape::Ridge => Dual::flat(1.0) - normalized.abs(),
        Shape::Abs => normalized.abs(),
        Shape::Terrace(steps) => {
            let steps = f64::from(steps);
            let step = ((normalized.value + 1.0) / 2.0 * steps).floor().clamp(0.0, steps - 1.0);
            Dual::flat(2.0 * step / (steps - 1.0) - 1.0)
        }
        Shape::Threshold(threshold) => {
            Dual::flat(if normalized.value >= threshold { 1.0 } else { -1.0 })
        }
    };
    if field.invert { shaped * -1.0 } else { shaped }
}
