//! The tape: a graph lowered to straight-line f32 arithmetic between noises.
//!
//! Warps are expanded, derivatives are ordinary operations, and equal operations are shared. The
//! engines know only [`Op`], and each puts the steps in the order that suits it.

mod assembler;
mod functions;
mod lower;
mod sphere;

use std::collections::HashSet;

use crate::recipe::{Graph, Normalizations, Units};

/// An operation that each engine implements. Given finite operands, its result is finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Op {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `a * b + c`.
    MultiplyAdd,
    Min,
    Max,
    Abs,
    Floor,
    Mod,
    Sqrt,
    Hypot,
    Exp,
    Log,
    Sin,
    Cos,
    Atan2,
    /// `|a|^b`, times `c` if `a` is negative.
    Pow,
    /// `c` if `a < b`, and otherwise `d`.
    Select,
    Smoothstep,
    Mix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    /// The bits of an f32 that is the same for every recipe, and so may be written into code.
    Literal(u32),
    /// A number of the recipe. It stays in a buffer, so that changing it compiles nothing.
    Parameter(usize),
    Coordinate(usize),
    /// Part 0 of a leaf is its value, and parts 1 to 3 are its derivatives along x, y and z.
    Noise {
        leaf: usize,
        part: usize,
    },
    /// That of the operation with this number.
    Result(usize),
}

impl Operand {
    pub(super) const fn literal(number: f32) -> Self {
        Self::Literal(number.to_bits())
    }

    /// The step that has to come before it can be read.
    pub(crate) fn step(self) -> Option<Step> {
        match self {
            Self::Literal(_) | Self::Parameter(_) | Self::Coordinate(_) => None,
            Self::Noise { leaf, .. } => Some(Step::Noise(leaf)),
            Self::Result(operation) => Some(Step::Operation(operation)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Noise(usize),
    Operation(usize),
}

/// A number that depends on one axis of a texel, and that the host works out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coordinate {
    pub(crate) axis: usize,
    pub(crate) reading: Reading,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Reading {
    /// A formula's `x`, `y`, `z` or `t`, this many texels further.
    Formula { shift: f64 },
    /// `start + rate * coordinate`, for a projection.
    Line { start: f64, rate: f64 },
}

/// A field, evaluated at one place.
#[derive(Clone, Debug)]
pub(crate) struct Leaf {
    pub(crate) field: usize,
    /// The constant part of the warps around it, in texels. This is only another origin.
    pub(crate) shift: [f64; 3],
    /// The rest of them, in its own cells along its first axes. Its derivatives are those at the
    /// displaced point.
    pub(crate) displacement: Vec<Operand>,
    /// Which of its parts are read.
    pub(crate) is_read: [bool; 4],
}

impl Leaf {
    pub(crate) fn has_derivatives(&self) -> bool {
        self.derivatives() > 0
    }

    /// The first axes that include all whose derivative is read.
    #[inline]
    pub(crate) fn derivatives(&self) -> usize {
        self.is_read.iter().rposition(|&is_read| is_read).unwrap_or(0)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    pub(crate) parameters: Vec<f64>,
    pub(crate) coordinates: Vec<Coordinate>,
    pub(crate) leaves: Vec<Leaf>,
    /// Each comes after those that it reads. Some are never read.
    pub(crate) operations: Vec<(Op, Vec<Operand>)>,
    pub(crate) outputs: Vec<Operand>,
    /// All that the outputs need, each step after those that it reads.
    pub(crate) steps: Vec<Step>,
}

impl Tape {
    pub(super) fn new(graph: &Graph, normalizations: &Normalizations, units: Units) -> Self {
        let mut tape = lower::lower(graph, normalizations, units);
        tape.steps = tape.depth_first(&tape.outputs, &mut HashSet::new(), |_| false);
        for operand in tape.read_by(&tape.steps, &tape.outputs) {
            if let Operand::Noise { leaf, part } = operand {
                tape.leaves[leaf].is_read[part] = true;
            }
        }
        tape
    }

    pub(crate) fn operands(&self, step: Step) -> &[Operand] {
        match step {
            Step::Noise(leaf) => &self.leaves[leaf].displacement,
            Step::Operation(operation) => &self.operations[operation].1,
        }
    }

    /// What some steps read, and then some `outputs`: each once, in that order.
    pub(crate) fn read_by(&self, steps: &[Step], outputs: &[Operand]) -> Vec<Operand> {
        let mut seen: HashSet<Operand> = HashSet::new();
        let read = steps.iter().flat_map(|&step| self.operands(step)).chain(outputs);
        read.copied().filter(|&operand| seen.insert(operand)).collect()
    }

    /// The leaf and the part that each output is, if they are all different parts of noises that nothing displaces.
    pub(crate) fn bare_outputs(&self) -> Option<Vec<(usize, usize)>> {
        let bare = |(index, &output): (usize, &Operand)| match output {
            Operand::Noise { leaf, part } if !self.outputs[..index].contains(&output) => {
                self.leaves[leaf].displacement.is_empty().then_some((leaf, part))
            }
            _ => None,
        };
        self.outputs.iter().enumerate().map(bare).collect()
    }

    /// Its value, if it is the same at every texel.
    pub(crate) fn constant(&self, operand: Operand) -> Option<f64> {
        match operand {
            Operand::Literal(bits) => Some(f32::from_bits(bits).into()),
            Operand::Parameter(parameter) => Some(self.parameters[parameter]),
            Operand::Coordinate(_) | Operand::Noise { .. } | Operand::Result(_) => None,
        }
    }

    /// The steps that `roots` need and that are not yet `done`, each after those that it reads.
    /// Of a step's operands, those for which `is_urgent` holds are seen to first, from the last
    /// one back, which is where a mix has its weight.
    pub(crate) fn depth_first(
        &self,
        roots: &[Operand],
        done: &mut HashSet<Step>,
        is_urgent: impl Fn(Operand) -> bool,
    ) -> Vec<Step> {
        let mut order: Vec<Step> = Vec::new();
        // A step is opened once to list its operands, and once more when they are done.
        let mut open: Vec<(Step, bool)> =
            roots.iter().rev().filter_map(|root| Some((root.step()?, false))).collect();
        while let Some((step, is_ready)) = open.pop() {
            if is_ready {
                order.push(step);
            } else if done.insert(step) {
                open.push((step, true));
                let operands = self.operands(step).iter().copied();
                let calm = operands.clone().rev().filter(|&operand| !is_urgent(operand));
                let urgent = operands.filter(|&operand| is_urgent(operand));
                open.extend(
                    calm.chain(urgent).filter_map(|operand| Some((operand.step()?, false))),
                );
            }
        }
        order
    }
}

/// Hands out numbered places for results, such as registers, and takes them back.
#[derive(Default)]
pub(crate) struct Slots {
    /// The most that have been out at once.
    pub(crate) count: usize,
    free: Vec<usize>,
}

impl Slots {
    pub(crate) fn take(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    pub(crate) fn give_back(&mut self, slot: usize) {
        self.free.push(slot);
    }
}
