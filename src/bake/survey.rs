//! Surveys a recipe on a baker, and carries the result to other bakers.

use std::hash::{DefaultHasher, Hasher};
use std::ops::ControlFlow;

use super::{Baker, Engine, Meter, Progress};
use crate::error::{Error, Result};
use crate::internals::*;
use crate::plan::{Plan, Region, Sink};
use crate::recipe::{Recipe, Samples, Survey};
use crate::reference::Threads;
use crate::survey::Surveyor;

/// What has to be made before any texel of a recipe: the measurements of `minmax`, `contrast` and `equalize`, and
/// the rasters of its images, filters and rivers.
///
/// A [`Baker`] keeps those of its last few recipes. This type lets one baker make them for others, which take them
/// through [`Excerpt::levels`](crate::Excerpt::levels). A clone shares the rasters.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    fingerprint: [u8; 8],
    /// The numbers of each field's levels, and then of each stretch's.
    numbers: Vec<f64>,
    rasters: Vec<Samples>,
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
        let lists = self.rasters.iter().map(|samples| bytemuck::cast_slice(samples));
        let mut bytes = self.fingerprint.to_vec();
        for list in [bytemuck::cast_slice::<f64, u8>(&self.numbers)].into_iter().chain(lists) {
            bytes.extend((list.len() as u64).to_le_bytes());
            bytes.extend_from_slice(list);
        }
        bytes
    }

    /// Reads levels that [`to_bytes`](Self::to_bytes) serialised.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let (&fingerprint, mut rest) = bytes.split_first_chunk()?;
            let (numbers, mut rasters) = (take_list::<f64>(&mut rest)?, Vec::<Samples>::new());
            while !rest.is_empty() {
                rasters.push(take_list::<f32>(&mut rest)?.into());
            }
            Some(Self { fingerprint, numbers, rasters })
        };
        read().ok_or_else(|| Error::unreadable("these are not the bytes of a recipe's levels"))
    }

    /// These levels as the survey of `recipe`, or an error if they were measured for another recipe.
    pub(super) fn of(&self, recipe: &Recipe) -> Result<Survey> {
        let survey = Survey::from_parts(recipe.graph(), &self.numbers, &self.rasters);
        let survey = survey.filter(|_| self.fingerprint == fingerprint(recipe));
        survey.ok_or_else(|| {
            Error::invalid("normalize", "these levels were measured for another recipe")
        })
    }
}

/// Takes a length in bytes and a list of that length from `bytes`, if an f32 could hold each of its numbers.
fn take_list<T: bytemuck::Pod + Into<f64>>(bytes: &mut &[u8]) -> Option<Vec<T>> {
    let length = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
    let list = bytes.split_off(..usize::try_from(length).ok()?)?;
    let numbers: Vec<T> = bytemuck::pod_collect_to_vec(list);
    let is_sound = |&number: &T| number.into().abs() <= f32::MAX.into();
    (list.len() == size_of_val(&numbers[..]) && numbers.iter().all(is_sound)).then_some(numbers)
}

impl Baker {
    /// Measures a recipe's levels and makes its rasters. `observer` is called with the progress, and can cancel.
    pub fn levels(
        &self,
        recipe: &Recipe,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Levels> {
        recipe.check_one_seed()?;
        let survey = self.survey(recipe, &mut Meter::new(0, Some(observer)))?;
        Ok(Levels {
            fingerprint: fingerprint(recipe),
            numbers: survey.numbers(),
            rasters: survey.rasters,
        })
    }

    #[cfg(feature = "editor")]
    pub(crate) fn lacks_rivers_of(&self, recipe: &Recipe) -> bool {
        self.surveys.lacks_rivers_of(recipe)
    }

    pub(crate) fn survey(&self, recipe: &Recipe, meter: &mut Meter<'_>) -> Result<Survey> {
        let bake = |plan: &Plan, region: &Region, meter: &mut Meter<'_>, sink: &mut Sink<'_>| {
            self.source(plan, meter)?.stream(region, sink)
        };
        let level = match self.engine {
            Engine::Gpu(_) => Some(fearless_simd::Level::new()),
            Engine::Cpu(level) => Some(level),
            Engine::Reference => None,
        };
        Surveyor { threads: Threads::of(&self.pool), bake: &bake, level, cache: &self.surveys }
            .survey(recipe, meter)
    }
}
