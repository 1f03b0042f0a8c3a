//! The interface of a format's writer. The matching readers are in the core crate.

use std::io::{Seek, Write};

use crate::error::Result;
use crate::output::feed::Feed;

/// The stream that a writer writes to. A writer may seek only if its format's `Abilities::seeks` is set.
pub(crate) trait Out: Write + Seek {}

impl<T: Write + Seek> Out for T {}

pub(crate) trait Codec: Sync {
    /// Writes a whole file to `out`, baking its texels through `feed`.
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()>;
}
