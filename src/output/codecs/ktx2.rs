//! KTX 2.0, in 2D, in 3D and as a cube map, without supercompression.

use std::io::{Seek, SeekFrom};

use ktx2::dfd::{Basic, Block, ChannelTypeQualifiers};
use ktx2::{Format, Header, Index, KeyValueDataIterator, LevelIndex, TransferFunction};

use super::codec::{
    Codec, In, Out, RECIPE_KEY, array, damaged, expect_shape, failed, length, read_bare, take,
};
use super::texture::write_levels;
use crate::error::Result;
use crate::output::feed::Feed;
use crate::output::sheet::Sheet;
use crate::plan::{Layout, Sink};
use crate::recipe::{Bits, Rows};

pub(crate) struct Ktx2;

fn format(sheet: &Sheet) -> Format {
    if sheet.is_srgb() && sheet.layout.bits == Bits::U8 {
        [Format::R8_SRGB, Format::R8G8_SRGB, Format::R8G8B8A8_SRGB][sheet.layout.channels / 2]
    } else {
        linear_format(sheet.layout)
    }
}

/// The format descriptor's block, and the bytes of a sample. Only 8 bits have a format for sRGB,
/// so deeper colours say it here alone.
fn descriptor_block(sheet: &Sheet) -> Result<(Vec<u8>, u32)> {
    let transfer = sheet.is_srgb().then_some(TransferFunction::SRGB);
    let (mut basic, type_size) =
        Basic::from_format_with(format(sheet), false, transfer, None, None).map_err(failed)?;
    if let (Some(_), [_, _, _, alpha]) = (transfer, &mut basic.sample_information[..]) {
        alpha.channel_type_qualifiers |= ChannelTypeQualifiers::LINEAR;
    }
    Ok((Block::Basic(basic).to_vec(), type_size))
}

fn linear_format(layout: Layout) -> Format {
    let by_channels = match layout.bits {
        Bits::U8 => [Format::R8_UNORM, Format::R8G8_UNORM, Format::R8G8B8A8_UNORM],
        Bits::U16 => [Format::R16_UNORM, Format::R16G16_UNORM, Format::R16G16B16A16_UNORM],
        Bits::Half => [Format::R16_SFLOAT, Format::R16G16_SFLOAT, Format::R16G16B16A16_SFLOAT],
        Bits::F32 => [Format::R32_SFLOAT, Format::R32G32_SFLOAT, Format::R32G32B32A32_SFLOAT],
    };
    by_channels[layout.channels / 2]
}

/// A key and its text, both ended by NUL, after their length and padded to 4 bytes.
fn key_value(key: &str, value: &str) -> Vec<u8> {
    let pair = format!("{key}\0{value}\0");
    let mut entry = [&(pair.len() as u32).to_le_bytes(), pair.as_bytes()].concat();
    entry.resize(entry.len().next_multiple_of(4), 0);
    entry
}

/// A level holds its faces one after another.
fn by_face(sheet: &Sheet, index: &[LevelIndex]) -> Vec<Vec<u64>> {
    let offsets = |face: u32| {
        let levels = index.iter().zip(sheet.levels());
        levels
            .map(|(level, size)| {
                level.byte_offset.saturating_add(u64::from(face) * sheet.level_bytes(size))
            })
            .collect()
    };
    (0..sheet.chains()).map(offsets).collect()
}

fn read_header(file: &mut In) -> Result<Header> {
    file.rewind()?;
    Header::from_bytes(&array(file)?).map_err(damaged)
}

impl Codec for Ktx2 {
    fn write(&self, feed: &mut Feed<'_, '_, '_>, out: &mut dyn Out) -> Result<()> {
        let sheet = feed.sheet;
        let levels = sheet.levels();
        let (block, type_size) = descriptor_block(sheet)?;
        let descriptor = [&(4 + block.len() as u32).to_le_bytes(), &block[..]].concat();
        // Without this key, rows run down. Keys are sorted by code point.
        let orientation = (sheet.recipe.window.rows == Rows::Up)
            .then(|| key_value("KTXorientation", if sheet.depth.is_some() { "rui" } else { "ru" }));
        let keys = [
            orientation.unwrap_or_default(),
            key_value("KTXwriter", RECIPE_KEY),
            key_value(RECIPE_KEY, &sheet.recipe_text()),
        ]
        .concat();
        let descriptor_at = Header::LENGTH + levels.len() * LevelIndex::LENGTH;
        let keys_at = descriptor_at + descriptor.len();
        let header = Header {
            format: Some(format(sheet)),
            type_size,
            pixel_width: sheet.width,
            pixel_height: sheet.height,
            pixel_depth: sheet.depth.unwrap_or(0),
            layer_count: 0,
            face_count: sheet.chains(),
            level_count: levels.len() as u32,
            supercompression_scheme: None,
            index: Index {
                dfd_byte_offset: descriptor_at as u32,
                dfd_byte_length: descriptor.len() as u32,
                kvd_byte_offset: keys_at as u32,
                kvd_byte_length: keys.len() as u32,
                sgd_byte_offset: 0,
                sgd_byte_length: 0,
            },
        };

        // The smallest level comes first, and each is aligned to the texel size and to 4.
        let mut end = (keys_at + keys.len()) as u64;
        let mut place = |&size: &[u32; 3]| {
            let (byte_offset, byte_length) = (
                end.next_multiple_of(sheet.layout.texel_bytes().max(4) as u64),
                u64::from(sheet.chains()) * sheet.level_bytes(size),
            );
            end = byte_offset + byte_length;
            LevelIndex { byte_offset, byte_length, uncompressed_byte_length: byte_length }
        };
        let mut index: Vec<LevelIndex> = levels.iter().rev().map(&mut place).collect();
        let texels_at = index[0].byte_offset;
        index.reverse();

        let mut start = header.as_bytes().to_vec();
        start.extend(index.iter().flat_map(LevelIndex::as_bytes).chain(descriptor).chain(keys));
        start.resize(texels_at as usize, 0);
        out.write_all(&start)?;
        write_levels(feed, by_face(sheet, &index), out)
    }

    fn recipe(&self, file: &mut In) -> Result<Option<Vec<u8>>> {
        let index = read_header(file)?.index;
        file.seek(SeekFrom::Start(index.kvd_byte_offset.into()))?;
        let keys = take(file, index.kvd_byte_length as usize)?;
        let value = KeyValueDataIterator::new(&keys)
            .find(|(key, _)| *key == RECIPE_KEY)
            .map(|(_, value)| value);
        Ok(value.map(|value| value.strip_suffix(&[0]).unwrap_or(value).to_vec()))
    }

    fn is_whole(&self, file: &mut In, sheet: &Sheet) -> Result<bool> {
        Ok(self.level_offsets(file, sheet)?[0][0].saturating_add(sheet.bytes()) <= length(file)?)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let offset = self.level_offsets(file, sheet)?[0][0];
        read_bare(file, &[offset], sheet, sink)
    }

    fn level_offsets(&self, file: &mut In, sheet: &Sheet) -> Result<Vec<Vec<u64>>> {
        let header = read_header(file)?;
        let levels = sheet.levels();
        let size = [header.pixel_width, header.pixel_height, header.pixel_depth.max(1)];
        // Colours that are not marked as sRGB are the same texels.
        expect_shape(
            size == levels[0]
                && [format(sheet), linear_format(sheet.layout)].map(Some).contains(&header.format)
                && (header.face_count, header.level_count as usize)
                    == (sheet.chains(), levels.len()),
        )?;
        let index = levels.iter().map(|_| Ok(LevelIndex::from_bytes(&array(file)?)));
        Ok(by_face(sheet, &index.collect::<Result<Vec<LevelIndex>>>()?))
    }
}
