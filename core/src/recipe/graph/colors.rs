//! Colours in formulas. A colour becomes three or four nodes of numbers here, so no engine knows of colours.

use super::build::CallMistake;
use super::{GraphBuilder, NodeId};
use crate::recipe::formula::function::{Callee, Function};
use crate::recipe::{Color, limits};

/// What a formula or a part of one gives.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Number(NodeId),
    Color { rgb: [NodeId; 3], alpha: Option<NodeId> },
}

impl From<NodeId> for Value {
    fn from(node: NodeId) -> Self {
        Self::Number(node)
    }
}

impl Value {
    /// A number from one node, or a colour from three or four.
    pub(super) fn of_parts(parts: &[NodeId]) -> Self {
        match *parts {
            [red, green, blue, ref rest @ ..] => {
                Self::Color { rgb: [red, green, blue], alpha: rest.first().copied() }
            }
            _ => Self::Number(parts[0]),
        }
    }

    pub(super) fn parts(self) -> Vec<NodeId> {
        match self {
            Self::Number(node) => vec![node],
            Self::Color { rgb, alpha } => rgb.into_iter().chain(alpha).collect(),
        }
    }

    pub(super) fn number(self) -> Option<NodeId> {
        if let Self::Number(node) = self { Some(node) } else { None }
    }

    /// Red, green or blue. A number stands for a grey.
    fn part(self, index: usize) -> NodeId {
        match self {
            Self::Number(node) => node,
            Self::Color { rgb, .. } => rgb[index],
        }
    }
}

/// The nodes of the arguments from index `first` on, which must all be numbers.
fn numbers(arguments: &[Value], first: usize) -> Result<Vec<NodeId>, CallMistake> {
    (first..arguments.len()).map(|index| number(arguments, index)).collect()
}

fn number(arguments: &[Value], index: usize) -> Result<NodeId, CallMistake> {
    let reason =
        "this is a colour, and a number is needed here; pick a part with red, green, blue or alpha";
    arguments[index].number().ok_or_else(|| (Some(index), reason.into()))
}

impl GraphBuilder<'_> {
    pub(super) fn color(&mut self, color: Color) -> Value {
        Value::of_parts(&Vec::from_iter(color.parts().map(|part| self.number(part))))
    }

    /// Adds a call, after checking which of its arguments may be colours.
    pub(super) fn typed_call(
        &mut self,
        callee: Callee,
        arguments: &[Value],
    ) -> Result<Value, CallMistake> {
        use Function::{Add, Clamp, Divide, Max, Min, Mix, Multiply, Negate, Pow, Subtract};
        let first = arguments[0];
        match (callee, first) {
            (
                Callee::Function(
                    function @ (Add | Subtract | Multiply | Divide | Negate | Pow | Mix | Clamp
                    | Min | Max),
                ),
                _,
            ) => Ok(self.on_each_part(function, arguments)),
            (Callee::Warp | Callee::At | Callee::Rotate, _) => {
                let by = self.displacement(callee, &numbers(arguments, 1)?)?;
                let warped = first.parts().into_iter().map(|part| {
                    let node = self.warp(part, by, [0; 3]);
                    self.check_nesting(node)
                });
                Ok(Value::of_parts(&warped.collect::<Result<Vec<NodeId>, _>>()?))
            }
            (Callee::Part(_), Value::Number(_)) => {
                Err((Some(0), "this is a number, and has no parts; use it as it is".into()))
            }
            (Callee::Part(3), Value::Color { alpha, .. }) => Ok(self.or_opaque(alpha).into()),
            (Callee::Part(index), _) => Ok(first.part(index).into()),
            (Callee::Rgba, _) if arguments.len() == 2 => Ok(Value::Color {
                rgb: [0, 1, 2].map(|index| first.part(index)),
                alpha: Some(number(arguments, 1)?),
            }),
            (Callee::Ramp, _) => self.checked_ramp(arguments),
            _ => self.call_on_numbers(callee, &numbers(arguments, 0)?),
        }
    }

    fn or_opaque(&mut self, alpha: Option<NodeId>) -> NodeId {
        alpha.unwrap_or_else(|| self.number(1.0))
    }

    /// Calls a function on numbers, or on each part of colours.
    fn on_each_part(&mut self, function: Function, arguments: &[Value]) -> Value {
        if let Some(nodes) =
            arguments.iter().map(|value| value.number()).collect::<Option<Vec<NodeId>>>()
        {
            return self.call(function, &nodes).into();
        }
        let rgb = [0, 1, 2].map(|index| {
            self.call(function, &Vec::from_iter(arguments.iter().map(|value| value.part(index))))
        });
        let has_alpha =
            arguments.iter().any(|value| matches!(value, Value::Color { alpha: Some(_), .. }));
        Value::Color { rgb, alpha: has_alpha.then(|| self.combined_alpha(function, arguments)) }
    }

    /// The alpha of a function of colours and numbers. The numbers leave it alone, except for the weight
    /// between two colours.
    fn combined_alpha(&mut self, function: Function, arguments: &[Value]) -> NodeId {
        let alpha_of = |value: &Value| match *value {
            Value::Number(_) => None,
            Value::Color { alpha, .. } => Some(self.or_opaque(alpha)),
        };
        let alphas: Vec<Option<NodeId>> = arguments.iter().map(alpha_of).collect();
        let of_colors: Vec<NodeId> = alphas.iter().flatten().copied().collect();
        match (function, &alphas[..]) {
            _ if of_colors.len() == 1 => of_colors[0],
            (Function::Mix, &[Some(from), Some(to), None]) => {
                self.call(function, &[from, to, arguments[2].part(0)])
            }
            (Function::Clamp, [_, _, None]) => self.call(Function::Max, &of_colors),
            (Function::Clamp, [_, None, _]) => self.call(Function::Min, &of_colors),
            (Function::Mix | Function::Clamp, _) if of_colors.len() == 2 => of_colors[0],
            _ => self.call(function, &of_colors),
        }
    }

    fn checked_ramp(&mut self, arguments: &[Value]) -> Result<Value, CallMistake> {
        if arguments.len().is_multiple_of(2) {
            return Err((
                Some(arguments.len() - 1),
                "this stop of the ramp has no colour; add one".into(),
            ));
        }
        if arguments.len() / 2 > limits::CURVE_POINTS {
            return Err((
                None,
                format!("a ramp has at most {} stops; use fewer", limits::CURVE_POINTS),
            ));
        }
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

    /// Blends linearly between the `stops`, each of which is a place and the colour or number there.
    pub(super) fn ramp(&mut self, input: NodeId, stops: &[(NodeId, Value)]) -> Value {
        // Among colours, a number is an opaque grey.
        let has_colors = stops.iter().any(|(_, value)| value.number().is_none());
        let widened = |value: Value| match value {
            Value::Number(grey) if has_colors => Value::of_parts(&[grey; 3]),
            other => other,
        };
        stops.windows(2).fold(widened(stops[0].1), |so_far, pair| {
            let weight = self.call(Function::RampWeight, &[pair[0].0, pair[1].0, input]);
            self.on_each_part(Function::Mix, &[so_far, widened(pair[1].1), weight.into()])
        })
    }
}
