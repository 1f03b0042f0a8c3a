//! Finds and bakes the maps that the page's 3D view lights. `web/solid/surface.js` reads them.

use std::f64::consts::TAU;

use super::subject::{Look, alone, lacks_heights, without_outputs};
use super::work::{Cancellation, as_rgba};
use crate::Green;
use crate::bake::{Baker, View};
use crate::error::Result;
use crate::internals::*;
use crate::plan::Layout;
use crate::recipe::{Bits, Map, Mapping, Recipe};

/// The recipe of each map that a surface has.
pub(super) struct Surface {
    color: Option<Recipe>,
    /// Normals in tangent space, with green up.
    normal: Option<Recipe>,
    /// Occlusion, roughness and metalness.
    orm: Option<Recipe>,
    height: Option<Recipe>,
    /// How many image widths high a height of 1 is, if the recipe says.
    relief: Option<f64>,
}

/// The plain values behind a recipe's map or ramp, if it has such values.
fn heights_of(recipe: &Recipe) -> Result<Option<Recipe>> {
    (!lacks_heights(recipe)).then(|| Look::Heights.of(recipe)).transpose()
}

/// A recipe's colours without any shading, or its packed channels, if it has either.
fn colors_of(recipe: &Recipe) -> Result<Option<Recipe>> {
    if let Mapping::LitRamp(_) = recipe.mapping() {
        return without_outputs(recipe)?.to_builder().map(Map::Value).build().map(Some);
    }
    Ok((recipe.mapping().gives_colors() || lacks_heights(recipe)).then(|| recipe.clone()))
}

/// The relief that a recipe gives, or else the one that the strength of its normals amounts to.
fn relief_of(recipe: &Recipe) -> Option<f64> {
    let around = if recipe.window().projection.is_some() { TAU } else { 1.0 };
    let cells = recipe.graph().reference_scale[0].extent * around;
    let strength = recipe.settings().strength.as_ref().filter(|_| recipe.mapping().gives_normals());
    recipe.settings().relief.or(strength.and_then(|strength| Some(strength.number()? / cells)))
}

impl Surface {
    /// The surface of one table alone.
    pub(super) fn of_table(recipe: &Recipe) -> Result<Self> {
        Ok(Self {
            color: colors_of(recipe)?,
            normal: None,
            orm: None,
            height: heights_of(recipe)?,
            relief: relief_of(recipe),
        })
    }

    /// The surface of a whole recipe: its outputs `color`, `normal`, `orm` and `height`, with the top of the
    /// recipe in place of those that it lacks.
    pub(super) fn of_result(recipe: &Recipe) -> Result<Self> {
        let (top, output) = (Self::of_table(recipe)?, |name: &str| recipe.output(name).ok());
        let normal = output("normal");
        let color = output("color").map(|own| colors_of(&own).map(|unlit| unlit.unwrap_or(own)));
        let height = match output("height").as_ref().or(normal.as_ref()) {
            Some(output) => heights_of(output)?,
            None if top.height.is_some() => top.height,
            None => alone(recipe, "layer.height").ok().filter(|layer| layer.channels() == 1),
        };
        Ok(Self {
            color: color.transpose()?.or(top.color),
            relief: normal.as_ref().and_then(relief_of).or(top.relief),
            normal: normal
                .filter(|normal| matches!(normal.mapping(), Mapping::Normal(_)))
                .map(|normal| normal.to_builder().green(Green::Up).range([-1.0, 1.0]).build())
                .transpose()?,
            orm: output("orm").filter(|orm| orm.channels() >= 3),
            height,
        })
    }

    /// Bakes a view of every map, with rows that run down. All numbers in the reply are little-endian:
    ///
    /// - four bytes, which are 1 if there is a colour, a normal, an ORM and a height map, and otherwise 0
    /// - the relief, or NaN, and the width of the heights' range, as `f32`
    /// - each of those maps, with four bytes a pixel: an `f32` for a height, and otherwise RGBA
    pub(super) fn bake(
        &self,
        baker: &Baker,
        view: &View,
        cancellation: &Cancellation,
    ) -> Result<Vec<u8>> {
        let maps = [&self.color, &self.normal, &self.orm, &self.height];
        let span = self.height.as_ref().map(|height| height.range().width());
        let mut reply = Vec::from(maps.map(|map| u8::from(map.is_some())));
        for number in [self.relief, span] {
            reply.extend((number.unwrap_or(f64::NAN) as f32).to_le_bytes());
        }
        let bits = [Bits::U8, Bits::U8, Bits::U8, Bits::F32];
        let maps = maps
            .iter()
            .zip(bits)
            .filter_map(|(map, bits)| Some((map.as_ref()?.with_rows_down(), bits)));
        let maps = Vec::from_iter(maps);
        let layouts = Vec::from_iter(maps.iter().map(|(map, bits)| (map, Layout::new(map, *bits))));
        for ((map, bits), bytes) in maps.iter().zip(cancellation.bake_all(baker, &layouts, view)?) {
            reply.extend(if *bits == Bits::F32 { bytes } else { as_rgba(map, &bytes) });
        }
        Ok(reply)
    }
}
