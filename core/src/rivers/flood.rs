//! Fills every hollow with water, up to where it spills.
//!
//! This is the priority flood of Barnes, Lehman and Mulla (2014). As in Zhou, Sun and Fu (2016), only the hollows go
//! through the priority queue, and slopes are climbed with a plain stack. The result is defined without either, so the
//! order of the visits never shows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::chance::bytes_of;
use super::grid::{Grid, STRAIGHT};
use crate::batches::Batches;

/// The detour of a sample that the flood has not reached.
const UNREACHED: u32 = u32::MAX;
/// The lengths of a straight and of a diagonal step, as whole numbers.
const STEP_LENGTHS: [u32; 2] = [5, 7];

/// The water at one sample.
#[derive(Clone, Copy)]
pub(super) struct Water {
    /// The lowest level from which a path that never rises above it leads to an outlet.
    pub(super) level: f32,
    /// The cost of the cheapest way across level water or level ground to where it falls. On a slope it is 0. Steps
    /// have random costs, so that rivers do not cross a flat in straight lines.
    pub(super) detour: u32,
}

/// A way for the flood to enter a sample that is no higher than the water beside it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    level_rank: i32,
    detour: u32,
    sample: u32,
}

/// Maps the bits of a float to an integer in the same order. The map is its own inverse.
fn rank(bits: i32) -> i32 {
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

/// Floods `heights` from the `outlets`, of which there must be at least one.
pub(super) fn flood<E>(
    grid: &Grid,
    heights: &[f32],
    outlets: impl Iterator<Item = usize>,
    seed: u64,
    batches: &mut Batches<'_, E>,
) -> Result<Vec<Water>, E> {
    // Adding zero turns -0 into 0, so that equal levels have equal ranks.
    let dry = heights.iter().map(|&height| Water { level: height + 0.0, detour: UNREACHED });
    let mut waters: Vec<Water> = dry.collect();
    let mut climbing: Vec<u32> = outlets.map(|outlet| outlet as u32).collect();
    climbing.iter().for_each(|&outlet| waters[outlet as usize].detour = 0);

    let (mut rims, mut entries) = (Vec::<u32>::new(), BinaryHeap::<Reverse<Entry>>::new());
    loop {
        while let Some(sample) = climbing.pop() {
            batches.count_one()?;
            let (level, neighbours) =
                (waters[sample as usize].level, grid.neighbours(sample as usize));
            // One bit for each direction. A branch for each would be mispredicted half the time.
            let (mut unreached, mut higher): (u32, u32) = (0, 0);
            for (direction, &neighbour) in neighbours.iter().enumerate() {
                unreached |= u32::from(waters[neighbour].detour == UNREACHED) << direction;
                higher |= u32::from(waters[neighbour].level > level) << direction;
            }
            if unreached & !higher != 0 {
                rims.push(sample);
            }
            let mut climbable = unreached & higher;
            while climbable != 0 {
                let neighbour = neighbours[climbable.trailing_zeros() as usize];
                waters[neighbour].detour = 0;
                climbing.push(neighbour as u32);
                climbable &= climbable - 1;
            }
        }

        // By now, most of the lower neighbours have been climbed to from another side.
        for rim in rims.drain(..) {
            let Water { level, detour } = waters[rim as usize];
            for (direction, neighbour) in grid.neighbours(rim as usize).into_iter().enumerate() {
                if waters[neighbour].detour == UNREACHED {
                    let length = STEP_LENGTHS[usize::from(!STRAIGHT.contains(&direction))];
                    let cost = length * (1 + u32::from(bytes_of(neighbour, seed)[0] % 8));
                    entries.push(Reverse(Entry {
                        level_rank: rank(level.to_bits().cast_signed()),
                        detour: detour + cost,
                        sample: neighbour as u32,
                    }));
                }
            }
        }

        let mut lowest_first = std::iter::from_fn(|| entries.pop());
        let is_open = |entry: &Reverse<Entry>| waters[entry.0.sample as usize].detour == UNREACHED;
        let Some(Reverse(entry)) = lowest_first.find(is_open) else { return Ok(waters) };
        let level = f32::from_bits(rank(entry.level_rank).cast_unsigned());
        waters[entry.sample as usize] = Water { level, detour: entry.detour };
        climbing.push(entry.sample);
    }
}
