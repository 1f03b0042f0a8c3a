//! Surveys a recipe before it is baked: measures its levels and makes its rasters.
//!
//! Both evaluate a part of the graph first, and feed the result back. Each result is cached under a fingerprint of
//! all that it depends on, so the tiles, frames and outputs of a bake share it, and so do edits that leave it alone.

mod cache;
mod contrast;
mod fingerprints;
mod levels;
mod rasters;

use cache::Finding;
pub use cache::SurveyCache;
use fearless_simd::Level;
use fingerprints::Fingerprints;

use crate::batches::Threads;
use crate::error::Result;
use crate::plan::{Input, Layout, Plan, Region, Sink};
use crate::progress::Meter;
use crate::recipe::{
    Bits, Graph, Mapping, Measured, Normalize, Recipe, Rows, StretchLevels, Survey, Unknown,
};
use crate::reference::{CONTRAST_SAMPLES, SampledStretches};

/// A function that bakes a region of a plan, and hands its rows to the sink in order. The region is no wider than
/// [`Plan::widest`].
type Bake<'a> = dyn Fn(&Plan, &Region, &mut Meter<'_>, &mut Sink<'_>) -> Result<()> + 'a;

/// Surveys recipes, with the threads, engine and cache that the caller supplies.
pub struct Surveyor<'a> {
    /// The threads that run filters, and on which the reference evaluates the samples of `contrast`.
    pub threads: Threads<'a>,
    /// The engine that bakes the argument of a filter, and all texels for `minmax`. Taking that engine's own
    /// extremes makes its bake span exactly -1..1.
    pub bake: &'a Bake<'a>,
    /// The instruction set of the filters, and of the estimates for `contrast`. Without one, the reference's plain versions run.
    pub level: Option<Level>,
    /// What earlier surveys with the same engine have found.
    pub cache: &'a SurveyCache,
}

impl Surveyor<'_> {
    /// Measures the levels and makes the rasters of a recipe.
    pub fn survey(&self, recipe: &Recipe, meter: &mut Meter<'_>) -> Result<Survey> {
        let (graph, mut known) = (&recipe.graph, Survey::unmeasured(&recipe.graph));
        if !graph.needs_survey() {
            return Ok(known);
        }
        let fingerprints = Fingerprints::new(recipe);
        let cached = |unknown: Unknown| (unknown, self.cache.get(fingerprints.of(unknown)));
        let unknowns = Vec::from_iter(graph.unknowns().into_iter().map(cached));
        // All work is announced first, so that the share which is done never falls.
        for (unknown, _) in unknowns.iter().filter(|(_, finding)| finding.is_none()) {
            match *unknown {
                Unknown::Raster(raster) => meter.expect(rasters::work(&graph.rasters[raster])),
                Unknown::Levels(measured) if graph.normalize_of(measured) == Normalize::MinMax => {
                    meter.expect(recipe.window.counts().into_iter().map(u64::from).product());
                }
                Unknown::Levels(_) => meter.expect_samples(CONTRAST_SAMPLES as u64),
            }
        }
        let earlier = &mut SampledStretches::default();
        for (unknown, finding) in unknowns {
            let finding = match (finding, unknown) {
                (Some(finding), _) => finding,
                (None, Unknown::Levels(measured)) => {
                    Finding::Levels(self.levels(recipe, measured, &known, earlier, meter)?)
                }
                (None, Unknown::Raster(raster)) => {
                    Finding::Rasters(self.rasters(recipe, raster, &known, meter)?)
                }
            };
            match (unknown, self.cache.keep(fingerprints.of(unknown), finding)) {
                (
                    Unknown::Levels(Measured::Field(field)),
                    Finding::Levels(StretchLevels::Linear(levels)),
                ) => {
                    known.fields[field] = levels;
                }
                (Unknown::Levels(Measured::Stretch(stretch)), Finding::Levels(levels)) => {
                    known.stretches[stretch] = levels
                }
                (Unknown::Raster(first), Finding::Rasters(made)) => {
                    known.rasters[first..][..made.len()].clone_from_slice(&made)
                }
                _ => unreachable!("unknowns of different kinds have different fingerprints"),
            }
        }
        Ok(known)
    }
}

impl SurveyCache {
    /// Whether a survey of `recipe` would have to cut any rivers, which takes far longer than the rest.
    pub fn lacks_rivers_of(&self, recipe: &Recipe) -> bool {
        let is_missing =
            |(first, _)| self.get(Fingerprints::new(recipe).of(Unknown::Raster(first))).is_none();
        recipe.graph.rivers().any(is_missing)
    }
}

/// The plan that bakes the only output of `graph` as plain floats. A grid covers the whole window of `recipe`.
pub(crate) fn bare_plan(recipe: &Recipe, input: Input, graph: Graph, known: &Survey) -> Plan {
    let mut bare =
        Recipe { graph, window: recipe.window.whole(), mapping: Mapping::Values, ..recipe.clone() };
    bare.window.rows = Rows::Down;
    Plan::new(&bare, known, input, Layout::new(&bare, Bits::F32))
}
