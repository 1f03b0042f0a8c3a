//! The linear map that normalises the sum of the octaves.

use crate::recipe::{Field, Graph, Normalize};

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

/// The normalization of each field of a graph, and of each of its stretches.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Normalizations {
    /// The normalizations of the fields, in the order of `Graph::fields`.
    pub fields: Vec<Normalization>,
    /// The normalizations of the stretches, in the order of `Graph::stretches`.
    pub stretches: Vec<Normalization>,
}

impl Normalizations {
    /// The normalizations that need no measuring, and the identity in place of the others.
    pub fn unmeasured(graph: &Graph) -> Self {
        let fixed = |field: &Field| Normalization::fixed(field).unwrap_or(Normalization::IDENTITY);
        Self {
            fields: graph.fields.iter().map(fixed).collect(),
            stretches: vec![Normalization::IDENTITY; graph.stretches.len()],
        }
    }
}

impl Graph {
    /// Whether any field or formula uses `contrast` or `minmax`, which must be measured before a bake.
    pub fn is_measured(&self) -> bool {
        self.normalizes().any(Normalize::is_measured)
    }
}

impl Normalize {
    /// Whether this mode has to measure the values before it can scale them.
    pub(crate) fn is_measured(self) -> bool {
        matches!(self, Self::Contrast | Self::MinMax)
    }
}

impl Normalization {
    /// The normalization that changes nothing. Its limit is finite because WGSL has no infinity.
    pub const IDENTITY: Self = Self { centre: 0.0, gain: 1.0, limit: crate::recipe::limits::VALUE };

    /// The normalization that follows from the field's settings alone, or `None` for `contrast` and `minmax`,
    /// which must be measured.
    pub fn fixed(field: &Field) -> Option<Self> {
        match field.normalize {
            Normalize::Amplitude => Some(Self::IDENTITY),
            Normalize::None => Some(Self { gain: field.amplitude(), ..Self::IDENTITY }),
            Normalize::Bound => Some(Self { centre: 0.0, gain: 1.0 / field.bound(), limit: 1.0 }),
            Normalize::Contrast | Normalize::MinMax => None,
        }
    }

    /// The normalization that maps `low..high` to -1..1. A flat field becomes zero.
    pub fn stretch(low: f64, high: f64) -> Self {
        let gain = if high - low > 1e-12 { 2.0 / (high - low) } else { 0.0 };
        Self { centre: (low + high) / 2.0, gain, ..Self::IDENTITY }
    }

    /// Like `stretch`, but maps `low` to exactly -1 and `high` to exactly 1, even in f32. It overshoots by
    /// more than the rounding error, and then clamps.
    pub(crate) fn stretch_exactly(low: f64, high: f64) -> Self {
        let margin = 2.0 * f64::from(f32::EPSILON) * low.abs().max(high.abs());
        Self { limit: 1.0, ..Self::stretch(low + margin, high - margin) }
    }
}
