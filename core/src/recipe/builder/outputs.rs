//! Outputs: the files of an asset. Each is an ordinary recipe, made of the top of the recipe and its own settings.

use super::given::Given;
use crate::error::{Error, Message, Result, message, quoted};
use crate::recipe::mesh::USUAL_MESH_ERROR;
use crate::recipe::parse::hints::nearest;
use crate::recipe::parse::places::{Places, Table};
use crate::recipe::settings::overlay::overlay;
use crate::recipe::{Format, Key, Recipe, RecipeBuilder, Rows, Settings, Window, limits};

/// The settings of each output as they were given, in order. Names keep their letter case, because they go into
/// file names, but two may not differ only in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GivenOutputs(Vec<(String, Settings)>);

impl GivenOutputs {
    /// Each output's name and settings.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Settings)> + Clone {
        self.0.iter().map(|(name, own)| (name.as_str(), own))
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.iter().position(|(own, _)| own.eq_ignore_ascii_case(name))
    }

    /// The table and the settings of an output, which is added if it is new.
    pub(crate) fn entry(&mut self, name: &str) -> (Table, &mut Settings) {
        let index = self.position(name).unwrap_or_else(|| {
            self.0.push((name.to_owned(), Settings::default()));
            self.0.len() - 1
        });
        let (name, own) = &mut self.0[index];
        (Table::Output(name.clone()), own)
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| keeps(name));
    }

    /// Checks the name of the output at `index`, and that it is not one too many.
    pub(crate) fn check_one(&self, index: usize) -> Result<(), String> {
        if index >= limits::OUTPUTS {
            return Err(format!(
                "there are more than the limit of {} outputs; use fewer",
                limits::OUTPUTS
            ));
        }
        check_output_name(&self.0[index].0)
    }

    /// Refuses a new output that is probably a misspelling: its name is near another's, and it would hold nothing of
    /// its own.
    pub(super) fn check_added(&self, known: usize) -> Result<()> {
        for (name, own) in self.iter().skip(known) {
            let is_plain = own.formula.is_none() && own.map.is_none() && own.ramp.is_none();
            let near = nearest(name, self.iter().take(known).map(|(name, _)| name));
            if let Some(near) = near.filter(|_| is_plain) {
                let reason = message!(
                    "there is no output {}; {}, or give the new one a formula",
                    quoted(name),
                    the_nearest_is(near)
                );
                return Err(Error::invalid("set", reason));
            }
        }
        Ok(())
    }

    /// The index of the output with this name, or a message that says which there are.
    fn find(&self, name: &str) -> Result<usize, Message> {
        self.position(name).ok_or_else(|| {
            let names = self.iter().map(|(own, _)| own);
            let advice = nearest(name, names.clone()).map(the_nearest_is).unwrap_or_else(|| {
                match Vec::from_iter(names).join(", ") {
                    none if none.is_empty() => {
                        "the recipe has none; add a table such as [output.height]".into()
                    }
                    listed => message!("the outputs are {}", listed),
                }
            });
            message!("there is no output {}; {}", quoted(name), advice)
        })
    }
}

/// Offers an output's name. Unlike a setting's, it is spelt the same in Python.
fn the_nearest_is(name: &str) -> Message {
    message!("the nearest is {}", quoted(name))
}

/// Checks that a name can be an output's, and so can go into a file's name on any system.
pub(super) fn check_output_name(name: &str) -> Result<(), String> {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-');
    if (1..=limits::NAME).contains(&name.len()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    Err(format!(
        "{} cannot name an output; use up to {} letters, digits, _ and -",
        quoted(name),
        limits::NAME
    ))
}

/// One output of a built recipe.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The name that `{output}` stands for.
    pub name: String,
    /// The output's own file format, if it has one.
    pub format: Option<Format>,
    /// The output as a recipe of its own.
    pub recipe: Recipe,
}

/// The outputs that a builder is narrowed to.
#[derive(Clone, Debug)]
pub(super) enum Picked {
    Every,
    Named(Vec<String>),
}

impl Picked {
    fn has(&self, name: &str) -> bool {
        match self {
            Self::Every => true,
            Self::Named(names) => names.iter().any(|own| own.eq_ignore_ascii_case(name)),
        }
    }
}

impl RecipeBuilder {
    /// Adds or replaces an output, which is one file of an asset. `output` gives its formula, mapping and storage,
    /// and it inherits the rest.
    ///
    /// ```
    /// use noisebake_core::{Bits, Map, Recipe};
    ///
    /// let level = Recipe::builder()
    ///     .output("height", Recipe::builder().bits(Bits::U16))
    ///     .output("normal", Recipe::builder().map(Map::Normal).relief(0.1))
    ///     .build()?;
    /// assert_eq!(level.output("normal")?.channels(), 3);
    /// # Ok::<(), noisebake_core::Error>(())
    /// ```
    #[must_use]
    pub fn output(mut self, name: &str, output: Self) -> Self {
        let settings = self.adopt(output);
        let (table, own) = self.outputs.entry(name);
        *own = settings;
        self.forget(&table);
        self
    }

    /// Whether an output of this name has been given, by [`output`](Self::output) or in a recipe.
    pub fn has_output(&self, name: &str) -> bool {
        self.outputs.position(name).is_some()
    }

    /// Keeps only the named outputs, as `--only` does. With no name, it leaves the top of the recipe alone.
    ///
    /// The formula, mapping and storage settings that were made since the last [`inherit`](Self::inherit) then
    /// replace those of each output that they have an effect on, and do not go to the top of the recipe. If several
    /// outputs are kept, a formula does go to the top.
    #[must_use]
    pub fn only<S: AsRef<str>>(self, names: &[S]) -> Self {
        let names = names.iter().map(|name| name.as_ref().trim().to_owned());
        Self { picked: Some(Picked::Named(names.collect())), ..self }
    }

    /// Like [`only`](Self::only), with the names of all outputs.
    #[must_use]
    pub fn every_output(self) -> Self {
        Self { picked: Some(Picked::Every), ..self }
    }

    /// Moves the latest settings that outputs can have into the picked outputs.
    pub(super) fn hand_settings_to(&mut self, picked: &Picked) -> Result<()> {
        if let Picked::Named(names) = picked {
            for name in names {
                self.outputs.find(name).map_err(Error::unreadable_with)?;
            }
        }
        let (keys, mut latest) =
            (Key::of_any_table().iter().filter(|key| key.is_of_outputs()), Settings::default());
        keys.clone().for_each(|key| (key.copy)(&self.own, &mut latest));
        // Their formulas are what tells several outputs apart, so a new one is for the top.
        let are_several = self.outputs.iter().filter(|(name, _)| picked.has(name)).count() > 1;
        let formula_of_top = latest.formula.take_if(|_| are_several);
        let top = overlay(self.inherited.clone(), self.own.clone());
        let has_effect = |key: &Key, own: &Settings| {
            key.has_effect(&overlay(overlay(top.clone(), own.clone()), latest.clone()))
        };
        let mut takers =
            Vec::from_iter(self.outputs.0.iter_mut().filter(|(name, _)| picked.has(name)));
        if takers.is_empty() {
            return Ok(());
        }
        // A setting with no effect on any output stays with all of them, and so is refused.
        let useful = Vec::from_iter(
            keys.clone().filter(|key| takers.iter().any(|(_, own)| has_effect(key, own))),
        );
        for (name, own) in &mut takers {
            let mut taken = latest.clone();
            useful
                .iter()
                .filter(|key| !has_effect(key, own))
                .for_each(|key| (key.clear)(&mut taken));
            for key in keys.clone().filter(|key| (key.is_set)(&taken)) {
                self.places.forget(&Table::Output(name.clone()), key);
            }
            *own = overlay(std::mem::take(own), taken);
        }
        // The top keeps a target too, which sets the sampling that all outputs share.
        keys.for_each(|key| (key.clear)(&mut self.own));
        (self.own.target, self.own.formula) = (latest.target, formula_of_top);
        Ok(())
    }
}

impl Given {
    /// Drops the outputs that are not picked, with the top-level settings that served only those.
    pub(super) fn keep_outputs(&mut self, picked: &Picked, places: &mut Places) {
        let served = Vec::from_iter(self.only_for_outputs());
        self.outputs.retain(|name| picked.has(name));
        let still_served = Vec::from_iter(self.only_for_outputs().map(Key::name));
        for key in served.into_iter().filter(|key| !still_served.contains(&key.name())) {
            (key.clear)(&mut self.top);
            places.forget(&Table::Top, key);
        }
    }

    /// The top-level settings that have no effect at the top, but have one on an output, such as a `relief` that
    /// two normal maps share.
    fn only_for_outputs(&self) -> impl Iterator<Item = &'static Key> {
        Key::all().iter().filter(|key| {
            (key.is_set)(&self.top)
                && !key.has_effect(&self.top)
                && self
                    .outputs
                    .iter()
                    .any(|(_, own)| key.has_effect(&overlay(self.top.clone(), own.clone())))
        })
    }

    /// Resolves a recipe that has outputs.
    pub(super) fn resolve_with_outputs(self) -> Result<Recipe> {
        let checked = (0..self.outputs.0.len()).try_for_each(|index| self.outputs.check_one(index));
        checked.map_err(|reason| Error::invalid("set", reason))?;
        // All outputs must cover the same ground, so heights are sampled as the colours beside them are.
        let sampling = self.top.sampling.unwrap_or(self.default_sampling(true));

        let mut alone = Self { outputs: GivenOutputs::default(), ..self.clone() };
        self.only_for_outputs().for_each(|key| (key.clear)(&mut alone.top));
        let top = alone.resolve_with(sampling)?;

        let output = |(name, own): (&str, &Settings)| {
            let mut given = self.of_output(own);
            let defaults = [false, true].map(|is_color| given.default_sampling(is_color));
            if self.top.sampling.is_some() || defaults != [sampling; 2] {
                given.top.sampling = Some(sampling);
            }
            let recipe = given.resolve().map_err(|error| match error {
                Error::Invalid { table: Some(_), .. } => error,
                _ => Table::Output(name.into()).blame(error),
            })?;
            Ok(Output { name: name.into(), format: own.format, recipe })
        };
        let outputs = self.outputs.iter().map(output).collect::<Result<_>>()?;
        Ok(Recipe { given: self, outputs, ..top })
    }

    /// The ordinary recipe of an output with these settings of its `own`.
    fn of_output(&self, own: &Settings) -> Self {
        let mut top = Settings { format: None, ..overlay(self.top.clone(), own.clone()) };
        if own.format == Some(Format::Glb) {
            top.mesh_error.get_or_insert(USUAL_MESH_ERROR);
        }
        for key in Key::all().iter().filter(|key| key.is_of_outputs() && !(key.is_set)(own)) {
            if !key.has_effect(&top) {
                (key.clear)(&mut top);
            }
        }
        let channels =
            if own.formula.is_some() { Default::default() } else { self.channels.clone() };
        Self {
            top,
            channels,
            outputs: GivenOutputs::default(),
            stray_layers: Vec::new(),
            ..self.clone()
        }
    }
}

impl Recipe {
    /// The names of the recipe's outputs, in the order in which they were given.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    /// The output with this name, in any letter case, as an ordinary recipe.
    pub fn output(&self, name: &str) -> Result<Self> {
        let index = self.given.outputs.find(name.trim()).map_err(Error::unreadable_with)?;
        Ok(self.outputs[index].recipe.clone())
    }

    /// Whether the two recipes share what all outputs of one recipe do, so that their plans can be joined.
    pub(crate) fn is_output_beside(&self, other: &Self) -> bool {
        let shared = |recipe: &Self| {
            (Window { rows: Rows::Down, ..recipe.window.clone() }, recipe.graph.reference_scale)
        };
        shared(self) == shared(other)
            && self.graph.parameters == other.graph.parameters
            && self.settings.seeds == other.settings.seeds
    }

    /// The top-level settings as the recipe's text has them. Outputs would inherit a default that was written out,
    /// so those settings appear only as they were given.
    pub(crate) fn written_settings(&self) -> Settings {
        let mut settings = self.settings.clone();
        for key in Key::all().iter().filter(|key| key.is_of_outputs() && !self.outputs.is_empty()) {
            (key.copy)(&self.given.top, &mut settings);
        }
        settings
    }
}
