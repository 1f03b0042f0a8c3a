//! Turns the parsed TOML of a recipe into a builder, and remembers the line of each setting for later errors.

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::file::{FileLoader, VERSION};
use super::hints;
use super::places::{Place, Table};
use super::spelling::{Spelling, number};
use crate::error::{Error, Message, Result, message, quoted};
use crate::recipe::graph::layers::check_name;
use crate::recipe::image::Digest;
use crate::recipe::settings::overlay::{overlay, overlay_layer};
use crate::recipe::{Channel, Formula, Key, Parameter, Preset, RecipeBuilder, Settings, limits};

type KeyAndValue<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

/// Reads the `table` that was parsed from `text`.
pub(super) fn read_recipe(
    text: &str,
    table: &DeTable<'_>,
    load_file: FileLoader<'_>,
) -> Result<RecipeBuilder> {
    let line_ends = text.match_indices('\n').map(|(end, _)| end).collect();
    RecipeReader { text, line_ends, load_file, places: Vec::new(), short_entries: Vec::new() }
        .recipe(table)
}

/// The settings whose names stored recipes may have given to an unused layer, and which `[layer]` therefore
/// never takes for a setting in the wrong place.
const FREE_FOR_LAYERS: [&str; 7] =
    ["angle", "spread", "image", "channel", "filter", "edge", "raster"];

/// A line such as `gain = 0.5` that defines a layer or a parameter, and that would also be a valid setting.
struct ShortEntry {
    name: String,
    line: usize,
    header: &'static str,
    kind: &'static str,
}

struct RecipeReader<'a> {
    text: &'a str,
    line_ends: Vec<usize>,
    load_file: FileLoader<'a>,
    places: Vec<Place>,
    /// The entries under a bare `[layer]` or `[param]`, where a setting could be written by mistake.
    short_entries: Vec<ShortEntry>,
}

impl RecipeReader<'_> {
    fn recipe(mut self, table: &DeTable<'_>) -> Result<RecipeBuilder> {
        let entries = self.entries(table, name_of)?;
        let find = |name: &str| entries.iter().find(|entry| name_of(entry) == name);
        // The version is checked first, because a newer version would explain any unknown key.
        if let Some(entry) = find("version") {
            let version = self.value(entry, u32::read)?;
            if !(1..=VERSION).contains(&version) {
                let reason = format!(
                    "this noisebake reads recipes of version {VERSION}, not {version}; upgrade it"
                );
                return Err(self.fault(entry, reason));
            }
        }
        let preset = |name: &str| name.parse::<Preset>().map_err(|error| error.message());
        let mut builder = match find("preset") {
            Some(entry) => self.value(entry, preset)?.builder()?,
            None => RecipeBuilder::default(),
        };
        for entry in &entries {
            match name_of(entry).as_str() {
                // `[file]` describes a baked file to its readers, and says nothing of the noise.
                "version" | "preset" => {}
                "file" if entry.1.get_ref().is_table() => {}
                "layer" => self.layers(entry, &mut builder)?,
                "param" => self.parameters(entry, &mut builder, find("preset").is_some())?,
                "output" => self.outputs(entry, &mut builder)?,
                "channel" => self.channels(entry, &mut builder.channels)?,
                name if Key::mistakable_for(name).is_none()
                    && builder.parameters.position(name).is_some() =>
                {
                    return Err(
                        self.fault(entry, format!("{name} is a parameter; move it under [param]"))
                    );
                }
                _ => self.setting(entry, &mut builder.own, &Table::Top)?,
            }
        }
        // A top-level setting that is written below a table's header by mistake would be read as an unused layer
        // or parameter.
        let parts = builder
            .layers
            .values()
            .chain(builder.channels.iter().flatten())
            .chain(builder.outputs.iter().map(|(_, own)| own));
        let formulas = Vec::from_iter(parts.chain([&builder.own]).flat_map(Settings::formulas));
        for ShortEntry { name, line, header, kind } in &self.short_entries {
            if !formulas.iter().any(|formula| formula.mentions(name)) {
                return Err(Error::at_line(
                    *line,
                    format!(
                        "under {header}, this would be a {kind} named '{name}'; move it above the first [table]"
                    ),
                ));
            }
        }
        if find("version").is_none() {
            return Err(Error::unreadable(format!(
                "this is not a recipe; a recipe begins with 'version = {VERSION}'"
            )));
        }
        let mut builder = builder.inherit();
        builder.places.lines = self.places;
        Ok(builder)
    }

    /// Remembers an entry under a bare `[layer]` or `[param]` if it reads as a setting too, and says whether it does.
    fn note_short(&mut self, entry: &KeyAndValue<'_>, [header, kind]: [&'static str; 2]) -> bool {
        let (name, line) = (entry.0.get_ref().to_ascii_lowercase(), self.line(entry));
        let reads_as = |key: &Key, text: String| {
            let mut read = Settings::default();
            // Only a layer of rivers takes a formula as its strength.
            key.names_file
                || (key.read)(&mut read, &text).is_ok()
                    && read.strength.is_none_or(|own| own.number().is_some())
        };
        let is_setting = Key::mistakable_for(&name)
            .zip(as_flag(entry.1.get_ref()))
            .is_some_and(|(key, text)| reads_as(key, text));
        self.short_entries.extend(is_setting.then_some(ShortEntry { name, line, header, kind }));
        is_setting
    }

    /// Reads `[param]`. Each entry changes any parameter of the same name that a preset has.
    fn parameters(
        &mut self,
        entry: &KeyAndValue<'_>,
        builder: &mut RecipeBuilder,
        has_preset: bool,
    ) -> Result<()> {
        let name_of = |entry: &KeyAndValue<'_>| entry.0.get_ref().to_ascii_lowercase();
        let inherited = builder.parameters.iter().len();
        for entry in self.entries(self.table(entry, "the parameters", "[param]")?, name_of)? {
            let (name, parameter) = (name_of(&entry), self.parameter(&entry));
            // A setting that has slipped below `[param]` is better told so than that its value is no number.
            if parameter.is_err() && self.note_short(&entry, ["[param]", "parameter"]) {
                continue;
            }
            let index = builder.parameters.insert(&name, parameter?);
            builder.parameters.check_one(index).map_err(|reason| self.fault(&entry, reason))?;
            if index >= inherited {
                self.note_short(&entry, ["[param]", "parameter"]);
                builder.places.parameters.push((name.clone(), self.line(&entry)));
                builder.added_parameters.extend(has_preset.then_some(name));
            }
        }
        Ok(())
    }

    /// Reads a number, a colour, or a table with a `value` and its limits.
    fn parameter(&self, entry: &KeyAndValue<'_>) -> Result<Parameter> {
        let read = |text: &str| text.parse::<Parameter>().map_err(|error| error.message());
        let Some(table) = entry.1.get_ref().as_table() else { return self.value(entry, read) };
        let (mut value, mut min, mut max): (Option<Parameter>, _, _) = (None, None, None);
        for part in self.entries(table, name_of)? {
            match name_of(&part).as_str() {
                "value" => value = Some(self.value(&part, read)?),
                "min" => min = Some(self.value(&part, number)?),
                "max" => max = Some(self.value(&part, number)?),
                other => {
                    let reason = format!(
                        "unknown key {}; a parameter has value, min and max",
                        quoted(other)
                    );
                    return Err(self.fault(&part, reason));
                }
            }
        }
        match (value, min.or(max)) {
            (Some(Parameter::Number { value, .. }), _) => Ok(Parameter::Number { value, min, max }),
            (Some(color), None) => Ok(color),
            (Some(_), Some(_)) => {
                Err(self.fault(entry, "a colour has no min or max; leave them out"))
            }
            (None, _) => {
                Err(self.fault(entry, "this parameter has no value; add one, as in value = 0.5"))
            }
        }
    }

    fn channels(
        &mut self,
        entry: &KeyAndValue<'_>,
        channels: &mut [Option<Settings>; 4],
    ) -> Result<()> {
        for entry in self.entries(self.table(entry, "a channel", "[channel.r]")?, name_of)? {
            let channel: Channel = name_of(&entry)
                .parse()
                .map_err(|error: Error| self.fault(&entry, error.message()))?;
            let entries = self.table(&entry, "a channel", "[channel.r]")?;
            channels[channel as usize] =
                Some(self.part(&entry, entries, &Table::Channel(channel))?);
        }
        Ok(())
    }

    /// Reads the `[output]` table. Each output is laid over the preset's output of the same name, if there is one.
    fn outputs(&mut self, entry: &KeyAndValue<'_>, builder: &mut RecipeBuilder) -> Result<()> {
        let (what, example) = ("an output", "[output.height]");
        let name_of = |entry: &KeyAndValue<'_>| entry.0.get_ref().to_ascii_lowercase();
        for entry in self.entries(self.table(entry, what, example)?, name_of)? {
            let (name, entries) = (entry.0.get_ref(), self.table(&entry, what, example)?);
            let (table, own) = builder.outputs.entry(name);
            *own = overlay(std::mem::take(own), self.part(&entry, entries, &table)?);
            let last = builder.outputs.iter().len() - 1;
            builder.outputs.check_one(last).map_err(|reason| self.fault(&entry, reason))?;
        }
        Ok(())
    }

    /// Reads the `[layer]` table. Each layer is laid over the preset's layer of the same name, if there is
    /// one.
    fn layers(&mut self, entry: &KeyAndValue<'_>, builder: &mut RecipeBuilder) -> Result<()> {
        let has_preset_layers = !builder.layers.is_empty();
        let name_of = |entry: &KeyAndValue<'_>| entry.0.get_ref().to_ascii_lowercase();
        let entries = self.entries(self.table(entry, "a layer", "[layer.hills]")?, name_of)?;
        if let Some(entry) = entries.get(limits::LAYERS) {
            let limit = limits::LAYERS;
            return Err(self.fault(
                entry,
                format!("this is one more than the limit of {limit} layers; use fewer"),
            ));
        }
        for entry in entries {
            let name = name_of(&entry);
            check_name(&name).map_err(|reason| self.fault(&entry, reason))?;
            let table = Table::Layer(name.clone());
            let settings = match entry.1.get_ref().as_table() {
                Some(entries) => self.part(&entry, entries, &table)?,
                // `name = "..."` is short for a layer with nothing but that formula.
                None => {
                    self.note(&entry, &table, Some("formula"));
                    if !FREE_FOR_LAYERS.contains(&name.as_str()) {
                        self.note_short(&entry, ["[layer]", "layer"]);
                    }
                    let formula = self.value(&entry, Formula::read)?;
                    Settings { formula: Some(formula), ..Settings::default() }
                }
            };
            let below = builder.layers.remove(&name);
            if below.is_none() && has_preset_layers {
                builder.added_layers.push(name.clone());
            }
            builder.layers.insert(name, overlay_layer(below.unwrap_or_default(), settings));
        }
        Ok(())
    }

    /// The settings of one channel, layer or output.
    fn part(
        &mut self,
        header: &KeyAndValue<'_>,
        entries: &DeTable<'_>,
        table: &Table,
    ) -> Result<Settings> {
        let mut settings = Settings::default();
        self.note(header, table, None);
        let (digests, entries): (Vec<KeyAndValue<'_>>, Vec<KeyAndValue<'_>>) = self
            .entries(entries, name_of)?
            .into_iter()
            .partition(|entry| name_of(entry) == Digest::KEY);
        for entry in entries {
            self.setting(&entry, &mut settings, table).map_err(|error| table.blame(error))?;
        }
        for entry in digests {
            let image = settings.image.as_mut();
            let image = image
                .ok_or_else(|| self.fault(&entry, "this table has no image; remove the line"))?;
            image.digest = Some(self.value(&entry, Digest::read)?);
        }
        Ok(settings)
    }

    /// Records the lines of an entry, for later errors. `setting` is `None` for a table's header.
    fn note(&mut self, entry: &KeyAndValue<'_>, table: &Table, setting: Option<&'static str>) {
        let value = self
            .text
            .get(entry.1.span())
            .filter(|_| entry.1.get_ref().is_str())
            .unwrap_or_default();
        // TOML drops a line break that follows the opening quotes.
        let first = self.line(entry) + usize::from(value.get(3..4) == Some("\n"));
        let last = self.line(entry) + value.matches('\n').count();
        self.places.push(Place { table: table.clone(), setting, lines: first..=last });
    }

    fn setting(
        &mut self,
        entry: &KeyAndValue<'_>,
        settings: &mut Settings,
        table: &Table,
    ) -> Result<()> {
        let key = Key::find(entry.0.get_ref()).map_err(|reason| {
            let name = entry.0.get_ref().to_ascii_lowercase();
            if *table == Table::Top
                && entry.1.get_ref().is_table()
                && check_name(&name).is_ok()
                && Key::suggestion_for(&name, &["layer", "channel", "param", "output"]).is_none()
            {
                return self.fault(
                    entry,
                    format!("unknown table {}; for a layer, write [layer.{name}]", quoted(&name)),
                );
            }
            self.fault(entry, reason)
        })?;
        self.note(entry, table, Some(key.name()));
        if !key.suits(table) {
            return Err(self.fault(entry, message!("{}: {}", key.name(), table.unsuited(key))));
        }
        if let Some(path) = entry.1.get_ref().as_str().filter(|_| key.names_file) {
            if path.contains(char::is_control) {
                return Err(self.fault(entry, hints::BACKSLASH_IN_PATH));
            }
            return (self.load_file)(key, path, settings)
                .map_err(|error| self.fault(entry, error.message()));
        }
        self.value(entry, |text| key.read_checked(settings, text))
    }

    fn table<'a>(
        &self,
        entry: &KeyAndValue<'a>,
        what: &str,
        example: &str,
    ) -> Result<&'a DeTable<'a>> {
        let table = entry.1.get_ref().as_table();
        table
            .ok_or_else(|| self.fault(entry, format!("write {what} as a table, such as {example}")))
    }

    /// The entries in the order of the file. Two spellings of one name are refused.
    fn entries<'a>(
        &self,
        table: &'a DeTable<'a>,
        name_of: fn(&KeyAndValue<'_>) -> String,
    ) -> Result<Vec<KeyAndValue<'a>>> {
        let mut entries: Vec<KeyAndValue<'a>> = table.iter().collect();
        entries.sort_by_key(|(name, _)| name.span().start);
        let mut seen = std::collections::HashSet::<String>::new();
        match entries.iter().find(|entry| !seen.insert(name_of(entry))) {
            Some(entry) => Err(self
                .fault(entry, "this key is given twice, as letter case does not count; keep one")),
            None => Ok(entries),
        }
    }

    fn value<T>(
        &self,
        entry: &KeyAndValue<'_>,
        read: impl FnOnce(&str) -> Result<T, Message>,
    ) -> Result<T> {
        let text = as_flag(entry.1.get_ref())
            .ok_or_else(|| "write a number, a string or a list of them".into());
        text.and_then(|text| read(&text)).map_err(|reason: Message| {
            self.fault(entry, message!("{}: {}", name_of(entry), reason))
        })
    }

    fn fault(&self, entry: &KeyAndValue<'_>, reason: impl Into<Message>) -> Error {
        Error::at_line(self.line(entry), reason)
    }

    fn line(&self, entry: &KeyAndValue<'_>) -> usize {
        1 + self.line_ends.partition_point(|&end| end < entry.0.span().start)
    }
}

fn name_of(entry: &KeyAndValue<'_>) -> String {
    Key::spelled(entry.0.get_ref())
}

/// A TOML value as it would be typed after a flag.
pub(super) fn as_flag(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(digits) => Some(
            i128::from_str_radix(digits.as_str(), digits.radix())
                .map_or_else(|_| digits.as_str().to_owned(), |number| number.to_string()),
        ),
        DeValue::Float(digits) => Some(digits.as_str().to_owned()),
        DeValue::Boolean(switch) => Some(switch.to_string()),
        DeValue::Array(items) => {
            let flat = |item: &Spanned<DeValue<'_>>| {
                as_flag(item.get_ref()).filter(|_| !item.get_ref().is_array())
            };
            Some(items.iter().map(flat).collect::<Option<Vec<String>>>()?.join(","))
        }
        DeValue::Datetime(_) | DeValue::Table(_) => None,
    }
}
