//! Works out the normalizations of a recipe's fields and formulas, measuring where it has to.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};
use std::ops::ControlFlow;

use super::{Baker, Meter, Progress};
use crate::error::{Error, Result, require};
use crate::plan::{Input, Layout, Plan, Region};
use crate::recipe::{
    Bits, Field, Graph, Mapping, Normalization, Normalizations, Normalize, Recipe, Window,
};
use crate::reference::{Batches, CONTRAST_SAMPLES, contrast, contrast_of_output};

/// What was measured lately, newest first. The frames of an animation and the crops of an image share
/// an entry, and a preview shows several graphs in turn.
pub(super) type Measured = VecDeque<(Window, Graph, Normalizations)>;

const MOST_MEASURED: usize = 8;

/// What `minmax` and `contrast` have measured of a recipe.
///
/// A [`Baker`] remembers those of its last few recipes. This lets one baker measure for others, which
/// take it through [`Excerpt::levels`](crate::Excerpt::levels).
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    fingerprint: [u8; 8],
    /// The centre, the gain and the limit of each field, and then of each stretch.
    numbers: Vec<[f64; 3]>,
}

/// Tells apart the recipes whose levels may differ.
fn fingerprint(recipe: &Recipe) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(format!("{:?}", (recipe.window.counts(), &recipe.graph)).as_bytes());
    hasher.finish().to_le_bytes()
}

impl Levels {
    /// For another process of the same build. It is no format to store.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.fingerprint, bytemuck::cast_slice(&self.numbers)].concat()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let refusal = || Error::unreadable("these are not the bytes of a recipe's levels");
        let (&fingerprint, bytes) = bytes.split_first_chunk().ok_or_else(refusal)?;
        let numbers: Vec<[f64; 3]> = bytemuck::pod_collect_to_vec(bytes);
        let is_sound = |&[centre, gain, limit]: &[f64; 3]| {
            [centre, gain, limit].iter().all(|number| number.abs() <= f32::MAX.into())
                && limit >= 0.0
        };
        let is_whole = bytes.len() == size_of_val(&numbers[..]) && numbers.iter().all(is_sound);
        is_whole.then_some(Self { fingerprint, numbers }).ok_or_else(refusal)
    }

    pub(super) fn of(&self, recipe: &Recipe) -> Result<Normalizations> {
        let graph = &recipe.graph;
        let fits = self.fingerprint == fingerprint(recipe)
            && self.numbers.len() == graph.fields.len() + graph.stretches.len();
        require(fits, "normalize", "these levels were measured for another recipe")?;
        let each =
            self.numbers.iter().map(|&[centre, gain, limit]| Normalization { centre, gain, limit });
        let mut fields = Vec::from_iter(each);
        Ok(Normalizations { stretches: fields.split_off(graph.fields.len()), fields })
    }
}

impl Recipe {
    /// Whether anything in it has `minmax`, so that baking any part first bakes the whole once.
    pub fn has_minmax(&self) -> bool {
        self.graph.has_minmax()
    }
}

impl Baker {
    /// Measures a recipe's levels. `observer` hears of its progress, and can cancel.
    pub fn levels(
        &self,
        recipe: &Recipe,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Levels> {
        recipe.check_one_seed()?;
        let found = self.normalizations(recipe, &mut Meter::new(0, Some(observer)))?;
        let each = found.fields.iter().chain(&found.stretches);
        let numbers =
            each.map(|&Normalization { centre, gain, limit }| [centre, gain, limit]).collect();
        Ok(Levels { fingerprint: fingerprint(recipe), numbers })
    }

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
        let contrasts = graph.normalizes().filter(|&normalize| normalize == Normalize::Contrast);
        meter.expect_samples((contrasts.count() * CONTRAST_SAMPLES) as u64);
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
                self.minmax(&bare(source), &known, meter)?
            } else {
                let report = &mut |samples: u64| meter.advance_samples(samples);
                contrast_of_output(
                    &source,
                    &known,
                    &window,
                    &mut Batches::new(Some(&self.pool), report),
                )?
            };
        }
        if let Ok(mut measured) = self.measured.lock() {
            measured.push_front((window, graph.clone(), known.clone()));
            measured.truncate(MOST_MEASURED);
        }
        Ok(known)
    }

    /// A field's contrast depends on nothing else, so editing one layer leaves the others measured.
    fn contrast(&self, field: &Field, meter: &mut Meter<'_>) -> Result<Normalization> {
        let remembered = self.measured.lock().ok().and_then(|measured| {
            let mut each = measured
                .iter()
                .flat_map(|(_, graph, known)| graph.fields.iter().zip(&known.fields));
            each.find(|&(earlier, _)| earlier == field).map(|(_, &normalization)| normalization)
        });
        let report = &mut |samples: u64| meter.advance_samples(samples);
        match remembered {
            Some(normalization) => report(CONTRAST_SAMPLES as u64).map(|()| normalization),
            None => contrast(field, &mut Batches::new(Some(&self.pool), report)),
        }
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
