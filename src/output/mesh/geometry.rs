//! Gives a mesh's vertices their places, normals and texture coordinates.
//!
//! As glTF has it, y is up. The image's x runs along x, and its y along z. One unit is one image width.

use std::array::from_fn;

use super::heightfield::{GridPoint, Heightfield};
use super::triangulation::Triangles;
use crate::files::Sheet;
use crate::internals::*;
use crate::recipe::Sampling;

/// Tiles have their places in the world in their vertices, so that neighbours share those to the bit. Multiples of
/// this many image widths go into the node's translation instead, because an f32 would lose the detail.
const NEAR_WIDTHS: i64 = 64;
const UP: [f32; 3] = [0.0, 1.0, 0.0];

/// Where a file's grid of vertices lies.
pub(super) struct Placement {
    /// The number of vertices along x and y.
    pub(super) vertices: [u32; 2],
    /// The first vertex, in texels from the world's origin.
    first: [i64; 2],
    /// The texels in one image width.
    span: i64,
    /// The number of texels along x and y, and where the first vertex lies in the first texel.
    texels: [u32; 2],
    inset: f64,
}

impl Placement {
    pub(super) fn of(sheet: &Sheet) -> Self {
        let (window, texels) = (sheet.recipe.window(), [sheet.width, sheet.height]);
        let is_on_corners = window.sampling == Sampling::Center;
        Self {
            vertices: texels.map(|count| count + u32::from(is_on_corners)),
            first: from_fn(|axis| window.origin[axis] + i64::from(sheet.region.0[axis].start)),
            span: window.span(0).into(),
            texels,
            inset: if is_on_corners { 0.0 } else { 0.5 },
        }
    }

    /// The node's translation along x and z, in image widths.
    fn translation(&self) -> [i64; 2] {
        self.first.map(|texels| texels / self.span / NEAR_WIDTHS * NEAR_WIDTHS)
    }

    fn position(&self, field: &Heightfield, point: GridPoint) -> [f32; 3] {
        let [x, z] = from_fn(|axis| {
            let texels = self.first[axis] - self.translation()[axis] * self.span;
            ((texels + i64::from(point[axis])) as f64 / self.span as f64) as f32
        });
        [x, field.at(point), z]
    }

    fn texture_coordinates(&self, point: GridPoint) -> [f32; 2] {
        from_fn(|axis| {
            ((f64::from(point[axis]) + self.inset) / f64::from(self.texels[axis])) as f32
        })
    }
}

pub(super) struct Geometry {
    pub(super) translation: [i64; 2],
    pub(super) positions: Vec<[f32; 3]>,
    pub(super) normals: Vec<[f32; 3]>,
    /// Empty without a normal map.
    pub(super) tangents: Vec<[f32; 4]>,
    pub(super) texture_coordinates: Vec<[f32; 2]>,
    /// The corners of each triangle, counter-clockwise from above.
    pub(super) triangles: Vec<[u32; 3]>,
}

impl Geometry {
    /// A normal map holds the ground's whole slope. So under one, every vertex has the frame of level ground, or
    /// else the slopes would count twice.
    pub(super) fn new(
        field: &Heightfield,
        triangles: Triangles,
        placement: &Placement,
        has_normal_map: bool,
    ) -> Self {
        let (points, count) = (&triangles.vertices, triangles.vertices.len());
        let (normals, tangents) = if has_normal_map {
            (vec![UP; count], vec![[1.0, 0.0, 0.0, 1.0]; count])
        } else {
            (normals(field, &triangles, placement.span as f64), Vec::new())
        };
        Self {
            translation: placement.translation(),
            positions: points.iter().map(|&point| placement.position(field, point)).collect(),
            normals,
            tangents,
            texture_coordinates: points
                .iter()
                .map(|&own| placement.texture_coordinates(own))
                .collect(),
            triangles: triangles.corners.iter().map(|&[a, b, c]| [a, c, b]).collect(),
        }
    }
}

/// The mean of the normals around each vertex, weighted by area. A vertex on the border takes the heightfield's own
/// normal, which the next tile has too. `span` is the number of grid steps in one image width.
fn normals(field: &Heightfield, triangles: &Triangles, span: f64) -> Vec<[f32; 3]> {
    let in_steps =
        |[x, y]: GridPoint| [f64::from(x), f64::from(field.at([x, y])) * span, f64::from(y)];
    let mut sums: Vec<[f64; 3]> = vec![[0.0; 3]; triangles.vertices.len()];
    for corners in &triangles.corners {
        let [a, b, c] = corners.map(|corner| in_steps(triangles.vertices[corner as usize]));
        let [u, v]: [[f64; 3]; 2] = [c, b].map(|end| from_fn(|axis| end[axis] - a[axis]));
        let cross = |axis: usize| {
            let [next, last] = [1, 2].map(|step| (axis + step) % 3);
            u[next] * v[last] - u[last] * v[next]
        };
        for &corner in corners {
            let sum = &mut sums[corner as usize];
            *sum = from_fn(|axis| sum[axis] + cross(axis));
        }
    }
    let normal = |(&[x, y], sum): (&GridPoint, [f64; 3])| {
        let fall = |from: GridPoint, to: GridPoint| in_steps(from)[1] - in_steps(to)[1];
        let normal = match field.is_on_border([x, y]) {
            true => [fall([x - 1, y], [x + 1, y]), 2.0, fall([x, y - 1], [x, y + 1])],
            false => sum,
        };
        let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
        normal.map(|part| (part / length) as f32)
    };
    triangles.vertices.iter().zip(sums).map(normal).collect()
}
