//! Reads and writes recipes as TOML.

use std::fmt::Write;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::hints;
use super::places::{Place, Table};
use super::spelling::{Spelling, number};
use super::text::{decode, line_of};
use crate::error::{Error, Message, Result, message, quoted};
use crate::recipe::builder::given::Given;
use crate::recipe::graph::layers::check_name;
use crate::recipe::settings::overlay::overlay_layer;
use crate::recipe::{
    Channel, Formula, Key, Parameter, Preset, Provenance, Recipe, RecipeBuilder, Settings, limits,
};

/// The format version that is written, and the newest that is read.
const VERSION: u32 = 1;

type KeyAndValue<'a> = (&'a Spanned<DeString<'a>>, &'a Spanned<DeValue<'a>>);

/// Loads the file that a recipe names for a setting, and sets the setting from its contents.
pub(crate) type FileLoader<'a> = &'a dyn Fn(&Key, &str, &mut Settings) -> Result<()>;

impl Recipe {
    /// Reads a recipe, in UTF-8 or UTF-16. To change it first, use [`RecipeBuilder::from_toml`].
    pub fn from_toml(text: impl AsRef<[u8]>) -> Result<Self> {
        RecipeBuilder::from_toml(text)?.build()
    }

    /// Writes the recipe with its defaults filled in. It reads back as an equal recipe.
    pub fn to_toml(&self) -> String {
        self.given.to_toml(&self.settings)
    }

    /// The recipe's text as a baked file stores it. A `[file.baked]` table adds what the settings do not
    /// show: which defaults were given explicitly, and the provenance.
    pub(crate) fn to_embedded(&self, Provenance { device, correction }: &Provenance) -> String {
        let mut notes = String::new();
        let given = self.given_as_defaults();
        if !given.is_empty() {
            let _ = writeln!(notes, "given = {given:?}");
        }
        if let Some(device) = device {
            let _ = writeln!(
                notes,
                "device = {:?}",
                device.replace(|letter: char| !letter.is_ascii_graphic(), " ")
            );
        }
        if let Some(correction) = correction {
            let _ = writeln!(notes, "corrections = [\"{correction}\"]");
        }
        self.to_toml() + if notes.is_empty() { "" } else { "\n[file.baked]\n" } + &notes
    }

    /// Reads what [`to_embedded`](Self::to_embedded) wrote.
    pub(crate) fn from_embedded(text: impl AsRef<[u8]>) -> Result<(Self, Provenance)> {
        let (builder, notes) = read(text.as_ref(), &no_files)?;
        let Notes { given, provenance } = notes.unwrap_or_default();
        Ok((builder.build()?.with_defaults_restored(&given), provenance))
    }
}

impl Given {
    /// Writes a recipe's text with `top` as its top-level settings, followed by these parameters, channels
    /// and layers.
    pub fn to_toml(&self, top: &Settings) -> String {
        let mut text = format!("version = {VERSION}\n");
        write_settings(&mut text, top);
        if self.parameters.iter().len() > 0 {
            text += "\n[param]\n";
        }
        for (name, parameter) in self.parameters.iter() {
            let _ = writeln!(text, "{name} = {}", parameter.to_toml());
        }
        for (table, settings) in self.parts() {
            let _ = writeln!(text, "\n{table}");
            write_settings(&mut text, settings);
        }
        text
    }
}

impl Key {
    /// This key's value in `settings`, as it would be typed after its flag.
    pub(crate) fn typed(&self, settings: &Settings) -> Option<String> {
        as_flag(DeValue::parse(&(self.write)(settings)?).ok()?.get_ref())
    }
}

/// The contents of a `[file.baked]` table.
#[derive(Default)]
struct Notes {
    /// The settings that were given although they equal their defaults.
    given: Vec<String>,
    provenance: Provenance,
}

impl Notes {
    fn of(file: &DeValue<'_>) -> Self {
        let note = |name: &str| {
            file.get("baked").and_then(|baked| as_flag(baked.get_ref().get(name)?.get_ref()))
        };
        let given = note("given").unwrap_or_default().split(',').map(str::to_owned).collect();
        let correction =
            note("corrections").and_then(|list| list.split(',').find_map(|name| name.parse().ok()));
        Self { given, provenance: Provenance { device: note("device"), correction } }
    }
}

fn write_settings(text: &mut String, settings: &Settings) {
    for key in Key::all() {
        if let Some(value) = (key.write)(settings) {
            let _ = writeln!(text, "{} = {value}", key.name());
        }
    }
}

impl RecipeBuilder {
    /// A builder that starts from the text of a recipe, in UTF-8 or UTF-16. Later settings override the
    /// text's.
    pub fn from_toml(text: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_toml_with(text.as_ref(), None, &no_files)
    }

    pub(crate) fn from_toml_with(
        bytes: &[u8],
        file: Option<&Path>,
        load_file: FileLoader<'_>,
    ) -> Result<Self> {
        let (mut builder, notes) = read(bytes, load_file)?;
        builder.places.file = file.map(Path::to_owned);
        // A sidecar is read as its baked file would be, with its defaults restored. If it has been edited so
        // that it does not build on its own, it is read as a plain recipe.
        let restored = notes.and_then(|notes| {
            Some(builder.clone().build().ok()?.with_defaults_restored(&notes.given))
        });
        Ok(restored.map_or(builder, |recipe| recipe.to_builder()))
    }
}

fn no_files(_: &Key, _: &str, _: &mut Settings) -> Result<()> {
    Err(Error::unreadable("a table's file is read only from a recipe file; list its entries"))
}

/// The settings of a recipe's text, and its notes if it has a `[file]` table.
fn read(bytes: &[u8], load_file: FileLoader<'_>) -> Result<(RecipeBuilder, Option<Notes>)> {
    let text = decode(bytes, limits::TEXT_BYTES)?;
    let table = DeTable::parse(&text).map_err(|error| {
        let line = line_of(&text, error.span().map_or(0, |span| span.start));
        let is_open = |line: &str| line.starts_with("formula") && line.matches('"').count() == 1;
        let after_equals = text.lines().nth(line - 1).and_then(|line| line.split_once('='));
        if after_equals.is_some_and(|(_, value)| hints::bare_color(value.trim_start()).is_some()) {
            return Error::at_line(line, "# starts a comment, so put a colour in quotes, as in \"#803020\"");
        }
        match text.lines().take(line).position(is_open) {
            Some(open) => Error::at_line(open + 1, "formula: it has no closing quote; between \"\"\" and \"\"\", it may have several lines"),
            None => Error::at_line(line, format!("this is not a TOML recipe: {}", error.message().replace('\n', "; "))),
        }
    })?;
    let line_ends = text.match_indices('\n').map(|(end, _)| end).collect();
    let builder = RecipeReader {
        text: &text,
        line_ends,
        load_file,
        places: Vec::new(),
        short_entries: Vec::new(),
    }
    .recipe(table.get_ref())?;
    Ok((builder, table.get_ref().get("file").map(|file| Notes::of(file.get_ref()))))
}

/// A line such as `name = 0.5` that defines a layer or a parameter.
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
                "param" => self.parameters(entry, &mut builder)?,
                "channel" => self.channels(entry, &mut builder.channels)?,
                _ => self.setting(entry, &mut builder.own, &Table::Top)?,
            }
        }
        // A top-level setting that is written below a table's header by mistake would be read as an unused layer
        // or parameter.
        let parts = builder.layers.values().chain(builder.channels.iter().flatten());
        let formulas = Vec::from_iter(parts.chain([&builder.own]).flat_map(Settings::formulas));
        for ShortEntry { name, line, header, kind } in &self.short_entries {
            if Key::find(name).is_ok() && !formulas.iter().any(|formula| formula.mentions(name)) {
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

    fn note_short(&mut self, entry: &KeyAndValue<'_>, [header, kind]: [&'static str; 2]) {
        let (name, line) = (entry.0.get_ref().to_ascii_lowercase(), self.line(entry));
        self.short_entries.push(ShortEntry { name, line, header, kind });
    }

    /// Reads `[param]`. Each entry changes any parameter of the same name that a preset has.
    fn parameters(&mut self, entry: &KeyAndValue<'_>, builder: &mut RecipeBuilder) -> Result<()> {
        let name_of = |entry: &KeyAndValue<'_>| entry.0.get_ref().to_ascii_lowercase();
        let inherited = builder.parameters.iter().len();
        for entry in self.entries(self.table(entry, "the parameters", "[param]")?, name_of)? {
            let (name, parameter) = (name_of(&entry), self.parameter(&entry));
            // A setting that has slipped below `[param]` is better told so than that its value is no number.
            if parameter.is_err()
                && Key::find(&name).is_ok()
                && entry.1.get_ref().as_table().is_none()
            {
                self.note_short(&entry, ["[param]", "parameter"]);
                continue;
            }
            let index = builder.parameters.insert(&name, parameter?);
            builder.parameters.check_one(index).map_err(|reason| self.fault(&entry, reason))?;
            if index >= inherited {
                self.note_short(&entry, ["[param]", "parameter"]);
                builder.added_parameters.extend((inherited > 0).then_some(name));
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
                    self.note_short(&entry, ["[layer]", "layer"]);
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

    /// The settings of one channel or layer.
    fn part(
        &mut self,
        header: &KeyAndValue<'_>,
        entries: &DeTable<'_>,
        table: &Table,
    ) -> Result<Settings> {
        let mut settings = Settings::default();
        self.note(header, table, None);
        for entry in self.entries(entries, name_of)? {
            self.setting(&entry, &mut settings, table).map_err(|error| table.blame(error))?;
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
        let key = Key::find(entry.0.get_ref()).map_err(|reason| self.fault(entry, reason))?;
        self.note(entry, table, Some(key.name()));
        if key.is_shared_by(table) {
            return Err(self.fault(entry, message!("{}: {}", key.name(), table.shared_setting())));
        }
        if let Some(path) = entry.1.get_ref().as_str().filter(|_| key.names_file) {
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
fn as_flag(value: &DeValue<'_>) -> Option<String> {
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
