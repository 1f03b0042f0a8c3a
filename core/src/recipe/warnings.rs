//! Warnings about a bake that is valid but probably not what was meant. `lints/` has their texts.

use crate::recipe::{Axes, Channel, Correction, Size, Target};

/// The landscape sizes that Unreal recommends.
pub(crate) const UNREAL_SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];

/// Something that is valid but probably not what was meant. The warning's text says how to fix it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Every texel lies on a lattice point, where gradient noise is zero.
    Flat,
    /// The cells of the first octave are smaller than a texel.
    FinerThanTexels,
    /// The image, the tile or the world is wider than the period of the permutation table, so the noise
    /// repeats.
    Repeats {
        /// The number of cells across the output.
        cells: f64,
        /// The number of cells after which the noise repeats.
        period: usize,
    },
    /// The target game engine does not accept a heightmap of this size.
    HeightmapSize(Target),
    /// The recipe targets a game engine, but its ramp or its formula gives a colour texture rather than a
    /// heightmap.
    Coloured,
    /// More than 1% of the texels lay outside the range of an integer format.
    Clamped {
        /// The share of the texels that were clamped, from 0 to 1.
        share: f64,
    },
    /// A looping animation covers so few cells of time that it hardly moves.
    #[non_exhaustive]
    ShortLoop {
        /// The length of the loop, in cells of the first octave.
        cells: u32,
    },
    /// White noise stays in one cell of time, so all frames are the same.
    #[non_exhaustive]
    StillFrames {
        /// The number of frames.
        frames: u32,
    },
    /// Tiling needs a whole number of cells, and rounding to one has squashed the features.
    #[non_exhaustive]
    Squashed {
        /// The ratio of a feature's longest side to its shortest.
        factor: f64,
    },
    /// A tile has one lattice point along some axes, so nothing changes along them.
    #[non_exhaustive]
    EmptyTile {
        /// The axes along which nothing changes.
        axes: Axes,
    },
    /// Octaves that are finer than a texel alias, and turn the derivatives to speckle.
    #[non_exhaustive]
    Speckled {
        /// The number of octaves that are no finer than a texel.
        octaves: u32,
    },
    /// A top-level setting has no effect, because every channel overrides it.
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
    /// A setting has no effect, because it describes the recipe's or a channel's own noise, and the formula
    /// does not read `noise`.
    #[non_exhaustive]
    NoiseUnused {
        /// The name of the setting.
        setting: &'static str,
    },
    /// A formula uses a coordinate in a way that leaves a seam in a tile, or a jump in a loop.
    #[non_exhaustive]
    Seam {
        /// The coordinate: x, y, z or t.
        coordinate: char,
    },
    /// All channels hold the same picture.
    SameChannels,
    /// The tiles of a world do not add up to a landscape size that Unreal accepts.
    #[non_exhaustive]
    LandscapeSize {
        /// The size of all the tiles together.
        total: Size,
        /// The nearest tile size that would add up to an accepted landscape, if there is one.
        tile: Option<Size>,
    },
    /// Tiles for Unreal share their edge rows, which only Unreal 4 expects.
    SharedEdges,
    /// Godot cuts a PNG heightmap to 8 bits.
    PngForGodot,
    /// Godot refuses this file, or misreads it.
    NotForGodot(GodotLimit),
    /// An EXR holds sRGB-encoded colours, but programs read EXR as linear.
    SrgbInExr,
    /// A float image holds normals from -1 to 1, where programs expect 0 to 1.
    SignedNormals,
    /// The values run from 0 to 1 by construction but are stored in the range -1..1, so they use only the
    /// upper half of the integers.
    HalfRangeMask,
    /// This channel runs from 0 to 1 by construction, so it uses only the upper half of the integers. Another
    /// channel may need the negative half of the range.
    HalfRangeChannel(Channel),
    /// A tiling one-channel map is sampled at its vertices, as a landscape is. It will not line up with its
    /// normal map and its colour map, which are sampled at texel centres.
    TileAsLandscape,
    /// A file was baked before this correction.
    Uncorrected(Correction),
    /// An atlas has empty places, because its slices or frames do not fill the last row.
    #[non_exhaustive]
    AtlasGaps {
        /// The number of empty places.
        gaps: u64,
        /// The nearest number of columns that leaves no place empty.
        columns: u64,
    },
    /// The top level of a compressed texture is not made of whole 4x4 blocks, which Direct3D refuses.
    PartialBlocks,
    /// An image differs from the one that a stored recipe was baked with.
    #[non_exhaustive]
    ImageChanged {
        /// The name of the image's layer.
        layer: String,
    },
    /// Some samples of an image were missing or not finite, and have taken the nearest valid value.
    #[non_exhaustive]
    MissingSamples {
        /// The name of the image's layer.
        layer: String,
        /// How many texels had such a sample.
        texels: u64,
    },
    /// An image of 8 bits is used as heights, whose 256 levels show as terraces.
    #[non_exhaustive]
    Terraces {
        /// The name of the image's layer.
        layer: String,
    },
    /// An image layer has a `range`, but its floats or signed integers are read as they are.
    #[non_exhaustive]
    RangeOfValues {
        /// The name of the image's layer.
        layer: String,
    },
    /// An image has transparent parts, and its layer reads the grey because no `channel` is given.
    #[non_exhaustive]
    AlphaIgnored {
        /// The name of the image's layer.
        layer: String,
    },
    /// A blur reads an image on a raster so much smaller that it skips most of the image's samples.
    #[non_exhaustive]
    CoarseRaster {
        /// The name of the image's layer.
        layer: String,
        /// The `raster` that would skip none.
        side: u32,
    },
    /// The tiles of a grid, or an image with an origin, reach beyond a raster, where only its edge is left.
    BesideRaster,
    /// The recipe sets `raster`, and has no filter.
    RasterUnused,
    /// A warning about one output.
    #[non_exhaustive]
    InOutput {
        /// The output's name.
        name: String,
        /// The warning about that output's own recipe.
        warning: Box<Self>,
    },
    /// A file name has braces around something that is not a placeholder for this bake, so they stay in the
    /// name.
    #[non_exhaustive]
    UnknownPlaceholder {
        /// The braces and what is between them.
        text: String,
    },
    /// All points lie in the first face or frame, because they leave out the coordinate that selects one.
    #[non_exhaustive]
    FirstOnly {
        /// What the coordinate selects: `face` or `frame`.
        of: &'static str,
        /// The name of the coordinate that is left out.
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

/// A kind of file that Godot 4.6 refuses or misreads.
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
    /// An 8-bit KTX2 that is sRGB or has more than one channel.
    ShallowKtx2,
    /// A DDS of two 8-bit channels.
    TwoChannels,
    /// A DDS volume with mips.
    VolumeMips,
    /// A DDS volume of 16-bit integers.
    DeepVolume,
}
