//! The decoded samples of an image, and the digest that identifies them.

use std::sync::OnceLock;

use twox_hash::XxHash3_128;

use super::missing;
use crate::error::{Error, Message, Result};
use crate::recipe::parse::spelling::Spelling;
use crate::recipe::{Bits, LARGEST, Range, Rows, limits};

/// Checks an image's width and height against the limits.
pub(crate) fn checked_size([width, height]: [u64; 2]) -> Result<[u32; 2]> {
    let (side, texels) = (limits::IMAGE_SIDE, limits::IMAGE_TEXELS);
    if width == 0 || height == 0 {
        return Err(Error::unreadable("the image has no texels"));
    }
    if width.max(height) > side.into() || width * height > texels {
        return Err(Error::unreadable(format!(
            "{width}x{height} is more than the limit of {side} a side and {texels} texels; use a smaller image"
        )));
    }
    Ok([width as u32, height as u32])
}

/// What a recipe needs to know of an image's samples. Baked files store it, so its hash must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digest {
    pub(crate) size: [u32; 2],
    /// 1 to 4, for grey, grey and alpha, RGB or RGBA.
    pub(crate) channels: usize,
    hash: u64,
}

impl Digest {
    /// The key under which a layer's table has the digest.
    pub(crate) const KEY: &str = "image-digest";
}

impl Spelling for Digest {
    fn read(text: &str) -> Result<Self, Message> {
        let read = || {
            let (shape, hash) = text.split_once(' ')?;
            let sides: Vec<u32> =
                shape.split('x').map(|side| side.parse().ok()).collect::<Option<_>>()?;
            let [width, height, channels @ 1..=4] = sides[..] else { return None };
            let size = checked_size([width, height].map(u64::from)).ok()?;
            Some(Self {
                size,
                channels: channels as usize,
                hash: u64::from_str_radix(hash, 16).ok()?,
            })
        };
        read().ok_or_else(|| "noisebake did not write this; remove the line".into())
    }

    fn write(&self) -> String {
        let Self { size: [width, height], channels, hash } = self;
        format!("\"{width}x{height}x{channels} {hash:016x}\"")
    }
}

/// What an image's samples stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// Each sample is its own value.
    Values,
    /// The samples run from black to white. These are the values of those two, unless a layer has its own.
    Shades(Range),
}

impl Scale {
    pub(crate) fn usual(bits: Bits) -> Self {
        bits.largest_integer().map_or(Self::Values, |_| Self::Shades(Range::COLOUR))
    }
}

/// The samples of an image, as its file stores them.
pub(crate) struct Pixels {
    pub(crate) digest: Digest,
    pub(crate) bits: Bits,
    pub(crate) scale: Scale,
    /// The order of the rows, unless a layer says otherwise.
    pub(crate) rows: Rows,
    /// The texels, little-endian.
    pub(super) bytes: Vec<u8>,
    /// How many texels had a missing sample, which was filled in.
    pub(crate) missing: u64,
    /// The answer of `has_cut_out`, which the warnings ask for each output and after each edit in the preview.
    pub(super) cut_out: OnceLock<bool>,
}

impl Pixels {
    /// Takes the `bytes` of texels with 1 to 4 channels, whose rows run down.
    pub(crate) fn new(size: [u32; 2], bits: Bits, scale: Scale, bytes: Vec<u8>) -> Result<Self> {
        Self::of_file(size, bits, scale, Rows::Down, None, bytes)
    }

    /// Like `new`, for any order of `rows`. A sample that is stored as `no_data` counts as missing.
    pub(crate) fn of_file(
        size: [u32; 2],
        bits: Bits,
        scale: Scale,
        rows: Rows,
        no_data: Option<f64>,
        mut bytes: Vec<u8>,
    ) -> Result<Self> {
        let channels = bytes.len() / (size[0] as usize * size[1] as usize * bits.bytes());
        let is_missing = |sample: &[u8]| {
            let value = stored(sample, bits);
            value.is_nan() || value.abs() > LARGEST || Some(value) == no_data
        };
        let may_miss = match bits {
            _ if no_data.is_some() => true,
            Bits::U8 | Bits::U16 => false,
            Bits::Half => true,
            // Large arrays are mostly of this type, and this loop is several times as fast as `is_missing`.
            Bits::F32 => bytes.as_chunks().0.iter().fold(false, |any, &sample| {
                any | !(-LARGEST as f32..=LARGEST as f32).contains(&f32::from_le_bytes(sample))
            }),
        };
        let missing =
            if may_miss { missing::fill(&mut bytes, size, bits.bytes(), is_missing)? } else { 0 };

        let range =
            if let Scale::Shades(range) = scale { [range.low, range.high] } else { [0.0; 2] };
        let header = [
            bits.bytes() as u8,
            bits.largest_integer().is_some().into(),
            (rows == Rows::Up).into(),
        ];
        let parts = [
            &header[..],
            bytemuck::cast_slice(&range),
            &XxHash3_128::oneshot(&bytes).to_le_bytes(),
        ];
        let digest = Digest { size, channels, hash: XxHash3_128::oneshot(&parts.concat()) as u64 };
        Ok(Self { digest, bits, scale, rows, bytes, missing, cut_out: OnceLock::new() })
    }

    /// Whether the image has an alpha that is not the same everywhere.
    pub(crate) fn has_cut_out(&self) -> bool {
        let (size, channels) = (self.bits.bytes(), self.digest.channels);
        let mut alphas =
            self.bytes.chunks_exact(channels * size).map(|texel| &texel[texel.len() - size..]);
        let varies = || alphas.next().is_some_and(|first| alphas.any(|alpha| alpha != first));
        channels.is_multiple_of(2) && *self.cut_out.get_or_init(varies)
    }

    /// The texels of the stored row with this `number`.
    pub(super) fn row(&self, number: usize) -> &[u8] {
        let length = self.bytes.len() / self.digest.size[1] as usize;
        &self.bytes[number * length..][..length]
    }
}

/// The number that a sample's bytes hold.
#[inline(always)]
pub(super) fn stored(sample: &[u8], bits: Bits) -> f64 {
    match bits {
        Bits::U8 => sample[0].into(),
        Bits::U16 => u16::from_le_bytes([sample[0], sample[1]]).into(),
        Bits::Half => half::f16::from_le_bytes([sample[0], sample[1]]).to_f64(),
        Bits::F32 => f32::from_le_bytes([sample[0], sample[1], sample[2], sample[3]]).into(),
    }
}
