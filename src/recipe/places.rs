//! Where each setting stood in a recipe file, for the errors that show only once all are known.

use std::fmt;
use std::path::PathBuf;

use super::kinds::Channel;
use crate::error::Error;

/// A table of a recipe file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Table {
    Top,
    Channel(Channel),
}

impl Table {
    /// Names this table in an error about one of its settings.
    pub(super) fn blame(self, mut error: Error) -> Error {
        match &mut error {
            Error::Invalid { table, .. } => *table = self.header(),
            Error::Unreadable { reason, .. } if self != Self::Top => {
                *reason += &format!(" (in {self})")
            }
            _ => {}
        }
        error
    }

    fn header(self) -> Option<String> {
        (self != Self::Top).then(|| self.to_string())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Top => Ok(()),
            Self::Channel(channel) => write!(formatter, "[channel.{channel}]"),
        }
    }
}

/// A line of a recipe file.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) table: Table,
    /// The setting on it, or `None` for the table's header.
    pub(super) setting: Option<&'static str>,
    pub(super) line: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Places {
    pub(super) file: Option<PathBuf>,
    pub(super) lines: Vec<Place>,
}

impl Places {
    /// Adds the file and the line to an error about a setting that came from there.
    pub(super) fn locate(&self, mut error: Error) -> Error {
        if let Error::Invalid { setting, table, path, line, .. } = &mut error {
            let find = |setting: Option<&str>| {
                self.lines
                    .iter()
                    .find(|place| place.table.header() == *table && place.setting == setting)
            };
            if let Some(place) = find(Some(setting)).or_else(|| find(None)) {
                (*path, *line) = (self.file.clone(), Some(place.line));
            }
        }
        error
    }
}
