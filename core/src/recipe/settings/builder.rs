//! Gathers settings from several sources: a preset, then a file, then flags.

use std::collections::BTreeMap;

use super::given::Given;
use super::overrides::Override;
use crate::error::{Error, Result, require};
use crate::recipe::parse::places::{Places, Table};
use crate::recipe::{Channel, InputFile, Key, Recipe, Settings, Size};

/// Settings on their way to a [`Recipe`]. Nothing is checked until [`build`](Self::build).
///
/// A setting that would have no effect, such as `jitter` on Perlin noise, is refused. One that was
/// [inherited](Self::inherit) and lost its effect through a later setting is dropped instead.
#[derive(Clone, Debug, Default)]
pub struct RecipeBuilder {
    inherited: Settings,
    pub(crate) own: Settings,
    pub(crate) channels: [Option<Settings>; 4],
    /// By their names in lower case.
    pub(crate) layers: BTreeMap<String, Settings>,
    /// Settings for single layers and channels, in the order in which they came.
    pub(super) overrides: Vec<Override>,
    /// Where what is inherited, and each channel and layer, stood in a recipe file.
    pub(crate) places: Places,
    pub(crate) inputs: Vec<InputFile>,
}

impl RecipeBuilder {
    /// Sets one setting from text, as its flag would: `set("size", "512x256")`. The texts `none` for
    /// `frames`, `target`, `crop`, `projection` and `seeds`, and `all` for `frame` and `face`, undo what
    /// was inherited.
    ///
    /// With the name of a layer or a channel in front, as in `set("peaks.octaves", "5")`, it
    /// changes that one setting there. It adds the layer if a formula uses it.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
        if name.contains('.') {
            return self.with_override(name, |key, settings| (key.read)(settings, value));
        }
        let key = Key::find(name).map_err(Error::unreadable)?;
        if key.undo == Some(value.trim()) {
            let before = self.inherited.clone();
            (key.clear)(&mut self.inherited);
            (key.clear)(&mut self.own);
            self.inherited = drop_idle(self.inherited, &before, &Settings::default());
            return Ok(self);
        }
        (key.read)(&mut self.own, value).map_err(|reason| Error::invalid(key.name(), reason))?;
        Ok(self)
    }

    /// Gives one channel of a packed texture a noise of its own. What `noise` leaves unset, and any
    /// earlier channel that is not given, is taken from this builder.
    #[must_use]
    pub fn channel(mut self, channel: Channel, noise: Self) -> Self {
        self.places.lines.retain(|place| place.table != Table::Channel(channel));
        self.overrides.retain(|earlier| !earlier.may_change(&Table::Channel(channel)));
        self.channels[channel as usize] = Some(self.adopt(noise));
        self
    }

    /// Adds or replaces a layer, which formulas can use by its name. It is a noise with the
    /// defaults for whatever `layer` leaves unset, or a formula if `layer` has one.
    ///
    /// ```
    /// use noisebake_core::{Fractal, Recipe};
    ///
    /// let recipe = Recipe::builder()
    ///     .layer("peaks", Recipe::builder().fractal(Fractal::Ridged))
    ///     .layer("inland", Recipe::builder().formula("smoothstep(0, 0.2, noise)"))
    ///     .formula("noise + inland * (peaks + 1) / 2")
    ///     .build()?;
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    #[must_use]
    pub fn layer(mut self, name: &str, layer: Self) -> Self {
        let name = name.to_ascii_lowercase();
        let table = Table::Layer(name.clone());
        self.places.lines.retain(|place| place.table != table);
        self.overrides.retain(|earlier| !earlier.may_change(&table));
        let settings = self.adopt(layer);
        self.layers.insert(name, settings);
        self
    }

    /// Whether a layer of this name has been given, by [`layer`](Self::layer) or in a recipe.
    pub fn has_layer(&self, name: &str) -> bool {
        self.layers.contains_key(&name.to_ascii_lowercase())
    }

    /// The settings of a builder for a channel or a layer. All layers belong to the whole recipe, so
    /// its own join those here.
    fn adopt(&mut self, part: Self) -> Settings {
        let part = part.inherit();
        self.layers.extend(part.layers);
        self.overrides.extend(part.overrides);
        self.inputs.extend(part.inputs);
        part.inherited
    }

    /// Makes everything set so far a base for what follows: a later `scale` then replaces an
    /// earlier `cells` rather than contradicting it.
    #[must_use]
    pub fn inherit(mut self) -> Self {
        for key in Key::all().iter().filter(|key| (key.is_set)(&self.own)) {
            self.places
                .lines
                .retain(|place| (&place.table, place.setting) != (&Table::Top, Some(key.name())));
        }
        Self { inherited: overlay(self.inherited, self.own), own: Settings::default(), ..self }
    }

    /// Checks the settings and fills in the defaults.
    pub fn build(self) -> Result<Recipe> {
        let Self { inherited: top, channels, layers, overrides, mut places, inputs, .. } =
            self.inherit();
        let mut given = Given { top, channels, layers, inputs };
        given.apply(overrides, &mut places)?;
        for (table, settings) in given.parts() {
            let is_shared = |key: &&Key| key.is_shared_by(&table) && (key.is_set)(settings);
            if let Some(key) = Key::all().iter().find(is_shared) {
                return Err(table.blame(Error::invalid(key.name(), table.shared_setting())));
            }
        }
        given.resolve().map_err(|error| places.locate(error))
    }

    pub(crate) fn on_top_of(Given { top, channels, layers, inputs }: Given) -> Self {
        Self { inherited: top, channels, layers, inputs, ..Self::default() }
    }
}

/// `above` laid over `below`, less what it supersedes there.
pub fn overlay(mut below: Settings, above: Settings) -> Settings {
    if above.cells.is_some() || above.scale.is_some() || above.frequency.is_some() {
        (below.cells, below.scale, below.frequency) = (None, None, None);
    }
    if above.target.is_some() && above.target != below.target {
        (below.sampling, below.rows, below.bits, below.green, below.channel_name) =
            (None, None, None, None, None);
    }
    // A baked file spells out the square that one number gave.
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
    if above.seeds.is_some() {
        below.seed = None;
    }
    if above.permutation.is_some() {
        below.table_size = None;
    }
    let seeds = below.seeds.clone().filter(|_| above.seed.is_none());
    drop_idle(above.clone().or(Settings { seeds, ..below.clone() }), &below, &above)
}

/// The same for a layer, where a formula or an erosion takes the place of another kind.
pub(crate) fn overlay_layer(mut below: Settings, above: Settings) -> Settings {
    let becomes_erosion = above.erode.is_some() && below.erode.is_none();
    if becomes_erosion || above.formula.is_some() && below.formula.is_none() {
        let keys = Key::all().iter().filter(|key| key.is_of_noise() || key.is_of_erosion);
        keys.for_each(|key| (key.clear)(&mut below));
        below.formula = None;
        below.normalize = below.normalize.filter(|normalize| normalize.is_measured());
    }
    overlay(below, above)
}

/// Drops what had an effect `before` and has none in `settings`, unless it is to be `kept`.
pub fn drop_idle(mut settings: Settings, before: &Settings, kept: &Settings) -> Settings {
    for key in Key::all() {
        let lost_effect = key.need.is_some_and(|need| (need.met)(before) && !(need.met)(&settings));
        if lost_effect && !(key.is_set)(kept) {
            (key.clear)(&mut settings);
        }
    }
    settings
}

/// Refuses a setting that is out of range or has no effect. One that only says "off" is dropped.
pub(crate) fn checked(mut settings: Settings) -> Result<Settings> {
    for key in Key::all() {
        (key.check)(&settings).map_err(|reason| Error::invalid(key.name(), reason))?;
        if let Some(need) =
            key.need.filter(|need| (key.is_set)(&settings) && !(need.met)(&settings))
        {
            require(
                (key.is_off)(&settings),
                key.name(),
                format!("it has no effect {}", need.unless),
            )?;
            (key.clear)(&mut settings);
        }
    }
    Ok(settings)
}
