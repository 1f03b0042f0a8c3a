//! Gathers an image from samples of any type, byte order and arrangement.

use super::{Decoded, unsupported};
use crate::error::Result;
use crate::plan::Layout;
use crate::recipe::{Bits, Format};

/// How a sample's bits are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub(super) const NATIVE: Self =
        if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}

/// The type of a stored sample.
#[derive(Clone, Copy)]
pub(super) struct SampleType {
    pub(super) number: Number,
    /// 1, 2, 4 or 8.
    pub(super) bytes: usize,
    pub(super) order: ByteOrder,
}

impl SampleType {
    /// The type that a [`Decoded`] holds these samples in.
    pub(super) fn bits(self) -> Bits {
        match (self.number, self.bytes) {
            (Number::Unsigned, 1) => Bits::U8,
            (Number::Unsigned, 2) => Bits::U16,
            (Number::Float, 2) => Bits::Half,
            _ => Bits::F32,
        }
    }

    /// The number that a sample of this `value` becomes in a [`Decoded`].
    pub(super) fn converted(self, value: f64) -> f64 {
        match (self.bits(), self.number) {
            (Bits::F32, Number::Unsigned) => {
                ((value / (u64::MAX >> (64 - 8 * self.bytes)) as f64) as f32).into()
            }
            (Bits::F32, _) => (value as f32).into(),
            (Bits::Half, _) => half::f16::from_f64(value).to_f64(),
            (Bits::U8 | Bits::U16, _) => value,
        }
    }

    /// Converts one sample to `target`, which has the bytes of this type's `bits`, or of an f32. As an f32, an
    /// unsigned integer runs from 0 to 1, and a signed one keeps its value.
    pub(super) fn convert(self, sample: &[u8], target: &mut [u8]) {
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = match self.order {
            ByteOrder::Little => sample.iter().rfold(0, append),
            ByteOrder::Big => sample.iter().fold(0, append),
        };
        if target.len() < 4 {
            return target.copy_from_slice(&word.to_le_bytes()[..target.len()]);
        }
        let spare_bits = 64 - 8 * self.bytes;
        let value = match (self.number, self.bytes) {
            (Number::Unsigned, _) => (word as f64 / (u64::MAX >> spare_bits) as f64) as f32,
            (Number::Signed, _) => ((word << spare_bits).cast_signed() >> spare_bits) as f32,
            (Number::Float, 2) => half::f16::from_bits(word as u16).to_f32(),
            (Number::Float, 4) => f32::from_bits(word as u32),
            (Number::Float, _) => f64::from_bits(word) as f32,
        };
        target.copy_from_slice(&value.to_le_bytes());
    }
}

/// Samples in memory, as a decoder or a file has them.
pub(super) struct Strided<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) kind: SampleType,
    pub(super) size: [u32; 2],
    pub(super) channels: usize,
    /// The bytes from one sample to the next along x, along y and along the channels.
    pub(super) strides: [usize; 3],
}

impl Strided<'_> {
    pub(super) fn to_image(&self, format: Format) -> Result<Decoded> {
        let layout =
            Layout { bits: self.kind.bits(), channels: checked_channels(self.channels as u64)? };
        let mut image = Decoded::blank(format, self.size.map(u64::from), layout)?;
        let (width, [x_stride, y_stride, channel_stride]) = (self.size[0] as usize, self.strides);
        for (y, row) in image.bytes.chunks_mut(width * layout.texel_bytes()).enumerate() {
            for (x, texel) in row.chunks_mut(layout.texel_bytes()).enumerate() {
                for (channel, target) in texel.chunks_mut(layout.bits.bytes()).enumerate() {
                    let start = x * x_stride + y * y_stride + channel * channel_stride;
                    let sample = self.bytes.get(start..start + self.kind.bytes);
                    self.kind.convert(sample.ok_or_else(crate::Error::cut_short)?, target);
                }
            }
        }
        Ok(Decoded { is_unsigned: self.kind.number == Number::Unsigned, ..image })
    }
}

pub(super) fn checked_channels(channels: u64) -> Result<usize> {
    match channels {
        1..=4 => Ok(channels as usize),
        _ => Err(unsupported(format_args!("{channels} channels"))),
    }
}
