//! Writes the part that KTX2 and DDS share: uncompressed texels, with an optional mip chain.

use std::io::SeekFrom;

use super::codec::Out;
use crate::error::Result;
use crate::output::feed::Feed;
use crate::output::mip_filter::MipFilter;
use crate::output::mips::Chain;
use crate::output::texels::encode;

/// How many bytes of a mip level are buffered before they are written.
const GATHERED_BYTES: usize = 1 << 18;

/// A buffered writer for one mip level, which takes the faces in order.
struct MipWriter {
    /// The file offset of this level in each face.
    offsets: Vec<u64>,
    face_bytes: u64,
    written: u64,
    gathered: Vec<u8>,
}

impl MipWriter {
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

/// Writes every face and mip level at `offsets[face][level]`. Without mips, it ignores the offsets and writes
/// from the current position, with no seek.
pub(super) fn write_levels(
    feed: &mut Feed<'_, '_, '_>,
    offsets: Vec<Vec<u64>>,
    out: &mut dyn Out,
) -> Result<()> {
    let sheet = feed.sheet;
    if !sheet.has_mips() {
        let mut reordered: Vec<u8> = Vec::new();
        return feed.rows(&mut |rows| {
            if !sheet.is_bgra() {
                return Ok(out.write_all(rows)?);
            }
            rows.clone_into(&mut reordered);
            sheet.to_file_order(&mut reordered);
            Ok(out.write_all(&reordered)?)
        });
    }
    let sizes = sheet.mip_sizes();
    let level = |(level, &size): (usize, &[u32; 3])| MipWriter {
        offsets: offsets.iter().map(|face| face[level]).collect(),
        face_bytes: sheet.level_bytes(size),
        written: 0,
        gathered: Vec::new(),
    };
    let mut levels: Vec<MipWriter> = sizes.iter().enumerate().map(level).collect();
    let mut store = |level: usize, row: &[f32]| {
        let writer = &mut levels[level];
        let start = writer.gathered.len();
        encode(sheet, row, &mut writer.gathered);
        sheet.to_file_order(&mut writer.gathered[start..]);
        writer.flush_if_due(out)
    };

    let (mut chain, filter, mut mip) = (Chain::new(sheet), MipFilter::of(sheet), Vec::<f32>::new());
    feed.float_rows(&mut |row| {
        store(0, row)?;
        filter.before_averaging(row);
        chain.push(row, &mut |level, means| store(level, filter.after_averaging(means, &mut mip)))
    })
}
