//! Runs a tape over runs of texels.

mod ops;
mod program;

use fearless_simd::Simd;
pub(super) use program::Program;
use program::{Instruction, Location, Work};

use super::field::{Evaluator, SharedField};
use super::simd::run::{DualRun, Run};
use super::site::Site;
use crate::plan::{Coordinate, Plan};

/// Where a run of texels lies.
pub(super) trait Sites {
    /// `follows_on` says that the leaf was evaluated for the run before, too.
    fn of_leaf(&mut self, leaf: usize, follows_on: bool) -> Site<'_>;

    fn coordinate(&self, number: usize, coordinate: Coordinate, values: &mut Run<f32>);
}

/// The results of one run.
pub(super) struct Registers<'a> {
    program: &'a Program,
    /// Each is boxed, so that a result can take its register's place without being copied.
    #[expect(clippy::vec_box)]
    results: Vec<Box<Run<f32>>>,
    /// By leaf.
    noises: Vec<DualRun>,
}

impl Registers<'_> {
    #[inline(always)]
    fn at(&self, location: Location) -> &Run<f32> {
        match location {
            Location::Register(register) => &self.results[register],
            Location::Noise { leaf, part: 0 } => &self.noises[leaf].value,
            Location::Noise { leaf, part } => &self.noises[leaf].derivative[part - 1],
        }
    }

    #[inline(always)]
    pub(super) fn output(&self, output: usize) -> &Run<f32> {
        self.at(self.program.outputs[output])
    }
}

/// Evaluates a tape, run after run, on one thread.
pub(super) struct Machine<'a, S> {
    simd: S,
    plan: &'a Plan,
    /// By leaf.
    pub(super) evaluators: Vec<Evaluator<'a, S>>,
    pub(super) registers: Registers<'a>,
    spare: Box<Run<f32>>,
    /// The runs so far, and for each leaf the number of the run after the last that it was needed in.
    runs: usize,
    next_runs: Vec<usize>,
}

impl<'a, S: Simd> Machine<'a, S> {
    pub(super) fn new(
        simd: S,
        plan: &'a Plan,
        program: &'a Program,
        shared: &'a [SharedField],
    ) -> Self {
        let leaves = &plan.tape.leaves;
        let evaluators = leaves
            .iter()
            .map(|leaf| Evaluator::new(simd, &plan.fields[leaf.field], &shared[leaf.field], leaf));
        let mut results: Vec<Box<Run<f32>>> = vec![Box::default(); program.registers];
        for &(register, constant) in &program.constants {
            results[register].fill(constant);
        }
        Self {
            simd,
            plan,
            evaluators: evaluators.collect(),
            registers: Registers {
                program,
                results,
                noises: vec![DualRun::default(); leaves.len()],
            },
            spare: Box::default(),
            runs: 0,
            next_runs: vec![0; leaves.len()],
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, sites: &mut impl Sites, texels: usize) {
        let (registers, tape) = (&mut self.registers, &self.plan.tape);
        let program = registers.program;
        for &(register, number) in &program.coordinates {
            sites.coordinate(number, tape.coordinates[number], &mut registers.results[register]);
        }
        let mut ruled_out: u128 = 0;
        for Instruction { work, needs } in &program.instructions {
            if !needs.iter().any(|need| need & ruled_out == 0) {
                continue;
            }
            match work {
                &Work::Noise { leaf, ref displacement } => {
                    let evaluator = &mut self.evaluators[leaf];
                    for (axis, &moved) in displacement.iter().enumerate() {
                        evaluator.displace(axis, registers.at(moved));
                    }
                    let follows_on =
                        std::mem::replace(&mut self.next_runs[leaf], self.runs + 1) == self.runs;
                    evaluator.evaluate(
                        &sites.of_leaf(leaf, follows_on),
                        texels,
                        &mut registers.noises[leaf],
                    );
                }
                Work::Operation { op, operands, result, exponent, tests } => {
                    let [a, b, c, d] = *operands;
                    let operands =
                        [registers.at(a), registers.at(b), registers.at(c), registers.at(d)];
                    ops::apply(self.simd, *op, operands, *exponent, texels, &mut self.spare);
                    for &(weight, condition) in tests {
                        // The first texel settles most runs, and the rest are then compared without a branch.
                        let all_equal = self.spare[0] == weight
                            && self.spare[..texels]
                                .iter()
                                .fold(true, |all, &value| all & (value == weight));
                        ruled_out |= if all_equal { condition } else { 0 };
                    }
                    std::mem::swap(&mut self.spare, &mut registers.results[*result]);
                }
            }
        }
        self.runs += 1;
    }
}
