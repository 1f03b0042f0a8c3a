//! The text of errors and warnings, with the settings that it names kept as data.
//!
//! A setting is a flag on the command line, a keyword in Python and a key in the preview. A message
//! therefore leaves the spelling to whoever shows it.

use std::fmt;

/// How the reader of a message writes a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// As on the command line: `--table-size 512`, or `--set peaks.octaves=5`.
    Flags,
    /// As in the Python package: `table_size=512`, or `layers={'peaks': {'octaves': 5}}`.
    Python,
    /// As in a recipe file and in the preview: `table-size = 512`, or `octaves = 5 in the layer peaks`.
    Recipe,
}

/// A setting that a message names, usually because changing it is the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// The setting's key, such as `table-size`.
    pub setting: &'static str,
    /// The layer or channel that has the setting, or `None` for the top of the recipe.
    pub layer: Option<String>,
    /// The output that has the setting, if one has it and not the top or a layer.
    pub output: Option<String>,

    /// The suggested value, as [`RecipeBuilder::set`](crate::RecipeBuilder::set) takes it.
    pub value: Option<String>,
}

/// Names a setting in a message.
pub fn setting(setting: &'static str) -> Advice {
    Advice { setting, layer: None, output: None, value: None }
}

/// Names a setting and a value for it in a message.
pub fn setting_to(setting: &'static str, value: impl ToString) -> Advice {
    Advice { setting, layer: None, output: None, value: Some(value.to_string()) }
}

impl Advice {
    pub(crate) fn in_layer(self, layer: &str) -> Self {
        Self { layer: Some(layer.into()), ..self }
    }

    pub(crate) fn in_output(self, output: &str) -> Self {
        Self { output: Some(output.into()), ..self }
    }

    /// Names the setting at fault, which is no advice.
    pub(crate) fn as_subject(&self) -> Message {
        let bare = self.written_in(Notation::Recipe).replace('\'', "");
        only_in(Notation::Recipe, bare, self.clone())
    }

    /// The setting, with its layer and its value, as a reader would type it.
    pub fn written_in(&self, notation: Notation) -> String {
        let (key, value) = (self.setting, self.value.as_deref());
        // The kind of table, what `--set` needs before its name, and that name.
        let table = match (&self.layer, &self.output) {
            (Some(layer), _) => Some(("layer", "", layer)),
            (None, Some(output)) => Some(("output", "output.", output)),
            (None, None) => None,
        };
        match notation {
            Notation::Flags => match (table, value) {
                (None, None | Some("true")) => format!("--{key}"),
                (None, Some("false")) => format!("--{key}=false"),
                (None, Some(value)) => format!("--{key} {value}"),
                (Some((_, prefix, name)), None) => format!("--set {prefix}{name}.{key}"),
                (Some((_, prefix, name)), Some(value)) => {
                    format!("--set {prefix}{name}.{key}={value}")
                }
            },
            Notation::Python => {
                let keyword = if key == "output" { "path".into() } else { key.replace('-', "_") };
                match (table, value.map(python_literal)) {
                    (None, None) => keyword,
                    (None, Some(value)) => format!("{keyword}={value}"),
                    (Some((_, _, name)), None) => format!("{keyword} of {name}"),
                    (Some((kind, _, name)), Some(value)) => {
                        format!("{kind}s={{'{name}': {{'{keyword}': {value}}}}}")
                    }
                }
            }
            Notation::Recipe => {
                let own = value
                    .map_or(format!("'{key}'"), |value| format!("{key} = {}", toml_literal(value)));
                table.map(|(kind, _, name)| format!("{own} in the {kind} {name}")).unwrap_or(own)
            }
        }
    }
}

fn is_numeric(value: &str) -> bool {
    value.split(',').all(|number| number.parse::<f64>().is_ok())
}

fn python_literal(value: &str) -> String {
    match value {
        "true" => "True".into(),
        "false" => "False".into(),
        _ if !is_numeric(value) => format!("'{value}'"),
        _ if value.contains(',') => format!("({})", value.replace(',', ", ")),
        _ => value.into(),
    }
}

fn toml_literal(value: &str) -> String {
    match value {
        "true" | "false" => value.into(),
        _ if !is_numeric(value) => format!("\"{value}\""),
        _ if value.contains(',') => format!("[{}]", value.replace(',', ", ")),
        _ => value.into(),
    }
}

/// The text of an error or a warning. It displays in [`Notation::Flags`].
///
/// ```
/// use noisebake_core::{Notation, Recipe};
///
/// let message = Recipe::builder().jitter(0.5).build().unwrap_err().message();
/// assert_eq!(message.to_string(), "--jitter: it has no effect without --noise cellular");
/// assert_eq!(message.written_in(Notation::Python), "jitter: it has no effect without noise='cellular'");
///
/// let advice = message.advice().next().unwrap();
/// assert_eq!((advice.setting, advice.value.as_deref()), ("noise", Some("cellular")));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Box<[Piece]>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(String),
    Advice(Advice),
    /// Words that only one notation's reader can act on, and what the other readers get instead.
    Choice {
        notation: Notation,
        own: Message,
        others: Message,
    },
}

impl Message {
    /// The whole text, with each setting as this notation has it.
    pub fn written_in(&self, notation: Notation) -> String {
        let write = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Advice(advice) => advice.written_in(notation),
            Piece::Choice { notation: chosen, own, others } => {
                if *chosen == notation { own } else { others }.written_in(notation)
            }
        };
        self.0.iter().map(write).collect()
    }

    /// The settings that the text names for every reader, in order.
    pub fn advice(&self) -> impl Iterator<Item = &Advice> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Advice(advice) => Some(advice),
            Piece::Text(_) | Piece::Choice { .. } => None,
        })
    }

    /// Moves the advice about those settings that a layer `can_have` to this layer.
    pub(crate) fn in_layer(self, layer: &str, can_have: fn(&str) -> bool) -> Self {
        self.moved(can_have, |advice| advice.in_layer(layer))
    }

    /// Like `in_layer`, for an output. Advice for the top would change all other outputs too.
    pub(crate) fn in_output(self, output: &str, can_have: fn(&str) -> bool) -> Self {
        self.moved(can_have, |advice| advice.in_output(output))
    }

    fn moved(self, can_move: fn(&str) -> bool, to_table: impl Fn(Advice) -> Advice) -> Self {
        let move_piece = |piece: Piece| match piece {
            Piece::Advice(advice) if advice.layer.is_none() && can_move(advice.setting) => {
                Piece::Advice(to_table(advice))
            }
            other => other,
        };
        Self(self.0.into_iter().map(move_piece).collect())
    }

    /// Adds text to the end of the first line, above any excerpt of a formula.
    pub(crate) fn with_first_line_ending(self, ending: &str) -> Self {
        let mut pieces = self.0.into_vec();
        let line_break = pieces.iter_mut().find_map(|piece| match piece {
            Piece::Text(text) => Some((text.find('\n')?, text)),
            Piece::Advice(_) | Piece::Choice { .. } => None,
        });
        match line_break {
            Some((place, text)) => text.insert_str(place, ending),
            None => pieces.push(Piece::Text(ending.into())),
        }
        Self(pieces.into())
    }
}

/// Gives the readers of one notation their `own` words, and all `others` different ones.
pub fn only_in(notation: Notation, own: impl Into<Message>, others: impl Into<Message>) -> Message {
    Message([Piece::Choice { notation, own: own.into(), others: others.into() }].into())
}

/// Makes a [`Message`], as `format!` makes a string. Each `{}` takes an [`Advice`], a message or text.
/// Other braces need no escape.
#[doc(hidden)]
#[macro_export]
macro_rules! message {
    ($template:literal $(, $argument:expr)+ $(,)?) => {
        $crate::internal::error::filled::<{ $crate::internal::error::gaps_in($template) }>(
            $template,
            [$($crate::Message::from($argument)),+],
        )
    };
}

/// Counts the `{}` in a template, so that the compiler refuses a wrong number of arguments.
pub const fn gaps_in(template: &str) -> usize {
    let (mut rest, mut gaps) = (template.as_bytes(), 0);
    while let [first, after @ ..] = rest {
        gaps += matches!((first, after), (b'{', [b'}', ..])) as usize;
        rest = after;
    }
    gaps
}

/// The work of `message!`.
pub fn filled<const GAPS: usize>(template: &str, arguments: [Message; GAPS]) -> Message {
    let mut arguments = arguments.into_iter();
    let with_argument = |text: &str| [text.into(), arguments.next().unwrap_or_default()];
    template.split("{}").flat_map(with_argument).collect()
}

impl FromIterator<Self> for Message {
    fn from_iter<I: IntoIterator<Item = Self>>(messages: I) -> Self {
        Self(messages.into_iter().flat_map(|message| message.0).collect())
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self([Piece::Text(text)].into())
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Advice> for Message {
    fn from(advice: Advice) -> Self {
        Self([Piece::Advice(advice)].into())
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.written_in(Notation::Flags))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_has_its_own_spelling() {
        for (advice, spellings) in [
            (setting("table-size"), ["--table-size", "table_size", "'table-size'"]),
            (setting_to("atlas", true), ["--atlas", "atlas=True", "atlas = true"]),
            (setting_to("mips", false), ["--mips=false", "mips=False", "mips = false"]),
            (setting_to("range", "0,1"), ["--range 0,1", "range=(0, 1)", "range = [0, 1]"]),
            (setting_to("bits", "half"), ["--bits half", "bits='half'", "bits = \"half\""]),
            (setting("warp").in_layer("a"), ["--set a.warp", "warp of a", "'warp' in the layer a"]),
            (
                setting_to("octaves", 5).in_layer("a"),
                ["--set a.octaves=5", "layers={'a': {'octaves': 5}}", "octaves = 5 in the layer a"],
            ),
        ] {
            let notations = [Notation::Flags, Notation::Python, Notation::Recipe];
            assert_eq!(notations.map(|notation| advice.written_in(notation)), spellings);
        }
    }

    #[test]
    fn quoted_input_is_never_taken_for_a_flag_or_a_gap() {
        let message = message!("{} is {x}; use {}", "'{} --size'", setting("size"));
        assert_eq!(message.written_in(Notation::Python), "'{} --size' is {x}; use size");
    }
}
