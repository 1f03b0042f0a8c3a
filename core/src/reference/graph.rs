//! Evaluates a graph at one point. It works node by node and does not use the tape, so comparing an engine
//! with it also checks the tape.

use std::collections::HashMap;

use super::field::{Evaluator, PointProbe};
use super::raster::{Purpose, ScalarRaster};
use super::rounding::{Normalizer, Rounding};
use super::sphere::surface;
use crate::recipe::formula::definition::sign_of_power;
use crate::recipe::sphere::Surface;
use crate::recipe::{Dual, Edge, Function, Graph, Node, NodeId, Wave, limits};

/// The magnitude up to which an f32 holds every whole number.
const LARGEST_EXACT: f64 = (1 << 24) as f64;

/// How far the warps around a node have moved its point.
#[derive(Clone, Copy)]
struct NodeDisplacement<'a> {
    /// The displacement in whole texels.
    steps: [f64; 3],
    /// The constant part of the displacement, in a formula's coordinates. The engines add it exactly.
    constant: [f64; 3],
    /// The part of the displacement that varies from texel to texel, in a formula's coordinates.
    varying: [f64; 3],
    /// The sphere's surface at the texel itself, before any warp.
    surface: &'a Surface<f64>,
    /// The source of the stretch with this number, if it is known at this very point.
    source_of_stretch: &'a dyn Fn(usize) -> Option<Dual<3>>,
}

#[derive(Clone, Debug)]
pub(super) struct GraphEvaluator {
    pub(super) graph: Graph,
    pub(super) fields: Vec<Evaluator>,
    pub(super) stretches: Vec<Normalizer>,
    pub(super) rasters: Vec<ScalarRaster>,
    pub(super) purpose: Purpose,
    /// The schedule of the outputs: the nodes that they need, in order.
    outermost: Vec<NodeId>,
    /// The schedule for the source of each warp that the outputs reach, keyed by that source.
    inner: HashMap<NodeId, Vec<NodeId>>,
}

impl GraphEvaluator {
    pub(super) fn new(
        graph: Graph,
        fields: Vec<Evaluator>,
        stretches: Vec<Normalizer>,
        rasters: Vec<ScalarRaster>,
    ) -> Self {
        let outermost = graph.schedule(&graph.outputs);
        let (mut inner, mut open) = (HashMap::<NodeId, Vec<NodeId>>::new(), outermost.clone());
        while let Some(id) = open.pop() {
            if let Node::Warp { source, .. } = *graph.node(id)
                && !inner.contains_key(&source)
            {
                open.extend(&*inner.entry(source).or_insert(graph.schedule(&[source])));
            }
        }
        Self { graph, fields, stretches, rasters, purpose: Purpose::Values, outermost, inner }
    }

    /// This evaluator with `node` as its only output.
    pub(super) fn of_node(&self, node: NodeId) -> Self {
        self.of_nodes(vec![node])
    }

    pub(super) fn of_nodes(&self, outputs: Vec<NodeId>) -> Self {
        let Self { graph, fields, stretches, rasters, purpose, .. } = self.clone();
        Self { purpose, ..Self::new(Graph { outputs, ..graph }, fields, stretches, rasters) }
    }

    /// The value of each output.
    pub(super) fn outputs(&self, probe: &PointProbe, rounding: &mut Rounding) -> Vec<f64> {
        let duals = self.evaluate_unmoved(&self.outermost, probe, &|_| None, rounding);
        let output = |id: &NodeId| {
            let value = duals[self.outermost.partition_point(|earlier| earlier < id)].value;
            if let Node::Number(_) | Node::Parameter(_) | Node::Coordinate(_) = self.graph.node(*id)
            {
                value + rounding.error_of(value)
            } else {
                value
            }
        };
        self.graph.outputs.iter().map(output).collect()
    }

    /// Evaluates each node of a schedule at the probe itself. The schedule may leave out the source of a stretch, if
    /// `source_of_stretch` gives it.
    pub(super) fn evaluate_unmoved(
        &self,
        schedule: &[NodeId],
        probe: &PointProbe,
        source_of_stretch: &dyn Fn(usize) -> Option<Dual<3>>,
        rounding: &mut Rounding,
    ) -> Vec<Dual<3>> {
        let surface = &surface(&self.graph, probe, rounding);
        let place = NodeDisplacement {
            steps: [0.0; 3],
            constant: [0.0; 3],
            varying: surface.point,
            surface,
            source_of_stretch,
        };
        self.evaluate(schedule, probe, place, rounding)
    }

    /// Evaluates each node of a schedule. The derivatives are those at the displaced point, per cell of the
    /// reference scale.
    fn evaluate(
        &self,
        schedule: &[NodeId],
        probe: &PointProbe,
        place: NodeDisplacement<'_>,
        rounding: &mut Rounding,
    ) -> Vec<Dual<3>> {
        let reference_scale = &self.graph.reference_scale;
        let mut shift = probe.shift;
        for axis in 0..3 {
            shift[axis] +=
                place.steps[axis] + place.constant[axis] * f64::from(reference_scale[axis].span);
        }
        let mut duals: Vec<Dual<3>> = Vec::with_capacity(schedule.len());
        for &id in schedule {
            let known = |id: NodeId| duals[schedule.partition_point(|&earlier| earlier < id)];
            duals.push(match self.graph.node(id) {
                Node::Number(number) => Dual::flat(*number),
                &Node::Parameter(slot) => Dual::flat(self.graph.parameters[slot]),
                &Node::Differential(part) => Dual::flat(place.surface.read(part)),
                &Node::Coordinate(axis) => {
                    let start = reference_scale[axis].coordinate(
                        probe.units,
                        probe.point[axis],
                        shift[axis],
                    );
                    let moved = place
                        .varying
                        .get(axis)
                        .map_or(0.0, |moved| moved + rounding.error_of(*moved));
                    let along = |other: usize| {
                        if other == axis { reference_scale[axis].extent.recip() } else { 0.0 }
                    };
                    Dual { value: start + moved, derivative: std::array::from_fn(along) }.clamped()
                }
                &Node::Noise(field) => self.fields[field]
                    .at(&PointProbe { shift, moved: place.varying, ..*probe }, rounding),
                &Node::Raster(raster) => self.raster(
                    raster,
                    &PointProbe { shift, moved: place.varying, ..*probe },
                    rounding,
                ),
                &Node::Stripes { field, turn, wave } => {
                    let (shift, moved) = (
                        [shift[0], shift[1], 0.0, 0.0],
                        [place.varying[0], place.varying[1], known(turn).value],
                    );
                    let waves =
                        self.fields[field].at(&PointProbe { shift, moved, ..*probe }, rounding);
                    Dual::flat(match wave {
                        Wave::Cosine => waves.value,
                        Wave::Sine => {
                            waves.derivative[0] * self.graph.fields[field].axes[0].reference_cells
                        }
                    })
                }
                Node::Call(function, arguments) => {
                    let values = arguments.iter().map(|&argument| known(argument)).collect();
                    if *function == Function::Random || self.graph.is_whole[id.0] {
                        self.exact_call(*function, arguments, values, rounding)
                    } else {
                        call(*function, values, rounding)
                    }
                }
                &Node::Stretch(stretch) => {
                    let source = (place.source_of_stretch)(stretch)
                        .unwrap_or_else(|| known(self.graph.stretches[stretch].source));
                    let source = rounding.round(source, 0.0);
                    self.stretches[stretch].apply(source, rounding).clamped()
                }
                &Node::Derivative { source, axis } => Dual::flat(known(source).derivative[axis]),
                Node::Warp { source, by, steps } => {
                    let steps =
                        std::array::from_fn(|axis| place.steps[axis] + f64::from(steps[axis]));
                    let by = by.map(|input| input.map(|input| (input, known(input))));
                    self.warp(
                        *source,
                        by,
                        probe,
                        NodeDisplacement { steps, source_of_stretch: &|_| None, ..place },
                        rounding,
                    )
                }
            });
        }
        duals
    }

    /// A raster's value at a point, and its derivatives per cell of the reference scale.
    fn raster(&self, number: usize, probe: &PointProbe, rounding: &mut Rounding) -> Dual<3> {
        let (raster, windows) = (&self.graph.rasters[number], &self.graph.reference_scale);
        let position = [0, 1].map(|axis| {
            let (own, window) = (&raster.axes[axis], &windows[axis]);
            let (samples, span) = (f64::from(own.span), f64::from(window.span));
            let texels = window.texels(probe.units, probe.point[axis]);
            // Every edge but `clamp` repeats after two spans, and leaving those out keeps a far point's fraction.
            let texels = if own.edge == Edge::Clamp { texels } else { texels % (2.0 * span) };
            let moved = probe.moved[axis] * samples;
            let error = rounding.error_of(1.0 + moved.abs());
            (texels + probe.shift[axis]) * samples / span - own.phase + moved + error
        });
        let Dual { value, derivative } = self.rasters[number].at(raster, position, rounding);
        let [x, y] = [0, 1].map(|axis| {
            derivative[axis] * f64::from(raster.axes[axis].span) / windows[axis].extent
        });
        Dual { value, derivative: [x, y, 0.0] }.clamped()
    }

    /// Whether a node's value is a whole number that an f32 holds exactly, so that no engine has an error in it.
    fn is_exact(&self, id: NodeId, dual: Dual<3>) -> bool {
        self.graph.is_whole[id.0] && dual.value.abs() <= LARGEST_EXACT
    }

    /// Calls `random`, or a function whose result is a whole number. Only the arguments that are not exact get
    /// the errors of a trial. Otherwise each texel of a pattern such as `random(floor(8 * x))` would seem to lie
    /// on a jump.
    fn exact_call(
        &self,
        function: Function,
        ids: &[NodeId],
        mut arguments: Vec<Dual<3>>,
        rounding: &mut Rounding,
    ) -> Dual<3> {
        for (&id, argument) in ids.iter().zip(&mut arguments) {
            if !self.is_exact(id, *argument) {
                rounding.nudge(&mut argument.value);
                *argument = rounding.round(*argument, 0.0).clamped();
            }
        }
        let result = function.apply(&arguments);
        if result.value.abs() <= LARGEST_EXACT { result } else { rounding.round(result, 0.0) }
    }

    fn warp(
        &self,
        source: NodeId,
        by: [Option<(NodeId, Dual<3>)>; 3],
        probe: &PointProbe,
        mut place: NodeDisplacement<'_>,
        rounding: &mut Rounding,
    ) -> Dual<3> {
        let mut moves = [Dual::<3>::flat(0.0); 3];
        for (axis, (id, moved)) in
            by.into_iter().enumerate().filter_map(|(axis, by)| Some((axis, by?)))
        {
            moves[axis] = moved.clamp(-limits::DISPLACEMENT, limits::DISPLACEMENT);
            if self.graph.number(id).is_some() {
                place.constant[axis] += moves[axis].value;
            } else {
                moves[axis] = rounding.round(moves[axis], place.varying[axis].abs());
                place.varying[axis] += moves[axis].value;
            }
        }
        // A node comes after all that it reads, so the source is the last of its schedule.
        let inside = self
            .evaluate(&self.inner[&source], probe, place, rounding)
            .pop()
            .unwrap_or(Dual::flat(0.0));
        let inside =
            if self.is_exact(source, inside) { inside } else { rounding.round(inside, 0.0) };
        let through = |axis: usize| {
            moves[axis].then(0.0, inside.derivative[axis] * self.graph.reference_scale[axis].extent)
        };
        (0..3).map(through).fold(inside, |sum, term| sum + term).clamped()
    }
}

/// Calls a function with the errors of a trial. An engine's result is modelled as the exact result for
/// arguments that are off by a few roundings, which is then rounded itself.
fn call(function: Function, mut arguments: Vec<Dual<3>>, rounding: &mut Rounding) -> Dual<3> {
    if rounding.is_exact() {
        rounding.nudge(&mut arguments[0].value);
        return function.apply(&arguments);
    }
    let largest = |first: usize, step: usize, count: usize| {
        let chosen = arguments.iter().skip(first).step_by(step).take(count);
        chosen.map(|argument| argument.value.abs()).fold(0.0, f64::max)
    };
    // How many leading arguments are rounded, then the magnitude of the terms that the function adds to
    // those arguments, and of those that it adds to the result.
    let (rounded, around_arguments, around_result) = match function {
        Function::Curve => (1, largest(1, 2, usize::MAX), largest(2, 2, usize::MAX)),
        Function::Smoothstep | Function::RampWeight => (3, largest(0, 1, 2), 0.0),
        Function::PowOfConstant if sign_of_power(arguments[1].value) != 0.0 => (1, 0.0, 0.0),
        _ => (arguments.len(), 0.0, 0.0),
    };
    for argument in &mut arguments[..rounded] {
        *argument = rounding.round(*argument, around_arguments).clamped();
    }
    let result = function.apply_rounding(&arguments, &mut |step| rounding.round(step, 0.0));
    rounding.round(result, around_result)
}
