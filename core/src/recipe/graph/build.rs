//! Builds the graph from a recipe's formulas, layers and noises, and folds constants.

use std::collections::HashMap;

use super::colors::Value;
use super::facts::{Facts, is_whole};
use super::layers::{Expression, Finish, Layer, Layers, Source};
use super::patterns::Displacement;
use super::{Graph, Node, NodeId, Stretch};
use crate::error::{Error, Result, message, require, setting_to};
use crate::recipe::formula::definition::clamped;
use crate::recipe::formula::dual::Dual;
use crate::recipe::formula::function::Function;
use crate::recipe::parse::formula::Meaning;
use crate::recipe::parse::places::Table;
use crate::recipe::{Field, Normalize, Shape, Window, limits};

/// A mistake in a call: the index of the argument at fault, or `None` for the whole call, and the message.
pub(super) type CallMistake = (Option<usize>, String);

pub(crate) struct GraphBuilder<'a> {
    pub(super) graph: Graph,
    /// What is known of each node, indexed by node.
    pub(super) facts: Vec<Facts>,
    pub(super) window: &'a Window,
    pub(super) layers: &'a Layers<'a>,
    pub(super) top: &'a Source,
    /// The setting `raster`, if it was given.
    pub(super) raster_side: Option<u32>,
    /// The field number that new noises get. It differs between the potentials of a curl.
    potential: u32,
    /// The value of each layer that has been added for the current potential, indexed by layer.
    layer_nodes: Vec<Option<Value>>,
    /// The node of the top level's own noise, once it has been added for the current potential.
    top_noise: Option<NodeId>,
    /// The displacement that `cell` warps by, for each cellular noise that it has been called with.
    pub(super) ways_to_feature_points: HashMap<NodeId, Displacement>,
    /// The nodes of the rasters of each `rivers` layer, keyed by the layer's value.
    pub(super) parts_of_rivers: HashMap<NodeId, [NodeId; 3]>,
    /// The number of nodes before those of the setting `ramp`, once it has been applied.
    pub(super) before_ramp: Option<usize>,
}

impl<'a> GraphBuilder<'a> {
    pub(crate) fn new(
        window: &'a Window,
        layers: &'a Layers<'a>,
        top: &'a Source,
        raster_side: Option<u32>,
    ) -> Self {
        Self {
            graph: Graph {
                nodes: Vec::new(),
                is_whole: Vec::new(),
                parameters: layers.names.parameters.slots(),
                fields: Vec::new(),
                layer_names: Vec::new(),
                stretches: Vec::new(),
                rasters: Vec::new(),
                outputs: Vec::new(),
                reference_scale: top.field.axes,
                sphere: window.sphere(),
                has_formulas: false,
                reads_own_noise: false,
                is_plain: false,
            },
            facts: Vec::new(),
            window,
            layers,
            top,
            raster_side,
            potential: 0,
            layer_nodes: vec![None; layers.layers.len()],
            top_noise: None,
            ways_to_feature_points: HashMap::new(),
            parts_of_rivers: HashMap::new(),
            before_ramp: None,
        }
    }

    /// Adds the value of a channel as an output.
    pub(crate) fn output_channel(&mut self, source: &Source, table: &Table) -> Result<()> {
        let reason =
            "a channel holds a number, and this gives a colour; pick a part, as in red(...)";
        let value = self.source(source, table)?.number();
        self.graph
            .outputs
            .push(value.ok_or_else(|| table.blame(Error::invalid("formula", reason)))?);
        Ok(())
    }

    /// Adds the top level's value as outputs: one for a number, and three or four for a colour.
    pub(crate) fn output_top(&mut self) -> Result<()> {
        self.graph.outputs = self.source(self.top, &Table::Top)?.parts();
        Ok(())
    }

    /// Adds the top level's value as the height that a map reads, and returns its node. Its noises get the
    /// field number `potential`, so that each potential of a curl is a different picture.
    pub(super) fn potential(&mut self, potential: u32) -> Result<NodeId> {
        (self.potential, self.top_noise) = (potential, None);
        self.layer_nodes.fill(None);
        let reason = "the formula gives a colour, and this map needs a height; pick a part, as in green(...)";
        self.source(self.top, &Table::Top)?.number().ok_or_else(|| Error::invalid("map", reason))
    }

    /// The number of outputs so far.
    pub(crate) fn outputs(&self) -> usize {
        self.graph.outputs.len()
    }

    pub(crate) fn finish(self) -> Result<Graph> {
        let mut graph = self.graph;
        let uncolored = &graph.nodes[..self.before_ramp.unwrap_or(graph.nodes.len())];
        graph.is_plain = graph.sphere.is_none()
            && uncolored
                .iter()
                .all(|node| matches!(node, Node::Noise(_) | Node::Derivative { .. }));
        if graph.has_formulas {
            for field in &mut graph.fields {
                for (axis, reference_scale) in field.axes.iter_mut().zip(&graph.reference_scale) {
                    axis.reference_cells = axis.scale / reference_scale.scale;
                }
            }
        }
        graph.check_size().map(|()| graph)
    }

    fn source(&mut self, source: &Source, table: &Table) -> Result<Value> {
        let Some(expression) = &source.expression else {
            return Ok(self.own_noise(&source.field).into());
        };
        self.graph.has_formulas = true;
        let layers = self.layers;
        for layer in layers.in_order(expression.layers().map(|(layer, _)| layer))? {
            if self.layer_nodes[layer].is_none() {
                self.layer_nodes[layer] =
                    Some(self.layer(layer).map_err(|error| layers.blame(layer, error))?);
            }
        }
        let value = self.expression(expression, &source.field);
        value
            .and_then(|value| self.finished(value, expression.finish))
            .map_err(|error| table.blame(error))
    }

    /// Adds a layer, and returns its value. The layers that it reads must have been added already.
    fn layer(&mut self, layer: usize) -> Result<Value> {
        let (layers, own) = (self.layers, &self.top.field);
        let (value, finish) = match &layers.layers[layer] {
            Layer::Noise(field) => {
                return Ok(self.noise(field, Some(layers.names.layers[layer])).into());
            }
            Layer::Formula(expression) => (self.expression(expression, own)?, expression.finish),
            Layer::Rivers(rivers) => return self.rivers(rivers, layers.names.layers[layer]),
            Layer::Image(image, finish) => (self.image(image)?, *finish),
            Layer::Erosion(expression, erosion) => {
                let ground = self.expression(expression, own)?.number();
                let reason =
                    "only heights can erode, and this is a colour; name a layer of heights";
                let ground = ground.ok_or_else(|| Error::invalid("erode", reason))?;
                let carved = self.eroded(ground, erosion, layers.names.layers[layer]);
                self.check_nesting(carved)
                    .map_err(|(_, reason)| Error::invalid("erode", reason))?;
                (carved.into(), expression.finish)
            }
        };
        self.finished(value, finish)
    }

    fn own_noise(&mut self, field: &Field) -> NodeId {
        self.graph.reads_own_noise = true;
        if !self.graph.has_formulas || *field != self.top.field {
            return self.noise(field, None);
        }
        let node = self.top_noise.unwrap_or_else(|| self.noise(field, None));
        *self.top_noise.insert(node)
    }

    fn noise(&mut self, field: &Field, layer: Option<&str>) -> NodeId {
        // The engines' kernels know only linear levels, so the curve of `equalize` is made of nodes.
        if field.normalize == Normalize::Equalize {
            let sum = self.noise(&field.unshaped(), layer);
            return self.post_process(sum, Some(Normalize::Equalize), field.shape, field.invert);
        }
        let field = self.field(Field { number: self.potential, ..field.clone() }, layer);
        self.add(Node::Noise(field))
    }

    /// Adds a field, and returns its index in `Graph::fields`.
    pub(super) fn field(&mut self, field: Field, layer: Option<&str>) -> usize {
        self.graph.layer_names.push(layer.map(str::to_owned));
        self.graph.fields.push(field);
        self.graph.fields.len() - 1
    }

    /// Adds a formula's nodes by running its postfix terms on a stack. `own` is the field that `noise` stands
    /// for.
    pub(super) fn expression(&mut self, expression: &Expression, own: &Field) -> Result<Value> {
        let mut own_node: Option<NodeId> = None;
        // The results so far, and the term that gave each.
        let (mut nodes, mut terms) = (Vec::<Value>::new(), Vec::new());
        for term in &expression.terms {
            let node = match term.meaning {
                Meaning::Number(number) => self.number(number).into(),
                Meaning::Color(color) => self.color(color),
                Meaning::Parameter(index) => {
                    let slots = self.layers.names.parameters.slots_at(index);
                    Value::of_parts(&Vec::from_iter(
                        slots.map(|slot| self.add(Node::Parameter(slot))),
                    ))
                }
                Meaning::Coordinate(axis) if axis < self.window.axes_of_space() => {
                    self.add(Node::Coordinate(axis)).into()
                }
                Meaning::Time if self.window.time.is_some() => {
                    self.add(Node::Coordinate(self.window.time_axis())).into()
                }
                Meaning::Coordinate(_) | Meaning::Time => self.number(0.0).into(),
                Meaning::OwnNoise => (*own_node.get_or_insert_with(|| self.own_noise(own))).into(),
                // Layers are added before the formulas that read them.
                Meaning::Layer(layer) => {
                    self.layer_nodes[layer].unwrap_or_else(|| self.number(0.0).into())
                }
                Meaning::Call(callee, count) => {
                    let first = nodes.len() - count;
                    let (arguments, sources) = (nodes.split_off(first), terms.split_off(first));
                    self.typed_call(callee, &arguments).map_err(|(argument, reason)| {
                        let term = argument.map_or(term, |argument| sources[argument]);
                        expression.formula.mistake(&term.span, reason)
                    })?
                }
            };
            nodes.push(node);
            terms.push(term);
        }
        nodes.pop().ok_or_else(|| Error::invalid("formula", "it is empty"))
    }

    /// Post-processes a formula's result or an image. A colour stays as it is, and refuses the settings that would change it.
    pub(super) fn finished(
        &mut self,
        value: Value,
        Finish { stretch, shape, invert }: Finish,
    ) -> Result<Value> {
        if let Value::Number(number) = value {
            return Ok(self.post_process(number, stretch, shape, invert).into());
        }
        for (key, is_off, off) in [
            ("normalize", stretch.is_none(), "amplitude"),
            ("shape", shape == Shape::None, "none"),
            ("invert", !invert, "false"),
        ] {
            let reason = message!(
                "it acts on a number, and this gives a colour; use {}, and give it to a layer of numbers",
                setting_to(key, off)
            );
            require(is_off, key, reason)?;
        }
        Ok(value)
    }

    /// Applies `normalize`, `shape` and `invert` to a formula's result, as a field does to its sum of
    /// octaves.
    fn post_process(
        &mut self,
        mut value: NodeId,
        stretch: Option<Normalize>,
        shape: Shape,
        invert: bool,
    ) -> NodeId {
        if let Some(normalize) = stretch {
            self.graph.stretches.push(Stretch { source: value, normalize });
            value = self.add(Node::Stretch(self.graph.stretches.len() - 1));
        }
        let value = match shape {
            Shape::None => value,
            Shape::Abs => self.call(Function::Abs, &[value]),
            Shape::Ridge => {
                let (one, magnitude) = (self.number(1.0), self.call(Function::Abs, &[value]));
                self.call(Function::Subtract, &[one, magnitude])
            }
            Shape::Terrace(steps) => {
                let last = f64::from(steps - 1);
                let along =
                    self.with_numbers(Function::Remap, value, &[-1.0, 1.0, 0.0, last + 1.0]);
                let step = self.call(Function::Floor, &[along]);
                let step = self.with_numbers(Function::Clamp, step, &[0.0, last]);
                self.with_numbers(Function::Remap, step, &[0.0, last, -1.0, 1.0])
            }
            Shape::Threshold(threshold) => {
                let edge = self.number(threshold);
                let reached = self.call(Function::Step, &[edge, value]);
                self.with_numbers(Function::Remap, reached, &[0.0, 1.0, -1.0, 1.0])
            }
        };
        if invert { self.call(Function::Negate, &[value]) } else { value }
    }

    pub(super) fn check_nesting(&self, node: NodeId) -> Result<NodeId, CallMistake> {
        if self.facts[node.0].warp_depth > limits::NESTING {
            let limit = limits::NESTING;
            return Err((
                None,
                format!("warps are nested deeper than the limit of {limit} here; use fewer"),
            ));
        }
        Ok(node)
    }

    pub(super) fn warp(&mut self, source: NodeId, by: Displacement, steps: [i32; 3]) -> NodeId {
        if self.facts[source.0].varies_in_space {
            self.add(Node::Warp { source, by, steps })
        } else {
            source
        }
    }

    pub(super) fn times(&mut self, node: NodeId, factor: f64) -> NodeId {
        self.with_numbers(Function::Multiply, node, &[factor])
    }

    /// Calls `function` with the node `first`, followed by constant arguments.
    pub(super) fn with_numbers(
        &mut self,
        function: Function,
        first: NodeId,
        numbers: &[f64],
    ) -> NodeId {
        let rest = numbers.iter().map(|&number| self.number(number));
        let arguments: Vec<NodeId> = std::iter::once(first).chain(rest).collect();
        self.call(function, &arguments)
    }

    /// Adds a call of `function`, or just its result if every argument is a constant.
    pub(super) fn call(&mut self, mut function: Function, arguments: &[NodeId]) -> NodeId {
        if function == Function::Pow && self.graph.number(arguments[1]).is_some() {
            function = Function::PowOfConstant;
        }
        let constants =
            arguments.iter().map(|&argument| self.graph.number(argument).map(Dual::<0>::flat));
        match constants.collect::<Option<Vec<Dual<0>>>>() {
            Some(constants) => self.number(function.apply(&constants).value),
            None => self.add(Node::Call(function, arguments.to_vec())),
        }
    }

    pub(super) fn number(&mut self, number: f64) -> NodeId {
        self.add(Node::Number(clamped(number)))
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        let id = NodeId(self.graph.nodes.len());
        self.graph.is_whole.push(is_whole(&self.graph, &node));
        self.graph.nodes.push(node);
        self.facts.push(Facts::of(&self.graph, id, &self.facts, self.window));
        id
    }
}
