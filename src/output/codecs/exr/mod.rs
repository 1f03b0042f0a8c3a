//! Writes OpenEXR as scan lines, either uncompressed or with ZIP.

mod zip;

use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{AttributeValue, LineOrder, Text};
use exr::meta::header::Header;
use rayon::prelude::*;

use super::codec::{Codec, Out};
use crate::error::{Error, Result, failed};
use crate::files::RECIPE_KEY;
use crate::files::exr::{SampleOrder, channels, reordered};
use crate::output::feed::Feed;
use crate::recipe::Compression;

pub(crate) struct ExrWriter;

fn write_error(error: exr::error::Error) -> Error {
    if let exr::error::Error::Io(error) = error { error.into() } else { failed(error) }
}

impl Codec for ExrWriter {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let (sheet, pool) = (feed.sheet, feed.pool);
        let compression = if sheet.compression() == Compression::Small {
            exr::compression::Compression::ZIP16
        } else {
            exr::compression::Compression::Uncompressed
        };
        let mut header = Header::new(
            "noise".into(),
            (sheet.width as usize, sheet.height as usize),
            channels(sheet).into(),
        )
        .with_encoding(compression, BlockDescription::ScanLines, LineOrder::Increasing);
        header.own_attributes.layer_name = None;
        let recipe = Text::from_slice_unchecked(sheet.recipe_text().as_bytes());
        header.own_attributes.other.insert(RECIPE_KEY.into(), AttributeValue::Text(recipe));

        let chunk_rows = compression.scan_lines_per_block();
        let block_rows =
            feed.rows_for_all_threads(sheet.rows_in(256 << 10).next_multiple_of(chunk_rows));
        let mut outcome: Result<()> = Ok(());
        let written = exr::block::write(out, vec![header].into(), true, |_, writer| {
            let mut chunks_done: usize = 0;
            outcome = feed.blocks(block_rows, &mut |block| {
                let compress = |(index, rows): (usize, &[u8])| {
                    let planar = reordered(sheet, rows, SampleOrder::Planar);
                    let lines = CompressedScanLineBlock {
                        y_coordinate: ((chunks_done + index) * chunk_rows) as i32,
                        compressed_pixels_le: if sheet.compression() == Compression::Small {
                            zip::compress(planar)?
                        } else {
                            planar
                        },
                    };
                    Ok(Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(lines) })
                };
                let chunks: Vec<Result<Chunk>> = pool.install(|| {
                    block
                        .par_chunks(chunk_rows * sheet.row_bytes())
                        .enumerate()
                        .map(compress)
                        .collect()
                });
                for chunk in chunks {
                    writer.write_chunk(chunks_done, chunk?).map_err(write_error)?;
                    chunks_done += 1;
                }
                Ok(())
            });
            if outcome.is_ok() { Ok(()) } else { Err(exr::error::Error::Aborted) }
        });
        outcome.and(written.map_err(write_error))
    }
}
