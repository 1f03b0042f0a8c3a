//! One field at one point: the warp, then the octaves.

use std::array::from_fn;

use super::cellular::cellular;
use super::fractal;
use super::lattice::{Lattice, level};
use super::perlin::{perlin, value};
use super::position::Position;
use super::sample::Sample;
use super::simplex::simplex;
use crate::recipe::constants::unit_vectors;
use crate::recipe::{Basis, Field, Fractal, Gradients, Levels, Octave, Units};

/// Errors of the size that an f32 device makes, added on purpose to find the jumps near a point.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nudge {
    /// Added to the position in each octave of the main field, in that octave's cells.
    pub(crate) lattice: [f64; 4],
    /// The same for the warp fields.
    pub(crate) warp_lattice: [f64; 4],
    /// Added to the point after each level of warp, in cells.
    pub(crate) warped: [f64; 4],
    /// Added to each main octave's value.
    pub(crate) octave: f64,
    /// Added to their sum.
    pub(crate) sum: f64,
}

/// Where to evaluate.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    pub(super) nudge: Nudge,
}

/// A field with its octaves worked out.
#[derive(Clone, Debug)]
pub(super) struct Evaluator {
    field: Field,
    main: Vec<Octave>,
    warp: Vec<Vec<Vec<Octave>>>,
    vectors: Vec<f64>,
    pub(super) levels: Levels,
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
        }
    }

    /// The value, and its slopes along x, y and z per cell.
    pub(super) fn at(&self, probe: &Probe) -> Sample<3> {
        match self.field.dims {
            1 => self.evaluate::<1>(probe),
            2 => self.evaluate::<2>(probe),
            3 => self.evaluate::<3>(probe),
            _ => self.evaluate::<4>(probe),
        }
    }

    fn evaluate<const D: usize>(&self, probe: &Probe) -> Sample<3> {
        let Nudge { lattice, warp_lattice, warped, .. } = probe.nudge;
        // r = p + displacement. Each level reads its fields at the r of the level before.
        let mut displacement: [Sample<D>; D] = [Sample::flat(0.0); D];
        let strength = self.field.warp.map_or(0.0, |warp| warp.strength);
        for fields in &self.warp {
            let before = displacement;
            for (axis, octaves) in fields.iter().enumerate() {
                let noise = |octave: &Octave| {
                    self.octave(self.field.warp_basis(), octave, probe, &before, warp_lattice)
                };
                let octaves = octaves.iter().map(|octave| (octave.weight, noise(octave)));
                displacement[axis] = fractal::sum(Fractal::Fbm, octaves) * strength + warped[axis];
            }
        }
        let noise =
            |octave: &Octave| self.octave(self.field.basis, octave, probe, &displacement, lattice);
        let octaves =
            self.main.iter().map(|octave| (octave.weight, noise(octave) + probe.nudge.octave));
        let sum = fractal::sum(self.field.fractal, octaves) + probe.nudge.sum;
        let Sample { value, slope } = fractal::finish(&self.field, self.levels, sum);
        Sample { value, slope: from_fn(|axis| slope.get(axis).copied().unwrap_or(0.0)) }
    }

    /// One octave at the displaced point, with its slopes against the undisplaced one.
    fn octave<const D: usize>(
        &self,
        basis: Basis,
        octave: &Octave,
        probe: &Probe,
        displacement: &[Sample<D>; D],
        nudge: [f64; 4],
    ) -> Sample<D> {
        let field = &self.field;
        let lanes = from_fn(|axis| octave.lanes[axis]);
        let position: [Position; D] = from_fn(|axis| {
            Position::new(&field.axes[axis], &lanes[axis], probe.units, probe.point[axis])
                .plus(displacement[axis].value * lanes[axis].frequency + nudge[axis])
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

        // The chain rule, through q = (p + displacement) * frequency.
        let against_r: [f64; D] = from_fn(|axis| noise.slope[axis] * lanes[axis].frequency);
        let through_warp = |axis: usize| {
            (0..D).map(|moved| against_r[moved] * displacement[moved].slope[axis]).sum::<f64>()
        };
        Sample { value: noise.value, slope: from_fn(|axis| against_r[axis] + through_warp(axis)) }
    }
}
