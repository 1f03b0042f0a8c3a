//! Compiles a tape for the CPU interpreter: orders its steps, allocates registers, and finds when each step
//! can be skipped.
//!
//! Where a mask is 0 throughout a block, whatever it multiplies does not matter. Nor does one side of a `mix`
//! whose weight is 0 or 1 throughout. A skipped step's register keeps an older, finite value, and the
//! operations that read it give the same bits whatever that value is.
//!
//! Each such case has a *condition*, such as "this mask is not all 0", which is one bit of a `u128`. A block
//! *rules out* the condition when the mask does have that value at every texel.

use std::collections::{HashMap, HashSet};

use super::bounds::without_needless_clamps;
use super::ops::OpKernel;
use crate::plan::{Op, Operand, Plan, Slots, Step, Tape};

/// The most sets of conditions that a step keeps. Beyond that they merge into their intersection, so the step
/// is skipped less often.
const MOST_NEEDS: usize = 16;

/// What an instruction does. Its inputs and results are register numbers.
pub(super) enum Action {
    Leaf {
        leaf: usize,
        displacement: Vec<usize>,
        /// The parts of the leaf that are read, as `(part, register)`.
        parts: Vec<(usize, usize)>,
    },
    Operation {
        kernel: OpKernel,
        /// The operands' registers. If there are fewer than four, the last is repeated.
        operands: [usize; 4],
        result: usize,
        /// Pairs of `(value, condition)`: if the result equals the value throughout the block, the condition
        /// is ruled out.
        tests: Vec<(f32, u128)>,
    },
}

pub(super) struct Instruction {
    pub(super) work: Action,
    /// Sets of conditions, each as a bit mask. The instruction runs if at least one set has no condition
    /// ruled out.
    pub(super) needs: Vec<u128>,
}

/// A tape compiled to instructions on numbered registers.
#[derive(Default)]
pub(crate) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) registers: usize,
    /// The values of the first registers, which hold constants.
    pub(super) constants: Vec<f32>,
    /// The parameters among those constants, as `(register, slot)`.
    pub(super) parameters: Vec<(usize, usize)>,
    /// The tape's coordinates that are read, as `(register, coordinate number)`.
    pub(super) coordinates: Vec<(usize, usize)>,
    pub(super) outputs: Vec<usize>,
    /// The registers among `outputs` that are planes, each listed once.
    pub(super) output_planes: Vec<usize>,
}

/// The steps that count as masks, because they may well be 0 or 1 over a whole block: each `smoothstep`,
/// `select`, `min` and `max`, and whatever is computed from one with no leaf in between.
fn masks(tape: &Tape) -> HashSet<Step> {
    descendants(tape, |step| match step {
        Step::Leaf(_) => Some(false),
        Step::Operation(operation) => {
            matches!(tape.operations[operation].0, Op::Smoothstep | Op::Select | Op::Min | Op::Max)
                .then_some(true)
        }
    })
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

/// Schedules the steps: masks first, and each operation as soon as its operands are ready, so that a mask is
/// known before the leaves that it may let the block skip.
fn in_order(tape: &Tape, masks: &HashSet<Step>) -> Vec<Step> {
    let steps =
        tape.depth_first(&tape.outputs, &mut HashSet::new(), |operand| is_in(masks, operand));
    let mut places: HashMap<Step, usize> = HashMap::new();
    let mut leaves: usize = 0;
    for &step in &steps {
        // An operation is scheduled right after the last leaf that it depends on.
        let waited_for =
            tape.operands(step).iter().filter_map(|operand| places.get(&operand.step()?));
        leaves += usize::from(matches!(step, Step::Leaf(_)));
        let place =
            if let Step::Leaf(_) = step { leaves } else { waited_for.copied().max().unwrap_or(0) };
        places.insert(step, place);
    }
    let mut steps = steps;
    steps.sort_by_key(|step| places[step]);
    steps
}

/// The operand that can hide operand `index` of `op`, and the value (0 or 1) at which it does.
fn hidden_by(op: Op, operands: &[Operand], index: usize) -> Option<(Operand, u8)> {
    match (op, index) {
        (Op::Multiply | Op::MultiplyAdd, 0 | 1) => Some((operands[1 - index], 0)),
        (Op::Mix, 0) => Some((operands[2], 1)),
        (Op::Mix, 1) => Some((operands[2], 0)),
        _ => None,
    }
}

/// When each step is needed, worked out backwards from the outputs.
#[derive(Default)]
struct Needs {
    of_steps: HashMap<Step, Vec<u128>>,
    /// The `(mask, value)` of each condition, indexed by bit. A condition holds unless its mask equals that
    /// value throughout the block.
    conditions: Vec<(Operand, u8)>,
}

impl Needs {
    fn new(tape: &Tape, masks: &HashSet<Step>) -> Self {
        let costly = descendants(tape, |step| matches!(step, Step::Leaf(_)).then_some(true));
        let mut needs = Self::default();
        tape.outputs.iter().for_each(|&output| needs.add(output, 0));
        for &step in tape.steps.iter().rev() {
            for (index, &operand) in tape.operands(step).iter().enumerate() {
                let weight = match step {
                    Step::Operation(operation) if is_in(&costly, operand) => {
                        hidden_by(tape.operations[operation].0, tape.operands(step), index)
                    }
                    Step::Operation(_) | Step::Leaf(_) => None,
                };
                let weight = weight.filter(|&(weight, _)| is_in(masks, weight));
                let condition = weight.map_or(0, |weight| needs.condition(weight));
                for need in needs.of_steps[&step].clone() {
                    needs.add(operand, need | condition);
                }
            }
        }
        needs
    }

    /// The bit that stands for this mask, which is allocated on first use. It is 0 if all bits are taken.
    fn condition(&mut self, weight: (Operand, u8)) -> u128 {
        if !self.conditions.contains(&weight) && self.conditions.len() < u128::BITS as usize {
            self.conditions.push(weight);
        }
        self.conditions.iter().position(|&known| known == weight).map_or(0, |bit| 1 << bit)
    }

    /// Records that `operand` is needed whenever all conditions in `need` hold.
    fn add(&mut self, operand: Operand, need: u128) {
        let Some(step) = operand.step() else { return };
        let needs = self.of_steps.entry(step).or_default();
        // A superset of another set is redundant: whenever it would run the step, so would the smaller one.
        if needs.iter().all(|known| known & !need != 0) {
            needs.retain(|known| need & !known != 0);
            needs.push(need);
        }
        if needs.len() > MOST_NEEDS {
            *needs = vec![needs.iter().fold(u128::MAX, |common, need| common & need)];
        }
    }

    fn tests(&self, result: Operand) -> Vec<(f32, u128)> {
        let own = self.conditions.iter().enumerate().filter(|(_, (weight, _))| *weight == result);
        own.map(|(bit, &(_, weight))| (weight.into(), 1 << bit)).collect()
    }
}

impl Program {
    pub(crate) fn new(plan: &Plan) -> Self {
        let (tape, may_overflow) = &without_needless_clamps(plan);
        let masks = masks(tape);
        let (steps, mut needs) = (in_order(tape, &masks), Needs::new(tape, &masks));
        let mut last_reader: HashMap<Operand, Step> = HashMap::new();
        for &step in &steps {
            last_reader.extend(tape.operands(step).iter().map(|&operand| (operand, step)));
        }
        last_reader
            .retain(|operand, _| operand.step().is_some() && !tape.outputs.contains(operand));

        let mut program = Self::default();
        let (mut slots, mut registers) = (Slots::default(), HashMap::<Operand, usize>::new());
        // Constants and coordinates are known before the first step, and keep their registers throughout.
        let mut known = tape.read_by(&steps, &tape.outputs);
        known.retain(|operand| operand.step().is_none());
        known.sort_by_key(|&operand| tape.uniform(operand).is_none());
        for operand in known {
            let register = *registers.entry(operand).or_insert(slots.take());
            program.constants.extend(tape.uniform(operand).map(|constant| constant as f32));
            if let Operand::Coordinate(number) = operand {
                program.coordinates.push((register, number));
            } else if let Operand::Parameter(slot) = operand {
                program.parameters.push((register, slot));
            }
        }
        for step in steps {
            let operands = tape.operands(step);
            let locations: Vec<usize> = operands.iter().map(|operand| registers[operand]).collect();
            for operand in operands.iter().filter(|operand| last_reader.get(operand) == Some(&step))
            {
                registers
                    .remove(operand)
                    .into_iter()
                    .for_each(|register| slots.give_back(register));
            }
            let work = match step {
                Step::Leaf(leaf) => {
                    let read = (0..4).filter(|&part| tape.leaves[leaf].is_read[part]);
                    let parts = read.map(|part| {
                        (
                            part,
                            *registers.entry(Operand::Leaf { leaf, part }).or_insert(slots.take()),
                        )
                    });
                    Action::Leaf { leaf, displacement: locations, parts: parts.collect() }
                }
                Step::Operation(operation) => Action::Operation {
                    kernel: OpKernel {
                        op: tape.operations[operation].0,
                        constant: operands
                            .get(1)
                            .and_then(|&second| tape.constant(second))
                            .map(|second| second as f32),
                        may_overflow: may_overflow[operation],
                    },
                    operands: std::array::from_fn(|index| {
                        locations[index.min(locations.len() - 1)]
                    }),
                    result: *registers.entry(Operand::Result(operation)).or_insert(slots.take()),
                    tests: needs.tests(Operand::Result(operation)),
                },
            };
            program.instructions.push(Instruction {
                work,
                needs: needs.of_steps.remove(&step).unwrap_or_default(),
            });
        }
        let outputs = tape.outputs.iter().map(|output| registers[output]).collect();
        let varying = tape
            .read_by(&[], &tape.outputs)
            .into_iter()
            .filter(|&output| tape.uniform(output).is_none());
        let output_planes = varying.map(|output| registers[&output]).collect();
        Self { outputs, output_planes, registers: slots.count, ..program }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recipe::{Map, RecipeBuilder};

    fn program(builder: RecipeBuilder) -> Program {
        Program::new(&Plan::of_grid(builder))
    }

    #[test]
    fn at_sea_an_island_evaluates_only_its_shore() {
        for map in [Map::Value, Map::Normal] {
            let (mut ruled_out, mut leaves) = (0, 0);
            for Instruction { work, needs } in program(
                RecipeBuilder::from_toml(include_str!("../../../../examples/island.toml"))
                    .unwrap()
                    .map(map),
            )
            .instructions
            {
                match work {
                    _ if needs.iter().all(|need| need & ruled_out != 0) => {}
                    Action::Leaf { .. } => leaves += 1,
                    Action::Operation { tests, .. } => {
                        ruled_out |= tests
                            .iter()
                            .filter(|test| test.0 == 0.0)
                            .map(|test| test.1)
                            .sum::<u128>()
                    }
                }
            }
            assert_eq!(leaves, 1, "{map}");
        }
    }

    #[test]
    fn a_clamp_stays_unless_nothing_can_reach_it() {
        for (clamp, operations) in [
            ("clamp(noise, -99, 99)", 0),
            ("clamp(noise, -0.5, 99)", 1),
            ("clamp(noise, -99, 0.5)", 1),
            ("max(noise, 99)", 1),
            ("min(noise, -99)", 1),
            ("clamp(99 * noise, -99, 99)", 3),
        ] {
            let program = program(RecipeBuilder::default().formula(format!("sin({clamp})")));
            assert_eq!(program.instructions.len(), 2 + operations, "{clamp}");
        }
    }

    #[test]
    fn a_long_formula_reuses_its_registers() {
        let program = program(
            RecipeBuilder::default().formula("sin(".repeat(60) + "noise" + &")".repeat(60)),
        );
        assert_eq!((program.instructions.len(), program.registers), (61, 1));
    }
}
