//! What a person is told about a bake that is valid but probably not what was meant.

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
    /// A layer was added to a recipe, and no formula names it. It may be a misspelling of another.
    #[non_exhaustive]
    StrayLayer {
        /// The layer's name.
        name: String,
    },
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
