//! Gives rivers their ground. It always comes from the reference, because one different bit can reroute a river.

mod check;

pub use check::RiverCheck;
use check::Terrain;

use super::graph::GraphEvaluator;
use super::rounding::Rounding;
use crate::batches::Batches;
use crate::recipe::{RasterAxis, RasterSource, Recipe, Rivers, Samples, Survey, Unknown};
use crate::rivers::{carve, rounded};

/// Makes the rasters of `rivers` as the reference does. Of what is `known`, only images and other rivers are the
/// same on every engine, so the levels and the filters under the ground are made again.
pub(crate) fn cut_rivers<E>(
    recipe: &Recipe,
    rivers: &Rivers,
    axes: [RasterAxis; 2],
    known: &Survey,
    batches: &mut Batches<'_, E>,
) -> Result<[Samples; 3], E> {
    let (graph, mut evaluator) = (&recipe.graph, GraphEvaluator::with(&recipe.graph, known));
    for unknown in graph.unknowns_behind(&[rivers.ground, rivers.strength]) {
        let may_differ = match unknown {
            Unknown::Levels(_) => true,
            Unknown::Raster(own) => matches!(graph.rasters[own].source, RasterSource::Filter(..)),
        };
        if may_differ {
            batches.uncounted(|batches| {
                evaluator.measure(unknown, &recipe.window, &mut Default::default(), batches)
            })?;
        }
    }
    evaluator.cut_rivers(rivers, axes, batches)
}

impl GraphEvaluator {
    /// The function that gives the ground and the strength of `rivers` at a sample.
    fn probe_of(&self, rivers: &Rivers) -> impl Fn(&[RasterAxis; 2], usize) -> [f64; 2] + use<> {
        let given = self.of_nodes(vec![rivers.ground, rivers.strength]);
        move |axes, sample| {
            let both = given.outputs(&given.probe_of_sample(axes, sample), &mut Rounding::exact());
            [both[0], both[1]]
        }
    }

    pub(super) fn cut_rivers<E>(
        &self,
        rivers: &Rivers,
        axes: [RasterAxis; 2],
        batches: &mut Batches<'_, E>,
    ) -> Result<[Samples; 3], E> {
        carve(&rivers.landscape, axes, &self.probe_of(rivers), batches)
    }

    pub(super) fn check_rivers<E>(
        &self,
        batches: &mut Batches<'_, E>,
    ) -> Result<Option<RiverCheck>, E> {
        let mut result: Option<RiverCheck> = None;
        let is_made = |&(first, _): &(usize, &Rivers)| !self.rasters[first].samples.is_empty();
        for (first, rivers) in self.graph.rivers().filter(is_made) {
            let (raster, probe) = (&self.graph.rasters[first], self.probe_of(rivers));
            let given = |sample: usize| rounded(probe(&raster.axes, sample));
            let [heights, flows, lakes] =
                [0, 1, 2].map(|part| &self.rasters[first + part].samples[..]);
            let terrain = Terrain {
                axes: raster.axes,
                sea: rivers.landscape.sea,
                given: &batches.tabulate(raster.samples(), given)?,
                heights,
                flows,
                lakes,
            };
            result =
                result.filter(|&earlier| earlier != RiverCheck::Sound).or(Some(terrain.check()));
        }
        Ok(result)
    }
}
