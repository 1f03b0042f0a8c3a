//! Evaluates one field at one point: first the warp, then the octaves.

use std::array::from_fn;

use super::lattice::ScalarLattice;
use super::position::ScalarCoord;
use super::rounding::{FEW_ROUNDINGS, Normalizer, Rounding};
use super::{basis, fractal};
use crate::math::squared;
use crate::recipe::noise::constants::unit_vectors;
use crate::recipe::{Basis, Dual, Field, Fractal, Gradients, Octave, Units};

/// The largest error that f32 causes in the value of one octave of Perlin noise, and in its derivatives.
const OCTAVE_ERROR: [f64; 2] = [6e-7, 4e-6];
/// The drift, in an octave's cells, beyond which the octave is *lost*: rounding has moved its point so far
/// that it could give any value.
const LOST_AFTER: f64 = 0.25;
/// The error allowed for a lost octave's value, and for each of its derivatives. Both are well beyond what
/// any octave can differ by.
const LOST_ERROR: [f64; 2] = [4.0, 16.0];

/// A point at which to evaluate, with the offsets that are added to it.
#[derive(Clone, Copy)]
pub(super) struct PointProbe {
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    /// An offset from `point`, in texels.
    pub(super) shift: [f64; 4],
    /// A further offset, in a formula's coordinates.
    pub(super) moved: [f64; 3],
}

impl PointProbe {
    pub(super) fn at(units: Units, point: [f64; 4]) -> Self {
        Self { units, point, shift: [0.0; 4], moved: [0.0; 3] }
    }
}

/// How far the warp has moved a point, in cells.
#[derive(Clone, Copy)]
struct Displacement<const D: usize> {
    along: [Dual<D>; D],
    /// How far rounding has moved this displacement from the exact one, on the worst axis.
    drift: f64,
}

/// Evaluates one field, whose lists of octaves are computed in advance.
#[derive(Clone, Debug)]
pub(super) struct Evaluator {
    field: Field,
    main: Vec<Octave>,
    warp: Vec<Vec<Vec<Octave>>>,
    vectors: Vec<f64>,
    pub(super) normalizer: Normalizer,
}

impl Evaluator {
    pub(super) fn new(field: &Field, normalizer: Normalizer) -> Self {
        let unit = field.basis == Basis::Perlin(Gradients::Unit);
        Self {
            field: field.clone(),
            main: field.main_octaves(),
            warp: field.warp_octaves(),
            vectors: if unit { unit_vectors(field.seed, field.dims) } else { Vec::new() },
            normalizer,
        }
    }

    /// The field's value at a point, and its derivatives along x, y and z per cell of the reference scale.
    pub(super) fn at(&self, probe: &PointProbe, rounding: &mut Rounding) -> Dual<3> {
        match self.field.dims {
            1 => self.evaluate::<1>(probe, rounding),
            2 => self.evaluate::<2>(probe, rounding),
            3 => self.evaluate::<3>(probe, rounding),
            _ => self.evaluate::<4>(probe, rounding),
        }
    }

    fn evaluate<const D: usize>(&self, probe: &PointProbe, rounding: &mut Rounding) -> Dual<3> {
        // r = p + displacement. Each tier reads its fields at the r of the tier before.
        let along = from_fn(|axis| Dual::flat(self.moved(probe, axis)));
        let drift = FEW_ROUNDINGS * along.iter().map(|moved| moved.value.abs()).fold(0.0, f64::max);
        let mut displacement = Displacement::<D> { along, drift };
        let mut exact = displacement;
        for fields in &self.warp {
            displacement = self.warp_once(fields, probe, &displacement, rounding);
            if !rounding.is_exact() {
                exact = self.warp_once(fields, probe, &exact, &mut Rounding::exact());
                let drifts = displacement.along.iter().zip(exact.along);
                displacement.drift =
                    drifts.map(|(a, b)| (a.value - b.value).abs()).fold(drift, f64::max);
            }
        }
        let field = &self.field;
        let sum = self.sum(field.basis, field.fractal, &self.main, probe, &displacement, rounding);
        let Dual { value, derivative } =
            fractal::finish(field, self.normalizer.apply(sum, rounding));
        let along = |axis: usize| {
            derivative.get(axis).map_or(0.0, |own| own / field.axes[axis].reference_cells)
        };
        Dual { value, derivative: from_fn(along) }
    }

    /// How far a formula's warps have moved the point, in cells.
    fn moved(&self, probe: &PointProbe, axis: usize) -> f64 {
        probe.moved.get(axis).map_or(0.0, |moved| moved * self.field.axes[axis].extent)
    }

    fn warp_once<const D: usize>(
        &self,
        fields: &[Vec<Octave>],
        probe: &PointProbe,
        before: &Displacement<D>,
        rounding: &mut Rounding,
    ) -> Displacement<D> {
        let basis = self.field.warp_basis();
        let strength = self.field.warp.map_or(0.0, |warp| warp.strength);
        let mut after = *before;
        for (axis, octaves) in fields.iter().enumerate() {
            let sum = self.sum(basis, Fractal::Fbm, octaves, probe, before, rounding);
            after.along[axis] = sum * strength + self.moved(probe, axis);
        }
        after
    }

    fn sum<const D: usize>(
        &self,
        basis: Basis,
        fractal: Fractal,
        octaves: &[Octave],
        probe: &PointProbe,
        displacement: &Displacement<D>,
        rounding: &mut Rounding,
    ) -> Dual<D> {
        let terms = octaves.iter().map(|octave| {
            (octave.weight, self.octave(basis, octave, probe, &displacement.along, rounding))
        });
        let sum = fractal::sum(fractal, terms);
        if rounding.is_exact() {
            return sum;
        }
        // A lost octave is as random on a device as in a trial, so trials alone would not bound its error.
        // Each one therefore adds an error that is larger than any real one.
        let jacobian_bound = 1.0 + displacement.along.iter().map(Dual::steepest).sum::<f64>();
        let lost =
            octaves.iter().filter(|octave| displacement.drift * octave.frequency() > LOST_AFTER);
        let [value, derivative] = lost.fold([0.0; 2], |[value, derivative], octave| {
            [
                value + octave.weight.abs(),
                derivative + octave.weight.abs() * octave.frequency() * jacobian_bound,
            ]
        });
        let sum = rounding.disturb(sum, LOST_ERROR[0] * value, LOST_ERROR[1] * derivative);
        rounding.round(sum, 0.5)
    }

    /// Evaluates one octave at the displaced point. Its derivatives are with respect to the undisplaced
    /// point.
    fn octave<const D: usize>(
        &self,
        basis: Basis,
        octave: &Octave,
        probe: &PointProbe,
        displacement: &[Dual<D>; D],
        rounding: &mut Rounding,
    ) -> Dual<D> {
        let field = &self.field;
        let axes = from_fn(|axis| octave.axes[axis]);
        let position: [ScalarCoord; D] = from_fn(|axis| {
            let moved = displacement[axis].value * axes[axis].frequency;
            let start = ScalarCoord::new(
                &field.axes[axis],
                &axes[axis],
                probe.units,
                probe.point[axis],
                probe.shift[axis],
            );
            // White noise on a lattice line gets no error, because the host finds such a position exactly
            // and white noise reads only its cell.
            let is_exact = basis == Basis::White && moved == 0.0 && start.fraction < 1e-12;
            start.plus(moved + rounding.error_of(if is_exact { 0.0 } else { 1.0 + moved.abs() }))
        });
        let lattice =
            ScalarLattice { table: &field.table, axes, cell: position.map(|along| along.cell) };
        let point = position.map(|along| along.fraction);
        let noise = basis::noise(basis, &lattice, point, field.fade, &self.vectors);
        let traits = basis.traits(D, field.fade);
        let noise = rounding.disturb(
            noise,
            traits.rounding * OCTAVE_ERROR[0],
            squared(traits.rounding) * OCTAVE_ERROR[1],
        );

        // The chain rule, through q = (p + displacement) * frequency.
        let against_r: [f64; D] = from_fn(|axis| noise.derivative[axis] * axes[axis].frequency);
        let through_warp = |axis: usize| {
            (0..D).map(|moved| against_r[moved] * displacement[moved].derivative[axis]).sum::<f64>()
        };
        Dual {
            value: noise.value,
            derivative: from_fn(|axis| against_r[axis] + through_warp(axis)),
        }
    }
}
