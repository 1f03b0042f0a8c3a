//! What to bake: typed, validated and serialisable, with no I/O and no wgpu.

mod builder;
pub(crate) mod constants;
mod field;
mod file;
mod kinds;
mod levels;
pub mod limits;
mod mapping;
mod octaves;
mod permutation;
mod points;
mod presets;
mod ramp;
mod random;
mod rules;
mod settings;
mod spelling;
mod text;
mod values;
mod warnings;
mod window;

pub use builder::RecipeBuilder;
pub(crate) use field::{Axis, Basis, Cellular, Field};
pub use kinds::{
    Bits, Channel, ChannelName, Compression, Distance, Fade, Feature, Fractal, Gradients, Green,
    Map, Noise, Normalize, Rows, Sampling, Target, Units,
};
pub(crate) use kinds::{named, position_of};
pub(crate) use levels::Levels;
pub(crate) use mapping::Mapping;
pub(crate) use octaves::{Lane, Octave};
pub use permutation::Permutation;
pub use points::Points;
pub use presets::Preset;
pub use ramp::Ramp;
pub(crate) use ramp::Stop;
pub(crate) use random::SplitMix64;
pub use settings::Key;
pub(crate) use settings::Settings;
pub use values::{Axes, PerAxis, Range, Shape, Size};
pub use warnings::Warning;
pub(crate) use window::{Time, Window};

use crate::error::{Result, require};

/// A complete, checked description of a bake. The same recipe always means the same noise.
///
/// ```
/// use noisebake::{Axes, Recipe};
///
/// let recipe = Recipe::builder().size([512, 256]).warp(1.0).tile(Axes::XY).build()?;
/// assert_eq!(Recipe::from_toml(recipe.to_toml())?, recipe);
/// # Ok::<(), noisebake::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// What was given, with the defaults filled in.
    pub(crate) settings: Settings,
    /// What was given for each channel of a packed texture.
    packed: [Option<Settings>; 4],
    pub(crate) window: Window,
    pub(crate) fields: Vec<Field>,
    pub(crate) mapping: Mapping,
}

impl Recipe {
    /// Starts from the defaults: 1024x1024 texels of six-octave Perlin fBM, four cells across.
    pub fn builder() -> RecipeBuilder {
        RecipeBuilder::default()
    }

    /// Starts from this recipe.
    pub fn to_builder(&self) -> RecipeBuilder {
        RecipeBuilder::on_top_of(self.settings.clone(), self.packed.clone())
    }

    /// The size of the image or volume.
    pub fn size(&self) -> Size {
        self.window.size
    }

    /// The number of frames that a bake holds, for an animation.
    pub fn frames(&self) -> Option<u32> {
        self.window.time.filter(|time| time.only.is_none()).map(|time| time.frames)
    }

    /// The number of values in a texel.
    pub fn channels(&self) -> usize {
        self.mapping.channels(&self.fields)
    }

    /// The number of texels in a bake, over all slices and frames.
    pub fn texels(&self) -> u64 {
        self.size().sides().into_iter().chain(self.frames()).map(u64::from).product()
    }

    /// The values that integer formats store as 0 and as their largest number.
    pub fn range(&self) -> Range {
        self.settings.range.unwrap_or(Range::COLOUR)
    }

    /// Refuses a slice that is not as long as a bake.
    pub(crate) fn check_length(&self, values: usize) -> Result<()> {
        let needed = self.texels() * self.channels() as u64;
        require(
            values as u64 == needed,
            "size",
            format!("the recipe gives {needed} values, and the slice holds {values}"),
        )
    }

    /// Whether this is a single plane of plain heights, as an engine's terrain reads.
    pub(crate) fn is_heightmap(&self) -> bool {
        self.mapping == Mapping::Values && self.channels() == 1 && self.window.axes() == 2
    }

    fn resolve(mut settings: Settings, packed: [Option<Settings>; 4]) -> Result<Self> {
        let channels = packed.iter().rposition(Option::is_some).map(|last| &packed[..=last]);
        let uncoloured = (rules::UNCOLOURED.met)(&settings);
        let heights = uncoloured
            && (rules::VALUE.met)(&settings)
            && !(rules::LAYERED.met)(&settings)
            && channels.is_none_or(|channels| channels.len() == 1);
        let sampling =
            if heights && settings.target.is_some() { Sampling::Vertex } else { Sampling::Center };

        let window = Window::resolve(&mut settings, sampling)?;
        let mut fields = vec![Field::resolve(&mut settings, &window)?];
        if let Some(channels) = channels {
            let field = |own: &Option<Settings>| {
                let merged = builder::overlay(settings.clone(), own.clone().unwrap_or_default());
                Field::resolve(&mut builder::checked(merged)?, &window)
            };
            fields = channels.iter().map(field).collect::<Result<_>>()?;
        }
        let mapping = Mapping::resolve(&mut settings, &mut fields, channels.is_some())?;
        if uncoloured {
            settings.range.get_or_insert(Range::SIGNED);
        }
        let edge_repeats = window.sampling == Sampling::Vertex
            && (0..window.size.axes()).any(|axis| window.tile.has(axis));
        let reason = "a tile with --sampling vertex repeats its edge row, which mips cannot keep; use --sampling center";
        require(settings.mips != Some(true) || !edge_repeats, "mips", reason)?;
        Ok(Self { settings, packed, window, fields, mapping })
    }
}
