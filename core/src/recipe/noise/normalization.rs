//! The maps that normalise a sum of octaves or a formula's result: a linear one, and the curve of `equalize`.

use crate::recipe::{Field, Graph, Normalize};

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

/// The normalization of each field of a graph, and of each of its stretches.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Normalizations {
    /// The normalizations of the fields, in the order of `Graph::fields`.
    pub fields: Vec<Normalization>,
    /// The levels of the stretches, in the order of `Graph::stretches`.
    pub stretches: Vec<StretchLevels>,
}

impl Normalizations {
    /// The normalizations that need no measuring, and the identity in place of the others.
    pub fn unmeasured(graph: &Graph) -> Self {
        let fixed = |field: &Field| Normalization::fixed(field).unwrap_or(Normalization::IDENTITY);
        Self {
            fields: graph.fields.iter().map(fixed).collect(),
            stretches: vec![StretchLevels::Linear(Normalization::IDENTITY); graph.stretches.len()],
        }
    }

    /// The numbers of all levels, in one list.
    pub fn numbers(&self) -> Vec<f64> {
        self.clone().numbers_mut().map(|number| *number).collect()
    }

    /// The levels of `graph` from what [`numbers`](Self::numbers) gave, or `None` if they do not fit it.
    pub fn from_numbers(graph: &Graph, numbers: &[f64]) -> Option<Self> {
        let mut levels = Self::unmeasured(graph);
        for (own, stretch) in levels.stretches.iter_mut().zip(&graph.stretches) {
            if stretch.normalize == Normalize::Equalize {
                *own = StretchLevels::Even(Quantiles([0.0; _]));
            }
        }
        let fits = levels.numbers_mut().count() == numbers.len();
        levels.numbers_mut().zip(numbers).for_each(|(own, &number)| *own = number);
        let is_sound = |stretch: &StretchLevels| match stretch {
            StretchLevels::Linear(linear) => linear.limit >= 0.0,
            StretchLevels::Even(quantiles) => quantiles.0.is_sorted(),
        };
        (fits
            && levels.fields.iter().all(|field| field.limit >= 0.0)
            && levels.stretches.iter().all(is_sound))
        .then_some(levels)
    }

    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        fn of_linear(Normalization { centre, gain, limit }: &mut Normalization) -> Vec<&mut f64> {
            vec![centre, gain, limit]
        }
        let of_stretches = self.stretches.iter_mut().flat_map(|stretch| match stretch {
            StretchLevels::Linear(linear) => of_linear(linear),
            StretchLevels::Even(quantiles) => quantiles.0.iter_mut().collect(),
        });
        self.fields.iter_mut().flat_map(of_linear).chain(of_stretches)
    }
}

impl Graph {
    /// Whether any field or formula has levels, which must be measured before a bake.
    pub fn is_measured(&self) -> bool {
        self.normalizes().any(Normalize::is_measured)
    }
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
