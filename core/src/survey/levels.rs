//! Measures the levels of `contrast`, `minmax` and `equalize`.

use super::{Surveyor, bare_plan};
use crate::batches::Batches;
use crate::error::Result;
use crate::plan::{Plan, Region};
use crate::progress::Meter;
use crate::recipe::{Graph, Measured, Normalization, Normalize, Recipe, StretchLevels, Survey};
use crate::reference::{contrast, sampled_levels};

impl Surveyor<'_> {
    pub(super) fn levels(
        &self,
        recipe: &Recipe,
        measured: Measured,
        known: &Survey,
        meter: &mut Meter<'_>,
    ) -> Result<StretchLevels> {
        let graph = &recipe.graph;
        let plan = match (measured, graph.normalize_of(measured)) {
            (Measured::Field(field), Normalize::MinMax) => {
                let sum = Graph::of_field(graph.fields[field].unshaped(), graph.sphere);
                bare_plan(recipe, sum.clone(), &Survey::unmeasured(&sum))
            }
            (Measured::Stretch(stretch), Normalize::MinMax) => {
                bare_plan(recipe, graph.with_output(graph.stretches[stretch].source), known)
            }
            (_, normalize) => {
                let (Recipe { graph, window, .. }, report) =
                    (recipe.at_origin_zero(), &mut |samples: u64| meter.advance_samples(samples));
                let batches = &mut Batches::new(self.threads, report);
                return match measured {
                    Measured::Field(field) => {
                        contrast(&graph.fields[field], batches).map(StretchLevels::Linear)
                    }
                    Measured::Stretch(stretch) => {
                        let source = graph.with_output(graph.stretches[stretch].source);
                        sampled_levels(normalize, &source, known, &window.whole(), batches)
                    }
                };
            }
        };
        self.minmax(&plan, meter).map(StretchLevels::Linear)
    }

    /// Bakes a plan only to find its extremes, and returns the normalisation between them.
    fn minmax(&self, plan: &Plan, meter: &mut Meter<'_>) -> Result<Normalization> {
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        for strip in Region::of(plan.recipe()).strips(plan.widest()) {
            (self.bake)(plan, &strip, meter, &mut |band| {
                for value in band.as_chunks().0.iter().copied().map(f32::from_le_bytes) {
                    (low, high) = (low.min(value), high.max(value));
                }
                Ok(())
            })?;
        }
        Ok(Normalization::stretch_exactly(low.into(), high.into()))
    }
}

impl Recipe {
    /// Whether anything in the recipe uses `minmax`. If so, baking any part first bakes the whole once.
    pub fn has_minmax(&self) -> bool {
        self.graph.has_minmax()
    }
}
