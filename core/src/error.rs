//! The library's one error type.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use crate::message;
pub(crate) use crate::message::{Message, Notation, only_in, setting, setting_to};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong. Each message is one line that names the cause and the fix. A mistake in a
/// formula adds two lines that point to its place.
///
/// `Display` spells settings as command-line flags. [`message`](Self::message) keeps them as data, so that
/// they can be spelled in another way.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or cannot be combined with the others.
    #[error("{}", about_setting(setting, reason.as_str().into(), position(.path.as_deref(), *.line), .table.as_deref()))]
    #[non_exhaustive]
    Invalid {
        /// The name of the setting, as a flag or a recipe key.
        setting: &'static str,
        /// What is wrong and how to fix it.
        reason: String,
        /// The recipe file, when the setting came from one.
        path: Option<PathBuf>,
        /// The setting's line in the recipe's text, counted from 1. If the setting has no line of its own,
        /// this is the line of its table's header.
        line: Option<usize>,
        /// The table that the setting belongs to, such as `[channel.r]`, or `None` at the top level.
        table: Option<String>,
        /// The reason, with its advice as data.
        details: Message,
    },
    /// A recipe, permutation table, point list or baked file cannot be read or understood.
    #[error("{}{reason}", position(.path.as_deref(), *.line))]
    #[non_exhaustive]
    Unreadable {
        /// The file, when the input came from one.
        path: Option<PathBuf>,
        /// The line, counted from 1, when one line is at fault.
        line: Option<usize>,
        /// What is wrong and how to fix it.
        reason: String,
        /// The reason, with its advice as data.
        details: Message,
    },
    /// No device was found, or one failed.
    #[error("{0}")]
    Device(String),
    /// Writing to a file or a stream failed.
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

    /// The error's whole text, for a program that shows settings in another [`Notation`] than flags.
    pub fn message(&self) -> Message {
        match self {
            Self::Invalid { setting, details, path, line, table, .. } => {
                let position = position(path.as_deref(), *line);
                about_setting(setting, details.clone(), position, table.as_deref())
            }
            Self::Unreadable { details, path, line, .. } => {
                message!("{}{}", position(path.as_deref(), *line), details.clone())
            }
            Self::Device(_) | Self::Io { .. } | Self::Cancelled => self.to_string().into(),
        }
    }

    /// Rewrites the reason of an error about bad input. Other errors stay as they are.
    pub(crate) fn map_reason(mut self, change: impl FnOnce(Message) -> Message) -> Self {
        if let Self::Invalid { reason, details, .. } | Self::Unreadable { reason, details, .. } =
            &mut self
        {
            *details = change(std::mem::take(details));
            *reason = details.to_string();
        }
        self
    }

    /// Adds the file that bad input came from, unless the error already names one. An `Io` error is taken as
    /// a failure to read that file, and becomes `Unreadable`.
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

    pub(crate) fn invalid(setting: &'static str, reason: impl Into<Message>) -> Self {
        let details: Message = reason.into();
        let reason = details.to_string();
        Self::Invalid { setting, reason, details, path: None, line: None, table: None }
    }

    /// The error for a failed read. Using `?` on the `io::Error` would report a failure to write.
    pub(crate) fn reading(source: io::Error) -> Self {
        match source.kind() {
            io::ErrorKind::UnexpectedEof => Self::cut_short(),
            _ => Self::unreadable(format!("cannot be read: {source}")),
        }
    }

    pub(crate) fn unreadable(reason: impl ToString) -> Self {
        Self::unreadable_with(reason.to_string().into())
    }

    /// Like [`unreadable`](Self::unreadable), but for a reason that may name settings.
    pub(crate) fn unreadable_with(details: Message) -> Self {
        Self::Unreadable { path: None, line: None, reason: details.to_string(), details }
    }

    pub(crate) fn cut_short() -> Self {
        Self::unreadable("the file is cut short; bake, save or copy it again")
    }

    pub(crate) fn at_line(line: usize, reason: impl Into<Message>) -> Self {
        Self::unreadable_with(reason.into()).on_line(line)
    }

    /// Sets the line, counted from 1, of an error about bad input.
    pub(crate) fn on_line(mut self, number: usize) -> Self {
        if let Self::Invalid { line, .. } | Self::Unreadable { line, .. } = &mut self {
            *line = Some(number);
        }
        self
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

/// Returns an `Invalid` error about `setting` unless `holds` is true.
pub fn require(holds: bool, setting: &'static str, reason: impl Into<Message>) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::invalid(setting, reason)) }
}

/// Quotes the user's input for a message: shortened, on one line, and with control characters escaped.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).flat_map(char::escape_debug).collect();
    let cut = if text.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("'{shown}{cut}'")
}

/// Puts the setting at fault in front of a reason. If it has a position in a recipe's text, it is named by
/// its key there. Otherwise it is spelled in the user's notation, such as a flag.
fn about_setting(
    key: &'static str,
    reason: Message,
    position: String,
    table: Option<&str>,
) -> Message {
    if !position.is_empty() {
        let ending = table.map(|table| format!(" (in {table})")).unwrap_or_default();
        return message!("{}{}: {}", position, key, reason.with_first_line_ending(&ending));
    }
    // Only the command line has a flag that sets other settings.
    if key == "set" {
        return message!("{}{}", only_in(Notation::Flags, "--set: ", ""), reason);
    }
    let culprit = match table.and_then(|table| table.trim_end_matches(']').split_once('.')) {
        // An output's setting may have come from its table, from the top or from a flag.
        Some(("[output", name)) => {
            let reason = reason.with_first_line_ending(&format!(" (in [output.{name}])"));
            return message!("{}: {}", setting(key).as_subject(), reason);
        }
        Some((_, layer)) => setting(key).in_layer(layer),
        None => setting(key),
    };
    message!("{}: {}", culprit.as_subject(), reason)
}

fn position(path: Option<&Path>, line: Option<usize>) -> String {
    match (path, line) {
        (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
        (Some(path), None) => format!("{}: ", path.display()),
        (None, Some(line)) => format!("line {line}: "),
        (None, None) => String::new(),
    }
}

/// Wraps an encoder's own error, which is not an `io::Error`, as a failure to write.
pub fn failed(error: impl ToString) -> Error {
    std::io::Error::other(error.to_string()).into()
}
