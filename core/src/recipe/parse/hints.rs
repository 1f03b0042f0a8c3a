//! The error messages for mistakes in a formula. Each says how to fix the mistake.

use super::formula::{BUILT_IN, Meaning, Names, number_length};
use crate::error::{Message, Notation, message, only_in, quoted, setting, setting_to};
use crate::recipe::formula::function::{CALLEES, counts_in, name_in};
use crate::recipe::formula::is_in_name;
use crate::recipe::{Color, Noise, Ramp, limits};

/// Functions and constants of other languages, and what to write for them.
const FOREIGN: [(&[&str], &str); 25] = [
    (&["ddx", "dfdx"], "dx(f)"),
    (&["ddy", "dfdy"], "dy(f)"),
    (&["vec2", "float2"], "the numbers one by one, as in length(x, y)"),
    (
        &["vec3", "float3"],
        "the numbers one by one, as in length(x, y, z), or rgb(r, g, b) for a colour",
    ),
    (&["vec4", "float4", "color", "colour"], "rgb(r, g, b) or rgba(r, g, b, a)"),
    (&["rand", "hash"], "random(a, b)"),
    (&["e"], "exp(1)"),
    (&["lerp", "blend"], "mix(a, b, weight)"),
    (&["saturate", "clamp01"], "clamp(v, 0, 1)"),
    (&["frac"], "fract(v)"),
    (&["fmod"], "mod(v, period)"),
    (&["ceil"], "-floor(-v)"),
    (&["round"], "floor(v + 0.5)"),
    (&["sign"], "2 * step(0, v) - 1"),
    (&["tan"], "sin(v) / cos(v)"),
    (&["atan"], "atan2(y, x)"),
    (&["ln"], "log(v)"),
    (&["hypot", "dist"], "length(a, b)"),
    (&["ao", "ambient_occlusion"], "occlusion(height, radius, relief)"),
    (&["sdf"], "distance(f)"),
    (&["if", "select", "where"], "mix(a, b, step(edge, v))"),
    (&["fit", "map"], "remap(v, a, b, c, d)"),
    (&["tau"], "2 * pi"),
    (&["time", "frame"], "t"),
    (&["u", "v", "uv"], "x and y"),
];

/// The name that `word` is most likely a misspelling or an abbreviation of, if any is that near.
pub(crate) fn nearest<'a>(word: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(limits::NAME).collect::<String>().to_ascii_lowercase();
    let length = word.chars().count();
    let is_near = |name: &&str| {
        // One edit is allowed for every three letters, but never so many that the shorter word is all
        // replaced.
        let most_edits = (length / 3).max(1).min(length.min(name.len()).saturating_sub(1));
        let shares_start =
            length.min(name.len()) >= 3 && (name.starts_with(&word) || word.starts_with(name));
        shares_start || strsim::osa_distance(name, &word) <= most_edits
    };
    let likeness = |name: &str| strsim::jaro_winkler(name, &word);
    names.filter(is_near).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

/// Offers a name that `nearest` has found. In Python it is a bare keyword.
pub(crate) fn the_nearest_is(name: &str) -> Message {
    message!(
        "the nearest is {}",
        only_in(Notation::Python, name.replace('-', "_"), format!("'{name}'"))
    )
}

fn foreign(word: &str) -> Option<String> {
    let word = word.to_ascii_lowercase();
    let (_, ours) = FOREIGN.iter().find(|(theirs, _)| theirs.contains(&word.as_str()))?;
    Some(format!("write {ours}"))
}

pub(super) fn unknown_name(word: &str, known: &Names<'_>) -> Message {
    if let Some((_, usage)) =
        CALLEES.iter().find(|(_, usage)| name_in(usage).eq_ignore_ascii_case(word))
    {
        return format!("{} is a function; write {usage}", quoted(word)).into();
    }
    let names = || {
        known
            .layers
            .iter()
            .copied()
            .chain(known.parameters.names())
            .chain(BUILT_IN.map(|(name, _)| name))
    };
    let (number, rest) = word.split_at(number_length(word));
    let is_product = number.len() < 20 && names().any(|name| name.eq_ignore_ascii_case(rest));
    let advice = foreign(word).or(is_product.then(|| format!("write {number} * {rest}")));
    let advice = advice.or(Ramp::named(word)
        .map(|_| format!("for that ramp, write ramp(v, '{word}') with its quotes")));
    let kind = word
        .parse::<Noise>()
        .ok()
        .or(word.eq_ignore_ascii_case("worley").then_some(Noise::Cellular));
    let new_layer = &word[..word.len().min(limits::NAME)];
    let advice = match (advice, kind) {
        (Some(advice), _) => advice.into(),
        (None, Some(kind)) => {
            let with_kind =
                message!("add that layer with {}", setting_to("noise", kind).in_layer(word));
            only_in(
                Notation::Recipe,
                format!("add a layer of that name, with noise = \"{kind}\""),
                with_kind,
            )
        }
        (None, None) => {
            let near = nearest(word, names()).map(|near| format!("the nearest is '{near}', and "));
            let table = format!("[layer.{new_layer}]");
            let or_table = only_in(Notation::Flags, format!("{table} or "), "");
            let typed = message!("{}{}", or_table, setting_to("cells", 4).in_layer(new_layer));
            let way = only_in(Notation::Recipe, table, typed);
            message!(
                "{}{} would add it, or give a parameter that name",
                near.unwrap_or_default(),
                way
            )
        }
    };
    message!("unknown name {}; {}", quoted(word), advice)
}

/// The message for an added layer that no formula uses. It suggests a similar name among the `known` layers.
pub(crate) fn unused_layer<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Message {
    let advice = match nearest(name, known.filter(|known| *known != name)) {
        Some(near) => the_nearest_is(near),
        None => message!("name it in {}, or leave it out", setting("formula")),
    };
    message!("no formula uses the layer {}; {}", name, advice)
}

/// The message for a call of something that is not a function. `meaning` is what the word would mean without
/// brackets.
pub(super) fn unknown_function(word: &str, meaning: Option<Meaning>) -> String {
    let advice = match meaning {
        Some(Meaning::Layer(_) | Meaning::OwnNoise) => {
            format!("write {word} alone, or warp({word}, dx, dy) to move it")
        }
        Some(_) => format!("to multiply, write {word} * (...)"),
        None if word.parse::<Noise>().is_ok() || word.eq_ignore_ascii_case("fbm") => {
            "write noise, or the name of a layer with the settings that you want".into()
        }
        None => foreign(word).unwrap_or_else(|| {
            let names = Vec::from_iter(CALLEES.iter().map(|(_, usage)| name_in(usage)));
            nearest(word, names.iter().copied()).map_or_else(
                || format!("the functions are {}", names.join(", ")),
                |near| format!("the nearest is '{near}'"),
            )
        }),
    };
    format!("{} is not a function; {advice}", quoted(word))
}

pub(super) fn wrong_count(usage: &str, given: usize) -> String {
    let wanted = match counts_in(usage).into_inner() {
        (1, 1) => "1 argument".into(),
        (least, most) if least == most => format!("{least} arguments"),
        (least, most) if least + 1 == most => format!("{least} or {most} arguments"),
        (least, most) if least + 2 == most => format!("{least} to {most} arguments"),
        (least, _) => format!("{least} arguments or more"),
    };
    format!("{} takes {wanted}, not {given}; write {usage}", name_in(usage))
}

/// The message for a missing operand: `token` follows `before`, but is not a number, a name or an opening
/// bracket.
pub(super) fn no_operand(before: &str, token: &str) -> String {
    match (before, token) {
        ("", "") => "the formula is empty; write one such as noise * 2".into(),
        ("*", "*") => "a power is written with ^, as in x^2".into(),
        ("/", "/" | "*") => "a comment begins with #".into(),
        (_, "") => format!("the formula ends after {}; add a number or a name", quoted(before)),
        (_, "*" | "/" | "^" | "," | ")") => {
            format!("a number or a name is missing before {}; add one", quoted(token))
        }
        _ => foreign_sign(token).unwrap_or_default(),
    }
}

/// The message for a symbol that cannot stand between two operands, such as `%`. It is `None` if the token
/// begins an operand.
pub(super) fn foreign_sign(token: &str) -> Option<String> {
    let advice = match token {
        _ if token == "(" || token.starts_with(is_in_name) || number_length(token) > 0 => {
            return None;
        }
        "%" => "write mod(v, period)",
        "<" | ">" | "?" | "!" => "to compare, write step(edge, v), which is 1 from the edge on",
        ";" => "a formula is a single expression, so remove it",
        "." => "write a function or a layer by its name alone",
        "=" => "to name a part of a formula, make it a layer",
        "," => "it parts a function's arguments, and a decimal point is written as in 0.5",
        "\u{d7}" | "\u{b7}" => "write *",
        "\u{3c0}" => "write pi",
        "[" | "]" | "{" | "}" => "use round brackets",
        _ => "use numbers, names, functions, brackets and + - * / ^",
    };
    Some(format!("{} cannot stand here; {advice}", quoted(token)))
}

/// The length of the colour that `text` begins with, if it begins with `#` and a colour's digits.
pub(super) fn bare_color(text: &str) -> Option<usize> {
    let digits = text.strip_prefix('#')?.split(|letter| !is_in_name(letter)).next()?;
    Color::of_digits(digits).map(|_| 1 + digits.len())
}

/// The message for a token that begins with a quote and is no colour.
pub(super) fn no_color(token: &str) -> String {
    match token.get(1..token.len() - 1) {
        None => "this quote is never closed; add another".into(),
        Some(name) if Ramp::named(name).is_some() => {
            format!("a ramp needs a value; write ramp(noise, {token})")
        }
        Some(other) => format!(
            "{} is not a colour; write one such as '#803020', or in ramp one of {}",
            quoted(other),
            Ramp::names()
        ),
    }
}

/// The advice for a Windows path in double quotes.
pub(super) const BACKSLASH_IN_PATH: &str =
    "between double quotes, \\ starts an escape; write the path with /, or in single quotes";
