//! Finds the work that a mask can hide, so that an engine can skip it.
//!
//! Where a mask is 0, whatever it multiplies does not matter. Nor does one side of a `mix` whose weight is 0 or 1. Each
//! such case has a *condition*, such as "this mask is not 0", which is one bit of a `u128`. A texel or a block *rules
//! out* the condition when the mask does have that value there.

use std::collections::{HashMap, HashSet};

use super::{Op, Operand, Step, Tape};

/// The most sets of conditions that a step keeps. Beyond that they merge into their intersection, so the step
/// is skipped less often.
const MOST_NEEDS: usize = 16;

/// A mask, and the value at which it hides something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hider {
    /// The result of an operation.
    pub mask: Operand,
    /// It is 0 or 1.
    pub value: u8,
}

/// The texels for which an engine decides together whether to skip a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Skipping {
    /// A block with its margin, which holds all neighbours that are read.
    Blocks,
    /// Each texel, which cannot know whether a neighbour reads it.
    Texels,
}

/// When each step of a tape is needed, worked out backwards from the outputs.
pub struct Masks<'a> {
    tape: &'a Tape,
    /// The steps that may well be 0 or 1 over an area: each `smoothstep`, `select`, `min` and `max`, and whatever is
    /// computed from one with no leaf in between.
    masks: HashSet<Step>,
    /// The steps that depend on a leaf which is worth skipping.
    costly: HashSet<Step>,
    needs: HashMap<Step, Vec<u128>>,
    /// What rules out each condition, indexed by bit.
    conditions: Vec<Hider>,
}

/// Propagates a property through the tape, and returns the steps that have it. `verdict` decides for a step,
/// or returns `None` to let it inherit the property from any of its operands.
fn descendants(tape: &Tape, verdict: impl Fn(Step) -> Option<bool>) -> HashSet<Step> {
    let mut found: HashSet<Step> = HashSet::new();
    for &step in &tape.steps {
        if verdict(step)
            .unwrap_or_else(|| tape.operands(step).iter().any(|&operand| is_in(&found, operand)))
        {
            found.insert(step);
        }
    }
    found
}

fn is_in(steps: &HashSet<Step>, operand: Operand) -> bool {
    operand.step().is_some_and(|step| steps.contains(&step))
}

impl<'a> Masks<'a> {
    /// Analyses a tape for an engine that can skip those leaves for which `can_skip` holds.
    pub fn new(tape: &'a Tape, skipping: Skipping, can_skip: impl Fn(usize) -> bool) -> Self {
        let op = |step: Step| match step {
            Step::Leaf(_) => None,
            Step::Operation(operation) => Some(tape.operations[operation].0),
        };
        let mut found = Self {
            tape,
            masks: descendants(tape, |step| match op(step) {
                None => Some(false),
                Some(op) => {
                    matches!(op, Op::Smoothstep | Op::Select | Op::Min | Op::Max).then_some(true)
                }
            }),
            costly: descendants(tape, |step| {
                matches!(step, Step::Leaf(leaf) if can_skip(leaf)).then_some(true)
            }),
            needs: HashMap::new(),
            conditions: Vec::new(),
        };
        tape.outputs.iter().for_each(|&output| found.add_need(output, 0));
        for &step in tape.steps.iter().rev() {
            let is_read_from_afar =
                skipping == Skipping::Texels && matches!(op(step), Some(Op::Neighbour { .. }));
            for (index, &operand) in tape.operands(step).iter().enumerate() {
                let condition =
                    found.hider(step, index).map_or(0, |(hider, _)| found.condition(hider));
                for need in found.needs[&step].clone() {
                    found.add_need(operand, if is_read_from_afar { 0 } else { need | condition });
                }
            }
        }
        found
    }

    /// What can hide operand number `index` of a step, and what the step's result then is.
    pub fn hider(&self, step: Step, index: usize) -> Option<(Hider, Operand)> {
        let Step::Operation(operation) = step else { return None };
        let (op, operands) = &self.tape.operations[operation];
        let (mask, value, result) = match (op, index) {
            (Op::Multiply, _) => (operands[1 - index], 0, Operand::literal(0.0)),
            (Op::MultiplyAdd, 0 | 1) => (operands[1 - index], 0, operands[2]),
            (Op::Mix, 0) => (operands[2], 1, operands[1]),
            (Op::Mix, 1) => (operands[2], 0, operands[0]),
            _ => return None,
        };
        (is_in(&self.costly, operands[index]) && is_in(&self.masks, mask))
            .then_some((Hider { mask, value }, result))
    }

    /// The sets of conditions of a step, each as a bit mask. The step is needed if at least one set has no condition
    /// ruled out.
    pub fn needs(&self, step: Step) -> &[u128] {
        self.needs.get(&step).map_or(&[], Vec::as_slice)
    }

    /// The bit of each condition, and what rules it out.
    pub fn conditions(&self) -> impl Iterator<Item = (u128, Hider)> {
        self.conditions.iter().enumerate().map(|(bit, &hider)| (1 << bit, hider))
    }

    /// Like [`Tape::depth_first`], but masks come first, and each operation as soon as its operands are ready. So a
    /// mask is known before the leaves that it may hide.
    pub fn in_order(&self, roots: &[Operand], done: &mut HashSet<Step>) -> Vec<Step> {
        let mut steps = self.tape.depth_first(roots, done, |operand| is_in(&self.masks, operand));
        let (mut places, mut leaves): (HashMap<Step, usize>, usize) = (HashMap::new(), 0);
        for &step in &steps {
            // An operation is scheduled right after the last leaf that it depends on.
            let waited_for =
                self.tape.operands(step).iter().filter_map(|operand| places.get(&operand.step()?));
            leaves += usize::from(matches!(step, Step::Leaf(_)));
            let place = if let Step::Leaf(_) = step {
                leaves
            } else {
                waited_for.copied().max().unwrap_or(0)
            };
            places.insert(step, place);
        }
        steps.sort_by_key(|step| places[step]);
        steps
    }

    /// The bit that stands for this hider, which is allocated on first use. It is 0 if all bits are taken.
    fn condition(&mut self, hider: Hider) -> u128 {
        if !self.conditions.contains(&hider) && self.conditions.len() < u128::BITS as usize {
            self.conditions.push(hider);
        }
        self.conditions().find(|&(_, known)| known == hider).map_or(0, |(bit, _)| bit)
    }

    /// Records that `operand` is needed whenever all conditions in `need` hold.
    fn add_need(&mut self, operand: Operand, need: u128) {
        let Some(step) = operand.step() else { return };
        let needs = self.needs.entry(step).or_default();
        // A superset of another set is redundant: whenever it would run the step, so would the smaller one.
        if needs.iter().all(|known| known & !need != 0) {
            needs.retain(|known| need & !known != 0);
            needs.push(need);
        }
        if needs.len() > MOST_NEEDS {
            *needs = vec![needs.iter().fold(u128::MAX, |common, need| common & need)];
        }
    }
}
