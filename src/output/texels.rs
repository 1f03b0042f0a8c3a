//! Converts, clamps and quantises rows of f32 on the host. The engines quantise for themselves, unless a file
//! has a mip chain or a conversion such as sRGB to linear light.
//!
//! The loops over rows are flat, so that the compiler vectorises them.

use fearless_simd::Level;
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::srgb::SRGB;
use crate::cpu::vectorized;
use crate::files::Sheet;
use crate::internals::*;
use crate::recipe::{Bits, Conversion, LARGEST};

/// Applies the sheet's conversion to a row, if it has one.
pub(super) fn convert(sheet: &Sheet, row: &mut [f32]) {
    let Some(conversion) = sheet.conversion() else { return };
    let (colours, srgb) = (sheet.recipe.channels().min(3), &*SRGB);
    for texel in row.chunks_exact_mut(sheet.layout.channels) {
        let alpha = texel[texel.len() - 1];
        for part in &mut texel[..colours] {
            *part = match conversion {
                Conversion::Unsigned => 0.5 * *part + 0.5,
                Conversion::Linear { range } => {
                    let (black, width) = (range.low() as f32, range.width() as f32);
                    black + width * srgb.decode((*part - black) / width)
                }
                Conversion::LinearPremultiplied => {
                    (srgb.decode(*part) * alpha).clamp(-LARGEST as f32, LARGEST as f32)
                }
            };
        }
    }
}

/// Clamps a row to an integer format's range, and returns how many texels lay outside it by over half a
/// quantisation step. Float formats are left alone.
pub(super) fn clamp(sheet: &Sheet, row: &mut [f32]) -> u64 {
    let Some(top) = sheet.layout.bits.largest_integer() else { return 0 };
    let (range, channels, given) =
        (sheet.recipe.range(), sheet.layout.channels, sheet.recipe.channels());
    let (low, high, half_step) =
        (range.low() as f32, range.high() as f32, (range.width() / top / 2.0) as f32);
    let is_outside = move |value: f32| (value < low - half_step) | (value >= high + half_step);
    let outside: u32 = vectorized!(Level::new(), _simd => {
        let mut outside: u32 = 0;
        for &value in row.iter() {
            outside += u32::from(is_outside(value));
        }
        outside
    });
    let is_clamped = |texel: &&[f32]| texel[..given].iter().copied().any(is_outside);
    let clamped = match (outside, channels) {
        (0, _) | (_, 1) => outside.into(),
        _ => row.chunks_exact(channels).filter(is_clamped).count() as u64,
    };
    vectorized!(Level::new(), _simd => for value in row.iter_mut() {
        *value = value.max(low).min(high);
    });
    if channels == 4 && given < 4 {
        row.chunks_exact_mut(4).for_each(|texel| texel[3] = high);
    }
    clamped
}

/// Quantises `values` with the engines' rounding, and appends the result to `bytes`.
pub(super) fn encode(sheet: &Sheet, values: &[f32], bytes: &mut Vec<u8>) {
    /// Adding 2^23 to a small whole number puts that number in the low bits of the f32's mantissa.
    const MAGIC_BIAS: f32 = (1 << 23) as f32;
    let (bits, range, start) = (sheet.layout.bits, sheet.recipe.range(), bytes.len());
    bytes.resize(start + values.len() * bits.bytes(), 0);
    let (bytes, top) = (&mut bytes[start..], bits.largest_integer().unwrap_or(1.0));
    let (low, scale, top) = (range.low() as f32, (top / range.width()) as f32, top as f32);
    let integer = move |value: f32| {
        (((value - low) * scale + 0.5).floor().max(0.0).min(top) + MAGIC_BIAS).to_bits()
    };
    match bits {
        Bits::U8 => {
            vectorized!(Level::new(), _simd => for (byte, &value) in bytes.iter_mut().zip(values) {
                *byte = integer(value) as u8;
            })
        }
        Bits::U16 => {
            vectorized!(Level::new(), _simd => for (pair, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
                *pair = (integer(value) as u16).to_le_bytes();
            })
        }
        Bits::Half => {
            let largest = f16::MAX.to_f32();
            let clamped: Vec<f32> =
                values.iter().map(|value| value.clamp(-largest, largest)).collect();
            let mut halves: Vec<f16> = vec![f16::ZERO; values.len()];
            halves.convert_from_f32_slice(&clamped);
            bytes.copy_from_slice(bytemuck::cast_slice(&halves));
        }
        _ => bytes.copy_from_slice(bytemuck::cast_slice(values)),
    }
}
