//! Remembers where each setting stood in a recipe file, so that an error found after parsing can cite its
//! line.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::error::{Error, Message, Notation, message, only_in, setting, setting_to};
use crate::recipe::{Channel, Key, Scope};

/// A table of a recipe file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Table {
    /// The top level: the settings above the first table.
    Top,
    /// `[channel.NAME]`.
    Channel(Channel),
    /// `[layer.NAME]`, with the name in lower case.
    Layer(String),
    /// `[output.NAME]`, with the name as it was first written.
    Output(String),
}

impl Table {
    /// Names this table in an error about one of its settings.
    pub fn blame(&self, mut error: Error) -> Error {
        match (&mut error, self) {
            (Error::Invalid { table, setting, .. }, _) => {
                *table = self.header();
                match self {
                    Self::Layer(name) if *setting != "formula" => {
                        error.map_reason(|reason| reason.in_layer(name, Key::is_of_layers))
                    }
                    _ => error,
                }
            }
            (_, Self::Top) => error,
            _ => error.map_reason(|reason| message!("{} (in {})", reason, self.to_string())),
        }
    }

    /// The message for a setting that was given in this table, and that the table cannot have.
    pub(crate) fn unsuited(&self, key: &Key) -> Message {
        let parts = match self {
            _ if key.scope == Scope::OutputOnly => {
                return "only an [output] table has one; otherwise the file's extension picks it"
                    .into();
            }
            _ if key.scope == Scope::Image => {
                let of_layer = setting_to("image", "sketch.png").in_layer("sketch");
                return message!(
                    "only a layer reads an image; write {} and {}",
                    of_layer,
                    setting_to("formula", "sketch")
                );
            }
            _ if key.name() == "resolution" => {
                return message!(
                    "only a layer of rivers has one; for the image's resolution, use {}",
                    setting("size")
                );
            }
            _ if key.scope == Scope::Rivers => {
                let of_layer = setting_to("rivers", "noise").in_layer("land");
                return message!(
                    "only a layer has rivers and their settings; write {} and {}",
                    of_layer,
                    setting_to("formula", "land")
                );
            }
            Self::Top | Self::Channel(_) => "channels",
            Self::Layer(_) => "layers",
            Self::Output(_) => "outputs",
        };
        message!(
            "all {} share this setting; move it to the top of the recipe{}",
            parts,
            only_in(Notation::Flags, ", or use its own flag", "")
        )
    }

    fn header(&self) -> Option<String> {
        (*self != Self::Top).then(|| self.to_string())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Top => Ok(()),
            Self::Channel(channel) => write!(formatter, "[channel.{channel}]"),
            Self::Layer(name) => write!(formatter, "[layer.{}]", name.escape_debug()),
            Self::Output(name) => write!(formatter, "[output.{}]", name.escape_debug()),
        }
    }
}

/// Where a setting or a table's header stands in a recipe file.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) table: Table,
    /// The name of the setting, or `None` for the table's header.
    pub(crate) setting: Option<&'static str>,
    /// The lines that the value's text covers, counted from 1.
    pub(crate) lines: RangeInclusive<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Places {
    pub(crate) file: Option<PathBuf>,
    pub(crate) lines: Vec<Place>,
    /// The name and the line of each parameter that the file added.
    pub(crate) parameters: Vec<(String, usize)>,
}

impl Places {
    /// Forgets where a setting stood, once its value no longer comes from the file. It forgets the table's header
    /// too, or an error about the new value would be blamed on that line.
    pub(crate) fn forget(&mut self, table: &Table, key: &Key) {
        self.lines.retain(|place| {
            place.table != *table || place.setting.is_some_and(|other| other != key.name())
        });
    }

    /// An error about a parameter, at its line if the file added it.
    pub(crate) fn blame_parameter(&self, name: &str, reason: Message) -> Error {
        match self.parameters.iter().find(|(own, _)| own == name) {
            Some(&(_, line)) => self.file.iter().fold(Error::at_line(line, reason), Error::in_file),
            None => Error::invalid("set", reason),
        }
    }

    /// Adds the file and the line to an error about a setting that came from the file. A line that the error
    /// already has counts from the start of the value, as in a formula of several lines, and is converted.
    pub(crate) fn locate(&self, mut error: Error) -> Error {
        if let Error::Invalid { setting, table, path, line, .. } = &mut error {
            let find = |setting: Option<&str>| {
                self.lines
                    .iter()
                    .find(|place| place.table.header() == *table && place.setting == setting)
            };
            let further = line.take().map_or(0, |own| own - 1);
            if let Some(place) = find(Some(setting)).or_else(|| find(None)) {
                *line = Some((place.lines.start() + further).min(*place.lines.end()));
                path.clone_from(&self.file);
            }
        }
        error
    }
}
