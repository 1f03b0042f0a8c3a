//! What each setting accepts on its own, and which other settings it needs.

use crate::recipe::noise::permutation::is_table_size;
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::{
    Crop, Map, Noise, NormalSpace, PerAxis, Projection, Range, Settings, Shape, Size, limits,
};

/// A condition without which a setting would have no effect.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub met: fn(&Settings) -> bool,
    /// Completes "it has no effect".
    pub(crate) unless: &'static str,
}

pub(crate) const PERLIN: Need = Need {
    met: |given| given.noise.unwrap_or_default() == Noise::Perlin,
    unless: "without --noise perlin",
};
pub(crate) const BLENDED: Need = Need {
    met: |given| matches!(given.noise.unwrap_or_default(), Noise::Perlin | Noise::Value),
    unless: "without --noise perlin or --noise value",
};
pub(crate) const CELLULAR: Need =
    Need { met: |given| given.noise == Some(Noise::Cellular), unless: "without --noise cellular" };
/// `--warp 0` counts, so that a script can sweep the strength from zero.
pub(crate) const WARPED: Need =
    Need { met: |given| given.warp.is_some(), unless: "without --warp" };
pub(crate) const COLOURABLE: Need = Need {
    met: |given| matches!(given.map.unwrap_or_default(), Map::Value | Map::Shade),
    unless: "without --map value or shade",
};
pub(crate) const DERIVED: Need = Need {
    met: |given| given.map.unwrap_or_default() != Map::Value || given.erode.is_some(),
    unless: "without --map gradient, normal, curl or shade",
};
pub(crate) const NORMAL: Need =
    Need { met: |given| given.map == Some(Map::Normal), unless: "without --map normal" };
pub(crate) const SPHERE_NORMAL: Need = Need {
    met: |given| (NORMAL.met)(given) && given.projection.is_some(),
    unless: "without --map normal and a --projection",
};
pub(crate) const TANGENT_NORMAL: Need = Need {
    met: |given| {
        let is_object = given.normal_space == Some(NormalSpace::Object);
        (NORMAL.met)(given) && !(is_object && (SPHERE_NORMAL.met)(given))
    },
    unless: "without --map normal in tangent space",
};
pub(crate) const ANIMATED: Need =
    Need { met: |given| given.frames.is_some(), unless: "without --frames" };
pub(crate) const UNCOLOURED: Need = Need {
    met: |given| {
        !(COLOURABLE.met)(given) || given.ramp.as_ref().is_none_or(|ramp| ramp.stops.is_empty())
    },
    unless: "with a --ramp, whose stops set the range",
};
pub(crate) const CUBE: Need = Need {
    met: |given| given.projection == Some(Projection::Cube),
    unless: "without --projection cube",
};
pub(crate) const STACKED: Need = Need {
    met: |given| has_several_images(given) || given.seeds.is_some(),
    unless: "without --frames, --seeds, --projection cube or a --size with a depth",
};
pub(crate) const ATLAS: Need = Need {
    met: |given| (STACKED.met)(given) && given.atlas == Some(true),
    unless: "without --atlas",
};

/// Whether one seed gives more than one image.
pub(crate) fn has_several_images(given: &Settings) -> bool {
    given.frames.is_some() || given.size.and_then(Size::depth).is_some() || (CUBE.met)(given)
}

pub(crate) fn between<T: PartialOrd + Spelling>(
    low: T,
    high: T,
) -> impl Fn(&T) -> Result<(), String> {
    move |value| {
        if low <= *value && *value <= high {
            return Ok(());
        }
        Err(format!("{} is out of range; use {} to {}", value.write(), low.write(), high.write()))
    }
}

pub(crate) fn each_between<T: PartialOrd + Spelling>(
    low: T,
    high: T,
) -> impl Fn(&PerAxis<T>) -> Result<(), String> {
    let check = between(low, high);
    move |list| match list.0.len() {
        1..=4 => list.0.iter().try_for_each(&check),
        count => Err(format!("{count} numbers are given; give one for each axis, at most 4")),
    }
}

pub(crate) fn size(size: &Size) -> Result<(), String> {
    size.sides().iter().try_for_each(between(1, limits::SIDE))
}

pub(crate) fn crop(crop: &Crop) -> Result<(), String> {
    size(&crop.size)
}

pub(crate) fn table_size(size: &u32) -> Result<(), String> {
    if is_table_size(*size as usize) {
        return Ok(());
    }
    Err(format!("{size} is not a power of two from 256 to {}", limits::TABLE_SIZE))
}

pub(crate) fn shape(shape: &Shape) -> Result<(), String> {
    match shape {
        Shape::Terrace(levels) => between(2, 65536)(levels),
        Shape::Threshold(level) => between(-1e6, 1e6)(level),
        _ => Ok(()),
    }
}

pub(crate) fn range(range: &Range) -> Result<(), String> {
    [range.low, range.high].iter().try_for_each(between(-1e9, 1e9))?;
    // Engines quantise in f32, which must be able to tell the ends apart.
    let narrowest = 1e-6 * range.low.abs().max(1.0);
    if range.width() >= narrowest {
        return Ok(());
    }
    Err("the second number must be above the first, as in -1,1; to reverse it, use --invert".into())
}
