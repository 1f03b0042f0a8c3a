//! Makes a change to a recipe, and then to its text, where all else stays as it was written.

use serde::Deserialize;
use toml_edit::{DocumentMut, InlineTable, Item, RawString, TableLike, Value};

use super::outline::Kind;
use crate::error::{Error, Result};
use crate::recipe::graph::layers::check_name;
use crate::recipe::parse::places::Table;
use crate::recipe::settings::builder::drop_idle;
use crate::recipe::settings::given::Given;
use crate::recipe::{Key, Recipe, RecipeBuilder, Settings};

/// Tables are named by their ids.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub(super) enum Change {
    /// As a flag does, so what the value supersedes goes.
    Set {
        table: String,
        key: String,
        value: String,
    },
    Reset {
        table: String,
        key: String,
    },
    Add {
        name: String,
        kind: Kind,
    },
    Remove {
        table: String,
    },
}

impl Change {
    pub(super) fn apply(&self, recipe: &Recipe) -> Result<Recipe> {
        let (mut given, find) =
            (recipe.given.clone(), |key| Key::find(key).map_err(Error::unreadable));
        match self {
            Self::Set { table, key, value } => {
                let (table, key) = (given.table(table)?.0, find(key)?);
                // Reading it first gives an error that names the key alone.
                if table != Table::Top {
                    let alone = &mut Settings::default();
                    let read = (key.read)(alone, value).and_then(|()| (key.check)(alone));
                    read.map_err(|reason| table.blame(Error::invalid(key.name(), reason)))?;
                }
                return recipe.to_builder().set(&path(&table, key), value)?.build();
            }
            Self::Reset { table, key } => {
                let (table, before) = recipe.given.table(table)?;
                let mut after = before.clone();
                (find(key)?.clear)(&mut after);
                given.replace(table, Some(drop_idle(after, before, &Settings::default())));
            }
            Self::Add { name, kind } => {
                let name = name.trim().to_ascii_lowercase();
                check_name(&name).map_err(Error::unreadable)?;
                let text = |own: Kind| (*kind == own).then(|| "noise".into());
                let layer = Settings {
                    formula: text(Kind::Formula),
                    erode: text(Kind::Erosion),
                    ..Settings::default()
                };
                if given.layers.insert(name.clone(), layer).is_some() {
                    return Err(Error::unreadable(format!("there is a layer {name} already")));
                }
            }
            Self::Remove { table } => {
                let table = given.table(table)?.0;
                check_unread(&given, &table)?;
                given.replace(table, None);
            }
        }
        RecipeBuilder::on_top_of(given).build()
    }
}

/// The name of a key in a table, as [`RecipeBuilder::set`] takes it.
pub(super) fn path(table: &Table, key: &Key) -> String {
    if *table == Table::Top { key.name().into() } else { format!("{}.{}", table.id(), key.name()) }
}

fn check_unread(given: &Given, table: &Table) -> Result<()> {
    let Table::Layer(name) = table else { return Ok(()) };
    let readers = given.tables().filter(|(_, own)| own.formulas().any(|text| text.mentions(name)));
    let readers = Vec::from_iter(readers.map(|(reader, _)| match reader {
        Table::Top => "the result".into(),
        Table::Channel(channel) => format!("channel {channel}"),
        Table::Layer(name) => name,
    }));
    if readers.is_empty() {
        return Ok(());
    }
    Err(Error::unreadable(format!(
        "{name} is used by {}; take it out there first",
        readers.join(" and ")
    )))
}

impl Given {
    fn replace(&mut self, table: Table, settings: Option<Settings>) {
        match (table, settings) {
            (Table::Top, settings) => self.top = settings.unwrap_or_default(),
            (Table::Channel(channel), settings) => self.channels[channel as usize] = settings,
            (Table::Layer(name), Some(settings)) => drop(self.layers.insert(name, settings)),
            (Table::Layer(name), None) => drop(self.layers.remove(&name)),
        }
    }
}

/// The text of the recipe `before`, changed so that `read` finds `after` in it.
pub(super) fn rewritten(
    text: &str,
    [before, after]: [&Recipe; 2],
    read: &dyn Fn(&str) -> Result<Recipe>,
) -> Result<String> {
    let stuck = || Error::unreadable("this change cannot be written into the text; make it there");
    let mut document: DocumentMut = text.parse().map_err(|_| stuck())?;
    // No text takes back what its `preset` gives, so that has to be written out if the changes are not enough.
    for extent in [Extent::Changes, Extent::All] {
        if extent == Extent::All {
            let comments = remove(document.as_table_mut(), "preset");
            keep_at_end(&mut document, &comments);
        }
        write(&mut document, [&before.given, &after.given], extent).ok_or_else(stuck)?;
        let text = document.to_string();
        if read(&text).is_ok_and(|found| found == *after) {
            return Ok(text);
        }
    }
    Err(stuck())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Changes,
    /// Also the settings that the text lacks.
    All,
}

fn write(document: &mut DocumentMut, [before, after]: [&Given; 2], extent: Extent) -> Option<()> {
    for (table, _) in before.parts().filter(|(table, _)| after.table(&table.id()).is_err()) {
        let (kind, name) = names(&table)?;
        let kind = spelled_in(document.as_table(), kind);
        if let Some(parts) = document.get_mut(&kind).and_then(Item::as_table_like_mut) {
            parts.remove(&name_in(parts, &name));
        }
    }
    for (table, new) in after.tables() {
        let old = before.table(&table.id()).ok().map(|(_, old)| old);
        if extent == Extent::Changes && old == Some(new) {
            continue;
        }
        let (item, mut comments) = (item_of(document, &table)?, String::new());
        let values = Key::all().iter().map(|key| (key, (key.write)(new)));
        let (kept, gone): (Vec<_>, Vec<_>) = values.partition(|(_, value)| value.is_some());
        for (key, value) in kept {
            let is_changed = old.and_then(key.write) != value;
            if is_changed || extent == Extent::All && !has(item, key) {
                set(item, key, value?.parse().ok()?)?;
            }
        }
        for (key, _) in gone {
            comments.extend(item.as_table_like_mut().map(|entries| remove(entries, key.name())));
        }
        keep_at_end(document, &comments);
    }
    Some(())
}

/// The two parts of a table's header.
fn names(table: &Table) -> Option<(&'static str, String)> {
    match table {
        Table::Top => None,
        Table::Channel(channel) => Some(("channel", channel.to_string())),
        Table::Layer(name) => Some(("layer", name.clone())),
    }
}

/// A key as the text spells it.
fn spelled_in(entries: &dyn TableLike, key: &str) -> String {
    entries.iter().map(|(own, _)| own).find(|own| Key::spelled(own) == key).unwrap_or(key).into()
}

/// The same for the name of a layer or a channel.
fn name_in(parts: &dyn TableLike, name: &str) -> String {
    parts
        .iter()
        .map(|(own, _)| own)
        .find(|own| own.eq_ignore_ascii_case(name))
        .unwrap_or(name)
        .into()
}

/// Finds a table, or adds it. A layer in the short form is a bare value.
fn item_of<'a>(document: &'a mut DocumentMut, table: &Table) -> Option<&'a mut Item> {
    let Some((kind, name)) = names(table) else { return Some(document.as_item_mut()) };
    let mut implied = toml_edit::Table::new();
    implied.set_implicit(true);
    let kind = spelled_in(document.as_table(), kind);
    let parts = document.entry(&kind).or_insert(implied.into()).as_table_like_mut()?;
    let name = name_in(parts, &name);
    if !parts.contains_key(&name) {
        parts.insert(&name, toml_edit::table());
    }
    parts.get_mut(&name)
}

fn has(item: &Item, key: &Key) -> bool {
    let in_table = |entries: &dyn TableLike| entries.contains_key(&spelled_in(entries, key.name()));
    item.as_table_like().map_or(key.name() == "formula", in_table)
}

fn set(item: &mut Item, key: &Key, value: Value) -> Option<()> {
    if !item.is_table_like() {
        let short = item.as_value_mut()?;
        if key.name() == "formula" {
            replace(short, value);
            return Some(());
        }
        let formula = short.clone().decorated(" ", "");
        replace(short, InlineTable::from_iter([("formula", formula)]).into());
    }
    let entries = item.as_table_like_mut()?;
    match entries.get_mut(&spelled_in(entries, key.name())).and_then(Item::as_value_mut) {
        Some(old) => replace(old, value),
        None => drop(entries.insert(key.name(), value.into())),
    }
    Some(())
}

/// Keeps the spaces and any comment around the value.
fn replace(old: &mut Value, mut new: Value) {
    std::mem::swap(old.decor_mut(), new.decor_mut());
    *old = new;
}

fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Removes a key. Its comments go before the next one, or are returned if it was the last.
fn remove(entries: &mut dyn TableLike, key: &str) -> String {
    let key = spelled_in(entries, key);
    let Some((own, Item::Value(value))) = entries.get_key_value(&key) else { return String::new() };
    let mut comments = text_of(own.leaf_decor().prefix()).to_owned();
    comments.extend(text_of(value.decor().suffix()).trim().lines().map(|line| format!("{line}\n")));
    let later = entries.iter().skip_while(|(own, _)| *own != key).skip(1);
    let next = later.filter(|(_, item)| item.is_value()).map(|(own, _)| own.to_owned()).next();
    entries.remove(&key);
    if !comments.contains('#') {
        return String::new();
    }
    let Some(mut next) = next.and_then(|next| entries.key_mut(&next)) else { return comments };
    let prefix = comments + text_of(next.leaf_decor().prefix());
    next.leaf_decor_mut().set_prefix(prefix);
    String::new()
}

fn keep_at_end(document: &mut DocumentMut, comments: &str) {
    let end = format!("{}{comments}", text_of(Some(document.trailing())));
    document.set_trailing(end);
}
