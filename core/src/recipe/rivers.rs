//! The description of a `rivers` layer: its settings, and the three rasters that it gives.

use crate::error::{Error, Result, message, require, setting};
use crate::recipe::settings::rules::between;
use crate::recipe::{Amount, NodeId, Settings, Window};

/// The defaults. Stored recipes depend on them.
const RESOLUTION: u32 = 1025;
const PLAINS: f64 = 0.5;
const LAKES: f64 = 0.3;
const STEEPNESS: f64 = 1.0;

/// The numbers that shape the valleys, each as the setting of its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Landscape {
    pub(crate) seed: u64,
    /// The sea's level. Without a sea, it is minus infinity.
    pub(crate) sea: f32,
    pub(crate) plains: f32,
    pub(crate) lakes: f32,
    pub(crate) steepness: f32,
    pub(crate) resolution: u32,
}

impl Landscape {
    /// Reads a layer's `settings`, and writes the defaults that it used back into them. The result has no sea yet,
    /// because a parameter may give its level.
    pub fn resolve(settings: &mut Settings, window: &Window) -> Result<Self> {
        let other = match (window.projection, window.size.depth(), window.time) {
            (Some(_), ..) => Some(("a sphere", "projection")),
            (_, Some(_), _) => Some(("a volume", "size")),
            (.., Some(_)) => Some(("an animation", "frames")),
            (None, None, None) => None,
        };
        let (what, cause) = other.unwrap_or_default();
        let reason = message!(
            "rivers need one flat image, and {} makes this {}; bake them flat, and read that file as an image",
            setting(cause),
            what
        );
        require(other.is_none(), "rivers", reason)?;
        if let Amount::Number(strength) = settings.strength.get_or_insert(1.0.into()) {
            between(0.0, 1.0)(strength).map_err(|reason| Error::invalid("strength", reason))?;
        }
        Ok(Self {
            seed: settings.seed.unwrap_or(0),
            sea: f32::NEG_INFINITY,
            plains: *settings.plains.get_or_insert(PLAINS) as f32,
            lakes: *settings.lakes.get_or_insert(LAKES) as f32,
            steepness: *settings.steepness.get_or_insert(STEEPNESS) as f32,
            resolution: *settings.resolution.get_or_insert(RESOLUTION),
        })
    }
}

/// A `rivers` layer in a graph.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rivers {
    pub(crate) layer: String,
    pub(crate) ground: NodeId,
    pub(crate) strength: NodeId,
    pub(crate) landscape: Landscape,
}

/// One raster of a `rivers` layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RiversPart {
    Heights,
    Flow,
    Lake,
}

impl RiversPart {
    /// The parts, in the order in which they follow each other among a graph's rasters.
    pub(crate) const ALL: [Self; 3] = [Self::Heights, Self::Flow, Self::Lake];
}
