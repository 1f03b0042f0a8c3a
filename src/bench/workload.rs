//! The named recipes that a benchmark can time.

use crate::error::{Result, require};
use crate::recipe::{Map, Noise, Preset, Recipe, Size, named};

/// The width of a cell of the first octave, in texels.
const SCALE: f64 = 256.0;
/// The texels along each side of a workload that is given no size.
pub(super) const USUAL_SIDE: u32 = 2048;

named! {
    /// A named recipe to time. The workloads in `ALL` are Perlin noise and have a textbook shader, and those
    /// in `FURTHER` have none. All but `white` and `island` have cells 256 texels wide.
    Workload {
        /// One octave of Perlin noise.
        Single = "single",
        /// Six octaves of Perlin noise.
        Fbm = "fbm",
        /// Six octaves of Perlin noise, warped by two fields of four octaves each.
        Warp = "warp",
        /// Six octaves of Perlin noise in 3D.
        Volume = "volume",
    } further {
        /// The normal map of six octaves of Perlin noise.
        Normals = "normals",
        /// White noise.
        White = "white",
        /// Six octaves of simplex noise.
        Simplex = "simplex",
        /// Six octaves of simplex noise in 3D.
        SimplexVolume = "simplex-3d",
        /// Six octaves of cellular noise.
        Cellular = "cellular",
        /// Six octaves of cellular noise in 3D.
        CellularVolume = "cellular-3d",
        /// The `island` preset: a formula that combines several noises and an erosion.
        Island = "island",
    } unlisted {
        /// The recipe that was given to [`Benchmark::of`](crate::Benchmark::of).
        Given = "recipe",
    }
}

impl Workload {
    /// The workload's recipe at `size`, which is 2048x2048 by default. Given a 2D size, a 3D workload bakes
    /// about as many texels in 64 slices. The 2D workloads ignore a depth.
    pub fn recipe(self, size: Option<Size>) -> Result<Recipe> {
        let size = size.unwrap_or(USUAL_SIDE.into());
        let (width, height) = (size.width(), size.height());
        let builder = Recipe::builder().scale(SCALE).size([width, height]);
        let slices = if size.depth().is_some() {
            size
        } else {
            [width.div_ceil(8), height.div_ceil(8), 64].into()
        };
        let recipe = match self {
            Self::Single => builder.octaves(1),
            Self::Fbm | Self::Given => builder,
            Self::Warp => builder.warp(1.0),
            Self::Volume => builder.size(slices),
            Self::Normals => builder.map(Map::Normal),
            Self::White => Recipe::builder().size([width, height]).noise(Noise::White),
            Self::Simplex => builder.noise(Noise::Simplex),
            Self::SimplexVolume => builder.noise(Noise::Simplex).size(slices),
            Self::Cellular => builder.noise(Noise::Cellular),
            Self::CellularVolume => builder.noise(Noise::Cellular).size(slices),
            Self::Island => Preset::Island.builder()?.size([width, height]),
        }
        .build()?;
        require(
            recipe.size().width() <= 1 << 16,
            "size",
            "a benchmark is at most 65536 texels wide",
        )?;
        Ok(recipe)
    }

    /// Whether the textbook shader can bake this workload.
    pub(super) fn has_textbook(self) -> bool {
        Self::ALL.contains(&self)
    }
}
