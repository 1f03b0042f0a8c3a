//! The maps that normalise a sum of octaves or a formula's result: a linear one, and the curve of `equalize`.

use crate::recipe::{Field, Normalize};

/// Values that differ by no more than this count as equal when levels are measured.
const FLATTEST: f64 = 1e-12;

/// A linear map with a clamp: `value = clamp((sum - centre) * gain, -limit, limit)`. `sum` is a field's
/// amplitude-normalised sum of octaves, or a formula's result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normalization {
    /// The sum that becomes zero.
    pub centre: f64,
    /// The factor on a sum's distance from the centre.
    pub gain: f64,
    /// The magnitude to which the result is clamped.
    pub limit: f64,
}

/// The values below which fixed shares of a value's samples lie. They define the curve of `equalize`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantiles(pub [f64; Self::SHARES.len()]);

impl Quantiles {
    /// The shares of the samples. They lie closer at the ends, where the curve bends most. Stored recipes depend on
    /// them.
    const SHARES: [f64; 17] = [
        0.0, 0.005, 0.02, 0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98, 0.995,
        1.0,
    ];

    /// The quantiles of `samples`, which must not be empty.
    pub(crate) fn of(mut samples: Vec<f64>) -> Self {
        samples.sort_unstable_by(f64::total_cmp);
        Self(Self::SHARES.map(|share| samples[(share * (samples.len() - 1) as f64 + 0.5) as usize]))
    }

    /// The x and the y of each point of the curve, as a formula's `curve` takes them. Quantiles that are equal
    /// become one point, in the middle of their shares. A flat value becomes zero.
    pub(crate) fn curve(&self) -> Vec<f64> {
        let points = Vec::from_iter(self.0.into_iter().zip(Self::SHARES));
        let equal = points.chunk_by(|(low, _), (high, _)| high - low <= FLATTEST);
        let curve =
            Vec::from_iter(equal.flat_map(|run| [run[0].0, run[0].1 + run[run.len() - 1].1 - 1.0]));
        if curve.len() > 2 { curve } else { vec![0.0, 0.0, 1.0, 0.0] }
    }
}

/// What has been measured of a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StretchLevels {
    /// The map of `contrast` or `minmax`.
    Linear(Normalization),
    /// The curve of `equalize`.
    Even(Quantiles),
}

impl Normalize {
    /// Whether this mode has to measure the values before it can scale them.
    pub(crate) fn is_measured(self) -> bool {
        matches!(self, Self::Contrast | Self::MinMax | Self::Equalize)
    }
}

impl Normalization {
    /// The normalization that changes nothing. Its limit is finite because WGSL has no infinity.
    pub const IDENTITY: Self = Self { centre: 0.0, gain: 1.0, limit: crate::recipe::limits::VALUE };

    /// The normalization that follows from the field's settings alone, or `None` if it must be measured.
    pub fn fixed(field: &Field) -> Option<Self> {
        match field.normalize {
            Normalize::Amplitude => Some(Self::IDENTITY),
            Normalize::None => Some(Self { gain: field.amplitude(), ..Self::IDENTITY }),
            Normalize::Bound => Some(Self { centre: 0.0, gain: 1.0 / field.bound(), limit: 1.0 }),
            Normalize::Contrast | Normalize::MinMax | Normalize::Equalize => None,
        }
    }

    /// The normalization that maps `low..high` to -1..1. A flat field becomes zero.
    pub fn stretch(low: f64, high: f64) -> Self {
        let gain = if high - low > FLATTEST { 2.0 / (high - low) } else { 0.0 };
        Self { centre: (low + high) / 2.0, gain, ..Self::IDENTITY }
    }

    /// Like `stretch`, but maps `low` to exactly -1 and `high` to exactly 1, even in f32. It overshoots by
    /// more than the rounding error, and then clamps.
    pub(crate) fn stretch_exactly(low: f64, high: f64) -> Self {
        let margin = 2.0 * f64::from(f32::EPSILON) * low.abs().max(high.abs());
        Self { limit: 1.0, ..Self::stretch(low + margin, high - margin) }
    }
}
