//! What each file format can hold.

use std::path::Path;

use crate::error::{Error, Result, message, setting};
use crate::recipe::{Bits, Format, limits};

/// What a format can hold.
#[derive(Clone, Copy)]
pub struct Abilities {
    /// The bit depths that the format can store. The first is the default.
    pub bits: &'static [Bits],
    /// The number of channels that are stored for a recipe with 1, 2, 3 and 4 channels, or 0 if the format
    /// cannot hold that many.
    pub channels: [usize; 4],
    pub(crate) volumes: bool,
    pub(crate) animation: bool,
    pub(crate) mips: bool,
    pub(crate) longest_side: u32,
    /// Whether the whole image is encoded in memory, which limits it to `IN_MEMORY_TEXELS`.
    pub(crate) in_memory: bool,
    /// Whether the writer needs to seek back in the file.
    pub seeks: bool,
    /// Whether the recipe goes into a sidecar file, because the format has no room for it.
    pub sidecar: bool,
}

impl Abilities {
    /// Whether one file can hold the recipe's slices or faces, if it has any, and its frames, if it has any.
    pub(crate) fn holds_stacks(&self, slices: Option<u32>, frames: Option<u32>) -> bool {
        (self.volumes || slices.is_none()) && (self.animation || frames.is_none())
    }
}

/// The most texels in an image that is encoded in memory: 8192 x 8192.
pub(crate) const IN_MEMORY_TEXELS: u64 = 1 << 26;

impl Format {
    /// The format that a path's extension names.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension =
            path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "apng" => Ok(Self::Png),
            "tif" => Ok(Self::Tiff),
            "jpg" => Ok(Self::Jpeg),
            "raw" => Ok(Self::R16),
            other => other.parse().map_err(|_| {
                let known = Self::NAMES.join(", ");
                Error::invalid(
                    "output",
                    message!(
                        "{} has no known extension; use one of {}, or add {}",
                        path.as_ref().display().to_string(),
                        known.to_string(),
                        setting("format")
                    ),
                )
            }),
        }
    }

    /// The format whose signature a file begins with.
    pub(crate) fn of_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0x76, 0x2f, 0x31, 0x01, ..] => Self::Exr,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [0xab, b'K', b'T', b'X', ..] => Self::Ktx2,
            [b'G', b'I', b'F', b'8', ..] => Self::Gif,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'R', b'I', b'F', b'F', ..] => Self::WebP,
            [b'<', b's', b'v', b'g', ..] => Self::Svg,
            [b'g', b'l', b'T', b'F', ..] => Self::Glb,
            _ => return None,
        })
    }

    pub(crate) fn abilities(self) -> Abilities {
        use Bits::{F32, Half, U8, U16};
        let bare = Abilities {
            bits: &[F32],
            channels: [1, 2, 3, 4],
            volumes: true,
            animation: true,
            mips: false,
            longest_side: u32::MAX,
            in_memory: false,
            seeks: false,
            sidecar: true,
        };
        let image = Abilities {
            bits: &[U8],
            channels: [1, 3, 3, 4],
            volumes: false,
            animation: false,
            longest_side: limits::SIDE,
            sidecar: false,
            ..bare
        };
        let texture = Abilities {
            bits: &[U8, U16, Half, F32],
            channels: [1, 2, 4, 4],
            volumes: true,
            mips: true,
            ..image
        };
        let picture = Abilities { longest_side: 16383, in_memory: true, ..image };
        match self {
            Self::Png => Abilities { bits: &[U8, U16], animation: true, ..image },
            Self::Exr => Abilities { bits: &[F32, Half], seeks: true, ..image },
            Self::Tiff => Abilities { bits: &[U16, U8, F32], seeks: true, ..image },
            Self::Ktx2 => texture,
            Self::Dds => Abilities { sidecar: true, ..texture },
            Self::Npy | Self::F32 => bare,
            Self::R16 => Abilities { bits: &[U16], ..bare },
            Self::R8 => Abilities { bits: &[U8], ..bare },
            Self::Gif => Abilities { channels: [1, 0, 0, 0], animation: true, ..picture },
            Self::Jpeg => Abilities { channels: [1, 3, 3, 0], ..picture },
            Self::WebP => picture,
            Self::Tga => Abilities { sidecar: true, ..picture },
            Self::Svg => {
                Abilities { bits: &[F32], channels: [1, 0, 0, 0], longest_side: 1 << 20, ..image }
            }
            Self::Glb => {
                Abilities { bits: &[F32], channels: [1, 0, 0, 0], longest_side: 8193, ..image }
            }
        }
    }

    /// The extensions of the formats that satisfy `can`, as a list for a message. SVG and GLB hold no texels,
    /// and are never suggested.
    pub(crate) fn those_that(can: impl Fn(&Abilities) -> bool) -> String {
        let of_texels = Self::ALL.iter().filter(|format| !matches!(format, Self::Svg | Self::Glb));
        let able = of_texels.filter(|format| can(&format.abilities()));
        able.map(|format| format!(".{format}")).collect::<Vec<String>>().join(", ")
    }
}
