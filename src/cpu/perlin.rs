//! Perlin noise and value noise: something random at each corner of a cell, blended across it.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Sample, Words, lerp, splat};
use super::lattice::{Indices, Lattice, Place, byte, doubled_sign, level};
use super::octave::Kernel;
use crate::plan::Code;
use crate::recipe::{Fade, Field};

/// How corners are unpacked. It is a number because a const parameter cannot be an enum.
pub(super) type Corners = u8;
pub(super) const SIGNS: Corners = 0;
pub(super) const LEVELS: Corners = 1;
/// Unit vectors from a table, or the slopes of 1D noise.
pub(super) const VECTORS: Corners = 2;

pub(super) fn corners_of(meaning: Code) -> Corners {
    match meaning {
        Code::Signs | Code::Nibbles => SIGNS,
        Code::Level => LEVELS,
        Code::Slope | Code::Vector => VECTORS,
    }
}

/// What undoes the doubling of sign codes.
pub(super) const fn scale_of(corners: Corners) -> f32 {
    if corners == SIGNS { 0.5 } else { 1.0 }
}

/// The weight of the far corner. The polynomials are centred on 1/2, where f32 rounds ten times
/// less than it does in `6t^5 - 15t^4 + 10t^3`.
#[inline(always)]
pub(super) fn fade<S: Simd>(curve: Fade, t: Floats<S>) -> Floats<S> {
    let u = t - 0.5;
    let squared = u * u;
    match curve {
        Fade::Quintic => u.mul_add(squared.mul_add(squared.mul_add(6.0, -5.0), 1.875), 0.5),
        Fade::Cubic => u.mul_add(squared.mul_add(-2.0, 1.5), 0.5),
        Fade::Linear => t,
    }
}

#[inline(always)]
fn fade_slope<S: Simd>(simd: S, curve: Fade, t: Floats<S>) -> Floats<S> {
    let hump = t - t * t;
    match curve {
        Fade::Quintic => hump * hump * 30.0,
        Fade::Cubic => hump * 6.0,
        Fade::Linear => splat(simd, 1.0),
    }
}

/// What the corners (0,0), (1,0), (0,1) and (1,1) contribute at the point, after any blending along
/// z and w.
pub(super) type Face<S> = [Sample<S>; 4];

/// Blends two samples along `axis`, by a weight that has this slope.
#[inline(always)]
pub(super) fn blend<S: Simd>(
    near: &Sample<S>,
    far: &Sample<S>,
    axis: usize,
    weight: &Weight<S>,
) -> Sample<S> {
    let mut blended = *near;
    blended.value = lerp::<S>(near.value, far.value, weight.value);
    for other in 0..3 {
        blended.slope[other] = lerp::<S>(near.slope[other], far.slope[other], weight.value);
    }
    if axis < 3 {
        blended.slope[axis] = weight.slope.mul_add(far.value - near.value, blended.slope[axis]);
    }
    blended
}

/// The faded fraction along one axis, and its derivative.
pub(super) struct Weight<S: Simd> {
    value: Floats<S>,
    slope: Floats<S>,
}

impl<S: Simd> Weight<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, curve: Fade, t: Floats<S>) -> Self {
        Self { value: fade::<S>(curve, t), slope: fade_slope(simd, curve, t) }
    }
}

#[inline(always)]
fn blend_faces<S: Simd>(
    mut near: Face<S>,
    far: &Face<S>,
    axis: usize,
    weight: &Weight<S>,
) -> Face<S> {
    for corner in 0..4 {
        near[corner] = blend(&near[corner], &far[corner], axis, weight);
    }
    near
}

/// The face of the cell at `place`. It is to be multiplied by [`scale_of`].
#[inline(always)]
pub(super) fn face<S: Simd, const D: usize, const C: Corners, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    curve: Fade,
    place: &Place<S, D>,
) -> Face<S> {
    let simd = lattice.simd;
    let mut indices = lattice.around(&place.cell, [[0, 1, 0, 1], [0, 0, 1, 1], [0; 4], [0; 4]]);
    let mut offset = place.fraction;
    if D < 3 {
        return unpack::<S, D, C, FULL>(lattice, &indices, &offset);
    }
    let weight = Weight::new(simd, curve, offset[2]);
    let far_z = lattice.indices(2, place.cell[2], lattice.steps([1; 4]));
    let near = cube::<S, D, C, FULL>(lattice, indices, far_z, offset, &weight);
    if D == 3 {
        return near;
    }
    indices[3] = lattice.indices(3, place.cell[3], lattice.steps([1; 4]));
    offset[3] -= 1.0;
    let far = cube::<S, D, C, FULL>(lattice, indices, far_z, offset, &weight);
    blend_faces(near, &far, 3, &Weight::new(simd, curve, place.fraction[3]))
}

/// Blends the near and the far face of a cube along z.
#[inline(always)]
fn cube<S: Simd, const D: usize, const C: Corners, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    mut indices: [Indices<S>; D],
    far_z: Indices<S>,
    mut offset: [Floats<S>; D],
    weight: &Weight<S>,
) -> Face<S> {
    let near = unpack::<S, D, C, FULL>(lattice, &indices, &offset);
    indices[2] = far_z;
    offset[2] -= 1.0;
    blend_faces(near, &unpack::<S, D, C, FULL>(lattice, &indices, &offset), 2, weight)
}

/// Hashes and unpacks four corners. `offset` runs from the first of them to the point.
#[inline(always)]
fn unpack<S: Simd, const D: usize, const C: Corners, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    indices: &[Indices<S>; D],
    offset: &[Floats<S>; D],
) -> Face<S> {
    let codes = lattice.codes(indices);
    let mut face = [Sample::flat(lattice.simd, splat(lattice.simd, 0.0)); 4];
    for corner in 0..4 {
        if C == LEVELS {
            face[corner].value = level::<S>(byte::<S>(codes, corner));
            continue;
        }
        for axis in 0..D {
            let gradient = match C {
                SIGNS => doubled_sign::<S>(codes, corner, axis),
                _ => vector(lattice, byte::<S>(codes, corner), axis),
            };
            let to_point =
                if axis < 2 && corner >> axis & 1 == 1 { offset[axis] - 1.0 } else { offset[axis] };
            face[corner].value = if axis == 0 {
                gradient * to_point
            } else {
                gradient.mul_add(to_point, face[corner].value)
            };
            if axis < 3 {
                face[corner].slope[axis] = gradient;
            }
        }
    }
    face
}

#[inline(always)]
fn vector<S: Simd, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    hash: Words<S>,
    axis: usize,
) -> Floats<S> {
    let mut part = level::<S>(hash);
    if let Some(vectors) = lattice.tables.vectors.first_chunk::<256>() {
        for (part, &hash) in part.as_mut_slice().iter_mut().zip(hash.as_slice()) {
            *part = vectors[hash as usize & 255][axis];
        }
    }
    part
}

pub(super) struct Blended<const C: Corners>;

impl<const C: Corners> Kernel for Blended<C> {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        place: Place<S, D>,
    ) -> Sample<S> {
        let corners = face::<S, D, C, FULL>(lattice, field.fade, &place);
        let along_x = Weight::new(lattice.simd, field.fade, place.fraction[0]);
        let mut noise = blend(&corners[0], &corners[1], 0, &along_x);
        if D > 1 {
            let along_y = Weight::new(lattice.simd, field.fade, place.fraction[1]);
            noise = blend(&noise, &blend(&corners[2], &corners[3], 0, &along_x), 1, &along_y);
        }
        noise.scaled(scale_of(C))
    }
}
