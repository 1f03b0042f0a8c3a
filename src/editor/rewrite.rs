//! Applies a change of recipe to the recipe's text, and preserves the rest of the text, including its
//! comments and layout.

use toml_edit::{DocumentMut, InlineTable, Item, RawString, TableLike, Value};

use crate::error::{Error, Result};
use crate::internals::*;
use crate::recipe::{Given, Key, Recipe, Settings, Table};

/// Edits `text`, which describes `before`, so that it describes `after`. The result is parsed with `read` to
/// check it.
pub(super) fn rewritten(
    text: &str,
    [before, after]: [&Recipe; 2],
    read: &dyn Fn(&str) -> Result<Recipe>,
) -> Result<String> {
    let stuck = || Error::unreadable("this change cannot be written into the text; make it there");
    let mut document: DocumentMut = text.parse().map_err(|_| stuck())?;
    // A text cannot unset a setting that comes from its `preset`. So if writing only the changes is not
    // enough, the second attempt removes the `preset` and writes out every setting.
    for extent in [LinesToWrite::Changes, LinesToWrite::All] {
        if extent == LinesToWrite::All {
            let comments = remove(document.as_table_mut(), "preset");
            keep_after(&mut document, None, &comments);
        }
        write(&mut document, [before.given(), after.given()], extent).ok_or_else(stuck)?;
        let text = document.to_string();
        if read(&text).is_ok_and(|found| found == *after) {
            return Ok(text);
        }
    }
    Err(stuck())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LinesToWrite {
    Changes,
    /// The changes, and also every setting that the text lacks.
    All,
}

fn write(
    document: &mut DocumentMut,
    [before, after]: [&Given; 2],
    extent: LinesToWrite,
) -> Option<()> {
    for (table, _) in before.parts().filter(|(table, _)| after.table(&table.id()).is_err()) {
        let (kind, name) = names(&table)?;
        let kind = spelled_in(document.as_table(), kind);
        let Some(parts) = document.get_mut(&kind).and_then(Item::as_table_like_mut) else {
            continue;
        };
        let Some(Item::Table(removed)) = parts.remove(&name_in(parts, &name)) else { continue };
        // The comments above a table are removed with it, unless a blank line sets them apart from it.
        let apart =
            text_of(removed.decor().prefix()).rsplit_once("\n\n").map_or("", |(apart, _)| apart);
        keep_after(document, removed.position(), &format!("{apart}\n"));
    }
    write_parameters(document, [before, after], extent)?;
    for (table, new) in after.tables() {
        let old = before.table(&table.id()).ok().map(|(_, old)| old);
        // Images with the same samples are equal, whatever their paths.
        let is_same = |old: &Settings| old == new && image_path(old) == image_path(new);
        if extent == LinesToWrite::Changes && old.is_some_and(is_same) {
            continue;
        }
        let (item, mut comments) = (item_of(document, &table)?, String::new());
        let values = Key::of_any_table().iter().map(|key| (key, key.write(new)));
        let (kept, gone): (Vec<_>, Vec<_>) = values.partition(|(_, value)| value.is_some());
        for (key, value) in kept {
            let is_changed = old.and_then(|old| key.write(old)) != value;
            if is_changed || extent == LinesToWrite::All && !has(item, key) {
                set(item, key, value?.parse().ok()?)?;
            }
        }
        for (key, _) in gone {
            comments.extend(item.as_table_like_mut().map(|entries| remove(entries, key.name())));
        }
        let position = item.as_table().and_then(toml_edit::Table::position);
        keep_after(document, position, &comments);
    }
    Some(())
}

fn image_path(settings: &Settings) -> Option<&str> {
    settings.image.as_ref()?.path()
}

fn write_parameters(
    document: &mut DocumentMut,
    [before, after]: [&Given; 2],
    extent: LinesToWrite,
) -> Option<()> {
    for (name, parameter) in after.parameters.iter() {
        let is_changed = before.parameters.iter().all(|old| old != (name, parameter));
        if !is_changed && extent == LinesToWrite::Changes {
            continue;
        }
        let header = spelled_in(document.as_table(), "param");
        let entries = document.entry(&header).or_insert(toml_edit::table()).as_table_like_mut()?;
        let (name, mut whole): (String, Value) =
            (name_in(entries, name), parameter.to_toml(name).parse().ok()?);
        let Some(old) = entries.get_mut(&name) else {
            entries.insert(&name, whole.into());
            continue;
        };
        match old.as_table_like_mut() {
            // The limits stay as they are written.
            Some(parts) if extent == LinesToWrite::Changes => {
                let value = whole
                    .as_inline_table_mut()
                    .and_then(|new| new.remove("value"))
                    .unwrap_or(whole);
                replace(parts.get_mut(&spelled_in(parts, "value"))?.as_value_mut()?, value);
            }
            _ => match old.as_value_mut() {
                Some(old) => replace(old, whole),
                None => *old = whole.into(),
            },
        }
    }
    Some(())
}

/// The two parts of a table's header, as in `[layer.peaks]`. The top of the recipe has no header.
fn names(table: &Table) -> Option<(&'static str, String)> {
    match table {
        Table::Top => None,
        Table::Channel(channel) => Some(("channel", channel.to_string())),
        Table::Layer(name) => Some(("layer", name.clone())),
        Table::Output(name) => Some(("output", name.clone())),
    }
}

/// The spelling that `entries` uses for `key`, which can differ in letter case and have `_` for `-`.
fn spelled_in(entries: &dyn TableLike, key: &str) -> String {
    entries.iter().map(|(own, _)| own).find(|own| Key::spelled(own) == key).unwrap_or(key).into()
}

/// The name of a layer or a channel as the text spells it.
fn name_in(parts: &dyn TableLike, name: &str) -> String {
    parts
        .iter()
        .map(|(own, _)| own)
        .find(|own| own.eq_ignore_ascii_case(name))
        .unwrap_or(name)
        .into()
}

/// Finds a table's item, or adds an empty one. For a layer in the short form, `name = "formula"`, the item is
/// a bare value.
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
    let Some((mut own, Item::Value(old))) =
        entries.get_key_value_mut(&spelled_in(entries, key.name()))
    else {
        entries.insert(key.name(), value.into());
        return Some(());
    };
    let prefix = text_of(own.leaf_decor().prefix()).to_owned() + &comments_within(old);
    if prefix.contains('#') {
        own.leaf_decor_mut().set_prefix(prefix);
    }
    replace(old, value);
    Some(())
}

/// The comments between the entries of a list, one on each line.
fn comments_within(value: &Value) -> String {
    let Some(list) = value.as_array() else { return String::new() };
    let gaps = list.iter().flat_map(|entry| [entry.decor().prefix(), entry.decor().suffix()]);
    let lines = gaps.chain([Some(list.trailing())]).flat_map(|gap| text_of(gap).lines());
    lines.map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
}

/// Replaces a value, and keeps the spaces and any comment around it.
fn replace(old: &mut Value, mut new: Value) {
    std::mem::swap(old.decor_mut(), new.decor_mut());
    *old = new;
}

fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Removes a key. If it has comments, it is commented out instead, so that they still make sense. These lines
/// move in front of the next key. If there is none, they are returned for the caller to place.
fn remove(entries: &mut dyn TableLike, key: &str) -> String {
    let key = spelled_in(entries, key);
    let Some((own, Item::Value(value))) = entries.get_key_value(&key) else { return String::new() };
    let above = text_of(own.leaf_decor().prefix());
    let has_comments =
        [above, text_of(value.decor().suffix()), &comments_within(value)].concat().contains('#');
    let mut comments = above.to_owned();
    comments.extend(format!("{key} ={value}").lines().flat_map(|line| ["# ", line, "\n"]));
    let later = entries.iter().skip_while(|(own, _)| *own != key).skip(1);
    let next = later.filter(|(_, item)| item.is_value()).map(|(own, _)| own.to_owned()).next();
    entries.remove(&key);
    if !has_comments {
        return String::new();
    }
    let Some(mut next) = next.and_then(|next| entries.key_mut(&next)) else { return comments };
    let prefix = comments + text_of(next.leaf_decor().prefix());
    next.leaf_decor_mut().set_prefix(prefix);
    String::new()
}

/// Puts `comments` at the end of the table that has this `position` in the document. `None` means the top of
/// the recipe.
fn keep_after(document: &mut DocumentMut, position: Option<isize>, comments: &str) {
    if !comments.contains('#') {
        return;
    }
    let mut headers: Vec<(Option<isize>, Vec<String>)> = Vec::new();
    for (kind, parts) in document.iter().filter_map(|(kind, item)| Some((kind, item.as_table()?))) {
        headers.extend((!parts.is_implicit()).then(|| (parts.position(), vec![kind.into()])));
        let tables = parts.iter().filter_map(|(name, item)| Some((name, item.as_table()?)));
        headers
            .extend(tables.map(|(name, table)| (table.position(), vec![kind.into(), name.into()])));
    }
    let next = headers.into_iter().filter(|(own, _)| *own > position).min();
    let next = next.and_then(|(_, path)| {
        path.iter()
            .try_fold(document.as_table_mut(), |table, name| table.get_mut(name)?.as_table_mut())
    });
    if let Some(next) = next {
        let prefix = format!("{comments}{}", text_of(next.decor().prefix()));
        return next.decor_mut().set_prefix(prefix);
    }
    let end = format!("{comments}{}", text_of(Some(document.trailing())));
    document.set_trailing(end);
}
