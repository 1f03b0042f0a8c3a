//! Simplex noise: a round bump with a gradient at each vertex of the simplex around the point.
//!
//! The lattices repeat along the axes, as Gustavson and McEwan proposed in 2022 for 2D and 3D. That
//! is what lets them tile, and lets a far position be reduced exactly.

use std::array::from_fn;

use crate::recipe::noise::constants::{SUBLATTICE_STRIDE, simplex_gradient, simplex_kernel};
use crate::recipe::{Dual, dot};
use crate::reference::lattice::ScalarLattice;

/// Simplex noise at `point` within the cell, in 2 to 4 dimensions. It lies in -1..1.
pub(crate) fn simplex<const D: usize>(lattice: &ScalarLattice<'_, D>, point: [f64; D]) -> Dual<D> {
    // The vertices repeat every 4 cells or fewer, so measure from the last multiple of 4.
    let from_repeat: [f64; D] = lattice.indices([0; D]).map(|index| index.rem_euclid(4) as f64);
    let skewed = skew(from_fn(|axis| from_repeat[axis] + point[axis]));

    // In skewed space, the simplex runs from a cube's corner along the axes, largest fraction first.
    let mut vertex: [f64; D] = skewed.map(f64::floor);
    let mut order: [usize; D] = from_fn(|axis| axis);
    order.sort_by(|&a, &b| (skewed[b] - vertex[b]).total_cmp(&(skewed[a] - vertex[a])));

    let bump_at = |vertex: [f64; D]| {
        let place = unskew(vertex);
        bump(lattice, point, from_fn(|axis| place[axis] - from_repeat[axis]))
    };
    let mut sum = bump_at(vertex);
    for axis in order {
        vertex[axis] += 1.0;
        sum = sum + bump_at(vertex);
    }
    sum * simplex_kernel(D).scale
}

/// What the vertex at `place`, measured from the cell, contributes at `point`.
fn bump<const D: usize>(
    lattice: &ScalarLattice<'_, D>,
    point: [f64; D],
    place: [f64; D],
) -> Dual<D> {
    // A vertex is hashed by its cell. A cell holds 2 vertices in 3D and up to 8 in 4D, and the fractional
    // part of x tells them apart.
    let per_cell: f64 = [0.0, 2.0, 8.0][D - 2];
    let sublattice = ((place[0] - place[0].floor()) * per_cell) as i64;
    let mut indices = lattice.indices(place.map(|part| part.floor() as i64));
    indices[0] += sublattice * i64::from(SUBLATTICE_STRIDE);
    let gradient = simplex_gradient(D, lattice.chain(indices) as u8);

    let kernel = simplex_kernel(D);
    let offset: [f64; D] = from_fn(|axis| point[axis] - place[axis]);
    let inside = Dual {
        value: kernel.radius_squared - dot(offset, offset),
        derivative: offset.map(|part| -2.0 * part),
    };
    let inside = inside.clamp(0.0, 1.0);
    let plane = Dual::plane(from_fn(|axis| f64::from(gradient[axis])), offset);
    (0..kernel.power).fold(plane, |product, _| product * inside)
}

/// Skews space so that the vertices have whole coordinates. The unskewed lattice is staggered rows in 2D,
/// and body-centred cubic in 3D. In 4D this is the usual skew along the diagonal, with 1/4 in place of the
/// irrational 0.309.
fn skew<const D: usize>(point: [f64; D]) -> [f64; D] {
    let sum: f64 = point.iter().sum();
    from_fn(|axis| match (D, axis) {
        (2, 0) => point[0] + point[1] / 2.0,
        (2, _) => point[1],
        (3, _) => sum - point[axis],
        _ => point[axis] + sum / 4.0,
    })
}

fn unskew<const D: usize>(vertex: [f64; D]) -> [f64; D] {
    let sum: f64 = vertex.iter().sum();
    from_fn(|axis| match (D, axis) {
        (2, 0) => vertex[0] - vertex[1] / 2.0,
        (2, _) => vertex[1],
        (3, _) => sum / 2.0 - vertex[axis],
        _ => vertex[axis] - sum / 8.0,
    })
}
