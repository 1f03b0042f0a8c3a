//! Reads bare little-endian texels, whose size comes from elsewhere.

use std::io::Read;

use super::{Decoded, checked_size};
use crate::error::{Error, Result, message, setting};
use crate::files::readers::reader::{In, length};
use crate::plan::Layout;
use crate::recipe::Format;

/// The file's length gives the number of channels.
pub(super) fn read(file: &mut In, format: Format, size: Option<[u32; 2]>) -> Result<Decoded> {
    let (bits, bytes) = (format.abilities().bits[0], length(file)?);
    let side = (bytes / bits.bytes() as u64).isqrt();
    let square = (side * side * bits.bytes() as u64 == bytes).then_some([side; 2]);
    let size = size.map(|size| size.map(u64::from)).or(square).ok_or_else(|| {
        let advice = setting("image-size");
        Error::unreadable_with(message!(
            "its {} bytes are no square of bare texels; give its {}",
            bytes.to_string(),
            advice
        ))
    })?;
    let [width, height] = checked_size(size)?;
    let grey_bytes = u64::from(width) * u64::from(height) * bits.bytes() as u64;
    let channels = (1..=4).find(|&channels| channels as u64 * grey_bytes == bytes).ok_or_else(|| {
        Error::unreadable(format!(
            "it has {bytes} bytes, but {width}x{height} texels of .{format} have {grey_bytes} for each channel"
        ))
    })?;
    let mut image = Decoded::blank(format, size, Layout { bits, channels })?;
    file.read_exact(&mut image.bytes)?;
    Ok(image)
}
