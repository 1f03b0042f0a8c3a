//! Finishes the finest grid: sinks the lakes' beds, silts up every other hollow, and returns to the recipe's units.

use super::drainage::{Drainage, Routing};
use super::grid::STRAIGHT;
use super::ground::Ground;
use super::valleys::Valleys;
use crate::batches::Batches;

/// How far a sample moves towards the mean of its four nearest neighbours, which rounds off the grid's steps.
const SMOOTHING: f32 = 0.3;
/// A basin takes this share of a floor's sediment away, after the first `SHORE` of it.
const LAKE_DEPTH: f32 = 0.3;
const SHORE: f32 = 0.01;
/// The area of the smallest lake that does not silt up, in squares of the image's longer side.
const SMALLEST_LAKE: f32 = 1e-4;
/// The least fall from a sample of carved land to the water below it, as a share of the relief.
const LEAST_FALL: f32 = 1.0 / (1 << 23) as f32;

/// The heights of the valleys in the recipe's units, with the lakes' beds sunk. The sea floor is the ground's.
pub(super) fn with_lake_beds<E>(
    valleys: Valleys,
    ground: &Ground,
    batches: &mut Batches<'_, E>,
) -> Result<Vec<f32>, E> {
    let Valleys { grid, heights, sediments } = valleys;
    batches.tabulate(grid.samples(), |sample| {
        let (plot, own) = (&ground.plots[sample], heights[sample]);
        if ground.is_sea[sample] || plot.strength == 0.0 {
            return plot.height;
        }
        let neighbours = grid.neighbours(sample);
        let around: f32 = STRAIGHT.iter().map(|&direction| heights[neighbours[direction]]).sum();
        let smooth = own + SMOOTHING * plot.strength * (0.25 * around - own);
        let depth = LAKE_DEPTH * (plot.basin * sediments[sample] - SHORE);
        // A bed nears the base level, but never reaches it.
        let sunk = if depth > 0.0 { smooth * smooth / (smooth + depth) } else { smooth };
        ground.base + ground.relief * plot.clamp(sunk)
    })
}

/// What covers a sample before the hollows are silted up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cover {
    Air,
    Pond,
    Lake,
}

/// Fills every pond with sediment, as far as the strength allows, and gives all carved land a fall.
pub(super) fn silt_up<E>(
    heights: &mut [f32],
    ground: &Ground,
    sea: f32,
    seed: u64,
    batches: &mut Batches<'_, E>,
) -> Result<(), E> {
    for (height, _) in heights.iter_mut().zip(&ground.is_sea).filter(|(_, is_sea)| !**is_sea) {
        *height = height.max(sea.next_up());
    }
    let (drainage, waters) =
        Drainage::new(&ground.grid, heights, &ground.is_sea, Routing::Steepest, seed, batches)?;
    let mut levels = Vec::from_iter(waters.into_iter().map(|water| water.level));
    let covers = covers(heights, &levels, ground);
    for sample in drainage.upstream() {
        batches.count_one()?;
        let (plot, receiver) = (&ground.plots[sample], drainage.outflows[sample].receiver as usize);
        let (level, below) = (levels[sample], levels[receiver]);
        if receiver != sample && plot.strength > 0.0 && covers[sample] != Cover::Lake {
            let highest = plot.height + ground.relief * plot.strength * plot.strength;
            heights[sample] = if covers[sample] == Cover::Pond && highest < level {
                highest
            } else {
                level.max(below.next_up()).max(below + LEAST_FALL * ground.relief)
            };
        }
        levels[sample] = heights[sample].max(level).max(below);
    }
    Ok(())
}

/// Sorts each stretch of standing water into the lakes, which are large and lie in a basin, and the ponds.
fn covers(heights: &[f32], levels: &[f32], ground: &Ground) -> Vec<Cover> {
    let (mut covers, mut stretch) = (vec![Cover::Air; heights.len()], Vec::<usize>::new());
    let enter = |sample: usize, covers: &mut [Cover], stretch: &mut Vec<usize>| {
        if levels[sample] > heights[sample] && covers[sample] == Cover::Air {
            covers[sample] = Cover::Pond;
            stretch.push(sample);
        }
    };
    for first in 0..heights.len() {
        stretch.clear();
        enter(first, &mut covers, &mut stretch);
        let mut visited: usize = 0;
        while let Some(&sample) = stretch.get(visited) {
            for neighbour in ground.grid.neighbours(sample) {
                enter(neighbour, &mut covers, &mut stretch);
            }
            visited += 1;
        }
        let is_large = stretch.len() as f32 * ground.grid.sample_area >= SMALLEST_LAKE;
        if is_large && stretch.iter().any(|&sample| ground.plots[sample].basin > 0.0) {
            stretch.iter().for_each(|&sample| covers[sample] = Cover::Lake);
        }
    }
    covers
}
