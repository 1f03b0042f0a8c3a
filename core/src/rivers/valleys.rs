//! Cuts valleys on one grid, by setting heights from the rivers' mouths up.
//!
//! A stream's slope falls with the area that it drains, as in the steady state of the stream power law. Each large
//! river also carries a depth of sediment. The slopes beside it start that far down, and stay buried until they have
//! risen through it, which leaves a flat floor with side valleys that open onto it.
//!
//! Heights are [relative](Plot::relative), and lengths are in units of the image's longer side. A stream's *size* is
//! the square root of the area that it drains.

use super::chance::RandomField;
use super::drainage::{Drainage, Outflow, Routing};
use super::grid::{Grid, STRAIGHT, bilinear};
use super::ground::{Ground, Plot};
use crate::batches::Batches;
use crate::recipe::{Landscape, SplitMix64};

/// The rounds of routing and carving on a grid of up to `FINE_SPAN` cells a side, and on a finer one.
const ROUNDS: [u32; 2] = [5, 3];
const FINE_SPAN: u32 = 384;
/// The furthest that the valleys are displaced on their way to a finer grid, in cells of the coarser one.
const WANDER: f64 = 1.5;
/// How many of those cells one bend of the displacement is long.
const WANDER_CELLS: u32 = 3;
/// A diagonal step counts as this much longer than it is. Otherwise hillsides would rather face along the axes.
const DIAGONAL_STRETCH: f32 = 1.07;

/// Slopes climb towards the ground's height and this share of it again, so that crests stay sharp.
const OVERSHOOT: f32 = 0.25;
/// The least height that is left to climb, as a share of the ground's.
const LEAST_CLIMB: f32 = 0.02;
/// The slope of a stream, times its size, for each unit of height that is left to climb.
const STREAM_SLOPE: f32 = 0.63;
/// How much flatter than that the large rivers are.
const CONCAVITY: f32 = 30.0;
/// The slope that hillsides stay under where the ground is highest: the angle of repose.
const TALUS: f32 = 17.0;
/// The share of the ground's height towards which even the largest rivers climb, and the rate at which they do.
const RIVER_HEIGHT: f32 = 0.3;
const RIVER_CLIMB: f32 = 10.0;
/// The size of a stream that leaves the image half way down to `RIVER_HEIGHT`.
const NOTCH_SIZE: f32 = 0.03;

/// The sizes from which a river carries sediment, and beyond which it carries no more.
const SEDIMENT_SIZES: [f32; 2] = [0.006, 0.2];
/// The depth of sediment, for each unit of `plains`, of the root of a river's size, and of its valley's depth.
const SEDIMENT: f32 = 1.2;
/// The depth that a valley counts as having in addition, which gives low ground wide plains.
const LOWLAND_DEPTH: f32 = 0.15;
/// The least depth of sediment along the coast, for each unit of `plains`.
const COAST_SEDIMENT: f32 = 0.015;
/// The share of a buried slope that shows on the floor above it.
const FLOOR_RELIEF: f32 = 0.06;
/// The slope of the sediment that fills a hollow of the ground.
const FILL_SLOPE: f32 = 0.05;

/// What a basin adds to `plains`.
const BASIN_PLAINS: f32 = 0.3;
/// The share of its slope that a floor loses in a basin, where its sediment is at least `BASIN_SEDIMENT` deep.
const BASIN_CALM: f32 = 0.9;
const BASIN_SEDIMENT: f32 = 0.03;

/// The valleys on one grid.
pub(super) struct Valleys {
    pub(super) grid: Grid,
    pub(super) heights: Vec<f32>,
    /// The depth of sediment under each sample.
    pub(super) sediments: Vec<f32>,
}

/// What a sample hands on to the samples that drain to it.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// The level of the water: the sample's height, or the level of the lake that covers it.
    level: f32,
    sediment: f32,
}

impl Valleys {
    /// The ground as it is, to start from on the coarsest grid.
    pub(super) fn uncut(ground: &Ground) -> Self {
        let heights = ground.plots.iter().map(|plot| plot.relative).collect();
        Self { grid: ground.grid, heights, sediments: vec![0.0; ground.plots.len()] }
    }

    /// These valleys on the finer grid of `ground`. They are displaced at random on the way, or else large rivers
    /// would keep the straight steps of the coarse grid.
    pub(super) fn refined<E>(
        self,
        ground: &Ground,
        random: &mut SplitMix64,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let (coarse, grid) = (self.grid, ground.grid);
        let wander =
            [(); 2].map(|()| RandomField::new(&coarse, coarse.span() / WANDER_CELLS, random));
        let both = batches.tabulate(grid.samples(), |sample| {
            let point = grid.point(sample);
            let (corners, fractions) = coarse.cell_at([0, 1].map(|axis| {
                let cells = WANDER * f64::from(wander[axis].at(point));
                point[axis] + cells / f64::from(coarse.axes[axis].span)
            }));
            let read = |values: &[f32]| bilinear(corners.map(|corner| values[corner]), fractions);
            let height = if ground.is_sea[sample] { 0.0 } else { read(&self.heights) };
            (ground.plots[sample].clamp(height), read(&self.sediments))
        })?;
        let (heights, sediments) = both.into_iter().unzip();
        Ok(Self { grid, heights, sediments })
    }

    /// Routes the rain and moves the heights half way to those that its rivers call for, several times.
    pub(super) fn carve<E>(
        &mut self,
        ground: &Ground,
        landscape: &Landscape,
        random: &mut SplitMix64,
        batches: &mut Batches<'_, E>,
    ) -> Result<(), E> {
        let grid = &ground.grid;
        for _ in 0..rounds(grid) {
            let (routing, seed) = (Routing::Wandering, random.next());
            let (drainage, _) =
                Drainage::new(grid, &self.heights, &ground.is_sea, routing, seed, batches)?;
            let mut reaches = vec![Reach::default(); grid.samples()];
            for sample in drainage.upstream() {
                batches.count_one()?;
                let Outflow { receiver, drained, direction, .. } = drainage.outflows[sample];
                let stream = Stream {
                    plot: ground.plots[sample],
                    size: (drained as f32 * grid.sample_area).sqrt(),
                    landscape,
                };
                let (height, reach) = if ground.is_sea[sample] {
                    stream.at_sea(self.sediments[sample])
                } else if receiver as usize == sample {
                    stream.at_outlet(self.heights[sample])
                } else {
                    let is_straight = STRAIGHT.contains(&direction.into());
                    let stretch = if is_straight { 1.0 } else { DIAGONAL_STRETCH };
                    let distance = stretch * grid.distances[usize::from(direction)] as f32;
                    stream.above(reaches[receiver as usize], distance)
                };
                reaches[sample] = reach;
                self.heights[sample] = 0.5 * (self.heights[sample] + height);
                self.sediments[sample] = 0.5 * (self.sediments[sample] + reach.sediment);
            }
        }
        Ok(())
    }
}

pub(super) fn rounds(grid: &Grid) -> u32 {
    ROUNDS[usize::from(grid.span() > FINE_SPAN)]
}

/// The stream at one sample. Its methods give the height that it calls for, and what it hands on.
struct Stream<'a> {
    plot: Plot,
    size: f32,
    landscape: &'a Landscape,
}

impl Stream<'_> {
    /// The depth of sediment that the stream itself lays down, if it flows at this `level`.
    #[inline]
    fn own_sediment(&self, level: f32) -> f32 {
        let (plot, [smallest, largest]) = (&self.plot, SEDIMENT_SIZES);
        let plains = self.landscape.plains + BASIN_PLAINS * plot.basin;
        let depth = plot.strength * LOWLAND_DEPTH + (plot.relative - level).max(0.0);
        SEDIMENT * plains * (self.size.min(largest) - smallest).max(0.0).sqrt() * depth
    }

    /// The sea keeps the `sediment` that coarser grids have spread along the coast.
    #[inline]
    fn at_sea(&self, sediment: f32) -> (f32, Reach) {
        let least = COAST_SEDIMENT * self.landscape.plains * self.plot.strength;
        (0.0, Reach { level: 0.0, sediment: self.own_sediment(0.0).max(least).max(sediment) })
    }

    /// An outlet on land is lowered from its `height`, the further the more it drains.
    fn at_outlet(&self, height: f32) -> (f32, Reach) {
        let (plot, notch) = (&self.plot, NOTCH_SIZE * self.landscape.steepness);
        let share = RIVER_HEIGHT + (1.0 - RIVER_HEIGHT) * notch / (notch + self.size);
        let level = height.min(plot.lowest() + share * plot.strength * plot.relative);
        (level, Reach { level, sediment: self.own_sediment(level) })
    }

    /// A sample that drains to the reach `below`, which is `distance` away.
    #[inline]
    fn above(&self, below: Reach, distance: f32) -> (f32, Reach) {
        let (plot, size, steepness) = (&self.plot, self.size, self.landscape.steepness);
        let cuttable = plot.strength * plot.relative;
        let summit = plot.relative + OVERSHOOT * steepness * cuttable;
        let climb = (summit - below.level).max(LEAST_CLIMB * cuttable);
        let of_stream = STREAM_SLOPE * climb / (size / steepness + CONCAVITY * size * size);
        let talus = TALUS * (steepness * (plot.relative + LEAST_CLIMB)).sqrt();
        let rise = distance * of_stream * talus / (of_stream + talus);

        let own_sediment = self.own_sediment(below.level);
        let buried = (below.sediment - own_sediment).min((1.0 - FLOOR_RELIEF) * rise).max(0.0);
        let sediment = own_sediment.max(below.sediment - buried);

        let lag = (plot.lowest() + RIVER_HEIGHT * cuttable - below.level).max(0.0);
        let calm = BASIN_CALM * plot.basin * (sediment / BASIN_SEDIMENT).min(1.0);
        let carved = below.level + (rise - buried + lag * RIVER_CLIMB * distance) * (1.0 - calm);
        let filled = below.level + FILL_SLOPE * distance;
        let height = plot.clamp(carved.min(plot.relative.max(filled)));
        (height, Reach { level: height.max(below.level), sediment })
    }
}
