//! The mip levels, the compressed blocks and the channel order of KTX2 and DDS.

use super::sheet::Sheet;
use crate::error::{Result, message, require, setting_to};
use crate::recipe::{Bits, ColorSpace, Compression, DdsHeader, Format, Mapping, Recipe};

/// The width and the height of a compressed block, in texels.
pub const BLOCK_SIDE: u32 = 4;

/// A format of compressed blocks. [`Compression`] says what each is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "these are the formats' own names")]
pub enum BlockFormat {
    Bc1,
    Bc3,
    Bc4,
    Bc5,
    Bc7,
}

impl BlockFormat {
    /// The block format of a recipe's file, if it has one. It refuses a recipe or a file format that does not suit it.
    pub(super) fn of(recipe: &Recipe, format: Format) -> Result<Option<Self>> {
        let (compression, channels) =
            (recipe.settings.compression.unwrap_or_default(), recipe.channels());
        let is_linear = recipe.color_space() != ColorSpace::Srgb;
        let (blocks, fits, holds) = match compression {
            Compression::Fast | Compression::Small => return Ok(None),
            Compression::Bc1 => (Self::Bc1, channels < 4, "no alpha"),
            Compression::Bc3 => (Self::Bc3, true, ""),
            Compression::Bc4 => (Self::Bc4, channels == 1 && is_linear, "one channel, and no sRGB"),
            Compression::Bc5 => (
                Self::Bc5,
                channels == 2 && is_linear || matches!(recipe.mapping, Mapping::Normal(_)),
                "two channels or a normal map in tangent space, and no sRGB",
            ),
            Compression::Bc7 => (Self::Bc7, true, ""),
        };
        let reason = message!(
            ".{} cannot hold {} blocks; use .dds or .ktx2, or {}",
            format.name(),
            compression.name(),
            setting_to("compression", "fast")
        );
        require(format.abilities().mips, "compression", reason)?;
        let reason = message!(
            "{} holds {}; use {}",
            compression.name(),
            holds,
            setting_to("compression", "bc7")
        );
        require(fits, "compression", reason)?;
        let reason = message!(
            "{} is made from 8 bits a channel; use {}, or {}",
            compression.name(),
            setting_to("bits", 8),
            setting_to("compression", "fast")
        );
        require(recipe.settings.bits.is_none_or(|bits| bits == Bits::U8), "bits", reason)?;
        let is_legacy =
            format == Format::Dds && recipe.settings.dds_header == Some(DdsHeader::Legacy);
        let reason = message!(
            "the legacy header names only bc1 and bc3; use one of those, or {}",
            setting_to("dds-header", "dx10")
        );
        require(!is_legacy || matches!(blocks, Self::Bc1 | Self::Bc3), "dds-header", reason)?;
        Ok(Some(blocks))
    }

    /// The bytes of one block.
    pub fn bytes(self) -> u64 {
        match self {
            Self::Bc1 | Self::Bc4 => 8,
            Self::Bc3 | Self::Bc5 | Self::Bc7 => 16,
        }
    }

    /// The channels that a GPU reads from a block.
    pub fn channels(self) -> usize {
        match self {
            Self::Bc4 => 1,
            Self::Bc5 => 2,
            Self::Bc1 => 3,
            Self::Bc3 | Self::Bc7 => 4,
        }
    }
}

impl Sheet {
    /// The width, height and depth of each mip level, largest first.
    pub fn mip_sizes(&self) -> Vec<[u32; 3]> {
        let halved = |size: &[u32; 3]| {
            (self.has_mips() && *size != [1; 3]).then(|| size.map(|side| (side / 2).max(1)))
        };
        std::iter::successors(Some([self.width, self.height, self.depth.unwrap_or(1)]), halved)
            .collect()
    }

    /// The bytes of one face of a mip level of this size.
    pub fn level_bytes(&self, [width, height, depth]: [u32; 3]) -> u64 {
        let (side, bytes) = self
            .blocks
            .map_or((1, self.layout.texel_bytes() as u64), |blocks| (BLOCK_SIDE, blocks.bytes()));
        [width.div_ceil(side), height.div_ceil(side), depth]
            .into_iter()
            .map(u64::from)
            .product::<u64>()
            * bytes
    }

    /// If the file is a legacy DDS, converts 8-bit RGBA texels to BGRA, and repeats a single channel as grey.
    pub fn to_file_order(&self, bytes: &mut [u8]) {
        if self.is_bgra() && self.recipe.channels() == 1 {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|[grey, green, red, _]| (*green, *red) = (*grey, *grey));
        }
        self.swap_red_and_blue(bytes);
    }

    /// Turns the texels of a legacy DDS into RGBA, or back. Those of other files stay as they are.
    pub fn swap_red_and_blue(&self, bytes: &mut [u8]) {
        if self.is_bgra() {
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|texel| texel.swap(0, 2));
        }
    }
}
