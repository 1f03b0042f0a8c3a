//! Builds the nodes that read rasters: those of image layers, and of `blur`, `distance` and `occlusion`.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use super::build::CallMistake;
use super::colors::Value;
use super::{GraphBuilder, Node, NodeId};
use crate::error::{Error, Result};
use crate::recipe::image::ImageLayer;
use crate::recipe::{
    Dual, Edge, Filter, Function, Interpolation, Raster, RasterAxis, RasterSource, RiversPart,
    Sampling, limits,
};

/// The longest span of a filter's raster, unless the setting `raster` is given. Stored recipes depend on it.
const USUAL_SPAN: u32 = 4096;
/// The largest `relief` of `occlusion`, as for the setting of that name.
const MOST_RELIEF: f64 = 1e6;

impl GraphBuilder<'_> {
    pub(super) fn image(&mut self, layer: &ImageLayer) -> Result<Value> {
        let axes = from_fn(|axis| {
            let edge = layer.edge.unwrap_or(self.usual_edge(axis));
            RasterAxis::new(self.window, axis, layer.size[axis], edge)
        });
        let mut parts: Vec<NodeId> = Vec::new();
        for part in &layer.parts {
            let source = RasterSource::Image(part.clone());
            let node = self.raster(Raster { source, axes, interpolation: layer.interpolation });
            let node = node.map_err(|(_, reason)| Error::invalid("image", reason))?;
            parts.push(if self.graph.sphere.is_some() { self.as_world_map(node) } else { node });
        }
        Ok(Value::of_parts(&parts))
    }

    fn usual_edge(&self, axis: usize) -> Edge {
        let repeats =
            if self.graph.sphere.is_some() { axis == 0 } else { self.window.tile.has(axis) };
        if repeats { Edge::Repeat } else { Edge::Clamp }
    }

    /// Wraps an image around the sphere, as the projection `equirect` would unwrap it.
    fn as_world_map(&mut self, image: NodeId) -> NodeId {
        let [x, y, z] = from_fn(|axis| self.add(Node::Coordinate(axis)));
        let from_axis = self.call(Function::Length, &[x, z]);
        let [right, down] = [([x, z], 1.0 / TAU, x), ([y, from_axis], -1.0 / PI, y)].map(
            |(sides, factor, here)| {
                let angle = self.call(Function::Atan2, &sides);
                let from_centre = self.times(angle, factor);
                let there = self.with_numbers(Function::Add, from_centre, &[0.5]);
                Some(self.call(Function::Subtract, &[there, here]))
            },
        );
        self.warp(image, [right, down, None], [0; 3])
    }

    /// A formula's `blur`, which blurs each part of a colour.
    pub(super) fn blur(&mut self, value: Value, sigma: NodeId) -> Result<Value, CallMistake> {
        let filter = Filter::Blur { sigma: self.length(sigma)? };
        let parts = value.parts().into_iter().map(|part| self.filtered(filter, part));
        Ok(Value::of_parts(&parts.collect::<Result<Vec<NodeId>, _>>()?))
    }

    pub(super) fn distance(&mut self, argument: NodeId) -> Result<NodeId, CallMistake> {
        self.filtered(Filter::Distance, argument)
    }

    /// A formula's `occlusion` of a height, a radius and a relief.
    pub(super) fn occlusion(&mut self, arguments: &[NodeId]) -> Result<NodeId, CallMistake> {
        let (radius, relief) = (self.length(arguments[1])?, self.own_value(arguments[2], 2)?);
        if relief.abs() > MOST_RELIEF {
            return Err((Some(2), "this relief is out of range; use one such as 0.1".into()));
        }
        self.filtered(Filter::Occlusion { radius, relief }, arguments[0])
    }

    /// The value of a filter's second argument, which is a length.
    fn length(&self, node: NodeId) -> Result<f64, CallMistake> {
        let (length, width) = (self.own_value(node, 1)?, self.window.span(0));
        let advice = match length {
            0.0..=1.0 => return Ok(length),
            ..0.0 => String::new(),
            _ => format!(
                "; for {length} texels, write {length} / {width}, which is {}",
                (length / f64::from(width)) as f32
            ),
        };
        Err((Some(1), format!("this length is in image widths, from 0 to 1{advice}")))
    }

    /// The value of a filter's argument number `index`, with the recipe's own value for each parameter.
    pub(super) fn own_value(&self, node: NodeId, index: usize) -> Result<f64, CallMistake> {
        let (schedule, mut values) = (self.graph.schedule(&[node]), Vec::<Dual<0>>::new());
        for &id in &schedule {
            let known = |id: &NodeId| values[schedule.partition_point(|earlier| earlier < id)];
            values.push(match self.graph.node(id) {
                &Node::Number(number) => Dual::flat(number),
                &Node::Parameter(slot) => Dual::flat(self.graph.parameters[slot]),
                Node::Call(function, arguments) => {
                    function.apply(&Vec::from_iter(arguments.iter().map(known)))
                }
                _ => {
                    let reason = "this must be the same everywhere; write a number or a parameter";
                    return Err((Some(index), reason.into()));
                }
            });
        }
        Ok(values.last().map_or(0.0, |dual| dual.value))
    }

    fn filtered(&mut self, filter: Filter, argument: NodeId) -> Result<NodeId, CallMistake> {
        if self.graph.sphere.is_some() {
            let reason = "a filter works on a flat image, and this is a sphere; bake its result flat, and read that as an image";
            return Err((None, reason.into()));
        }
        let (fields, coordinates) = self.graph.sources_of(&[argument]);
        let is_flat = fields.iter().all(|&field| self.graph.fields[field].dims_in_space() <= 2);
        if self.window.axes() > 2 && (!is_flat || coordinates[2..].contains(&true)) {
            let reason = "a filter works on one image, and this changes with z or t; give its noises dims = 2, and leave z and t out";
            return Err((Some(0), reason.into()));
        }
        if self.facts[argument.0].filter_depth >= limits::FILTER_CHAIN {
            let limit = limits::FILTER_CHAIN;
            return Err((
                None,
                format!("this chain is longer than the limit of {limit} filters; use fewer"),
            ));
        }
        let side = self.raster_side.or_else(|| self.side_for_flow(argument));
        let source = RasterSource::Filter(filter, argument);
        self.raster(Raster {
            source,
            axes: self.axes_with_side(side),
            interpolation: Interpolation::Cubic,
        })
    }

    /// The side of the finest `flow` that `argument` reads, if the usual grid is coarser and would break up its rivers.
    fn side_for_flow(&self, argument: NodeId) -> Option<u32> {
        let sides =
            self.graph.rasters_read_by(&[argument]).filter_map(|raster| match &raster.source {
                RasterSource::Rivers(rivers, RiversPart::Flow) => Some(rivers.landscape.resolution),
                _ => None,
            });
        let usual = self.axes_with_side(None);
        sides.max().filter(|&side| usual.iter().all(|axis| axis.samples < side))
    }

    /// The grid of a filter or of rivers. It has the window's aspect, as nearly as whole samples allow.
    pub(super) fn axes_with_side(&self, side: Option<u32>) -> [RasterAxis; 2] {
        let shared_edge = u32::from(self.window.sampling == Sampling::Vertex);
        let longest = self.window.span(0).max(self.window.span(1));
        let wanted = side.map_or(longest.min(USUAL_SPAN), |side| side - shared_edge);
        from_fn(|axis| {
            let span = f64::from(self.window.span(axis)) * f64::from(wanted) / f64::from(longest);
            let (span, edge) = ((span.round() as u32).max(1), self.usual_edge(axis));
            let along = RasterAxis::new(self.window, axis, span + shared_edge, edge);
            // The last vertex of a tile is the first of the next.
            if edge == Edge::Repeat { RasterAxis { samples: span, ..along } } else { along }
        })
    }

    /// Adds a node that reads `raster`, or finds the one that does already.
    pub(super) fn raster(&mut self, raster: Raster) -> Result<NodeId, CallMistake> {
        let is_same =
            |node: &Node| matches!(*node, Node::Raster(own) if self.graph.rasters[own] == raster);
        if let Some(known) = self.graph.nodes.iter().position(is_same) {
            return Ok(NodeId(known));
        }
        if self.graph.rasters.len() == limits::RASTERS {
            let limit = limits::RASTERS;
            let reason = format!(
                "this is more than the limit of {limit} rasters of filters, rivers and images; use fewer"
            );
            return Err((None, reason));
        }
        self.graph.rasters.push(raster);
        Ok(self.add(Node::Raster(self.graph.rasters.len() - 1)))
    }
}
