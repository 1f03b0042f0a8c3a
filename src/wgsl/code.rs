//! A tape's operations as WGSL, for the kernels and for exported shaders alike.
//!
//! Only numbers of the tape's own go into it, and never a word that a user typed.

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
        Op::Atan2 => "op_angle",
        Op::Pow => "op_pow",
        Op::Select => "op_select",
        Op::Smoothstep => "op_smoothstep",
        Op::Mix => "op_mix",
    }
}

/// A literal as it is, and for any other operand the name that it must have been given.
pub(crate) fn name(operand: Operand) -> String {
    match operand {
        Operand::Literal(bits) => format!("{:?}f", f32::from_bits(bits)),
        Operand::Parameter(number) => format!("parameter{number}"),
        Operand::Coordinate(number) => format!("coordinate{number}"),
        Operand::Noise { leaf, part } => format!("noise{leaf}{}", ["", "dx", "dy", "dz"][part]),
        Operand::Result(number) => format!("result{number}"),
    }
}

/// The statement that gives an operand its name.
pub(crate) fn define(operand: Operand, value: &str) -> String {
    format!("let {} = {value};\n", name(operand))
}

/// The statement for one operation, whose function has `prefix` before its name.
pub(crate) fn operation(tape: &Tape, number: usize, prefix: &str) -> String {
    let (op, operands) = &tape.operations[number];
    let operands: Vec<String> = operands.iter().copied().map(name).collect();
    define(Operand::Result(number), &format!("{prefix}{}({})", function(*op), operands.join(", ")))
}
