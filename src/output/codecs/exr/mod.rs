//! OpenEXR, as scan lines.

mod zip;

use std::io::{Seek, SeekFrom};

use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::reader::ChunksReader;
use exr::block::writer::ChunksWriter;
use exr::meta::attribute::{AttributeValue, ChannelDescription, LineOrder, SampleType, Text};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::Vec2;
use rayon::prelude::*;

use super::codec::{Codec, In, Out, RECIPE_KEY, array, damaged, expect_shape, failed, length};
use crate::error::{Error, Result};
use crate::output::feed::Feed;
use crate::output::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::{Bits, ChannelName, Compression, Target};

pub(crate) struct Exr;

/// EXR sorts channels by name, so R, G, B and A are stored in reverse.
fn channels(sheet: &Sheet) -> Vec<ChannelDescription> {
    let settings = &sheet.recipe.settings;
    let usual =
        if settings.target == Some(Target::Godot) { ChannelName::R } else { ChannelName::Y };
    let grey = [settings.channel_name.unwrap_or(usual).name()];
    let names: &[&str] = if sheet.layout.channels == 1 {
        &grey
    } else {
        &["R", "G", "B", "A"][..sheet.layout.channels]
    };
    let kind = if sheet.layout.bits == Bits::Half { SampleType::F16 } else { SampleType::F32 };
    names.iter().rev().map(|&name| ChannelDescription::named(name, kind)).collect()
}

/// Calls `copy(interleaved offset, planar offset)` for each sample of `bytes` bytes of rows.
fn each_sample(sheet: &Sheet, bytes: usize, mut copy: impl FnMut(usize, usize)) {
    let (sample, channels, width) =
        (sheet.layout.bits.bytes(), sheet.layout.channels, sheet.width as usize);
    for row in (0..bytes).step_by(sheet.row_bytes()) {
        for channel in 0..channels {
            for x in 0..width {
                copy(
                    row + (x * channels + channel) * sample,
                    row + ((channels - 1 - channel) * width + x) * sample,
                );
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Planar,
    Interleaved,
}

/// Rows in the other order of samples.
fn reordered(sheet: &Sheet, rows: &[u8], to: Order) -> Vec<u8> {
    let mut reordered = rows.to_vec();
    let size = sheet.layout.bits.bytes();
    if sheet.layout.channels > 1 {
        each_sample(sheet, rows.len(), |interleaved, planar| {
            let (from, to) =
                if to == Order::Planar { (interleaved, planar) } else { (planar, interleaved) };
            reordered[to..][..size].copy_from_slice(&rows[from..][..size]);
        });
    }
    reordered
}

fn write_error(error: exr::error::Error) -> Error {
    if let exr::error::Error::Io(error) = error { error.into() } else { failed(error) }
}

impl Codec for Exr {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        let (sheet, pool) = (feed.sheet, feed.pool);
        let compression = match sheet.compression() {
            Compression::Fast => exr::compression::Compression::Uncompressed,
            Compression::Small => exr::compression::Compression::ZIP16,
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
                    let planar = reordered(sheet, rows, Order::Planar);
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

    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        let meta = MetaData::read_from_buffered(file, false).map_err(damaged)?;
        Ok(
            match meta
                .headers
                .first()
                .and_then(|header| header.own_attributes.other.get(RECIPE_KEY.as_bytes()))
            {
                Some(AttributeValue::Text(text)) => Some(text.bytes().to_vec()),
                _ => None,
            },
        )
    }

    /// The table of offsets follows the header, and the last chunk begins with its row and size.
    fn is_whole(&self, file: &mut In, _: &Sheet) -> Result<bool> {
        let meta = MetaData::read_from_buffered(&mut *file, false).map_err(damaged)?;
        file.seek_relative(
            8 * (meta.headers.first().map_or(1, |header| header.chunk_count) as i64 - 1),
        )?;
        let last = u64::from_le_bytes(array(file)?).min(length(file)?);
        file.seek(SeekFrom::Start(last + 4))?;
        Ok(last + 8 + u64::from(u32::from_le_bytes(array(file)?)) <= length(file)?)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let reader = exr::block::read(file, false).map_err(damaged)?;
        let same = |a: &ChannelDescription, b: &ChannelDescription| {
            a.name == b.name && a.sample_type == b.sample_type
        };
        expect_shape(matches!(reader.headers(), [header]
            if header.layer_size == Vec2(sheet.width as usize, sheet.height as usize)
                && header.blocks == BlockDescription::ScanLines
                && header.line_order == LineOrder::Increasing
                && header.channels.list.len() == sheet.layout.channels
                && header.channels.list.iter().zip(&channels(sheet)).all(|(a, b)| same(a, b))))?;
        for block in reader.all_chunks(false).map_err(damaged)?.sequential_decompressor(false) {
            sink(&reordered(sheet, &block.map_err(damaged)?.data, Order::Interleaved))?;
        }
        Ok(())
    }
}
