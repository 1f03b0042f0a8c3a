//! Adapts naga's output to the compilers and game engines that an exported shader is pasted into.

/// Rewrites naga's HLSL so that its constants are plain initialiser lists.
pub(super) fn hlsl(text: &str) -> String {
    // naga pads structs as if they were in buffers. The padding goes, or initialiser lists would have
    // to fill it.
    let is_padding = |line: &str| {
        ["int _pad", "int _end_pad"].iter().any(|start| line.trim_start().starts_with(start))
    };
    text.split_inclusive('\n')
        .filter(|line| !is_padding(line))
        .map(with_initialiser_lists)
        .collect()
}

/// Replaces the `Construct...(...)` calls in a `static const` line with braces. naga builds an HLSL constant
/// by calling those functions, and not every compiler folds the calls.
fn with_initialiser_lists(line: &str) -> String {
    if !line.starts_with("static const ") {
        return line.to_owned();
    }
    let mut closers: Vec<char> = Vec::new();
    let rewrite = |piece: &str| match (piece.split_once("Construct"), piece.strip_suffix(')')) {
        (Some((before, _)), _) => {
            closers.push('}');
            format!("{before}{{")
        }
        (None, Some(before)) => format!("{before}{}", closers.pop().unwrap_or(')')),
        (None, None) => {
            closers.extend(piece.ends_with('(').then_some(')'));
            piece.to_owned()
        }
    };
    line.split_inclusive(['(', ')']).map(rewrite).collect()
}

/// Reduces naga's GLSL to what can be pasted into another shader. naga's writer needs an entry point, so this
/// removes `main`, the `layout` lines and the preprocessor directives.
pub(super) fn glsl(text: &str) -> String {
    let lines = text.split_inclusive('\n').take_while(|line| !line.starts_with("void main("));
    lines.filter(|line| !line.starts_with('#') && !line.starts_with("layout(")).collect()
}

/// Converts naga's GLSL to Godot's shading language, which is GLSL ES without `precision` statements, and
/// which has `mat3` and `mat4` but not `mat3x3` and `mat4x4`.
pub(super) fn godot(text: &str) -> String {
    let text: String =
        glsl(text).split_inclusive('\n').filter(|line| !line.starts_with("precision ")).collect();
    renamed(&without_small_literals(&text), |name| match name {
        "mat3x3" => Some("mat3".into()),
        "mat4x4" => Some("mat4".into()),
        _ => None,
    })
}

/// Rewrites each small float literal as a larger one divided by a power of two, which every compiler folds to
/// the same bits. Godot reprints literals with 14 decimals, so a small one would lose digits or become zero.
fn without_small_literals(text: &str) -> String {
    /// The smallest literal that is left as it is. From this size up, 14 decimals hold all the digits
    /// of an f32.
    const SMALLEST_KEPT: f32 = 1e-5;
    let (mut mended, mut rest) = (String::new(), text);
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        let is_number = token.starts_with(|first: char| first.is_ascii_digit());
        match token.parse::<f32>() {
            Ok(value) if is_number && value > 0.0 && value < SMALLEST_KEPT => {
                let divisor = 2f32.powi((-value.log2().floor() as i32).min(126));
                mended += &format!("({:?} / {divisor:?})", value * divisor);
            }
            _ => mended += token,
        }
        rest = after;
    }
    mended
}

/// The length in bytes of the first token of `text`: a name, a number, or any other single character.
fn token_length(text: &str) -> usize {
    let is_number = text.starts_with(|first: char| first.is_ascii_digit());
    let ends = |&(at, letter): &(usize, char)| {
        let is_in_number = letter == '.' || letter == '-' && text[..at].ends_with('e');
        is_boundary(letter) && !(is_number && is_in_number)
    };
    match text.char_indices().find(ends) {
        Some((0, letter)) => letter.len_utf8(),
        Some((at, _)) => at,
        None => text.len(),
    }
}

/// Replaces each name in `text` for which `new_name` gives another.
pub(super) fn renamed(text: &str, new_name: impl Fn(&str) -> Option<String>) -> String {
    let rename = |token: &str| {
        let name = token.trim_end_matches(is_boundary);
        new_name(name).map_or_else(|| token.to_owned(), |new| new + &token[name.len()..])
    };
    text.split_inclusive(is_boundary).map(rename).collect()
}

fn is_boundary(letter: char) -> bool {
    !letter.is_ascii_alphanumeric() && letter != '_'
}
