//! Builds the nodes for a formula's `cell`, which is a warp to the nearest feature point of a cellular noise.

use std::array::from_fn;

use super::patterns::Displacement;
use super::{GraphBuilder, Node, NodeId};
use crate::recipe::{Basis, Cellular, Feature, Field, Fractal, Function};

impl GraphBuilder<'_> {
    /// The displacement from a point to the feature point of its cell. It is `None` unless `cells` is a cellular
    /// noise, or a warp of one.
    pub(super) fn way_to_feature_point(&mut self, cells: NodeId) -> Option<Displacement> {
        if let Some(&known) = self.ways_to_feature_points.get(&cells) {
            return Some(known);
        }
        let (warp, onwards) = match *self.graph.node(cells) {
            Node::Warp { source, by, steps: [0, 0, 0] } => (by, self.way_to_feature_point(source)?),
            Node::Stretch(stretch) => {
                let source = self.graph.stretches[stretch].source;
                return self.way_to_feature_point(source);
            }
            Node::Noise(index) => {
                let (field, layer) =
                    (self.graph.fields[index].clone(), self.graph.layer_names[index].clone());
                let Basis::Cellular(kind) = field.basis else { return None };
                let layer = layer.as_deref();
                (self.own_warp(&field, layer), self.way_without_warp(&field, kind, layer))
            }
            _ => return None,
        };
        let way = from_fn(|axis| {
            let onwards = onwards[axis].map(|onwards| self.displaced(onwards, warp));
            let both = warp[axis]
                .zip(onwards)
                .map(|(warp, onwards)| self.call(Function::Add, &[warp, onwards]));
            both.or(onwards).or(warp[axis])
        });
        Some(*self.ways_to_feature_points.entry(cells).or_insert(way))
    }

    fn displaced(&mut self, node: NodeId, by: Displacement) -> NodeId {
        if by == [None; 3] { node } else { self.warp(node, by, [0; 3]) }
    }

    /// The displacement to the nearest feature point of a field's first octave, as if the field had no warp.
    fn way_without_warp(
        &mut self,
        field: &Field,
        kind: Cellular,
        layer: Option<&str>,
    ) -> Displacement {
        let basis = Basis::Cellular(Cellular { feature: Feature::Offset, ..kind });
        let offsets = self.field(Field { basis, octaves: 1, ..plain(field) }, layer);
        let (source, octave) = (self.add(Node::Noise(offsets)), field.main_octaves()[0]);
        from_fn(|axis| {
            (axis < field.dims.min(self.window.axes_of_space())).then(|| {
                // The offset comes in the place of a derivative, and so the chain rule has scaled it.
                let (own, frequency) = (field.axes[axis], octave.axes[axis].frequency);
                let chained = frequency * self.graph.reference_scale[axis].scale / own.scale;
                let offset = self.add(Node::Derivative { source, axis });
                self.times(offset, -1.0 / (chained * frequency * own.extent))
            })
        })
    }

    /// The displacement that a field's own `warp` setting gives, made of one noise for each of its warp fields.
    fn own_warp(&mut self, field: &Field, layer: Option<&str>) -> Displacement {
        let Some(warp) = field.warp else { return [None; 3] };
        let axes = field.axes.map(|axis| axis.with_frequency(warp.frequency));
        (0..warp.depth).fold([None; 3], |before, tier| {
            from_fn(|axis| {
                (axis < field.spatial_axes).then(|| {
                    let (basis, number) = (field.warp_basis(), Field::warp_number(tier, axis));
                    let own = self.field(
                        Field { basis, number, axes, octaves: warp.octaves, ..plain(field) },
                        layer,
                    );
                    let noise = self.add(Node::Noise(own));
                    let cells = self.displaced(noise, before);
                    self.times(cells, warp.strength / field.axes[axis].extent)
                })
            })
        })
    }
}

/// A field as plain fBM, with no warp.
fn plain(field: &Field) -> Field {
    Field { fractal: Fractal::Fbm, warp: None, ..field.unshaped() }
}
