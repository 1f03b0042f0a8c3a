//! Permutation tables: Perlin's own, seeded ones, and ones that people paste from code.

use std::sync::Arc;

use super::limits;
use super::random::SplitMix64;
use super::spelling::{Spelling, whole};
use super::text::decode;
use crate::error::{Error, Result, quoted};

/// The table of Ken Perlin's reference implementation of 2002.
const PERLIN: [u8; 256] = [
    151, 160, 137, 91, 90, 15, 131, 13, 201, 95, 96, 53, 194, 233, 7, 225, 140, 36, 103, 30, 69,
    142, 8, 99, 37, 240, 21, 10, 23, 190, 6, 148, 247, 120, 234, 75, 0, 26, 197, 62, 94, 252, 219,
    203, 117, 35, 11, 32, 57, 177, 33, 88, 237, 149, 56, 87, 174, 20, 125, 136, 171, 168, 68, 175,
    74, 165, 71, 134, 139, 48, 27, 166, 77, 146, 158, 231, 83, 111, 229, 122, 60, 211, 133, 230,
    220, 105, 92, 41, 55, 46, 245, 40, 244, 102, 143, 54, 65, 25, 63, 161, 1, 216, 80, 73, 209, 76,
    132, 187, 208, 89, 18, 169, 200, 196, 135, 130, 116, 188, 159, 86, 164, 100, 109, 198, 173,
    186, 3, 64, 52, 217, 226, 250, 124, 123, 5, 202, 38, 147, 118, 126, 255, 82, 85, 212, 207, 206,
    59, 227, 47, 16, 58, 17, 182, 189, 28, 42, 223, 183, 170, 213, 119, 248, 152, 2, 44, 154, 163,
    70, 221, 153, 101, 155, 167, 43, 172, 9, 129, 22, 39, 253, 19, 98, 108, 110, 79, 113, 224, 232,
    178, 185, 112, 104, 218, 246, 97, 228, 251, 34, 242, 193, 238, 210, 144, 12, 191, 179, 162,
    241, 81, 51, 145, 235, 249, 14, 239, 107, 49, 192, 214, 31, 181, 199, 106, 157, 184, 84, 204,
    176, 115, 121, 50, 45, 127, 4, 150, 254, 138, 236, 205, 93, 222, 114, 67, 29, 24, 72, 243, 141,
    128, 195, 78, 66, 215, 61, 156, 180,
];

/// A permutation of `0..size`, where the size is a power of two from 256 to 65536.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permutation(Arc<[u16]>);

impl Permutation {
    /// Checks a table. One that is written out twice, as is usual in code, is halved.
    pub fn new(entries: &[u32]) -> Result<Self> {
        Self::checked(entries).map_err(Error::unreadable)
    }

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

    /// The entries.
    pub fn entries(&self) -> &[u16] {
        &self.0
    }

    /// The table for a seed: Perlin's for seed 0 and size 256, and a shuffle otherwise.
    pub(crate) fn seeded(seed: u64, size: u32) -> Self {
        if seed == 0 && size as usize == PERLIN.len() {
            return Self(PERLIN.into_iter().map(u16::from).collect());
        }
        Self((0..size).map(|entry| entry as u16).collect()).shuffled(seed)
    }

    /// A Fisher-Yates shuffle of this table.
    pub(crate) fn shuffled(&self, seed: u64) -> Self {
        let mut random = SplitMix64(seed);
        let mut entries = self.0.to_vec();
        for index in (1..entries.len()).rev() {
            entries.swap(index, (random.next() % (index as u64 + 1)) as usize);
        }
        Self(entries.into())
    }

    pub(crate) fn size(&self) -> usize {
        self.0.len()
    }

    /// The entry at `index` modulo the size.
    pub(crate) fn at(&self, index: i64) -> i64 {
        i64::from(self.0[index as usize & (self.size() - 1)])
    }

    fn checked(entries: &[u32]) -> Result<Self, String> {
        let (first, second) = entries.split_at(entries.len() / 2);
        // Some listings repeat only the first entry, to save a wrap.
        let entries = match entries {
            _ if first == second => first,
            [head, .., tail] if head == tail => &entries[..entries.len() - 1],
            _ => entries,
        };
        let size = entries.len();
        if !is_table_size(size) {
            return Err(format!(
                "the table has {size} entries; it needs a power of two from 256 to 65536"
            ));
        }
        let mut seen: Vec<bool> = vec![false; size];
        for &entry in entries {
            match seen.get_mut(entry as usize) {
                Some(seen) if !*seen => *seen = true,
                found => {
                    let fault = if found.is_some() { "appears twice" } else { "is too large" };
                    return Err(format!(
                        "{entry} {fault}; the table must hold each of 0 to {} once",
                        size - 1
                    ));
                }
            }
        }
        Ok(Self(entries.iter().map(|&entry| entry as u16).collect()))
    }
}

pub(super) fn is_table_size(size: usize) -> bool {
    size.is_power_of_two() && (256..=limits::TABLE_SIZE as usize).contains(&size)
}

/// One number, which may be hexadecimal and may carry a suffix such as `u`.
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

/// The longest stretch between brackets, which skips a declaration such as `int p[512] =`.
fn innermost_list(text: &str) -> std::ops::Range<usize> {
    let brackets = text.match_indices(['{', '}', '[', ']', '(', ')', '=']).map(|(at, _)| at);
    let mut start: usize = 0;
    let stretches =
        brackets.chain([text.len()]).map(|end| std::mem::replace(&mut start, end + 1)..end);
    stretches
        .max_by_key(|stretch| {
            text[stretch.clone()].matches(|letter: char| letter.is_ascii_digit()).count()
        })
        .unwrap_or_default()
}

impl Spelling for Permutation {
    fn read(text: &str) -> Result<Self, String> {
        Self::parse(text).map_err(|error| match error {
            Error::Unreadable { reason, .. } => reason,
            other => other.to_string(),
        })
    }

    fn write(&self) -> String {
        let line =
            |entries: &[u16]| entries.iter().map(|entry| format!(" {entry},")).collect::<String>();
        let lines: Vec<String> = self.0.chunks(16).map(line).collect();
        format!("[\n {}\n]", lines.join("\n "))
    }
}
