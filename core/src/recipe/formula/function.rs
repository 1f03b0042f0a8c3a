//! The one list of what a formula can call.

use std::ops::RangeInclusive;

use crate::recipe::limits;

/// A function of numbers. Those that are not in [`CALLEES`] are operators, or parts of other callees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Floor,
    Fract,
    Mod,
    Sqrt,
    Pow,
    /// `pow` with a constant exponent. Unlike `Pow`, it can raise a negative base to a whole power.
    PowOfConstant,
    Exp,
    Log,
    Sin,
    Cos,
    Atan2,
    Min,
    Max,
    Length,
    Clamp,
    Mix,
    Step,
    Smoothstep,
    Remap,
    Smin,
    Smax,
    Curve,
    Terrace,
    /// The weight of a ramp's stop, from the value of the stop before, its own value, and the ramp's input. It
    /// rises linearly from 0 to 1 between the two stops, or jumps at its own if that is not the higher one.
    RampWeight,
    /// `random` of three numbers and a seed.
    Random,
}

/// Anything that a formula can call by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Function(Function),
    Warp,
    /// The derivative along the axis with this index.
    Derivative(usize),
    Slope,
    Rgb,
    Rgba,
    /// The part of a colour with this index: red, green, blue or alpha.
    Part(usize),
    Ramp,
    Shade,
    At,
    Rotate,
    Random,
    Cell,
    Blur,
    Distance,
    Occlusion,
    Flow,
    Lake,
}

/// Every callee with its usage text. A callee's name and its number of arguments are parsed from that text.
pub const CALLEES: &[(Callee, &str)] = &[
    (Callee::Function(Function::Abs), "abs(v)"),
    (Callee::Function(Function::Floor), "floor(v)"),
    (Callee::Function(Function::Fract), "fract(v)"),
    (Callee::Function(Function::Mod), "mod(v, period)"),
    (Callee::Function(Function::Sqrt), "sqrt(v)"),
    (Callee::Function(Function::Pow), "pow(base, exponent)"),
    (Callee::Function(Function::Exp), "exp(v)"),
    (Callee::Function(Function::Log), "log(v)"),
    (Callee::Function(Function::Sin), "sin(radians)"),
    (Callee::Function(Function::Cos), "cos(radians)"),
    (Callee::Function(Function::Atan2), "atan2(y, x)"),
    (Callee::Function(Function::Min), "min(a, b, ...)"),
    (Callee::Function(Function::Max), "max(a, b, ...)"),
    (Callee::Function(Function::Length), "length(a, b, ...)"),
    (Callee::Function(Function::Clamp), "clamp(v, low, high)"),
    (Callee::Function(Function::Mix), "mix(a, b, weight)"),
    (Callee::Function(Function::Step), "step(edge, v)"),
    (Callee::Function(Function::Smoothstep), "smoothstep(from, to, v)"),
    (Callee::Function(Function::Remap), "remap(v, a, b, c, d)"),
    (Callee::Function(Function::Smin), "smin(a, b, k)"),
    (Callee::Function(Function::Smax), "smax(a, b, k)"),
    (Callee::Function(Function::Curve), "curve(v, x0, y0, x1, y1, ...)"),
    (Callee::Function(Function::Terrace), "terrace(v, n, sharpness)"),
    (Callee::Warp, "warp(f, dx, dy[, dz])"),
    (Callee::Derivative(0), "dx(f)"),
    (Callee::Derivative(1), "dy(f)"),
    (Callee::Derivative(2), "dz(f)"),
    (Callee::Slope, "slope(f)"),
    (Callee::At, "at(f, u, v[, w])"),
    (Callee::Rotate, "rotate(f, degrees)"),
    (Callee::Random, "random(a[, b[, c]])"),
    (Callee::Cell, "cell(f, cells)"),
    (Callee::Blur, "blur(f, sigma)"),
    (Callee::Distance, "distance(f)"),
    (Callee::Occlusion, "occlusion(height, radius, relief)"),
    (Callee::Flow, "flow(rivers)"),
    (Callee::Lake, "lake(rivers)"),
    (Callee::Rgb, "rgb(r, g, b)"),
    (Callee::Rgba, "rgba(r, g, b, a)"),
    (Callee::Part(0), "red(c)"),
    (Callee::Part(1), "green(c)"),
    (Callee::Part(2), "blue(c)"),
    (Callee::Part(3), "alpha(c)"),
    (Callee::Ramp, "ramp(v, v0, c0, v1, c1, ...)"),
    (Callee::Shade, "shade(height, relief)"),
];

/// The name in a usage from [`CALLEES`].
pub(crate) fn name_in(usage: &str) -> &str {
    usage.split('(').next().unwrap_or(usage)
}

/// The counts of arguments that a usage from [`CALLEES`] allows.
pub(crate) fn counts_in(usage: &str) -> RangeInclusive<usize> {
    let count = usage.split(',').count();
    if usage.contains("...") {
        count - 1..=limits::OPERANDS
    } else {
        count - usage.matches('[').count()..=count
    }
}
