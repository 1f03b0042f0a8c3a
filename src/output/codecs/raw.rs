//! Writes raw texels: `.f32`, `.r16` and `.r8`, and `.npy`, which puts a header before them.

use super::codec::{Codec, Out};
use crate::error::Result;
use crate::files::raw::header;
use crate::output::feed::Feed;

pub(crate) struct RawWriter;

impl Codec for RawWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        out.write_all(&header(feed.sheet))?;
        feed.rows(&mut |rows| Ok(out.write_all(rows)?))
    }
}
