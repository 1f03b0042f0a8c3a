//! What KTX2 and DDS share: bare texels, in mip levels.

use std::io::SeekFrom;

use super::codec::Out;
use crate::error::Result;
use crate::output::feed::Feed;
use crate::output::mips::Chain;
use crate::recipe::{Bits, Range};
use crate::reference::encode;

/// The bytes of a level that are gathered before they are written.
const GATHERED_BYTES: usize = 1 << 18;

/// Writes the texels of every level at its offset. With mips, the feed gives f32.
pub(super) fn write_levels(
    feed: &mut Feed<'_, '_, '_>,
    mut offsets: Vec<u64>,
    out: &mut dyn Out,
) -> Result<()> {
    let sheet = feed.sheet;
    if !sheet.has_mips() {
        return feed.rows(&mut |rows| Ok(out.write_all(rows)?));
    }
    let (bits, range, channels) = (sheet.layout.bits, sheet.recipe.range(), sheet.layout.channels);
    let mut gathered: Vec<Vec<u8>> = vec![Vec::new(); offsets.len()];
    let mut flush = |level: usize, bytes: &mut Vec<u8>| -> Result<()> {
        out.seek(SeekFrom::Start(offsets[level]))?;
        out.write_all(bytes)?;
        offsets[level] += std::mem::take(bytes).len() as u64;
        Ok(())
    };
    let mut store = |level: usize, row: &[f32]| {
        let bytes = &mut gathered[level];
        let start = bytes.len();
        bytes.resize(start + row.len() * bits.bytes(), 0);
        for (texel, bytes) in
            row.chunks(channels).zip(bytes[start..].chunks_mut(sheet.layout.texel_bytes()))
        {
            let scale = sheet.mip_scale(texel);
            for (channel, bytes) in bytes.chunks_mut(bits.bytes()).enumerate() {
                encode(
                    (texel[channel] * if channel < 3 { scale } else { 1.0 }).into(),
                    bits,
                    range,
                    bytes,
                );
            }
        }
        if bytes.len() >= GATHERED_BYTES { flush(level, bytes) } else { Ok(()) }
    };

    let mut chain = Chain::new(sheet);
    let mut clamped: u64 = 0;
    feed.rows(&mut |rows| {
        rows.chunks(sheet.width as usize * channels * size_of::<f32>()).try_for_each(|row| {
            let mut row: Vec<f32> = bytemuck::pod_collect_to_vec(row);
            clamped += row
                .chunks_mut(channels)
                .map(|texel| u64::from(fit(texel, sheet.recipe.channels(), bits, range)))
                .sum::<u64>();
            chain.push(&row, &mut store)
        })
    })?;
    feed.source.clamped += clamped;
    gathered.iter_mut().enumerate().try_for_each(|(level, bytes)| flush(level, bytes))
}

/// Brings a float texel into an integer format's range, so that the means are of what is stored.
/// Returns whether one of its `given` channels had to be clamped.
fn fit(texel: &mut [f32], given: usize, bits: Bits, range: Range) -> bool {
    let Some(top) = bits.top() else { return false };
    let (low, high, half_step) =
        (range.low() as f32, range.high() as f32, (range.width() / top / 2.0) as f32);
    let clamped =
        texel[..given].iter().any(|&value| value < low - half_step || value >= high + half_step);
    texel.iter_mut().for_each(|value| *value = value.clamp(low, high));
    texel[given..].fill(high);
    clamped
}
