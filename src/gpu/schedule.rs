//! Says what a plan dispatches for each band, as plain data. It needs no device, so it can be counted and tested.

use std::collections::HashSet;

use super::coords;
use crate::plan::{Bands, Budget, Plan, Region};
use crate::wgsl::passes::{Pass, Passes};
use crate::wgsl::{Shader, Tuning};

/// The most rows or slices of a band. Every device allows this many workgroups along each axis of a dispatch.
const MOST_GROUPS: u32 = 65_535;
/// The fewest rows of a walk. A shorter one would spend its time entering cells.
const SHORTEST_WALK: u32 = 4;

/// The most bands of a slice that are looked at, to find the lowest. An image with more is wide enough for any GPU.
const MOST_BANDS: usize = 64;

/// Counts that say how much work a recipe gives any GPU, apart from its arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Census {
    /// The different shaders that are compiled.
    pub pipelines: usize,
    /// The dispatches for each band.
    pub dispatches: usize,
    /// The bytes for each texel that the kernels write to planes or read from them, to hand results on.
    pub plane_bytes: usize,
}

pub(super) struct Schedule<'a> {
    plan: &'a Plan,
    tuning: Tuning,
    pub(super) passes: Passes,
    /// Whether each product has a packing kernel. There is none if the tape's only output is stored as it is.
    pub(super) packs: bool,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(plan: &'a Plan, tuning: Tuning) -> Self {
        let mut schedule =
            Self { plan, tuning, passes: Passes::new(plan, tuning), packs: !plan.is_plain() };
        if let Some(fewest) = tuning.fewest_invocations() {
            while schedule.shorten_a_walk(fewest) {}
        }
        schedule
    }

    /// Halves the rows of a walk that has fewer than the `fewest` invocations in a full band, which changes no bit. It
    /// returns false if there is none. Bands that the watchdog keeps smaller do not count, because a device that slow is busy.
    fn shorten_a_walk(&mut self, fewest: u64) -> bool {
        let (tuning, budget, mut bands) =
            (self.tuning, self.budget(), Bands::new(&Region::of(self.plan.recipe())));
        // The bands of a slice are about equally high, and the last is the lowest.
        let Some(first) = bands.next(budget) else { return false };
        let rest = std::iter::from_fn(|| bands.next(budget))
            .take_while(|band| band.0[1].start > first.0[1].start);
        let lowest = rest.take(MOST_BANDS).last().unwrap_or_else(|| first.clone());
        for pass in &mut self.passes.list {
            let is_sparse = invocations(pass, &lowest, tuning) < fewest;
            if let Pass::Walks(walk, _) = pass
                && is_sparse
                && walk.rows > SHORTEST_WALK
            {
                walk.rows /= 2;
                return true;
            }
        }
        false
    }

    /// The shader of each pass, and then that of each packing kernel.
    pub(super) fn shaders(&self) -> Vec<Shader> {
        let (plan, tuning) = (self.plan, self.tuning);
        let packed = plan.products.iter().filter(|_| self.packs);
        let of_passes = self.passes.list.iter().map(|pass| Shader::of_pass(plan, pass, tuning));
        of_passes.chain(packed.map(|product| Shader::store(product, tuning))).collect()
    }

    pub(super) fn budget(&self) -> Budget {
        let (plan, tuning) = (self.plan, self.tuning);
        let planes = self.passes.planes.unwrap_or(0).max(plan.tape.outputs.len());
        // A margin makes the planes of a narrow image much larger than its texels.
        let whole = Region::of(plan.recipe());
        let [width, height, ..] = coords::evaluated(plan, &whole).map(u64::from);
        let growth = width * height / (u64::from(whole.len(0)) * u64::from(whole.len(1)));
        let rooms = self.passes.list.iter().map(|pass| coords::room(plan, pass));
        let walks = self.passes.list.iter().filter_map(|pass| Some(pass.walk()?.rows));
        Budget {
            texels: (tuning.band_bytes() / plan.texel_bytes() as u64)
                .min(tuning.plane_bytes() / (4 * planes as u64 * growth)),
            coords: rooms.fold(MOST_GROUPS, u32::min) - 2 * plan.tape.margin,
            row_multiple: walks.fold(1, u32::max),
        }
    }

    /// The invocations of each dispatch for a band.
    #[cfg(test)]
    pub(super) fn invocations(&self, band: &Region) -> impl Iterator<Item = u64> {
        let tuning = self.tuning;
        let of_passes = self.passes.list.iter().map(move |pass| invocations(pass, band, tuning));
        let of_packing = band.texels() / u64::from(4 * tuning.packing_iterations());
        of_passes.chain(self.packs.then_some(of_packing))
    }
}

fn invocations(pass: &Pass, band: &Region, tuning: Tuning) -> u64 {
    let groups = pass.groups([0, 1, 2].map(|axis| band.len(axis)), tuning);
    groups.into_iter().map(u64::from).product::<u64>()
        * u64::from(tuning.workgroup(pass.share()[0]))
}

impl Census {
    pub(crate) fn of(plan: &Plan, tuning: Tuning) -> Self {
        let schedule = Schedule::new(plan, tuning);
        let shaders = schedule.shaders();
        // A packing kernel reads the outputs, which the last pass has written.
        let packed = if schedule.packs { 2 * plan.tape.outputs.len() } else { 0 };
        Self {
            pipelines: HashSet::<&Shader>::from_iter(&shaders).len(),
            dispatches: shaders.len(),
            plane_bytes: size_of::<f32>() * (schedule.passes.plane_accesses + packed),
        }
    }
}
