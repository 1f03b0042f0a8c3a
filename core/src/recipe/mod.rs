//! Recipes, which say what to bake. They are typed, validated and serialisable, and need no I/O and no wgpu.

pub(crate) mod builder;
mod color;
pub(crate) mod conversion;
pub(crate) mod formula;
pub(crate) mod graph;
pub(crate) mod image;
mod inputs;
pub mod limits;
pub(crate) mod mapping;
pub(crate) mod mesh;
pub(crate) mod noise;
pub(crate) mod parameters;
pub(crate) mod parse;
mod presets;
mod provenance;
pub(crate) mod ramp;
pub(crate) mod raster;
pub(crate) mod rivers;
pub(crate) mod settings;
pub(crate) mod sphere;

mod warnings;
pub(crate) mod window;

pub(crate) use crate::named;
pub use builder::RecipeBuilder;
pub(crate) use builder::outputs::Output;
pub use color::Color;
pub(crate) use conversion::Conversion;
pub use formula::Formula;
pub(crate) use formula::definition::LARGEST;
pub(crate) use formula::dual::{Dual, dot};
pub(crate) use formula::function::Function;
pub(crate) use graph::survey::{Measured, Survey, Unknown};
pub(crate) use graph::{Graph, Node, NodeId, Wave};
pub use image::Image;
pub(crate) use inputs::InputFile;
pub(crate) use mapping::{Mapping, STEEPEST};
pub use noise::basis::Noise;
pub(crate) use noise::basis::{Basis, Cellular, Contents, Gabor};
pub(crate) use noise::field::{Axis, Field};
pub(crate) use noise::normalization::{Normalization, Quantiles, StretchLevels};
pub(crate) use noise::octaves::{Octave, OctaveAxis};
pub use noise::permutation::Permutation;
pub(crate) use noise::random::SplitMix64;
pub use parameters::Parameter;
pub use parse::points::Points;
pub use presets::Preset;
pub use provenance::Correction;
pub(crate) use provenance::Provenance;
pub use ramp::Ramp;
pub(crate) use raster::{Filter, Raster, RasterAxis, RasterSource, Samples};
pub(crate) use rivers::{Landscape, Rivers, RiversPart};
pub use settings::amount::Amount;
pub use settings::format::Format;
pub use settings::key::Key;
pub(crate) use settings::key::Scope;
pub(crate) use settings::kinds::position_of;
pub use settings::kinds::{
    Bits, Channel, ChannelName, ColorSpace, Compression, DdsHeader, Distance, Edge, Face, Fade,
    Feature, Fractal, Gradients, Green, ImageChannel, Interpolation, Map, NormalSpace, Normalize,
    Projection, Rows, Sampling, Slopes, Target, Units,
};
pub(crate) use settings::list::Settings;
pub use settings::seeds::Seeds;
pub(crate) use settings::values::AXIS_NAMES;
pub use settings::values::{Axes, Crop, PerAxis, Range, Shape, Size};
pub(crate) use warnings::UNREAL_SIDES;
pub use warnings::{GodotLimit, Warning};
pub(crate) use window::Window;

use crate::error::{Error, Result};

/// A complete, checked description of a bake. The same recipe always means the same noise.
///
/// ```
/// use noisebake_core::{Axes, Recipe};
///
/// let recipe = Recipe::builder().size([512, 256]).warp(1.0).tile(Axes::XY).build()?;
/// assert_eq!(Recipe::from_toml(recipe.to_toml())?, recipe);
/// # Ok::<(), noisebake_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recipe {
    pub(crate) given: builder::given::Given,
    /// The top-level settings, with the defaults filled in.
    pub(crate) settings: Settings,
    pub(crate) window: Window,
    pub(crate) graph: Graph,
    pub(crate) mapping: Mapping,
    /// The recipe of each output. They are shared, because a recipe is cloned for each plan.
    pub(crate) outputs: std::sync::Arc<[Output]>,
}

/// Two recipes are equal if they resolve to the same settings, whether a default was given or left out.
impl PartialEq for Recipe {
    fn eq(&self, other: &Self) -> bool {
        self.settings == other.settings
            && self.window == other.window
            && self.given.channels == other.given.channels
            && self.given.layers == other.given.layers
            && self.given.parameters == other.given.parameters
            && self.graph == other.graph
            && self.outputs == other.outputs
    }
}

impl Recipe {
    /// A builder that starts from the defaults: 1024x1024 texels of six-octave Perlin fBM, four cells across.
    pub fn builder() -> RecipeBuilder {
        RecipeBuilder::default()
    }

    /// A builder that starts from the settings that were given for this recipe. The defaults are worked out
    /// again when it is built, so they adapt to any change.
    pub fn to_builder(&self) -> RecipeBuilder {
        RecipeBuilder::on_top_of(self.given.clone())
    }

    /// The size of the image, the volume or one face of the cube map. If the recipe has a crop, this is the
    /// size of the crop.
    pub fn size(&self) -> Size {
        self.window.crop.map_or(self.window.size, |crop| crop.size)
    }

    /// The number of frames in a bake, or `None` for a still image or a single frame of an animation.
    pub fn frames(&self) -> Option<u32> {
        self.window.time.filter(|time| time.only.is_none()).map(|time| time.frames)
    }

    /// The number of faces in a bake of a whole cube map, or `None` for anything else. Faces are stored one
    /// after another, like the slices of a volume.
    pub fn faces(&self) -> Option<u32> {
        (self.window.projection == Some(Projection::Cube) && self.window.face.is_none())
            .then_some(6)
    }

    /// The number of values in a texel.
    pub fn channels(&self) -> usize {
        self.mapping.channels(self.graph.outputs.len())
    }

    /// The x, y and z of the first texel in the endless field.
    pub fn origin(&self) -> [i64; 3] {
        let [x, y, z, _] = self.window.origin;
        [x, y, z]
    }

    /// The number of texels in a bake, over all slices, faces and frames.
    pub fn texels(&self) -> u64 {
        let size = self.size();
        let counts = [
            size.width(),
            size.height(),
            size.depth().or(self.faces()).unwrap_or(1),
            self.frames().unwrap_or(1),
        ];
        counts.into_iter().map(u64::from).product()
    }

    /// The recipe's parameters with their names, in the order in which they were given.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, Parameter)> {
        self.given.parameters.iter()
    }

    /// The values that integer formats store as 0 and as their largest number.
    pub fn range(&self) -> Range {
        self.settings.range.unwrap_or(Range::COLOUR)
    }

    /// The colour space of the files that are baked from this recipe.
    pub fn color_space(&self) -> ColorSpace {
        let usual = if self.mapping.gives_colors() { ColorSpace::Srgb } else { ColorSpace::Data };
        self.settings.color_space.unwrap_or(usual)
    }

    /// A copy of this recipe whose rows are stored from the top down.
    pub(crate) fn with_rows_down(&self) -> Self {
        Self { window: Window { rows: Rows::Down, ..self.window.clone() }, ..self.clone() }
    }

    /// A copy of this recipe whose window lies at the origin 0. Its given settings stay as they are.
    pub(crate) fn at_origin_zero(&self) -> Self {
        let mut recipe = self.clone();
        recipe.window.origin = [0; 4];
        let of_fields = recipe.graph.fields.iter_mut().flat_map(|field| &mut field.axes);
        of_fields.chain(&mut recipe.graph.reference_scale).for_each(|axis| axis.origin = 0);
        recipe
    }

    /// A copy of this recipe, cropped to the first texel of its first slice, face and frame.
    pub(crate) fn first_texel(&self) -> Self {
        let size = if self.window.size.depth().is_some() { Size::from([1; 3]) } else { 1.into() };
        let window = Window {
            crop: Some(Crop { corner: [0; 3], size }),
            face: self.window.projection.map(|_| Face::PositiveX),
            time: self.window.time.map(|time| window::Time { only: Some(0), ..time }),
            ..self.window.clone()
        };
        Self { window, ..self.clone() }
    }

    /// Refuses a buffer of `values` numbers unless a bake would fill it exactly.
    pub(crate) fn check_length(&self, values: usize) -> Result<()> {
        let needed = self.texels() * self.channels() as u64;
        if values as u64 == needed {
            return Ok(());
        }
        Err(Error::invalid(
            "size",
            format!("the recipe gives {needed} values, and the slice holds {values}"),
        ))
    }

    /// Whether the output or any noise has an axis for this coordinate of a point.
    pub(crate) fn has_axis(&self, units: Units, axis: usize) -> bool {
        let is_only_face =
            (self.window.projection, units, axis) == (Some(Projection::Equirect), Units::Texels, 2);
        axis < self.graph.dims().max(self.window.axes()) && !is_only_face
    }

    /// How many coordinates of a point the recipe reads, counting up to the last one that it has an axis for.
    pub(crate) fn axes(&self, units: Units) -> usize {
        (0..4).rposition(|axis| self.has_axis(units, axis)).map_or(0, |last| last + 1)
    }

    /// Whether the output is a 2D image with one channel of plain values, as a game engine's terrain needs.
    pub(crate) fn is_heightmap(&self) -> bool {
        self.mapping == Mapping::Values && self.channels() == 1 && self.window.axes() == 2
    }
}
