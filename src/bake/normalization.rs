//! Works out the normalizations of a recipe's fields and formulas, measuring where it has to.

use std::collections::VecDeque;

use super::{Baker, Meter};
use crate::error::Result;
use crate::plan::{Input, Layout, Plan, Region};
use crate::recipe::{
    Bits, Graph, Mapping, Normalization, Normalizations, Normalize, Recipe, Window,
};
use crate::reference::{contrast, contrast_of_output};

/// What was measured lately, newest first. The frames of an animation and the crops of an image share
/// an entry, and a preview shows several graphs in turn.
pub(super) type Measured = VecDeque<(Window, Graph, Normalizations)>;

const MOST_MEASURED: usize = 8;

impl Baker {
    pub(crate) fn normalizations(
        &self,
        recipe: &Recipe,
        meter: &mut Meter<'_>,
    ) -> Result<Normalizations> {
        let (graph, window) = (&recipe.graph, recipe.window.whole());
        let mut known = Normalizations::unmeasured(graph);
        if !graph.is_measured() {
            return Ok(known);
        }
        if let Ok(measured) = self.measured.lock()
            && let Some((_, _, last)) =
                measured.iter().find(|earlier| (&earlier.0, &earlier.1) == (&window, graph))
        {
            return Ok(last.clone());
        }
        let bare = |graph: Graph| Recipe {
            graph,
            window: window.clone(),
            mapping: Mapping::Values,
            ..recipe.clone()
        };
        for (field, normalization) in graph.fields.iter().zip(&mut known.fields) {
            if field.normalize == Normalize::MinMax {
                let sum = bare(Graph::of_field(field.unshaped(), graph.sphere));
                *normalization =
                    self.minmax(&sum, &Normalizations::unmeasured(&sum.graph), meter)?;
            } else if field.normalize == Normalize::Contrast {
                *normalization = self.pool.install(|| contrast(field));
            }
        }
        for (index, stretch) in graph.stretches.iter().enumerate() {
            let source = graph.source_of_stretch(index);
            known.stretches[index] = if stretch.normalize == Normalize::MinMax {
                self.minmax(&bare(source), &known, meter)?
            } else {
                self.pool.install(|| contrast_of_output(&source, &known, &window))
            };
        }
        if let Ok(mut measured) = self.measured.lock() {
            measured.push_front((window, graph.clone(), known.clone()));
            measured.truncate(MOST_MEASURED);
        }
        Ok(known)
    }

    /// Bakes a recipe of one value, only to find its extremes.
    fn minmax(
        &self,
        bare: &Recipe,
        known: &Normalizations,
        meter: &mut Meter<'_>,
    ) -> Result<Normalization> {
        let plan = Plan::new(bare, known, Input::Grid, Layout::new(bare, Bits::F32));
        meter.expect(bare.texels());
        let (mut low, mut high) = (f32::MAX, f32::MIN);
        self.source(&plan, meter)?.stream(&Region::of(bare), &mut |band| {
            for value in band.as_chunks().0.iter().copied().map(f32::from_le_bytes) {
                (low, high) = (low.min(value), high.max(value));
            }
            Ok(())
        })?;
        Ok(Normalization::stretch_exactly(low.into(), high.into()))
    }
}
