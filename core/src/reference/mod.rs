//! The definition of the noise, in plain scalar f64.
//!
//! The reference is written to be read, and to check the engines against. It shares no kernel, derived
//! table or position arithmetic with them. It does share the permutation, the constants, the lists of
//! octaves, the normalisation and the graph. Those are therefore tested against outside values, and against
//! a program written from the manual.

mod basis;
pub(crate) mod extremes;
mod field;
mod filters;
mod fractal;
mod graph;
mod lattice;
mod normalization;
mod position;
pub(crate) mod raster;
mod rivers;
pub(crate) mod rounding;
mod sphere;
pub(crate) mod store;

pub use basis::perlin::UnitGradientNoise;
pub(crate) use extremes::Refit;
use field::PointProbe;
use graph::GraphEvaluator;
pub(crate) use normalization::{
    CONTRAST_POINTS, CONTRAST_SAMPLES, FieldSamples, SampledStretches, sampled_levels,
};
pub(crate) use raster::{Purpose, filter_plainly};
pub use rivers::RiverCheck;
pub(crate) use rivers::cut_rivers;
pub(crate) use rounding::Rounding;
#[cfg(feature = "files")]
pub(crate) use store::decode;

use crate::batches::{Batches, uninterrupted};
use crate::recipe::{Conversion, Mapping, Normalization, Recipe, Survey, Units, Window, limits};

/// Evaluates a recipe point by point in f64. It is the yardstick for every device, and far slower
/// than any of them.
///
/// ```
/// use noisebake_core::{Recipe, Reference, Units};
///
/// let reference = Reference::new(&Recipe::builder().dims(3).octaves(1).build()?);
/// let value = reference.value(Units::Cells, [3.14, 42.0, 7.0]);
/// assert!((value - 0.136_919_958_784).abs() < 1e-12);
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reference {
    graph: GraphEvaluator,
    mapping: Mapping,
    channels: usize,
    /// The conversion that a file applied to its channels, when the reference is compared with a file.
    conversion: Option<Conversion>,
    /// Whether the samples of every image could be had.
    has_images: bool,
}

impl Reference {
    /// Prepares a recipe. With [`MinMax`](crate::Normalize::MinMax), this evaluates every texel of it, and
    /// with a filter every sample of its raster.
    /// It ignores [`seeds`](crate::RecipeBuilder::seeds); see [`Recipe::each_seed`].
    pub fn new(recipe: &Recipe) -> Self {
        uninterrupted(|batches| Self::measured(recipe, None, Purpose::Values, batches))
    }

    /// The first channel at `point`. Coordinates that are left out are zero. The result is NaN if
    /// a coordinate is NaN or further than [`limits::ORIGIN`] from zero, or if the recipe lacks the samples of an image.
    pub fn value<const N: usize>(&self, units: Units, point: [f64; N]) -> f64 {
        self.channels(units, point)[0]
    }

    /// Every channel at `point`, under the same rules as [`value`](Self::value).
    pub fn channels<const N: usize>(&self, units: Units, point: [f64; N]) -> Vec<f64> {
        if !self.has_images || !point.iter().all(|part| part.abs() <= limits::ORIGIN as f64) {
            return vec![f64::NAN; self.channels];
        }
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        self.texel(units, point, &mut Rounding::exact())[..self.channels].to_vec()
    }

    pub(crate) fn measured<E>(
        recipe: &Recipe,
        conversion: Option<Conversion>,
        purpose: Purpose,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let graph = GraphEvaluator::measured(&recipe.graph, &recipe.window, purpose, batches)?;
        Ok(Self {
            conversion,
            has_images: recipe.check_images().is_ok(),
            ..Self::of_graph(recipe, graph)
        })
    }

    /// Searches the extremes that a device could have found for `minmax`, and picks those that give the
    /// least total error. `error` is called with a candidate reference and each index below `count`.
    pub(crate) fn with_best_extremes<E>(
        &self,
        window: &Window,
        batches: &mut Batches<'_, E>,
        count: u64,
        error: impl Fn(&Self, u64) -> f64 + Sync,
    ) -> Result<Refit<Self>, E> {
        let with = |graph: GraphEvaluator| Self { graph, mapping: self.mapping.clone(), ..*self };
        let best = self.graph.with_best_extremes(window, batches, |graph, batches| {
            let reference = with(graph.clone());
            Ok(batches.collect(count, |number| error(&reference, number))?.into_iter().sum())
        })?;
        Ok(best.map(with))
    }

    pub(crate) fn with_survey(recipe: &Recipe, survey: &Survey) -> Self {
        Self::of_graph(recipe, GraphEvaluator::with(&recipe.graph, survey))
    }

    fn of_graph(recipe: &Recipe, graph: GraphEvaluator) -> Self {
        Self {
            graph,
            mapping: recipe.mapping.clone(),
            channels: recipe.channels(),
            conversion: None,
            has_images: true,
        }
    }

    /// Checks what must hold for each layer of rivers. The result is a fault if any has one, or `None` without rivers.
    pub(crate) fn check_rivers<E>(
        &self,
        batches: &mut Batches<'_, E>,
    ) -> Result<Option<RiverCheck>, E> {
        self.graph.check_rivers(batches)
    }

    pub(crate) fn gives_normals(&self) -> bool {
        self.mapping.gives_normals()
    }

    /// The normalization of each field.
    pub(crate) fn normalizations(&self) -> Vec<Normalization> {
        let fields = self.graph.fields.iter();
        fields.map(|field| field.normalizer.normalization(&mut Rounding::exact())).collect()
    }

    /// The channels at one point. Entries beyond the recipe's number of channels are meaningless.
    pub(crate) fn texel(&self, units: Units, point: [f64; 4], rounding: &mut Rounding) -> [f64; 4] {
        let outputs = self.graph.outputs(&PointProbe::at(units, point), rounding);
        let channels = store::channels(&self.mapping, &outputs);
        self.conversion.map_or(channels, |conversion| conversion.apply(channels))
    }
}
