//! A recipe's noises and formulas as one graph, whose outputs are what the mapping reads.
//!
//! A recipe without formulas is a graph too, of one noise for each channel.

mod build;
mod calls;
mod cells;
mod colors;
pub(crate) mod erosion;
mod facts;
pub(crate) mod layers;
mod patterns;
mod rasters;
mod rivers;
mod size;
mod slopes;
pub(crate) mod survey;

use std::collections::BTreeSet;

pub(super) use build::GraphBuilder;

use crate::recipe::formula::function::Function;
use crate::recipe::sphere::{Differential, Sphere};
use crate::recipe::{Axis, Field, Normalize, Raster, RasterSource, Rivers, RiversPart};

/// A node's index in [`Graph::nodes`]. A node comes after every node that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub(crate) usize);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Number(f64),
    /// The value in this slot of `Graph::parameters`. It is never folded, so that it can change at run time.
    Parameter(usize),
    /// The coordinate along this axis, from 0 to 1 across the window. On a sphere, x, y and z are those of
    /// the point in space, from -1 to 1.
    Coordinate(usize),
    /// Part of the sphere's local geometry. It is that of the texel itself, wherever warps have moved the
    /// point.
    Differential(Differential),
    /// The value of the field at this index in `Graph::fields`.
    Noise(usize),
    /// The value of the raster at this index in `Graph::rasters`. It is the same along z and in time.
    Raster(usize),
    /// One wave of a field of [stripes](Basis::Stripes). `turn` is the direction in which they run, in turns
    /// from x towards y. The node has no analytic derivatives.
    Stripes {
        field: usize,
        turn: NodeId,
        wave: Wave,
    },
    Call(Function, Vec<NodeId>),
    /// The result of the stretch at this index in `Graph::stretches`.
    Stretch(usize),
    /// The analytic derivative of `source` along `axis`, per cell of the [reference
    /// scale](Graph::reference_scale). It is never differentiated again.
    Derivative {
        source: NodeId,
        axis: usize,
    },
    /// The value of `source` at a displaced point, which is moved by `by` in a formula's coordinates and by
    /// `steps` in texels.
    Warp {
        source: NodeId,
        by: [Option<NodeId>; 3],
        steps: [i32; 3],
    },
}

/// Which wave of the stripes a node reads. The cosine is their height, and the sine is how steeply it falls
/// across them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wave {
    Cosine,
    Sine,
}

/// A value that is normalised with `contrast`, `minmax` or `equalize`, once its levels have been measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub(crate) source: NodeId,
    /// How the value is normalised.
    pub(crate) normalize: Normalize,
}

/// A recipe's noises and formulas as nodes, each of which comes after those that it reads.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// Whether each node's value is a whole number by construction. Arithmetic on those has no rounding error.
    pub(crate) is_whole: Vec<bool>,
    /// The values of the parameters, indexed by slot.
    pub(crate) parameters: Vec<f64>,
    /// The noises that the nodes read.
    pub fields: Vec<Field>,
    /// The name of the layer that each field belongs to, or `None` for the top level's or a channel's own
    /// noise. Indexed by field.
    pub(crate) layer_names: Vec<Option<String>>,
    /// The formulas whose levels are measured, and the noises that are equalized. Each comes after the
    /// stretches that its source reads.
    pub stretches: Vec<Stretch>,
    /// The images' channels, the filters' results and the parts of rivers. Each comes after the rasters that its argument reads.
    pub rasters: Vec<Raster>,
    /// The nodes that the mapping reads, such as a value for each channel, or the derivatives of each
    /// potential along each axis.
    pub(crate) outputs: Vec<NodeId>,
    /// The axes of the recipe's own noise, whose cells are the unit of derivatives and of points.
    pub reference_scale: [Axis; 4],
    /// The sphere, if the bake is on one. The whole graph is then evaluated as if it were warped from the
    /// sphere's centre to the texel's point on the surface.
    pub sphere: Option<Sphere>,
    /// Whether any output comes from a formula.
    pub has_formulas: bool,
    /// Whether the top level's or a channel's own noise reaches an output.
    pub reads_own_noise: bool,
    /// Whether the outputs are only fields on a grid or their analytic derivatives, before any ramp colours them.
    pub is_plain: bool,
}

impl Graph {
    /// The graph whose only output is this field.
    pub(crate) fn of_field(field: Field, sphere: Option<Sphere>) -> Self {
        Self {
            sphere,
            nodes: vec![Node::Noise(0)],
            is_whole: vec![false],
            parameters: Vec::new(),
            reference_scale: field.axes,
            fields: vec![field],
            layer_names: vec![None],
            stretches: Vec::new(),
            rasters: Vec::new(),
            outputs: vec![NodeId(0)],
            has_formulas: false,
            reads_own_noise: true,
            is_plain: sphere.is_none(),
        }
    }

    /// This graph with `node` as its only output.
    pub(crate) fn with_output(&self, node: NodeId) -> Self {
        Self { outputs: vec![node], ..self.clone() }
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }

    /// The value of a node, if it is a constant.
    pub(crate) fn number(&self, id: NodeId) -> Option<f64> {
        if let Node::Number(number) = *self.node(id) { Some(number) } else { None }
    }

    /// The nodes that a node reads at its own point, which leaves out the source of a warp and the argument of a filter.
    pub(crate) fn inputs(&self, id: NodeId) -> Vec<NodeId> {
        match self.node(id) {
            Node::Number(_)
            | Node::Parameter(_)
            | Node::Coordinate(_)
            | Node::Differential(_)
            | Node::Noise(_)
            | Node::Raster(_) => Vec::new(),
            Node::Call(_, arguments) => arguments.clone(),
            Node::Stretch(stretch) => vec![self.stretches[*stretch].source],
            Node::Derivative { source, .. } | Node::Stripes { turn: source, .. } => vec![*source],
            Node::Warp { by, .. } => by.iter().flatten().copied().collect(),
        }
    }

    /// The nodes that must be evaluated at one point to know `roots` there, in the order of evaluation.
    pub(crate) fn schedule(&self, roots: &[NodeId]) -> Vec<NodeId> {
        self.schedule_until(roots, |_| false)
    }

    /// Like `schedule`, but leaves out what only the nodes that `need_no_inputs` read.
    pub(crate) fn schedule_until(
        &self,
        roots: &[NodeId],
        need_no_inputs: impl Fn(&Node) -> bool,
    ) -> Vec<NodeId> {
        let (mut found, mut open) = (BTreeSet::<NodeId>::new(), roots.to_vec());
        while let Some(id) = open.pop() {
            if found.insert(id) && !need_no_inputs(self.node(id)) {
                open.extend(self.inputs(id));
            }
        }
        found.into_iter().collect()
    }

    /// The nodes that a node reads at other points than its own: the source of a warp, or the arguments of a raster.
    pub(crate) fn read_elsewhere(&self, id: NodeId) -> Vec<NodeId> {
        match *self.node(id) {
            Node::Warp { source, .. } => vec![source],
            Node::Raster(raster) => self.rasters[raster].source.arguments(),
            _ => Vec::new(),
        }
    }

    /// The rasters that `roots` read directly, and not through another raster.
    pub(crate) fn rasters_read_by(
        &self,
        roots: &[NodeId],
    ) -> impl Iterator<Item = &Raster> + use<'_> {
        self.evaluated_for(roots).filter_map(|node| match *node {
            Node::Raster(raster) => Some(&self.rasters[raster]),
            _ => None,
        })
    }

    /// The index of the first raster of each `rivers` layer, with the layer.
    pub(crate) fn rivers(&self) -> impl Iterator<Item = (usize, &Rivers)> {
        self.rasters.iter().enumerate().filter_map(|(number, raster)| match &raster.source {
            RasterSource::Rivers(rivers, RiversPart::Heights) => Some((number, rivers)),
            _ => None,
        })
    }

    /// The nodes that an engine evaluates for `roots`, also through warps, from the last to the first.
    pub(crate) fn evaluated_for(&self, roots: &[NodeId]) -> impl Iterator<Item = &Node> + use<'_> {
        self.reached_from(roots, |node| matches!(node, Node::Warp { .. }))
    }

    /// The nodes that `roots` read. What a node reads elsewhere counts only if `enters` holds for it.
    fn reached_from(
        &self,
        roots: &[NodeId],
        enters: fn(&Node) -> bool,
    ) -> impl Iterator<Item = &Node> + use<'_> {
        let mut open: BTreeSet<NodeId> = roots.iter().copied().collect();
        // Going from the last node backwards visits each node only once.
        std::iter::from_fn(move || {
            let id = open.pop_last()?;
            open.extend(self.inputs(id));
            if enters(self.node(id)) {
                open.extend(self.read_elsewhere(id));
            }
            Some(self.node(id))
        })
    }

    /// The indices of the rasters that must be made, in order. Some channels of a colour may go unread.
    pub(crate) fn needed_rasters(&self) -> BTreeSet<usize> {
        let sources = self.stretches.iter().map(|stretch| stretch.source);
        let roots = Vec::from_iter(sources.chain(self.outputs.iter().copied()));
        let rasters = self.reached_from(&roots, |_| true).filter_map(|node| match *node {
            Node::Raster(raster) => Some(raster),
            _ => None,
        });
        rasters.collect()
    }

    /// The indices of the fields that are evaluated for `roots`, and for each axis whether they read its
    /// coordinate. A raster reads x and y.
    pub(crate) fn sources_of(&self, roots: &[NodeId]) -> (Vec<usize>, [bool; 4]) {
        let (mut fields, mut coordinates) = (Vec::<usize>::new(), [false; 4]);
        for node in self.evaluated_for(roots) {
            match *node {
                Node::Noise(field) | Node::Stripes { field, .. } => fields.push(field),
                Node::Coordinate(axis) => coordinates[axis] = true,
                Node::Raster(_) => coordinates[..2].fill(true),
                Node::Number(_)
                | Node::Parameter(_)
                | Node::Differential(_)
                | Node::Call(..)
                | Node::Stretch(_)
                | Node::Derivative { .. }
                | Node::Warp { .. } => {}
            }
        }
        (fields, coordinates)
    }

    /// How each field and each stretch is normalised.
    pub(crate) fn normalizes(&self) -> impl Iterator<Item = Normalize> {
        let of_stretches = self.stretches.iter().map(|stretch| stretch.normalize);
        self.fields.iter().map(|field| field.normalize).chain(of_stretches)
    }

    /// Whether any field or formula is normalised with `minmax`.
    pub fn has_minmax(&self) -> bool {
        self.normalizes().any(|normalize| normalize == Normalize::MinMax)
    }

    /// Whether the recipe's seed changes any node.
    pub(crate) fn follows_seed(&self) -> bool {
        !self.fields.is_empty()
            || self.rivers().next().is_some()
            || self.nodes.iter().any(|node| matches!(node, Node::Call(Function::Random, _)))
    }

    pub(crate) fn reads_coordinate(&self, axis: usize) -> bool {
        self.sources_of(&self.outputs).1[axis]
    }

    /// The most dimensions that any noise or raster has.
    pub fn dims(&self) -> usize {
        let of_rasters = self.rasters.first().map(|_| 2);
        self.fields.iter().map(Field::dims_in_space).chain(of_rasters).max().unwrap_or(0)
    }
}
