//! Describes each setting as data, for code that handles all settings alike.

use super::list::KEYS;
use super::rules::Need;
use crate::error::{Message, message, quoted};
use crate::recipe::Settings;
use crate::recipe::parse::hints::{nearest, the_nearest_is};
use crate::recipe::parse::places::Table;
use crate::recipe::parse::synonyms;

/// The description of one setting, for a program that offers all of them, such as a command line or an
/// editor.
#[derive(Debug)]
pub struct Key {
    pub(super) name: &'static str,
    pub(super) group: &'static str,
    pub(super) placeholder: &'static str,
    pub(super) help: &'static str,
    pub(super) choices: &'static [&'static str],
    /// Example values that a text box can suggest.
    pub(crate) suggestions: &'static [&'static str],
    pub(crate) slider: Option<Slider>,
    pub(crate) scope: Scope,
    /// The condition without which the setting has no effect.
    pub(crate) need: Option<Need>,
    /// Whether the setting's default depends on other settings.
    pub(crate) varies: bool,
    /// The word, such as `none`, that removes an inherited value.
    pub(crate) undo: Option<&'static str>,
    /// The kinds of layers that accept the setting, whatever its scope.
    pub(crate) also_in: &'static [LayerKind],
    pub(super) may_begin_with_minus: bool,
    /// Whether the setting's value is the name of a file. `parse_file` takes its bytes, unless it is an image.
    pub(crate) names_file: bool,
    pub(crate) parse_file: fn(&mut Settings, &[u8]) -> crate::Result<()>,
    pub(crate) read: fn(&mut Settings, &str) -> Result<(), Message>,
    pub(crate) write: fn(&Settings) -> Option<String>,
    pub(crate) check: fn(&Settings) -> Result<(), Message>,
    pub(crate) is_set: fn(&Settings) -> bool,
    pub(crate) is_off: fn(&Settings) -> bool,
    pub(crate) clear: fn(&mut Settings),
    pub(crate) copy: fn(&Settings, &mut Settings),
}

/// What a setting applies to. A channel or a layer can have its own value in `Noise` and `Result`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The whole recipe with all its outputs, such as its size.
    Recipe,
    /// What a file holds and how it is stored. The top of the recipe and each output have their own.
    Output,
    /// Like `Output`, but the top of the recipe does not have it.
    OutputOnly,
    /// One noise, such as its octaves.
    Noise,
    /// The formula, and what happens to its result or to a noise's sum.
    Result,
    /// One image layer.
    Image,
    /// One layer of rivers.
    Rivers,
}

/// A kind of layer that accepts some settings of other scopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LayerKind {
    Erosion,
    Rivers,
    Image,
}

/// The range of a numeric setting's slider. It covers the most useful values, and the setting may accept
/// more.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Slider {
    pub(super) scale: Scale,
    pub(super) low: f64,
    pub(super) high: f64,
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Scale {
    Whole,
    Linear,
    Log,
    /// Powers of two.
    Doubling,
}

impl Key {
    pub(crate) fn is_of_noise(&self) -> bool {
        self.scope == Scope::Noise
    }

    pub(crate) fn is_of_erosion(&self) -> bool {
        self.also_in.contains(&LayerKind::Erosion)
    }

    pub(crate) fn is_of_rivers(&self) -> bool {
        self.scope == Scope::Rivers || self.also_in.contains(&LayerKind::Rivers)
    }

    /// Whether no table but a layer of one kind can have this setting.
    pub(crate) fn is_only_of_layers(&self) -> bool {
        matches!(self.scope, Scope::Image | Scope::Rivers)
    }

    pub(crate) fn is_of_images(&self) -> bool {
        self.scope == Scope::Image || self.also_in.contains(&LayerKind::Image)
    }

    /// Whether an output can have its own value for this setting.
    pub(crate) fn is_of_outputs(&self) -> bool {
        matches!(self.scope, Scope::Result | Scope::Output | Scope::OutputOnly)
    }

    /// Whether a channel or a layer can have its own value for this setting.
    pub(crate) fn is_of_parts(&self) -> bool {
        matches!(self.scope, Scope::Noise | Scope::Result)
    }

    /// Whether the setting would have an effect among `settings`.
    pub(crate) fn has_effect(&self, settings: &Settings) -> bool {
        self.need.is_none_or(|need| (need.met)(settings))
    }

    /// Whether `table` can have its own value for this setting.
    pub(crate) fn suits(&self, table: &Table) -> bool {
        match table {
            Table::Top => self.scope != Scope::OutputOnly && !self.is_only_of_layers(),
            Table::Channel(_) => self.is_of_parts(),
            Table::Layer(_) => {
                self.is_of_parts()
                    || self.is_of_erosion()
                    || self.is_of_rivers()
                    || self.is_of_images()
            }
            Table::Output(_) => self.is_of_outputs(),
        }
    }

    /// Every setting, ordered by group. That leaves out `format`, which only an output has.
    pub fn all() -> &'static [Self] {
        &KEYS[..KEYS.len() - 1]
    }

    /// Like [`all`](Self::all), but with `format`.
    pub(crate) fn of_any_table() -> &'static [Self] {
        KEYS
    }

    /// The setting's name, which is its key in a recipe file and its flag without the leading dashes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The heading under which the setting is listed.
    pub fn group(&self) -> &'static str {
        self.group
    }

    /// A placeholder for the setting's value in help text, or `None` for a switch.
    pub fn placeholder(&self) -> Option<&'static str> {
        Some(self.placeholder).filter(|placeholder| !placeholder.is_empty())
    }

    /// The setting's help text, which says what it does to the picture.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// The names to choose from, or an empty list if the setting is not a choice.
    pub fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// Whether the setting's flag takes the name of a file. See
    /// [`RecipeBuilder::set_flag`](crate::RecipeBuilder::set_flag).
    pub fn names_file(&self) -> bool {
        self.names_file
    }

    /// Whether the setting's value can begin with a minus, which a command line must not take for another
    /// flag.
    pub fn may_begin_with_minus(&self) -> bool {
        self.may_begin_with_minus
    }

    /// Advice on what to write in noisebake for another tool's word, such as "persistence" or "worley".
    pub fn advice_for(word: &str) -> Option<String> {
        synonyms::advice(word).map(|advice| advice.to_string())
    }

    /// Advice for a word that is not a setting. It gives noisebake's term if the word is another tool's, and
    /// otherwise the most similar name among the settings and `other_names`.
    pub fn suggestion_for(word: &str, other_names: &[&str]) -> Option<Message> {
        let names = Self::all().iter().map(|key| key.name).chain(other_names.iter().copied());
        synonyms::advice(word).or(nearest(&Self::spelled(word), names).map(the_nearest_is))
    }

    /// Whether a layer can have its own value for the setting of this name.
    pub(crate) fn is_of_layers(name: &str) -> bool {
        KEYS.iter().any(|key| key.name == name && (key.is_of_parts() || key.is_only_of_layers()))
    }

    /// Whether an output can have its own value for the setting of this name.
    pub(crate) fn suits_outputs(name: &str) -> bool {
        Self::named(name).is_some_and(Self::is_of_outputs)
    }

    /// Reads a value as it is typed after the flag, and checks its range.
    pub(crate) fn read_checked(&self, settings: &mut Settings, text: &str) -> Result<(), Message> {
        (self.read)(settings, text)?;
        (self.check)(settings)
    }

    /// Normalises the name of a key, which may be typed in either letter case and with `_` for `-`.
    pub(crate) fn spelled(name: &str) -> String {
        name.trim().to_ascii_lowercase().replace('_', "-")
    }

    /// The key of this name, if there is one.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        let wanted = Self::spelled(name);
        KEYS.iter().find(|key| key.name == wanted)
    }

    /// Like [`named`](Self::named), for a name that a layer or a parameter has. The settings of rivers are left out,
    /// because names such as `sea` are far more likely to be meant as they stand.
    pub(crate) fn mistakable_for(name: &str) -> Option<&'static Self> {
        Self::named(name).filter(|key| key.scope != Scope::Rivers)
    }

    /// Finds a key by name. If there is none, the error suggests a similar name where it can.
    pub(crate) fn find(name: &str) -> Result<&'static Self, Message> {
        Self::named(name).ok_or_else(|| {
            let wanted = Self::spelled(name);
            let tables = ["version", "preset", "layer", "param", "output"];
            if tables.contains(&wanted.as_str()) {
                return message!(
                    "'{}' is no setting; it belongs at the top of a recipe file",
                    wanted
                );
            }
            let advice = Self::suggestion_for(name, &tables)
                .unwrap_or("no setting has a name like it, so remove it".into());
            message!("unknown key {}; {}", quoted(name), advice)
        })
    }
}
