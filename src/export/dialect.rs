//! Mends what naga writes for the compilers and engines that it is pasted into.

/// HLSL whose constants are plain data.
pub(super) fn hlsl(text: &str) -> String {
    // naga pads structs as if they lay in buffers. An initialiser list would have to fill the padding.
    let is_padding = |line: &str| {
        ["int _pad", "int _end_pad"].iter().any(|start| line.trim_start().starts_with(start))
    };
    text.split_inclusive('\n')
        .filter(|line| !is_padding(line))
        .map(with_initialiser_lists)
        .collect()
}

/// naga builds an HLSL constant by calling functions, which not every compiler folds.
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

/// GLSL functions alone. naga's writer needs an entry point, which is cut off with the lines that
/// declare it.
pub(super) fn glsl(text: &str) -> String {
    let lines = text.split_inclusive('\n').take_while(|line| !line.starts_with("void main("));
    lines.filter(|line| !line.starts_with('#') && !line.starts_with("layout(")).collect()
}

/// Godot's language is GLSL ES without `precision` statements, and with one name for each matrix.
pub(super) fn godot(text: &str) -> String {
    let text: String =
        glsl(text).split_inclusive('\n').filter(|line| !line.starts_with("precision ")).collect();
    renamed(&without_small_literals(&text), |name| match name {
        "mat3x3" => Some("mat3".into()),
        "mat4x4" => Some("mat4".into()),
        _ => None,
    })
}

/// Godot prints each literal again with 14 decimals, so a small one loses digits or becomes zero.
/// This writes it as a larger one over a power of two, which every compiler folds to the same bits.
fn without_small_literals(text: &str) -> String {
    /// From here on, 14 decimals hold all the digits of an f32.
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

/// The length of the name, the number or the other character that `text` begins with.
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
