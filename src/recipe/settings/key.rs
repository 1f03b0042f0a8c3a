//! One setting, as a program sees it that handles them all alike.

use super::list::KEYS;
use super::rules::Need;
use crate::recipe::Settings;
use crate::recipe::parse::synonyms;

/// The description of one setting, for a program that offers them all.
#[derive(Debug)]
pub struct Key {
    pub(super) name: &'static str,
    pub(super) group: &'static str,
    pub(super) placeholder: &'static str,
    pub(super) help: &'static str,
    pub(super) choices: &'static [&'static str],
    pub(crate) scope: Scope,
    pub(crate) need: Option<Need>,
    /// Whether its default depends on other settings.
    pub(crate) varies: bool,
    /// The word that takes back what was inherited.
    pub(crate) undo: Option<&'static str>,
    pub(super) may_begin_with_minus: bool,
    /// Whether its value is the name of a file, whose bytes `parse_file` takes.
    pub(crate) names_file: bool,
    pub(crate) parse_file: fn(&mut Settings, &[u8]) -> crate::Result<()>,
    pub(crate) read: fn(&mut Settings, &str) -> Result<(), String>,
    pub(crate) write: fn(&Settings) -> Option<String>,
    pub(crate) check: fn(&Settings) -> Result<(), String>,
    pub(crate) is_set: fn(&Settings) -> bool,
    pub(crate) is_off: fn(&Settings) -> bool,
    pub(crate) clear: fn(&mut Settings),
    pub(crate) copy: fn(&Settings, &mut Settings),
}

/// Whether the channels of a packed texture can differ in a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Recipe,
    Channel,
}

impl Key {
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

    /// Whether its value can begin with a minus, as a number can.
    pub fn may_begin_with_minus(&self) -> bool {
        self.may_begin_with_minus
    }

    /// What to write here for another tool's word, such as "persistence" or "worley".
    pub fn advice_for(word: &str) -> Option<String> {
        synonyms::advice(word)
    }

    /// Finds a key in either letter case, with `_` for `-`, or names the nearest one.
    pub(crate) fn find(name: &str) -> Result<&'static Self, String> {
        let wanted = name.trim().to_ascii_lowercase().replace('_', "-");
        KEYS.iter().find(|key| key.name == wanted).ok_or_else(|| {
            let start: String = wanted.chars().take(40).collect();
            let names = KEYS.iter().map(Self::name).chain(["version", "preset", "channel"]);
            let likeness = |known: &str| strsim::jaro_winkler(known, &start);
            let nearest =
                names.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
            let advice = synonyms::advice(name).unwrap_or(format!("the nearest is '{nearest}'"));
            format!("unknown key {}; {advice}", crate::error::quoted(name))
        })
    }
}
