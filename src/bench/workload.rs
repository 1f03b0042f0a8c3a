//! The named workloads.

use crate::error::{Result, require};
use crate::recipe::{Map, Noise, Preset, Recipe, Size, named};

/// Texels a cell of the first octave.
const SCALE: f64 = 256.0;

named! {
    /// A recipe to time. Those in `ALL` are Perlin noise and have a textbook shader, and those in
    /// `FURTHER` have none. All but `white` and `island` have 256 texels a cell.
    Workload {
        /// One octave.
        Single = "single",
        /// Six octaves.
        Fbm = "fbm",
        /// Six octaves, warped by two fields of four.
        Warp = "warp",
        /// Six octaves in 3D.
        Volume = "volume",
    } further {
        /// The normal map of six octaves.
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
        /// The preset of that name: noises and an erosion under a formula.
        Island = "island",
    } unlisted {
        /// The recipe that was given to [`Benchmark::of`](crate::Benchmark::of).
        Given = "recipe",
    }
}

impl Workload {
    /// The recipe at `size`, which is 2048x2048 by default. Given a flat size, a volume takes about
    /// as many texels in 64 slices. The other workloads ignore a depth.
    pub fn recipe(self, size: Option<Size>) -> Result<Recipe> {
        let size = size.unwrap_or(2048.into());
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

    /// Whether the textbook shader can bake it.
    pub(super) fn has_textbook(self) -> bool {
        Self::ALL.contains(&self)
    }
}
