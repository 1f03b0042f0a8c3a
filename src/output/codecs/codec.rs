//! What every format does to write a bake. The core reads the files back.

use std::io::{Seek, Write};

use crate::error::Result;
use crate::output::feed::Feed;

/// Where a format writes. Only those that say so in their abilities seek.
pub(crate) trait Out: Write + Seek {}

impl<T: Write + Seek> Out for T {}

pub(crate) trait Codec: Sync {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()>;
}
