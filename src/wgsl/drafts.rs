//! Cuts a tape into passes, without yet saying which planes carry their results.
//!
//! A noise that can be walked has the kernel that it would have alone, and those with the same kernel share a dispatch.
//! Each read of a raster has a kernel too. All else is fused into formula kernels: the operations, and the noises that are
//! looked up. How the steps are grouped changes no bit.

use std::collections::{HashMap, HashSet};

use super::kernel::{WalkLayout, quads_of};
use super::shader::Shader;
use super::tuning::Tuning;
use super::uniforms::{MOST_NOISES, MOST_OCTAVES};
use crate::plan::{Masks, Op, Operand, Plan, Step};

/// The most operations in one kernel. A driver's compile time grows faster than a kernel's length.
pub(crate) const MOST_OPERATIONS: usize = 256;
/// The most noises in a formula's kernel. A driver compiles a copy of the code for each.
const MOST_LOOK_UPS: usize = 4;
/// The most quads of the shader's `coords` that noises which share a pass may take for each row. It keeps bands tall.
const MOST_QUADS_A_ROW: f64 = 8.0;

/// The kind of kernel that runs a pass.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Walks(WalkLayout),
    Raster,
    Formula,
}

/// A pass whose planes are not yet allocated: its steps, and the tape's outputs that it writes.
pub(super) struct Draft {
    pub(super) kind: Kind,
    pub(super) steps: Vec<Step>,
    pub(super) outputs: Vec<Operand>,
}

impl Draft {
    pub(super) fn leaves(&self) -> impl Iterator<Item = usize> + Clone {
        self.steps
            .iter()
            .filter_map(|&step| if let Step::Leaf(leaf) = step { Some(leaf) } else { None })
    }

    pub(super) fn results(&self) -> impl Iterator<Item = Operand> {
        self.steps.iter().flat_map(|&step| match step {
            Step::Leaf(leaf) => (0..4).map(|part| Operand::Leaf { leaf, part }).collect(),
            Step::Operation(number) => vec![Operand::Result(number)],
        })
    }
}

impl Kind {
    pub(super) fn of_leaf(plan: &Plan, leaf: usize, tuning: Tuning) -> Self {
        let other = if plan.field_of(leaf).is_some() { Self::Formula } else { Self::Raster };
        WalkLayout::of(plan, leaf, tuning).map_or(other, Self::Walks)
    }
}

pub(super) struct Drafter<'a> {
    pub(super) plan: &'a Plan,
    pub(super) masks: &'a Masks<'a>,
    pub(super) tuning: Tuning,
}

impl Drafter<'_> {
    /// Groups the tape's steps. Walks and rasters run as early and formulas as late as they can, which makes the fewest
    /// passes. The last pass is a formula that writes the outputs.
    pub(super) fn drafts(&self) -> Vec<Draft> {
        let tape = &self.plan.tape;
        let (mut drafts, mut done) = (Vec::<Draft>::new(), HashSet::<Step>::new());
        for round in self.rounds() {
            let needed =
                Vec::from_iter(round.iter().flat_map(|&step| tape.operands(step)).copied());
            drafts.extend(self.formulas(&self.masks.in_order(&needed, &mut done)));
            let first_of_round = drafts.len();
            for step in round {
                let Step::Leaf(leaf) = step else { continue };
                let kind = Kind::of_leaf(self.plan, leaf, self.tuning);
                match drafts[first_of_round..]
                    .iter_mut()
                    .find(|draft| draft.kind == kind && self.can_join(draft, leaf))
                {
                    Some(draft) => draft.steps.push(step),
                    None => drafts.push(Draft { kind, steps: vec![step], outputs: Vec::new() }),
                }
                done.insert(step);
            }
        }
        let mut rest = self.formulas(&self.masks.in_order(&tape.outputs, &mut done));
        let last = rest.pop_if(|last| last.steps.len() + tape.outputs.len() <= MOST_OPERATIONS);
        let steps = last.map(|last| last.steps).unwrap_or_default();
        drafts.extend(rest);
        drafts.push(Draft { kind: Kind::Formula, steps, outputs: tape.outputs.clone() });
        drafts
    }

    /// The steps that need their operands from an earlier pass: walks, rasters and reads of a neighbour. The round of
    /// such a step is the number of them that have to run before it, one after another.
    fn rounds(&self) -> Vec<Vec<Step>> {
        let tape = &self.plan.tape;
        let (mut waits, mut rounds) = (HashMap::<Step, usize>::new(), Vec::<Vec<Step>>::new());
        for &step in &tape.steps {
            let before =
                tape.operands(step).iter().filter_map(|operand| waits.get(&operand.step()?));
            let round = before.copied().max().unwrap_or(0);
            let reads_planes = match step {
                Step::Leaf(leaf) => Kind::of_leaf(self.plan, leaf, self.tuning) != Kind::Formula,
                Step::Operation(operation) => {
                    matches!(tape.operations[operation].0, Op::Neighbour { .. })
                }
            };
            waits.insert(step, round + usize::from(reads_planes));
            if reads_planes {
                rounds.resize(rounds.len().max(round + 1), Vec::new());
                rounds[round].push(step);
            }
        }
        rounds
    }

    /// Cuts consecutive steps into formula kernels.
    fn formulas(&self, steps: &[Step]) -> Vec<Draft> {
        let mut drafts: Vec<Draft> = Vec::new();
        for &step in steps {
            let has_room = |draft: &&mut Draft| {
                draft.steps.len() < MOST_OPERATIONS
                    && !matches!(step, Step::Leaf(leaf) if !self.can_join(draft, leaf))
            };
            match drafts.last_mut().filter(has_room) {
                Some(draft) => draft.steps.push(step),
                None => drafts.push(Draft {
                    kind: Kind::Formula,
                    steps: vec![step],
                    outputs: Vec::new(),
                }),
            }
        }
        drafts
    }

    /// Whether a pass has the code and the room for one more leaf of its kind.
    fn can_join(&self, draft: &Draft, leaf: usize) -> bool {
        let Self { plan, tuning, .. } = *self;
        let Some(first) = draft.leaves().next() else { return true };
        let (all, octaves) = (draft.leaves().chain([leaf]), |leaf: usize| plan.maps[leaf].len());
        let (most, quads, has_same_code): (usize, f64, bool) = match draft.kind {
            Kind::Raster => return false,
            Kind::Walks(walk) => (
                MOST_NOISES,
                all.clone().map(|leaf| walk.quads_a_row(plan, leaf)).sum(),
                Shader::walk(plan, first, walk, tuning) == Shader::walk(plan, leaf, walk, tuning),
            ),
            Kind::Formula => (
                MOST_LOOK_UPS,
                quads_of(all.clone().map(octaves).sum()),
                Shader::noise(plan, first) == Shader::noise(plan, leaf),
            ),
        };
        has_same_code
            && quads <= MOST_QUADS_A_ROW
            && all.clone().count() <= most
            && all.map(octaves).sum::<usize>() <= MOST_OCTAVES
    }
}
