//! What a person is told about a bake that is valid but probably not what was meant.

use std::fmt;

use crate::error::quoted;
use crate::recipe::{Axes, Channel, Correction, Size, Target};

/// The landscape sizes that Unreal recommends.
pub(crate) const UNREAL_SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];

/// Something that a person should hear about. Its text names the fix.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Every texel lies on a lattice point, where gradient noise is zero.
    Flat,
    /// The first octave has more than one cell a texel.
    FinerThanTexels,
    /// The image, the tile or the world is wider than the table's period, so it repeats.
    Repeats {
        /// Cells across the output.
        cells: f64,
        /// Cells after which the noise repeats.
        period: usize,
    },
    /// The engine does not take a heightmap of this size.
    HeightmapSize(Target),
    /// An engine was named, and a ramp makes the output a colour texture rather than a heightmap.
    Coloured,
    /// More than 1% of the texels lay outside the range of an integer format.
    Clamped {
        /// Their share, from 0 to 1.
        share: f64,
    },
    /// A loop covers so few cells that it hardly moves.
    #[non_exhaustive]
    ShortLoop {
        /// The cells of its first octave.
        cells: u32,
    },
    /// White noise stays in one cell of time, so all frames are the same.
    #[non_exhaustive]
    StillFrames {
        /// How many there are.
        frames: u32,
    },
    /// Tiling rounded the cells so that the features are squashed.
    #[non_exhaustive]
    Squashed {
        /// The ratio of their longest side to their shortest.
        factor: f64,
    },
    /// A tile has one lattice point along some axes, so nothing changes along them.
    #[non_exhaustive]
    EmptyTile {
        /// The axes along which nothing changes.
        axes: Axes,
    },
    /// Octaves that are finer than a texel turn the derivatives to speckle.
    #[non_exhaustive]
    Speckled {
        /// How many octaves are not.
        octaves: u32,
    },
    /// Every channel has its own value for a setting at the top of the recipe.
    #[non_exhaustive]
    Overridden {
        /// The name of the setting.
        setting: &'static str,
    },
    /// There are layers, and no formula to combine them.
    LayersUnused,
    /// A setting belongs to the recipe's or a channel's own noise, which its formula does not read.
    #[non_exhaustive]
    NoiseUnused {
        /// The name of the setting.
        setting: &'static str,
    },
    /// A formula's own coordinates leave a seam in a tile, or a jump in a loop.
    #[non_exhaustive]
    Seam {
        /// The coordinate: x, y, z or t.
        coordinate: char,
    },
    /// All channels hold the same picture.
    SameChannels,
    /// The tiles of a world do not add up to a landscape that Unreal takes.
    #[non_exhaustive]
    LandscapeSize {
        /// The size of the whole.
        total: Size,
        /// The nearest size of a tile with which they would, if there is one.
        tile: Option<Size>,
    },
    /// Tiles for Unreal share their edge rows, which only Unreal 4 expects.
    SharedEdges,
    /// Godot cuts a PNG heightmap to 8 bits.
    PngForGodot,
    /// Godot refuses this file, or misreads it.
    NotForGodot(GodotLimit),
    /// A ramp's colours are stored as written in an EXR, which programs take as linear.
    SrgbInExr,
    /// A float image holds normals from -1 to 1, where programs expect 0 to 1.
    SignedNormals,
    /// The values run from 0 to 1 by construction, and so use only the upper half of the integers.
    HalfRangeMask,
    /// This channel is such a mask, and another may need the negative half of the range.
    HalfRangeChannel(Channel),
    /// A tiling map of one value is sampled at its vertices, as a landscape is. Its normal map and its
    /// colours are sampled at their centres.
    TileAsLandscape,
    /// A file was baked before this correction.
    Uncorrected(Correction),
    /// An atlas has places without a slice or a frame.
    #[non_exhaustive]
    AtlasGaps {
        /// How many.
        gaps: u64,
        /// The nearest number of columns that leaves none.
        columns: u64,
    },
    /// A file name has braces around something that is not counted.
    #[non_exhaustive]
    UnknownPlaceholder {
        /// The braces and what is between them.
        text: String,
    },
    /// Points leave out the coordinate that counts faces or frames.
    #[non_exhaustive]
    FirstOnly {
        /// `face` or `frame`.
        of: &'static str,
        /// The coordinate that counts them.
        coordinate: char,
    },
    /// A point list has columns that the noise has no axes for.
    #[non_exhaustive]
    FurtherColumns {
        /// How many columns are read.
        read: usize,
    },
    /// A line below a point list's header has no number, and is not read as a point.
    #[non_exhaustive]
    SkippedLine {
        /// The number of the line, counted from 1.
        line: usize,
    },
}

/// What Godot 4.6 cannot load rightly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GodotLimit {
    /// TIFF and GIF.
    Format,
    /// The frames of an APNG or a GIF.
    Animation,
    /// A PNG of 16 bits.
    DeepPng,
    /// A cube map or a volume in KTX2.
    Ktx2Stack,
    /// A KTX2 of 8 bits, unless it is one channel of data.
    ShallowKtx2,
    /// A DDS of two 8-bit channels.
    TwoChannels,
    /// A DDS volume with mips.
    VolumeMips,
    /// A DDS volume of 16-bit integers.
    DeepVolume,
}

impl GodotLimit {
    fn message(self) -> &'static str {
        match self {
            Self::Format => {
                "Godot does not load this format; bake a .png, or an .exr for more than 8 bits"
            }
            Self::Animation => {
                "Godot does not load the frames of this format; bake a .png with --atlas"
            }
            Self::DeepPng => "Godot cuts a PNG to 8 bits; bake an .exr or a .dds, or use --bits 8",
            Self::Ktx2Stack => "Godot refuses a cube map or a volume in KTX2; bake a .dds",
            Self::ShallowKtx2 => {
                "Godot refuses or misreads these channels in an 8-bit KTX2; use --bits 16"
            }
            Self::TwoChannels => {
                "Godot takes two 8-bit channels for grey and alpha; use --bits half"
            }
            Self::VolumeMips => "Godot misreads a volume with mips; use --mips=false",
            Self::DeepVolume => "Godot misreads a volume of 16-bit integers; use --bits half",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flat => formatter.write_str(
                "every texel lies on a lattice point, where this noise is zero, so the image is flat; \
                 use a larger --scale, such as 64",
            ),
            Self::FinerThanTexels => formatter.write_str(
                "the first octave is finer than a texel, so the image is mere speckle; \
                 use a larger --scale, fewer --cells or a lower --frequency",
            ),
            Self::Repeats { cells, period } => write!(
                formatter,
                "the output is {cells:.0} cells across, and the noise repeats every {period}; \
                 lower --cells or raise --scale"
            ),
            Self::HeightmapSize(Target::Unreal) => write!(
                formatter,
                "Unreal resamples or pads a landscape of this size; use a --size from {UNREAL_SIDES:?}"
            ),
            Self::HeightmapSize(Target::Unity | Target::Godot) => formatter.write_str(
                "Unity's terrain needs a square of 2^n + 1 texels, from 33 to 4097; use --size 1025, for one",
            ),
            Self::Coloured => formatter.write_str("the ramp makes this a colour texture; for a heightmap, add --ramp none"),
            Self::Clamped { share } => write!(
                formatter,
                "{:.1}% of the texels lay outside the range and were clamped; \
                 widen --range, or store floats",
                share * 100.0
            ),
            Self::ShortLoop { cells } => write!(
                formatter,
                "the loop covers {}; use --duration 3 or more",
                if *cells == 1 { "one cell, so it hardly moves" } else { "two cells, so it only swings to and fro" }
            ),
            Self::StillFrames { frames } => write!(
                formatter,
                "white noise changes only from one cell of time to the next, so these frames are \
                 all the same; use --duration {frames}"
            ),
            Self::Squashed { factor } => write!(
                formatter,
                "a tile holds whole cells, which squashes these features by {factor:.1}; \
                 use more --cells, or an even number along each axis"
            ),
            Self::EmptyTile { axes } => write!(
                formatter,
                "the tile has one lattice point along {axes}, so nothing changes there; use more --cells"
            ),
            Self::Speckled { octaves } => write!(
                formatter,
                "octaves that are finer than a texel turn this map to speckle; \
                 use --octaves {octaves}, or a larger --size"
            ),
            Self::Overridden { setting } => write!(
                formatter,
                "--{setting} has no effect, because every channel overrides it; change it in the channels"
            ),
            Self::NoiseUnused { setting } => write!(
                formatter,
                "--{setting} has no effect, because the formula does not use 'noise'; \
                 to change a layer, write --set LAYER.{setting}=VALUE"
            ),
            Self::LayersUnused => formatter.write_str(
                "no layer is used, so this is plain noise; add --formula, or a formula above the first [table]",
            ),
            Self::Seam { coordinate: 't' } => formatter.write_str(
                "the formula's t makes the loop jump at its end; use it as in sin(2 * pi * t), \
                 or to warp tiled noise by whole tiles",
            ),
            Self::Seam { coordinate } => write!(
                formatter,
                "the formula's {coordinate} leaves a seam in the tile; use it as in sin(2 * pi * {coordinate})"
            ),
            Self::SameChannels => formatter.write_str(
                "all channels are the same picture; give each its own seed or another setting",
            ),
            Self::LandscapeSize { total, tile } => {
                write!(formatter, "Unreal resamples or pads a landscape of {total} texels in all; ")?;
                match tile {
                    Some(tile) => write!(formatter, "use --size {tile} with this --grid"),
                    None => formatter.write_str("use another --grid"),
                }
            }
            Self::SharedEdges => formatter.write_str(
                "these tiles share their edge rows, as Unreal 4's World Composition expects; \
                 for Unreal 5, leave out --sampling vertex",
            ),
            Self::PngForGodot => formatter.write_str("Godot cuts a PNG heightmap to 8 bits, which shows as steps; bake an .exr"),
            Self::NotForGodot(limit) => formatter.write_str(limit.message()),
            Self::SrgbInExr => formatter.write_str(
                "these colours are stored as written, but programs take an EXR as linear and premultiplied, \
                 so they will look pale; add --color-space linear, or --color-space srgb to keep them",
            ),
            Self::SignedNormals => formatter.write_str(
                "these normals are stored from -1 to 1, which Blender and Godot light wrongly; \
                 add --signed=false for 0 to 1, or --signed to keep them",
            ),
            Self::HalfRangeMask => formatter.write_str(
                "the values run from 0 to 1, so they are stored as mid grey to white; add --range 0,1 to make 0 black",
            ),
            Self::HalfRangeChannel(channel) => write!(
                formatter,
                "channel {channel} runs from 0 to 1, so it is stored as mid grey to white; write its formula \
                 as 2 * (...) - 1, or add --range 0,1 if no channel is ever negative"
            ),
            Self::TileAsLandscape => formatter.write_str(
                "this tile is sampled at its vertices, as a landscape is, so it misses its own normal map \
                 and colours; for a texture, add --sampling center, or for a landscape --sampling vertex",
            ),
            Self::Uncorrected(correction) => write!(
                formatter,
                "an older noisebake baked this file, so {}; bake it again from itself",
                match correction {
                    Correction::ColorMips => "its mips are too dark",
                    Correction::CubeNormals => "its normals show seams near the cube's corners",
                }
            ),
            Self::AtlasGaps { gaps, columns } => write!(
                formatter,
                "{gaps} of the atlas's places stay empty, and an engine would show them too; \
                 use --atlas-columns {columns}, or a number of frames or slices that fills it"
            ),
            Self::UnknownPlaceholder { text } => write!(
                formatter,
                "{} stays in the name as it is; use {{x}}, {{y}}, {{z}} or {{frame}}, {{seed}} with --seeds, or {{face}} for a cube; pad one as in {{frame:04}}",
                quoted(text)
            ),
            Self::FirstOnly { of, coordinate } => write!(
                formatter,
                "all points lie in {of} 0; give the {of}'s number as their {coordinate} coordinate, and name that column {coordinate}"
            ),
            Self::FurtherColumns { read } => write!(
                formatter,
                "only the first {read} columns are read as coordinates; to choose them, add a header such as x,y"
            ),
            Self::SkippedLine { line } => write!(
                formatter,
                "line {line} has no number, so it gets no value; give it coordinates, or begin it with #"
            ),
        }
    }
}
