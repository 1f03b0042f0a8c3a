//! Finds what is probably not meant in a recipe's images and filters.

use crate::recipe::image::Scale;
use crate::recipe::{Bits, Node, NodeId, RasterSource, Recipe, Warning};

impl Recipe {
    pub(super) fn warnings_of_images(&self) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = Vec::new();
        for (name, image) in self.images() {
            let (layer, has_range) = (|| name.to_owned(), self.given.layers[name].range.is_some());
            warnings.extend(image.has_changed().then(|| Warning::ImageChanged { layer: layer() }));
            let Some(pixels) = image.loaded() else { continue };
            let (texels, is_of_values) = (pixels.missing, pixels.scale == Scale::Values);
            warnings
                .extend((texels > 0).then(|| Warning::MissingSamples { layer: layer(), texels }));
            warnings.extend(
                (has_range && is_of_values).then(|| Warning::RangeOfValues { layer: layer() }),
            );
        }
        let has_filter =
            ["blur", "distance", "occlusion"].iter().any(|name| self.given.mentions(name));
        warnings.extend(
            (self.settings.raster.is_some() && !has_filter).then_some(Warning::RasterUnused),
        );

        let sloped = self.graph.nodes.iter().filter_map(|node| match *node {
            Node::Derivative { source, .. } => Some(source),
            Node::Warp { source, steps, .. } if steps != [0; 3] => Some(source),
            _ => None,
        });
        warnings.extend(self.terraces_in(&Vec::from_iter(sloped)));
        warnings
    }

    /// The warning for an image of 8 bits that these `heights` read without a filter.
    pub(crate) fn terraces_in(&self, heights: &[NodeId]) -> Option<Warning> {
        self.graph.evaluated_for(heights).find_map(|node| {
            let Node::Raster(raster) = *node else { return None };
            let RasterSource::Image(part) = &self.graph.rasters[raster].source else { return None };
            (part.image.loaded()?.bits == Bits::U8)
                .then(|| Warning::Terraces { layer: part.layer.clone() })
        })
    }
}
