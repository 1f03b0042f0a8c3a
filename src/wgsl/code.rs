//! Writes a tape's operations as WGSL, for the kernels and for exported shaders alike.
//!
//! Names in the WGSL are made from the tape's own indices, and never from text that a user typed.

use crate::plan::{Op, Operand, Tape};

/// The name of an operation's function in `ops.wgsl`.
pub(crate) fn function(op: Op) -> &'static str {
    match op {
        Op::Add => "op_add",
        Op::Subtract => "op_subtract",
        Op::Multiply => "op_multiply",
        Op::Divide => "op_divide",
        Op::MultiplyAdd => "op_multiply_add",
        Op::Min => "op_min",
        Op::Max => "op_max",
        Op::Abs => "op_abs",
        Op::Floor => "op_floor",
        Op::Mod => "op_mod",
        Op::Sqrt => "op_sqrt",
        Op::Hypot => "op_hypot",
        Op::Exp => "op_exp",
        Op::Log => "op_log",
        Op::Sin => "op_sin",
        Op::Cos => "op_cos",
        Op::Atan2 => "op_arctangent",
        Op::Pow => "op_pow",
        Op::Select => "op_select",
        Op::Smoothstep => "op_smoothstep",
        Op::Random => "op_random",
        Op::Mix => "op_mix",
        Op::Neighbour { .. } => {
            unreachable!("a neighbour is loaded from a plane, or evaluated in a loop")
        }
    }
}

/// The WGSL for an operand: a literal's value, or else the variable that `define` must have declared for it.
pub(crate) fn name(operand: Operand) -> String {
    match operand {
        Operand::Literal(bits) => format!("{:?}f", f32::from_bits(bits)),
        Operand::Constant(number) => format!("constant{number}"),
        Operand::Parameter(slot) => format!("parameter{slot}"),
        Operand::Coordinate(number) => format!("coordinate{number}"),
        Operand::Leaf { leaf, part } => format!("noise{leaf}{}", ["", "dx", "dy", "dz"][part]),
        Operand::Result(number) => format!("result{number}"),
    }
}

/// The `let` statement that declares an operand's variable with this `value`.
pub(crate) fn define(operand: Operand, value: &str) -> String {
    format!("let {} = {value};\n", name(operand))
}

/// The call that computes operation `number`. `prefix` goes before the name of the function.
pub(crate) fn call(tape: &Tape, number: usize, prefix: &str) -> String {
    let (op, operands) = &tape.operations[number];
    let operands: Vec<String> = operands.iter().copied().map(name).collect();
    format!("{prefix}{}({})", function(*op), operands.join(", "))
}
