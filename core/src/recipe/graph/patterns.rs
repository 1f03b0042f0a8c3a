//! Builds the nodes for the functions that make patterns: `warp` and its kin, and `random`.

use std::array::from_fn;

use super::build::CallMistake;
use super::{GraphBuilder, Node, NodeId};
use crate::recipe::formula::function::{Callee, Function};
use crate::recipe::formula::random::short_seed;

/// How far a warp moves the point along each axis, in a formula's coordinates. `None` is no move.
pub(super) type Displacement = [Option<NodeId>; 3];

impl GraphBuilder<'_> {
    /// How far `warp`, `at`, `rotate` or `cell` moves the point along each axis. `arguments` are those after the first.
    pub(super) fn displacement(
        &mut self,
        callee: Callee,
        arguments: &[NodeId],
    ) -> Result<Displacement, CallMistake> {
        if callee == Callee::Rotate {
            return self.rotation(arguments[0]);
        }
        if callee == Callee::Cell {
            let reason = "this is no cellular noise; name a layer that has noise = \"cellular\", and not a formula of it";
            return self.way_to_feature_point(arguments[0]).ok_or((Some(1), reason.into()));
        }
        Ok(from_fn(|axis| {
            let given = *arguments.get(axis).filter(|_| axis < self.window.axes_of_space())?;
            Some(if callee == Callee::At {
                let here = self.add(Node::Coordinate(axis));
                self.call(Function::Subtract, &[given, here])
            } else {
                given
            })
        }))
    }

    /// The displacement that turns a picture clockwise about the image's centre.
    fn rotation(&mut self, degrees: NodeId) -> Result<Displacement, CallMistake> {
        if self.graph.sphere.is_some() {
            return Err((None, "a sphere has no centre to turn about; use at(f, u, v, w)".into()));
        }
        let radians = self.times(degrees, std::f64::consts::PI / 180.0);
        let [cosine, sine] = [Function::Cos, Function::Sin].map(|wave| self.call(wave, &[radians]));
        let shrink = self.with_numbers(Function::Subtract, cosine, &[1.0]);
        let from_centre = [0, 1].map(|axis| {
            let here = self.add(Node::Coordinate(axis));
            self.with_numbers(Function::Subtract, here, &[0.5])
        });
        // x and y each run from 0 to 1, so their units differ unless the image is square.
        let aspect = f64::from(self.window.span(1)) / f64::from(self.window.span(0));
        let [x, y] = [(0, aspect), (1, -aspect.recip())].map(|(axis, factor)| {
            let shear = self.times(sine, factor);
            Some(self.dot(&[shrink, shear], &[from_centre[axis], from_centre[1 - axis]]))
        });
        Ok([x, y, None])
    }

    /// A formula's `random`. Arguments that are left out are zero.
    pub(super) fn random(&mut self, arguments: &[NodeId]) -> NodeId {
        let [a, b, c] =
            from_fn(|index| arguments.get(index).copied().unwrap_or_else(|| self.number(0.0)));
        let seed = self.number(short_seed(self.top.field.seed));
        // It is never folded, so that a lint can see that the seed has an effect.
        self.add(Node::Call(Function::Random, vec![a, b, c, seed]))
    }
}
