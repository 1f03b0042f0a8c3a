//! Estimates how far f32 rounding can move a result, by adding random errors of that size on purpose.
//!
//! This is Monte Carlo arithmetic (Parker, 1997). It needs no error analysis of the code that is evaluated,
//! only a call at each place where an engine rounds.

use crate::recipe::{Dual, Function, Normalization, Quantiles, SplitMix64, StretchLevels};

/// The relative error of a few f32 operations in a row: four roundings of 2^-24.
pub(super) const FEW_ROUNDINGS: f64 = 1.0 / (1 << 22) as f64;

/// The relative size of a nudge: far below f32's rounding, and far above f64's.
const NUDGE: f64 = 1.0 / (1u64 << 42) as f64;

/// The least or the greatest value, for `minmax`. A device measures its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extreme {
    pub(super) value: f64,
    /// How far rounding can move the value, as long as it does not cross a discontinuity.
    pub(super) error: f64,
}

/// Normalises a field's sum or a formula's result.
#[derive(Clone, Copy, Debug)]
pub(super) enum Normalizer {
    /// A fixed normalisation.
    Known(Normalization),
    /// `minmax` between a low and a high extreme, which a trial perturbs by their errors.
    Between([Extreme; 2]),
    /// The curve of `equalize`.
    Even(Quantiles),
}

impl From<StretchLevels> for Normalizer {
    fn from(levels: StretchLevels) -> Self {
        match levels {
            StretchLevels::Linear(normalization) => Self::Known(normalization),
            StretchLevels::Even(quantiles) => Self::Even(quantiles),
        }
    }
}

impl Normalizer {
    /// The linear map. `equalize` has none, and gives the identity.
    pub(super) fn normalization(&self, rounding: &mut Rounding) -> Normalization {
        match *self {
            Self::Even(_) => Normalization::IDENTITY,
            Self::Known(normalization) => normalization,
            Self::Between(ends) => {
                let [low, high] = ends.map(|end| end.value + rounding.error(end.error));
                Normalization::stretch_exactly(low.min(high), low.max(high))
            }
        }
    }

    pub(super) fn apply<const D: usize>(&self, dual: Dual<D>, rounding: &mut Rounding) -> Dual<D> {
        if let Self::Even(quantiles @ Quantiles([least, .., greatest])) = self {
            let mut arguments = vec![rounding.round(dual, least.abs().max(greatest.abs()))];
            arguments.extend(quantiles.curve().into_iter().map(Dual::flat));
            return rounding.round(Function::Curve.apply(&arguments), 1.0);
        }
        let Normalization { centre, gain, limit } = self.normalization(rounding);
        // The clamp only trims rounding errors at the very ends, so it leaves the derivative alone.
        rounding.round(dual.then(((dual.value - centre) * gain).clamp(-limit, limit), gain), 0.5)
    }
}

/// The source of the rounding errors for one evaluation of the reference.
#[derive(Clone, Debug)]
pub struct Rounding {
    /// The factor on every error, from -1 to 1.
    scale: f64,
    /// The factor on every nudge, from -1 to 1.
    nudge_scale: f64,
    random: SplitMix64,
}

impl Rounding {
    /// The rounding that adds no errors, and so gives the definition itself.
    pub const fn exact() -> Self {
        Self { scale: 0.0, nudge_scale: 0.0, random: SplitMix64(0) }
    }

    /// Two trials whose errors are equal and opposite.
    pub fn opposite_pair(number: u64) -> [Self; 2] {
        // Some trials are scaled down. Real errors are mostly well below the worst case, and a small error
        // can land on a narrow feature that a large one steps over.
        let scale = [1.0, 0.25, 1.0, 0.0625][number as usize % 4];
        [scale, -scale].map(|scale| Self { scale, nudge_scale: 0.0, random: SplitMix64(number) })
    }

    /// Two evaluations that are exact, except for tiny opposite nudges to the first argument of each
    /// function in a formula. A nudge changes nothing, unless the point lies right on a discontinuity.
    pub fn nudged_pair(number: u64) -> [Self; 2] {
        [1.0, -1.0].map(|nudge_scale| Self { scale: 0.0, nudge_scale, random: SplitMix64(number) })
    }

    /// The size of this trial's errors, as a fraction of the worst case.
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

    /// A random error of at most `size`. The two trials of a pair stay opposite only if both call this
    /// equally often.
    pub(super) fn error(&mut self, size: f64) -> f64 {
        if self.is_exact() { 0.0 } else { self.scale * size * (2.0 * self.random.uniform() - 1.0) }
    }

    /// A random error for a short calculation whose terms are as large as `magnitude`.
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

    /// Adds the rounding error of a short calculation to its result. The value's error is relative to the
    /// value itself or to `magnitude`, whichever is larger.
    pub(super) fn round<const D: usize>(&mut self, dual: Dual<D>, magnitude: f64) -> Dual<D> {
        let value = dual.value.abs().max(magnitude);
        self.disturb(dual, FEW_ROUNDINGS * value, FEW_ROUNDINGS * dual.steepest())
    }
}
