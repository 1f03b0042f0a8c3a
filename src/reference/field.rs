//! One field at one point: the warp, then the octaves.

use std::array::from_fn;

use super::basis;
use super::dual::Dual;
use super::fractal;
use super::lattice::Lattice;
use super::position::Position;
use super::rounding::{Extremes, Rounding};
use crate::recipe::noise::constants::unit_vectors;
use crate::recipe::{Basis, Field, Fractal, Gradients, Normalization, Octave, Units};

/// The most that f32 changes one octave's value, and its derivatives.
const OCTAVE_ERROR: [f64; 2] = [6e-7, 4e-6];
/// An octave whose point has drifted by more cells than this is lost: it could give anything.
const LOST_AFTER: f64 = 0.25;
/// Well beyond what any octave's value, and any of its derivatives, can differ by.
const LOST_ERROR: [f64; 2] = [4.0, 16.0];

/// Where to evaluate.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) units: Units,
    pub(super) point: [f64; 4],
}

/// How far the warp has moved a point, in cells.
#[derive(Clone, Copy)]
struct Displacement<const D: usize> {
    along: [Dual<D>; D],
    /// How far rounding has taken it from the exact one, on the worst axis.
    drift: f64,
}

/// A field with its octaves worked out.
#[derive(Clone, Debug)]
pub(super) struct Evaluator {
    field: Field,
    main: Vec<Octave>,
    warp: Vec<Vec<Vec<Octave>>>,
    vectors: Vec<f64>,
    pub(super) normalization: Normalization,
    /// What the normalization came from, for `minmax`.
    extremes: Option<Extremes>,
}

impl Evaluator {
    pub(super) fn new(field: &Field, normalization: Normalization) -> Self {
        let unit = field.basis == Basis::Perlin(Gradients::Unit);
        Self {
            field: field.clone(),
            main: field.main_octaves(),
            warp: field.warp_octaves(),
            vectors: if unit { unit_vectors(field.seed, field.dims) } else { Vec::new() },
            normalization,
            extremes: None,
        }
    }

    /// A field that is stretched to its extremes.
    pub(super) fn between(field: &Field, extremes: Extremes) -> Self {
        let normalization = extremes.normalization(&mut Rounding::exact());
        Self { extremes: Some(extremes), ..Self::new(field, normalization) }
    }

    /// The value, and its derivatives along x, y and z per cell.
    pub(super) fn at(&self, probe: &Probe, rounding: &mut Rounding) -> Dual<3> {
        match self.field.dims {
            1 => self.evaluate::<1>(probe, rounding),
            2 => self.evaluate::<2>(probe, rounding),
            3 => self.evaluate::<3>(probe, rounding),
            _ => self.evaluate::<4>(probe, rounding),
        }
    }

    fn evaluate<const D: usize>(&self, probe: &Probe, rounding: &mut Rounding) -> Dual<3> {
        // r = p + displacement. Each tier reads its fields at the r of the tier before.
        let mut displacement = Displacement::<D> { along: [Dual::flat(0.0); D], drift: 0.0 };
        let mut exact = displacement;
        for fields in &self.warp {
            displacement = self.warp_once(fields, probe, &displacement, rounding);
            if !rounding.is_exact() {
                exact = self.warp_once(fields, probe, &exact, &mut Rounding::exact());
                let drifts = displacement.along.iter().zip(exact.along);
                displacement.drift =
                    drifts.map(|(a, b)| (a.value - b.value).abs()).fold(0.0, f64::max);
            }
        }
        let field = &self.field;
        let sum = self.sum(field.basis, field.fractal, &self.main, probe, &displacement, rounding);
        let normalization =
            self.extremes.map_or(self.normalization, |extremes| extremes.normalization(rounding));
        let Dual { value, derivative } = fractal::finish(field, normalization, sum, rounding);
        Dual { value, derivative: from_fn(|axis| derivative.get(axis).copied().unwrap_or(0.0)) }
    }

    fn warp_once<const D: usize>(
        &self,
        fields: &[Vec<Octave>],
        probe: &Probe,
        before: &Displacement<D>,
        rounding: &mut Rounding,
    ) -> Displacement<D> {
        let basis = self.field.warp_basis();
        let strength = self.field.warp.map_or(0.0, |warp| warp.strength);
        let mut after = *before;
        for (along, octaves) in after.along.iter_mut().zip(fields) {
            *along = self.sum(basis, Fractal::Fbm, octaves, probe, before, rounding) * strength;
        }
        after
    }

    fn sum<const D: usize>(
        &self,
        basis: Basis,
        fractal: Fractal,
        octaves: &[Octave],
        probe: &Probe,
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
        // A device's lost octaves are as random as a trial's, so trials alone would not bound them.
        let stretch = 1.0 + displacement.along.iter().map(Dual::steepest).sum::<f64>();
        let lost =
            octaves.iter().filter(|octave| displacement.drift * octave.frequency() > LOST_AFTER);
        let [value, derivative] = lost.fold([0.0; 2], |[value, derivative], octave| {
            [
                value + octave.weight.abs(),
                derivative + octave.weight.abs() * octave.frequency() * stretch,
            ]
        });
        let sum = rounding.disturb(sum, LOST_ERROR[0] * value, LOST_ERROR[1] * derivative);
        rounding.round(sum, 0.5)
    }

    /// One octave at the displaced point, with its derivatives against the undisplaced one.
    fn octave<const D: usize>(
        &self,
        basis: Basis,
        octave: &Octave,
        probe: &Probe,
        displacement: &[Dual<D>; D],
        rounding: &mut Rounding,
    ) -> Dual<D> {
        let field = &self.field;
        let axes = from_fn(|axis| octave.axes[axis]);
        let position: [Position; D] = from_fn(|axis| {
            let moved = displacement[axis].value * axes[axis].frequency;
            let start =
                Position::new(&field.axes[axis], &axes[axis], probe.units, probe.point[axis]);
            // The host finds a position on the lattice exactly, and white noise only takes its cell.
            let is_exact = basis == Basis::White && moved == 0.0 && start.fraction < 1e-12;
            start.plus(moved + rounding.error_of(if is_exact { 0.0 } else { 1.0 + moved.abs() }))
        });
        let lattice = Lattice { table: &field.table, axes, cell: position.map(|along| along.cell) };
        let point = position.map(|along| along.fraction);
        let noise = basis::noise(basis, &lattice, point, field.fade, &self.vectors);
        let noise = rounding.disturb(noise, OCTAVE_ERROR[0], OCTAVE_ERROR[1]);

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
