//! Carries an image's samples to another process.

use super::{Image, Pixels, Scale, checked_size};
use crate::error::{Error, Result};
use crate::recipe::{Bits, Rows};

/// The width, the height, the index of the bits, whether the rows run up, and the values of black and white. The last
/// two are equal if the samples are values.
type Header = [f64; 6];

impl Image {
    /// Serialises the samples for another process that runs the same build. The format is not stable, so do not
    /// store it. An image from a file is read first.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let pixels = if self.digest.is_some() { self.pixels() } else { self.fetch(None) }?;
        let [width, height] = pixels.digest.size.map(f64::from);
        let bits = Bits::ALL.iter().position(|&bits| bits == pixels.bits).unwrap_or(0) as f64;
        let [black, white] = if let Scale::Shades(range) = pixels.scale {
            [range.low, range.high]
        } else {
            [0.0; 2]
        };
        let header: Header = [width, height, bits, (pixels.rows == Rows::Up).into(), black, white];
        Ok([bytemuck::bytes_of(&header), &pixels.bytes].concat())
    }

    /// Reads an image that [`to_bytes`](Self::to_bytes) serialised.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let (header, texels) = bytes.split_at_checked(size_of::<Header>())?;
            let [width, height, bits, is_up, black, white]: Header =
                bytemuck::pod_read_unaligned(header);
            let (size, &bits) =
                (checked_size([width as u64, height as u64]).ok()?, Bits::ALL.get(bits as usize)?);
            let scale =
                if black == white { Scale::Values } else { Scale::Shades([black, white].into()) };
            let grey_bytes = size[0] as usize * size[1] as usize * bits.bytes();
            let is_sound = (1..=4).any(|channels| channels * grey_bytes == texels.len())
                && [black, white].iter().all(|end| end.abs() <= 1e9);
            let rows = if is_up == 0.0 { Rows::Down } else { Rows::Up };
            Pixels::of_file(size, bits, scale, rows, None, is_sound.then(|| texels.to_vec())?).ok()
        };
        read()
            .map(Self::of_pixels)
            .ok_or_else(|| Error::unreadable("these are not the bytes of an image"))
    }
}
