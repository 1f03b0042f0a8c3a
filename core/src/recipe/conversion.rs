//! The conversions that a texel goes through on its way into a file, and the sRGB transfer curve.

use crate::recipe::{LARGEST, Range};

/// The end of the sRGB curve's straight part, as an encoded value (IEC 61966-2-1).
pub const SRGB_TOE: f64 = 0.04045;
/// The end of the sRGB curve's straight part, in linear light.
pub const LINEAR_TOE: f64 = SRGB_TOE / TOE_SLOPE;
/// The slope of the sRGB curve's straight part.
pub const TOE_SLOPE: f64 = 12.92;

/// Converts an sRGB-encoded value above `SRGB_TOE` to linear light.
pub fn srgb_power(stored: f64) -> f64 {
    libm::pow((stored + 0.055) / 1.055, 2.4).min(LARGEST)
}

/// The inverse of [`srgb_power`].
pub fn srgb_root(light: f64) -> f64 {
    1.055 * libm::pow(light, 1.0 / 2.4) - 0.055
}

/// Converts any sRGB-encoded value to linear light. The curve is mirrored for negative values.
pub fn srgb_to_linear(stored: f64) -> f64 {
    if stored.abs() <= SRGB_TOE {
        stored / TOE_SLOPE
    } else {
        srgb_power(stored.abs()).copysign(stored)
    }
}

/// What the host does to a texel's channels before a file stores them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conversion {
    /// Remaps the components of a normal from -1..1 to 0..1.
    Unsigned,
    /// Every channel but alpha goes from sRGB to linear light.
    Linear {
        /// The values that stand for black and white.
        range: Range,
    },
    /// Red, green and blue go to linear light, and are then multiplied by alpha.
    LinearPremultiplied,
}

impl Conversion {
    /// Converts one RGBA texel in f64. This is the definition of each conversion.
    pub(crate) fn apply(self, [red, green, blue, alpha]: [f64; 4]) -> [f64; 4] {
        let [red, green, blue] = [red, green, blue].map(|part| match self {
            Self::Unsigned => 0.5 * part + 0.5,
            Self::Linear { range } => {
                range.low + range.width() * srgb_to_linear((part - range.low) / range.width())
            }
            Self::LinearPremultiplied => (srgb_to_linear(part) * alpha).clamp(-LARGEST, LARGEST),
        });
        [red, green, blue, alpha]
    }
}
