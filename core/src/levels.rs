//! Measures a recipe's levels: the normalizations of `contrast`, `minmax` and `equalize`.

use crate::error::Result;
use crate::plan::{Input, Layout, Plan, Sink};
use crate::progress::Meter;
use crate::recipe::{
    Bits, Field, Graph, Mapping, Normalization, Normalizations, Normalize, Recipe, StretchLevels,
};
use crate::reference::{Batches, CONTRAST_SAMPLES, Threads, contrast, sampled_levels};

/// A function that bakes all texels of a plan, and hands them to the sink in any order.
type BakeAll<'a> = dyn Fn(&Plan, &mut Meter<'_>, &mut Sink<'_>) -> Result<()> + 'a;

/// Measures a recipe's levels, with the threads, engine and cache that the caller supplies.
pub struct Surveyor<'a> {
    /// The threads on which the reference evaluates the samples of `contrast`.
    pub threads: Threads<'a>,
    /// The engine that bakes for `minmax`. Taking that engine's own extremes makes its bake span exactly
    /// -1..1.
    pub bake: &'a BakeAll<'a>,
    /// Looks up a field's `contrast` in the caller's cache. It can be cached because it depends on nothing
    /// but the field.
    pub remembered: &'a dyn Fn(&Field) -> Option<Normalization>,
}

impl Surveyor<'_> {
    /// Measures the normalisation of each field and stretch of a recipe.
    pub fn measure(&self, recipe: &Recipe, meter: &mut Meter<'_>) -> Result<Normalizations> {
        let (graph, window) = (&recipe.graph, recipe.window.whole());
        let mut known = Normalizations::unmeasured(graph);
        let bare = |graph: Graph| Recipe {
            graph,
            window: window.clone(),
            mapping: Mapping::Values,
            ..recipe.clone()
        };
        let sampled = graph
            .normalizes()
            .filter(|normalize| matches!(normalize, Normalize::Contrast | Normalize::Equalize));
        meter.expect_samples((sampled.count() * CONTRAST_SAMPLES) as u64);
        for (field, normalization) in graph.fields.iter().zip(&mut known.fields) {
            if field.normalize == Normalize::MinMax {
                let sum = bare(Graph::of_field(field.unshaped(), graph.sphere));
                *normalization =
                    self.minmax(&sum, &Normalizations::unmeasured(&sum.graph), meter)?;
            } else if field.normalize == Normalize::Contrast {
                *normalization = self.contrast(field, meter)?;
            }
        }
        for (index, stretch) in graph.stretches.iter().enumerate() {
            let source = graph.source_of_stretch(index);
            known.stretches[index] = if stretch.normalize == Normalize::MinMax {
                StretchLevels::Linear(self.minmax(&bare(source), &known, meter)?)
            } else {
                let report = &mut |samples: u64| meter.advance_samples(samples);
                sampled_levels(
                    stretch.normalize,
                    &source,
                    &known,
                    &window,
                    &mut Batches::new(self.threads, report),
                )?
            };
        }
        Ok(known)
    }

    fn contrast(&self, field: &Field, meter: &mut Meter<'_>) -> Result<Normalization> {
        let report = &mut |samples: u64| meter.advance_samples(samples);
        match (self.remembered)(field) {
            Some(normalization) => report(CONTRAST_SAMPLES as u64).map(|()| normalization),
            None => contrast(field, &mut Batches::new(self.threads, report)),
        }
    }

    /// Bakes a single-channel recipe only to find its extremes, and returns the normalisation between them.
    fn minmax(
        &self,
        bare: &Recipe,
        known: &Normalizations,
        meter: &mut Meter<'_>,
    ) -> Result<Normalization> {
        let plan = Plan::new(bare, known, Input::Grid, Layout::new(bare, Bits::F32));
        meter.expect(bare.texels());
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        (self.bake)(&plan, meter, &mut |band| {
            for value in band.as_chunks().0.iter().copied().map(f32::from_le_bytes) {
                (low, high) = (low.min(value), high.max(value));
            }
            Ok(())
        })?;
        Ok(Normalization::stretch_exactly(low.into(), high.into()))
    }
}

impl Recipe {
    /// Whether anything in the recipe uses `minmax`. If so, baking any part first bakes the whole once.
    pub fn has_minmax(&self) -> bool {
        self.graph.has_minmax()
    }
}
