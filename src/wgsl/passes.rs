//! Allocates the planes that carry results from one pass to another, and writes each pass's code. A *plane* holds one
//! number for each texel of a band.

use std::collections::{HashMap, HashSet};

use super::drafts::{Draft, Drafter, Kind};
use super::formula::{FormulaCode, Guard};
use super::kernel::WalkLayout;
use super::tuning::Tuning;
use crate::plan::{Masks, Operand, Plan, Skipping, Slots, Step};

/// Takes the place of a plane's number, for a value or derivative that nothing reads or an axis
/// that nothing moves.
pub(crate) const NO_PLANE: u32 = u32::MAX;

/// A leaf that is walked or read from a raster, and its planes.
#[derive(Clone, Copy)]
pub(crate) struct LeafPlanes {
    pub(crate) leaf: usize,
    /// The planes that the leaf's value and its derivatives along x, y and z are written to.
    pub(crate) parts: [u32; 4],
    /// The planes that the leaf's displacement along x, y and z is read from.
    pub(crate) displacement: [u32; 3],
}

/// A pass that runs operations, and looks up noises.
pub(crate) struct Formula {
    /// The WGSL of the function `operations`, which `formula.wgsl` calls.
    pub(crate) code: String,
    pub(crate) parameters: Vec<f32>,
    /// The leaves that are looked up, which all have the same code.
    pub(crate) noises: Vec<usize>,
    /// The columns and rows of texels that one invocation computes.
    pub(crate) share: [u32; 2],
}

/// One dispatch for a band.
pub(crate) enum Pass {
    /// Noises that all have the same walk.
    Walks(WalkLayout, Vec<LeafPlanes>),
    Raster(LeafPlanes),
    Formula(Formula),
}

pub(crate) struct Passes {
    pub(crate) list: Vec<Pass>,
    /// The number of planes for intermediate results. `None` if there is no formula pass, in which case the
    /// others write straight to the outputs.
    pub(crate) planes: Option<usize>,
    /// How many times for each texel a pass writes or reads one of those planes.
    pub(crate) plane_accesses: usize,
}

impl Pass {
    /// The leaves that the pass evaluates as noises.
    pub(crate) fn noises(&self) -> Vec<usize> {
        match self {
            Self::Walks(_, leaves) => leaves.iter().map(|own| own.leaf).collect(),
            Self::Raster(_) => Vec::new(),
            Self::Formula(formula) => formula.noises.clone(),
        }
    }

    pub(crate) fn walk(&self) -> Option<WalkLayout> {
        if let Self::Walks(walk, _) = self { Some(*walk) } else { None }
    }

    /// The columns and rows of texels that one invocation computes.
    pub(crate) fn share(&self) -> [u32; 2] {
        match self {
            Self::Walks(walk, _) => [walk.columns, walk.rows],
            Self::Raster(_) => [1, 1],
            Self::Formula(formula) => formula.share,
        }
    }

    /// The workgroups that cover texels of this `size`.
    pub(crate) fn groups(&self, [width, height, depth]: [u32; 3], tuning: Tuning) -> [u32; 3] {
        let copies = if let Self::Walks(_, leaves) = self { leaves.len() as u32 } else { 1 };
        tuning.groups([width, height, depth * copies], self.share())
    }
}

impl Passes {
    pub(crate) fn new(plan: &Plan, tuning: Tuning) -> Self {
        let tape = &plan.tape;
        // To skip a walk, a kernel would have to load the mask, which costs about as much as the walk.
        let is_looked_up = |leaf: usize| Kind::of_leaf(plan, leaf, tuning) == Kind::Formula;
        let masks = &Masks::new(tape, Skipping::Texels, is_looked_up);
        let drafts = Drafter { plan, masks, tuning }.drafts();
        let guards =
            Guard::of_each_leaf(masks, drafts.iter().flat_map(|draft| draft.steps.iter().copied()));
        let mut writer =
            PassWriter { plan, masks, guards: &guards, tuning, planes: HashMap::new() };
        if tape.bare_outputs().is_some() && !drafts.iter().flat_map(Draft::leaves).any(is_looked_up)
        {
            writer.planes.extend(tape.outputs.iter().copied().zip(0..));
            let list = drafts[..drafts.len() - 1].iter().map(|draft| writer.pass(draft)).collect();
            return Self { list, planes: None, plane_accesses: 0 };
        }

        let inputs: Vec<Vec<Operand>> = drafts.iter().map(|draft| writer.inputs(draft)).collect();
        let readers = inputs
            .iter()
            .enumerate()
            .flat_map(|(pass, read)| read.iter().map(move |&input| (input, pass)));
        let last_reader: HashMap<Operand, usize> = readers.collect();
        let (mut slots, mut list) = (Slots::default(), Vec::<Pass>::new());
        let mut plane_accesses: usize = 0;
        for (number, (draft, inputs)) in drafts.iter().zip(&inputs).enumerate() {
            let handed_on = draft.results().filter(|result| last_reader.contains_key(result));
            writer.planes.extend(handed_on.map(|result| (result, slots.take())));
            list.push(writer.pass(draft));
            let touched = draft.results().chain(inputs.iter().copied());
            plane_accesses += touched.filter(|operand| writer.planes.contains_key(operand)).count();
            let spent = inputs.iter().filter(|input| last_reader[input] == number);
            spent
                .filter_map(|input| writer.planes.remove(input))
                .for_each(|plane| slots.give_back(plane));
        }
        Self { list, planes: Some(slots.count), plane_accesses }
    }
}

/// Turns drafts into passes.
struct PassWriter<'a> {
    plan: &'a Plan,
    masks: &'a Masks<'a>,
    guards: &'a HashMap<usize, Guard>,
    tuning: Tuning,
    /// The plane that holds each operand which is handed from one pass to another.
    planes: HashMap<Operand, usize>,
}

impl PassWriter<'_> {
    /// The operands that a pass reads but does not compute, in order.
    fn inputs(&self, draft: &Draft) -> Vec<Operand> {
        let own: HashSet<Operand> = draft.results().collect();
        let mut read = self.read_by(draft.kind, &draft.steps, &draft.outputs);
        read.retain(|operand| !own.contains(operand));
        read
    }

    /// The operands that a kernel of this `kind` reads to run `steps`, with their guards, and to write `outputs`.
    fn read_by(&self, kind: Kind, steps: &[Step], outputs: &[Operand]) -> Vec<Operand> {
        let guards = steps.iter().filter_map(|step| match step {
            Step::Leaf(leaf) if kind == Kind::Formula => Some(&self.guards[leaf]),
            Step::Leaf(_) | Step::Operation(_) => None,
        });
        let others = guards.flat_map(Guard::masks).chain(outputs.iter().copied());
        self.plan.tape.read_by(steps, &Vec::from_iter(others))
    }

    fn pass(&self, draft: &Draft) -> Pass {
        let plane = |operand: Option<&Operand>| {
            operand
                .and_then(|operand| self.planes.get(operand))
                .map_or(NO_PLANE, |&plane| plane as u32)
        };
        let leaves = Vec::from_iter(draft.leaves().map(|leaf| LeafPlanes {
            leaf,
            parts: std::array::from_fn(|part| plane(Some(&Operand::Leaf { leaf, part }))),
            displacement: std::array::from_fn(|axis| {
                plane(self.plan.tape.leaves[leaf].displacement.get(axis))
            }),
        }));
        match draft.kind {
            Kind::Walks(walk) => Pass::Walks(walk, leaves),
            Kind::Raster => Pass::Raster(leaves[0]),
            Kind::Formula => Pass::Formula(self.formula(draft)),
        }
    }

    fn formula(&self, draft: &Draft) -> Formula {
        let noises = Vec::from_iter(draft.leaves());
        let share =
            if noises.is_empty() { self.tuning.formula_texels(draft.steps.len()) } else { [1, 1] };
        let mut code = FormulaCode::new(self.plan, &self.planes, share);
        // An input is loaded just before its first use, which saves registers.
        let mut unloaded = self.inputs(draft);
        for &step in &draft.steps {
            let read = self.read_by(draft.kind, &[step], &[]);
            unloaded
                .extract_if(.., |input| read.contains(input))
                .for_each(|input| code.load(input));
            match step {
                Step::Leaf(leaf) => code.look_up(leaf, &self.guards[&leaf]),
                Step::Operation(number) => code.compute(number, self.masks),
            }
        }
        unloaded.into_iter().for_each(|input| code.load(input));
        draft.outputs.iter().enumerate().for_each(|(plane, &output)| code.output(plane, output));
        Formula { code: code.finish(), parameters: code.parameters, noises, share }
    }
}
