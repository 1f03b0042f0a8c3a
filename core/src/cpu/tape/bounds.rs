//! Range analysis of a tape: finds the operations whose results cannot come near `LARGEST`, and so need no
//! clamp.
//!
//! That halves the arithmetic of most formulas. The analysis may depend on a recipe's numbers, because the
//! CPU has no shader to recompile when they change. It must never depend on the origin, or chunks would not
//! join.

use std::collections::{HashMap, HashSet};

use crate::plan::{Op, Operand, Plan, Step, Tape};
use crate::recipe::LARGEST;

/// A result whose bound is below this needs no clamp.
const SAFE: f64 = LARGEST / 2.0;
/// A safety factor on each operand's bound, larger than any operation's relative error. It is needed because
/// repeated squaring would magnify an error of even one bit.
const ROUNDING: f64 = 1.001;
/// The largest magnitude of a coordinate, at the furthest origin and under the most warps.
const COORDINATE: f64 = 1e25;

/// Returns an optimised copy of the plan's tape, and for each operation whether its result has to be clamped.
/// A multiplication and an addition are fused where neither needs a clamp, and operations bypass a `min` or
/// `max` whose constant limit cannot be reached.
pub(super) fn without_needless_clamps(plan: &Plan) -> (Tape, Vec<bool>) {
    let mut tape = plan.tape.clone();
    let mut bounds: Vec<f64> = vec![LARGEST; tape.operations.len()];
    // Maps the result of each bypassed `min` or `max` to the operand that it always equals.
    let mut unclamped: HashMap<Operand, Operand> = HashMap::new();
    for &step in &plan.tape.steps {
        let Step::Operation(number) = step else { continue };
        for operand in &mut tape.operations[number].1 {
            *operand = *unclamped.get(operand).unwrap_or(operand);
        }
        let (op, operands) = &tape.operations[number].clone();
        let of_operand = |index: usize| {
            operands.get(index).map_or(0.0, |&operand| magnitude(plan, &bounds, operand))
        };
        let [a, b, c, d] = std::array::from_fn(of_operand).map(|operand| operand * ROUNDING);
        bounds[number] = match (op, operands.get(1).and_then(|&second| plan.tape.constant(second)))
        {
            (Op::Min | Op::Max, Some(limit))
                if 2.0 * a < if *op == Op::Min { limit } else { -limit } =>
            {
                unclamped.insert(Operand::Result(number), operands[0]);
                a
            }
            (Op::Divide, Some(divisor)) => a / divisor.abs(),
            (Op::Pow, Some(exponent)) if exponent >= 0.0 => libm::pow(a, exponent),
            _ => bound(*op, [a, b, c, d]),
        }
        .min(LARGEST);

        let product = |index: usize| match operands[index] {
            Operand::Result(earlier) if tape.operations[earlier].0 == Op::Multiply => {
                Some([&tape.operations[earlier].1[..], &[operands[1 - index]]].concat())
            }
            _ => None,
        };
        if *op == Op::Add
            && bounds[number] < SAFE
            && let Some(fused) = product(1).or_else(|| product(0))
        {
            tape.operations[number] = (Op::MultiplyAdd, fused);
        }
    }
    tape.steps = tape.depth_first(&tape.outputs, &mut HashSet::new(), |_| false);
    (tape, bounds.into_iter().map(|bound| bound >= SAFE).collect())
}

/// An upper bound on the magnitude of an operand, given the `bounds` of earlier operations.
fn magnitude(plan: &Plan, bounds: &[f64], operand: Operand) -> f64 {
    match operand {
        Operand::Literal(_) | Operand::Constant(_) | Operand::Parameter(_) => {
            plan.tape.constant(operand).map_or(LARGEST, f64::abs)
        }
        Operand::Coordinate(_) => COORDINATE,
        Operand::Leaf { leaf, part: 0 } => plan.field_of(leaf).map_or(LARGEST, |field| {
            1.0 + (field.field.bound() + field.normalization.centre.abs())
                * field.normalization.gain
        }),
        Operand::Leaf { .. } => LARGEST,
        Operand::Result(number) => bounds[number],
    }
}

/// An upper bound on the magnitude of a result, given such bounds on its operands.
fn bound(op: Op, [a, b, c, d]: [f64; 4]) -> f64 {
    match op {
        Op::Add | Op::Subtract | Op::Hypot => a + b,
        Op::Multiply | Op::MultiplyAdd => a * b + c,
        Op::Mix => a * (1.0 + c) + b * c,
        Op::Min | Op::Max | Op::Mod | Op::Abs => a.max(b),
        Op::Floor | Op::Sqrt => a + 1.0,
        Op::Select => c.max(d),
        Op::Neighbour { .. } => a,
        Op::Sin | Op::Cos | Op::Smoothstep | Op::Random => 1.0,
        Op::Atan2 | Op::Log => 88.0,
        Op::Divide | Op::Exp | Op::Pow => LARGEST,
    }
}
