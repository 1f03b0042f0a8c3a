//! Hashes all that a level or a raster depends on, and nothing else.
//!
//! A node's fingerprint covers its own meaning and the fingerprints of the nodes that it reads. So it does not depend
//! on the rest of the graph, nor on how the nodes are numbered. The origin counts only for `minmax`.

use std::fmt::Debug;

use twox_hash::XxHash3_128;

use crate::recipe::{
    Axis, Field, Measured, Node, NodeId, Normalize, Permutation, RasterSource, Recipe, Rows,
    Unknown, Window,
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Fingerprint(u128);

impl Fingerprint {
    /// The fingerprint of a thing with this `meaning`, which reads the `inputs`. A float prints all its bits.
    fn new(meaning: &dyn Debug, inputs: impl IntoIterator<Item = Self>) -> Self {
        let mut bytes = format!("{meaning:?}").into_bytes();
        bytes.extend(inputs.into_iter().flat_map(|input| input.0.to_le_bytes()));
        Self(XxHash3_128::oneshot(&bytes))
    }
}

/// The fingerprints of one recipe's fields, stretches and rasters, each by its index in the graph.
pub(super) struct Fingerprints {
    fields: Vec<Fingerprint>,
    stretches: Vec<Fingerprint>,
    rasters: Vec<Fingerprint>,
}

impl Fingerprints {
    pub(super) fn new(recipe: &Recipe) -> Self {
        let (graph, at_zero) =
            (&recipe.graph, |axes: [Axis; 4]| axes.map(|axis| Axis { origin: 0, ..axis }));
        let window = Window { origin: [0; 4], rows: Rows::Down, ..recipe.window.whole() };
        let anywhere = (window, at_zero(graph.reference_scale), graph.sphere, graph.has_formulas);
        let anywhere = Fingerprint::new(&anywhere, []);
        let here = Fingerprint::new(&recipe.window.origin, [anywhere]);

        let of_field = |field: &Field| {
            let table =
                Fingerprint(XxHash3_128::oneshot(bytemuck::cast_slice(field.table.entries())));
            let rest =
                Field { axes: at_zero(field.axes), table: Permutation::blank(), ..field.clone() };
            Fingerprint::new(
                &rest,
                (field.normalize == Normalize::MinMax).then_some(here).into_iter().chain([table]),
            )
        };
        let mut all = Self {
            fields: graph.fields.iter().map(of_field).collect(),
            stretches: vec![Fingerprint::default(); graph.stretches.len()],
            rasters: vec![Fingerprint::default(); graph.rasters.len()],
        };
        let is_unknown = |node: &Node| matches!(node, Node::Stretch(_) | Node::Raster(_));
        let count = graph.nodes.iter().rposition(is_unknown).map_or(0, |last| last + 1);
        let mut nodes: Vec<Fingerprint> = Vec::with_capacity(count);
        for id in (0..count).map(NodeId) {
            let read = graph
                .inputs(id)
                .into_iter()
                .chain(graph.read_elsewhere(id))
                .map(|input| nodes[input.0]);
            let with = |meaning: &dyn Debug, more: Fingerprint| {
                Fingerprint::new(meaning, read.clone().chain([more]))
            };
            let own = match graph.node(id) {
                node @ (Node::Number(_) | Node::Coordinate(_) | Node::Differential(_)) => {
                    with(node, anywhere)
                }
                &Node::Parameter(slot) => with(&("parameter", graph.parameters[slot]), anywhere),
                &Node::Noise(field) => with(&"noise", all.fields[field]),
                &Node::Stripes { field, wave, .. } => with(&wave, all.fields[field]),
                Node::Call(function, _) => with(function, anywhere),
                Node::Derivative { axis, .. } => with(&("derivative", axis), anywhere),
                Node::Warp { by, steps, .. } => {
                    with(&(by.map(|moved| moved.is_some()), steps), anywhere)
                }
                &Node::Stretch(stretch) => {
                    let normalize = graph.stretches[stretch].normalize;
                    all.stretches[stretch] = with(
                        &normalize,
                        if normalize == Normalize::MinMax { here } else { anywhere },
                    );
                    all.stretches[stretch]
                }
                &Node::Raster(number) => {
                    let raster = &graph.rasters[number];
                    all.rasters[number] = match &raster.source {
                        RasterSource::Image(part) => Fingerprint::new(part, []),
                        RasterSource::Filter(filter, _) => with(&(filter, raster.axes), anywhere),
                        RasterSource::Rivers(rivers, part) => {
                            with(&(rivers.landscape, part, raster.axes), anywhere)
                        }
                    };
                    with(&(raster.axes, raster.interpolation), all.rasters[number])
                }
            };
            nodes.push(own);
        }
        all
    }

    pub(super) fn of(&self, unknown: Unknown) -> Fingerprint {
        match unknown {
            Unknown::Levels(Measured::Field(field)) => self.fields[field],
            Unknown::Levels(Measured::Stretch(stretch)) => self.stretches[stretch],
            Unknown::Raster(raster) => self.rasters[raster],
        }
    }
}
