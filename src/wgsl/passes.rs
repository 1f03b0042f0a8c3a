//! Cuts a tape into passes, and allocates the planes that carry results from one pass to another. A *plane*
//! holds one number for each texel of a band.
//!
//! Each noise gets the kernel that it would have alone, so a formula changes neither its speed nor its bits.
//! Each read of a raster gets a kernel too. The operations between those leaves are fused into arithmetic kernels.

use std::collections::{HashMap, HashSet};

use super::arithmetic::Arithmetic;
use super::tuning::Tuning;
use crate::plan::{Op, Operand, Plan, Slots, Step, Tape};

/// The most operations in one kernel. A driver's compile time grows faster than a kernel's length.
pub(crate) const MOST_OPERATIONS: usize = 256;

/// The pass that evaluates one leaf.
#[derive(Clone, Copy)]
pub(crate) struct LeafPass {
    pub(crate) leaf: usize,
    /// The planes that the pass writes the leaf's value and its derivatives along x, y and z to.
    pub(crate) parts: [u32; 4],
    /// The planes that the pass reads the leaf's displacement along x, y and z from.
    pub(crate) displacement: [u32; 3],
}

pub(crate) enum Pass {
    Leaf(LeafPass),
    Arithmetic {
        /// The WGSL of the function `operations`, which `arithmetic.wgsl` calls.
        code: String,
        parameters: Vec<f32>,
        operations: usize,
    },
}

pub(crate) struct Passes {
    pub(crate) list: Vec<Pass>,
    /// The number of planes for intermediate results. `None` if every output is a bare leaf, in which case
    /// the passes of the leaves write straight to the outputs.
    pub(crate) planes: Option<usize>,
    /// How many times for each texel a pass writes or reads one of those planes.
    pub(crate) plane_accesses: usize,
}

/// A pass whose planes are not yet allocated: its steps, and the tape's outputs that it writes.
#[derive(Default)]
struct PassDraft {
    steps: Vec<Step>,
    outputs: Vec<Operand>,
}

impl PassDraft {
    /// The operands that this pass reads but does not compute, in order.
    fn inputs(&self, tape: &Tape) -> Vec<Operand> {
        let (own, mut read): (HashSet<Operand>, _) =
            (self.results().collect(), tape.read_by(&self.steps, &self.outputs));
        read.retain(|operand| !own.contains(operand));
        read
    }

    fn results(&self) -> impl Iterator<Item = Operand> {
        self.steps.iter().flat_map(|&step| match step {
            Step::Leaf(leaf) => (0..4).map(|part| Operand::Leaf { leaf, part }).collect(),
            Step::Operation(number) => vec![Operand::Result(number)],
        })
    }
}

/// Groups a tape's steps into passes. Leaves run as early and operations as late as they can, which makes the
/// fewest passes.
fn drafts(tape: &Tape) -> Vec<PassDraft> {
    // A leaf and the read of a neighbour each need their operands from an earlier pass. The round of such a step
    // is the number of them that have to run before it, one after another.
    let (mut waits, mut rounds) = (HashMap::<Step, usize>::new(), Vec::<Vec<Step>>::new());
    for &step in &tape.steps {
        let before = tape.operands(step).iter().filter_map(|operand| waits.get(&operand.step()?));
        let round = before.copied().max().unwrap_or(0);
        let reads_planes = match step {
            Step::Leaf(_) => true,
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

    let (mut drafts, mut done) = (Vec::<PassDraft>::new(), HashSet::<Step>::new());
    let draft = |steps: &[Step]| PassDraft { steps: steps.to_vec(), outputs: Vec::new() };
    for round in rounds {
        let needed: Vec<Operand> =
            round.iter().flat_map(|&step| tape.operands(step)).copied().collect();
        drafts.extend(
            tape.depth_first(&needed, &mut done, |_| false).chunks(MOST_OPERATIONS).map(draft),
        );
        let leaves = Vec::from_iter(round.into_iter().filter(|step| matches!(step, Step::Leaf(_))));
        drafts.extend(leaves.chunks(1).map(draft));
        done.extend(leaves);
    }
    let rest = tape.depth_first(&tape.outputs, &mut done, |_| false);
    let (earlier, last) =
        rest.split_at(rest.len().saturating_sub(MOST_OPERATIONS - tape.outputs.len()));
    drafts.extend(earlier.chunks(MOST_OPERATIONS).map(draft));
    drafts.push(PassDraft { outputs: tape.outputs.clone(), ..draft(last) });
    drafts
}

impl Passes {
    pub(crate) fn new(plan: &Plan, tuning: Tuning) -> Self {
        let tape = &plan.tape;
        let mut drafts = drafts(tape);
        let mut planes: HashMap<Operand, usize> = tape.outputs.iter().copied().zip(0..).collect();
        if tape.bare_outputs().is_some() {
            drafts.pop();
            let list = drafts.iter().map(|draft| pass(plan, draft, &planes, tuning)).collect();
            return Self { list, planes: None, plane_accesses: 0 };
        }

        let inputs: Vec<Vec<Operand>> = drafts.iter().map(|draft| draft.inputs(tape)).collect();
        let readers = inputs
            .iter()
            .enumerate()
            .flat_map(|(pass, read)| read.iter().map(move |&input| (input, pass)));
        let last_reader: HashMap<Operand, usize> = readers.collect();
        let (mut slots, mut list) = (Slots::default(), Vec::<Pass>::new());
        let mut plane_accesses: usize = 0;
        planes.clear();
        for (number, (draft, inputs)) in drafts.iter().zip(&inputs).enumerate() {
            planes.extend(
                draft
                    .results()
                    .filter(|result| last_reader.contains_key(result))
                    .map(|result| (result, slots.take())),
            );
            list.push(pass(plan, draft, &planes, tuning));
            let touched = draft.results().chain(inputs.iter().copied());
            plane_accesses += touched.filter(|operand| planes.contains_key(operand)).count();
            let spent = inputs.iter().filter(|input| last_reader[input] == number);
            spent.filter_map(|input| planes.remove(input)).for_each(|plane| slots.give_back(plane));
        }
        Self { list, planes: Some(slots.count), plane_accesses }
    }
}

/// Takes the place of a plane's number, for a value or derivative that nothing reads or an axis
/// that nothing moves.
pub(crate) const NO_PLANE: u32 = u32::MAX;

fn pass(plan: &Plan, draft: &PassDraft, planes: &HashMap<Operand, usize>, tuning: Tuning) -> Pass {
    let tape = &plan.tape;
    if let [Step::Leaf(leaf)] = draft.steps[..] {
        let plane = |operand: Option<&Operand>| {
            operand.and_then(|operand| planes.get(operand)).map_or(NO_PLANE, |&plane| plane as u32)
        };
        return Pass::Leaf(LeafPass {
            leaf,
            parts: std::array::from_fn(|part| plane(Some(&Operand::Leaf { leaf, part }))),
            displacement: std::array::from_fn(|axis| {
                plane(tape.leaves[leaf].displacement.get(axis))
            }),
        });
    }
    let operations = draft.steps.len();
    let [columns, _] = tuning.arithmetic_texels(operations);
    let mut kernel = Arithmetic::new(plan, planes, columns);
    draft.inputs(tape).into_iter().for_each(|input| kernel.load(input));
    draft.results().for_each(|result| kernel.compute(result));
    draft.outputs.iter().enumerate().for_each(|(plane, &output)| kernel.output(plane, output));
    Pass::Arithmetic { code: kernel.code(), parameters: kernel.parameters, operations }
}
