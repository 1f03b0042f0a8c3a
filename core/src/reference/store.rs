//! Maps a graph's outputs to a texel's channels, and converts a channel to and from its stored bytes.

use half::f16;

use crate::recipe::{Bits, LARGEST, Mapping, Range, STEEPEST, dot};

/// Maps a graph's outputs to a texel's channels. Entries beyond the mapping's channels are meaningless.
pub(super) fn channels(mapping: &Mapping, outputs: &[f64]) -> [f64; 4] {
    let factors = mapping.factors().unwrap_or_default();
    let output = |index: usize| outputs.get(index).copied().unwrap_or(0.0);
    let derivative = |potential: usize, axis: usize| {
        (output(3 * potential + axis) * factors[axis]).clamp(-LARGEST, LARGEST)
    };
    match mapping {
        Mapping::Values
        | Mapping::Color
        | Mapping::Ramp(_)
        | Mapping::Light
        | Mapping::LitRamp(_)
        | Mapping::ObjectNormal => std::array::from_fn(output),
        Mapping::Gradient(_) => [derivative(0, 0), derivative(0, 1), derivative(0, 2), 0.0],
        Mapping::Normal(_) => {
            let [x, y] = [0, 1].map(|axis| derivative(0, axis).clamp(-STEEPEST, STEEPEST));
            let normal = [x, y, 1.0, 0.0];
            normal.map(|part| part / dot(normal, normal).sqrt())
        }
        Mapping::Curl(_) if outputs.len() == 2 => [derivative(0, 1), -derivative(0, 0), 0.0, 0.0],
        Mapping::Curl(_) => [
            derivative(2, 1) - derivative(1, 2),
            derivative(0, 2) - derivative(2, 0),
            derivative(1, 0) - derivative(0, 1),
            0.0,
        ],
    }
}

/// Writes `value` little-endian, and returns whether it had to be clamped.
///
/// For integers, `range` is mapped to `0..=top`, and the result is rounded half up and clamped.
pub fn encode(value: f64, bits: Bits, range: Range, bytes: &mut [u8]) -> bool {
    let Some(top) = bits.largest_integer() else {
        match bits {
            Bits::Half => {
                bytes.copy_from_slice(&f16::from_f64(value.clamp(-65504.0, 65504.0)).to_le_bytes())
            }
            _ => bytes.copy_from_slice(&(value as f32).to_le_bytes()),
        }
        return false;
    };
    let level = ((value - range.low) / range.width() * top + 0.5).floor();
    bytes.copy_from_slice(&(level.clamp(0.0, top) as u16).to_le_bytes()[..bits.bytes()]);
    level < 0.0 || level > top
}

/// The value that `bytes` stand for.
pub fn decode(bytes: &[u8], bits: Bits, range: Range) -> f64 {
    let word = bytes.iter().rfold(0, |word: u32, &byte| word << 8 | u32::from(byte));
    match (bits.largest_integer(), bits) {
        (Some(top), _) => range.low + f64::from(word) / top * range.width(),
        (None, Bits::Half) => f16::from_bits(word as u16).to_f64(),
        (None, _) => f64::from(f32::from_bits(word)),
    }
}
