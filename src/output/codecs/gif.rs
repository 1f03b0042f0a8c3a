//! Writes GIF. A texel's 8-bit value is its palette index, and the palette holds greys or the ramp, so
//! nothing is dithered.

use gif::{AnyExtension, Encoder, EncodingError, Frame, Repeat};

use super::codec::{Codec, Out};
use crate::error::{Error, Result, failed};
use crate::files::gif::{COMMENT, palette};
use crate::internals::*;
use crate::output::feed::Feed;

pub(crate) struct GifWriter;

fn write_error(error: EncodingError) -> Error {
    if let EncodingError::Io(error) = error { error.into() } else { failed(error) }
}

impl Codec for GifWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let sheet = feed.sheet;
        let (width, height) = (sheet.width as u16, sheet.height as u16);
        let mut encoder = Encoder::new(out, width, height, &palette(sheet)).map_err(write_error)?;
        encoder
            .write_raw_extension(AnyExtension(COMMENT), &[sheet.recipe_text().as_bytes()])
            .map_err(write_error)?;
        if sheet.frames.is_some() {
            encoder.set_repeat(Repeat::Infinite).map_err(write_error)?;
        }
        // The frame delay is in hundredths of a second. Browsers treat anything under 2 as 10.
        let delay = sheet
            .recipe
            .window()
            .time
            .map_or(0, |time| ((100 + time.fps / 2) / time.fps).max(2) as u16);
        feed.blocks(height.into(), &mut |indices| {
            encoder
                .write_frame(&Frame {
                    width,
                    height,
                    delay,
                    buffer: indices.into(),
                    ..Frame::default()
                })
                .map_err(write_error)
        })?;
        encoder.into_inner().map(drop).map_err(write_error)
    }
}
