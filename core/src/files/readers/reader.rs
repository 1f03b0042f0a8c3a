//! The interface through which a baked file's recipe and texels are read, and helpers that the readers share.

use std::io::{BufReader, Read, Seek, SeekFrom};

use crate::error::{Error, Result};
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::limits;

/// The metadata key under which a file embeds its recipe.
pub const RECIPE_KEY: &str = "noisebake";

/// A source of a baked file's bytes: a file on disk, or a buffer in memory.
pub trait Stored: Read + Seek + Send {}

impl<T: Read + Seek + Send> Stored for T {}

/// A baked file that is being read.
pub type In = BufReader<Box<dyn Stored>>;

pub(crate) trait Reader: Sync {
    /// The embedded recipe, if there is one.
    fn recipe(&self, _file: &mut In) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    /// Whether the file looks complete. This is a quick check for truncation, and decodes no texels.
    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool>;

    /// Streams the file's rows to `sink`, in the sheet's layout. Of a mip chain, only level 0 is read.
    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()>;

    /// The file offset of each mip level, indexed by face and then by level, largest first. It is empty for a
    /// format without mips.
    fn level_offsets(&self, _file: &mut In, _sheet: &Sheet) -> Result<Vec<Vec<u64>>> {
        Ok(Vec::new())
    }
}

/// Wraps a decoder's error, for a file that is damaged or that noisebake did not write.
pub(crate) fn damaged(error: impl std::fmt::Display) -> Error {
    Error::unreadable(format!(
        "the file is damaged or cut short ({})",
        error.to_string().replace('\n', " ")
    ))
}

/// Refuses a file whose own header disagrees with its recipe.
pub(crate) fn expect_shape(matches: bool) -> Result<()> {
    if matches {
        Ok(())
    } else {
        Err(Error::unreadable("its size or texel type is not what its recipe says"))
    }
}

pub(crate) fn length(file: &mut In) -> Result<u64> {
    let (here, end) = (file.stream_position()?, file.seek(SeekFrom::End(0))?);
    Ok(file.seek(SeekFrom::Start(here)).map(|_| end)?)
}

pub(super) fn ends_with(file: &mut In, ending: &[u8]) -> Result<bool> {
    let Some(start) = length(file)?.checked_sub(ending.len() as u64) else { return Ok(false) };
    file.seek(SeekFrom::Start(start))?;
    Ok(take(file, ending.len())? == ending)
}

pub(crate) fn array<const N: usize>(file: &mut In) -> Result<[u8; N]> {
    let mut bytes: [u8; N] = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Reads the next `count` bytes. A damaged file may claim any count, so a huge one is refused before
/// allocating.
pub(crate) fn take(file: &mut In, count: usize) -> Result<Vec<u8>> {
    if count > 2 * limits::TEXT_BYTES {
        return Err(damaged("a block is too large"));
    }
    let mut bytes: Vec<u8> = vec![0; count];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Streams a sheet's uncompressed texels to `sink`. They lie in the file in parts of equal size, one at each
/// of `offsets`.
pub(super) fn read_bare(
    file: &mut In,
    offsets: &[u64],
    sheet: &Sheet,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let mut block: Vec<u8> = Vec::new();
    for &offset in offsets {
        file.seek(SeekFrom::Start(offset))?;
        let mut left = sheet.bytes() / offsets.len() as u64;
        while left > 0 {
            block.resize(left.min((sheet.rows_in(1 << 20) * sheet.row_bytes()) as u64) as usize, 0);
            file.read_exact(&mut block)?;
            sink(&block)?;
            left -= block.len() as u64;
        }
    }
    Ok(())
}
