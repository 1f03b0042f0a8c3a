//! Facts about each node of a graph, which decide how its derivatives are taken.

use super::{Graph, Node, NodeId};
use crate::recipe::{Function, Interpolation, Window};

/// What is known about a node. A fact is true of a node if it is true of the node itself or of any node that
/// it reads.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) varies_in_space: bool,
    /// Whether the value has jumps, which analytic derivatives do not show.
    pub(super) has_steps: bool,
    /// Whether the value depends on an analytic derivative or on stripes, and so has no analytic derivative.
    pub(super) has_derivatives: bool,
    /// The deepest nesting of warps in the node.
    pub(super) warp_depth: usize,
    /// The longest chain of filters in the node.
    pub(super) filter_depth: usize,
}

impl Facts {
    /// The facts of node `id`. `earlier` holds the facts of all nodes before it.
    pub(super) fn of(graph: &Graph, id: NodeId, earlier: &[Self], window: &Window) -> Self {
        let read =
            graph.inputs(id).iter().map(|input| earlier[input.0]).fold(Self::default(), Self::or);
        match *graph.node(id) {
            Node::Number(_) | Node::Parameter(_) | Node::Differential(_) | Node::Stretch(_) => read,
            Node::Coordinate(axis) => {
                Self { varies_in_space: axis < window.axes_of_space(), ..read }
            }
            Node::Noise(field) => {
                Self { varies_in_space: true, has_steps: graph.fields[field].is_stepped(), ..read }
            }
            Node::Raster(raster) => Self {
                varies_in_space: true,
                has_steps: graph.rasters[raster].interpolation == Interpolation::Nearest,
                filter_depth: (graph.read_elsewhere(id).iter())
                    .map(|argument| earlier[argument.0].filter_depth + 1)
                    .fold(0, usize::max),
                ..read
            },
            Node::Call(function, ref arguments) => Self {
                has_steps: read.has_steps
                    || read.varies_in_space && jumps(graph, function, arguments),
                ..read
            },
            Node::Stripes { .. } => Self { varies_in_space: true, has_derivatives: true, ..read },
            Node::Derivative { .. } => Self { has_derivatives: true, ..read },
            Node::Warp { source, .. } => {
                read.or(Self { warp_depth: earlier[source.0].warp_depth + 1, ..earlier[source.0] })
            }
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            varies_in_space: self.varies_in_space || other.varies_in_space,
            has_steps: self.has_steps || other.has_steps,
            has_derivatives: self.has_derivatives || other.has_derivatives,
            warp_depth: self.warp_depth.max(other.warp_depth),
            filter_depth: self.filter_depth.max(other.filter_depth),
        }
    }
}

/// Whether the value of a node is a whole number by construction. The graph must know that of all earlier nodes.
pub(super) fn is_whole(graph: &Graph, node: &Node) -> bool {
    use Function::{Abs, Add, Clamp, Floor, Max, Min, Mod, Multiply, Negate, Step, Subtract};
    match node {
        Node::Number(number) => number.fract() == 0.0,
        Node::Call(Floor | Step, _) => true,
        Node::Call(
            Abs | Add | Clamp | Max | Min | Mod | Multiply | Negate | Subtract,
            arguments,
        ) => arguments.iter().all(|argument| graph.is_whole[argument.0]),
        Node::Warp { source, .. } => graph.is_whole[source.0],
        _ => false,
    }
}

/// Whether a call of `function` with these arguments is discontinuous.
fn jumps(graph: &Graph, function: Function, arguments: &[NodeId]) -> bool {
    let number = |index: usize| arguments.get(index).and_then(|&id| graph.number(id));
    matches!(
        function,
        Function::Floor | Function::Fract | Function::Mod | Function::Step | Function::Random
    ) || function == Function::Terrace && number(2).is_some_and(|sharpness| sharpness >= 1.0)
        || matches!(function, Function::Smoothstep | Function::RampWeight)
            && number(0).is_some()
            && number(0) == number(1)
}
