//! One setting, as a program sees it that handles them all alike.

use super::list::KEYS;
use super::rules::Need;
use crate::error::{Message, Notation, message, only_in, quoted};
use crate::recipe::Settings;
use crate::recipe::parse::hints::nearest;
use crate::recipe::parse::places::Table;
use crate::recipe::parse::synonyms;

/// The description of one setting, for a program that offers them all.
#[derive(Debug)]
pub struct Key {
    pub(super) name: &'static str,
    pub(super) group: &'static str,
    pub(super) placeholder: &'static str,
    pub(super) help: &'static str,
    pub(super) choices: &'static [&'static str],
    /// Some values that a text box can offer.
    pub(crate) suggestions: &'static [&'static str],
    pub(crate) slider: Option<Slider>,
    pub(crate) scope: Scope,
    pub(crate) need: Option<Need>,
    /// Whether its default depends on other settings.
    pub(crate) varies: bool,
    /// The word that takes back what was inherited.
    pub(crate) undo: Option<&'static str>,
    /// Whether a layer that erodes takes it.
    pub(crate) is_of_erosion: bool,
    pub(super) may_begin_with_minus: bool,
    /// Whether its value is the name of a file, whose bytes `parse_file` takes.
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

/// What a setting belongs to. Channels and layers can have their own of all but the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The whole bake, such as its size and its storage.
    Recipe,
    /// One noise, such as its octaves.
    Noise,
    /// The formula, and what happens to its result or to a noise's sum.
    Result,
}

/// The values of a number that are most often wanted. It can take more.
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

    /// Whether a channel or a layer has to take it from the whole recipe.
    pub(crate) fn is_shared_by(&self, table: &Table) -> bool {
        self.scope == Scope::Recipe
            && match table {
                Table::Top => false,
                Table::Channel(_) => true,
                Table::Layer(_) => !self.is_of_erosion,
            }
    }

    /// Every setting, grouped.
    pub fn all() -> &'static [Self] {
        KEYS
    }

    /// The flag without its dashes, and the key in a recipe file.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The heading that it stands under.
    pub fn group(&self) -> &'static str {
        self.group
    }

    /// A placeholder for its value, or `None` for a switch.
    pub fn placeholder(&self) -> Option<&'static str> {
        Some(self.placeholder).filter(|placeholder| !placeholder.is_empty())
    }

    /// What it does to the picture.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// The names to choose from, if it is a choice.
    pub fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// Whether its flag takes the name of a file. See [`RecipeBuilder::set_flag`](crate::RecipeBuilder::set_flag).
    pub fn names_file(&self) -> bool {
        self.names_file
    }

    /// Whether its value can begin with a minus, as a number can.
    pub fn may_begin_with_minus(&self) -> bool {
        self.may_begin_with_minus
    }

    /// What to write here for another tool's word, such as "persistence" or "worley".
    pub fn advice_for(word: &str) -> Option<String> {
        synonyms::advice(word).map(|advice| advice.to_string())
    }

    /// What to write in place of a word that is no setting: our word for another tool's, or the nearest
    /// among the settings and the caller's `other_names`.
    pub fn suggestion_for(word: &str, other_names: &[&str]) -> Option<Message> {
        let names = KEYS.iter().map(|key| key.name).chain(other_names.iter().copied());
        let near = nearest(&Self::spelled(word), names).map(|near| {
            let name = only_in(Notation::Python, near.replace('-', "_"), format!("'{near}'"));
            message!("the nearest is {}", name)
        });
        synonyms::advice(word).or(near)
    }

    /// Whether a layer can have its own value for the setting of this name.
    pub(crate) fn is_of_layers(name: &str) -> bool {
        KEYS.iter().any(|key| key.name == name && key.scope != Scope::Recipe)
    }

    /// Reads a value as it is typed after the flag, and checks its range.
    pub(crate) fn read_checked(&self, settings: &mut Settings, text: &str) -> Result<(), Message> {
        (self.read)(settings, text)?;
        (self.check)(settings)
    }

    /// The usual spelling of a key, which can be typed in either letter case and with `_` for `-`.
    pub(crate) fn spelled(name: &str) -> String {
        name.trim().to_ascii_lowercase().replace('_', "-")
    }

    /// Finds a key. The error suggests one if the name is near to it.
    pub(crate) fn find(name: &str) -> Result<&'static Self, Message> {
        let wanted = Self::spelled(name);
        KEYS.iter().find(|key| key.name == wanted).ok_or_else(|| {
            let tables = ["version", "preset", "channel", "layer"];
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
