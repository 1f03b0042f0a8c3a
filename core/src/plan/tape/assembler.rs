//! Writes operations to a tape, with their derivatives by forward-mode automatic differentiation.
//!
//! Whether operations are shared or constant-folded depends on where their numbers came from, and never on
//! the values. So two recipes that differ only in their numbers get the same operations.

use std::collections::HashMap;

use super::{Coordinate, Op, Operand, Reading, Tape};
use crate::recipe::{Dual, Function};

pub(super) const ZERO: Operand = Operand::literal(0.0);
pub(super) const ONE: Operand = Operand::literal(1.0);
pub(super) const MINUS_ONE: Operand = Operand::literal(-1.0);

/// A value and its derivatives along x, y and z, as operands. `None` is a derivative of zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet {
    pub(super) value: Operand,
    pub(super) derivative: [Option<Operand>; 3],
}

impl From<Operand> for Jet {
    fn from(value: Operand) -> Self {
        Self { value, derivative: [None; 3] }
    }
}

impl From<f32> for Jet {
    fn from(number: f32) -> Self {
        Operand::literal(number).into()
    }
}

#[derive(Default)]
pub(super) struct Assembler {
    pub(super) tape: Tape,
    known: HashMap<(Op, Vec<Operand>), Operand>,
}

impl Assembler {
    pub(super) fn new_constant(&mut self, number: f64) -> Operand {
        self.tape.constants.push(number);
        Operand::Constant(self.tape.constants.len() - 1)
    }

    pub(super) fn coordinate(&mut self, axis: usize, reading: Reading) -> Operand {
        self.tape.coordinates.push(Coordinate { axis, reading });
        Operand::Coordinate(self.tape.coordinates.len() - 1)
    }

    /// Writes an operation without derivatives, and returns its result. It reuses an identical earlier
    /// operation, and folds constants where it can.
    pub(super) fn write(&mut self, op: Op, operands: &[Operand]) -> Operand {
        let key = (op, operands.to_vec());
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let result = self.folded(op, operands).unwrap_or_else(|| self.tape.push(op, key.1.clone()));
        self.known.insert(key, result);
        result
    }

    /// Folds an operation on two constants into a new constant, computed once in f64. It covers the
    /// arithmetic that lowering does on a function's constant arguments.
    fn folded(&mut self, op: Op, operands: &[Operand]) -> Option<Operand> {
        let folds = [
            (Op::Add, Function::Add),
            (Op::Subtract, Function::Subtract),
            (Op::Multiply, Function::Multiply),
            (Op::Divide, Function::Divide),
            (Op::Min, Function::Min),
            (Op::Max, Function::Max),
        ];
        let (_, function) = folds.into_iter().find(|(folded, _)| *folded == op)?;
        let [a, b] = [self.tape.constant(operands[0])?, self.tape.constant(operands[1])?];
        Some(self.new_constant(function.apply(&[Dual::<0>::flat(a), Dual::flat(b)]).value))
    }

    /// Writes `sum + factor * term`, where `None` stands for zero.
    pub(super) fn add_product(
        &mut self,
        sum: Option<Operand>,
        factor: Operand,
        term: Option<Operand>,
    ) -> Option<Operand> {
        Some(match (sum, term) {
            (_, None) => return sum,
            (None, Some(term)) if factor == ONE => term,
            (None, Some(term)) => self.write(Op::Multiply, &[factor, term]),
            (Some(sum), Some(term)) if factor == ONE => self.write(Op::Add, &[sum, term]),
            (Some(sum), Some(term)) => self.write(Op::MultiplyAdd, &[factor, term, sum]),
        })
    }

    /// Writes an operation, and its derivatives by the chain rule.
    pub(super) fn apply<const N: usize>(&mut self, op: Op, operands: [Jet; N]) -> Jet {
        let values = operands.map(|operand| operand.value);
        let value = self.write(op, &values);
        let derivative = std::array::from_fn(|axis| {
            let along = operands.map(|operand| operand.derivative[axis]);
            let mut sum = self.passed_on(op, &values, &along);
            for (index, term) in along.into_iter().enumerate().filter(|(_, term)| term.is_some()) {
                if let Some(partial) = self.partial(op, &values, value, index) {
                    sum = self.add_product(sum, partial, term);
                }
            }
            sum
        });
        Jet { value, derivative }
    }

    /// The derivative that an operation passes on if it selects or interpolates between two operands: it
    /// does the same with their derivatives. The result is `None` for other operations, or if both are
    /// zero.
    fn passed_on(
        &mut self,
        op: Op,
        values: &[Operand],
        along: &[Option<Operand>],
    ) -> Option<Operand> {
        let first = if op == Op::Select { 2 } else { 0 };
        let (a, b) = (along[first], *along.get(first + 1)?);
        let [da, db] = a.or(b).map(|_| [a.unwrap_or(ZERO), b.unwrap_or(ZERO)])?;
        let (op, operands): (Op, &[Operand]) = match op {
            Op::Min => (Op::Select, &[values[1], values[0], db, da]),
            Op::Max => (Op::Select, &[values[0], values[1], db, da]),
            Op::Select => (Op::Select, &[values[0], values[1], da, db]),
            Op::Mix => (Op::Mix, &[da, db, values[2]]),
            _ => return None,
        };
        Some(self.write(op, operands))
    }

    /// The partial derivative with respect to operand `index`. It is `None` if that derivative is zero, or
    /// if `passed_on` covers it.
    fn partial(
        &mut self,
        op: Op,
        values: &[Operand],
        result: Operand,
        index: usize,
    ) -> Option<Operand> {
        let [a, b, c] = std::array::from_fn(|index| values.get(index).copied().unwrap_or(ZERO));
        Some(match (op, index) {
            (Op::Floor | Op::Min | Op::Max | Op::Select | Op::Random | Op::Neighbour { .. }, _)
            | (Op::Mix, 0 | 1) => {
                return None;
            }
            (Op::Add, _) | (Op::Subtract, 0) | (Op::MultiplyAdd, 2) => ONE,
            (Op::Subtract, _) => MINUS_ONE,
            (Op::Multiply | Op::MultiplyAdd, _) => values[1 - index],
            (Op::Divide, 0) => self.write(Op::Divide, &[ONE, b]),
            (Op::Divide, _) => {
                let negated = self.negated(result);
                self.write(Op::Divide, &[negated, b])
            }
            (Op::Abs, _) => self.write(Op::Select, &[a, ZERO, MINUS_ONE, ONE]),
            // `b / b` is 1, or 0 for a period of zero.
            (Op::Mod, 0) => self.write(Op::Divide, &[b, b]),
            (Op::Mod, _) => {
                let rest = self.write(Op::Subtract, &[result, a]);
                self.write(Op::Divide, &[rest, b])
            }
            (Op::Sqrt, _) => self.write(Op::Divide, &[Operand::literal(0.5), result]),
            (Op::Hypot, _) => self.write(Op::Divide, &[values[index], result]),
            (Op::Exp, _) => result,
            (Op::Log, _) => {
                let positive = self.write(Op::Max, &[a, ZERO]);
                self.write(Op::Divide, &[ONE, positive])
            }
            (Op::Sin, _) => self.write(Op::Cos, &[a]),
            (Op::Cos, _) => {
                let sine = self.write(Op::Sin, &[a]);
                self.negated(sine)
            }
            (Op::Atan2, _) => {
                let length = self.write(Op::Hypot, &[a, b]);
                let top = if index == 0 { b } else { self.negated(a) };
                let direction = self.write(Op::Divide, &[top, length]);
                self.write(Op::Divide, &[direction, length])
            }
            (Op::Pow, 0) => {
                let (lower, sign) = (self.write(Op::Subtract, &[b, ONE]), self.negated(c));
                let power = self.write(Op::Pow, &[a, lower, sign]);
                self.write(Op::Multiply, &[b, power])
            }
            (Op::Pow, _) => {
                let logarithm = self.write(Op::Log, &[a]);
                self.write(Op::Multiply, &[result, logarithm])
            }
            (Op::Smoothstep, _) => self.partial_of_smoothstep([a, b, c], index),
            (Op::Mix, _) => self.write(Op::Subtract, &[b, a]),
        })
    }

    fn partial_of_smoothstep(&mut self, [from, to, v]: [Operand; 3], index: usize) -> Operand {
        let [way, width] = [v, to].map(|end| self.write(Op::Subtract, &[end, from]));
        let along = self.write(Op::Divide, &[way, width]);
        let rest = self.write(Op::Subtract, &[ONE, along]);
        let parabola = self.write(Op::Multiply, &[along, rest]);
        let inside = self.write(Op::Max, &[parabola, ZERO]);
        let steepness = self.write(Op::Divide, &[Operand::literal(6.0), width]);
        let against_v = self.write(Op::Multiply, &[inside, steepness]);
        let Some(&share) = [rest, along].get(index) else { return against_v };
        let against_edge = self.write(Op::Multiply, &[against_v, share]);
        self.negated(against_edge)
    }

    /// A value and its derivatives at the neighbouring texel that is `offset` away.
    pub(super) fn at_neighbour(&mut self, jet: Jet, offset: [i8; 2]) -> Jet {
        let mut read = |operand: Operand| match operand {
            Operand::Literal(_) | Operand::Constant(_) | Operand::Parameter(_) => operand,
            // Only the result of a step is kept in a plane.
            Operand::Coordinate(_) => {
                let kept = self.write(Op::Add, &[operand, ZERO]);
                self.write(Op::Neighbour { offset }, &[kept])
            }
            Operand::Leaf { .. } | Operand::Result(_) => {
                self.write(Op::Neighbour { offset }, &[operand])
            }
        };
        Jet { value: read(jet.value), derivative: jet.derivative.map(|along| along.map(&mut read)) }
    }

    pub(super) fn negated(&mut self, operand: Operand) -> Operand {
        self.write(Op::Multiply, &[operand, MINUS_ONE])
    }
}
