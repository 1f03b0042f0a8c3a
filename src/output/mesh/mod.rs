//! Bakes a recipe's heights, and saves them as a mesh with its material.

mod geometry;
mod gltf;
mod heightfield;
mod triangulation;

use std::io::Cursor;

use geometry::{Geometry, Placement};
use gltf::Texture;
use heightfield::Heightfield;
use triangulation::triangulate;

use super::codecs::codec::Out;
use crate::bake::{Baker, Meter};
use crate::error::Result;
use crate::files::{Format, Sheet};
use crate::internals::*;
use crate::plan::{Input, Zoom, filling};
use crate::recipe::{MaterialMap, MeshRecipe, Sampling};

impl Baker {
    pub(super) fn encode_mesh(
        &self,
        sheet: &Sheet,
        out: &mut dyn Out,
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        let MeshRecipe { relief, error, maps, .. } = MeshRecipe::of(&sheet.remembered)?;
        let placement = Placement::of(sheet);
        let [columns, rows] = placement.vertices.map(|count| u64::from(count + 2));
        meter.expect(
            columns * rows - sheet.baked_texels() + maps.len() as u64 * sheet.baked_texels(),
        );

        let field = self.heightfield(sheet, placement.vertices, relief, meter)?;
        let triangles = triangulate(&field, error, &|| meter.poll())?;
        let has_normal_map = maps.iter().any(|(map, _)| *map == MaterialMap::Normal);
        let geometry = Geometry::new(&field, triangles, &placement, has_normal_map);
        drop(field);

        let mut textures: Vec<Texture> = Vec::new();
        for (map, recipe) in maps {
            let mut image = Sheet::new(&recipe, Format::Png)?;
            image.provenance.folder.clone_from(&sheet.provenance.folder);
            let mut png = Cursor::new(Vec::<u8>::new());
            self.encode_alone(&image, &mut png, meter)?;
            textures.push(Texture {
                map,
                has_alpha: recipe.channels() == 4,
                png: png.into_inner(),
            });
        }
        gltf::write(&sheet.recipe_text(), &geometry, &textures, out)
    }

    /// Bakes the heights at this many `vertices` and one more on every side. Between texels that are sampled at
    /// their centres, the vertices lie on the corners.
    fn heightfield(
        &self,
        sheet: &Sheet,
        vertices: [u32; 2],
        relief: f64,
        meter: &mut Meter<'_>,
    ) -> Result<Heightfield> {
        let to_corner = if sheet.recipe.window().sampling == Sampling::Center { 0.5 } else { 0.0 };
        let start = [0, 1].map(|axis| f64::from(sheet.region.0[axis].start) - to_corner - 1.0);
        let plan = self.plan(&sheet.recipe, Input::Grid, sheet.layout, meter)?;
        let plan = plan.zoomed(Zoom { start, pitch: [1.0; 2] });
        let region = sheet.region.with(0, 0..vertices[0] + 2).with(1, 0..vertices[1] + 2);
        let mut values: Vec<f32> = vec![0.0; region.texels() as usize];
        let mut source = self.source(&plan, meter)?;
        source.stream(&region, &mut filling(bytemuck::cast_slice_mut(&mut values)))?;
        Ok(Heightfield::new(vertices, values, relief))
    }
}
