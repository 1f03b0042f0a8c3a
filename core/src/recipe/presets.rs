//! Built-in recipes. Each is a recipe file in `presets/`, whose first line describes it.

use crate::error::Result;
use crate::recipe::{RecipeBuilder, named};

macro_rules! preset_text {
    ($name:literal) => {
        include_str!(concat!("../../", env!("NOISEBAKE_PRESETS"), "/", $name, ".toml"))
    };
}

named! {
    /// A built-in recipe to start from.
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
        /// A material: a wall of worn bricks.
        Bricks = "bricks",
        /// A material: cracked rock with moss in its hollows.
        MossyRock = "mossy-rock",
        /// A material: sand with ripples.
        Sand = "sand",
        /// A material: furrowed bark.
        Bark = "bark",
        /// A material: brushed metal with scratches.
        BrushedMetal = "brushed-metal",
        /// A planet coloured by height, latitude and moisture, and its clouds.
        Biomes = "biomes",
        /// A looping flipbook of a flame, with alpha.
        Flame = "flame",
        /// A looping flipbook of a puff of smoke, with alpha.
        Puff = "puff",
        /// The looping, tiling net of light under water.
        Caustics = "caustics",
        /// A tiling mask with an even histogram, for dissolving things away.
        Dissolve = "dissolve",
        /// A level: islands with rivers, lakes and beaches.
        Archipelago = "archipelago",
        /// A level: high mountains with glens and lakes.
        Highlands = "highlands",
        /// A level: a desert plateau with canyons.
        Canyon = "canyon",
    }
}

impl Preset {
    /// A one-line description of what the preset looks like.
    pub fn description(self) -> &'static str {
        self.text().lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// A builder that starts from this preset. Later settings override the preset's.
    pub fn builder(self) -> Result<RecipeBuilder> {
        // The user cannot see the preset's file, so errors must not cite its line numbers.
        let mut builder = RecipeBuilder::from_toml(self.text())?;
        builder.places = Default::default();
        Ok(builder)
    }

    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Terrain => preset_text!("terrain"),
            Self::Mountains => preset_text!("mountains"),
            Self::Clouds => preset_text!("clouds"),
            Self::Marble => preset_text!("marble"),
            Self::Fire => preset_text!("fire"),
            Self::Water => preset_text!("water"),
            Self::Caves => preset_text!("caves"),
            Self::CloudVolume => preset_text!("cloud-volume"),
            Self::Island => preset_text!("island"),
            Self::Eroded => preset_text!("eroded"),
            Self::Planet => preset_text!("planet"),
            Self::Stone => preset_text!("stone"),
            Self::Wood => preset_text!("wood"),
            Self::Smoke => preset_text!("smoke"),
            Self::CloudShape => preset_text!("cloud-shape"),
            Self::CloudDetail => preset_text!("cloud-detail"),
            Self::Bricks => preset_text!("bricks"),
            Self::MossyRock => preset_text!("mossy-rock"),
            Self::Sand => preset_text!("sand"),
            Self::Bark => preset_text!("bark"),
            Self::BrushedMetal => preset_text!("brushed-metal"),
            Self::Biomes => preset_text!("biomes"),
            Self::Flame => preset_text!("flame"),
            Self::Puff => preset_text!("puff"),
            Self::Caustics => preset_text!("caustics"),
            Self::Dissolve => preset_text!("dissolve"),
            Self::Archipelago => preset_text!("archipelago"),
            Self::Highlands => preset_text!("highlands"),
            Self::Canyon => preset_text!("canyon"),
        }
    }
}
