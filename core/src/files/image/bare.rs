//! Reads bare little-endian texels, whose size comes from elsewhere.

use std::io::Read;

use super::Image;
use crate::error::{Error, Result};
use crate::files::readers::reader::{In, length};
use crate::plan::Layout;
use crate::recipe::Format;

/// The file's length gives the number of channels.
pub(super) fn read(file: &mut In, format: Format, [width, height]: [u32; 2]) -> Result<Image> {
    let (bits, bytes) = (format.abilities().bits[0], length(file)?);
    let grey_bytes = u64::from(width) * u64::from(height) * bits.bytes() as u64;
    let channels = (1..=4).find(|&channels| channels as u64 * grey_bytes == bytes).ok_or_else(|| {
        Error::unreadable(format!(
            "it has {bytes} bytes, but {width}x{height} texels of .{format} have {grey_bytes} for each channel"
        ))
    })?;
    let mut image =
        Image::blank(format, [width, height].map(u64::from), Layout { bits, channels })?;
    file.read_exact(&mut image.bytes)?;
    Ok(image)
}
