//! Writes KTX 2.0 textures in 2D, in 3D and as cube maps, without supercompression.

use ktx2::dfd::{Basic, Block, ChannelTypeQualifiers};
use ktx2::{Header, Index, LevelIndex, TransferFunction};

use super::codec::{Codec, Out};
use super::texture::write_levels;
use crate::error::{Result, failed};
use crate::files::ktx2::{by_face, format};
use crate::files::{RECIPE_KEY, Sheet};
use crate::internals::*;
use crate::output::feed::Feed;
use crate::recipe::Rows;

/// The number by which a data format descriptor names alpha, in plain texels and in BC3.
const ALPHA_CHANNEL: u8 = 15;

pub(crate) struct Ktx2Writer;

/// The data format descriptor's basic block, and the bytes of one sample. Vulkan has sRGB formats only for 8
/// bits, so at other bit depths the descriptor alone marks colours as sRGB.
fn descriptor_block(sheet: &Sheet) -> Result<(Vec<u8>, u32)> {
    let transfer = sheet.is_srgb().then_some(TransferFunction::SRGB);
    let (mut basic, type_size) =
        Basic::from_format_with(format(sheet), false, transfer, None, None).map_err(failed)?;
    if let (Some(_), [_, _, _, alpha] | [alpha, _]) = (transfer, &mut basic.sample_information[..])
        && alpha.channel_type == ALPHA_CHANNEL
    {
        alpha.channel_type_qualifiers |= ChannelTypeQualifiers::LINEAR;
    }
    Ok((Block::Basic(basic).to_vec(), type_size))
}

/// One key/value entry: its length, the key and the value each with a closing NUL, and padding to 4 bytes.
fn key_value(key: &str, value: &str) -> Vec<u8> {
    let pair = format!("{key}\0{value}\0");
    let mut entry = [&(pair.len() as u32).to_le_bytes(), pair.as_bytes()].concat();
    entry.resize(entry.len().next_multiple_of(4), 0);
    entry
}

impl Codec for Ktx2Writer {
    fn write(&self, feed: &mut Feed<'_>, out: &mut dyn Out) -> Result<()> {
        let sheet = feed.sheet;
        let levels = sheet.mip_sizes();
        let (block, type_size) = descriptor_block(sheet)?;
        let descriptor = [&(4 + block.len() as u32).to_le_bytes(), &block[..]].concat();
        // Without this key, rows run down. Keys are sorted by code point.
        let orientation = (sheet.recipe.window().rows == Rows::Up)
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

        // The smallest level comes first, and each is aligned to the size of a texel or a block, and to 4.
        let mut end = (keys_at + keys.len()) as u64;
        let mut place = |&size: &[u32; 3]| {
            let (byte_offset, byte_length) = (
                end.next_multiple_of(sheet.level_bytes([1; 3]).max(4)),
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
}
