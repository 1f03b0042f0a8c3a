//! Runs a tape over blocks: a run of columns, a few rows high.
//!
//! Each step does a whole block, which spreads the cost of interpreting it and keeps a noise's walk
//! in the L1 cache for several rows.

mod bounds;
mod ops;
mod program;

use fearless_simd::Simd;
pub(super) use program::Program;
use program::{Instruction, Work};

use super::field::Evaluator;
use super::simd::lanes::{Floats, Lanes};
use super::simd::run::{DualRun, Run};
use super::site::Sites;

/// The most rows of a block.
pub(super) const BLOCK: usize = 8;

/// A run for each row of a block, or one for them all if it holds a constant. Either count is a power of two.
type Register = Box<[Run<f32>]>;

#[inline(always)]
fn row_of(register: &[Run<f32>], row: usize) -> &Run<f32> {
    &register[row & (register.len() - 1)]
}

/// Evaluates a tape, block after block, on one thread.
pub(super) struct Machine<'a> {
    program: &'a Program,
    registers: Vec<Register>,
    /// Where an operation writes, before this takes its register's place.
    spare: Register,
    /// The blocks so far, and for each leaf the number of the block after the last that needed it.
    blocks: usize,
    next_blocks: Vec<usize>,
}

impl<'a> Machine<'a> {
    /// For blocks of at most this many `rows`.
    pub(super) fn new(program: &'a Program, leaves: usize, rows: usize) -> Self {
        let filled = |value: f32, rows: usize| {
            Register::from(vec![Run([value; _]); rows.next_power_of_two()])
        };
        let constants = program.constants.iter().map(|&constant| filled(constant, 1));
        let others = (program.constants.len()..program.registers).map(|_| filled(0.0, rows));
        Self {
            program,
            registers: constants.chain(others).collect(),
            spare: filled(0.0, rows),
            blocks: 0,
            next_blocks: vec![0; leaves],
        }
    }

    #[inline(always)]
    pub(super) fn output(&self, output: usize, row: usize) -> &Run<f32> {
        row_of(&self.registers[self.program.outputs[output]], row)
    }

    /// Evaluates the first `rows` of `sites`, each `texels` long. `noise` is room to work in.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        simd: S,
        evaluators: &mut [Evaluator<'_, S>],
        noise: &mut DualRun,
        sites: &mut Sites<'_>,
        [texels, rows]: [usize; 2],
    ) {
        let registers = &mut self.registers[..];
        // The lanes past the last texel count too, so that no lane ever works on a skipped value.
        let lanes = texels.next_multiple_of(Floats::<S>::LEN);
        for &(register, number) in &self.program.coordinates {
            for (row, values) in registers[register][..rows].iter_mut().enumerate() {
                sites.coordinate(number, row, values);
            }
        }
        let mut ruled_out: u128 = 0;
        for Instruction { work, needs } in &self.program.instructions {
            if !needs.iter().any(|need| need & ruled_out == 0) {
                continue;
            }
            match work {
                &Work::Noise { leaf, ref displacement, ref parts } => {
                    let evaluator = &mut evaluators[leaf];
                    let follows_on =
                        std::mem::replace(&mut self.next_blocks[leaf], self.blocks + 1)
                            == self.blocks;
                    for row in 0..rows {
                        for (axis, &moved) in displacement.iter().enumerate() {
                            evaluator.displace(axis, row_of(&registers[moved], row));
                        }
                        evaluator.evaluate(
                            &sites.of_leaf(leaf, row, follows_on || row > 0),
                            texels,
                            noise,
                        );
                        for &(part, register) in parts {
                            registers[register][row] = *noise.part(part);
                        }
                    }
                }
                Work::Operation { kernel, operands, result, tests } => {
                    let results = &mut self.spare[..rows];
                    ops::apply(
                        simd,
                        *kernel,
                        operands.map(|operand| &*registers[operand]),
                        texels,
                        results,
                    );
                    for &(weight, condition) in tests {
                        // The first texel settles most blocks, and a run is then compared without a branch.
                        let mut all_equal = results[0][0] == weight;
                        for run in results.iter() {
                            all_equal = all_equal
                                && run[..lanes]
                                    .iter()
                                    .fold(true, |all, &value| all & (value == weight));
                        }
                        ruled_out |= if all_equal { condition } else { 0 };
                    }
                    std::mem::swap(&mut self.spare, &mut registers[*result]);
                }
            }
        }
        self.blocks += 1;
    }
}
