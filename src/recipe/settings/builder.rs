//! Gathers settings from several sources: a preset, then a file, then flags.

use super::given::Given;
use super::key::Scope;
use crate::error::{Error, Result, require};
use crate::recipe::parse::places::{Places, Table};
use crate::recipe::{Channel, Key, Recipe, Settings};

/// Settings on their way to a [`Recipe`]. Nothing is checked until [`build`](Self::build).
///
/// A setting that would have no effect, such as `jitter` on Perlin noise, is refused. One that was
/// [inherited](Self::inherit) and lost its effect through a later setting is dropped instead.
#[derive(Clone, Debug, Default)]
pub struct RecipeBuilder {
    inherited: Settings,
    pub(crate) own: Settings,
    pub(crate) channels: [Option<Settings>; 4],
    /// Where what is inherited, and each channel, stood in a recipe file.
    pub(crate) places: Places,
}

impl RecipeBuilder {
    /// Sets one setting from text, as its flag would: `set("size", "512x256")`. The texts `none` for
    /// `frames` and `target`, and `all` for `frame`, undo what was inherited.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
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
        self.channels[channel as usize] = Some(noise.inherit().inherited);
        self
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
        for key in Key::all().iter().filter(|key| key.scope == Scope::Recipe) {
            if self.channels.iter().flatten().any(key.is_set) {
                return Err(Error::invalid(key.name(), SHARED_BY_CHANNELS));
            }
        }
        let Self { inherited: top, channels, places, .. } = self.inherit();
        Given { top, channels }.resolve().map_err(|error| places.locate(error))
    }

    pub(crate) fn on_top_of(Given { top, channels }: Given) -> Self {
        Self { inherited: top, channels, ..Self::default() }
    }
}

pub(crate) const SHARED_BY_CHANNELS: &str =
    "all channels share this setting; move it to the top of the recipe";

/// `above` laid over `below`, less what it supersedes there.
pub(crate) fn overlay(mut below: Settings, above: Settings) -> Settings {
    if above.cells.is_some() || above.scale.is_some() || above.frequency.is_some() {
        (below.cells, below.scale, below.frequency) = (None, None, None);
    }
    if above.target.is_some() && above.target != below.target {
        (below.sampling, below.rows, below.bits, below.green, below.channel_name) =
            (None, None, None, None, None);
    }
    // A range that suits heights would spoil a normal map.
    if above.map.is_some_and(|map| map != below.map.unwrap_or_default()) {
        below.range = None;
    }
    if above.permutation.is_some() {
        below.table_size = None;
    }
    drop_idle(above.clone().or(below.clone()), &below, &above)
}

/// Drops what had an effect `before` and has none in `settings`, unless it is to be `kept`.
fn drop_idle(mut settings: Settings, before: &Settings, kept: &Settings) -> Settings {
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
