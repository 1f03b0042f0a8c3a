//! The general stage: one octave of any basis, at any points.

use fearless_simd::prelude::*;

use super::cellular::Cells;
use super::lanes::{Floats, Ints, Sample, Samples, vectors};
use super::lattice::{Along, Lattice, Place, Tables, byte, level};
use super::perlin::{Blended, LEVELS, SIGNS, VECTORS, corners_of};
use super::simplex::Simplex;
use crate::plan::OctavePlan;
use crate::recipe::{Basis, Field};

/// One octave over one run.
pub(super) struct Lookup<'a> {
    pub(super) field: &'a Field,
    pub(super) tables: &'a Tables,
    pub(super) octave: &'a OctavePlan,
    pub(super) along: [Along<'a>; 4],
    /// How far the warp has moved each texel, in cells, along each warped axis.
    pub(super) displacement: &'a [Samples],
    pub(super) texels: usize,
}

/// The noise of one octave.
pub(super) trait Kernel {
    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        place: Place<S, D>,
    ) -> Sample<S>;
}

/// Adds an octave, times a weight, to a sum.
pub(super) type Stage<S> = fn(S, &Lookup<'_>, f32, &mut Samples);

/// The stage for a basis. A `full` one also gives slopes and reads wide tables, at a cost.
pub(super) fn stage<S: Simd>(basis: Basis, tables: &Tables, dims: usize, full: bool) -> Stage<S> {
    macro_rules! in_dims {
        ($kernel:ty: $($dims:literal)* | $most:literal) => {
            match (dims, full) {
                $(($dims, false) => add::<S, $kernel, $dims, false>, ($dims, true) => add::<S, $kernel, $dims, true>,)*
                (_, false) => add::<S, $kernel, $most, false>,
                (_, true) => add::<S, $kernel, $most, true>,
            }
        };
    }
    match (basis, corners_of(tables.meaning)) {
        (Basis::White, _) => in_dims!(White: 1 2 3 | 4),
        (Basis::Simplex, _) => in_dims!(Simplex: 2 3 | 4),
        (Basis::Cellular(_), _) => in_dims!(Cells: 2 | 3),
        (_, SIGNS) => in_dims!(Blended<SIGNS>: 2 3 | 4),
        (_, LEVELS) => in_dims!(Blended<LEVELS>: 1 2 3 | 4),
        _ => in_dims!(Blended<VECTORS>: 1 2 3 | 4),
    }
}

fn add<S: Simd, K: Kernel, const D: usize, const FULL: bool>(
    simd: S,
    lookup: &Lookup<'_>,
    weight: f32,
    sum: &mut Samples,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let &Lookup { field, tables, octave, along, displacement, texels } = lookup;
            let lattice = Lattice::<S, FULL>::new(simd, tables, octave);
            let frequency = octave.frequency;
            for index in vectors::<S>(texels) {
                let mut place = Place::<S, D>::load(simd, &along, index);
                for axis in 0..D.min(3) {
                    if let Some(moved) = displacement.get(axis) {
                        let position = moved
                            .value
                            .load::<S, Floats<S>>(simd, index)
                            .mul_add(frequency[axis], place.fraction[axis]);
                        let whole = position.floor();
                        place.fraction[axis] = position - whole;
                        place.cell[axis] =
                            lattice.wrap(axis, place.cell[axis] + whole.to_int::<Ints<S>>());
                    }
                }
                let noise = K::evaluate(&lattice, field, place);
                sum.value.store::<S, _>(
                    index,
                    noise.value.mul_add(weight, sum.value.load::<S, Floats<S>>(simd, index)),
                );
                if FULL {
                    add_slopes::<S, D>(simd, lookup, &noise, weight, sum, index);
                }
            }
        },
    );
}

/// The chain rule: turns slopes in the octave's lattice into slopes at the undisplaced point.
#[inline(always)]
fn add_slopes<S: Simd, const D: usize>(
    simd: S,
    lookup: &Lookup<'_>,
    noise: &Sample<S>,
    weight: f32,
    sum: &mut Samples,
    index: usize,
) {
    let mut slope = noise.slope;
    for axis in 0..3 {
        slope[axis] *= weight * lookup.octave.frequency[axis];
    }
    for axis in 0..D.min(3) {
        let mut total = sum.slope[axis].load::<S, Floats<S>>(simd, index) + slope[axis];
        for (moved, slope) in lookup.displacement.iter().zip(slope) {
            total = slope.mul_add(moved.slope[axis].load::<S, Floats<S>>(simd, index), total);
        }
        sum.slope[axis].store::<S, _>(index, total);
    }
}

/// White noise: the level of the cell.
struct White;

impl Kernel for White {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        _: &Field,
        place: Place<S, D>,
    ) -> Sample<S> {
        let indices = lattice.around(&place.cell, [[0; 4]; 4]);
        Sample::flat(lattice.simd, level::<S>(byte::<S>(lattice.codes(&indices), 0)))
    }
}
