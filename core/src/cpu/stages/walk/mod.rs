//! The walk: a fast stage for an octave on a grid that nothing has displaced, where the noise is separable.
//!
//! Down a column, everything that depends on x, z and w stays the same, and the lattice points around a texel
//! change only where the column enters another cell. A walk does that work once a cell, not once a texel.

mod cellular;
mod coarse;
mod perlin;
mod section;
mod simplex;
mod sweep;
mod white;

pub(crate) use coarse::CoarseOctaves;
pub(crate) use section::{Section, SectionGrid};
pub(crate) use sweep::Sweep;

use super::look_up::{Scratch, Target};
use crate::cpu::octave::lattice::Wrap;
use crate::cpu::octave::series::{PreparedOctave, Series};
use crate::cpu::positions::patch::CoordRun;
use crate::cpu::positions::site::{Grid, Probe};
use crate::plan::Coord;
use crate::recipe::{Basis, Cellular, Feature};
use crate::simd::run::{DualPlane, Extent};

/// The inputs of a walk: one octave, and the positions of one block in it.
pub(crate) struct Walk<'a> {
    series: &'a Series,
    octave: &'a PreparedOctave,
    columns: &'a CoordRun,
    rows: &'a CoordRun,
    zw: [Coord; 2],
    extent: Extent,
}

impl<'a> Walk<'a> {
    #[inline(always)]
    pub(crate) fn new(
        series: &'a Series,
        number: usize,
        octave: &'a PreparedOctave,
        grid: &Grid<'a>,
        extent: Extent,
    ) -> Self {
        let (columns, rows) = (&grid.columns[number], &grid.rows[number]);
        Self { series, octave, columns, rows, zw: grid.zw(number, series.dims), extent }
    }

    /// Adds the octave to `sum` and returns true, or returns false if its basis has no walk for what the
    /// probe wants. `scratch` and `spare` are scratch space.
    pub(crate) fn add(
        &self,
        probe: &Probe<'_>,
        scratch: &mut Scratch,
        spare: &mut DualPlane,
        sum: &mut DualPlane,
    ) -> bool {
        match self.series.basis {
            Basis::Perlin(_) | Basis::Value => perlin::add(self, probe, scratch, sum),
            Basis::White => white::add(self, &mut sum.value),
            Basis::Simplex | Basis::Cellular(_)
                if probe.derivatives > 0 || self.series.dims > 3 =>
            {
                return false;
            }
            Basis::Cellular(Cellular { feature: Feature::Edge | Feature::Offset, .. })
            | Basis::Gabor(_)
            | Basis::Stripes => {
                return false;
            }
            Basis::Simplex => simplex::add(self, &mut sum.value),
            Basis::Cellular(kind) => {
                let left_out = cellular::add(self, kind, &mut sum.value);
                for (row, &lanes) in left_out.iter().enumerate().filter(|(_, lanes)| **lanes != 0) {
                    self.look_up_row(row, scratch, spare);
                    for lane in (0..self.extent.columns).filter(|lane| lanes >> lane & 1 == 1) {
                        sum.value[row][lane] += spare.value[0][lane];
                    }
                }
            }
        }
        true
    }

    /// Evaluates one row of the block by the general stage, into the first row of `result`.
    fn look_up_row(&self, row: usize, scratch: &mut Scratch, result: &mut DualPlane) {
        (scratch.cells[0][0], scratch.fractions[0][0]) =
            (self.columns.cells, self.columns.fractions);
        let y = Coord {
            cell: self.rows.cells[row].cast_unsigned(),
            fraction: self.rows.fractions[row],
        };
        for (axis, coord) in (1..self.series.dims).zip([y, self.zw[0], self.zw[1]]) {
            scratch.cells[axis][0].fill(coord.cell.cast_signed());
            scratch.fractions[axis][0].fill(coord.fraction);
        }
        result.value[0].fill(0.0);
        scratch.add(self.series, self.octave, &mut Target::values(result, self.extent.columns));
    }
}

/// A cache of what a walk has computed for three rows of the lattice, so that the next cell down can reuse
/// them.
struct RowCache<T> {
    /// The key of each slot: its row's wrapped cell along y, or -1 if the slot is empty.
    cells: [i32; 3],
    rows: [T; 3],
}

impl<T: Copy> RowCache<T> {
    #[inline(always)]
    fn new(blank: T) -> Self {
        Self { cells: [-1; 3], rows: [blank; 3] }
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.cells = [-1; 3];
    }

    /// The lattice rows at `cell - 1`, `cell` and `cell + 1`, wrapped. `work_out` computes any that is not
    /// cached. Only the entries from index `first` on are valid, so a caller can skip rows that it does not
    /// need.
    #[inline(always)]
    fn around(
        &mut self,
        cell: i32,
        wrap: &Wrap,
        first: usize,
        mut work_out: impl FnMut(i32, &mut T),
    ) -> [&T; 3] {
        let before = if cell == 0 { wrap.period } else { cell } - 1;
        let wanted = [before, cell, if cell + 1 == wrap.period { 0 } else { cell + 1 }];
        let mut slots: [usize; 3] = [0; 3];
        for number in first..3 {
            let kept = (0..3).find(|&slot| self.cells[slot] == wanted[number]);
            let is_spare =
                |&slot: &usize| (first..3).all(|other| wanted[other] != self.cells[slot]);
            slots[number] = kept.or_else(|| (0..3).find(is_spare)).unwrap_or(0);
            if kept.is_none() {
                self.cells[slots[number]] = wanted[number];
                work_out(wanted[number], &mut self.rows[slots[number]]);
            }
        }
        [&self.rows[slots[0]], &self.rows[slots[1]], &self.rows[slots[2]]]
    }
}
