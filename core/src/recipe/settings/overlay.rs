//! Merges later settings over earlier ones, and drops or refuses those that have no effect.

use crate::error::{Error, Result, message, require};
use crate::recipe::parse::spelling::number;
use crate::recipe::{Amount, Bits, Compression, Key, Settings, Size};

/// Lays `above` over `below`, and drops the settings of `below` that it supersedes.
pub fn overlay(mut below: Settings, above: Settings) -> Settings {
    if above.cells.is_some() || above.scale.is_some() || above.frequency.is_some() {
        (below.cells, below.scale, below.frequency) = (None, None, None);
    }
    if above.target.is_some() && above.target != below.target {
        (below.sampling, below.rows, below.bits, below.green, below.channel_name) =
            (None, None, None, None, None);
    }
    // A baked file records a size of one number as a square. Turn it back into one number, so that the new
    // projection can choose the height.
    if above.projection.is_some() && above.projection != below.projection {
        let is_square = |size: &Size| *size == Size::from(size.width());
        below.size = below.size.filter(is_square).map(|size| size.width().into()).or(below.size);
    }
    // A range that suits heights would spoil a normal map.
    if above.map.is_some_and(|map| map != below.map.unwrap_or_default()) {
        below.range = None;
    }
    if above.strength.is_some() || above.relief.is_some() {
        (below.strength, below.relief) = (None, None);
    }
    // Blocks are made of 8-bit texels, so a later choice of blocks or of more bits replaces the other.
    if above.compression.is_some_and(Compression::makes_blocks) {
        below.bits = None;
    }
    if above.bits.is_some_and(|bits| bits != Bits::U8) {
        below.compression = below.compression.filter(|compression| !compression.makes_blocks());
    }
    if above.seeds.is_some() {
        below.seed = None;
    }
    if above.permutation.is_some() {
        below.table_size = None;
    }
    let seeds = below.seeds.clone().filter(|_| above.seed.is_none());
    drop_idle(above.clone().or(Settings { seeds, ..below.clone() }), &below, &above)
}

/// Like [`overlay`], but for a layer. If `above` turns the layer into a formula, an erosion, rivers or an image, the settings
/// of its former kind are dropped.
pub(crate) fn overlay_layer(mut below: Settings, above: Settings) -> Settings {
    let kinds = |own: &Settings| {
        [own.formula.is_some(), own.erode.is_some(), own.rivers.is_some(), own.image.is_some()]
    };
    if kinds(&above).into_iter().zip(kinds(&below)).any(|(becomes, was)| becomes && !was) {
        let is_of_a_kind = |key: &&Key| {
            key.is_of_noise() || key.is_of_erosion() || key.is_of_rivers() || key.is_of_images()
        };
        Key::all().iter().filter(is_of_a_kind).for_each(|key| (key.clear)(&mut below));
        below.formula = None;
        below.normalize = below.normalize.filter(|normalize| normalize.is_measured());
    }
    overlay(below, above)
}

/// Drops each setting whose `Need` was met in `before` and is not met in `settings`, unless `kept` sets it.
pub fn drop_idle(mut settings: Settings, before: &Settings, kept: &Settings) -> Settings {
    for key in Key::all() {
        let lost_effect = key.need.is_some_and(|need| (need.met)(before) && !(need.met)(&settings));
        if lost_effect && !(key.is_set)(kept) {
            (key.clear)(&mut settings);
        }
    }
    settings
}

/// Refuses a setting that is out of range or has no effect. If a setting without effect only says "off", it
/// is dropped instead.
pub(crate) fn checked(mut settings: Settings) -> Result<Settings> {
    for key in Key::all() {
        (key.check)(&settings).map_err(|reason| Error::invalid(key.name(), reason))?;
        if let Some(need) =
            key.need.filter(|need| (key.is_set)(&settings) && !(need.met)(&settings))
        {
            require(
                (key.is_off)(&settings),
                key.name(),
                message!("it has no effect {}", (need.unless)()),
            )?;
            (key.clear)(&mut settings);
        }
    }
    if let (Some(formula), None) =
        (settings.strength.as_ref().and_then(Amount::formula), &settings.rivers)
    {
        number(formula.text()).map_err(|reason| Error::invalid("strength", reason))?;
    }
    Ok(settings)
}
