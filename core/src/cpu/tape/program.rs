//! Compiles a tape for the CPU interpreter: orders its steps, allocates registers, and finds when each step
//! can be skipped.
//!
//! A step is skipped if a mask hides it throughout a block. Its register then keeps an older, finite value, and the
//! operations that read it give the same bits whatever that value is.

use std::collections::{HashMap, HashSet};

use super::bounds::without_needless_clamps;
use super::ops::OpKernel;
use crate::plan::{Masks, Operand, Plan, Skipping, Slots, Step};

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
    /// When the instruction runs. See [`Masks::needs`].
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

impl Program {
    pub(crate) fn new(plan: &Plan) -> Self {
        let (tape, may_overflow) = &without_needless_clamps(plan);
        let masks = Masks::new(tape, Skipping::Blocks, |_| true);
        let steps = masks.in_order(&tape.outputs, &mut HashSet::new());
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
                    tests: masks
                        .conditions()
                        .filter(|(_, hider)| hider.mask == Operand::Result(operation))
                        .map(|(bit, hider)| (hider.value.into(), bit))
                        .collect(),
                },
            };
            program.instructions.push(Instruction { work, needs: masks.needs(step).to_vec() });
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
