//! The lattice of a coarse octave of Perlin or value noise, which has far fewer points than texels.
//!
//! The lattice points under a whole patch are hashed once, and interpolated along z and w once a slice. The
//! result is a *section*: a 2D lattice with a height and a gradient at each point, whatever the kind of
//! noise.

use fearless_simd::prelude::*;

use crate::cpu::basis::perlin::{Corners, SIGNS, VALUES, corners_of, unpack};
use crate::cpu::octave::lattice::{Tables, Wrap};
use crate::cpu::octave::series::{PreparedOctave, Series};
use crate::cpu::positions::patch::{CoordRun, PATCH_BLOCKS};
use crate::cpu::positions::site::Grid;
use crate::plan::{AxisMap, Coord};
use crate::simd::lanes::{Floats, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Run, SIDE};
use crate::simd::shuffle::{ShuffleWindow, WINDOW_REACH};

/// The most cells a texel for which an octave counts as coarse. Up to here, one shuffle reaches the lattice
/// points of all texels in a vector.
const COARSE: f64 = 0.4;
/// The most lanes of a native vector.
const WIDEST_VECTOR: usize = 16;
/// The maximum number of lattice points across a patch, in whole native vectors.
const WIDEST: usize =
    ((COARSE * (PATCH_BLOCKS * SIDE) as f64) as usize + 3).next_multiple_of(WIDEST_VECTOR);
/// The numbers that may be loaded from the start of a row on. The stride is a byte, so none needs a bounds check.
const ROW_REACH: usize = 2 * u8::MAX as usize + WINDOW_REACH;

/// The cached lattice of one octave under a patch.
pub(crate) struct Section {
    /// The first link of the hash chain, for each column of the lattice.
    firsts: [u16; WIDEST],
    /// Each point's codes at the near and far ends along z and w, one byte each, row by row.
    codes: Vec<u32>,
    /// The cache key: the patch's serial number, the slice, and the slice's cells along z and w.
    seen: Option<(u64, [i64; 2], [u32; 2])>,
    /// The points of a row, rounded up to whole native vectors.
    stride: u8,
    /// The section for the value, and then the one for the derivative along z, which is empty unless that is wanted.
    /// Each row holds the gradients along x, the gradients along y, and the heights. All include the octave's weight.
    layers: [Vec<f32>; 2],
}

/// The section for the value, or the one for the derivative along z.
#[derive(Clone, Copy)]
pub(super) struct SectionLayer<'a> {
    numbers: &'a [f32],
    stride: u8,
}

/// The octaves of one field, and where a block or a patch lies in them.
#[derive(Clone, Copy)]
pub(crate) struct SectionGrid<'a> {
    pub(crate) series: &'a Series,
    pub(crate) octaves: &'a [PreparedOctave],
    pub(crate) grid: &'a Grid<'a>,
}

/// The most points, padding included, that an octave has under a patch of `size` texels.
fn most_points(maps: &[AxisMap; 4], size: [usize; 2]) -> usize {
    maps[0].points_under(size[0]).next_multiple_of(WIDEST_VECTOR) * maps[1].points_under(size[1])
}

impl Section {
    /// Whether an octave with these maps is coarse enough for a section.
    pub(crate) fn suits(maps: &[AxisMap; 4]) -> bool {
        maps[0].rate <= COARSE && maps[1].rate <= COARSE
    }

    pub(super) fn new(maps: &[AxisMap; 4], size: [usize; 2], derivatives: usize) -> Self {
        let points = most_points(maps, size);
        Self {
            firsts: [0; WIDEST],
            codes: vec![0; points],
            seen: None,
            stride: 0,
            layers: [1, derivatives / 3].map(|wanted| vec![0.0; wanted * (3 * points + ROW_REACH)]),
        }
    }

    /// About how many bytes `new` allocates.
    pub(crate) fn bytes(maps: &[AxisMap; 4], size: [usize; 2]) -> usize {
        size_of::<f32>() * (4 * most_points(maps, size) + ROW_REACH)
    }

    /// Whether the points of such noise have heights. Those of 2D Perlin noise are all zero.
    #[inline(always)]
    pub(super) fn has_heights(series: &Series) -> bool {
        series.dims > 2 || corners_of(series.tables.meaning) == VALUES
    }

    #[inline(always)]
    pub(super) fn layer(&self, is_derived: bool) -> SectionLayer<'_> {
        SectionLayer { numbers: &self.layers[usize::from(is_derived)], stride: self.stride }
    }

    /// Brings the sections of the octaves from `first` on to the area's patch and slice.
    #[inline(always)]
    pub(super) fn update_all(sections: &mut [Self], area: &SectionGrid<'_>, first: usize) {
        let (series, grid) = (area.series, area.grid);
        if sections[0]
            .seen
            .is_some_and(|(patch, slice, _)| (patch, slice) == (grid.patch, grid.slice))
        {
            return;
        }
        // A volume runs this for every slice, so the common kinds get specialised copies with their loops
        // unrolled.
        macro_rules! update {
            ($dims:expr, $corners:expr) => {
                vectorized!(series.level, simd => for (number, section) in (first..).zip(sections) {
                    section.update(simd, area, number, $dims, $corners);
                })
            };
        }
        match (series.dims, corners_of(series.tables.meaning)) {
            (2, SIGNS) => update!(2, SIGNS),
            (3, SIGNS) => update!(3, SIGNS),
            (dims, corners) => update!(dims, corners),
        }
    }

    /// Recomputes the section of octave `number`. It hashes again only if the patch, or the cell along z or w, has changed.
    #[inline(always)]
    fn update<S: Simd>(
        &mut self,
        simd: S,
        area: &SectionGrid<'_>,
        number: usize,
        dims: usize,
        corners: Corners,
    ) {
        let (grid, octave, zw) = (area.grid, &area.octaves[number], area.grid.zw(number, dims));
        let (runs, cells) =
            ([&grid.columns[number], &grid.rows[number]], zw.map(|coord| coord.cell));
        let before = self.seen.replace((grid.patch, grid.slice, cells));
        self.stride = runs[0].points.next_multiple_of(S::f32s::LEN) as u8;
        if before.is_none_or(|(patch, _, before)| (patch, before) != (grid.patch, cells)) {
            let hash =
                [Self::hash::<1>, Self::hash::<2>, Self::hash::<3>, Self::hash::<4>][dims - 1];
            hash(self, &area.series.tables, &octave.wraps, runs, cells);
        }
        for layer in 0..2 - usize::from(dims < 3 || self.layers[1].is_empty()) {
            let factors = factors(simd, area, octave, zw, layer == 1, dims);
            self.blend(simd, &area.series.tables, &factors, [layer, runs[1].points], dims, corners);
        }
    }

    /// Fills `codes`. This is never inlined, because its scalar loads are quicker than the gathers that the compiler
    /// could turn them into.
    #[inline(never)]
    fn hash<const D: usize>(
        &mut self,
        tables: &Tables,
        wraps: &[Wrap; 4],
        [columns, rows]: [&CoordRun; 2],
        [z, w]: [u32; 2],
    ) {
        let permutation = tables.permutation.entries();
        let mask = permutation.len() - 1;
        let (permutation, codes) = (&permutation[..=mask], &tables.codes[..mask + 4]);
        let chained = |sum: usize, index: usize| usize::from(permutation[sum & mask]) + index;
        let code = |sum: usize| u32::from(codes[sum & mask]);
        let ends = |axis: usize, cell: u32| {
            let mut indices = indices(wraps[axis], cell.cast_signed());
            [(); 2].map(|()| indices.next().unwrap_or(0))
        };
        let ([near_z, far_z], [near_w, far_w]) = (ends(2, z), ends(3, w));
        let firsts = &mut self.firsts[..columns.points];
        for (first, x) in firsts.iter_mut().zip(indices(wraps[0], columns.lowest)) {
            *first = if D > 1 { permutation[x & mask] } else { x as u16 };
        }
        let (stride, mut start) = (usize::from(self.stride), 0);
        for y in indices(wraps[1], rows.lowest).take(rows.points) {
            for (word, &first) in self.codes[start..][..firsts.len()].iter_mut().zip(&*firsts) {
                let sum = usize::from(first) + y;
                *word = match D {
                    1 | 2 => code(sum),
                    3 => code(chained(sum, near_z)) | code(chained(sum, far_z)) << 8,
                    _ => {
                        let [near, far] = [near_z, far_z].map(|z| chained(sum, z));
                        let at = |w: usize| code(chained(near, w)) | code(chained(far, w)) << 8;
                        at(near_w) | at(far_w) << 16
                    }
                };
            }
            start += stride;
        }
    }

    /// Unpacks this many `rows` of `codes`, and interpolates them along z and w into one `layer`.
    #[inline(always)]
    fn blend<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        factors: &Factors<S>,
        [layer, rows]: [usize; 2],
        dims: usize,
        corners: Corners,
    ) {
        let (stride, lanes) = (usize::from(self.stride), S::f32s::LEN);
        let (codes, numbers) = (&self.codes[..stride * rows], &mut self.layers[layer][..]);
        let (mut start, mut left) = (0, stride);
        // Rows are often short, so this takes one native vector at a time. The work on its copy is compiled away.
        for codes in codes.chunks_exact(lanes) {
            let (codes, mut parts) =
                (Words([S::u32s::from_slice(simd, codes); 2]), [splat(simd, -0.0); 3]);
            for end in 0..1 << dims.saturating_sub(2).min(2) {
                for axis in 0..if corners == VALUES { 1 } else { dims.min(4) } {
                    let part = &mut parts[if corners == VALUES { 2 } else { axis.min(2) }];
                    *part = unpack(tables, corners, codes, end, axis)
                        .mul_add(factors[end][axis.max(1) - 1], *part);
                }
            }
            let row = &mut numbers[start..][..ROW_REACH];
            for part in 0..2 + usize::from(dims > 2 || corners == VALUES) {
                parts[part].0[0].store_slice(&mut row[part * stride..][..lanes]);
            }
            (start, left) = if left == lanes {
                (start + lanes + 2 * stride, stride)
            } else {
                (start + lanes, left - lanes)
            };
        }
    }
}

/// The factors on a lattice point's gradients, as `[end][part]`. Bits 0 and 1 of `end` are set at the far end along z and
/// along w. Part 0 is for a value or a component along x or y, and parts 1 and 2 for those along z and w.
type Factors<S> = [[Floats<S>; 3]; 4];

/// The factors of an octave at `[z, w]`. With `is_derived`, they give the derivative along z.
#[inline(always)]
fn factors<S: Simd>(
    simd: S,
    area: &SectionGrid<'_>,
    octave: &PreparedOctave,
    [z, w]: [Coord; 2],
    is_derived: bool,
    dims: usize,
) -> Factors<S> {
    let along_z = area.series.curve.shares(splat(simd, z.fraction), is_derived);
    let along_w = area.series.curve.shares(splat(simd, w.fraction), false);
    let weight = octave.weight * if is_derived { octave.frequency[2] } else { 1.0 };
    let mut factors = [[splat(simd, weight); 3]; 4];
    for end in 0..4 {
        for part in 0..3 {
            if dims > 2 {
                factors[end][part] *= along_z[2 * (end & 1) + usize::from(part == 1)];
            }
            if dims > 3 {
                factors[end][part] *= along_w[(end & 2) + usize::from(part == 2)];
            }
        }
    }
    factors
}

/// The table indices of consecutive lattice points along one axis, starting at a wrapped `cell`.
#[inline(always)]
fn indices(wrap: Wrap, mut cell: i32) -> impl Iterator<Item = usize> {
    std::iter::repeat_with(move || {
        let index = cell + wrap.shift;
        cell = if cell + 1 == wrap.period { 0 } else { cell + 1 };
        index as usize
    })
}

impl SectionLayer<'_> {
    /// Interpolates one `row` along x, at vector `index` of the columns with this `window` and these `shares`. Returns
    /// the height and the rise along y.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd, const HAS_HEIGHTS: bool>(
        self,
        simd: S,
        row: i32,
        window: &ShuffleWindow<S>,
        shares: &[Run<f32>; 4],
        index: usize,
    ) -> [Floats<S>; 2] {
        let (stride, mut along_x) = (usize::from(self.stride), [splat(simd, 0.0); 4]);
        for term in 0..4 {
            along_x[term] = shares[term].load(simd, index);
        }
        let numbers = &self.numbers[3 * stride * row.cast_unsigned() as usize..][..ROW_REACH];
        let (x, y) = (window.pairs(numbers, 0), window.pairs(numbers, stride));
        let mut height = x[0].mul_add(along_x[1], x[1] * along_x[3]);
        if HAS_HEIGHTS {
            let [near, far] = window.pairs(numbers, 2 * stride);
            height = near.mul_add(along_x[0], far.mul_add(along_x[2], height));
        }
        [height, y[0].mul_add(along_x[0], y[1] * along_x[2])]
    }
}
