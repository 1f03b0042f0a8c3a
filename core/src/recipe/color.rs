//! A colour, as a recipe writes it: hexadecimal digits after a `#`.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, quoted};

/// A colour with 8 bits for each of red, green and blue, and optionally an alpha.
///
/// It is parsed from `#803020`, `#80302080`, `#f80` or `#f808`, or made from three or four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color {
    rgb: [u8; 3],
    alpha: Option<u8>,
}

impl Color {
    /// Red, green, blue and alpha. The alpha of a colour that has none is 255.
    pub fn bytes(self) -> [u8; 4] {
        let [red, green, blue] = self.rgb;
        [red, green, blue, self.alpha.unwrap_or(u8::MAX)]
    }

    /// Whether the colour has an alpha, even an opaque one.
    pub fn has_alpha(self) -> bool {
        self.alpha.is_some()
    }

    /// Red, green, blue and any alpha, each from 0 to 1.
    pub(crate) fn parts(self) -> impl Iterator<Item = f64> {
        self.rgb.into_iter().chain(self.alpha).map(|byte| f64::from(byte) / 255.0)
    }

    /// Reads three, four, six or eight hexadecimal digits.
    pub(crate) fn of_digits(digits: &str) -> Option<Self> {
        let digit = |letter: char| Some(letter.to_digit(16)? as u8);
        let digits: Vec<u8> = digits.chars().take(9).map(digit).collect::<Option<_>>()?;
        let bytes: Vec<u8> = match digits.len() {
            3 | 4 => digits.iter().map(|digit| digit * 17).collect(),
            6 | 8 => digits.chunks(2).map(|pair| pair[0] * 16 + pair[1]).collect(),
            _ => return None,
        };
        Some(Self { rgb: [bytes[0], bytes[1], bytes[2]], alpha: bytes.get(3).copied() })
    }
}

impl From<[u8; 3]> for Color {
    fn from(rgb: [u8; 3]) -> Self {
        Self { rgb, alpha: None }
    }
}

impl From<[u8; 4]> for Color {
    fn from([red, green, blue, alpha]: [u8; 4]) -> Self {
        Self { rgb: [red, green, blue], alpha: Some(alpha) }
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.trim().strip_prefix('#').and_then(Self::of_digits).ok_or_else(|| {
            Error::unreadable(format!(
                "{} is not a colour; write one such as '#803020'",
                quoted(text)
            ))
        })
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("#")?;
        self.rgb.iter().chain(&self.alpha).try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}
