//! The settings that the user gave, and how defaults complete them to make a recipe.
//!
//! Given settings are kept apart from defaults, because some defaults depend on other settings. A default
//! that was mistaken for a given value would outlive its reason. For example, white noise defaults to one
//! octave, which must not remain when the noise is changed to Perlin.

use std::collections::BTreeMap;

use super::outputs::GivenOutputs;
use crate::error::{Result, message, require, setting, setting_to};
use crate::recipe::graph::GraphBuilder;
use crate::recipe::graph::layers::{Layers, Names, Source};
use crate::recipe::parameters::Parameters;
use crate::recipe::parse::places::Table;
use crate::recipe::settings::overlay::{checked, overlay};
use crate::recipe::settings::rules;
use crate::recipe::{
    Amount, Axes, Channel, Formula, InputFile, Key, Mapping, Range, Recipe, Sampling, Settings,
    Window, limits,
};

/// The settings of a recipe as they were given, with no default among them.
#[derive(Clone, Debug, Default)]
pub struct Given {
    /// The top-level settings, which in a recipe file stand above the first table.
    pub top: Settings,
    /// The settings of each channel of a packed texture, in RGBA order.
    pub channels: [Option<Settings>; 4],
    /// The settings of each layer, under its name in lower case.
    pub layers: BTreeMap<String, Settings>,
    /// The named numbers and colours that formulas can read.
    pub parameters: Parameters,
    /// The settings of each output.
    pub outputs: GivenOutputs,
    /// The layers that no formula has named since they were added. Their names may be misspelt.
    pub stray_layers: Vec<String>,
    /// The files that these settings were read from.
    pub inputs: Vec<InputFile>,
}

impl Settings {
    /// The values of the settings that can name layers.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let amounts = self.strength.iter().chain(&self.sea).filter_map(Amount::formula);
        self.formula.iter().chain(&self.erode).chain(&self.rivers).chain(amounts)
    }
}

impl Given {
    /// Checks the settings and fills in the defaults.
    pub fn resolve(self) -> Result<Recipe> {
        if self.outputs.iter().len() > 0 {
            return self.resolve_with_outputs();
        }
        // The default sampling depends on whether the formula gives a colour, which only the graph can tell.
        let [of_numbers, of_colors] = [false, true].map(|is_color| self.default_sampling(is_color));
        let recipe = self.resolve_with(of_numbers)?;
        if recipe.mapping == Mapping::Color && of_colors != of_numbers {
            recipe.given.resolve_with(of_colors)
        } else {
            Ok(recipe)
        }
    }

    pub(super) fn resolve_with(self, default_sampling: Sampling) -> Result<Recipe> {
        let bytes: usize = self.formulas().map(|formula| formula.text().len()).sum();
        let reason = "the formulas are longer than the limit of 512 KiB in all; shorten them";
        require(bytes <= limits::FORMULA_BYTES, "formula", reason)?;
        let mut settings = checked(self.top.clone())?;
        let window = Window::resolve(&mut settings, default_sampling)?;
        let names = &Names::new(&self.layers, &self.parameters)?;
        let own = Source::resolve(&mut settings, &window, names)?;
        if settings.seeds.is_some() {
            require(
                self.top.seed.is_none(),
                "seeds",
                message!(
                    "{} and {} say the same thing; give one",
                    setting("seed"),
                    setting("seeds")
                ),
            )?;
            settings.seed = None;
        }
        let layers = Layers::resolve(&self.layers, names, &self.top, &window)?;
        let packed = self.packed(&self.top, &window)?;
        // A top-level default that would change a channel or a layer is cleared. Otherwise it would be
        // written into the recipe's text, and they would inherit it when that is read back.
        for key in Key::all().iter().filter(|key| key.varies && !(key.is_set)(&self.top)) {
            let mut top = self.top.clone();
            (key.copy)(&settings, &mut top);
            let suits_layers = top.duration == self.top.duration
                || Layers::resolve(&self.layers, names, &top, &window)
                    .is_ok_and(|other| other == layers);
            if !suits_layers || self.packed(&top, &window).ok().as_ref() != Some(&packed) {
                (key.clear)(&mut settings);
            }
        }

        let mut builder = GraphBuilder::new(&window, &layers, &own, settings.raster);
        let mapping = Mapping::resolve(&mut settings, &window, &own, &packed, &mut builder)?;
        let graph = builder.finish()?;
        if graph.has_minmax() {
            window.check_texels(window.size, "minmax measures them all, so use contrast")?;
        }
        if (rules::UNCOLOURED.met)(&settings) {
            settings.range.get_or_insert(if matches!(mapping, Mapping::Light | Mapping::Color) {
                Range::COLOUR
            } else {
                Range::SIGNED
            });
        }
        let edge_repeats = window.sampling == Sampling::Vertex
            && (0..window.size.axes()).any(|axis| window.tile.has(axis));
        let reason = message!(
            "a tile with {} repeats its edge row, which mips cannot keep; use {}",
            setting_to("sampling", "vertex"),
            setting_to("sampling", "center")
        );
        require(settings.mips != Some(true) || !edge_repeats, "mips", reason)?;
        let recipe = Recipe { given: self, settings, window, graph, mapping, outputs: [].into() };
        // A baked file adds a few notes to the recipe's text, which must still be small enough to read back.
        let fits = recipe.given.layers.is_empty() && bytes == 0
            || recipe.to_toml().len() + 4096 <= limits::TEXT_BYTES;
        let reason =
            "the recipe would be larger than the limit of 4 MiB; use seeds in place of tables";
        require(fits, "permutation", reason).map(|()| recipe)
    }

    /// The source of each channel, up to the last one that is given. Each inherits from `top`.
    pub(crate) fn packed(&self, top: &Settings, window: &Window) -> Result<Vec<Source>> {
        let count = self.channels.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let names = Names::new(&self.layers, &self.parameters)?;
        let source = |(own, &channel): (&Option<Settings>, &Channel)| {
            let merged = checked(overlay(top.clone(), own.clone().unwrap_or_default()));
            let source = merged.and_then(|mut merged| Source::resolve(&mut merged, window, &names));
            source.map_err(|error| Table::Channel(channel).blame(error))
        };
        self.channels[..count].iter().zip(Channel::ALL).map(source).collect()
    }

    /// The table and the settings of each given channel, then of each layer, and then of each output.
    pub fn parts(&self) -> impl Iterator<Item = (Table, &Settings)> {
        let channels = Channel::ALL.iter().zip(&self.channels);
        channels
            .filter_map(|(&channel, settings)| Some((Table::Channel(channel), settings.as_ref()?)))
            .chain(
                self.layers.iter().map(|(name, settings)| (Table::Layer(name.clone()), settings)),
            )
            .chain(
                self.outputs.iter().map(|(name, settings)| (Table::Output(name.into()), settings)),
            )
    }

    pub(super) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let all = self.parts().map(|(_, settings)| settings).chain([&self.top]);
        all.flat_map(Settings::formulas)
    }

    /// Whether any formula, used or not, has this name in it.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        self.formulas().any(|formula| formula.mentions(name))
    }

    /// Whether the recipe tiles like a repeating texture, so that under a `target` its maps, other than a
    /// heightmap, are still sampled at texel centres. Vertex sampling would show a doubled edge row, and with
    /// `cells` the tile covers the same period either way.
    pub(crate) fn tiles_as_texture(&self) -> bool {
        let top = &self.top;
        top.tile == Some(Axes::XY)
            && (top.mips == Some(true) || top.scale.is_none() && top.frequency.is_none())
    }

    /// The default of `sampling`. A game engine's terrain has a texel at each vertex, and all its maps must
    /// line up with those, so a `target` usually selects vertex sampling.
    pub(super) fn default_sampling(&self, is_color: bool) -> Sampling {
        let top = &self.top;
        let is_heightmap = !is_color
            && (rules::UNCOLOURED.met)(top)
            && !(rules::DERIVED.met)(top)
            && self.channels[1..].iter().all(Option::is_none);
        let is_repeating_texture = !is_heightmap && self.tiles_as_texture();
        if top.target.is_some()
            && top.projection.is_none()
            && !rules::has_several_images(top)
            && !is_repeating_texture
        {
            Sampling::Vertex
        } else {
            Sampling::Center
        }
    }
}

impl Recipe {
    /// This recipe with `key` left to its default, if the key was given, its default depends on other
    /// settings, and leaving it out changes nothing.
    fn without(&self, key: &Key) -> Option<Self> {
        let varies = key.varies || key.name() == "range" && self.mapping == Mapping::Color;
        if !varies || !(key.is_set)(&self.given.top) {
            return None;
        }
        let mut given = self.given.clone();
        (key.clear)(&mut given.top);
        given.resolve().ok().filter(|recipe| recipe == self)
    }

    /// The names of the given settings that equal a default which depends on other settings. The recipe's
    /// text has the defaults filled in, so it cannot show that these were given.
    pub(crate) fn given_as_defaults(&self) -> Vec<&'static str> {
        Key::all().iter().filter(|key| self.without(key).is_some()).map(Key::name).collect()
    }

    /// Recovers what was given from a recipe whose text had the defaults filled in. A setting that equals its
    /// varying default becomes a default again, unless it is named in `given`.
    pub(crate) fn with_defaults_restored(self, given: &[String]) -> Self {
        let keys = Key::all().iter().filter(|key| !given.iter().any(|name| name == key.name()));
        keys.fold(self, |recipe, key| recipe.without(key).unwrap_or(recipe))
    }
}
