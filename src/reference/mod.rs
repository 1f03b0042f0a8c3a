//! The definition of the noise, in plain scalar f64.
//!
//! It is written to be read, and to judge the engines. It shares no kernel, derived table or position
//! arithmetic with them. It does share the permutation, the constants, the lists of octaves and the
//! levels, so those are tested against outside values and against a program written from the manual.

mod cellular;
mod field;
mod fractal;
mod lattice;
mod levels;
mod perlin;
mod position;
mod rounding;
mod sample;
mod simplex;
mod store;

use field::{Evaluator, Probe};
pub(crate) use levels::contrast;
pub use perlin::UnitGradientNoise;
pub(crate) use rounding::Rounding;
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
        let measure = |field: &Field| match (Levels::fixed(field), field.normalize) {
            (Some(levels), _) => Evaluator::new(field, levels),
            (None, Normalize::MinMax) => {
                Evaluator::between(field, levels::extremes(field, &recipe.window))
            }
            (None, _) => Evaluator::new(field, contrast(field)),
        };
        Self::of_fields(recipe, recipe.fields.iter().map(measure))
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
        self.texel(units, point, &mut Rounding::exact())[..self.channels].to_vec()
    }

    pub(crate) fn with_levels(recipe: &Recipe, levels: &[Levels]) -> Self {
        let fields =
            recipe.fields.iter().zip(levels).map(|(field, &levels)| Evaluator::new(field, levels));
        Self::of_fields(recipe, fields)
    }

    fn of_fields(recipe: &Recipe, fields: impl Iterator<Item = Evaluator>) -> Self {
        Self {
            fields: fields.collect(),
            mapping: recipe.mapping.clone(),
            channels: recipe.channels(),
        }
    }

    pub(crate) fn gives_normals(&self) -> bool {
        matches!(self.mapping, Mapping::Normal(_))
    }

    pub(crate) fn levels(&self) -> Vec<Levels> {
        self.fields.iter().map(|field| field.levels).collect()
    }

    /// The recipe's channels. Further ones are meaningless.
    pub(crate) fn texel(&self, units: Units, point: [f64; 4], rounding: &mut Rounding) -> [f64; 4] {
        let probe = Probe { units, point };
        let mut samples: [Sample<3>; 4] = [Sample::flat(0.0); 4];
        for (sample, field) in samples.iter_mut().zip(&self.fields) {
            *sample = field.at(&probe, rounding);
        }
        store::channels(&self.mapping, &samples[..self.fields.len()])
    }
}
