//! One field at one point: the warp, then the octaves.

use std::array::from_fn;

use super::cellular::cellular;
use super::fractal;
use super::lattice::{Lattice, level};
use super::perlin::{perlin, value};
use super::position::Position;
use super::rounding::{Extremes, Rounding};
use super::sample::Sample;
use super::simplex::simplex;
use crate::recipe::constants::unit_vectors;
use crate::recipe::{Basis, Field, Fractal, Gradients, Levels, Octave, Units};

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
    along: [Sample<D>; D],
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
    pub(super) levels: Levels,
    /// What the levels came from, for `minmax`.
    extremes: Option<Extremes>,
}

impl Evaluator {
    pub(super) fn new(field: &Field, levels: Levels) -> Self {
        let unit = field.basis == Basis::Perlin(Gradients::Unit);
        Self {
            field: field.clone(),
            main: field.main_octaves(),
            warp: field.warp_octaves(),
            vectors: if unit { unit_vectors(field.seed, field.dims) } else { Vec::new() },
            levels,
            extremes: None,
        }
    }

    /// A field that is stretched to its extremes.
    pub(super) fn between(field: &Field, extremes: Extremes) -> Self {
        let levels = extremes.levels(&mut Rounding::exact());
        Self { extremes: Some(extremes), ..Self::new(field, levels) }
    }

    /// The value, and its slopes along x, y and z per cell.
    pub(super) fn at(&self, probe: &Probe, rounding: &mut Rounding) -> Sample<3> {
        match self.field.dims {
            1 => self.evaluate::<1>(probe, rounding),
            2 => self.evaluate::<2>(probe, rounding),
            3 => self.evaluate::<3>(probe, rounding),
            _ => self.evaluate::<4>(probe, rounding),
        }
    }

    fn evaluate<const D: usize>(&self, probe: &Probe, rounding: &mut Rounding) -> Sample<3> {
        // r = p + displacement. Each level reads its fields at the r of the level before.
        let mut displacement = Displacement::<D> { along: [Sample::flat(0.0); D], drift: 0.0 };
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
        let levels = self.extremes.map_or(self.levels, |extremes| extremes.levels(rounding));
        let Sample { value, slope } = fractal::finish(field, levels, sum, rounding);
        Sample { value, slope: from_fn(|axis| slope.get(axis).copied().unwrap_or(0.0)) }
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
    ) -> Sample<D> {
        let terms = octaves.iter().map(|octave| {
            (octave.weight, self.octave(basis, octave, probe, &displacement.along, rounding))
        });
        let sum = fractal::sum(fractal, terms);
        if rounding.is_exact() {
            return sum;
        }
        // A device's lost octaves are as random as a trial's, so trials alone would not bound them.
        let stretch = 1.0 + displacement.along.iter().map(Sample::steepest).sum::<f64>();
        let lost =
            octaves.iter().filter(|octave| displacement.drift * octave.frequency() > LOST_AFTER);
        let [value, slope] = lost.fold([0.0; 2], |[value, slope], octave| {
            [
                value + octave.weight.abs(),
                slope + octave.weight.abs() * octave.frequency() * stretch,
            ]
        });
        let sum = rounding.disturb(sum, LOST_ERROR[0] * value, LOST_ERROR[1] * slope);
        rounding.round(sum, 0.5)
    }

    /// One octave at the displaced point, with its slopes against the undisplaced one.
    fn octave<const D: usize>(
        &self,
        basis: Basis,
        octave: &Octave,
        probe: &Probe,
        displacement: &[Sample<D>; D],
        rounding: &mut Rounding,
    ) -> Sample<D> {
        let field = &self.field;
        let lanes = from_fn(|axis| octave.lanes[axis]);
        let position: [Position; D] = from_fn(|axis| {
            let moved = displacement[axis].value * lanes[axis].frequency;
            let start =
                Position::new(&field.axes[axis], &lanes[axis], probe.units, probe.point[axis]);
            // The host finds a position on the lattice exactly, and white noise only takes its cell.
            let is_exact = basis == Basis::White && moved == 0.0 && start.fraction < 1e-12;
            start.plus(moved + rounding.error_of(if is_exact { 0.0 } else { 1.0 + moved.abs() }))
        });
        let lattice =
            Lattice { table: &field.table, lanes, cell: position.map(|along| along.cell) };
        let point = position.map(|along| along.fraction);
        let noise = match basis {
            Basis::Perlin(gradients) => {
                perlin(&lattice, point, field.fade, gradients, &self.vectors)
            }
            Basis::Value => value(&lattice, point, field.fade),
            Basis::White => Sample::flat(level(lattice.hash([0; D]))),
            Basis::Simplex => simplex(&lattice, point),
            Basis::Cellular(kind) => cellular(&lattice, point, kind),
        };
        let noise = rounding.disturb(noise, OCTAVE_ERROR[0], OCTAVE_ERROR[1]);

        // The chain rule, through q = (p + displacement) * frequency.
        let against_r: [f64; D] = from_fn(|axis| noise.slope[axis] * lanes[axis].frequency);
        let through_warp = |axis: usize| {
            (0..D).map(|moved| against_r[moved] * displacement[moved].slope[axis]).sum::<f64>()
        };
        Sample { value: noise.value, slope: from_fn(|axis| against_r[axis] + through_warp(axis)) }
    }
}
