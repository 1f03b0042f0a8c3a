//! The value of a setting that takes a number or a formula.

use crate::error::Message;
use crate::recipe::Formula;
use crate::recipe::parse::spelling::{Spelling, number};

/// A number or a formula, as the `strength` and the `sea` of a `rivers` layer are. Made from a number or a string.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// The same number everywhere.
    Number(f64),
    /// A formula, such as the name of a layer or of a parameter.
    Formula(Formula),
}

impl Amount {
    /// The number, or `None` for a formula.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    pub(crate) fn formula(&self) -> Option<&Formula> {
        if let Self::Formula(formula) = self { Some(formula) } else { None }
    }

    pub(crate) fn to_formula(&self) -> Formula {
        match self {
            Self::Number(number) => (*number).into(),
            Self::Formula(formula) => formula.clone(),
        }
    }
}

impl From<f64> for Amount {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Amount {
    fn from(text: &str) -> Self {
        number(text).map_or_else(|_| Self::Formula(text.into()), Self::Number)
    }
}

impl Spelling for Amount {
    fn read(text: &str) -> Result<Self, Message> {
        Ok(text.into())
    }

    fn write(&self) -> String {
        match self {
            Self::Number(number) => number.write(),
            Self::Formula(formula) => formula.write(),
        }
    }
}
