//! The linear map that normalises the sum of the octaves.

use crate::recipe::{Field, Normalize};

/// `value = clamp((sum - centre) * gain, -limit, limit)`, where `sum` is amplitude-normalised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Normalization {
    pub(crate) centre: f64,
    pub(crate) gain: f64,
    pub(crate) limit: f64,
}

impl Normalization {
    /// The limit is finite because WGSL has no infinity.
    pub(crate) const IDENTITY: Self = Self { centre: 0.0, gain: 1.0, limit: 1e30 };

    /// The normalization that follows from the field alone. `contrast` and `minmax` must be measured.
    pub(crate) fn fixed(field: &Field) -> Option<Self> {
        match field.normalize {
            Normalize::Amplitude => Some(Self::IDENTITY),
            Normalize::None => Some(Self { gain: field.amplitude(), ..Self::IDENTITY }),
            Normalize::Bound => Some(Self { centre: 0.0, gain: 1.0 / field.bound(), limit: 1.0 }),
            Normalize::Contrast | Normalize::MinMax => None,
        }
    }

    /// Takes `low..high` to -1..1. A flat field becomes zero.
    pub(crate) fn stretch(low: f64, high: f64) -> Self {
        let gain = if high - low > 1e-12 { 2.0 / (high - low) } else { 0.0 };
        Self { centre: (low + high) / 2.0, gain, ..Self::IDENTITY }
    }

    /// Takes `low` to exactly -1 and `high` to exactly 1, also in f32: it overshoots by more than
    /// the rounding, and clamps.
    pub(crate) fn stretch_exactly(low: f64, high: f64) -> Self {
        let margin = 2.0 * f64::from(f32::EPSILON) * low.abs().max(high.abs());
        Self { limit: 1.0, ..Self::stretch(low + margin, high - margin) }
    }
}
