//! The sum of the octaves, and the shape that it is given.

use super::rounding::Rounding;
use super::sample::Sample;
use crate::recipe::{Field, Fractal, Levels, Shape};

/// Sums octaves, given as their weights and the basis's values.
pub(super) fn sum<const D: usize>(
    fractal: Fractal,
    octaves: impl Iterator<Item = (f64, Sample<D>)>,
) -> Sample<D> {
    let mut sum = Sample::flat(0.0);
    // How much of an octave the coarser ones let through, in a hybrid fractal.
    let mut carry = Sample::flat(1.0);
    for (weight, noise) in octaves {
        let folded = match fractal {
            Fractal::Fbm => noise,
            Fractal::Billow => noise.abs() * 2.0 + -1.0,
            Fractal::Ridged => {
                let crest = (Sample::flat(1.0) - noise.abs()).clamp(0.0, 1.0);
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

/// Normalises the sum, shapes it and inverts it, in that order.
pub(super) fn finish<const D: usize>(
    field: &Field,
    levels: Levels,
    sum: Sample<D>,
    rounding: &mut Rounding,
) -> Sample<D> {
    let value = (sum.value - levels.centre) * levels.gain;
    // The limit only trims rounding at the very ends, so it leaves the slope alone.
    let level = sum.then(value.clamp(-levels.limit, levels.limit), levels.gain);
    let level = rounding.round(level, 0.5);
    let shaped = match field.shape {
        Shape::None => level,
        Shape::Ridge => Sample::flat(1.0) - level.abs(),
        Shape::Abs => level.abs(),
        Shape::Terrace(steps) => {
            let steps = f64::from(steps);
            let step = ((level.value + 1.0) / 2.0 * steps).floor().clamp(0.0, steps - 1.0);
            Sample::flat(2.0 * step / (steps - 1.0) - 1.0)
        }
        Shape::Threshold(threshold) => {
            Sample::flat(if level.value >= threshold { 1.0 } else { -1.0 })
        }
    };
    if field.invert { shaped * -1.0 } else { shaped }
}
