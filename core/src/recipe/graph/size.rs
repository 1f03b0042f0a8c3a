//! Refuses a graph that would be too large once each warp has its own copy of its source.

use super::{Graph, Node, NodeId, Wave};
use crate::error::{Error, Result};
use crate::recipe::limits;

impl Graph {
    /// Checks the limits on noises, octaves and operands, for the outputs and for the arguments of each raster.
    pub(super) fn check_size(&self) -> Result<()> {
        for raster in &self.rasters {
            self.check_size_of(raster.source.arguments())?;
        }
        self.check_size_of(self.outputs.clone())
    }

    /// Counting stops once a limit is passed, so the check is quick even if the copies multiply exponentially.
    fn check_size_of(&self, roots: Vec<NodeId>) -> Result<()> {
        let (mut noises, mut octaves, mut operands): (usize, usize, usize) = (0, 0, 0);
        let mut open = vec![roots];
        while let Some(roots) = open.pop() {
            for id in self.schedule(&roots) {
                operands += self.inputs(id).len();
                if let Node::Warp { source, .. } = *self.node(id) {
                    operands += 1;
                    open.push(vec![source]);
                } else if let Node::Noise(field) | Node::Stripes { field, wave: Wave::Cosine, .. } =
                    *self.node(id)
                {
                    noises += 1;
                    octaves += self.fields[field].all_octaves();
                } else if let Node::Raster(_) = self.node(id) {
                    noises += 1;
                }
            }
            for (count, limit, what) in [
                (noises, limits::NOISES, "noises"),
                (octaves, limits::ALL_OCTAVES, "octaves"),
                (operands, limits::OPERANDS, "operands"),
            ] {
                if count > limit {
                    let reason = format!(
                        "it comes to more than the limit of {limit} {what}, because each warp, erosion and \
                         texel difference evaluates all that is in it again; use fewer"
                    );
                    return Err(Error::invalid("formula", reason));
                }
            }
        }
        Ok(())
    }
}
