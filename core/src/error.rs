//! The library's one error type.

use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. Each message is one line that names the cause and the fix. For a
/// mistake in a formula, two more lines show its place.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or cannot be combined with the others.
    #[error("{}", invalid_message(.setting, .reason, position(.path.as_deref(), *.line), .table.as_deref()))]
    #[non_exhaustive]
    Invalid {
        /// The name of the setting, as a flag or a recipe key.
        setting: &'static str,
        /// What is wrong and how to fix it.
        reason: String,
        /// The recipe file, when the setting came from one.
        path: Option<PathBuf>,
        /// The setting's line in the recipe's text, counted from 1, or that of its table.
        line: Option<usize>,
        /// The table that it belongs to, such as `[channel.r]`, unless that is the top.
        table: Option<String>,
    },
    /// A recipe, table, point list or baked file cannot be understood.
    #[error("{}{reason}", position(.path.as_deref(), *.line))]
    #[non_exhaustive]
    Unreadable {
        /// The file, when the input came from one.
        path: Option<PathBuf>,
        /// The line, counted from 1, when one line is at fault.
        line: Option<usize>,
        /// What is wrong and how to fix it.
        reason: String,
    },
    /// No device was found, or one failed.
    #[error("{0}")]
    Device(String),
    /// The file system or a stream failed.
    #[error("cannot write {}: {source}", .path.display())]
    #[non_exhaustive]
    Io {
        /// What was being written.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the caller's input is at fault, rather than a device or the file system.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Invalid { .. } | Self::Unreadable { .. })
    }

    /// Names the file that unreadable input came from, unless one is already named. A failure to
    /// read it counts as unreadable input.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        if let Self::Io { source, .. } = self {
            self = Self::reading(source);
        }
        if let Self::Unreadable { path, .. } | Self::Invalid { path, line: Some(_), .. } = &mut self
        {
            path.get_or_insert_with(|| file.as_ref().to_owned());
        }
        self
    }

    pub(crate) fn invalid(setting: &'static str, reason: impl Into<String>) -> Self {
        Self::Invalid { setting, reason: reason.into(), path: None, line: None, table: None }
    }

    /// A failure to read. `?` on the system's error would report a failure to write.
    pub(crate) fn reading(source: io::Error) -> Self {
        match source.kind() {
            io::ErrorKind::UnexpectedEof => Self::cut_short(),
            _ => Self::unreadable(format!("cannot be read: {source}")),
        }
    }

    pub(crate) fn unreadable(reason: impl ToString) -> Self {
        Self::Unreadable { path: None, line: None, reason: reason.to_string() }
    }

    pub(crate) fn cut_short() -> Self {
        Self::unreadable("the file is cut short; bake it again")
    }

    pub(crate) fn at_line(line: usize, reason: impl Into<String>) -> Self {
        Self::Unreadable { path: None, line: Some(line), reason: reason.into() }
    }

    /// Names the file that could not be written.
    pub(crate) fn writing(mut self, file: &Path) -> Self {
        if let Self::Io { path, .. } = &mut self {
            file.clone_into(path);
        }
        self
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        Self::Io { path: PathBuf::from("the output"), source }
    }
}

/// Refuses `setting` unless `holds`.
pub fn require(holds: bool, setting: &'static str, reason: impl Into<String>) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(setting, reason)) }
}

/// Input quoted for a message: short, on one line, and free of control characters.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).flat_map(char::escape_debug).collect();
    let cut = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("'{shown}{cut}'")
}

/// A setting is named as a key where it has a position in a recipe, and otherwise as a flag.
fn invalid_message(setting: &str, reason: &str, position: String, table: Option<&str>) -> String {
    let part = table.and_then(|table| table.trim_end_matches(']').split_once('.'));
    if let (true, Some((_, name))) = (position.is_empty(), part) {
        return format!("--set {name}.{setting}: {reason}");
    }
    let start = if position.is_empty() { "--" } else { &position };
    let end = table.map(|table| format!(" (in {table})")).unwrap_or_default();
    let (first_line, excerpt) = reason.split_at(reason.find('\n').unwrap_or(reason.len()));
    format!("{start}{setting}: {first_line}{end}{excerpt}")
}

fn position(path: Option<&Path>, line: Option<usize>) -> String {
    match (path, line) {
        (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}

/// An encoder's error that is not about I/O.
pub fn failed(error: impl ToString) -> Error {
    std::io::Error::other(error.to_string()).into()
}
