//! Decides what a mip chain averages: plain numbers, normals, or colours in linear light.

use half::f16;

use super::srgb::SRGB;
use crate::files::Sheet;
use crate::internals::*;
use crate::recipe::{Bits, ColorSpace, Conversion, Correction};

/// The weight of a fully transparent texel. It is above zero so that a transparent area still has a mean
/// colour, and texture filtering does not bleed black in from there.
const CLEAR_WEIGHT: f32 = 1.0 / (1 << 20) as f32;

/// Converts rows of stored values to the form in which they are averaged, and converts the means back.
#[derive(Clone, Copy)]
pub(crate) enum MipFilter {
    /// Values are averaged as they are stored.
    Plain,
    /// The mean of normals is renormalised. `zero` is the stored value of a zero component.
    Normals { zero: f32 },
    /// Colours are averaged in linear light, weighted by alpha.
    Colours(ColourFilter),
}

#[derive(Clone, Copy)]
pub(crate) struct ColourFilter {
    is_srgb: bool,
    has_alpha: bool,
    channels: usize,
    bits: Bits,
    /// The value that stands for black. White is `black + width`.
    black: f32,
    width: f32,
    /// The quantisation steps in one unit of value, for an integer format.
    scale: f32,
}

impl MipFilter {
    pub(crate) fn of(sheet: &Sheet) -> Self {
        let (recipe, range) = (&sheet.recipe, sheet.black_and_white());
        if recipe.mapping().gives_normals() {
            let is_unsigned = sheet.conversion() == Some(Conversion::Unsigned);
            return Self::Normals { zero: if is_unsigned { 0.5 } else { 0.0 } };
        }
        if recipe.color_space() == ColorSpace::Data
            || sheet.missing_correction() == Some(Correction::ColorMips)
        {
            return Self::Plain;
        }
        Self::Colours(ColourFilter {
            is_srgb: sheet.is_srgb(),
            has_alpha: recipe.channels() == 4,
            channels: sheet.layout.channels,
            bits: sheet.layout.bits,
            black: range.low() as f32,
            width: range.width() as f32,
            scale: (sheet.layout.bits.largest_integer().unwrap_or(1.0) / range.width()) as f32,
        })
    }

    pub(crate) fn before_averaging(&self, row: &mut [f32]) {
        if let Self::Colours(filter) = self {
            filter.to_weighted_light(row);
        }
    }

    /// Converts a row of means to stored values. Returns `means` itself if there is nothing to convert, and
    /// otherwise fills and returns `scratch`.
    pub(crate) fn after_averaging<'a>(
        &self,
        means: &'a [f32],
        scratch: &'a mut Vec<f32>,
    ) -> &'a [f32] {
        match self {
            Self::Plain => return means,
            &Self::Normals { zero } => {
                means.clone_into(scratch);
                for texel in scratch.as_chunks_mut::<4>().0 {
                    let scale = normal_scale(texel, zero);
                    texel[..3].iter_mut().for_each(|part| *part = zero + (*part - zero) * scale);
                }
            }
            Self::Colours(filter) => {
                means.clone_into(scratch);
                filter.to_stored_values(scratch);
            }
        }
        scratch
    }

    /// The factor by which level 0's quantisation error can show in a mip texel. The writer averages values
    /// before they are quantised, but `verify` can only average the stored ones. The factor is 0 for colours,
    /// which are quantised before they are averaged.
    pub(crate) fn magnification(&self, mean: &[f32]) -> f32 {
        match *self {
            Self::Plain => 1.0,
            Self::Normals { zero } => 3.0 * normal_scale(mean, zero),
            Self::Colours(_) => 0.0,
        }
    }
}

/// The factor that brings a mean of normals back to unit length.
fn normal_scale(mean: &[f32], zero: f32) -> f32 {
    let squares: f32 = mean[..3].iter().map(|part| (part - zero) * (part - zero)).sum();
    (1.0 - zero) * squares.sqrt().max(1e-20).recip()
}

impl ColourFilter {
    /// Converts a row to linear light, premultiplied by alpha. Texels are first quantised as the file stores
    /// them, because an alpha that is stored as 0 must weigh as 0.
    fn to_weighted_light(self, row: &mut [f32]) {
        let (srgb, Self { black, scale, .. }) = (&*SRGB, self);
        let integer = move |value: f32| ((value - black) * scale + 0.5) as i32;
        match self.bits {
            Bits::U8 => {
                let byte = |value: f32| integer(value) as u8;
                let share = |value: f32| f32::from(byte(value)) / 255.0;
                self.weigh(row, share, |value| srgb.decode_byte(byte(value)));
            }
            bits => {
                let share = |value: f32| match bits {
                    Bits::Half => f16::from_f32(value).clamp(f16::MIN, f16::MAX).to_f32(),
                    Bits::F32 => value,
                    _ => integer(value) as f32 / 65535.0,
                };
                self.weigh(row, share, |value| srgb.decode(share(value)));
            }
        }
    }

    /// Linearises and premultiplies a row. `share` maps a value to its quantised form, from 0 for black to 1
    /// for white. `decoded` maps a value to linear light, and is used only for sRGB.
    #[inline(always)]
    fn weigh(self, row: &mut [f32], share: impl Fn(f32) -> f32, decoded: impl Fn(f32) -> f32) {
        let light = |value: f32| if self.is_srgb { decoded(value) } else { share(value) };
        if self.channels < 4 {
            return row.iter_mut().for_each(|value| *value = light(*value));
        }
        for [red, green, blue, alpha] in row.as_chunks_mut().0 {
            let mut weight: f32 = 1.0;
            if self.has_alpha {
                weight = share(*alpha).clamp(0.0, 1.0) + CLEAR_WEIGHT;
                *alpha = weight;
            }
            (*red, *green, *blue) =
                (weight * light(*red), weight * light(*green), weight * light(*blue));
        }
    }

    fn to_stored_values(self, row: &mut [f32]) {
        let srgb = &*SRGB;
        let value = |share: f32| self.black + self.width * share;
        let stored = |light: f32| value(if self.is_srgb { srgb.encode(light) } else { light });
        if self.channels < 4 {
            return row.iter_mut().for_each(|light| *light = stored(*light));
        }
        for [red, green, blue, alpha] in row.as_chunks_mut().0 {
            let mut weight: f32 = 1.0;
            if self.has_alpha {
                weight = *alpha;
                *alpha = value((weight - CLEAR_WEIGHT).clamp(0.0, 1.0));
            }
            (*red, *green, *blue) =
                (stored(*red / weight), stored(*green / weight), stored(*blue / weight));
        }
    }
}
