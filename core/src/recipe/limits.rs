//! The largest inputs that are accepted. Each is checked before anything is allocated.

/// The most texels along one axis.
pub const SIDE: u32 = 1 << 24;
/// The most texels in one bake, over all its slices and frames.
pub const TEXELS: u64 = 1 << 38;
/// The most frames in an animation.
pub const FRAMES: u32 = 100_000;
/// The most seeds in a list.
pub const SEEDS: u32 = 1 << 20;
/// The most seeds on one contact sheet.
pub const SHEET_SEEDS: u32 = 1024;
/// The most octaves of a noise, not counting its warp. Each field also reserves this many octave shifts, so
/// changing the number would change the noise.
pub const OCTAVES: u32 = 32;
/// The most octaves of one warp field.
pub const WARP_OCTAVES: u32 = 16;
/// The most tiers of nested warp.
pub const WARP_DEPTH: u32 = 8;
/// The largest distance of the origin from zero, in texels. An f64 still holds half texels exactly there.
pub const ORIGIN: i64 = 2_000_000_000_000_000;
/// The largest distance of the offset from zero, in cells.
pub const OFFSET: f64 = 1e14;
/// The highest frequency of any octave, relative to the first.
pub const FREQUENCY: f64 = 1e12;
/// The most cells that an octave may have across a tiled axis, so that kernels can wrap in 32 bits.
pub const PERIOD: u32 = 1 << 28;
/// The most entries in a permutation table.
pub const TABLE_SIZE: u32 = 1 << 16;
/// The most stops in a colour ramp.
pub const RAMP_STOPS: usize = 32;
/// The most layers in a recipe.
pub const LAYERS: usize = 256;
/// The most parameters in a recipe.
pub const PARAMETERS: usize = 256;
/// The most outputs in a recipe.
pub const OUTPUTS: usize = 16;
/// The most characters in the name of a layer, a parameter or an output.
pub const NAME: usize = 64;
/// The deepest nesting of brackets in one formula, and of `warp` calls through all layers.
pub const NESTING: usize = 64;
/// The most noises that are evaluated for one texel. A noise counts again for each warp that reads it, and so
/// does a raster.
pub const NOISES: usize = 4096;
/// The most octaves that are evaluated for one texel, over all the noises that `NOISES` counts.
pub const ALL_OCTAVES: usize = 1 << 17;
/// The most arguments of operators and functions that are evaluated for one texel. An argument counts again
/// for each warp that reads it.
pub const OPERANDS: usize = 1 << 17;
/// The most control points in a `curve`.
pub const CURVE_POINTS: usize = 256;
/// The most bytes in all the formulas of a recipe together.
pub const FORMULA_BYTES: usize = 512 << 10;
/// The largest magnitude of any result in a formula. Larger results are clamped to it.
pub const VALUE: f64 = 1e30;
/// The furthest that one `warp` moves a point along an axis, in multiples of the window's span. Longer moves
/// are clamped to it.
pub const DISPLACEMENT: f64 = 16_777_216.0;
/// The most texels along a side of an image that is read.
pub const IMAGE_SIDE: u32 = 1 << 16;
/// The most texels in an image that is read, which 16385x16385 is within.
pub const IMAGE_TEXELS: u64 = 300_000_000;
/// The most samples along a side of a filter's raster.
pub const RASTER_SIDE: u32 = 16_385;
/// The most samples along a side of the grid of a `rivers` layer.
pub const RIVERS_SIDE: u32 = 8193;
/// The most rasters that one output reads. Each channel of a colour is one, and a layer of rivers is three.
pub const RASTERS: usize = 64;
/// The most filters in a chain, each of which reads the result of the one before.
pub const FILTER_CHAIN: usize = 8;
/// The most bytes in the text of a recipe or of a permutation table.
pub const TEXT_BYTES: usize = 4 << 20;
/// The most bytes in the text of a point list.
pub const POINT_LIST_BYTES: usize = 256 << 20;
/// The most formulas whose values a list of scattered points has.
pub const POINT_VALUES: usize = 32;
/// The furthest origin at which points are scattered. An f64 still holds their fractions there.
pub const SCATTER_ORIGIN: u64 = 10_000_000_000_000;
/// The most bytes in a result that is returned in memory rather than streamed.
pub const MEMORY_BYTES: u64 = 16 << 30;
