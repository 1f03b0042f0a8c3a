//! The tape interpreter. Each instruction processes a whole block, which amortises the cost of dispatching
//! it.

mod bounds;
mod ops;
mod program;

use fearless_simd::{Level, Simd};
pub(super) use program::Program;
use program::{Action, Instruction};

use super::field::BlockEvaluator;
use crate::simd::lanes::Floats;
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Run, SIDE, plane, vectors};

/// The inputs that a tape reads from a block: its leaves and its coordinates.
pub(super) trait Leaves {
    /// Evaluates a leaf into `result`. The leaf's displacement must already be in `evaluator.moved`.
    fn leaf(&self, leaf: usize, evaluator: &mut BlockEvaluator, result: &mut DualPlane);

    /// Fills `values` with the tape's coordinate number `number`, at each texel.
    fn coordinate(&self, number: usize, values: &mut Plane<f32>);
}

/// The registers of a program, on one thread.
#[derive(Default)]
pub(super) struct Machine {
    /// The first registers, which hold constants. Each is a single run that is broadcast to every row.
    constants: Vec<Run<f32>>,
    /// The remaining registers, one plane each.
    planes: Vec<Box<Plane<f32>>>,
    /// The plane that an operation writes to, which is then swapped with the result's register.
    spare: Option<Box<Plane<f32>>>,
}

impl Machine {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            constants: program.constants.iter().map(|&constant| Run([constant; _])).collect(),
            planes: (program.constants.len()..program.registers).map(|_| plane()).collect(),
            spare: Some(plane()),
        }
    }

    /// Gives the program's parameters these values, which are indexed by slot.
    pub(super) fn set_parameters(&mut self, program: &Program, values: &[f32]) {
        for &(register, slot) in &program.parameters {
            self.constants[register].fill(values[slot]);
        }
    }

    #[inline(always)]
    fn read(&self, register: usize) -> &[Run<f32>] {
        match register.checked_sub(self.constants.len()) {
            Some(plane) => &self.planes[plane][..],
            None => &self.constants[register..=register],
        }
    }

    fn plane(&mut self, register: usize) -> &mut Box<Plane<f32>> {
        &mut self.planes[register - self.constants.len()]
    }

    /// Whether the register that displaces `axis` can be swapped into the evaluator instead of copied. It
    /// must be a whole plane, and no later axis may read the same register.
    fn can_lend(&self, displacement: &[usize], axis: usize) -> bool {
        displacement[axis] >= self.constants.len()
            && !displacement[axis + 1..].contains(&displacement[axis])
    }

    pub(super) fn output(&self, program: &Program, output: usize) -> &[Run<f32>] {
        self.read(program.outputs[output])
    }

    /// Moves each output up and to the left by `margin` texels, so that it begins with the first texel to store.
    #[inline]
    pub(super) fn drop_margin(&mut self, level: Level, program: &Program, margin: usize) {
        for _ in 0..margin {
            for &register in &program.output_planes {
                let plane = self.plane(register);
                vectorized!(level, _simd => for row in 1..SIDE {
                let below = plane[row];
                plane[row - 1][..SIDE - 1].copy_from_slice(&below[1..]);
                });
            }
        }
    }

    /// Runs the program over one block, after which `output` gives the results. `scratch` takes each leaf.
    pub(super) fn run(
        &mut self,
        level: Level,
        program: &Program,
        block: &impl Leaves,
        extent: Extent,
        evaluator: &mut BlockEvaluator,
        scratch: &mut DualPlane,
    ) {
        let mut spare = self.spare.take().unwrap_or_else(plane);
        for &(register, number) in &program.coordinates {
            block.coordinate(number, self.plane(register));
        }
        let mut ruled_out: u128 = 0;
        for Instruction { work, needs } in &program.instructions {
            if !needs.iter().any(|need| need & ruled_out == 0) {
                continue;
            }
            match work {
                Action::Leaf { leaf, displacement, parts } => {
                    for (axis, &register) in displacement.iter().enumerate() {
                        let moved = &mut evaluator.moved[axis].value;
                        match self.read(register) {
                            &[constant] => moved.fill(constant),
                            _ if self.can_lend(displacement, axis) => {
                                std::mem::swap(moved, self.plane(register))
                            }
                            cells => moved[extent.rows()].copy_from_slice(&cells[extent.rows()]),
                        }
                    }
                    block.leaf(*leaf, evaluator, scratch);
                    for (axis, &register) in displacement.iter().enumerate() {
                        if self.can_lend(displacement, axis) {
                            std::mem::swap(&mut evaluator.moved[axis].value, self.plane(register));
                        }
                    }
                    for &(part, register) in parts {
                        std::mem::swap(self.plane(register), scratch.part(part));
                    }
                }
                Action::Operation { kernel, operands, result, tests } => {
                    let (results, &[a, b, c, d]) = (&mut spare[extent.rows()], operands);
                    let operands = [self.read(a), self.read(b), self.read(c), self.read(d)];
                    ops::apply(level, *kernel, &operands, extent.columns, results);
                    std::mem::swap(&mut spare, self.plane(*result));
                    for &(weight, condition) in tests {
                        let results = &self.read(*result)[extent.rows()];
                        if vectorized!(level, simd => all_equal(simd, results, extent.columns, weight))
                        {
                            ruled_out |= condition;
                        }
                    }
                }
            }
        }
        self.spare = Some(spare);
    }
}

#[inline(always)]
fn all_equal<S: Simd>(simd: S, runs: &[Run<f32>], columns: usize, weight: f32) -> bool {
    for run in runs {
        for index in vectors::<S>(columns) {
            if !run.load::<S, Floats<S>>(simd, index).simd_eq(weight).all_true() {
                return false;
            }
        }
    }
    true
}
