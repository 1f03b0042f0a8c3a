//! The general stage: octaves of any basis, at any points.

use std::ops::Range;

use fearless_simd::Simd;

use super::lattice::{Lattice, Tables, Wrap};
use super::simd::lanes::Floats;
use super::simd::run::{Dual, DualRun, vectors};
use super::site::{Along, Position, Site};
use crate::recipe::Field;

/// What a stage needs to know of an octave.
#[derive(Clone, Copy)]
pub(super) struct Octave {
    pub(super) wraps: [Wrap; 4],
    pub(super) frequency: [f32; 4],
    /// This octave's cells from one stored row to the next.
    pub(super) row_step: f32,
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
    pub(super) displacement: &'a [DualRun],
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
        position: Position<S, D>,
    ) -> Self::Begun<S, D>;

    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        begun: Self::Begun<S, D>,
    ) -> Dual<S>;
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
        position: Position<S, D>,
    ) -> Dual<S>;
}

impl<K: WholeKernel> Kernel for K {
    type Begun<S: Simd, const D: usize> = Position<S, D>;

    const IS_HALVED: bool = false;

    #[inline(always)]
    fn scale(dims: usize) -> f32 {
        <K as WholeKernel>::scale(dims)
    }

    #[inline(always)]
    fn begin<S: Simd, const D: usize, const FULL: bool>(
        _: &Lattice<'_, S, FULL>,
        position: Position<S, D>,
    ) -> Position<S, D> {
        position
    }

    #[inline(always)]
    fn finish<S: Simd, const D: usize, const FULL: bool>(
        lattice: &Lattice<'_, S, FULL>,
        field: &Field,
        position: Position<S, D>,
    ) -> Dual<S> {
        K::evaluate(lattice, field, position)
    }
}

/// Adds some octaves, each times its weight, to a sum.
pub(super) type Stage<S> = fn(S, &Series<'_>, Range<usize>, &Probe<'_>, &mut DualRun);

pub(super) fn add<S: Simd, K: Kernel, const D: usize, const FULL: bool>(
    simd: S,
    series: &Series<'_>,
    octaves: Range<usize>,
    probe: &Probe<'_>,
    sum: &mut DualRun,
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
                        add_derivatives::<S, D>(
                            noise.scaled(weight),
                            &octave,
                            displacement,
                            sum,
                            index,
                        );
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
    displacement: &[DualRun],
    index: usize,
) -> Position<S, D> {
    let mut position = Position::<S, D>::load(lattice.simd, along, index);
    for axis in 0..D.min(3) {
        if let Some(moved) = displacement.get(axis) {
            let shifted = moved
                .value
                .load::<S, Floats<S>>(lattice.simd, index)
                .mul_add(octave.frequency[axis], position.fraction[axis]);
            let whole = shifted.floor();
            position.fraction[axis] = shifted - whole;
            position.cell[axis] = lattice.wrap(axis, position.cell[axis] + whole.to_int());
        }
    }
    position
}

/// The chain rule: turns derivatives in the octave's lattice into derivatives at the undisplaced point.
#[inline(always)]
fn add_derivatives<S: Simd, const D: usize>(
    noise: Dual<S>,
    octave: &Octave,
    displacement: &[DualRun],
    sum: &mut DualRun,
    index: usize,
) {
    let simd = noise.value.token();
    let mut derivative = noise.derivative;
    for axis in 0..3 {
        derivative[axis] *= octave.frequency[axis];
    }
    for axis in 0..D.min(3) {
        let mut total = sum.derivative[axis].load::<S, Floats<S>>(simd, index) + derivative[axis];
        for (moved, derivative) in displacement.iter().zip(derivative) {
            total =
                derivative.mul_add(moved.derivative[axis].load::<S, Floats<S>>(simd, index), total);
        }
        sum.derivative[axis].store::<S, _>(index, total);
    }
}
