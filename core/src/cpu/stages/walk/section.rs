//! The walk of a coarse octave of Perlin or value noise, which has far fewer lattice points than texels.
//!
//! The lattice points under a whole patch are hashed once, and interpolated along z and w once a slice. The
//! result is a *section*: a 2D lattice with a height and a gradient at each point, whatever the kind of
//! noise.

use fearless_simd::Simd;

use super::Walk;
use super::perlin::{add_span, shares_of};
use crate::cpu::basis::perlin::{Corners, SIGNS, VALUES, corners_of, unpack};
use crate::cpu::octave::lattice::Wrap;
use crate::cpu::octave::series::{PreparedOctave, Series};
use crate::cpu::positions::patch::PATCH_BLOCKS;
use crate::cpu::positions::site::{Grid, Probe};
use crate::plan::AxisMap;
use crate::simd::lanes::{Floats, Lanes, MOST_LANES, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{DualPlane, Extent, Plane, Run, SIDE};
use crate::simd::shuffle::ShuffleWindow;

/// The most cells a texel for which an octave counts as coarse. Up to here, one shuffle reaches the lattice
/// points of all texels in a vector.
const COARSE: f64 = 0.4;
/// The maximum number of lattice points across a patch.
const WIDEST: usize = (COARSE * (PATCH_BLOCKS * SIDE) as f64) as usize + 3;

/// The cached lattice of one octave under a patch. Each list holds the points row by row, followed by
/// padding. An octave that has no section gets the empty default.
#[derive(Default)]
pub(crate) struct Section {
    /// Each point's codes at the near and far ends along z and w, one byte each.
    codes: Vec<u32>,
    /// The cache key: the patch's serial number, the slice, and the slice's cells along z and w.
    seen: Option<(u64, [i64; 2], [u32; 2])>,
    /// The section for the value, and then the one for the derivative along z if that is wanted.
    planes: Vec<SectionPlanes>,
}

/// Three lists over a section's points: the gradient along x, the gradient along y, and the height. All
/// include the octave's weight.
struct SectionPlanes([Vec<f32>; 3]);

impl Section {
    /// Whether an octave with these maps is coarse enough for a section.
    pub(crate) fn suits(maps: &[AxisMap; 4]) -> bool {
        maps[0].rate <= COARSE && maps[1].rate <= COARSE
    }

    /// The length of list, padding included, that an octave needs under a patch of `size` texels, or `None`
    /// if the octave is too fine for a section.
    pub(crate) fn buffer_length(maps: &[AxisMap; 4], size: [usize; 2]) -> Option<usize> {
        let along = |axis: usize| (maps[axis].rate * size[axis] as f64) as usize + 3;
        Self::suits(maps).then(|| along(0) * along(1) + MOST_LANES)
    }

    pub(crate) fn new(points: usize, derivatives: usize) -> Self {
        let layer = |_| SectionPlanes([(); 3].map(|()| vec![0.0; points]));
        Self {
            codes: vec![0; points],
            seen: None,
            planes: (0..1 + derivatives / 3).map(layer).collect(),
        }
    }

    /// Whether the octave has a section, rather than the empty default.
    #[inline(always)]
    pub(crate) fn is_walked(&self) -> bool {
        !self.planes.is_empty()
    }

    /// Overwrites `sum` with the sum of consecutive octaves, one for each of `sections`, starting at
    /// `octaves[first]`.
    pub(crate) fn sum(
        sections: &mut [Self],
        series: &Series,
        (first, octaves): (usize, &[PreparedOctave]),
        grid: &Grid<'_>,
        probe: &Probe<'_>,
        sum: &mut DualPlane,
    ) {
        for (number, section) in (first..).zip(&mut *sections) {
            if section
                .seen
                .is_none_or(|(patch, slice, _)| (patch, slice) != (grid.patch, grid.slice))
            {
                section
                    .update(&Walk::new(series, number, &octaves[number], grid, probe.extent), grid);
            }
        }
        let (parts, sections) = (probe.parts(series.dims), &*sections);
        sum.clear(series.level, probe.extent, 0..parts.start);
        sum.clear(series.level, probe.extent, parts.end..probe.derivatives + 1);
        for part in parts {
            let pass = SectionPass {
                sections,
                octaves: &octaves[first..],
                first,
                series,
                grid,
                extent: probe.extent,
                derived: part.checked_sub(1),
            };
            let sum = &mut **sum.part(part);
            if series.dims > 2 || corners_of(series.tables.meaning) == VALUES {
                vectorized!(series.level, simd => pass.sum::<_, true>(simd, sum));
            } else {
                vectorized!(series.level, simd => pass.sum::<_, false>(simd, sum));
            }
        }
    }

    /// Recomputes the section for another slice or patch. It hashes again only if the patch, or the cell
    /// along z or w, has changed.
    fn update(&mut self, walk: &Walk<'_>, grid: &Grid<'_>) {
        let cells = walk.zw.map(|coord| coord.cell);
        let before = self.seen.replace((grid.patch, grid.slice, cells));
        if before.is_none_or(|(patch, _, before)| (patch, before) != (grid.patch, cells)) {
            self.hash(walk);
        }
        for (layer, is_derived) in self.planes.iter_mut().zip([false, true]) {
            layer.blend(walk, is_derived, &self.codes);
        }
    }

    fn hash(&mut self, walk: &Walk<'_>) {
        let Walk {
            series, octave: &PreparedOctave { wraps, .. }, columns, rows, zw: [z, w], ..
        } = *walk;
        let permutation = series.tables.permutation.entries();
        let mask = permutation.len() - 1;
        let (permutation, codes) = (&permutation[..=mask], &series.tables.codes[..=mask]);
        let chained = |sum: usize, index: usize| usize::from(permutation[sum & mask]) + index;
        let code = |sum: usize| u32::from(codes[sum & mask]);
        let ends = |axis: usize, cell: u32| {
            let mut indices = indices(wraps[axis], cell.cast_signed());
            [(); 2].map(|()| indices.next().unwrap_or(0))
        };
        let ([near_z, far_z], [near_w, far_w]) = (ends(2, z.cell), ends(3, w.cell));
        let pair = |sum: usize, near: usize, far: usize| {
            code(chained(sum, near)) | code(chained(sum, far)) << 8
        };
        // The first link of each lattice column's hash chain. The list is padded to groups of four, which
        // saves branches.
        let mut firsts = [[0u16; 4]; WIDEST.div_ceil(4)];
        let firsts = &mut firsts[..columns.points.div_ceil(4)];
        for (first, x) in
            firsts.as_flattened_mut().iter_mut().zip(indices(wraps[0], columns.lowest))
        {
            *first = if series.dims > 1 { permutation[x & mask] } else { x as u16 };
        }
        for (row, y) in indices(wraps[1], rows.lowest).take(rows.points).enumerate() {
            let words = self.codes[row * columns.points..].as_chunks_mut().0;
            match series.dims {
                1 | 2 => fill(words, firsts, |first| code(first + y)),
                3 => fill(words, firsts, |first| pair(first + y, near_z, far_z)),
                _ => fill(words, firsts, |first| {
                    let [near, far] = [near_z, far_z].map(|z| chained(first + y, z));
                    let at = |w: usize| code(chained(near, w)) | code(chained(far, w)) << 8;
                    at(near_w) | at(far_w) << 16
                }),
            }
        }
    }
}

#[inline(always)]
fn fill(words: &mut [[u32; 4]], firsts: &[[u16; 4]], word: impl Fn(usize) -> u32) {
    for (words, firsts) in words.iter_mut().zip(firsts) {
        for point in 0..4 {
            words[point] = word(firsts[point].into());
        }
    }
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

impl SectionPlanes {
    /// Unpacks `codes` and interpolates them along z and w. With `is_derived`, the result is the derivative
    /// along z.
    fn blend(&mut self, walk: &Walk<'_>, is_derived: bool, codes: &[u32]) {
        let level = walk.series.level;

        // A volume runs this for every slice, so the common kinds get specialised copies with their loops
        // unrolled.
        match (walk.series.dims, corners_of(walk.series.tables.meaning)) {
            (2, SIGNS) => {
                vectorized!(level, simd => self.blend_in(simd, walk, is_derived, codes, 2, SIGNS))
            }
            (3, SIGNS) => {
                vectorized!(level, simd => self.blend_in(simd, walk, is_derived, codes, 3, SIGNS))
            }
            (dims, corners) => {
                vectorized!(level, simd => self.blend_in(simd, walk, is_derived, codes, dims, corners))
            }
        }
    }

    #[inline(always)]
    fn blend_in<S: Simd>(
        &mut self,
        simd: S,
        walk: &Walk<'_>,
        is_derived: bool,
        codes: &[u32],
        dims: usize,
        corners: Corners,
    ) {
        let Walk { series, octave, columns, rows, zw: [z, w], .. } = *walk;
        let (tables, weight) =
            (&series.tables, octave.weight * if is_derived { octave.frequency[2] } else { 1.0 });
        let along_z = series.curve.shares(splat(simd, z.fraction), is_derived);
        let along_w = series.curve.shares(splat(simd, w.fraction), false);
        let [xs, ys, heights] = &mut self.0;
        let (xs, ys, heights) =
            (&mut xs[..codes.len()], &mut ys[..codes.len()], &mut heights[..codes.len()]);
        for first in (0..columns.points * rows.points).step_by(Floats::<S>::LEN) {
            let (codes, mut parts) = (Words::load(simd, &codes[first..]), [splat(simd, -0.0); 3]);
            for end in 0..1 << dims.saturating_sub(2).min(2) {
                for axis in 0..if corners == VALUES { 1 } else { dims } {
                    let mut share = splat(simd, weight);
                    if dims > 2 {
                        share *= along_z[2 * (end & 1) + usize::from(axis == 2)];
                    }
                    if dims > 3 {
                        share *= along_w[(end & 2) + usize::from(axis == 3)];
                    }
                    let part = &mut parts[if corners == VALUES { 2 } else { axis.min(2) }];
                    *part = unpack(tables, corners, codes, end, axis).mul_add(share, *part);
                }
            }
            parts[0].store(&mut xs[first..]);
            parts[1].store(&mut ys[first..]);
            parts[2].store(&mut heights[first..]);
        }
    }
}

/// One pass over a block, which sums the value or one derivative of several octaves from their sections.
#[derive(Clone, Copy)]
struct SectionPass<'a> {
    sections: &'a [Section],
    octaves: &'a [PreparedOctave],
    /// The number of the first of `octaves` within its field.
    first: usize,
    series: &'a Series,
    grid: &'a Grid<'a>,
    extent: Extent,
    /// The axis of the derivative to compute, or `None` for the value.
    derived: Option<usize>,
}

impl SectionPass<'_> {
    #[inline(always)]
    fn sum<S: Simd, const HAS_HEIGHTS: bool>(self, simd: S, sum: &mut Plane<f32>) {
        let Self { sections, octaves, first, series, grid, extent, derived } = self;
        let (columns, rows) =
            (&grid.columns[first..][..sections.len()], &grid.rows[first..][..sections.len()]);
        let octaves = &octaves[..sections.len()];
        for number in 0..sections.len() {
            grid.prefetcher.advance(simd.level());
            let (columns, rows, mut scratch) = (&columns[number], &rows[number], None);
            let [along_x, along_y] = shares_of(
                simd,
                [columns, rows],
                (series.curve, &octaves[number]),
                derived,
                &mut scratch,
            );
            let ([xs, ys, heights], width) =
                (&sections[number].planes[usize::from(derived == Some(2))].0, columns.points);
            let parts = [xs, &ys[..xs.len()], &heights[..xs.len()]];
            for index in extent.vectors::<S>() {
                let window =
                    ShuffleWindow::new(simd, &columns.steps[index * Floats::<S>::LEN % SIDE..]);
                let (mut below, mut bottom) = (-1, [splat(simd, 0.0); 2]);
                for span in rows.spans {
                    let (step, mut top) = (rows.steps[span.start], bottom);
                    let point = step.cast_unsigned() as usize * width;
                    if step != below {
                        top = interpolate_row::<S, HAS_HEIGHTS>(
                            simd, parts, point, &window, along_x, index,
                        );
                    }
                    (below, bottom) = (
                        step + 1,
                        interpolate_row::<S, HAS_HEIGHTS>(
                            simd,
                            parts,
                            point + width,
                            &window,
                            along_x,
                            index,
                        ),
                    );
                    if number == 0 {
                        add_span::<S, true>([top, bottom], derived, along_y, span, index, sum);
                    } else {
                        add_span::<S, false>([top, bottom], derived, along_y, span, index, sum);
                    }
                }
            }
        }
    }
}

/// Interpolates one row of the lattice along x, at the columns of `window`, and returns the height and the
/// rise along y. `point` is the index of the row's first lattice point.
#[inline(always)]
fn interpolate_row<S: Simd, const HAS_HEIGHTS: bool>(
    simd: S,
    [xs, ys, heights]: [&[f32]; 3],
    point: usize,
    window: &ShuffleWindow<S>,
    along_x: &[Run<f32>; 4],
    index: usize,
) -> [Floats<S>; 2] {
    let mut shares = [splat(simd, 0.0); 4];
    for term in 0..4 {
        shares[term] = along_x[term].load(simd, index);
    }
    let (x, y) = (window.pairs(xs, point), window.pairs(ys, point));
    let mut height = x[0].mul_add(shares[1], x[1] * shares[3]);
    if HAS_HEIGHTS {
        let [near, far] = window.pairs(heights, point);
        height = near.mul_add(shares[0], far.mul_add(shares[2], height));
    }
    [height, y[0].mul_add(shares[0], y[1] * shares[2])]
}
