//! Says what a plan dispatches for each band, as plain data. It needs no device, so it can be counted and tested.

use std::collections::HashSet;

use super::coords;
use crate::plan::{Budget, Plan, Region};
use crate::wgsl::kernel::Kernel;
use crate::wgsl::passes::{Pass, Passes};
use crate::wgsl::{Shader, Tuning};

/// The most rows or slices of a band. Every device allows this many workgroups along each axis of a dispatch.
const MOST_GROUPS: u32 = 65_535;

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
        Self { plan, tuning, passes: Passes::new(plan, tuning), packs: !plan.is_plain() }
    }

    /// The shader of each pass, and then that of each packing kernel.
    pub(super) fn shaders(&self) -> Vec<Shader> {
        let (plan, tuning) = (self.plan, self.tuning);
        let packed = plan.products.iter().filter(|_| self.packs);
        let of_passes = self.passes.list.iter().map(|pass| Shader::of_pass(plan, pass, tuning));
        of_passes.chain(packed.map(|product| Shader::store(product, tuning))).collect()
    }

    fn leaves(&self) -> impl Iterator<Item = usize> {
        self.passes.list.iter().filter_map(|pass| match pass {
            Pass::Leaf(own) => Some(own.leaf),
            Pass::Arithmetic { .. } => None,
        })
    }

    pub(super) fn budget(&self) -> Budget {
        let (plan, tuning) = (self.plan, self.tuning);
        let planes = self.passes.planes.unwrap_or(0).max(plan.tape.outputs.len());
        // A margin makes the planes of a narrow image much larger than its texels.
        let whole = Region::of(plan.recipe());
        let [width, height, ..] = coords::evaluated(plan, &whole).map(u64::from);
        let growth = width * height / (u64::from(whole.len(0)) * u64::from(whole.len(1)));
        let rooms = self.leaves().filter_map(|leaf| plan.field_of(leaf).map(coords::room));
        let walks = self.leaves().map(|leaf| Kernel::new(plan, leaf, tuning).share()[1]);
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
        let (plan, tuning) = (self.plan, self.tuning);
        let size = [0, 1, 2].map(|axis| band.len(axis));
        let of_passes = self.passes.list.iter().map(move |pass| {
            let share = match pass {
                Pass::Leaf(own) => {
                    Kernel::new(plan, own.leaf, tuning).fitted_to(size, tuning).share()
                }
                Pass::Arithmetic { operations, .. } => tuning.arithmetic_texels(*operations),
            };
            let groups: u64 = tuning.groups(size, share).into_iter().map(u64::from).product();
            groups * u64::from(tuning.workgroup(share[0]))
        });
        let of_packing = band.texels() / u64::from(4 * tuning.packing_iterations());
        of_passes.chain(self.packs.then_some(of_packing))
    }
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
