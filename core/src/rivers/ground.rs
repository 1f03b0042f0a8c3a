//! What is given on one grid: the ground, the sea, the strength, and the places where lakes may form.

use super::chance::RandomField;
use super::grid::Grid;
use crate::batches::Batches;
use crate::recipe::{RasterAxis, SplitMix64};

/// The ground and the strength are rounded to multiples of the reciprocal of this. One different bit can reroute a
/// river, and the rounding keeps the last bits of an f64 from mattering.
const STEPS_PER_UNIT: f64 = (1 << 20) as f64;
/// The cells along the longer side, and the weight, of each octave of the field that places lakes.
const BASIN_OCTAVES: [(u32, f32); 3] = [(8, 0.7), (29, 0.21), (83, 0.09)];
/// The cells of the field that bends those octaves' lattices, and how far it moves a point.
const BASIN_BEND: (u32, f64) = (19, 0.025);
/// How far the field of the lakes rises from the rim of a basin to where the basin is whole.
const BASIN_RIM: f32 = 0.23;
/// Basins begin at the first of these relative heights of the ground, and are whole from the second.
const BASIN_HEIGHTS: [f32; 2] = [0.05, 0.175];

/// Gives the ground and the strength at the sample with this index, on a grid with these axes.
pub(crate) type Probe<'a> = dyn Fn(&[RasterAxis; 2], usize) -> [f64; 2] + Sync + 'a;

/// What is given at one sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Plot {
    /// The ground's height, in the recipe's units.
    pub(super) height: f32,
    /// The ground's *relative height*: 0 at the base level and in the sea, and 1 at the highest sample.
    pub(super) relative: f32,
    pub(super) strength: f32,
    /// How much a valley's floor sinks here to hold a lake, from 0 to 1.
    pub(super) basin: f32,
}

impl Plot {
    /// The lowest relative height that a river may cut down to.
    #[inline]
    pub(super) fn lowest(&self) -> f32 {
        self.relative * (1.0 - self.strength)
    }

    /// The highest relative height that sediment may fill a hollow to.
    #[inline]
    pub(super) fn highest(&self) -> f32 {
        (self.relative + self.strength * self.strength).min(1.0)
    }

    #[inline]
    pub(super) fn clamp(&self, relative: f32) -> f32 {
        relative.min(self.highest()).max(self.lowest())
    }
}

/// The random field that says where lakes may form. It is the same on every grid.
pub(super) struct Basins {
    bend: [RandomField; 2],
    octaves: [(RandomField, f32); 3],
    threshold: f32,
}

impl Basins {
    pub(super) fn new(grid: &Grid, lakes: f32, random: &mut SplitMix64) -> Self {
        let bend = [(); 2].map(|()| RandomField::new(grid, BASIN_BEND.0, random));
        let octave = |(cells, weight): (u32, f32)| (RandomField::new(grid, cells, random), weight);
        Self { bend, octaves: BASIN_OCTAVES.map(octave), threshold: 1.0 - lakes.sqrt() }
    }

    fn at(&self, point: [f64; 2], relative_height: f32) -> f32 {
        let bent =
            [0, 1].map(|axis| point[axis] + BASIN_BEND.1 * f64::from(self.bend[axis].at(point)));
        let field: f32 = self.octaves.iter().map(|(field, weight)| weight * field.at(bent)).sum();
        let [low, high] = BASIN_HEIGHTS;
        ((field - self.threshold) / BASIN_RIM).clamp(0.0, 1.0)
            * ((relative_height - low) / (high - low)).clamp(0.0, 1.0)
    }
}

pub(super) struct Ground {
    pub(super) grid: Grid,
    pub(super) plots: Vec<Plot>,
    pub(super) is_sea: Vec<bool>,
    /// The level that rivers cut towards: the sea, or the lowest sample if that is higher.
    pub(super) base: f32,
    /// The height of the highest sample above the base level.
    pub(super) relief: f32,
}

/// Rounds the ground's height and the strength as the definition says.
pub(crate) fn rounded([height, strength]: [f64; 2]) -> [f32; 2] {
    [height, strength.clamp(0.0, 1.0)]
        .map(|value| ((value * STEPS_PER_UNIT).round() / STEPS_PER_UNIT + 0.0) as f32)
}

impl Ground {
    /// Probes the ground on `grid`, except where the `coarser` one has done so.
    pub(super) fn new<E>(
        grid: Grid,
        coarser: Option<Self>,
        probe: &Probe<'_>,
        sea: f32,
        basins: &Basins,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let given = batches.tabulate(grid.samples(), |sample| {
            let known = coarser.as_ref().and_then(|coarser| {
                let plot = &coarser.plots[grid.same_sample_in(&coarser.grid, sample)?];
                Some([plot.height, plot.strength])
            });
            known.unwrap_or_else(|| rounded(probe(&grid.axes, sample)))
        })?;
        drop(coarser);
        let heights = || given.iter().map(|&[height, _]| height);
        let base = heights().fold(f32::MAX, f32::min).max(sea);
        let relief = heights().fold(base, f32::max) - base;
        let plots = batches.tabulate(grid.samples(), |sample| {
            let [height, strength] = given[sample];
            if height <= base {
                return Plot { height, strength, ..Plot::default() };
            }
            let relative = (height - base) / relief;
            Plot { height, relative, strength, basin: basins.at(grid.point(sample), relative) }
        })?;
        let is_sea = heights().map(|height| height <= sea).collect();
        Ok(Self { grid, plots, is_sea, base, relief })
    }
}
