//! Measures a recipe's levels on a baker, and caches them.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};
use std::ops::ControlFlow;

use super::{Baker, Meter, Progress};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::levels::Surveyor;
use crate::plan::{Plan, Region, Sink};
use crate::recipe::{Field, Graph, Normalizations, Recipe, Window, limits};
use crate::reference::Threads;

/// The most recently measured levels, newest first. The frames of an animation and the crops of an image
/// share an entry. There is one for each output of an asset, so that its tiles measure nothing again.
pub(super) type LevelsCache = VecDeque<(Window, Graph, Normalizations)>;

const CACHE_ENTRIES: usize = limits::OUTPUTS;

/// The measurements that `minmax`, `contrast` and `equalize` need to normalise a recipe.
///
/// A [`Baker`] caches the levels of its last few recipes. This type lets one baker measure them for others,
/// which take them through [`Excerpt::levels`](crate::Excerpt::levels).
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    fingerprint: [u8; 8],
    /// The numbers of each field's levels, and then of each stretch's.
    numbers: Vec<f64>,
}

/// A hash that tells apart recipes whose levels may differ.
fn fingerprint(recipe: &Recipe) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    hasher.write(format!("{:?}", (recipe.window().counts(), recipe.graph())).as_bytes());
    hasher.finish().to_le_bytes()
}

impl Levels {
    /// Serialises the levels for another process that runs the same build. The format is not stable, so do
    /// not store it.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.fingerprint, bytemuck::cast_slice(&self.numbers)].concat()
    }

    /// Reads levels that [`to_bytes`](Self::to_bytes) serialised.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let refusal = || Error::unreadable("these are not the bytes of a recipe's levels");
        let (&fingerprint, bytes) = bytes.split_first_chunk().ok_or_else(refusal)?;
        let numbers: Vec<f64> = bytemuck::pod_collect_to_vec(bytes);
        let is_sound = |number: &f64| number.abs() <= f32::MAX.into();
        let is_whole = bytes.len() == size_of_val(&numbers[..]) && numbers.iter().all(is_sound);
        is_whole.then_some(Self { fingerprint, numbers }).ok_or_else(refusal)
    }

    /// These levels as normalisations of `recipe`, or an error if they were measured for another recipe.
    pub(super) fn of(&self, recipe: &Recipe) -> Result<Normalizations> {
        let levels = Normalizations::from_numbers(recipe.graph(), &self.numbers);
        let levels = levels.filter(|_| self.fingerprint == fingerprint(recipe));
        levels.ok_or_else(|| {
            Error::invalid("normalize", "these levels were measured for another recipe")
        })
    }
}

impl Baker {
    /// Measures a recipe's levels. `observer` is called with the progress, and can cancel.
    pub fn levels(
        &self,
        recipe: &Recipe,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Levels> {
        recipe.check_one_seed()?;
        let found = self.normalizations(recipe, &mut Meter::new(0, Some(observer)))?;
        Ok(Levels { fingerprint: fingerprint(recipe), numbers: found.numbers() })
    }

    pub(crate) fn normalizations(
        &self,
        recipe: &Recipe,
        meter: &mut Meter<'_>,
    ) -> Result<Normalizations> {
        let (graph, window) = (recipe.graph(), recipe.window().whole());
        if !graph.is_measured() {
            return Ok(Normalizations::unmeasured(graph));
        }
        if let Ok(measured) = self.measured.lock()
            && let Some((_, _, last)) =
                measured.iter().find(|earlier| (&earlier.0, &earlier.1) == (&window, graph))
        {
            return Ok(last.clone());
        }
        let remembered = |field: &Field| {
            let measured = self.measured.lock().ok()?;
            let mut each = measured
                .iter()
                .flat_map(|(_, graph, known)| graph.fields.iter().zip(&known.fields));
            each.find(|&(earlier, _)| earlier == field).map(|(_, &normalization)| normalization)
        };
        let bake = |plan: &Plan, meter: &mut Meter<'_>, sink: &mut Sink<'_>| {
            self.source(plan, meter)?.stream(&Region::of(plan.recipe()), sink)
        };
        let surveyor =
            Surveyor { threads: Threads::of(&self.pool), bake: &bake, remembered: &remembered };
        let known = surveyor.measure(recipe, meter)?;
        if let Ok(mut measured) = self.measured.lock() {
            measured.push_front((window, graph.clone(), known.clone()));
            measured.truncate(CACHE_ENTRIES);
        }
        Ok(known)
    }
}
