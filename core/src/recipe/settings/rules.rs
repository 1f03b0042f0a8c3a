//! What each setting accepts on its own, and which other settings it needs.

use crate::error::{Message, message, setting, setting_to};
use crate::recipe::noise::permutation::is_table_size;
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::{
    Amount, Crop, Format, Map, Noise, NormalSpace, PerAxis, Projection, Range, Settings, Shape,
    Size, limits,
};

/// A condition without which a setting would have no effect.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    /// Whether these settings meet the condition.
    pub met: fn(&Settings) -> bool,
    /// The rest of the error message that begins "it has no effect".
    pub(crate) unless: fn() -> Message,
}

pub(crate) const PERLIN: Need = Need {
    met: |given| given.noise.unwrap_or_default() == Noise::Perlin,
    unless: || message!("without {}", setting_to("noise", "perlin")),
};
pub(crate) const BLENDED: Need = Need {
    met: |given| matches!(given.noise.unwrap_or_default(), Noise::Perlin | Noise::Value),
    unless: || {
        message!("without {} or {}", setting_to("noise", "perlin"), setting_to("noise", "value"))
    },
};
pub(crate) const CELLULAR: Need = Need {
    met: |given| given.noise == Some(Noise::Cellular),
    unless: || message!("without {}", setting_to("noise", "cellular")),
};
pub(crate) const GABOR: Need = Need {
    met: |given| given.noise == Some(Noise::Gabor),
    unless: || message!("without {}", setting_to("noise", "gabor")),
};
pub(crate) const IMAGE: Need = Need {
    met: |given| given.image.is_some(),
    unless: || message!("without {}", setting("image")),
};
pub(crate) const RIVERS: Need = Need {
    met: |given| given.rivers.is_some(),
    unless: || message!("without {}", setting("rivers")),
};
/// Even `--warp 0` meets this need, so that a script can sweep the strength from zero.
pub(crate) const WARPED: Need =
    Need { met: |given| given.warp.is_some(), unless: || message!("without {}", setting("warp")) };
pub(crate) const COLOURABLE: Need = Need {
    met: |given| matches!(given.map.unwrap_or_default(), Map::Value | Map::Shade),
    unless: || message!("without {} or shade", setting_to("map", "value")),
};
/// The need of settings that act on derivatives: a map other than `value`, an erosion, or rivers.
pub(crate) const DERIVED: Need = Need {
    met: |given| {
        given.map.unwrap_or_default() != Map::Value
            || given.erode.is_some()
            || given.rivers.is_some()
    },
    unless: || message!("without {}, normal, curl or shade", setting_to("map", "gradient")),
};
/// The need of `relief`: a map of derivatives, or a mesh.
pub(crate) const RAISED: Need = Need {
    met: |given| {
        (DERIVED.met)(given) || given.mesh_error.is_some() || given.format == Some(Format::Glb)
    },
    unless: || message!("{}, or a mesh's {}", (DERIVED.unless)(), setting("mesh-error")),
};
pub(crate) const NORMAL: Need = Need {
    met: |given| given.map == Some(Map::Normal),
    unless: || message!("without {}", setting_to("map", "normal")),
};
pub(crate) const SPHERE_NORMAL: Need = Need {
    met: |given| (NORMAL.met)(given) && given.projection.is_some(),
    unless: || message!("without {} and a {}", setting_to("map", "normal"), setting("projection")),
};
pub(crate) const TANGENT_NORMAL: Need = Need {
    met: |given| {
        let is_object = given.normal_space == Some(NormalSpace::Object);
        (NORMAL.met)(given) && !(is_object && (SPHERE_NORMAL.met)(given))
    },
    unless: || message!("without {} in tangent space", setting_to("map", "normal")),
};
pub(crate) const ANIMATED: Need = Need {
    met: |given| given.frames.is_some(),
    unless: || message!("without {}", setting("frames")),
};
pub(crate) const UNCOLOURED: Need = Need {
    met: |given| {
        !(COLOURABLE.met)(given) || given.ramp.as_ref().is_none_or(|ramp| ramp.stops.is_empty())
    },
    unless: || message!("with a {}, whose stops set the range", setting("ramp")),
};
pub(crate) const CUBE: Need = Need {
    met: |given| given.projection == Some(Projection::Cube),
    unless: || message!("without {}", setting_to("projection", "cube")),
};
pub(crate) const STACKED: Need = Need {
    met: |given| has_several_images(given) || given.seeds.is_some(),
    unless: || {
        message!(
            "without {}, {}, {} or a {} with a depth",
            setting("frames"),
            setting("seeds"),
            setting_to("projection", "cube"),
            setting("size")
        )
    },
};
pub(crate) const ATLAS: Need = Need {
    met: |given| (STACKED.met)(given) && given.atlas == Some(true),
    unless: || message!("without {}", setting_to("atlas", true)),
};

/// Whether one seed gives more than one image.
pub(crate) fn has_several_images(given: &Settings) -> bool {
    given.frames.is_some() || given.size.and_then(Size::depth).is_some() || (CUBE.met)(given)
}

pub(crate) fn between<T: PartialOrd + Spelling>(
    low: T,
    high: T,
) -> impl Fn(&T) -> Result<(), Message> {
    move |value| {
        if low <= *value && *value <= high {
            return Ok(());
        }
        Err(format!("{} is out of range; use {} to {}", value.write(), low.write(), high.write())
            .into())
    }
}

pub(crate) fn each_between<T: PartialOrd + Spelling>(
    low: T,
    high: T,
) -> impl Fn(&PerAxis<T>) -> Result<(), Message> {
    let check = between(low, high);
    move |list| match list.0.len() {
        1..=4 => list.0.iter().try_for_each(&check),
        count => {
            Err(format!("{count} numbers are given; give one for each axis, at most 4").into())
        }
    }
}

pub(crate) fn amount(amount: &Amount) -> Result<(), Message> {
    amount.number().iter().try_for_each(between(-1e6, 1e6))
}

pub(crate) fn size(size: &Size) -> Result<(), Message> {
    size.sides().iter().try_for_each(between(1, limits::SIDE))
}

pub(crate) fn image_size(size: &Size) -> Result<(), Message> {
    if size.depth().is_some() {
        return Err("an image has no depth; write WxH".into());
    }
    size.sides().iter().try_for_each(between(1, limits::IMAGE_SIDE))
}

pub(crate) fn crop(crop: &Crop) -> Result<(), Message> {
    size(&crop.size)
}

pub(crate) fn table_size(size: &u32) -> Result<(), Message> {
    if is_table_size(*size as usize) {
        return Ok(());
    }
    Err(format!("{size} is not a power of two from 256 to {}", limits::TABLE_SIZE).into())
}

pub(crate) fn shape(shape: &Shape) -> Result<(), Message> {
    match shape {
        Shape::Terrace(levels) => between(2, 65536)(levels),
        Shape::Threshold(level) => between(-1e6, 1e6)(level),
        _ => Ok(()),
    }
}

pub(crate) fn range(range: &Range) -> Result<(), Message> {
    [range.low, range.high].iter().try_for_each(between(-1e9, 1e9))?;
    // Engines quantise in f32, which must be able to tell the ends apart.
    let narrowest = 1e-6 * range.low.abs().max(1.0);
    if range.width() >= narrowest {
        return Ok(());
    }
    if range.width() > 0.0 {
        return Err(format!("it is too narrow for f32; make it at least {narrowest:e} wide").into());
    }
    Err(message!(
        "the second number must be above the first, as in -1,1; to reverse it, use {}",
        setting("invert")
    ))
}
