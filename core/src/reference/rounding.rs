//! Errors of the size that f32 makes, added on purpose to see how far they move a result.
//!
//! This is Monte Carlo arithmetic (Parker, 1997). It needs no error analysis of what is evaluated,
//! only a call wherever an engine rounds.

use crate::recipe::Dual;
use crate::recipe::{Normalization, SplitMix64};

/// The relative error of a few f32 operations in a row: four roundings of 2^-24.
pub(super) const FEW_ROUNDINGS: f64 = 1.0 / (1 << 22) as f64;

/// The relative size of a nudge: far below f32's rounding, and far above f64's.
const NUDGE: f64 = 1.0 / (1u64 << 42) as f64;

/// The least or the greatest value, for `minmax`. A device measures its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extreme {
    pub(super) value: f64,
    /// How far rounding can move it, short of crossing a jump.
    pub(super) error: f64,
}

/// Normalises a field's sum or a formula's result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Normalizer {
    Known(Normalization),
    Between([Extreme; 2]),
}

impl Normalizer {
    pub(super) fn normalization(self, rounding: &mut Rounding) -> Normalization {
        match self {
            Self::Known(normalization) => normalization,
            Self::Between(ends) => {
                let [low, high] = ends.map(|end| end.value + rounding.error(end.error));
                Normalization::stretch_exactly(low.min(high), low.max(high))
            }
        }
    }

    pub(super) fn apply<const D: usize>(self, dual: Dual<D>, rounding: &mut Rounding) -> Dual<D> {
        let Normalization { centre, gain, limit } = self.normalization(rounding);
        // The limit only trims rounding at the very ends, so it leaves the derivative alone.
        rounding.round(dual.then(((dual.value - centre) * gain).clamp(-limit, limit), gain), 0.5)
    }
}

/// One way in which an evaluation could be rounded.
#[derive(Clone, Debug)]
pub struct Rounding {
    /// The factor on every error, from -1 to 1.
    scale: f64,
    /// The factor on every nudge, from -1 to 1.
    nudge_scale: f64,
    random: SplitMix64,
}

impl Rounding {
    /// The definition itself.
    pub const fn exact() -> Self {
        Self { scale: 0.0, nudge_scale: 0.0, random: SplitMix64(0) }
    }

    /// Two trials whose errors are equal and opposite.
    pub fn opposite_pair(number: u64) -> [Self; 2] {
        // Real errors are mostly well below the worst, and can land where large ones step over.
        let scale = [1.0, 0.25, 1.0, 0.0625][number as usize % 4];
        [scale, -scale].map(|scale| Self { scale, nudge_scale: 0.0, random: SplitMix64(number) })
    }

    /// Two evaluations that are exact but for opposite nudges to a formula's functions. A nudge
    /// changes nothing, unless the formula puts the point right on a jump.
    pub fn nudged_pair(number: u64) -> [Self; 2] {
        [1.0, -1.0].map(|nudge_scale| Self { scale: 0.0, nudge_scale, random: SplitMix64(number) })
    }

    /// The size of its errors, as a share of the worst.
    pub(super) fn scale(&self) -> f64 {
        self.scale.abs()
    }

    pub(super) fn nudge(&mut self, value: &mut f64) {
        if self.nudge_scale != 0.0 {
            *value += *value * self.nudge_scale * NUDGE * (2.0 * self.random.uniform() - 1.0);
        }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.scale == 0.0
    }

    /// An error of at most `size`. A pair stays opposite only if both ask equally often.
    pub(super) fn error(&mut self, size: f64) -> f64 {
        if self.is_exact() { 0.0 } else { self.scale * size * (2.0 * self.random.uniform() - 1.0) }
    }

    /// The error of a short calculation whose terms reach `magnitude`.
    pub(super) fn error_of(&mut self, magnitude: f64) -> f64 {
        self.error(FEW_ROUNDINGS * magnitude.abs())
    }

    /// Adds errors of at most these sizes to a dual's value and to each of its derivatives.
    pub(super) fn disturb<const D: usize>(
        &mut self,
        dual: Dual<D>,
        value: f64,
        derivative: f64,
    ) -> Dual<D> {
        if self.is_exact() {
            return dual;
        }
        Dual {
            value: dual.value + self.error(value),
            derivative: dual.derivative.map(|part| part + self.error(derivative)),
        }
    }

    /// Rounds the result of a short calculation whose terms reach at least `magnitude`.
    pub(super) fn round<const D: usize>(&mut self, dual: Dual<D>, magnitude: f64) -> Dual<D> {
        let value = dual.value.abs().max(magnitude);
        self.disturb(dual, FEW_ROUNDINGS * value, FEW_ROUNDINGS * dual.steepest())
    }
}
