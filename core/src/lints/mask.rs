//! Finds masks: channels that run from 0 to 1 by construction, and so would use half of an integer format's
//! default range. It uses interval arithmetic on the graph.

use crate::recipe::{Channel, Function, LARGEST, Mapping, Node, Recipe, Warning};

/// The least and the greatest value that a node can have.
type Interval = [f64; 2];

const ANY: Interval = [-LARGEST, LARGEST];
const UNIT: Interval = [0.0, 1.0];
/// An interval within 0..1 that is shorter than this is more likely a low relief than a mask.
const LEAST_SPAN: f64 = 0.5;

/// What is known of a node's values.
#[derive(Clone, Copy)]
struct ValueRange {
    interval: Interval,
    /// Whether the interval assumes that a noise ranges its nominal -1..1. Only plain arithmetic keeps that
    /// assumption: `0.5 * noise + 0.5` is meant as a mask, but a fold such as `abs(noise)` is more often a
    /// height.
    is_nominal: bool,
}

impl ValueRange {
    const NOISE: Self = Self { interval: [-1.0, 1.0], is_nominal: true };

    fn certain(interval: Interval) -> Self {
        Self { interval, is_nominal: false }
    }

    fn of_call(function: Function, arguments: &[Self]) -> Self {
        use Function::{Add, Divide, Multiply, Negate, Remap, Subtract};
        let is_arithmetic = matches!(function, Add | Subtract | Multiply | Divide | Negate | Remap);
        let known =
            |range: &Self| if range.is_nominal && !is_arithmetic { ANY } else { range.interval };
        let interval = of_call(function, &Vec::from_iter(arguments.iter().map(known)));
        Self {
            interval: interval.map(|end| end.clamp(-LARGEST, LARGEST)),
            is_nominal: is_arithmetic && arguments.iter().any(|range| range.is_nominal),
        }
    }
}

impl Recipe {
    /// The warning for a mask that would be stored in the range -1..1, if a channel is one.
    pub(crate) fn mask_warning(&self) -> Option<Warning> {
        if self.mapping != Mapping::Values {
            return None;
        }
        let mut ranges: Vec<ValueRange> = Vec::with_capacity(self.graph.nodes.len());
        for node in &self.graph.nodes {
            ranges.push(match node {
                Node::Number(number) => ValueRange::certain([*number; 2]),
                Node::Parameter(slot) => ValueRange::certain([self.graph.parameters[*slot]; 2]),
                Node::Noise(_) | Node::Stretch(_) => ValueRange::NOISE,
                Node::Warp { source, .. } => ranges[source.0],
                Node::Call(function, arguments) => ValueRange::of_call(
                    *function,
                    &Vec::from_iter(arguments.iter().map(|id| ranges[id.0])),
                ),
                // Coordinates leave 0..1 in the next tile.
                Node::Coordinate(_)
                | Node::Raster(_)
                | Node::Differential(_)
                | Node::Stripes { .. }
                | Node::Derivative { .. } => ValueRange::certain(ANY),
            });
        }
        let outputs = Vec::from_iter(self.graph.outputs.iter().map(|id| ranges[id.0].interval));
        let mask = outputs
            .iter()
            .position(|&[low, high]| is_in_unit([low, high]) && high - low >= LEAST_SPAN)?;
        Some(if outputs.into_iter().all(is_in_unit) {
            Warning::HalfRangeMask
        } else {
            Warning::HalfRangeChannel(Channel::ALL[mask])
        })
    }
}

fn is_in_unit([low, high]: Interval) -> bool {
    low >= 0.0 && high <= 1.0
}

fn hull(values: impl IntoIterator<Item = f64>) -> Interval {
    values
        .into_iter()
        .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// The interval of a binary operation whose extremes lie at the ends of its arguments' intervals.
fn at_corners(a: Interval, b: Interval, operation: fn(f64, f64) -> f64) -> Interval {
    hull(a.into_iter().flat_map(|a| b.map(|b| operation(a, b))))
}

fn of_call(function: Function, arguments: &[Interval]) -> Interval {
    let [a, b, c, d, e] = std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(ANY));
    let reduced = |operation: fn(f64, f64) -> f64| {
        arguments[1..].iter().fold(a, |so_far, &next| at_corners(so_far, next, operation))
    };
    match function {
        Function::Add => reduced(|a, b| a + b),
        Function::Subtract => reduced(|a, b| a - b),
        Function::Multiply => reduced(|a, b| a * b),
        Function::Divide if b[0] > 0.0 || b[1] < 0.0 => reduced(|a, b| a / b),
        Function::Min => reduced(f64::min),
        Function::Max => reduced(f64::max),
        Function::Clamp => at_corners(at_corners(a, b, f64::max), c, f64::min),
        Function::Negate => [-a[1], -a[0]],
        Function::Abs => [a[0].max(-a[1]).max(0.0), a[1].max(-a[0])],
        Function::Floor => a.map(f64::floor),
        Function::Sqrt => a.map(|end| end.max(0.0).sqrt()),
        Function::Exp => a.map(libm::exp),
        Function::Length => [0.0, LARGEST],
        Function::Sin | Function::Cos => [-1.0, 1.0],
        Function::Fract
        | Function::Step
        | Function::Smoothstep
        | Function::RampWeight
        | Function::Random => UNIT,
        Function::Pow | Function::PowOfConstant if is_in_unit(a) && b[0] >= 0.0 => UNIT,
        Function::Mod => hull([0.0, b[0], b[1]]),
        Function::Mix if is_in_unit(c) => hull([a, b].into_iter().flatten()),
        Function::Curve => hull(arguments.iter().skip(2).step_by(2).flatten().copied()),
        Function::Remap => {
            let [way, from, to] =
                [[a, b], [c, b], [e, d]].map(|ends| of_call(Function::Subtract, &ends));
            let along = of_call(Function::Divide, &[way, from]);
            of_call(Function::Add, &[d, of_call(Function::Multiply, &[along, to])])
        }
        Function::Divide
        | Function::Pow
        | Function::PowOfConstant
        | Function::Mix
        | Function::Log
        | Function::Atan2
        | Function::Smin
        | Function::Smax
        | Function::Terrace => ANY,
    }
}
