//! The largest inputs that are accepted. Each is checked before anything is allocated.

/// Texels along one axis.
pub const SIDE: u32 = 1 << 24;
/// Texels in one bake, over all its slices and frames.
pub const TEXELS: u64 = 1 << 38;
/// Frames of an animation.
pub const FRAMES: u32 = 100_000;
/// Seeds in a list.
pub const SEEDS: u32 = 1 << 20;
/// Seeds on one contact sheet.
pub const SHEET_SEEDS: u32 = 1024;
/// Octaves of the main field. The shifts of the next field begin at this number.
pub const OCTAVES: u32 = 32;
/// Octaves of one warp field.
pub const WARP_OCTAVES: u32 = 16;
/// Tiers of nested warp.
pub const WARP_DEPTH: u32 = 8;
/// Distance of the origin from zero, in texels. Half texels are still exact in an f64 here.
pub const ORIGIN: i64 = 2_000_000_000_000_000;
/// Distance of the offset from zero, in cells.
pub const OFFSET: f64 = 1e14;
/// Frequency of the finest octave, relative to the first.
pub const FREQUENCY: f64 = 1e12;
/// Cells of the finest octave across a tiled axis, so that kernels can wrap in 32 bits.
pub const PERIOD: u32 = 1 << 28;
/// Entries of a permutation table.
pub const TABLE_SIZE: u32 = 1 << 16;
/// Stops of a colour ramp.
pub const RAMP_STOPS: usize = 32;
/// Layers of a recipe.
pub const LAYERS: usize = 256;
/// Characters of a layer's name.
pub const NAME: usize = 64;
/// Brackets inside each other in one formula, and warps inside each other through all layers.
pub const NESTING: usize = 64;
/// Noises that are evaluated for one texel. One counts again for each warp that it is read through.
pub const NOISES: usize = 4096;
/// The octaves of all those noises.
pub const ALL_OCTAVES: usize = 1 << 17;
/// The arguments of all operators and functions, counted in the same way.
pub const OPERANDS: usize = 1 << 17;
/// Points of a `curve`.
pub const CURVE_POINTS: usize = 256;
/// Bytes of all formulas of a recipe.
pub const FORMULA_BYTES: usize = 512 << 10;
/// The magnitude of any result in a formula. Larger ones are clamped to it.
pub const VALUE: f64 = 1e30;
/// How far one `warp` moves along an axis, in spans of the window. Further moves are clamped to it.
pub const DISPLACEMENT: f64 = 16_777_216.0;
/// Bytes of a recipe or a permutation table.
pub const TEXT_BYTES: usize = 4 << 20;
/// Bytes of a point list.
pub const POINT_LIST_BYTES: usize = 256 << 20;
/// Bytes of a result that is returned in memory rather than streamed.
pub const MEMORY_BYTES: u64 = 16 << 30;
