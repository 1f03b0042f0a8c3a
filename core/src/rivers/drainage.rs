//! Routes the rain: which neighbour each sample drains to, and how much land drains through it.

use std::hint::select_unpredictable;

use super::chance::bytes_of;
use super::flood::{Water, flood};
use super::grid::Grid;
use crate::batches::Batches;

/// The most by which [`Routing::Wandering`] weakens a slope, as a share of it.
const SLOPE_SCATTER: f64 = 0.85;
/// The most samples that [`Routing::Wandering`] lets drain on from a sample of the border.
const BORDER_RUNOFF: u32 = 8;
/// The count of waiting donors that marks a sample as listed.
const LISTED: u8 = u8::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routing {
    /// A sample drains down its steepest slope, and every sample of the border is an outlet.
    Steepest,
    /// Each slope is weighted at random, which hides the grid's directions. A sample of the border with little water
    /// drains like any other, so that a valley has sides where it leaves the image.
    Wandering,
}

/// Where one sample's water goes.
#[derive(Clone, Copy, Default)]
pub(super) struct Outflow {
    /// The sample that takes the water. An outlet is its own receiver.
    pub(super) receiver: u32,
    /// The number of land samples that drain through this one, itself included.
    pub(super) drained: u32,
    pub(super) direction: u8,
    /// The number of samples that drain to this one and are not listed yet.
    waiting_donors: u8,
}

pub(super) struct Drainage {
    pub(super) outflows: Vec<Outflow>,
    /// All samples, each before its receiver.
    downstream: Vec<u32>,
}

impl Drainage {
    /// Drains `heights` to the sea and the border, or to the lowest sample if there is neither. It also
    /// returns the water that stands on each sample.
    pub(super) fn new<E>(
        grid: &Grid,
        heights: &[f32],
        is_sea: &[bool],
        routing: Routing,
        seed: u64,
        batches: &mut Batches<'_, E>,
    ) -> Result<(Self, Vec<Water>), E> {
        let all = 0..grid.samples();
        let mut outlets =
            all.clone().filter(|&sample| is_sea[sample] || grid.is_on_border(sample)).peekable();
        let lowest = match outlets.peek() {
            Some(_) => None,
            None => all.min_by(|&a, &b| heights[a].total_cmp(&heights[b])),
        };
        let waters = flood(grid, heights, outlets.chain(lowest), !seed, batches)?;

        let outflows = batches.tabulate(grid.samples(), |sample| {
            let scatter = match routing {
                _ if is_sea[sample] => None,
                Routing::Steepest => (!grid.is_on_border(sample)).then_some([0; 8]),
                Routing::Wandering => Some(bytes_of(sample, seed)),
            };
            let way = scatter.and_then(|scatter| way_down(grid, &waters, sample, scatter));
            let (direction, receiver) = way.unwrap_or((0, sample));
            Outflow {
                receiver: receiver as u32,
                drained: u32::from(!is_sea[sample]),
                direction: direction as u8,
                waiting_donors: 0,
            }
        })?;
        let mut drainage = Self { outflows, downstream: Vec::new() };
        drainage.accumulate(grid, batches).map(|()| (drainage, waters))
    }

    /// Lists the samples from the sources down, and adds up the land that drains through each.
    fn accumulate<E>(&mut self, grid: &Grid, batches: &mut Batches<'_, E>) -> Result<(), E> {
        let outflows = &mut self.outflows[..];
        for sample in 0..outflows.len() {
            let receiver = outflows[sample].receiver as usize;
            outflows[receiver].waiting_donors += u8::from(receiver != sample);
        }
        self.downstream.reserve_exact(outflows.len());
        for source in 0..outflows.len() {
            batches.count_one()?;
            let mut sample = source;
            while outflows[sample].waiting_donors == 0 {
                outflows[sample].waiting_donors = LISTED;
                self.downstream.push(sample as u32);
                let Outflow { receiver, drained, .. } = outflows[sample];
                let receiver = receiver as usize;
                if receiver == sample {
                    break;
                }
                outflows[receiver].waiting_donors -= 1;
                if drained > BORDER_RUNOFF && grid.is_on_border(sample) {
                    outflows[sample].receiver = sample as u32;
                } else {
                    outflows[receiver].drained += drained;
                }
                sample = receiver;
            }
        }
        Ok(())
    }

    /// All samples from the mouths up, so that each comes after its receiver.
    pub(super) fn upstream(&self) -> impl Iterator<Item = usize> {
        self.downstream.iter().rev().map(|&sample| sample as usize)
    }
}

/// The direction and the neighbour with the steepest weighted fall of the water's surface, or on a flat those with
/// the least detour. Each byte of `scatter` weakens one slope, and the first direction wins a tie.
/// An outlet with no lower neighbour has no way down.
#[inline]
fn way_down(
    grid: &Grid,
    waters: &[Water],
    sample: usize,
    scatter: [u8; 8],
) -> Option<(usize, usize)> {
    let (own, neighbours) = (waters[sample], grid.neighbours(sample));
    let (mut steepest, mut chosen): (f64, usize) = (0.0, 0);
    for direction in 0..8 {
        let fall = f64::from(own.level) - f64::from(waters[neighbours[direction]].level);
        let weight = 1.0 - SLOPE_SCATTER / 255.0 * f64::from(scatter[direction]);
        let slope = fall * weight / grid.distances[direction];
        chosen = select_unpredictable(slope > steepest, direction, chosen);
        steepest = select_unpredictable(slope > steepest, slope, steepest);
    }
    let across_flat = || {
        let water = |direction: &usize| waters[neighbours[*direction]];
        let leads_out = |other: Water| other.level == own.level && other.detour < own.detour;
        (0..8).filter(|way| leads_out(water(way))).min_by_key(|way| water(way).detour)
    };
    (steepest > 0.0)
        .then_some(chosen)
        .or_else(across_flat)
        .map(|direction| (direction, neighbours[direction]))
}
