//! An image layer's settings, and the numbers that it takes from its image.

use std::ops::Range as Indices;

use super::pixels::stored;
use super::{Digest, Image, Pixels, Scale};
use crate::error::{Error, Result, require};
use crate::recipe::parse::places::Table;
use crate::recipe::{Bits, Edge, ImageChannel, Interpolation, Range, Rows, Settings};

/// The resolved settings of a layer that reads an image.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImageLayer {
    /// One part for a number, and three or four for a colour.
    pub(crate) parts: Vec<ImagePart>,
    pub(crate) size: [u32; 2],
    pub(crate) interpolation: Interpolation,
    /// The edge that was given. The default depends on the axis.
    pub(crate) edge: Option<Edge>,
}

impl ImageLayer {
    pub(crate) fn new(name: &str, image: &Image, own: &Settings) -> Result<Self> {
        use ImageChannel::{A, B, Color, G, Grey, R};
        let Digest { size, channels, .. } =
            image.digest.ok_or_else(|| Error::invalid("image", "it has not been read"))?;
        let (wanted, has_alpha) =
            (own.image_channel.unwrap_or_default(), channels.is_multiple_of(2));
        require(
            wanted != A || has_alpha,
            "channel",
            "the image has no alpha; use grey, r, g or b",
        )?;
        let picked: &[ImageChannel] = match wanted {
            Color => &[R, G, B, A][..3 + usize::from(has_alpha)],
            _ => &[wanted],
        };
        let part = |&channel: &ImageChannel| ImagePart {
            layer: name.into(),
            image: image.clone(),
            channel: if channels < 3 && channel != A { Grey } else { channel },
            range: own.range,
            rows: own.rows,
        };
        let (parts, interpolation) =
            (picked.iter().map(part).collect(), own.filter.unwrap_or_default());
        Ok(Self { parts, size, interpolation, edge: own.edge })
    }
}

/// One number for each texel of an image.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImagePart {
    /// The name of the layer.
    pub(crate) layer: String,
    pub(crate) image: Image,
    /// Any channel but `Color`.
    pub(crate) channel: ImageChannel,
    /// The range and the order of rows that were given. The defaults come with the image.
    range: Option<Range>,
    rows: Option<Rows>,
}

impl ImagePart {
    /// The image's samples. An error names the layer.
    pub(crate) fn pixels(&self) -> Result<std::sync::Arc<Pixels>> {
        self.image.pixels().map_err(|error| Table::Layer(self.layer.clone()).blame(error))
    }

    /// The stored channels whose mean this part is.
    fn channels(&self, count: usize) -> Indices<usize> {
        match self.channel {
            ImageChannel::Grey | ImageChannel::Color => 0..if count < 3 { 1 } else { 3 },
            ImageChannel::R => 0..1,
            ImageChannel::G => 1..2,
            ImageChannel::B => 2..3,
            ImageChannel::A => count - 1..count,
        }
    }

    /// Fills `values` with whole rows of the part, from row number `first` down.
    pub(crate) fn read_rows(&self, pixels: &Pixels, first: usize, values: &mut [f32]) {
        // Each type of sample gets a loop of its own.
        match pixels.bits {
            Bits::U8 => self.read_rows_of(Bits::U8, pixels, first, values),
            Bits::U16 => self.read_rows_of(Bits::U16, pixels, first, values),
            Bits::Half => self.read_rows_of(Bits::Half, pixels, first, values),
            Bits::F32 => self.read_rows_of(Bits::F32, pixels, first, values),
        }
    }

    #[inline(always)]
    fn read_rows_of(&self, bits: Bits, pixels: &Pixels, first: usize, values: &mut [f32]) {
        let Digest { size: [width, height], channels, .. } = pixels.digest;
        let picked = self.channels(channels);
        let (range, white) = match pixels.scale {
            Scale::Values => (Range::COLOUR, 1.0),
            Scale::Shades(own) => {
                (self.range.unwrap_or(own), bits.largest_integer().unwrap_or(1.0))
            }
        };
        let (is_flipped, whole) =
            (self.rows.unwrap_or(pixels.rows) == Rows::Up, white * picked.len() as f64);
        for (y, values) in (first..).zip(values.chunks_mut(width as usize)) {
            let row = pixels.row(if is_flipped { height as usize - 1 - y } else { y });
            for (value, texel) in values.iter_mut().zip(row.chunks_exact(channels * bits.bytes())) {
                let mut sum = stored(&texel[picked.start * bits.bytes()..], bits);
                if picked.len() == 3 {
                    sum += stored(&texel[bits.bytes()..], bits)
                        + stored(&texel[2 * bits.bytes()..], bits);
                }
                *value = (range.low + sum / whole * range.width()) as f32;
            }
        }
    }
}
