//! Combines octaves into the fractals other than fBM, and normalises and shapes the sum of any fractal.

use fearless_simd::{Level, Simd};

use crate::recipe::{Field, Fractal, Normalization, Shape};
use crate::simd::lanes::{Floats, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Run, SIDE};

#[inline(always)]
fn sign<S: Simd>(value: Floats<S>) -> Floats<S> {
    value.simd_lt(0.0).select(splat(value.token(), -1.0), splat(value.token(), 1.0))
}

/// Adds one plane to another.
#[inline(always)]
pub(super) fn add<S: Simd>(simd: S, sum: &mut Plane<f32>, term: &Plane<f32>, extent: Extent) {
    for index in extent.vectors::<S>() {
        for row in extent.rows() {
            sum[row].add::<S>(index, term[row].load(simd, index), 1.0);
        }
    }
}

/// The state that a fractal other than fBM keeps between octaves. Such a fractal *folds* each octave before
/// adding it: billow, for example, takes its absolute value.
pub(super) struct Folding {
    /// The noise of the next octave, which the caller fills in before `add_to`.
    pub(super) octave: DualPlane,
    /// In a hybrid fractal, the factor on the next octave: the product of `hybrid_factor` over all coarser
    /// ones.
    carry: DualPlane,
    fractal: Fractal,
    extent: Extent,
    derivatives: usize,
}

impl Folding {
    /// Allocates planes for a value and this many `derivatives`.
    pub(super) fn new(derivatives: usize) -> Self {
        let [octave, carry] = [(); 2].map(|()| DualPlane::new(derivatives));
        Self { octave, carry, fractal: Fractal::Fbm, extent: Extent::of_list(0), derivatives }
    }

    pub(super) fn begin(
        &mut self,
        level: Level,
        fractal: Fractal,
        extent: Extent,
        derivatives: usize,
    ) {
        (self.fractal, self.extent, self.derivatives) = (fractal, extent, derivatives);
        if fractal == Fractal::Hybrid {
            self.carry.clear(level, extent, 1..derivatives + 1);
            self.carry.value[extent.rows()].fill(Run([1.0; SIDE]));
        }
    }

    /// Folds `self.octave`, multiplies it by `weight` and adds it to `sum`.
    pub(super) fn add_to(&mut self, level: Level, weight: f32, sum: &mut DualPlane) {
        // The common fractals get specialised copies, with no branch in their loops.
        vectorized!(level, simd => match (self.fractal, self.derivatives) {
            (Fractal::Billow, 0) => self.fold(simd, (Fractal::Billow, 0), weight, sum),
            (Fractal::Ridged, 0) => self.fold(simd, (Fractal::Ridged, 0), weight, sum),
            kind => self.fold(simd, kind, weight, sum),
        });
    }

    #[inline(always)]
    fn fold<S: Simd>(
        &mut self,
        simd: S,
        (fractal, derivatives): (Fractal, usize),
        weight: f32,
        sum: &mut DualPlane,
    ) {
        let (Self { octave, carry, extent, .. }, zero) = (self, splat(simd, 0.0));
        let extent = *extent;
        let (values, carries, sums) = (&*octave.value, &mut *carry.value, &mut *sum.value);
        for index in extent.vectors::<S>() {
            for row in extent.rows() {
                let noise: Floats<S> = values[row].load(simd, index);

                // The folded octave, and its derivative with respect to the noise.
                let (folded, slope) = match fractal {
                    Fractal::Fbm | Fractal::Hybrid => {
                        let carried: Floats<S> = carries[row].load(simd, index);
                        carries[row].store::<S, _>(index, carried * hybrid_factor(noise));
                        (noise * carried, carried)
                    }
                    Fractal::Billow => (noise.abs().mul_add(2.0, -1.0), sign(noise) * 2.0),
                    Fractal::Ridged => {
                        let crest = (-noise.abs() + 1.0).max(0.0);
                        ((crest + crest).mul_add(crest, -1.0), crest * sign(noise) * -4.0)
                    }
                    Fractal::PingPong => {
                        let rest = noise - noise.round_ties_even();
                        (rest.abs().mul_add(4.0, -1.0), sign(rest) * 4.0)
                    }
                };
                sums[row].add(index, folded, weight);
                for axis in 0..derivatives {
                    let own =
                        octave.derivatives[axis][row].load::<S, Floats<S>>(simd, index) * slope;

                    let mut total = own;
                    if fractal == Fractal::Hybrid {
                        let of_carry = &mut carry.derivatives[axis][row];
                        let before: Floats<S> = of_carry.load(simd, index);
                        let is_open = (!noise.simd_lt(-0.75)).and(noise.simd_le(0.25));
                        of_carry.store::<S, _>(
                            index,
                            before.mul_add(hybrid_factor(noise), is_open.select(own, zero)),
                        );
                        total = noise.mul_add(before, own);
                    }
                    sum.derivatives[axis][row].add(index, total, weight);
                }
            }
        }
    }
}

/// The factor in 0..1 by which one octave of a hybrid fractal scales all finer ones.
#[inline(always)]
fn hybrid_factor<S: Simd>(noise: Floats<S>) -> Floats<S> {
    (noise + 0.75).max(0.0).min(1.0)
}

/// A [`Normalization`] in f32.
#[derive(Clone, Copy)]
pub(crate) struct Scaling {
    centre: f32,
    gain: f32,
    limit: f32,
}

impl Scaling {
    pub(crate) fn new(&Normalization { centre, gain, limit }: &Normalization) -> Self {
        Self { centre: centre as f32, gain: gain as f32, limit: limit as f32 }
    }

    #[inline(always)]
    pub(crate) fn apply<S: Simd>(self, sum: Floats<S>) -> Floats<S> {
        ((sum - self.centre) * self.gain).max(-self.limit).min(self.limit)
    }
}

/// Normalises the sum, shapes it and inverts it, in that order.
#[inline(always)]
pub(super) fn finish<S: Simd>(
    simd: S,
    field: &Field,
    normalization: &Normalization,
    extent: Extent,
    derivatives: usize,
    sum: &mut DualPlane,
) {
    let scaling = Scaling::new(normalization);
    let (shape, polarity, zero) =
        (field.shape, if field.invert { -1.0 } else { 1.0 }, splat(simd, 0.0));
    for index in extent.vectors::<S>() {
        for row in extent.rows() {
            let value = scaling.apply::<S>(sum.value[row].load(simd, index));
            let (shaped, slope) = match shape {
                Shape::None => (value, splat(simd, 1.0)),
                Shape::Ridge => (-value.abs() + 1.0, -sign(value)),
                Shape::Abs => (value.abs(), sign(value)),
                Shape::Terrace(steps) => {
                    let (steps, top) = (steps as f32, steps as f32 - 1.0);
                    let step = ((value + 1.0) * 0.5 * steps).floor().max(0.0).min(top);
                    ((step * 2.0 - top) / top, zero)
                }
                Shape::Threshold(threshold) => (sign(value - threshold as f32), zero),
            };
            sum.value[row].store::<S, _>(index, shaped * polarity);
            for plane in &mut sum.derivatives[..derivatives] {
                let derivative: Floats<S> = plane[row].load(simd, index);
                plane[row].store::<S, _>(index, derivative * (slope * (scaling.gain * polarity)));
            }
        }
    }
}
