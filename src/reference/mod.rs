//! The definition of the noise, in plain scalar f64.
//!
//! It is written to be read, and to judge the engines: it shares no kernel, table or position
//! arithmetic with them.

mod cellular;
mod field;
mod fractal;
mod lattice;
mod levels;
mod perlin;
mod position;
mod sample;
mod simplex;
mod store;

pub(crate) use field::Nudge;
use field::{Evaluator, Probe};
pub(crate) use levels::contrast;
pub use perlin::UnitGradientNoise;
use sample::Sample;
pub(crate) use store::{decode, encode};

use crate::recipe::{Field, Levels, Mapping, Normalize, Recipe, Units, limits};

/// Evaluates a recipe point by point in f64. It is the yardstick for every device, and far slower
/// than any of them.
///
/// ```
/// use noisebake::{Recipe, Reference, Units};
///
/// let reference = Reference::new(&Recipe::builder().dims(3).octaves(1).build()?);
/// let value = reference.value(Units::Cells, [3.14, 42.0, 7.0]);
/// assert!((value - 0.136_919_958_784).abs() < 1e-12);
/// # Ok::<(), noisebake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reference {
    fields: Vec<Evaluator>,
    mapping: Mapping,
    channels: usize,
}

impl Reference {
    /// Prepares a recipe. With [`Normalize::MinMax`], this evaluates every texel of it.
    pub fn new(recipe: &Recipe) -> Self {
        let levels = |field: &Field| {
            Levels::fixed(field).unwrap_or_else(|| match field.normalize {
                Normalize::MinMax => levels::minmax(field, &recipe.window),
                _ => contrast(field),
            })
        };
        Self::with_levels(recipe, &recipe.fields.iter().map(levels).collect::<Vec<Levels>>())
    }

    /// The first channel at `point`. Coordinates that are left out are zero. The result is NaN if
    /// a coordinate is NaN or further than [`limits::ORIGIN`] from zero.
    pub fn value<const N: usize>(&self, units: Units, point: [f64; N]) -> f64 {
        self.channels(units, point)[0]
    }

    /// Every channel at `point`, under the same rules as [`value`](Self::value).
    pub fn channels<const N: usize>(&self, units: Units, point: [f64; N]) -> Vec<f64> {
        if !point.iter().all(|part| part.abs() <= limits::ORIGIN as f64) {
            return vec![f64::NAN; self.channels];
        }
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        self.texel(units, point, Nudge::default())[..self.channels].to_vec()
    }

    pub(crate) fn with_levels(recipe: &Recipe, levels: &[Levels]) -> Self {
        let fields =
            recipe.fields.iter().zip(levels).map(|(field, &levels)| Evaluator::new(field, levels));
        Self {
            fields: fields.collect(),
            mapping: recipe.mapping.clone(),
            channels: recipe.channels(),
        }
    }

    pub(crate) fn levels(&self) -> Vec<Levels> {
        self.fields.iter().map(|field| field.levels).collect()
    }

    /// The recipe's channels. Further ones are meaningless.
    pub(crate) fn texel(&self, units: Units, point: [f64; 4], nudge: Nudge) -> [f64; 4] {
        let probe = Probe { units, point, nudge };
        let mut samples: [Sample<3>; 4] = [Sample::flat(0.0); 4];
        for (sample, field) in samples.iter_mut().zip(&self.fields) {
            *sample = field.at(&probe);
        }
        store::channels(&self.mapping, &samples[..self.fields.len()])
    }
}
