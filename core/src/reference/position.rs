//! Where a point lies in an octave's lattice.
//!
//! One f64 cannot hold both a cell near 1e15 and a fraction. So each product and quotient is kept
//! with its rounding error, and every term is split into cells and a fraction before it is added.

use crate::recipe::{Axis, OctaveAxis, Units, limits};

/// A position along one axis: a whole cell, and a fraction in 0..1.
#[derive(Clone, Copy, Debug)]
pub(super) struct ScalarCoord {
    pub(super) cell: i64,
    pub(super) fraction: f64,
    /// The lattice's period in cells. The cell matters only modulo this.
    period: f64,
}

impl ScalarCoord {
    /// The position of `coordinate` in an octave's lattice, after moving it by `shift` texels.
    ///
    /// That is `q = p * frequency + fract(s)`, where `p` is the point in the field's cells and `s` is the
    /// octave's own shift.
    pub(super) fn new(
        axis: &Axis,
        along: &OctaveAxis,
        units: Units,
        coordinate: f64,
        shift: f64,
    ) -> Self {
        let period = f64::from(along.period.unwrap_or(limits::TABLE_SIZE));
        // On a tiled axis the frequency is exactly period / extent, which an f64 would round.
        let (cells, per_cells, per_texels) = match along.period {
            Some(_) => (period, axis.extent, f64::from(axis.span)),
            None => (along.frequency, 1.0, axis.scale),
        };
        let start = Self { cell: 0, fraction: along.shift_fraction, period }.plus_ratio(
            axis.offset,
            cells,
            per_cells,
        );
        match units {
            _ if axis.is_fixed => start,
            Units::Cells => start.plus_ratio(coordinate, cells, per_cells * axis.reference_cells),
            Units::Texels => start
                .plus_ratio(axis.origin as f64 + axis.phase + coordinate.trunc(), cells, per_texels)
                .plus_ratio(coordinate.fract(), cells, per_texels),
        }
        .plus_ratio(shift, cells, per_texels)
    }

    /// Moves by `cells`.
    pub(super) fn plus(self, cells: f64) -> Self {
        if cells == 0.0 {
            return self;
        }
        let cells = if cells.abs() < 1e17 { cells } else { cells % self.period };
        let whole = cells.round();
        let fraction = self.fraction + (cells - whole);
        let carry = fraction.floor();
        Self { cell: self.cell + whole as i64 + carry as i64, fraction: fraction - carry, ..self }
    }

    /// Moves by `a * b / c` cells, computed to about 100 bits.
    fn plus_ratio(self, a: f64, b: f64, c: f64) -> Self {
        if a == 0.0 {
            return self;
        }
        let product = a * b;
        let product_error = libm::fma(a, b, -product);
        let quotient = product / c;
        let remainder = libm::fma(-quotient, c, product) + product_error;
        self.plus(quotient).plus(remainder / c)
    }
}
