//! Perlin noise and value noise: something random at each corner of a cell, blended across it.
//!
//! Ken Perlin, "Improving Noise", SIGGRAPH 2002.

use fearless_simd::prelude::*;

use crate::cpu::lattice::{Lattice, Tables, byte, doubled_sign, hash_value};
use crate::cpu::octave::Kernel;
use crate::cpu::simd::lanes::{Floats, Lanes, MOST_LANES, Words, lerp, splat};
use crate::cpu::simd::run::Dual;
use crate::cpu::site::Position;
use crate::plan::Code;
use crate::recipe::{Fade, Field};

/// How corners are unpacked. It is a number because a const parameter cannot be an enum.
pub(crate) type Corners = u8;
pub(crate) const SIGNS: Corners = 0;
pub(crate) const VALUES: Corners = 1;
/// Unit vectors from a table, or the gradients of 1D noise.
pub(crate) const VECTORS: Corners = 2;

pub(crate) fn corners_of(meaning: Code) -> Corners {
    match meaning {
        Code::Signs | Code::Nibbles => SIGNS,
        Code::Value => VALUES,
        Code::Slope | Code::Vector => VECTORS,
    }
}

/// What undoes the doubling of sign codes.
pub(crate) const fn scale_of(corners: Corners) -> f32 {
    if corners == SIGNS { 0.5 } else { 1.0 }
}

/// The weight of the far corner. The polynomials are centred on 1/2, where f32 rounds ten times
/// less than it does in `6t^5 - 15t^4 + 10t^3`.
#[inline(always)]
pub(crate) fn fade<S: Simd>(curve: Fade, t: Floats<S>) -> Floats<S> {
    let u = t - 0.5;
    let squared = u * u;
    match curve {
        Fade::Quintic => u.mul_add(squared.mul_add(squared.mul_add(6.0, -5.0), 1.875), 0.5),
        Fade::Cubic => u.mul_add(squared.mul_add(-2.0, 1.5), 0.5),
        Fade::Linear => t,
    }
}

#[inline(always)]
fn fade_derivative<S: Simd>(simd: S, curve: Fade, t: Floats<S>) -> Floats<S> {
    let hump = t - t * t;
    match curve {
        Fade::Quintic => hump * hump * 30.0,
        Fade::Cubic => hump * 6.0,
        Fade::Linear => splat(simd, 1.0),
    }
}

/// What four corners contribute at the point, in the order (0,0), (1,0), (0,1), (1,1).
pub(crate) type Face<S> = [Dual<S>; 4];

/// Blends two duals along `axis`, by a weight that has this derivative.
#[inline(always)]
pub(crate) fn blend<S: Simd>(
    near: &Dual<S>,
    far: &Dual<S>,
    axis: usize,
    weight: &Weight<S>,
) -> Dual<S> {
    let mut blended = *near;
    blended.value = lerp(near.value, far.value, weight.value);
    for other in 0..3 {
        blended.derivative[other] =
            lerp(near.derivative[other], far.derivative[other], weight.value);
    }
    if axis < 3 {
        blended.derivative[axis] =
            weight.derivative.mul_add(far.value - near.value, blended.derivative[axis]);
    }
    blended
}

/// The faded fraction along one axis, and its derivative.
pub(crate) struct Weight<S: Simd> {
    value: Floats<S>,
    derivative: Floats<S>,
}

impl<S: Simd> Weight<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, curve: Fade, t: Floats<S>) -> Self {
        Self { value: fade(curve, t), derivative: fade_derivative(simd, curve, t) }
    }
}

#[inline(always)]
pub(crate) fn blend_faces<S: Simd>(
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

/// Unpacks four corners, which span x and the axis `ACROSS`. `offset` runs from the first of them to
/// the point. Corners that do not span y are a side of the cell, and leave y out of their values.
#[inline(always)]
pub(crate) fn unpack<S: Simd, const D: usize, const C: Corners, const ACROSS: usize>(
    tables: &Tables,
    codes: Words<S>,
    offset: &[Floats<S>; D],
) -> Face<S> {
    if C == VALUES {
        let mut face = [Dual::flat(offset[0]); 4];
        for corner in 0..4 {
            face[corner].value = hash_value(byte(codes, corner));
        }
        return face;
    }
    planes::<S, D, ACROSS>(
        #[inline(always)]
        |corner, axis| match C {
            SIGNS => doubled_sign(codes, corner, axis),
            _ => vector(tables, byte(codes, corner), axis),
        },
        offset,
    )
}

/// The same for the planes through four corners, given each one's gradient along each axis.
#[inline(always)]
pub(crate) fn planes<S: Simd, const D: usize, const ACROSS: usize>(
    gradient: impl Fn(usize, usize) -> Floats<S>,
    offset: &[Floats<S>; D],
) -> Face<S> {
    let mut face = [Dual::flat(offset[0]); 4];
    for corner in 0..4 {
        for axis in 0..D {
            let gradient = gradient(corner, axis);
            let is_far = (axis == 0 && corner & 1 == 1) || (axis == ACROSS && corner > 1);
            let to_point = if is_far { offset[axis] - 1.0 } else { offset[axis] };
            if axis == 0 {
                face[corner].value = gradient * to_point;
            } else if axis != 1 || ACROSS == 1 {
                face[corner].value = gradient.mul_add(to_point, face[corner].value);
            }
            if axis < 3 {
                face[corner].derivative[axis] = gradient;
            }
        }
    }
    face
}

#[inline(always)]
fn vector<S: Simd>(tables: &Tables, hash: Words<S>, axis: usize) -> Floats<S> {
    let Some(vectors) = tables.vectors.first_chunk::<256>() else { return hash_value(hash) };
    let (mut hashes, mut parts): ([u32; MOST_LANES], [f32; MOST_LANES]) =
        ([0; MOST_LANES], [0.0; MOST_LANES]);
    hash.store(&mut hashes);
    for lane in 0..Words::<S>::LEN {
        parts[lane] = vectors[hashes[lane] as usize & 255][axis];
    }
    Floats::load(hash.0[0].token(), &parts)
}

/// Blends the near and the far face of a cube along z.
#[inline(always)]
fn cube<S: Simd, const D: usize, const C: Corners>(
    tables: &Tables,
    curve: Fade,
    [near, far]: [Words<S>; 2],
    mut offset: [Floats<S>; D],
) -> Face<S> {
    let weight = Weight::new(offset[2].token(), curve, offset[2]);
    let near = unpack::<S, D, C, 1>(tables, near, &offset);
    offset[2] -= 1.0;
    blend_faces(near, &unpack::<S, D, C, 1>(tables, far, &offset), 2, &weight)
}

pub(crate) struct Blended<const C: Corners>;

impl<const C: Corners> Kernel for Blended<C> {
    /// The codes of each face, by z and then by w, and the point within the cell.
    type Begun<S: Simd, const D: usize> = ([Words<S>; 4], [Floats<S>; D]);

    #[inline(always)]
    fn scale(_: usize) -> f32 {
        scale_of(C)
    }

    #[inline(always)]
    fn begin<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        position: Position<S, D>,
    ) -> Self::Begun<S, D> {
        let mut indices =
            lattice.around(&position.cell, [[0, 1, 0, 1], [0, 0, 1, 1], [0; 4], [0; 4]]);
        let mut faces = [lattice.codes(&indices); 4];
        for face in 1..1 << D.saturating_sub(2) {
            for axis in 2..D {
                indices[axis] = lattice.indices(
                    axis,
                    position.cell[axis],
                    lattice.steps([(face >> (axis - 2)) as i8 & 1; 4]),
                );
            }
            faces[face] = lattice.codes(&indices);
        }
        (faces, position.fraction)
    }

    #[inline(always)]
    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        ([a, b, c, d], point): Self::Begun<S, D>,
    ) -> Dual<S> {
        let (simd, tables, curve) = (lattice.simd, lattice.tables, field.fade);
        let mut corners = if D < 3 {
            unpack::<S, D, C, 1>(tables, a, &point)
        } else {
            cube::<S, D, C>(tables, curve, [a, b], point)
        };
        if D == 4 {
            let mut offset = point;
            offset[3] -= 1.0;
            corners = blend_faces(
                corners,
                &cube::<S, D, C>(tables, curve, [c, d], offset),
                3,
                &Weight::new(simd, curve, point[3]),
            );
        }
        blend_square(&corners, curve, &point)
    }
}

/// Blends four corners along x, and then along y unless the noise is 1D.
#[inline(always)]
pub(crate) fn blend_square<S: Simd, const D: usize>(
    corners: &Face<S>,
    curve: Fade,
    point: &[Floats<S>; D],
) -> Dual<S> {
    let simd = point[0].token();
    let along_x = Weight::new(simd, curve, point[0]);
    let top = blend(&corners[0], &corners[1], 0, &along_x);
    if D == 1 {
        return top;
    }
    blend(
        &top,
        &blend(&corners[2], &corners[3], 0, &along_x),
        1,
        &Weight::new(simd, curve, point[1]),
    )
}
