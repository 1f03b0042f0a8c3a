//! Colours in formulas. A colour becomes three or four nodes of numbers here, so no engine knows of colours.

use super::{GraphBuilder, NodeId};
use crate::recipe::formula::function::Function;
use crate::recipe::{Color, Ramp};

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
    pub(super) fn part(self, index: usize) -> NodeId {
        match self {
            Self::Number(node) => node,
            Self::Color { rgb, .. } => rgb[index],
        }
    }
}

impl GraphBuilder<'_> {
    pub(super) fn color(&mut self, color: Color) -> Value {
        Value::of_parts(&Vec::from_iter(color.parts().map(|part| self.number(part))))
    }

    pub(super) fn or_opaque(&mut self, alpha: Option<NodeId>) -> NodeId {
        alpha.unwrap_or_else(|| self.number(1.0))
    }

    /// Calls a function on numbers, or on each part of colours.
    pub(super) fn on_each_part(&mut self, function: Function, arguments: &[Value]) -> Value {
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

    /// Colours the first output with the setting `ramp`. A second output is the factor on that colour, from
    /// `--map shade`.
    pub(crate) fn color_outputs(&mut self, ramp: &Ramp) {
        self.before_ramp = Some(self.graph.nodes.len());
        let (height, light) = (self.graph.outputs[0], self.graph.outputs.get(1).copied());
        let stops = Vec::from_iter(
            ramp.colored_stops().map(|(place, color)| (self.number(place), self.color(color))),
        );
        let mut color = self.ramp(height, &stops);
        if let Some(light) = light {
            let (lit, white) =
                (self.on_each_part(Function::Multiply, &[color, light.into()]), self.number(1.0));
            color = self.on_each_part(Function::Min, &[lit, white.into()]);
        }
        self.graph.outputs = color.parts();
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
