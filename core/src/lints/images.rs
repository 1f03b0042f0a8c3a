//! Finds what is probably not meant in a recipe's images and filters.

use crate::recipe::image::Scale;
use crate::recipe::{Bits, Filter, Node, NodeId, Raster, RasterSource, Recipe, Warning, limits};

impl Recipe {
    pub(super) fn warnings_of_images(&self, tiles: [u32; 3]) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = Vec::new();
        for (name, image) in self.images() {
            let (layer, own) = (|| name.to_owned(), &self.given.layers[name]);
            warnings.extend(image.has_changed().then(|| Warning::ImageChanged { layer: layer() }));
            let Some(pixels) = image.loaded() else { continue };
            let (texels, is_of_values) = (pixels.missing, pixels.scale == Scale::Values);
            warnings
                .extend((texels > 0).then(|| Warning::MissingSamples { layer: layer(), texels }));
            warnings.extend(
                (own.range.is_some() && is_of_values)
                    .then(|| Warning::RangeOfValues { layer: layer() }),
            );
            let ignores_alpha = own.image_channel.is_none() && pixels.has_cut_out();
            warnings.extend(ignores_alpha.then(|| Warning::AlphaIgnored { layer: layer() }));
        }
        let has_filter =
            ["blur", "distance", "occlusion"].iter().any(|name| self.given.mentions(name));
        warnings.extend(
            (self.settings.raster.is_some() && !has_filter).then_some(Warning::RasterUnused),
        );

        warnings.extend(self.graph.rasters.iter().find_map(|raster| self.coarse_blur(raster)));
        warnings.extend(self.has_streaks(tiles).then_some(Warning::BesideRaster));

        let sloped = self.graph.nodes.iter().filter_map(|node| match *node {
            Node::Derivative { source, .. } => Some(source),
            Node::Warp { source, steps, .. } if steps != [0; 3] => Some(source),
            _ => None,
        });
        warnings.extend(self.terraces_in(&Vec::from_iter(sloped)));
        warnings
    }

    /// The warning for a blur on a default `raster` that is less than half as fine as an image which it reads.
    fn coarse_blur(&self, raster: &Raster) -> Option<Warning> {
        let RasterSource::Filter(Filter::Blur { .. }, argument) = raster.source else {
            return None;
        };
        let longest = |raster: &Raster| raster.size()[0].max(raster.size()[1]);
        self.graph.rasters_read_by(&[argument]).find_map(|read| {
            let RasterSource::Image(part) = &read.source else { return None };
            let side = longest(read).min(limits::RASTER_SIDE);
            (self.settings.raster.is_none() && side > 2 * longest(raster))
                .then(|| Warning::CoarseRaster { layer: part.layer.clone(), side })
        })
    }

    /// Whether a world of this many tiles reaches beyond the edge of a raster that is clamped by default.
    fn has_streaks(&self, tiles: [u32; 3]) -> bool {
        self.graph.rasters_read_by(&self.graph.outputs).any(|raster| {
            let is_chosen = match &raster.source {
                RasterSource::Image(part) => self.given.layers[&part.layer].edge.is_some(),
                RasterSource::Filter(..) | RasterSource::Rivers(..) => false,
            };
            !is_chosen
                && (raster.axes.iter().zip(tiles).zip(self.window.origin)).any(
                    |((axis, count), origin)| (count > 1 || origin != 0) && axis.period().is_none(),
                )
        })
    }

    /// The warning for an image of 8 bits that these `heights` read without a filter.
    pub(crate) fn terraces_in(&self, heights: &[NodeId]) -> Option<Warning> {
        self.graph.rasters_read_by(heights).find_map(|raster| {
            let RasterSource::Image(part) = &raster.source else { return None };
            (part.image.loaded()?.bits == Bits::U8)
                .then(|| Warning::Terraces { layer: part.layer.clone() })
        })
    }
}
