//! The recipe builder, which gathers settings from several sources: a preset, then a file, then flags.

pub(crate) mod given;
mod images;
mod methods;
pub(crate) mod outputs;
mod overrides;
mod parameters;
mod seeds;
mod tables;

use std::collections::BTreeMap;

use self::given::Given;
use self::outputs::{GivenOutputs, Picked};
use self::overrides::Override;
use crate::error::{Error, Result};
use crate::recipe::parameters::Parameters;
use crate::recipe::parse::places::{Places, Table};
use crate::recipe::settings::overlay::{drop_idle, overlay};
use crate::recipe::{Channel, InputFile, Key, Recipe, Settings};

/// Collects the settings of a [`Recipe`]. Nothing is checked until [`build`](Self::build).
///
/// A setting that would have no effect, such as `jitter` on Perlin noise, is refused. If the setting was
/// [inherited](Self::inherit) and a later one took its effect away, it is dropped instead.
#[derive(Clone, Debug, Default)]
pub struct RecipeBuilder {
    inherited: Settings,
    /// The top-level settings that were made since the last `inherit`.
    pub(crate) own: Settings,
    pub(crate) channels: [Option<Settings>; 4],
    /// The settings of each layer, under its name in lower case.
    pub(crate) layers: BTreeMap<String, Settings>,
    /// The names of the layers that were added and not replaced. A misspelt name adds a layer too, so a
    /// warning reports those that no formula uses.
    pub(crate) added_layers: Vec<String>,
    pub(crate) parameters: Parameters,
    /// The parameters that were added where a misspelt name would add one too. A formula must name each.
    pub(crate) added_parameters: Vec<String>,
    pub(crate) outputs: GivenOutputs,
    /// The outputs to keep, if the builder has been narrowed to some.
    picked: Option<Picked>,
    /// Settings for single layers, channels and outputs, in the order in which they came.
    overrides: Vec<Override>,
    /// The lines of the recipe file that the inherited settings, the channels and the layers came from.
    pub(crate) places: Places,
    pub(crate) inputs: Vec<InputFile>,
}

impl RecipeBuilder {
    /// Sets one setting from text, as its flag would: `set("size", "512x256")`. To remove an inherited value,
    /// pass `none` for `frames`, `target`, `crop`, `projection` or `seeds`, and `all` for `frame` or `face`.
    ///
    /// To change one setting of a layer, a channel or an output, put its name in front, as in
    /// `set("peaks.octaves", "5")`. A layer that does not exist yet is added, provided that a formula uses
    /// it.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
        if name.contains('.') {
            return self.with_override(name, |key, settings| (key.read)(settings, value));
        }
        let key = Key::find(name).map_err(Error::unreadable_with)?;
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

    /// Gives one channel of a packed texture a noise of its own. Settings that `noise` leaves unset are taken
    /// from this builder, and so is any earlier channel that is not given.
    #[must_use]
    pub fn channel(mut self, channel: Channel, noise: Self) -> Self {
        self.forget(&Table::Channel(channel));
        self.channels[channel as usize] = Some(self.adopt(noise));
        self
    }

    /// Adds or replaces a layer, which formulas can use by its name. The layer is a formula if `layer` has
    /// one. Otherwise it is a noise, with the defaults for whatever `layer` leaves unset.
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
        self.forget(&Table::Layer(name.clone()));
        let settings = self.adopt(layer);
        if self.layers.insert(name.clone(), settings).is_none() {
            self.added_layers.push(name);
        }
        self
    }

    /// Whether a layer of this name has been given, by [`layer`](Self::layer) or in a recipe.
    pub fn has_layer(&self, name: &str) -> bool {
        self.layers.contains_key(&name.to_ascii_lowercase())
    }

    /// Forgets the lines and the overrides of a table that is being replaced.
    fn forget(&mut self, table: &Table) {
        self.places.lines.retain(|place| place.table != *table);
        self.overrides.retain(|earlier| !earlier.may_change(table));
    }

    /// Returns the top-level settings of `part`, the builder of a channel, a layer or an output. Layers belong to the
    /// whole recipe, so those of `part` move into this builder, with its overrides and input files.
    fn adopt(&mut self, part: Self) -> Settings {
        let part = part.inherit();
        self.layers.extend(part.layers);
        part.parameters.iter().for_each(|(name, value)| _ = self.parameters.insert(name, value));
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
    pub fn build(mut self) -> Result<Recipe> {
        let known_outputs = self.outputs.iter().len();
        for name in self.overrides.iter().filter_map(Override::output) {
            self.outputs.entry(name);
        }
        let picked = self.picked.take();
        picked.iter().try_for_each(|picked| self.hand_settings_to(picked))?;
        let Self {
            outputs,
            inherited: top,
            channels,
            layers,
            added_layers,
            parameters,
            added_parameters,
            overrides,
            mut places,
            inputs,
            ..
        } = self.inherit();
        let mut given =
            Given { top, channels, layers, parameters, outputs, stray_layers: Vec::new(), inputs };
        given.apply(overrides, &mut places)?;
        given.outputs.check_added(known_outputs)?;
        given.check_parameters(&added_parameters, &places)?;
        given.stray_layers =
            added_layers.into_iter().filter(|name| !given.mentions(name)).collect();
        picked.iter().for_each(|picked| given.keep_outputs(picked, &mut places));
        for (table, settings) in given.tables() {
            let is_unsuited = |key: &&Key| !key.suits(&table) && (key.is_set)(settings);
            if let Some(key) = Key::of_any_table().iter().find(is_unsuited) {
                let reason = given.advice_on_rivers(key).unwrap_or_else(|| table.unsuited(key));
                return Err(table.blame(Error::invalid(key.name(), reason)));
            }
        }
        given.identify_images().and_then(|()| given.resolve()).map_err(|error| places.locate(error))
    }

    pub(crate) fn on_top_of(
        Given { top, channels, layers, parameters, outputs, stray_layers, inputs }: Given,
    ) -> Self {
        Self {
            inherited: top,
            channels,
            layers,
            parameters,
            outputs,
            added_layers: stray_layers,
            inputs,
            ..Self::default()
        }
    }
}
