//! Ready recipes. Each is a recipe file in `presets/`, whose first line describes it.

use crate::error::Result;
use crate::recipe::{RecipeBuilder, named};

named! {
    /// A ready recipe to start from.
    Preset {
        /// Coloured land and sea.
        Terrain = "terrain",
        /// A heightmap of ridged peaks.
        Mountains = "mountains",
        /// A tiling sky.
        Clouds = "clouds",
        /// Veined stone.
        Marble = "marble",
        /// Flames.
        Fire = "fire",
        /// Looping, tiling caustics.
        Water = "water",
        /// A volume of rock and air.
        Caves = "caves",
        /// The tiling 128^3 RGBA volume that cloud renderers sample.
        CloudVolume = "cloud-volume",
        /// A heightmap of an island, made of layers.
        Island = "island",
        /// A heightmap of a mountain range with gullies.
        Eroded = "eroded",
        /// A world on a sphere, in colour.
        Planet = "planet",
        /// The heights of a tiling stone pavement.
        Stone = "stone",
        /// The heights of tiling planks.
        Wood = "wood",
        /// A looping plume of smoke.
        Smoke = "smoke",
        /// The tiling Perlin-Worley volume that gives a cloud its shape.
        CloudShape = "cloud-shape",
        /// The tiling Worley volume that frays a cloud's edges.
        CloudDetail = "cloud-detail",
    }
}

impl Preset {
    /// One line on what it looks like.
    pub fn description(self) -> &'static str {
        self.text().lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// Starts from this preset. Later settings override it.
    pub fn builder(self) -> Result<RecipeBuilder> {
        // Its lines would mean nothing in an error, because nobody has the file.
        let mut builder = RecipeBuilder::from_toml(self.text())?;
        builder.places = Default::default();
        Ok(builder)
    }

    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Terrain => include_str!("../../presets/terrain.toml"),
            Self::Mountains => include_str!("../../presets/mountains.toml"),
            Self::Clouds => include_str!("../../presets/clouds.toml"),
            Self::Marble => include_str!("../../presets/marble.toml"),
            Self::Fire => include_str!("../../presets/fire.toml"),
            Self::Water => include_str!("../../presets/water.toml"),
            Self::Caves => include_str!("../../presets/caves.toml"),
            Self::CloudVolume => include_str!("../../presets/cloud-volume.toml"),
            Self::Island => include_str!("../../presets/island.toml"),
            Self::Eroded => include_str!("../../presets/eroded.toml"),
            Self::Planet => include_str!("../../presets/planet.toml"),
            Self::Stone => include_str!("../../presets/stone.toml"),
            Self::Wood => include_str!("../../presets/wood.toml"),
            Self::Smoke => include_str!("../../presets/smoke.toml"),
            Self::CloudShape => include_str!("../../presets/cloud-shape.toml"),
            Self::CloudDetail => include_str!("../../presets/cloud-detail.toml"),
        }
    }
}
