//! Lowers each function of a formula to the tape's operations.

use super::Op;
use super::assembler::{Assembler, Jet};
use crate::recipe::Function;
use crate::recipe::formula::curve;
use crate::recipe::formula::definition::sign_of_power;

impl Assembler {
    pub(super) fn call(&mut self, function: Function, arguments: &[Jet]) -> Jet {
        let (zero, one) = (Jet::from(0.0), Jet::from(1.0));
        let [a, b, c, d, e] =
            std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(zero));
        let mut reduced =
            |op: Op| arguments[1..].iter().fold(a, |so_far, &next| self.apply(op, [so_far, next]));
        match function {
            Function::Add => reduced(Op::Add),
            Function::Subtract => reduced(Op::Subtract),
            Function::Multiply => reduced(Op::Multiply),
            Function::Divide => reduced(Op::Divide),
            Function::Mod => reduced(Op::Mod),
            Function::Atan2 => reduced(Op::Atan2),
            Function::Min => reduced(Op::Min),
            Function::Max => reduced(Op::Max),
            Function::Length => reduced(Op::Hypot),
            Function::Negate => self.apply(Op::Subtract, [zero, a]),
            Function::Abs => self.apply(Op::Abs, [a]),
            Function::Floor => self.apply(Op::Floor, [a]),
            Function::Sqrt => self.apply(Op::Sqrt, [a]),
            Function::Exp => self.apply(Op::Exp, [a]),
            Function::Log => self.apply(Op::Log, [a]),
            Function::Sin => self.apply(Op::Sin, [a]),
            Function::Cos => self.apply(Op::Cos, [a]),
            Function::Mix => self.apply(Op::Mix, [a, b, c]),
            Function::Smoothstep => self.apply(Op::Smoothstep, [a, b, c]),
            Function::Step => self.apply(Op::Select, [b, a, zero, one]),
            Function::Random => self.apply(Op::Random, [a, b, c, d]),
            Function::RampWeight => {
                let [way, width] = [c, b].map(|end| self.apply(Op::Subtract, [end, a]));
                let width = self.apply(Op::Max, [width, zero]);
                // Most stops are constants, and then the division is done once, here.
                let along = if self.tape.constant(width.value).is_some() {
                    let inverse_width = self.apply(Op::Divide, [one, width]);
                    self.apply(Op::Multiply, [way, inverse_width])
                } else {
                    self.apply(Op::Divide, [way, width])
                };
                let along = self.apply(Op::Max, [along, zero]);
                self.apply(Op::Select, [c, b, along, one])
            }
            Function::Clamp => self.clamp(a, b, c),
            Function::Fract => {
                let whole = self.apply(Op::Floor, [a]);
                self.apply(Op::Subtract, [a, whole])
            }
            Function::Pow => self.apply(Op::Pow, [a, b, zero]),
            Function::PowOfConstant => {
                let sign =
                    self.new_constant(self.tape.constant(b.value).map_or(0.0, sign_of_power));
                self.apply(Op::Pow, [a, b, sign.into()])
            }
            Function::Remap => {
                let [way, from, to] =
                    [[a, b], [c, b], [e, d]].map(|ends| self.apply(Op::Subtract, ends));
                let along = self.apply(Op::Divide, [way, from]);
                self.apply(Op::MultiplyAdd, [along, to, d])
            }
            Function::Smin => self.filleted(Op::Min, [a, b], c),
            Function::Smax => self.filleted(Op::Max, [a, b], c),
            Function::Curve => self.curve(a, &arguments[1..]),
            Function::Terrace => {
                let sharpness = self.clamp(c, zero, one);
                self.terrace(a, b, sharpness)
            }
        }
    }

    pub(super) fn clamp(&mut self, v: Jet, low: Jet, high: Jet) -> Jet {
        let raised = self.apply(Op::Max, [v, low]);
        self.apply(Op::Min, [raised, high])
    }

    /// The smooth form of [`Op::Min`] or [`Op::Max`], whose corner is rounded over `radius`.
    fn filleted(&mut self, op: Op, pair: [Jet; 2], radius: Jet) -> Jet {
        let (corner, difference) = (self.apply(op, pair), self.apply(Op::Subtract, pair));
        let distance = self.apply(Op::Abs, [difference]);
        let overlap = self.apply(Op::Subtract, [radius, distance]);
        let overlap = self.apply(Op::Max, [overlap, 0.0.into()]);
        let share = self.apply(Op::Divide, [overlap, radius]);
        let squared = self.apply(Op::Multiply, [share, share]);
        let depth =
            self.apply(Op::Multiply, [radius, if op == Op::Min { -0.25 } else { 0.25 }.into()]);
        self.apply(Op::MultiplyAdd, [squared, depth, corner])
    }

    /// Lowers `curve` to a chain of cubic pieces, each of which replaces the result once `v` reaches its
    /// start.
    fn curve(&mut self, v: Jet, numbers: &[Jet]) -> Jet {
        let constant = |number: Jet| self.tape.constant(number.value).unwrap_or_default();
        let points: Vec<[f64; 2]> =
            numbers.as_chunks().0.iter().map(|point| point.map(constant)).collect();
        let mut result = numbers[1];
        for index in 0..points.len() - 1 {
            let (piece, start) = (curve::piece(&points, index), numbers[2 * index]);
            let (way, inverse_width) =
                (self.apply(Op::Subtract, [v, start]), self.new_constant(piece.inverse_width));
            let along = self.apply(Op::Multiply, [way, inverse_width.into()]);
            let [lower @ .., highest] =
                piece.coefficients.map(|number| Jet::from(self.new_constant(number)));
            let cubic = lower
                .into_iter()
                .rfold(highest, |sum, next| self.apply(Op::MultiplyAdd, [sum, along, next]));
            // This is a mix and not a select, so that the CPU skips the pieces that a block does not reach.
            let is_reached = self.call(Function::Step, &[start, v]);
            result = self.apply(Op::Mix, [result, cubic, is_reached]);
        }
        self.apply(Op::Select, [v, numbers[numbers.len() - 2], result, numbers[numbers.len() - 1]])
    }

    fn terrace(&mut self, v: Jet, steps: Jet, sharpness: Jet) -> Jet {
        let (zero, half) = (Jet::from(0.0), Jet::from(0.5));
        let riser = self.apply(Op::Subtract, [1.0.into(), sharpness]);
        let shorter = self.apply(Op::Min, [sharpness, riser]);
        let [per_unit, half_tread, radius] =
            [steps, sharpness, shorter].map(|whole| self.apply(Op::Multiply, [whole, half]));
        let in_steps = self.apply(Op::Multiply, [v, per_unit]);
        let rounded = self.apply(Op::Add, [in_steps, half]);
        let tread = self.apply(Op::Floor, [rounded]);
        let from_tread = self.apply(Op::Subtract, [in_steps, tread]);
        let distance = self.apply(Op::Abs, [from_tread]);
        let up_riser = self.apply(Op::Subtract, [distance, half_tread]);
        let rise = self.filleted(Op::Max, [up_riser, zero], radius);
        let rise = self.apply(Op::Divide, [rise, riser]);
        let side = self.apply(Op::Select, [from_tread, zero, (-1.0).into(), 1.0.into()]);
        let height = self.apply(Op::MultiplyAdd, [rise, side, tread]);
        self.apply(Op::Divide, [height, per_unit])
    }
}
