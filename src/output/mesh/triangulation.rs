//! Fits few triangles to a heightfield.
//!
//! This is the greedy insertion of Garland and Heckbert (1995): the vertex that is furthest from the mesh joins a
//! Delaunay triangulation, until none is too far. Each border is simplified first, from its own heights alone, so two
//! tiles choose the same vertices along the edge that they share.

use std::collections::BinaryHeap;

use spade::handles::{FaceHandle, FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::heightfield::{GridPoint, Heightfield};
use crate::error::{Error, Result, failed, message, setting};
use crate::internals::*;

/// The most vertices of a mesh. They take about 1.8 GB while it is made.
const MOST_VERTICES: usize = 1 << 23;
/// How many vertices are inserted between two chances to cancel.
const VERTICES_PER_POLL: usize = 16;

struct Vertex(GridPoint);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0.map(f64::from).into()
    }
}

/// A mesh over a heightfield's grid.
pub(super) struct Triangles {
    pub(super) vertices: Vec<GridPoint>,
    /// The corners of each triangle, clockwise as the image shows them.
    pub(super) corners: Vec<[u32; 3]>,
}

/// The vertex of the grid that is furthest from one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The bits of the distance, which is positive, so that they sort as it does.
    error: u32,
    point: GridPoint,
    face: FixedFaceHandle<InnerTag>,
    /// The number of vertices that the mesh had. The candidate is stale if its face has changed since.
    found_at: u32,
}

struct Refinement<'a> {
    field: &'a Heightfield,
    allowed: f64,
    mesh: DelaunayTriangulation<Vertex>,
    candidates: BinaryHeap<Candidate>,
    /// The `found_at` of each face's latest candidate, indexed by face.
    scanned_at: Vec<u32>,
}

/// Triangulates `field`, so that no height is more than `allowed` above or below the mesh. `poll` can cancel.
pub(super) fn triangulate(
    field: &Heightfield,
    allowed: f64,
    poll: &dyn Fn() -> Result<()>,
) -> Result<Triangles> {
    let border = Vec::from_iter(border(field, allowed).into_iter().map(Vertex));
    let mesh = DelaunayTriangulation::bulk_load(border).map_err(failed)?;
    let mut refinement =
        Refinement { field, allowed, mesh, candidates: BinaryHeap::new(), scanned_at: Vec::new() };
    refinement.scan(refinement.mesh.fixed_inner_faces().collect());
    while let Some(candidate) = refinement.candidates.pop() {
        if refinement.scanned_at[candidate.face.index()] == candidate.found_at {
            if refinement.mesh.num_vertices().is_multiple_of(VERTICES_PER_POLL) {
                poll()?;
            }
            refinement.insert(candidate)?;
        }
    }
    let corners = |face: FaceHandle<'_, InnerTag, Vertex, (), (), ()>| {
        face.vertices().map(|vertex| vertex.index() as u32)
    };
    Ok(Triangles {
        vertices: refinement.mesh.vertices().map(|vertex| vertex.data().0).collect(),
        corners: refinement.mesh.inner_faces().map(corners).collect(),
    })
}

/// The corners, and the vertices that the method of Douglas and Peucker (1973) keeps along each side.
fn border(field: &Heightfield, allowed: f64) -> Vec<GridPoint> {
    let [right, bottom] = field.last;
    let [a, b, c, d] = [[0, 0], [right, 0], [0, bottom], [right, bottom]];
    let (mut kept, mut open) = (vec![a, b, c, d], vec![[a, b], [c, d], [a, c], [b, d]]);
    while let Some([start, end]) = open.pop() {
        let axis = usize::from(start[0] == end[0]);
        let ([from, to], length) =
            ([start, end].map(|own| f64::from(field.at(own))), end[axis] - start[axis]);
        let stray = |step: i32| {
            let mut point = start;
            point[axis] += step;
            let on_line = from + (to - from) * f64::from(step) / f64::from(length);
            ((f64::from(field.at(point)) - on_line).abs(), point)
        };
        let furthest = (1..length).map(stray).max_by(|one, other| one.0.total_cmp(&other.0));
        if let Some((_, point)) = furthest.filter(|&(error, _)| error > allowed) {
            kept.push(point);
            open.extend([[start, point], [point, end]]);
        }
    }
    kept
}

impl Refinement<'_> {
    fn insert(&mut self, Candidate { point, face, .. }: Candidate) -> Result<()> {
        if self.mesh.num_vertices() >= MOST_VERTICES {
            let reason = message!(
                "the mesh needs more than the limit of {} vertices; allow more, or use a smaller {}",
                MOST_VERTICES.to_string(),
                setting("size")
            );
            return Err(Error::invalid("mesh-error", reason));
        }
        let near: FixedVertexHandle = self.mesh.face(face).vertices()[0].fix();
        let vertex = self.mesh.insert_with_hint(Vertex(point), near).map_err(failed)?;
        // An insertion changes only the faces that end up around the new vertex.
        let around = self.mesh.vertex(vertex).out_edges().filter_map(|edge| edge.face().as_inner());
        self.scan(around.map(|face| face.fix()).collect());
        Ok(())
    }

    /// Finds the candidates of these `faces` anew.
    fn scan(&mut self, faces: Vec<FixedFaceHandle<InnerTag>>) {
        let found_at = self.mesh.num_vertices() as u32;
        self.scanned_at.resize(self.mesh.num_all_faces(), 0);
        for face in faces {
            self.scanned_at[face.index()] = found_at;
            let corners = self.mesh.face(face).vertices().map(|vertex| vertex.data().0);
            if let Some((error, point)) = furthest_from(self.field, corners, self.allowed) {
                let error = (error as f32).to_bits();
                self.candidates.push(Candidate { error, point, face, found_at });
            }
        }
    }
}

/// The distance and the place of the height that is furthest from a triangle, if that is more than `allowed`. The
/// border is left out, because it is within bounds already.
fn furthest_from(
    field: &Heightfield,
    corners: [GridPoint; 3],
    allowed: f64,
) -> Option<(f64, GridPoint)> {
    // Each corner's barycentric weight, times twice the area, is `across * x + down * y + constant`.
    let weights = [0, 1, 2].map(|corner| {
        let ([ax, ay], [bx, by]) = (corners[(corner + 1) % 3], corners[(corner + 2) % 3]);
        [ay - by, bx - ax, ax * by - ay * bx]
    });
    let twice_area = f64::from(weights.iter().map(|weight| weight[2]).sum::<i32>());
    let heights = corners.map(|corner| f64::from(field.at(corner)));
    let [along_x, along_y] = [0, 1].map(|axis| {
        let rise =
            |corner: usize| f64::from(weights[corner][axis]) * (heights[corner] - heights[0]);
        (rise(1) + rise(2)) / twice_area
    });

    let rows = corners.map(|[_, y]| y);
    let (top, bottom) = (rows[0].min(rows[1]).min(rows[2]), rows[0].max(rows[1]).max(rows[2]));
    let (mut largest, mut furthest) = (allowed, None::<GridPoint>);
    for y in top.max(1)..=bottom.min(field.last[1] - 1) {
        let (mut left, mut right) = (1, field.last[0] - 1);
        for [across, down, constant] in weights {
            let at_zero = down * y + constant;
            match across {
                1.. => left = left.max(-at_zero.div_euclid(across)),
                0 => {}
                _ => right = right.min(at_zero.div_euclid(-across)),
            }
        }
        let on_row = heights[0] + along_y * f64::from(y - corners[0][1]);
        for x in left..=right {
            let on_plane = on_row + along_x * f64::from(x - corners[0][0]);
            let error = (f64::from(field.at([x, y])) - on_plane).abs();
            if error > largest && !corners.contains(&[x, y]) {
                (largest, furthest) = (error, Some([x, y]));
            }
        }
    }
    furthest.map(|point| (largest, point))
}
