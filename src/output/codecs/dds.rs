//! Writes DirectDraw Surface textures in 2D, in 3D and as cube maps, with the DX10 header or the legacy one.

use super::codec::{Codec, Out};
use super::texture::write_levels;
use crate::error::Result;
use crate::files::dds::{format, header, offsets};
use crate::output::feed::Feed;

pub(crate) struct DdsWriter;

impl Codec for DdsWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        out.write_all(&header(feed.sheet, format(feed.sheet))?)?;
        write_levels(feed, offsets(feed.sheet)?.0, out)
    }
}
