//! The general stage: octaves of any basis, at any points.

use std::ops::Range;

use fearless_simd::Simd;

use super::cellular::Cells;
use super::lanes::Floats;
use super::lattice::{Lattice, Tables, Wrap, byte, level};
use super::perlin::{Blended, LEVELS, SIGNS, VECTORS, corners_of};
use super::run::{Sample, Samples, vectors};
use super::simplex::Simplex;
use super::site::{Along, Place, Site};
use crate::recipe::{Basis, Cellular, Distance, Feature, Field};

/// What a stage needs to know of an octave.
#[derive(Clone, Copy)]
pub(super) struct Octave {
    pub(super) wraps: [Wrap; 4],
    pub(super) frequency: [f32; 4],
    /// The weight, or 1 for an octave that is folded and gets its weight afterwards.
    pub(super) weight: f32,
}

/// The octaves of a field, as one basis sees them.
pub(super) struct Series<'a> {
    pub(super) field: &'a Field,
    pub(super) tables: &'a Tables,
    pub(super) octaves: &'a [Octave],
}

/// Where to evaluate.
pub(super) struct Probe<'a> {
    pub(super) site: &'a Site<'a>,
    /// How far the warp has moved each texel, in cells, along each warped axis.
    pub(super) displacement: &'a [Samples],
    pub(super) texels: usize,
}

/// The noise of one octave, in two halves.
///
/// The stage begins one vector while it finishes the one before, which gives the processor a second
/// chain of instructions to work on. What is carried between them must fit in the registers.
pub(super) trait Kernel {
    type Begun<S: Simd, const D: usize>: Copy;

    const IS_HALVED: bool = true;

    /// What the result is to be multiplied by.
    fn scale(dims: usize) -> f32;

    fn begin<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        place: Place<S, D>,
    ) -> Self::Begun<S, D>;

    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        begun: Self::Begun<S, D>,
    ) -> Sample<S>;
}

/// A kernel that has too little work, or needs too many registers, to gain from being halved.
pub(super) trait WholeKernel {
    #[inline(always)]
    fn scale(_dims: usize) -> f32 {
        1.0
    }

    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        place: Place<S, D>,
    ) -> Sample<S>;
}

impl<K: WholeKernel> Kernel for K {
    type Begun<S: Simd, const D: usize> = Place<S, D>;

    const IS_HALVED: bool = false;

    #[inline(always)]
    fn scale(dims: usize) -> f32 {
        <K as WholeKernel>::scale(dims)
    }

    #[inline(always)]
    fn begin<S: Simd, const D: usize, const FULL: bool>(
        _: &Lattice<'_, S, FULL>,
        place: Place<S, D>,
    ) -> Place<S, D> {
        place
    }

    #[inline(always)]
    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        place: Place<S, D>,
    ) -> Sample<S> {
        K::evaluate(lattice, field, place)
    }
}

/// Adds some octaves, each times its weight, to a sum.
pub(super) type Stage<S> = fn(S, &Series<'_>, Range<usize>, &Probe<'_>, &mut Samples);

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
        (
            Basis::Cellular(Cellular {
                feature: Feature::F1, distance: Distance::Euclidean, ..
            }),
            _,
        ) if !full => {
            if dims == 2 {
                add::<S, Cells<true>, 2, false>
            } else {
                add::<S, Cells<true>, 3, false>
            }
        }
        (Basis::Cellular(_), _) => in_dims!(Cells<false>: 2 | 3),
        (_, SIGNS) => in_dims!(Blended<SIGNS>: 2 3 | 4),
        (_, LEVELS) => in_dims!(Blended<LEVELS>: 1 2 3 | 4),
        _ => in_dims!(Blended<VECTORS>: 1 2 3 | 4),
    }
}

fn add<S: Simd, K: Kernel, const D: usize, const FULL: bool>(
    simd: S,
    series: &Series<'_>,
    octaves: Range<usize>,
    probe: &Probe<'_>,
    sum: &mut Samples,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let (&Series { field, tables, .. }, &Probe { site, displacement, texels }) =
                (series, probe);
            let count = vectors::<S>(texels).end;
            for number in octaves {
                let (octave, along) = (series.octaves[number], site.along(number));
                let lattice = Lattice::<S, FULL> { simd, tables, wraps: octave.wraps };
                let weight = octave.weight * K::scale(D);
                let mut next = K::begin(
                    &lattice,
                    displaced::<S, D, FULL>(&lattice, &along, &octave, displacement, 0),
                );
                for index in 0..count {
                    // Only a halved kernel runs a vector ahead.
                    let (earlier, ahead) = (next, index + usize::from(K::IS_HALVED));
                    if !K::IS_HALVED || ahead < count {
                        next = K::begin(
                            &lattice,
                            displaced(&lattice, &along, &octave, displacement, ahead),
                        );
                    }
                    let begun = if K::IS_HALVED { earlier } else { next };
                    let noise = K::finish(&lattice, field, begun);
                    sum.value.store::<S, _>(
                        index,
                        noise.value.mul_add(weight, sum.value.load::<S, Floats<S>>(simd, index)),
                    );
                    if FULL {
                        add_slopes::<S, D>(noise.scaled(weight), &octave, displacement, sum, index);
                    }
                }
            }
        },
    );
}

#[inline(always)]
fn displaced<S: Simd, const D: usize, const FULL: bool>(
    lattice: &Lattice<'_, S, FULL>,
    along: &[Along<'_>; 4],
    octave: &Octave,
    displacement: &[Samples],
    index: usize,
) -> Place<S, D> {
    let mut place = Place::<S, D>::load(lattice.simd, along, index);
    for axis in 0..D.min(3) {
        if let Some(moved) = displacement.get(axis) {
            let position = moved
                .value
                .load::<S, Floats<S>>(lattice.simd, index)
                .mul_add(octave.frequency[axis], place.fraction[axis]);
            let whole = position.floor();
            place.fraction[axis] = position - whole;
            place.cell[axis] = lattice.wrap(axis, place.cell[axis] + whole.to_int());
        }
    }
    place
}

/// The chain rule: turns slopes in the octave's lattice into slopes at the undisplaced point.
#[inline(always)]
fn add_slopes<S: Simd, const D: usize>(
    noise: Sample<S>,
    octave: &Octave,
    displacement: &[Samples],
    sum: &mut Samples,
    index: usize,
) {
    let simd = noise.value.token();
    let mut slope = noise.slope;
    for axis in 0..3 {
        slope[axis] *= octave.frequency[axis];
    }
    for axis in 0..D.min(3) {
        let mut total = sum.slope[axis].load::<S, Floats<S>>(simd, index) + slope[axis];
        for (moved, slope) in displacement.iter().zip(slope) {
            total = slope.mul_add(moved.slope[axis].load::<S, Floats<S>>(simd, index), total);
        }
        sum.slope[axis].store::<S, _>(index, total);
    }
}

/// White noise: the level of the cell.
struct White;

impl WholeKernel for White {
    #[inline(always)]
    fn evaluate<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        _: &Field,
        place: Place<S, D>,
    ) -> Sample<S> {
        Sample::flat(level(byte(lattice.codes(&lattice.around(&place.cell, [[0; 4]; 4])), 0)))
    }
}
