//! Rasters: grids of samples that cover a formula's x and y from 0 to 1. Images, filters and rivers give them.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::recipe::image::ImagePart;
use crate::recipe::{Edge, Interpolation, NodeId, Rivers, RiversPart, Sampling, Window};

/// How a raster's samples lie along x or along y. Sample `i` is at the coordinate `(i + phase) / span`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RasterAxis {
    /// The number of samples.
    pub samples: u32,
    /// The distance in samples from the coordinate 0 to the coordinate 1.
    pub span: u32,
    /// Where a sample lies in its cell: 0.5 at the centre, or 0 at the vertex.
    pub(crate) phase: f64,
    /// The distance from one sample to the next, in image widths.
    pub(crate) pitch: f64,
    pub(crate) edge: Edge,
}

impl RasterAxis {
    /// The layout of this many `samples` along an axis of the window, as its sampling places them.
    pub(crate) fn new(window: &Window, axis: usize, samples: u32, edge: Edge) -> Self {
        let is_on_vertices = window.sampling == Sampling::Vertex;
        let span = (samples - u32::from(is_on_vertices)).max(1);
        let length = f64::from(window.span(axis)) / f64::from(window.span(0));
        let phase = if is_on_vertices { 0.0 } else { 0.5 };
        Self { samples, span, phase, pitch: length / f64::from(span), edge }
    }

    /// The number of samples after which the raster repeats, or `None` if it is clamped.
    pub fn period(&self) -> Option<u32> {
        match self.edge {
            Edge::Clamp => None,
            Edge::Repeat => Some(self.span),
            Edge::Mirror => Some(2 * self.span),
        }
    }

    /// The sum of an index within the period and of the index that is its mirror image.
    pub fn fold(&self) -> u32 {
        self.span + self.samples - 1
    }

    /// The sample that stands at `index`, which may lie beyond an edge.
    #[inline]
    pub(crate) fn sample_at(&self, index: i64) -> usize {
        match self.period() {
            Some(period) if !(0..i64::from(self.span)).contains(&index) => {
                let within = index.rem_euclid(period.into());
                within.min(i64::from(self.fold()) - within) as usize
            }
            _ => index.clamp(0, i64::from(self.samples) - 1) as usize,
        }
    }
}

/// A function that needs a whole raster of its argument. Its lengths are in image widths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Filter {
    Blur { sigma: f64 },
    Distance,
    Occlusion { radius: f64, relief: f64 },
}

impl Filter {
    /// The directions in which `occlusion` looks for the horizon. Stored recipes depend on it.
    pub(crate) const RAYS: usize = 32;
    /// The most heights that `occlusion` reads along one ray. Stored recipes depend on it.
    pub(crate) const RAY_STEPS: i64 = 16;
}

/// Where a raster's samples come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RasterSource {
    Image(ImagePart),
    /// A filter of this node's values at the samples.
    Filter(Filter, NodeId),
    Rivers(Rivers, RiversPart),
}

impl RasterSource {
    /// The nodes that are evaluated at the samples to make the raster.
    pub(crate) fn arguments(&self) -> Vec<NodeId> {
        match self {
            Self::Image(_) => Vec::new(),
            Self::Filter(_, argument) => vec![*argument],
            Self::Rivers(rivers, _) => vec![rivers.ground, rivers.strength],
        }
    }
}

/// The description of a raster. Its samples are made later, by a survey.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub(crate) source: RasterSource,
    /// How the samples lie along x and along y.
    pub axes: [RasterAxis; 2],
    /// How the raster is read between its samples.
    pub interpolation: Interpolation,
}

impl Raster {
    /// The number of samples along x and along y.
    pub fn size(&self) -> [u32; 2] {
        self.axes.map(|axis| axis.samples)
    }

    /// The number of samples in all.
    pub fn samples(&self) -> usize {
        self.axes[0].samples as usize * self.axes[1].samples as usize
    }

    /// A few words on what the raster holds, for a person.
    pub fn describe(&self) -> String {
        match &self.source {
            RasterSource::Image(part) => format!("the layer {} ({})", part.layer, part.channel),
            RasterSource::Filter(Filter::Blur { sigma }, _) => {
                format!("a blur with a sigma of {sigma}")
            }
            RasterSource::Filter(Filter::Distance, _) => "a distance".into(),
            RasterSource::Filter(Filter::Occlusion { radius, .. }, _) => {
                format!("an occlusion with a radius of {radius}")
            }
            RasterSource::Rivers(Rivers { layer, .. }, part) => match part {
                RiversPart::Heights => format!("the layer {layer}"),
                RiversPart::Flow => format!("flow({layer})"),
                RiversPart::Lake => format!("lake({layer})"),
            },
        }
    }
}

/// A raster's samples, row by row from the top. They are finite, and a clone shares them.
#[derive(Clone, Default, PartialEq)]
pub struct Samples(pub Arc<Vec<f32>>);

impl From<Vec<f32>> for Samples {
    fn from(values: Vec<f32>) -> Self {
        Self(values.into())
    }
}

impl Deref for Samples {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.0
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} samples", self.len())
    }
}

/// Allocates `count` zeros for a raster. A lack of memory is an error, and not an abort.
pub(crate) fn zeroed_samples(count: usize) -> Result<Vec<f32>> {
    bytemuck::try_zeroed_vec(count).map_err(|()| {
        Error::invalid("raster", format!("there is no memory for {count} samples; use fewer"))
    })
}
