//! Parameters: named numbers and colours that formulas read, and that can change after a recipe is planned.
//!
//! The engines know a parameter only by its *slots*. A number has one slot, and a colour has three or four.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Message, Result, message, quoted};
use crate::recipe::formula::definition::clamped;
use crate::recipe::graph::layers::check_name_of;
use crate::recipe::parse::hints::{nearest, the_nearest_is};
use crate::recipe::parse::spelling::{Spelling, number};
use crate::recipe::settings::rules::between;
use crate::recipe::{Color, Key, limits};

/// The value of a parameter. It is made from a number or a [`Color`], or parsed from the text of either.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parameter {
    /// A number, with any limits that it must keep to.
    #[non_exhaustive]
    Number {
        /// The number itself.
        value: f64,
        /// The least value that it may be given.
        min: Option<f64>,
        /// The greatest value that it may be given.
        max: Option<f64>,
    },
    /// A colour.
    Color(Color),
}

impl Parameter {
    /// A number that must stay from `min` to `max`.
    pub fn between(value: f64, min: f64, max: f64) -> Self {
        Self::Number { value, min: Some(min), max: Some(max) }
    }

    /// The values of this parameter's slots.
    pub(crate) fn slots(self) -> Vec<f64> {
        match self {
            Self::Number { value, .. } => vec![clamped(value)],
            Self::Color(color) => color.parts().collect(),
        }
    }

    /// How many slots this parameter has.
    pub(crate) fn slot_count(self) -> usize {
        match self {
            Self::Number { .. } => 1,
            Self::Color(color) => 3 + usize::from(color.has_alpha()),
        }
    }

    /// This value in place of an `earlier` one. A number keeps each earlier limit that it does not replace. A
    /// colour keeps an alpha, so that a change never drops a channel.
    fn replacing(self, earlier: Self) -> Self {
        match (self, earlier) {
            (Self::Number { value, min, max }, Self::Number { min: low, max: high, .. }) => {
                Self::Number { value, min: min.or(low), max: max.or(high) }
            }
            (Self::Color(new), Self::Color(old)) if old.has_alpha() => {
                Self::Color(new.bytes().into())
            }
            _ => self,
        }
    }

    fn check(self) -> Result<(), String> {
        let Self::Number { value, min, max } = self else { return Ok(()) };
        let (low, high) = (min.unwrap_or(-limits::VALUE), max.unwrap_or(limits::VALUE));
        if !(-limits::VALUE <= low && low < high && high <= limits::VALUE) {
            return Err("its max must be above its min, and both within 1e30 of zero".into());
        }
        between(low, high)(&value).map_err(|reason| reason.to_string())
    }

    /// The parameter as a value of TOML, with its limits. If `name` is also a setting's, the value is always a
    /// table, so that it is never taken for a setting in the wrong place.
    pub(crate) fn to_toml(self, name: &str) -> String {
        let is_ambiguous = Key::mistakable_for(name).is_some();
        match self {
            Self::Color(color) if is_ambiguous => format!("{{ value = \"{color}\" }}"),
            Self::Color(color) => format!("\"{color}\""),
            Self::Number { value, min: None, max: None } if !is_ambiguous => value.write(),
            Self::Number { value, min, max } => {
                let entries = [("value", Some(value)), ("min", min), ("max", max)].into_iter();
                let entries = entries
                    .filter_map(|(key, number)| Some(format!("{key} = {}", number?.write())));
                format!("{{ {} }}", Vec::from_iter(entries).join(", "))
            }
        }
    }
}

impl From<f64> for Parameter {
    fn from(value: f64) -> Self {
        Self::Number { value, min: None, max: None }
    }
}

impl From<f32> for Parameter {
    fn from(value: f32) -> Self {
        f64::from(value).into()
    }
}

impl From<Color> for Parameter {
    fn from(color: Color) -> Self {
        Self::Color(color)
    }
}

impl FromStr for Parameter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // A colour may keep the quotes that it has in a formula.
        let bare = text.trim().trim_matches(['\'', '"']);
        if bare.starts_with('#') {
            return bare.parse().map(Self::Color);
        }
        number(text).map(Self::from).map_err(|_| {
            let text = quoted(text);
            Error::unreadable(format!(
                "{text} is neither a number nor a colour; write one such as 0.5 or '#803020'"
            ))
        })
    }
}

/// The value alone, as `--set` takes it.
impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number { value, .. } => formatter.write_str(&value.write()),
            Self::Color(color) => color.fmt(formatter),
        }
    }
}

/// A recipe's parameters under their names in lower case, in the order in which they were first given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters(Vec<(String, Parameter)>);

impl Parameters {
    /// Each parameter with its name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Parameter)> + Clone {
        self.0.iter().map(|(name, parameter)| (name.as_str(), *parameter))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.iter().map(|(name, _)| name)
    }

    /// The index of the parameter with this name, in any letter case.
    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|known| known.eq_ignore_ascii_case(name))
    }

    /// The slots of the parameter at `index`.
    pub(crate) fn slots_at(&self, index: usize) -> Range<usize> {
        let first: usize = self.iter().take(index).map(|(_, earlier)| earlier.slot_count()).sum();
        first..first + self.0[index].1.slot_count()
    }

    /// The values of all slots.
    pub(crate) fn slots(&self) -> Vec<f64> {
        self.iter().flat_map(|(_, parameter)| parameter.slots()).collect()
    }

    /// Refuses a number for the colour of this name, and a colour for the number.
    pub(crate) fn check_kind(&self, name: &str, value: Parameter) -> Result<(), String> {
        match (self.position(name).map(|index| self.0[index].1), value) {
            (Some(Parameter::Number { .. }), Parameter::Color(_)) => {
                Err("it takes a number".into())
            }
            (Some(Parameter::Color(_)), Parameter::Number { .. }) => {
                Err("it takes a colour, such as '#803020'".into())
            }
            _ => Ok(()),
        }
    }

    /// Adds a parameter or changes one, and returns its index.
    pub(crate) fn insert(&mut self, name: &str, parameter: Parameter) -> usize {
        let Some(index) = self.position(name) else {
            self.0.push((name.to_ascii_lowercase(), parameter));
            return self.0.len() - 1;
        };
        self.0[index].1 = parameter.replacing(self.0[index].1);
        index
    }

    /// Checks the name and the value of the parameter at `index`.
    pub(crate) fn check_one(&self, index: usize) -> Result<(), String> {
        if index >= limits::PARAMETERS {
            return Err(format!(
                "there are more than the limit of {} parameters; use fewer",
                limits::PARAMETERS
            ));
        }
        let (name, parameter) = &self.0[index];
        check_name_of("parameter", name)?;
        parameter.check().map_err(|reason| format!("{name}: {reason}"))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let checked = (0..self.0.len()).try_for_each(|index| self.check_one(index));
        checked.map_err(|reason| Error::invalid("set", reason))
    }

    /// For a change at run time: the first slot of the parameter `name`, and the values that its slots take.
    pub(crate) fn slots_for(&self, name: &str, value: Parameter) -> Result<(usize, Vec<f64>)> {
        let refuse = |reason: Message| Error::unreadable_with(reason);
        let index = self.position(name).ok_or_else(|| {
            refuse(message!("there is no parameter {}; {}", quoted(name), self.advice_for(name)))
        })?;
        let (slots, own) = (self.slots_at(index), self.0[index].1);
        let reason = match (own, value) {
            (Parameter::Number { min, max, .. }, Parameter::Number { value, .. }) => {
                Parameter::Number { value, min, max }.check().err()
            }
            (Parameter::Color(own), Parameter::Color(new)) => {
                let lacks_alpha = !own.has_alpha() && new.bytes()[3] != u8::MAX;
                lacks_alpha.then(|| "it has no alpha; give it one in the recipe".into())
            }
            _ => self.check_kind(name, value).err(),
        };
        if let Some(reason) = reason {
            return Err(refuse(message!("{}: {}", name, reason)));
        }
        let mut values = value.replacing(own).slots();
        values.truncate(slots.len());
        Ok((slots.start, values))
    }

    /// What to write in place of a `name` that may be a misspelling of another parameter's.
    pub(crate) fn advice_for(&self, name: &str) -> Message {
        let others = self.names().filter(|known| *known != name);
        nearest(name, others.clone()).map(the_nearest_is).unwrap_or_else(|| {
            match Vec::from_iter(others).join(", ") {
                _ if self.0.is_empty() => "the recipe has no parameters".into(),
                none if none.is_empty() => "the recipe has no other parameter".into(),
                listed => message!("the parameters are {}", listed),
            }
        })
    }
}
