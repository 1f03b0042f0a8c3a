//! What a mip level averages: plain numbers, directions, or light.

use half::f16;

use super::srgb::SRGB;
use crate::files::Sheet;
use crate::internals::*;
use crate::recipe::{Bits, ColorSpace, Conversion, Correction};

/// The weight of a clear texel. Where all are clear, their colours still get a mean, so that
/// filtering draws no black in from there.
const CLEAR_WEIGHT: f32 = 1.0 / (1 << 20) as f32;

/// Takes rows of stored values to what is averaged, and the means back to stored values.
#[derive(Clone, Copy)]
pub(crate) enum MipFilter {
    Plain,
    /// The mean of normals is brought back to unit length. `zero` is how a zero component is stored.
    Normals {
        zero: f32,
    },
    Colours(ColourFilter),
}

#[derive(Clone, Copy)]
pub(crate) struct ColourFilter {
    is_srgb: bool,
    has_alpha: bool,
    channels: usize,
    bits: Bits,
    /// The value that stands for black, and the distance from there to white.
    black: f32,
    width: f32,
    /// Steps of an integer format for each unit of value.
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
            scale: (sheet.layout.bits.top().unwrap_or(1.0) / range.width()) as f32,
        })
    }

    pub(crate) fn before_averaging(&self, row: &mut [f32]) {
        if let Self::Colours(filter) = self {
            filter.to_weighted_light(row);
        }
    }

    /// The stored values for a row of means. They are in `scratch`, unless they are the means.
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

    /// How much a mip texel can magnify the quantisation of level 0, which the mean was taken before.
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
    /// An alpha that is stored as 0 must weigh as 0, so texels are first rounded as the file rounds them.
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

    /// `share` gives a value as stored, from 0 for black to 1 for white, and `decoded` its light if it is sRGB.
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
