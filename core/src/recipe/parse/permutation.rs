//! Reads permutation tables that people paste from source code, and writes them into recipes.

use super::spelling::{FileParser, Spelling, whole};
use super::text::decode;
use crate::error::{Error, Message, Result, quoted};
use crate::recipe::{Permutation, limits};

impl Permutation {
    /// Reads a table as it stands in source code: decimal or `0x` numbers between commas or
    /// spaces, with or without braces, a declaration, casts and comments.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        let text = without_casts(&without_comments(&decode(text.as_ref(), limits::TEXT_BYTES)?));
        let list = innermost_list(&text);
        let first_line = text[..list.start].matches('\n').count() + 1;
        let mut entries: Vec<u32> = Vec::new();
        for (index, line) in text[list].lines().enumerate() {
            let words =
                line.split(|letter: char| letter.is_whitespace() || ",;\"\\".contains(letter));
            for word in words.filter(|word| !word.is_empty()) {
                entries.push(
                    entry(word).map_err(|reason| Error::at_line(first_line + index, reason))?,
                );
            }
        }
        Self::new(&entries)
    }
}

/// Parses one entry, which may be hexadecimal and may carry a suffix such as `u`.
fn entry(word: &str) -> Result<u32, String> {
    let lower = word.to_ascii_lowercase();
    let bare = ["u", "u8", "u16", "u32"].iter().find_map(|suffix| lower.strip_suffix(suffix));
    let bare = bare.unwrap_or(&lower);
    let entry = match bare.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => whole(bare, "").ok(),
    };
    entry
        .ok_or_else(|| format!("{} is not a table entry; write whole numbers from 0", quoted(word)))
}

/// Drops `/* */`, `//`, `#` and `--` comments, and keeps the line numbers.
fn without_comments(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some(letter) = rest.chars().next() {
        let comment_end = if rest.starts_with("/*") {
            Some(rest.find("*/").map_or(rest.len(), |end| end + 2))
        } else {
            let opens = ["//", "#", "--"].iter().any(|opener| rest.starts_with(opener));
            opens.then(|| rest.find('\n').unwrap_or(rest.len()))
        };
        let (taken, later) = rest.split_at(comment_end.unwrap_or(letter.len_utf8()));
        kept.extend(
            taken
                .chars()
                .map(|letter| if comment_end.is_none() || letter == '\n' { letter } else { ' ' }),
        );
        rest = later;
    }
    kept
}

/// Drops the casts of `(byte) 151`, `uint8(151)`, `151 as u8` and `151.toByte()`, and keeps the lines.
fn without_casts(text: &str) -> String {
    let is_name = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let mut kept = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('(') {
        let length =
            after.find(|letter: char| !is_name(letter) && letter != ' ').unwrap_or(after.len());
        let Some(later) = after[length..].strip_prefix(')') else {
            kept.extend([before, "("]);
            rest = after;
            continue;
        };
        let inside = after[..length].trim();
        let without_name =
            before.trim_end_matches(|letter| is_name(letter) || "<:>".contains(letter));
        if inside.starts_with(|first: char| first.is_ascii_digit()) {
            kept.extend([without_name, " ", inside]);
        } else {
            kept += without_name.strip_suffix('.').unwrap_or(before);
        }
        kept.push(' ');
        rest = later;
    }
    kept += rest;
    let mut parts = kept.split(" as ");
    let first = parts.next().unwrap_or_default();
    parts
        .map(|part| part.trim_start_matches(is_name))
        .fold(first.to_owned(), |text, part| text + part)
}

/// The byte range of the table's entries: the piece between brackets or `=` that has the most digits. This
/// skips a declaration such as `int p[512] =`.
fn innermost_list(text: &str) -> std::ops::Range<usize> {
    let brackets = text.match_indices(['{', '}', '[', ']', '(', ')', '=']).map(|(at, _)| at);
    let mut start: usize = 0;
    let pieces =
        brackets.chain([text.len()]).map(|end| std::mem::replace(&mut start, end + 1)..end);
    pieces
        .max_by_key(|piece| {
            text[piece.clone()].matches(|letter: char| letter.is_ascii_digit()).count()
        })
        .unwrap_or_default()
}

impl Spelling for Permutation {
    const MAY_BEGIN_WITH_MINUS: bool = false;
    const FILE_PARSER: Option<FileParser<Self>> = Some(|bytes| Self::parse(bytes));

    fn read(text: &str) -> Result<Self, Message> {
        Self::parse(text).map_err(|error| match error {
            Error::Unreadable { details, .. } => details,
            other => other.message(),
        })
    }

    fn write(&self) -> String {
        let line =
            |entries: &[u16]| entries.iter().map(|entry| format!(" {entry},")).collect::<String>();
        let lines: Vec<String> = self.entries().chunks(16).map(line).collect();
        format!("[\n {}\n]", lines.join("\n "))
    }
}
