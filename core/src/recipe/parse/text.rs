//! Turns the bytes of a file that a person saved into text. Every reader starts here.

use crate::error::{Error, Result};

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and ends lines with `\n`.
///
/// Bytes of a legacy code page become U+FFFD. All syntax is ASCII, so they are harmless in comments and
/// headers, and anywhere else they cause an error on their line.
pub fn decode(bytes: &[u8], limit: usize) -> Result<String> {
    if bytes.len() > limit {
        return Err(Error::unreadable(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        )));
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(String::from_utf8_lossy(bytes).into_owned()),
    };
    // DOS tools end a file with Ctrl-Z.
    let text =
        text.as_deref().map(|text| text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}'));
    let text = text.filter(|text| !text.chars().any(|letter| letter < '\t'));
    let text = text.ok_or_else(|| Error::unreadable("it is not text, or it was cut short"))?;
    let plain = |letter: char| match letter {
        '\r' => '\n',
        '\u{a0}' => ' ',
        '\u{2212}' => '-',
        _ => letter,
    };
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").chars().map(plain).collect())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().copied().map(unit).map(char::from_u32).collect()
}

/// The line, counted from 1, that holds byte `offset`.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
