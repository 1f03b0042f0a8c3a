//! Measures the levels of `contrast`, `minmax` and `equalize`.

use super::contrast::from_tails;
use super::{Surveyor, bare_plan};
use crate::batches::Batches;
use crate::error::Result;
use crate::plan::{Input, Plan, Region};
use crate::progress::Meter;
use crate::recipe::{Graph, Measured, Normalization, Normalize, Recipe, StretchLevels, Survey};
use crate::reference::{CONTRAST_SAMPLES, FieldSamples, SampledStretches, sampled_levels};

impl Surveyor<'_> {
    pub(super) fn levels(
        &self,
        recipe: &Recipe,
        measured: Measured,
        known: &Survey,
        earlier: &mut SampledStretches,
        meter: &mut Meter<'_>,
    ) -> Result<StretchLevels> {
        let graph = &recipe.graph;
        let plan = match (measured, graph.normalize_of(measured)) {
            (Measured::Field(field), Normalize::MinMax) => {
                let sum = Graph::of_field(graph.fields[field].unshaped(), graph.sphere);
                bare_plan(recipe, Input::Grid, sum.clone(), &Survey::unmeasured(&sum))
            }
            (Measured::Stretch(stretch), Normalize::MinMax) => bare_plan(
                recipe,
                Input::Grid,
                graph.with_output(graph.stretches[stretch].source),
                known,
            ),
            (Measured::Field(field), _) => {
                return self.contrast(recipe, field, meter).map(StretchLevels::Linear);
            }
            (Measured::Stretch(stretch), _) => {
                let (Recipe { graph, window, .. }, report) =
                    (recipe.at_origin_zero(), &mut |samples: u64| meter.advance_samples(samples));
                return sampled_levels(
                    (&graph, stretch),
                    known,
                    &window.whole(),
                    earlier,
                    &mut Batches::new(self.threads, report),
                );
            }
        };
        self.minmax(&plan, meter).map(StretchLevels::Linear)
    }

    fn contrast(
        &self,
        recipe: &Recipe,
        field: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Normalization> {
        let samples = FieldSamples::new(&recipe.graph.fields[field]);
        match self.level.and_then(|level| from_tails(level, recipe, &samples)) {
            Some(levels) => meter.advance_samples(CONTRAST_SAMPLES as u64).map(|()| levels),
            None => samples.contrast(&mut Batches::new(self.threads, &mut |count| {
                meter.advance_samples(count)
            })),
        }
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
