//! What a recipe gives a mesh: its heights, how high and how exact they are, and the maps of its material.

use crate::error::{Error, Result, message, require, setting, setting_to};
use crate::recipe::builder::given::Given;
use crate::recipe::parse::places::Table;
use crate::recipe::settings::overlay::drop_idle;
use crate::recipe::{
    Bits, ColorSpace, Compression, Green, Map, Mapping, Recipe, RecipeBuilder, Rows, Settings,
};

/// The defaults of `mesh-error`, and of `relief` for a mesh. Stored recipes depend on them.
pub(crate) const USUAL_MESH_ERROR: f64 = 0.0005;
const USUAL_RELIEF: f64 = 0.1;
/// The output that holds a mesh's heights, in place of the top of the recipe.
pub(crate) const HEIGHT_OUTPUT: &str = "height";

/// One map of a mesh's material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaterialMap {
    /// The base colour.
    Color,
    /// The normals, in the tangent space of level ground.
    Normal,
    /// Occlusion, roughness and metalness, in red, green and blue.
    Orm,
}

impl MaterialMap {
    const ALL: [Self; 3] = [Self::Color, Self::Normal, Self::Orm];

    /// The name of the output that holds the map.
    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "color",
            Self::Normal => "normal",
            Self::Orm => "orm",
        }
    }

    /// The map's `output`, as an 8-bit image with glTF's conventions. A normal map gets this `relief`, if one is given.
    fn for_gltf(self, output: &Recipe, relief: Option<f64>) -> Result<Recipe> {
        let reason = message!(
            "a mesh takes this output as its normal map; give it {}, or another name",
            setting_to("map", "normal")
        );
        let fits = self != Self::Normal || output.mapping.gives_normals();
        require(fits, "map", reason)
            .map_err(|error| Table::Output(self.name().into()).blame(error))?;
        unstored(output, |top| {
            *top =
                drop_idle(Settings { mesh_error: None, ..top.clone() }, top, &Settings::default());
            top.bits = Some(Bits::U8);
            top.compression = output.settings.compression.filter(|&own| own == Compression::Small);
            match self {
                Self::Color => {
                    top.color_space = top.color_space.filter(|&own| own != ColorSpace::Linear);
                }
                Self::Normal => {
                    (top.green, top.range) = (Some(Green::Up), None);
                    top.relief = top.relief.map(|own| relief.unwrap_or(own));
                }
                Self::Orm => top.color_space = Some(ColorSpace::Data),
            }
        })
    }
}

/// The recipe without outputs and without the settings that lay out a file, after a further `change`.
fn unstored(recipe: &Recipe, change: impl FnOnce(&mut Settings)) -> Result<Recipe> {
    let top_alone = recipe.to_builder().only::<&str>(&[]).build()?;
    let mut given: Given = top_alone.given;
    let top = &mut given.top;
    (top.sampling, top.rows) = (Some(recipe.window.sampling), Some(Rows::Down));
    (top.target, top.bits, top.mips, top.compression) = (None, None, None, None);
    change(top);
    RecipeBuilder::on_top_of(given).build()
}

/// The parts of a recipe that make a mesh.
#[derive(Clone, Debug)]
pub struct MeshRecipe {
    /// The recipe of the heights, as plain values.
    pub heights: Recipe,
    /// How many image widths high a value of 1 is.
    pub relief: f64,
    /// How far the mesh may lie above or below a texel, in image widths.
    pub error: f64,
    /// Each map that the material has, with its recipe.
    pub maps: Vec<(MaterialMap, Recipe)>,
}

impl MeshRecipe {
    /// Takes a recipe apart. It refuses one that has no heights over a flat image.
    pub fn of(recipe: &Recipe) -> Result<Self> {
        let (window, settings) = (&recipe.window, &recipe.settings);
        let is_flat = window.projection.is_none() && settings.atlas != Some(true);
        let reason = message!(
            ".glb holds one flat terrain; leave out {} and {}",
            setting("projection"),
            setting("atlas")
        );
        require(is_flat, "output", reason)?;

        let source = recipe.output(HEIGHT_OUTPUT).unwrap_or_else(|_| recipe.clone());
        let is_packed = source.given.channels.iter().any(Option::is_some);
        if source.mapping == Mapping::Color || is_packed {
            let reason = message!(
                ".glb needs heights, and this has several channels; give a {} of heights, or an output named height",
                setting("formula")
            );
            return Err(Error::invalid("output", reason));
        }
        let heights = unstored(&source, |top| {
            let Settings {
                map, strength, relief, slopes, green, ramp, signed, color_space, ..
            } = top;
            (*map, *strength, *relief, *slopes) = (Some(Map::Value), None, None, None);
            (*green, *ramp, *signed, *color_space) = (None, None, None, None);
        })?;

        let output = |map: MaterialMap| Some((map, recipe.output(map.name()).ok()?));
        let outputs = Vec::from_iter(MaterialMap::ALL.into_iter().filter_map(output));
        let of_normals = outputs.iter().find(|(map, _)| *map == MaterialMap::Normal);
        let of_heights =
            recipe.given.outputs.iter().find(|(name, _)| name.eq_ignore_ascii_case(HEIGHT_OUTPUT));
        let relief = (of_heights.map_or(recipe.given.top.relief, |(_, own)| own.relief))
            .or(of_normals.and_then(|(_, output)| output.settings.relief))
            .or(recipe.given.top.relief)
            .unwrap_or(USUAL_RELIEF);
        // A normal map of the mesh's own heights must light them at the height that they have.
        let for_gltf = |(map, output): &(MaterialMap, Recipe)| {
            let is_of_heights = output.settings.formula == source.settings.formula;
            Ok((*map, map.for_gltf(output, is_of_heights.then_some(relief))?))
        };
        Ok(Self {
            heights,
            relief,
            error: source.settings.mesh_error.unwrap_or(USUAL_MESH_ERROR),
            maps: outputs.iter().map(for_gltf).collect::<Result<_>>()?,
        })
    }
}

impl Recipe {
    /// The recipe whose mesh has the heights of the output with this `name`, and the material of the others.
    pub(crate) fn with_heights_of(&self, name: &str) -> Result<Self> {
        let reason = format!(
            "the output {name} has colours, and no heights for a mesh; \
             one .glb holds the heights with their material, so leave {{output}} out of its name"
        );
        require(self.output(name)?.mapping != Mapping::Color, "output", reason)?;
        let mut given = self.given.clone();
        let own = given.outputs.entry(name).1.clone();
        let is_map =
            |name: &str| MaterialMap::ALL.iter().any(|map| map.name().eq_ignore_ascii_case(name));
        given.outputs.retain(is_map);
        *given.outputs.entry(HEIGHT_OUTPUT).1 = own;
        RecipeBuilder::on_top_of(given).for_mesh().build()
    }
}
