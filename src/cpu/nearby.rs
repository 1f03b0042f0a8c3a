//! A short cut for warped 2D Perlin noise with AVX-512.
//!
//! In a coarse octave, a whole run lands in a few neighbouring cells. Their gradients are unpacked
//! once into tables of 32 floats, from which one shuffle replaces the hash. The result is the general
//! stage's to the bit, so it does not matter which of the two a run takes.

use std::ops::Range;

use fearless_simd::Simd;

use super::basis::perlin::{SIGNS, blend_square, planes, scale_of};
use super::lattice::{Lattice, doubled_sign};
use super::octave::{Probe, Series};
use super::simd::lanes::{Floats, Lanes, MOST_LANES, splat};
use super::simd::run::{RUN, Run, vectors};
use super::simd::shuffle::shuffle_floats;
use super::site::{Along, Position};
use crate::plan::{Code, FieldPlan};

/// Widens the box that a run lands in by more than rounding can move it, in cells.
const MARGIN: f32 = 1.0 / 512.0;
/// The furthest displacement for which that holds, in cells.
const FURTHEST: f32 = 1024.0;

/// The gradients of a box of cells in one octave. It is kept for as long as runs land in it.
#[derive(Clone, Default)]
struct Neighbourhood {
    /// By axis, then by corner, with a lane for each cell, row by row.
    gradients: [Run<f32>; 2],
    first: [i32; 2],
    size: [i32; 2],
}

/// A neighbourhood for each of the leading main octaves that may take the short cut.
#[derive(Default)]
pub(super) struct Nearby {
    first_octave: usize,
    neighbourhoods: Vec<Neighbourhood>,
    /// The least and the most that the run is displaced along x and y.
    extremes: [[f32; 2]; 2],
}

impl Nearby {
    /// For the values of a field whose points are displaced.
    pub(super) fn new<S: Simd>(plan: &FieldPlan) -> Self {
        let field = &plan.field;
        let applies = field.dims == 2
            && plan.codes.meaning == Code::Signs
            && field.table.size() == 256
            && !field.is_tiled()
            && Floats::<S>::LEN == MOST_LANES;
        let coarse = plan.octaves[plan.main()]
            .iter()
            .take_while(|octave| applies && octave.maps[0].rate * (RUN as f64) < MOST_LANES as f64);
        Self {
            first_octave: plan.main().start,
            neighbourhoods: coarse.map(|_| Neighbourhood::default()).collect(),
            extremes: Default::default(),
        }
    }

    #[inline(always)]
    pub(super) fn applies_to(&self, octave: usize) -> bool {
        (self.first_octave..self.first_octave + self.neighbourhoods.len()).contains(&octave)
    }

    /// Gets ready for all octaves of a run.
    #[inline(always)]
    pub(super) fn measure<S: Simd>(&mut self, simd: S, probe: &Probe<'_>) {
        if !self.neighbourhoods.is_empty() {
            for axis in 0..2 {
                self.extremes[axis] = extremes(simd, &probe.displacement[axis].value, probe.texels);
            }
        }
    }

    /// Adds octaves until one spreads over too many cells, and returns that one's number.
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        series: &Series<'_>,
        octaves: Range<usize>,
        probe: &Probe<'_>,
        sum: &mut Run<f32>,
    ) -> usize {
        let extremes = self.extremes;
        let kept = &mut self.neighbourhoods[octaves.start - self.first_octave..];
        let octaves = octaves.start..octaves.end.min(octaves.start + kept.len());
        simd.vectorize(
            #[inline(always)]
            || {
                let moves = [&probe.displacement[0].value, &probe.displacement[1].value];
                for (number, near) in octaves.clone().zip(kept) {
                    let (octave, along) = (&series.octaves[number], probe.site.along(number));
                    let (Along::Each(columns), Along::All(row)) = (along[0], along[1]) else {
                        return number;
                    };
                    let ends = [columns.ends(probe.texels), [*row; 2]];
                    let (mut first, mut size): ([i32; 2], [i32; 2]) = ([0; 2], [0; 2]);
                    for axis in 0..2 {
                        let ([start, end], [least, most]) = (ends[axis], extremes[axis]);
                        let (low, high) = (
                            start.fraction + least * octave.frequency[axis],
                            end.fraction + most * octave.frequency[axis],
                        );
                        if low.abs().max(high.abs()) > FURTHEST {
                            return number;
                        }
                        let (low, high) =
                            ((low - MARGIN).floor() as i32, (high + MARGIN).floor() as i32);
                        first[axis] = start.cell.cast_signed() + low;
                        // An untiled axis wraps at 2^16 cells.
                        size[axis] =
                            i32::from(end.cell.wrapping_sub(start.cell) as u16) + high - low + 1;
                    }
                    if size[0] * size[1] > MOST_LANES as i32 {
                        return number;
                    }
                    if !near.covers(first, size) {
                        near.unpack(
                            &Lattice { simd, tables: series.tables, wraps: octave.wraps },
                            first,
                            size[0],
                        );
                    }

                    let to_lane = -(near.first[0] + near.size[0] * near.first[1]);
                    let (weight, frequency, curve) =
                        (octave.weight * scale_of(SIGNS), octave.frequency, series.field.fade);
                    let (width, row_lane) =
                        (near.size[0] as f32, to_lane + near.size[0] * row.cell.cast_signed());
                    for index in vectors::<S>(probe.texels) {
                        let position = Position::<S, 2>::load(simd, &along, index);
                        let x = moves[0]
                            .load::<S, Floats<S>>(simd, index)
                            .mul_add(frequency[0], position.fraction[0]);
                        let y = moves[1]
                            .load::<S, Floats<S>>(simd, index)
                            .mul_add(frequency[1], position.fraction[1]);
                        // The shuffle reads the low five bits of a lane's number, so the wrap is harmless.
                        let lane = y.floor().mul_add(width, x.floor()).to_int()
                            + position.cell[0]
                            + row_lane;
                        let point = [x - x.floor(), y - y.floor()];
                        let corners = planes::<S, 2, 1>(
                            #[inline(always)]
                            |corner, axis| {
                                shuffle_floats(near.gradients[axis].load(simd, corner), lane)
                            },
                            &point,
                        );
                        sum.store::<S, _>(
                            index,
                            blend_square(&corners, curve, &point)
                                .value
                                .mul_add(weight, sum.load::<S, Floats<S>>(simd, index)),
                        );
                    }
                }
                octaves.end
            },
        )
    }
}

/// The least and the most of a run's vectors.
#[inline(always)]
fn extremes<S: Simd>(simd: S, run: &Run<f32>, texels: usize) -> [f32; 2] {
    let (mut least, mut most) = (splat(simd, f32::MAX), splat(simd, f32::MIN));
    for index in vectors::<S>(texels) {
        let values: Floats<S> = run.load(simd, index);
        (least, most) = (least.min(values), most.max(values));
    }
    [least.least(), -(-most).least()]
}

impl Neighbourhood {
    #[inline(always)]
    fn covers(&self, first: [i32; 2], size: [i32; 2]) -> bool {
        let holds = |axis: usize| {
            first[axis] >= self.first[axis]
                && first[axis] + size[axis] <= self.first[axis] + self.size[axis]
        };
        holds(0) && holds(1)
    }

    /// Moves to the box of this `width` at `first`, with as many rows as there are lanes for.
    #[inline(always)]
    fn unpack<S: Simd>(&mut self, lattice: &Lattice<'_, S, false>, first: [i32; 2], width: i32) {
        const MIDDLES: [f32; MOST_LANES] = {
            let (mut middles, mut lane): ([f32; MOST_LANES], usize) = ([0.0; MOST_LANES], 0);
            while lane < MOST_LANES {
                middles[lane] = lane as f32 + 0.5;
                lane += 1;
            }
            middles
        };
        (self.first, self.size) = (first, [width, MOST_LANES as i32 / width]);
        let middles = Floats::load(lattice.simd, &MIDDLES);
        let rows = (middles / width as f32).to_int();
        let cells = [middles.to_int() - rows * width + first[0], rows + first[1]];
        let codes =
            lattice.codes(&lattice.around(&cells, [[0, 1, 0, 1], [0, 0, 1, 1], [0; 4], [0; 4]]));
        for axis in 0..2 {
            for corner in 0..4 {
                self.gradients[axis].store::<S, _>(corner, doubled_sign(codes, corner, axis));
            }
        }
    }
}
