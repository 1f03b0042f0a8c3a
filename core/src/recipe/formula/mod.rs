//! Formulas: their text, the list of their functions, and what each function means.

pub(crate) mod curve;
pub(crate) mod definition;
pub(crate) mod dual;
pub(crate) mod function;
pub(crate) mod random;

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Message, message};
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::parse::text::line_of;

/// How many characters an error message shows before and after the start of a mistake.
const CONTEXT: usize = 48;

/// The text of a formula, such as `"noise - length(x - 0.5, y - 0.5)"`. Made from a string or a
/// number, and checked when the recipe is built.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula(Arc<str>);

impl Formula {
    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    /// Whether `name` occurs in the formula as a whole word outside the comments and the quotes, ignoring letter case.
    pub(crate) fn mentions(&self, name: &str) -> bool {
        let mut rest = self.text();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '#' => rest.find(['\n', '\r']),
                _ if is_in_name(first) => rest.find(|letter| !is_in_name(letter)),
                _ => Some(quoted_length(rest).max(first.len_utf8())),
            };
            let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
            if token.eq_ignore_ascii_case(name) {
                return true;
            }
            rest = after;
        }
        false
    }

    /// An error that quotes the offending line, with carets under `span`. The error's `line` counts from
    /// the start of the formula, until [`Places::locate`](crate::recipe::parse::places::Places::locate)
    /// converts it.
    pub(crate) fn mistake(&self, span: &Range<usize>, reason: impl Into<Message>) -> Error {
        // Anything but printable ASCII could misalign the carets, or act as a terminal's control code.
        let shown = |letter: char| match letter {
            '!'..='~' => letter,
            _ if letter.is_whitespace() => ' ',
            _ => '?',
        };
        let (before, after) = self.0.split_at(span.start);
        let before = before.rsplit(['\n', '\r']).next().unwrap_or_default().trim_start();
        let after = after.split(['\n', '\r']).next().unwrap_or_default();
        let cut = before.chars().count().saturating_sub(CONTEXT);
        let mut line: String = if cut > 0 { "...".into() } else { String::new() };
        line.extend(before.chars().skip(cut).map(shown));
        let indent = " ".repeat(line.len());
        let carets = "^".repeat(self.0[span.clone()].chars().count().clamp(1, CONTEXT));
        line.extend(after.chars().take(CONTEXT).map(shown));
        line.extend(after.chars().nth(CONTEXT).map(|_| "..."));
        let excerpt = format!("\n    {}\n    {indent}{carets}", line.trim_end());
        Error::invalid("formula", message!("{}{}", reason.into(), excerpt))
            .on_line(line_of(&self.0, span.start))
    }
}

pub(crate) fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// The length of the quoted text that `text` begins with, with its quotes, or 0 if there is none that closes
/// on the same line.
pub(crate) fn quoted_length(text: &str) -> usize {
    let Some(quote) = text.chars().next().filter(|first| matches!(first, '\'' | '"')) else {
        return 0;
    };
    let end = text[1..].find([quote, '\n', '\r']).filter(|&end| text[1 + end..].starts_with(quote));
    end.map_or(0, |end| end + 2)
}

impl From<&str> for Formula {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Formula {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&String> for Formula {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<f64> for Formula {
    fn from(number: f64) -> Self {
        format!("{number:?}").into()
    }
}

impl Spelling for Formula {
    fn read(text: &str) -> Result<Self, Message> {
        Ok(text.into())
    }

    /// Writes the formula as a TOML string, escaped to ASCII because some files that embed it allow nothing
    /// else. Backslashes and trigraphs are escaped too. The text also goes into the comments of shaders,
    /// where either one at the end of a line would continue the comment onto the next.
    fn write(&self) -> String {
        let mut escaped = String::new();
        for letter in self.0.chars() {
            let is_plain = match letter {
                '"' | '\\' => false,
                '?' => !escaped.ends_with('?'),
                _ => matches!(letter, '\n' | ' '..='~'),
            };
            let _ = match (is_plain, u32::from(letter)) {
                (true, _) => escaped.write_char(letter),
                (false, _) if letter == '"' => escaped.write_str("\\\""),
                (false, _) if letter == '\t' => escaped.write_str("\\t"),
                (false, code @ ..=0xffff) => write!(escaped, "\\u{code:04X}"),
                (false, code) => write!(escaped, "\\U{code:08X}"),
            };
        }
        if escaped.contains('\n') {
            format!("\"\"\"\n{escaped}\"\"\"")
        } else {
            format!("\"{escaped}\"")
        }
    }
}
