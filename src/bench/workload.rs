//! The named workloads.

use crate::error::{Result, require};
use crate::recipe::{Recipe, Size, named};

/// Texels a cell of the first octave, in every workload.
const SCALE: f64 = 256.0;

named! {
    /// A recipe to time. All that are listed are Perlin noise at 256 texels a cell.
    Workload {
        /// One octave.
        Single = "single",
        /// Six octaves.
        Fbm = "fbm",
        /// Six octaves, warped by two fields of four.
        Warp = "warp",
        /// Six octaves in 3D.
        Volume = "volume",
    } unlisted {
        /// The recipe that was given to [`Benchmark::of`](crate::Benchmark::of).
        Given = "recipe",
    }
}

impl Workload {
    /// The recipe at `size`, which is 2048x2048 by default. Given a flat size, `volume` takes about
    /// as many texels in 64 slices. The other workloads ignore a depth.
    pub fn recipe(self, size: Option<Size>) -> Result<Recipe> {
        let size = size.unwrap_or(2048.into());
        let (width, height) = (size.width(), size.height());
        let builder = Recipe::builder().scale(SCALE).size([width, height]);
        let recipe = match self {
            Self::Single => builder.octaves(1),
            Self::Fbm | Self::Given => builder,
            Self::Warp => builder.warp(1.0),
            Self::Volume if size.depth().is_some() => builder.size(size),
            Self::Volume => builder.size([width.div_ceil(8), height.div_ceil(8), 64]),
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
        match self {
            Self::Single | Self::Fbm | Self::Warp | Self::Volume => true,
            Self::Given => false,
        }
    }
}
