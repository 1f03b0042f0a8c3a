//! Checks the arguments of a formula's calls, and hands each call to the code that builds its nodes.

use super::build::CallMistake;
use super::colors::Value;
use super::{GraphBuilder, NodeId};
use crate::recipe::formula::function::{Callee, Function};
use crate::recipe::{RiversPart, limits};

/// The nodes of the arguments from index `first` on, which must all be numbers.
fn numbers(arguments: &[Value], first: usize) -> Result<Vec<NodeId>, CallMistake> {
    (first..arguments.len()).map(|index| number(arguments, index)).collect()
}

fn number(arguments: &[Value], index: usize) -> Result<NodeId, CallMistake> {
    let reason =
        "this is a colour, and a number is needed here; pick a part with red, green, blue or alpha";
    arguments[index].number().ok_or_else(|| (Some(index), reason.into()))
}

/// Checks that the arguments after the first come in pairs, and that those are not too many. The words name the
/// function, one pair, and the second of a pair.
fn check_pairs(count: usize, [function, pair, second]: [&str; 3]) -> Result<(), CallMistake> {
    if count.is_multiple_of(2) {
        return Err((
            Some(count - 1),
            format!("this {pair} of the {function} has no {second}; add one"),
        ));
    }
    if count / 2 > limits::CURVE_POINTS {
        return Err((
            None,
            format!("a {function} has at most {} {pair}s; use fewer", limits::CURVE_POINTS),
        ));
    }
    Ok(())
}

impl GraphBuilder<'_> {
    /// Adds a call, after checking which of its arguments may be colours.
    pub(super) fn typed_call(
        &mut self,
        callee: Callee,
        arguments: &[Value],
    ) -> Result<Value, CallMistake> {
        use Function::{Add, Clamp, Divide, Max, Min, Mix, Multiply, Negate, Pow, Subtract};

        let first = arguments[0];
        let value: Value = match callee {
            Callee::Function(
                function @ (Add | Subtract | Multiply | Divide | Negate | Pow | Mix | Clamp | Min
                | Max),
            ) => self.on_each_part(function, arguments),
            Callee::Function(function) => {
                let arguments = numbers(arguments, 0)?;
                if function == Function::Curve {
                    self.check_curve(&arguments)?;
                }
                self.call(function, &arguments).into()
            }
            Callee::Warp | Callee::At | Callee::Rotate | Callee::Cell => {
                let by = self.displacement(callee, &numbers(arguments, 1)?)?;
                Value::of_parts(&Vec::from_iter(
                    first.parts().into_iter().map(|part| self.warp(part, by, [0; 3])),
                ))
            }
            Callee::Derivative(axis) => {
                let source = number(arguments, 0)?;
                if axis < self.window.axes_of_space() {
                    let per_cell = self.derivative(source, axis, None);
                    self.times(per_cell, self.graph.reference_scale[axis].extent).into()
                } else {
                    self.number(0.0).into()
                }
            }
            Callee::Slope => self.slope(number(arguments, 0)?).into(),
            Callee::Shade => {
                let shade = self.shade(number(arguments, 0)?, number(arguments, 1)?);
                shade.map_err(|reason| (None, reason.into()))?.into()
            }
            Callee::Blur => self.blur(first, number(arguments, 1)?)?,
            Callee::Distance => self.distance(number(arguments, 0)?)?.into(),
            Callee::Occlusion => self.occlusion(&numbers(arguments, 0)?)?.into(),
            Callee::Flow => self.part_of_rivers(first, RiversPart::Flow)?.into(),
            Callee::Lake => self.part_of_rivers(first, RiversPart::Lake)?.into(),
            Callee::Random => self.random(&numbers(arguments, 0)?).into(),
            Callee::Rgba if arguments.len() == 2 => Value::Color {
                rgb: [0, 1, 2].map(|index| first.part(index)),
                alpha: Some(number(arguments, 1)?),
            },
            Callee::Rgb | Callee::Rgba => Value::of_parts(&numbers(arguments, 0)?),
            Callee::Part(index) => match first {
                Value::Number(_) => {
                    return Err((
                        Some(0),
                        "this is a number, and has no parts; use it as it is".into(),
                    ));
                }
                Value::Color { alpha, .. } if index == 3 => self.or_opaque(alpha).into(),
                Value::Color { rgb, .. } => rgb[index].into(),
            },
            Callee::Ramp => self.checked_ramp(arguments)?,
        };
        value.parts().into_iter().try_for_each(|part| self.check_nesting(part).map(drop))?;
        Ok(value)
    }

    fn check_curve(&self, arguments: &[NodeId]) -> Result<(), CallMistake> {
        check_pairs(arguments.len(), ["curve", "point", "y"])?;
        let mut last_x = f64::NEG_INFINITY;
        for (index, &argument) in arguments.iter().enumerate().skip(1) {
            let reason = "the points of a curve must be constants; write a number";
            let number = self.graph.number(argument).ok_or((Some(index), reason.into()))?;
            if index % 2 == 1 && std::mem::replace(&mut last_x, number) >= number {
                let reason =
                    "each point of a curve needs a larger x than the one before; sort them";
                return Err((Some(index), reason.into()));
            }
        }
        Ok(())
    }

    fn checked_ramp(&mut self, arguments: &[Value]) -> Result<Value, CallMistake> {
        check_pairs(arguments.len(), ["ramp", "stop", "colour"])?;
        let (mut stops, mut last): (Vec<(NodeId, Value)>, f64) = (Vec::new(), f64::NEG_INFINITY);
        for index in (1..arguments.len()).step_by(2) {
            let place = number(arguments, index)?;
            let known = self.graph.number(place);
            if known.is_some_and(|known| known < std::mem::replace(&mut last, known)) {
                return Err((Some(index), "this stop lies below the one before; sort them".into()));
            }
            stops.push((place, arguments[index + 1]));
        }
        Ok(self.ramp(number(arguments, 0)?, &stops))
    }
}
