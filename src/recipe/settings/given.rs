//! What was given for a recipe, and the defaults that complete it.
//!
//! The two are kept apart, because some defaults depend on other settings. If one were taken for
//! given, it would outlive its reason: white noise's single octave would spoil a later Perlin noise.

use super::builder::{checked, overlay};
use super::rules;
use crate::error::{Result, require};
use crate::recipe::parse::places::Table;
use crate::recipe::{
    Axes, Channel, Field, Key, Mapping, Range, Recipe, Sampling, Settings, Window,
};

/// The settings of a recipe as they were given, with no default among them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub(crate) top: Settings,
    /// For each channel of a packed texture.
    pub(crate) channels: [Option<Settings>; 4],
}

impl Given {
    /// Checks the settings and fills in the defaults.
    pub(crate) fn resolve(self) -> Result<Recipe> {
        let mut settings = checked(self.top.clone())?;
        let window = Window::resolve(&mut settings, self.default_sampling())?;
        let own = Field::resolve(&mut settings, &window)?;
        let packed = self.packed_fields(&self.top, &window)?;
        // A default that suits the top but not a channel stays out, or the text would impose it.
        for key in Key::all().iter().filter(|key| key.varies && !(key.is_set)(&self.top)) {
            let mut top = self.top.clone();
            (key.copy)(&settings, &mut top);
            if self.packed_fields(&top, &window).ok().as_ref() != Some(&packed) {
                (key.clear)(&mut settings);
            }
        }

        let is_packed = !packed.is_empty();
        let mut fields = if is_packed { packed } else { vec![own] };
        let mapping = Mapping::resolve(&mut settings, &mut fields, is_packed)?;
        if (rules::UNCOLOURED.met)(&settings) {
            settings.range.get_or_insert(Range::SIGNED);
        }
        let edge_repeats = window.sampling == Sampling::Vertex
            && (0..window.size.axes()).any(|axis| window.tile.has(axis));
        let reason = "a tile with --sampling vertex repeats its edge row, which mips cannot keep; use --sampling center";
        require(settings.mips != Some(true) || !edge_repeats, "mips", reason)?;
        Ok(Recipe { given: self, settings, window, fields, mapping })
    }

    /// The field of each channel up to the last one that is given, if they inherit from `top`.
    pub(crate) fn packed_fields(&self, top: &Settings, window: &Window) -> Result<Vec<Field>> {
        let count = self.channels.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let field = |(own, &channel): (&Option<Settings>, &Channel)| {
            let merged = checked(overlay(top.clone(), own.clone().unwrap_or_default()));
            let field = merged.and_then(|mut merged| Field::resolve(&mut merged, window));
            field.map_err(|error| Table::Channel(channel).blame(error))
        };
        self.channels[..count].iter().zip(Channel::ALL).map(field).collect()
    }

    /// An engine's terrain has a texel at each vertex, and all its maps must lie on the same ones.
    fn default_sampling(&self) -> Sampling {
        let top = &self.top;
        let is_heightmap = (rules::UNCOLOURED.met)(top)
            && (rules::VALUE.met)(top)
            && self.channels[1..].iter().all(Option::is_none);
        // A repeating texture would show its doubled edge row, and with `cells` it covers the same
        // period either way.
        let is_repeating_texture = !is_heightmap
            && top.tile.is_some_and(|tile| tile == Axes::XY)
            && (top.mips == Some(true) || top.scale.is_none() && top.frequency.is_none());
        if top.target.is_some() && !(rules::STACKED.met)(top) && !is_repeating_texture {
            Sampling::Vertex
        } else {
            Sampling::Center
        }
    }
}

impl Recipe {
    /// The same recipe without `key` among what was given, if its default comes to the same.
    fn without(&self, key: &Key) -> Option<Self> {
        if !key.varies || !(key.is_set)(&self.given.top) {
            return None;
        }
        let mut given = self.given.clone();
        (key.clear)(&mut given.top);
        given.resolve().ok().filter(|recipe| recipe == self)
    }

    /// The settings that were given, but that its text does not tell from defaults.
    pub(crate) fn given_as_defaults(&self) -> Vec<&'static str> {
        Key::all().iter().filter(|key| self.without(key).is_some()).map(Key::name).collect()
    }

    /// Takes for a default whatever looks like one in a text with the defaults filled in, except
    /// the settings that are known to have been `given`.
    pub(crate) fn with_defaults_restored(self, given: &[String]) -> Self {
        let keys = Key::all().iter().filter(|key| !given.iter().any(|name| name == key.name()));
        keys.fold(self, |recipe, key| recipe.without(key).unwrap_or(recipe))
    }
}
