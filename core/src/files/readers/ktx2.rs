//! Reads KTX 2.0, and defines the texel formats and mip level offsets that the writer shares.

use std::io::{Seek, SeekFrom};

use ktx2::{Format, Header, KeyValueDataIterator, LevelIndex};

use super::reader::{
    In, RECIPE_KEY, Reader, array, damaged, expect_shape, length, read_bare, take,
};
use crate::error::Result;
use crate::files::sheet::Sheet;
use crate::files::texture::BlockFormat;
use crate::plan::Sink;
use crate::recipe::Bits;

/// The Vulkan format of a sheet's texels.
pub fn format(sheet: &Sheet) -> Format {
    match (linear_format(sheet), sheet.is_srgb()) {
        (Format::R8_UNORM, true) => Format::R8_SRGB,
        (Format::R8G8_UNORM, true) => Format::R8G8_SRGB,
        (Format::R8G8B8A8_UNORM, true) => Format::R8G8B8A8_SRGB,
        (Format::BC1_RGB_UNORM_BLOCK, true) => Format::BC1_RGB_SRGB_BLOCK,
        (Format::BC3_UNORM_BLOCK, true) => Format::BC3_SRGB_BLOCK,
        (Format::BC7_UNORM_BLOCK, true) => Format::BC7_SRGB_BLOCK,
        (linear, _) => linear,
    }
}

fn linear_format(sheet: &Sheet) -> Format {
    let by_channels = match sheet.layout.bits {
        Bits::U8 => [Format::R8_UNORM, Format::R8G8_UNORM, Format::R8G8B8A8_UNORM],
        Bits::U16 => [Format::R16_UNORM, Format::R16G16_UNORM, Format::R16G16B16A16_UNORM],
        Bits::Half => [Format::R16_SFLOAT, Format::R16G16_SFLOAT, Format::R16G16B16A16_SFLOAT],
        Bits::F32 => [Format::R32_SFLOAT, Format::R32G32_SFLOAT, Format::R32G32B32A32_SFLOAT],
    };
    match sheet.blocks {
        None => by_channels[sheet.layout.channels / 2],
        Some(BlockFormat::Bc1) => Format::BC1_RGB_UNORM_BLOCK,
        Some(BlockFormat::Bc3) => Format::BC3_UNORM_BLOCK,
        Some(BlockFormat::Bc4) => Format::BC4_UNORM_BLOCK,
        Some(BlockFormat::Bc5) => Format::BC5_UNORM_BLOCK,
        Some(BlockFormat::Bc7) => Format::BC7_UNORM_BLOCK,
    }
}

/// Turns a KTX2 level index into file offsets, indexed by face and then by mip level. Within a level, the
/// faces lie one after another.
pub fn by_face(sheet: &Sheet, index: &[LevelIndex]) -> Vec<Vec<u64>> {
    let offsets = |face: u32| {
        let levels = index.iter().zip(sheet.mip_sizes());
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

pub(super) struct Ktx2Reader;

impl Reader for Ktx2Reader {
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
        let largest = u64::from(sheet.chains()) * sheet.level_bytes(sheet.mip_sizes()[0]);
        Ok(self.level_offsets(file, sheet)?[0][0].saturating_add(largest) <= length(file)?)
    }

    fn read(&self, file: &mut In, sheet: &Sheet, sink: &mut Sink<'_>) -> Result<()> {
        let offset = self.level_offsets(file, sheet)?[0][0];
        read_bare(file, &[offset], sheet, sink)
    }

    fn level_offsets(&self, file: &mut In, sheet: &Sheet) -> Result<Vec<Vec<u64>>> {
        let header = read_header(file)?;
        let levels = sheet.mip_sizes();
        let size = [header.pixel_width, header.pixel_height, header.pixel_depth.max(1)];
        // The linear format is accepted too, because the sRGB mark does not change the stored texels.
        expect_shape(
            size == levels[0]
                && [format(sheet), linear_format(sheet)].map(Some).contains(&header.format)
                && (header.face_count, header.level_count as usize)
                    == (sheet.chains(), levels.len()),
        )?;
        let index = levels.iter().map(|_| Ok(LevelIndex::from_bytes(&array(file)?)));
        Ok(by_face(sheet, &index.collect::<Result<Vec<LevelIndex>>>()?))
    }
}
