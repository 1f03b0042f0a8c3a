//! The largest inputs that are accepted. Each is checked before anything is allocated.

/// Texels along one axis.
pub const SIDE: u32 = 1 << 24;
/// Texels in one bake, over all its slices and frames.
pub const TEXELS: u64 = 1 << 38;
/// Frames of an animation.
pub const FRAMES: u32 = 100_000;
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
/// Bytes of a recipe or a permutation table.
pub const TEXT_BYTES: usize = 4 << 20;
/// Bytes of a point list.
pub const POINT_LIST_BYTES: usize = 256 << 20;
/// Bytes of a result that is returned in memory rather than streamed.
pub const MEMORY_BYTES: u64 = 16 << 30;
