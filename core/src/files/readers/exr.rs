//! Reads scan-line OpenEXR, and defines the channels and the order of samples that the writer shares.

use std::io::{Seek, SeekFrom};

use exr::block::reader::ChunksReader;
use exr::meta::attribute::{AttributeValue, ChannelDescription, LineOrder, SampleType};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::Vec2;

use super::reader::{In, RECIPE_KEY, Reader, array, damaged, expect_shape, length};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::plan::Sink;
use crate::recipe::{Bits, ChannelName, Target};

/// A sheet's EXR channels, in file order. EXR sorts channels by name, so R, G, B and A are stored in reverse.
pub fn channels(sheet: &Sheet) -> Vec<ChannelDescription> {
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

/// Calls `copy(interleaved offset, planar offset)` for each sample in whole rows that take `bytes` bytes.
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

/// How the samples of a row are ordered.
#[derive(Clone, Copy, PartialEq)]
pub enum SampleOrder {
    /// Channel after channel, as in the file.
    Planar,
    /// Texel after texel, as in a bake.
    Interleaved,
}

/// Copies whole rows into the sample order `to`. They must be in the other order.
pub fn reordered(sheet: &Sheet, rows: &[u8], to: SampleOrder) -> Vec<u8> {
    let mut reordered = rows.to_vec();
    let size = sheet.layout.bits.bytes();
    if sheet.layout.channels > 1 {
        each_sample(sheet, rows.len(), |interleaved, planar| {
            let (from, to) = if to == SampleOrder::Planar {
                (interleaved, planar)
            } else {
                (planar, interleaved)
            };
            reordered[to..][..size].copy_from_slice(&rows[from..][..size]);
        });
    }
    reordered
}

pub(super) struct ExrReader;

impl Reader for ExrReader {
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

    /// Checks that the last chunk ends within the file. The table of chunk offsets follows the header, and a
    /// chunk begins with its row and its size.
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
            sink(&reordered(sheet, &block.map_err(damaged)?.data, SampleOrder::Interleaved))?;
        }
        Ok(())
    }
}
