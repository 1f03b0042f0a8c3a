//! Words errors and warnings for the page. Its user has controls and a recipe's text but no flags, so advice
//! spells settings as a recipe does.

use serde::Serialize;

use crate::error::{Error, Notation};
use crate::recipe::{Recipe, Warning};

pub(super) fn warning_text(warning: &Warning, recipe: &Recipe) -> String {
    warning.message(recipe).written_in(Notation::Recipe)
}

pub(super) fn error_text(error: &Error) -> String {
    error.message().written_in(Notation::Recipe)
}

/// An error for the page, with the line, table and key that let the page show it beside its cause.
#[derive(Default, Serialize)]
pub struct Mistake {
    message: String,
    line: Option<usize>,
    table: Option<String>,
    key: Option<&'static str>,
    reason: Option<String>,
}

impl From<Error> for Mistake {
    fn from(error: Error) -> Self {
        let bare = Self { message: error_text(&error), ..Self::default() };
        match error {
            Error::Invalid { setting, details, line, table, .. } => {
                let table = table.as_deref().unwrap_or_default().trim_matches(['[', ']']).into();
                let reason = details.written_in(Notation::Recipe);
                Self { line, table: Some(table), key: Some(setting), reason: Some(reason), ..bare }
            }
            Error::Unreadable { line, .. } => Self { line, ..bare },
            _ => bare,
        }
    }
}
