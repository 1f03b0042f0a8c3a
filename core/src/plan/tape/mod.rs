//! The tape: a graph lowered to straight-line f32 arithmetic between noises and rasters.
//!
//! On a tape, warps are already expanded, derivatives are ordinary operations, and identical operations are
//! shared. The engines only have to implement [`Op`], and each puts the steps in the order that suits it.

mod assembler;
mod functions;
mod joint;
mod lower;
pub(crate) mod masks;
mod sphere;

use std::collections::HashSet;

use crate::recipe::{Graph, Rows, Survey, Units};

/// The widest margin of a tape, in texels. A texel difference that would need more evaluates its formula again.
pub const MOST_MARGIN: u32 = 3;

/// How a texel difference gets the values at the neighbouring texels.
#[derive(Clone, Copy)]
pub(super) enum Neighbours {
    /// It reads them where it can, from a grid whose rows are stored in this order.
    OfGrid(Rows),
    /// It evaluates its formula again at each of them.
    Evaluated,
}

/// An operation that each engine implements. Its operands are called `a`, `b`, `c` and `d`, in order. Given
/// finite operands, its result is finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    /// `a + b`.
    Add,
    /// `a - b`.
    Subtract,
    /// `a * b`.
    Multiply,
    /// `a / b`, or 0 where `b` is 0.
    Divide,
    /// `a * b + c`.
    MultiplyAdd,
    /// The lesser of two numbers.
    Min,
    /// The greater of two numbers.
    Max,
    /// The absolute value of `a`.
    Abs,
    /// The greatest whole number that is not above `a`.
    Floor,
    /// The remainder of `a / b` with the sign of `b`, as in GLSL.
    Mod,
    /// The square root, or 0 below zero.
    Sqrt,
    /// The length of the vector `(a, b)`.
    Hypot,
    /// `e` to the power of `a`.
    Exp,
    /// The natural logarithm, or 0 outside its domain.
    Log,
    /// The sine of an angle in radians.
    Sin,
    /// The cosine of an angle in radians.
    Cos,
    /// The angle of the vector `(b, a)`.
    Atan2,
    /// `|a|^b`, times `c` if `a` is negative.
    Pow,
    /// `c` if `a < b`, and otherwise `d`.
    Select,
    /// The smoothstep of `c` between the edges `a` and `b`.
    Smoothstep,
    /// The linear interpolation from `a` to `b` by the weight `c`.
    Mix,
    /// A hash of the floors of `a`, `b` and `c` and of the seed `d`, as a number in 0..1.
    Random,
    /// `a` at a neighbouring texel of the grid. At the edge of what an engine evaluates, it is any finite number.
    Neighbour {
        /// How far to the right the neighbour lies, and how many stored rows on. One of the two is 0, and the other is 1 or -1.
        offset: [i8; 2],
    },
}

/// What an operation reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The bits of an f32 that is the same for every recipe, and so may be written into generated code.
    Literal(u32),
    /// The index of one of the recipe's numbers. The number stays in a buffer, so that changing it
    /// recompiles nothing.
    Constant(usize),
    /// The slot of a parameter. Its value is the same at every texel, but can change after the tape is made,
    /// so nothing may be folded or decided from it.
    Parameter(usize),
    /// The entry of [`Tape::coordinates`] with this number.
    Coordinate(usize),
    /// The value of a leaf, or one of its derivatives.
    Leaf {
        /// The leaf's number in [`Tape::leaves`].
        leaf: usize,
        /// 0 for the value, and 1 to 3 for the derivatives along x, y and z.
        part: usize,
    },
    /// The result of the operation with this number.
    Result(usize),
}

impl Operand {
    pub(super) const fn literal(number: f32) -> Self {
        Self::Literal(number.to_bits())
    }

    /// The step that has to run before this operand can be read, if there is one.
    pub fn step(self) -> Option<Step> {
        match self {
            Self::Literal(_) | Self::Constant(_) | Self::Parameter(_) | Self::Coordinate(_) => None,
            Self::Leaf { leaf, .. } => Some(Step::Leaf(leaf)),
            Self::Result(operation) => Some(Step::Operation(operation)),
        }
    }
}

/// One thing that an engine does for each texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Evaluates the leaf with this number.
    Leaf(usize),
    /// Runs the operation with this number.
    Operation(usize),
}

/// An input of the tape that the host computes from a texel's position along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Coordinate {
    /// The axis of the window that the coordinate runs along.
    pub axis: usize,
    /// How a position along that axis becomes a number.
    pub reading: Reading,
}

/// How a texel's position along one axis becomes a number.
#[derive(Clone, Copy, Debug)]
pub enum Reading {
    /// A formula's `x`, `y`, `z` or `t`.
    Formula {
        /// The offset from the texel at which the coordinate is read, in texels.
        shift: f64,
    },
    /// The linear function `start + rate * coordinate`, which a sphere's projection reads.
    Line {
        /// The number at position 0.
        start: f64,
        /// How much the reading changes for each unit of position.
        rate: f64,
    },
}

/// What a leaf evaluates. On a tape, that is an index among the plan's fields or rasters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LeafSource<F = usize, R = usize> {
    /// A noise.
    Field(F),
    /// A raster, which is interpolated between its samples.
    Raster(R),
}

impl<F, R> LeafSource<F, R> {
    /// The field, unless the leaf reads a raster.
    pub fn field(self) -> Option<F> {
        if let Self::Field(field) = self { Some(field) } else { None }
    }
}

/// A field or a raster, evaluated at one place.
#[derive(Clone, Debug)]
pub struct Leaf {
    /// What the leaf evaluates.
    pub source: LeafSource,
    /// The constant part of the warps around the leaf, in texels. It only moves the origin.
    pub shift: [f64; 3],
    /// The varying part of the warps around the leaf, in the field's own cells or the raster's samples. It has one
    /// operand per axis from x on, and is empty if nothing varies. The leaf's derivatives are those at the displaced
    /// point, in the same unit.
    pub displacement: Vec<Operand>,
    /// Whether the tape reads each part of the leaf: its value, then its derivatives along x, y and z.
    pub is_read: [bool; 4],
}

impl Leaf {
    /// Whether the tape reads any of the leaf's derivatives.
    pub fn has_derivatives(&self) -> bool {
        self.derivatives() > 0
    }

    /// How many derivatives the leaf needs, counting from x up to the last axis whose derivative is read.
    #[inline]
    pub fn derivatives(&self) -> usize {
        self.is_read.iter().rposition(|&is_read| is_read).unwrap_or(0)
    }
}

/// A graph as straight-line f32 operations between leaves.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    /// The recipe's numbers. Engines keep them in buffers, so that changing one recompiles nothing.
    pub constants: Vec<f64>,
    /// The recipe's own value for each slot of a parameter.
    pub parameters: Vec<f64>,
    /// The coordinates that operations read.
    pub coordinates: Vec<Coordinate>,
    /// The leaves: one for each field and raster at each place where it is evaluated.
    pub leaves: Vec<Leaf>,
    /// The operations with their operands, in dependency order. Some are dead: nothing reads them.
    pub operations: Vec<(Op, Vec<Operand>)>,
    /// What the mapping reads: values, or derivatives.
    pub outputs: Vec<Operand>,
    /// The steps that the outputs need, in dependency order.
    pub steps: Vec<Step>,
    /// How many texels an engine must evaluate on each side of those that it stores, for `Op::Neighbour` to read.
    pub margin: u32,
    /// The margin that each operation's result needs, indexed by operation.
    operation_margins: Vec<u32>,
}

impl Tape {
    pub(super) fn new(
        graph: &Graph,
        survey: &Survey,
        units: Units,
        neighbours: Neighbours,
    ) -> Self {
        let mut tape = lower::lower(graph, survey, units, neighbours);
        tape.finish();
        tape
    }

    /// Works out what follows from the outputs: the steps, the parts of each leaf that are read, and the margin.
    pub(super) fn finish(&mut self) {
        self.steps = self.depth_first(&self.outputs, &mut HashSet::new(), |_| false);
        for operand in self.read_by(&self.steps, &self.outputs) {
            if let Operand::Leaf { leaf, part } = operand {
                self.leaves[leaf].is_read[part] = true;
            }
        }
        self.margin = self.margin_of(&self.outputs);
    }

    /// Appends an operation, and returns its result.
    fn push(&mut self, op: Op, operands: Vec<Operand>) -> Operand {
        let own = u32::from(matches!(op, Op::Neighbour { .. }));
        self.operation_margins.push(self.margin_of(&operands) + own);
        self.operations.push((op, operands));
        Operand::Result(self.operations.len() - 1)
    }

    /// The margin that is needed to know all of `operands` at a texel.
    fn margin_of(&self, operands: &[Operand]) -> u32 {
        let of_step = |step: Step| match step {
            Step::Leaf(leaf) => self.margin_of(&self.leaves[leaf].displacement),
            Step::Operation(operation) => self.operation_margins[operation],
        };
        operands.iter().filter_map(|operand| operand.step()).map(of_step).max().unwrap_or(0)
    }

    /// The operands that a step reads. A leaf's operands are its displacement.
    pub fn operands(&self, step: Step) -> &[Operand] {
        match step {
            Step::Leaf(leaf) => &self.leaves[leaf].displacement,
            Step::Operation(operation) => &self.operations[operation].1,
        }
    }

    /// The operands that `steps` read, followed by `outputs`, with duplicates removed.
    pub fn read_by(&self, steps: &[Step], outputs: &[Operand]) -> Vec<Operand> {
        let mut seen: HashSet<Operand> = HashSet::new();
        let read = steps.iter().flat_map(|&step| self.operands(step)).chain(outputs);
        read.copied().filter(|&operand| seen.insert(operand)).collect()
    }

    /// The leaf and part of each output, if every output comes straight from an undisplaced leaf and no two
    /// are the same. Otherwise it is `None`.
    pub fn bare_outputs(&self) -> Option<Vec<(usize, usize)>> {
        let bare = |(index, &output): (usize, &Operand)| match output {
            Operand::Leaf { leaf, part } if !self.outputs[..index].contains(&output) => {
                self.leaves[leaf].displacement.is_empty().then_some((leaf, part))
            }
            _ => None,
        };
        self.outputs.iter().enumerate().map(bare).collect()
    }

    /// The value of an operand that is the same at every texel, with the recipe's own value for a parameter.
    pub fn uniform(&self, operand: Operand) -> Option<f64> {
        if let Operand::Parameter(slot) = operand {
            Some(self.parameters[slot])
        } else {
            self.constant(operand)
        }
    }

    /// The value of an operand, if it is the same at every texel and cannot change.
    pub(crate) fn constant(&self, operand: Operand) -> Option<f64> {
        match operand {
            Operand::Literal(bits) => Some(f32::from_bits(bits).into()),
            Operand::Constant(number) => Some(self.constants[number]),
            Operand::Parameter(_)
            | Operand::Coordinate(_)
            | Operand::Leaf { .. }
            | Operand::Result(_) => None,
        }
    }

    /// Lists the steps that `roots` need in dependency order. It skips the steps in `done`, and adds the
    /// listed ones to it.
    ///
    /// Among a step's operands, those for which `is_urgent` holds are scheduled first. They are taken from
    /// the last one backwards, because a mix has its weight last.
    pub fn depth_first(
        &self,
        roots: &[Operand],
        done: &mut HashSet<Step>,
        is_urgent: impl Fn(Operand) -> bool,
    ) -> Vec<Step> {
        let mut order: Vec<Step> = Vec::new();
        // Each step goes on the stack twice: once to push its operands, and again to be listed after them.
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

/// An allocator of numbered slots for results, such as registers. It reuses the slots that are given back.
#[derive(Default)]
pub struct Slots {
    /// The largest number of slots that have been in use at once.
    pub count: usize,
    free: Vec<usize>,
}

impl Slots {
    /// Allocates a slot, and returns its number.
    pub fn take(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }

    /// Frees a slot for later use.
    pub fn give_back(&mut self, slot: usize) {
        self.free.push(slot);
    }
}
