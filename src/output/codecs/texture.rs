//! Writes the part that KTX2 and DDS share: texels or compressed blocks, with an optional mip chain.

use std::io::SeekFrom;

use super::codec::Out;
use crate::error::Result;
use crate::files::Sheet;
use crate::output::blocks::BlockEncoder;
use crate::output::feed::Feed;
use crate::output::mip_filter::MipFilter;
use crate::output::mips::Chain;
use crate::output::texels::encode;

/// How many bytes of a mip level are buffered before they are written.
const GATHERED_BYTES: usize = 1 << 18;

/// A buffered writer for one mip level, which takes the faces in order.
struct MipWriter<'a> {
    encoder: Option<BlockEncoder<'a>>,
    /// The file offset of this level in each face.
    offsets: Vec<u64>,
    face_bytes: u64,
    written: u64,
    gathered: Vec<u8>,
}

impl MipWriter<'_> {
    fn flush_if_due(&mut self, out: &mut dyn Out) -> Result<()> {
        let (face, within) = (self.written / self.face_bytes, self.written % self.face_bytes);
        let length = self.gathered.len() as u64;
        if self.gathered.len() >= GATHERED_BYTES || within + length == self.face_bytes {
            out.seek(SeekFrom::Start(self.offsets[face as usize] + within))?;
            out.write_all(&self.gathered)?;
            self.written += length;
            self.gathered.clear();
        }
        Ok(())
    }
}

/// Appends whole rows to `bytes` as the file stores them. An `encoder` holds rows back until it has a batch.
fn append(
    sheet: &Sheet,
    encoder: &mut Option<BlockEncoder<'_>>,
    rows: &[u8],
    bytes: &mut Vec<u8>,
) -> Result<()> {
    if let Some(encoder) = encoder {
        return encoder.push(rows, bytes);
    }
    let start = bytes.len();
    bytes.extend_from_slice(rows);
    sheet.to_file_order(&mut bytes[start..]);
    Ok(())
}

/// Writes every face and mip level at `offsets[face][level]`. Without mips, it ignores the offsets and writes
/// from the current position, with no seek.
pub(super) fn write_levels(
    feed: &mut Feed<'_>,
    offsets: Vec<Vec<u64>>,
    out: &mut dyn Out,
) -> Result<()> {
    let (sheet, pool) = (feed.sheet, feed.pool);
    let (sizes, mut bytes) = (sheet.mip_sizes(), Vec::<u8>::new());
    let encoder =
        |size: [u32; 3]| Some(BlockEncoder::new(sheet.blocks?, sheet.layout.channels, size, pool));
    if !sheet.has_mips() {
        let mut encoder = encoder(sizes[0]);
        return feed.rows(&mut |rows| {
            if encoder.is_none() && !sheet.is_bgra() {
                return Ok(out.write_all(rows)?);
            }
            bytes.clear();
            append(sheet, &mut encoder, rows, &mut bytes)?;
            Ok(out.write_all(&bytes)?)
        });
    }

    let level = |(level, &size): (usize, &[u32; 3])| MipWriter {
        encoder: encoder(size),
        offsets: offsets.iter().map(|face| face[level]).collect(),
        face_bytes: sheet.level_bytes(size),
        written: 0,
        gathered: Vec::new(),
    };
    let mut levels: Vec<MipWriter<'_>> = sizes.iter().enumerate().map(level).collect();
    let mut store = |level: usize, row: &[f32]| {
        let writer = &mut levels[level];
        bytes.clear();
        encode(sheet, row, &mut bytes);
        append(sheet, &mut writer.encoder, &bytes, &mut writer.gathered)?;
        writer.flush_if_due(out)
    };

    let (mut chain, filter, mut mip) = (Chain::new(sheet), MipFilter::of(sheet), Vec::<f32>::new());
    feed.float_rows(&mut |row| {
        store(0, row)?;
        filter.before_averaging(row);
        chain.push(row, &mut |level, means| store(level, filter.after_averaging(means, &mut mip)))
    })
}
