//! The definition of the noise, in plain scalar f64.
//!
//! It is written to be read, and to judge the engines. It shares no kernel, derived table or position
//! arithmetic with them. It does share the permutation, the constants, the lists of octaves, the
//! normalization and the graph, so those are tested against outside values and against a program written from the manual.

mod basis;
mod field;
mod fractal;
mod graph;
mod lattice;
mod normalization;
mod position;
mod rounding;
mod sphere;
mod store;

pub use basis::perlin::UnitGradientNoise;
use field::Probe;
use graph::GraphEvaluator;
pub(crate) use normalization::{contrast, contrast_of_output};
pub(crate) use rounding::Rounding;
pub(crate) use store::{decode, encode};

use crate::recipe::{Mapping, Normalization, Normalizations, Recipe, Units, limits};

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
    graph: GraphEvaluator,
    mapping: Mapping,
    channels: usize,
}

impl Reference {
    /// Prepares a recipe. With [`MinMax`](crate::Normalize::MinMax), this evaluates every texel of it.
    /// It ignores [`seeds`](crate::RecipeBuilder::seeds); see [`Recipe::each_seed`].
    pub fn new(recipe: &Recipe) -> Self {
        Self::of_graph(recipe, GraphEvaluator::measured(&recipe.graph, &recipe.window))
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

    pub(crate) fn with_normalizations(recipe: &Recipe, normalizations: &Normalizations) -> Self {
        Self::of_graph(recipe, GraphEvaluator::with(&recipe.graph, normalizations))
    }

    fn of_graph(recipe: &Recipe, graph: GraphEvaluator) -> Self {
        Self { graph, mapping: recipe.mapping.clone(), channels: recipe.channels() }
    }

    pub(crate) fn gives_normals(&self) -> bool {
        matches!(self.mapping, Mapping::Normal(_))
    }

    /// That of each field.
    pub(crate) fn normalizations(&self) -> Vec<Normalization> {
        let fields = self.graph.fields.iter();
        fields.map(|field| field.normalizer.normalization(&mut Rounding::exact())).collect()
    }

    /// The recipe's channels. Further ones are meaningless.
    pub(crate) fn texel(&self, units: Units, point: [f64; 4], rounding: &mut Rounding) -> [f64; 4] {
        store::channels(&self.mapping, &self.graph.outputs(&Probe::at(units, point), rounding))
    }
}
