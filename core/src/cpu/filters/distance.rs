//! The exact distance from each sample to the contour of marching squares.
//!
//! The raster is halved again and again, and each part keeps only what can be nearest to one of its samples. At
//! first those candidates are *patches* of cells that the contour runs through. Within one tile they are the
//! contour's segments, which are never all in memory. The smallest parts try every candidate that is left.
//!
//! Lengths here are in samples along x.

use std::ops::Range;

use fearless_simd::Level;

use super::{greater, lesser};
use crate::batches::Batches;
use crate::error::{Error, Result};
use crate::math::squared;
use crate::recipe::raster::zeroed_samples;
use crate::recipe::{Edge, RasterAxis};
use crate::simd::level::vectorized;

/// The side of a patch, in cells.
const PATCH: i32 = 8;
/// The side of a tile, in samples.
const TILE: i32 = 64;
/// The side of the smallest part, in samples.
const LEAF: usize = 8;
/// A length that stands in for zero in a division.
const TINY: f32 = 1e-12;

type Point = [f32; 2];

/// A straight piece of the contour, relative to its tile's corner.
#[derive(Clone, Copy)]
struct Segment {
    start: Point,
    way: Point,
    /// One over the squared length.
    inverse: f32,
}

impl Segment {
    fn new(start: Point, end: Point) -> Self {
        let way = [end[0] - start[0], end[1] - start[1]];
        Self { start, way, inverse: 1.0 / squared_length(way).max(TINY) }
    }

    /// The vector to `point` from the nearest point of the segment.
    #[inline(always)]
    fn offset_of(&self, [x, y]: Point) -> Point {
        let [x, y] = [x - self.start[0], y - self.start[1]];
        let along = lesser(greater((x * self.way[0] + y * self.way[1]) * self.inverse, 0.0), 1.0);
        [x - along * self.way[0], y - along * self.way[1]]
    }
}

#[inline(always)]
fn squared_length([x, y]: Point) -> f32 {
    x * x + y * y
}

/// A rectangle of samples.
#[derive(Clone, Copy)]
struct Part {
    corner: [i32; 2],
    size: [i32; 2],
}

/// The rows that one task fills.
struct Band<'a> {
    first_row: usize,
    distances: &'a mut [f32],
}

struct Contour<'a> {
    level: Level,
    axes: &'a [RasterAxis; 2],
    values: &'a [f32],
    /// The distance from one row to the next.
    row_pitch: f32,
}

pub(super) fn apply(
    level: Level,
    axes: &[RasterAxis; 2],
    values: &[f32],
    batches: &mut Batches<'_, Error>,
) -> Result<Vec<f32>> {
    let contour =
        Contour { level, axes, values, row_pitch: (axes[1].pitch / axes[0].pitch) as f32 };
    let (patches, width) = (contour.patches(), axes[0].samples as usize);
    let mut distances = zeroed_samples(values.len())?;
    batches.fill(&mut distances, TILE as usize * width, |number, distances| {
        let size = [width, distances.len() / width].map(|side| side as i32);
        let band = &mut Band { first_row: number * TILE as usize, distances };
        contour.among_patches(Part { corner: [0, number as i32 * TILE], size }, &patches, band);
    })?;
    Ok(distances)
}

impl Contour<'_> {
    fn row(&self, y: i32) -> &[f32] {
        let width = self.axes[0].samples as usize;
        &self.values[self.axes[1].sample_at(y.into()) * width..][..width]
    }

    /// The cells of the patch that begins at cell `first`, along one axis.
    fn cells(&self, axis: usize, first: i32) -> Range<i32> {
        let RasterAxis { samples, edge, .. } = self.axes[axis];
        let cells = if edge == Edge::Repeat { samples } else { samples.max(2) - 1 } as i32;
        first..first + PATCH.min(cells - first.rem_euclid(samples as i32))
    }

    /// The first cell of each patch that the contour runs through, with its copies in the neighbouring tiles.
    fn patches(&self) -> Vec<[i32; 2]> {
        let [width, height] = self.axes.map(|axis| axis.samples as i32);
        let mut patches: Vec<[i32; 2]> = Vec::new();
        for top in (0..height).step_by(PATCH as usize) {
            // For each column, bit 0 is set if a sample lies inside, and bit 1 if one lies outside.
            let mut sides: Vec<u8> = vec![0; width as usize];
            for y in top..=self.cells(1, top).end {
                for (side, &value) in sides.iter_mut().zip(self.row(y)) {
                    *side |= if value > 0.0 { 1 } else { 2 };
                }
            }
            let is_crossed = |&left: &i32| {
                let columns =
                    (left..=self.cells(0, left).end).map(|x| self.axes[0].sample_at(x.into()));
                let has_cells = !self.cells(0, left).is_empty() && !self.cells(1, top).is_empty();
                has_cells && columns.fold(0, |all, x| all | sides[x]) == 3
            };
            patches.extend(
                (0..width).step_by(PATCH as usize).filter(is_crossed).map(|left| [left, top]),
            );
        }
        let [across, down] = self.axes.map(|axis| match axis.period() {
            Some(period) => vec![0, -(period as i32), period as i32],
            None => vec![0],
        });
        let shifts = Vec::from_iter(across.iter().flat_map(|&x| down.iter().map(move |&y| [x, y])));
        // A copy that lies more than half a period outside is further from every sample than another copy.
        let is_near = |&[x, y]: &[i32; 2]| {
            (2 * x - width).abs() <= 2 * (width + PATCH)
                && (2 * y - height).abs() <= 2 * (height + PATCH)
        };
        let copies = patches
            .iter()
            .flat_map(|[x, y]| shifts.iter().map(move |[right, down]| [x + right, y + down]));
        copies.filter(is_near).collect()
    }

    /// The centre of a part relative to `origin`, and the distance from there to its furthest sample.
    fn circle_around(&self, part: Part, origin: [i32; 2]) -> (Point, f32) {
        let half = |axis: usize| (part.size[axis] - 1) as f32 / 2.0;
        let [x, y] = [0, 1].map(|axis| (part.corner[axis] - origin[axis]) as f32 + half(axis));
        ([x, y * self.row_pitch], squared_length([half(0), half(1) * self.row_pitch]).sqrt())
    }

    /// Fills a part of a band. The nearest segments to its samples lie in `patches`.
    fn among_patches(&self, part: Part, patches: &[[i32; 2]], band: &mut Band<'_>) {
        let (centre, radius) = self.circle_around(part, [0; 2]);
        let (patch_centre, patch_radius) =
            self.circle_around(Part { corner: [0; 2], size: [PATCH + 1; 2] }, [0; 2]);
        let from_centre = |&[x, y]: &[i32; 2]| {
            squared_length([
                x as f32 + patch_centre[0] - centre[0],
                y as f32 * self.row_pitch + patch_centre[1] - centre[1],
            ])
        };
        let nearest = patches.iter().map(from_centre).fold(f32::MAX, lesser).sqrt();
        let reach = squared(nearest + 2.0 * (radius + patch_radius) + 1.0);
        let near =
            Vec::from_iter(patches.iter().copied().filter(|patch| from_centre(patch) <= reach));

        if let Some(halves) = part.halves(0, TILE) {
            return halves.into_iter().for_each(|half| self.among_patches(half, &near, band));
        }
        let mut segments: Vec<Segment> = Vec::new();
        near.iter().for_each(|&patch| self.trace(patch, part.corner, &mut segments));
        self.among_segments(part, part.corner, &segments, band);
    }

    /// Adds the segments of a patch, relative to `origin`.
    fn trace(&self, [left, top]: [i32; 2], origin: [i32; 2], segments: &mut Vec<Segment>) {
        let columns: [usize; PATCH as usize + 1] =
            std::array::from_fn(|offset| self.axes[0].sample_at(i64::from(left) + offset as i64));
        for y in self.cells(1, top) {
            let (upper, lower) = (self.row(y), self.row(y + 1));
            for (x, pair) in self.cells(0, left).zip(columns.windows(2)) {
                // The corners of the cell, clockwise from its upper left.
                let values = [upper[pair[0]], upper[pair[1]], lower[pair[1]], lower[pair[0]]];
                let is_inside = values.map(|value| value > 0.0);
                if is_inside == [is_inside[0]; 4] {
                    continue;
                }
                let crossing = |inside: usize, outside: usize| {
                    const CORNERS: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
                    let (from, to) = (CORNERS[inside], CORNERS[outside]);
                    let share = values[inside] / (values[inside] - values[outside]);
                    let [right, down] =
                        [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
                    [
                        (x - origin[0]) as f32 + right,
                        ((y - origin[1]) as f32 + down) * self.row_pitch,
                    ]
                };
                // One segment cuts off each run of corners that lie inside.
                for first in
                    (0..4).filter(|&corner| is_inside[corner] && !is_inside[(corner + 3) % 4])
                {
                    let mut last = first;
                    while is_inside[(last + 1) % 4] {
                        last = (last + 1) % 4;
                    }
                    segments.push(Segment::new(
                        crossing(first, (first + 3) % 4),
                        crossing(last, (last + 1) % 4),
                    ));
                }
            }
        }
    }

    /// Fills a part of the tile at `origin`. The nearest segments to its samples are among `segments`.
    fn among_segments(
        &self,
        part: Part,
        origin: [i32; 2],
        segments: &[Segment],
        band: &mut Band<'_>,
    ) {
        let near = candidates(segments, self.circle_around(part, origin));
        let halves = |part: Part, axis: usize| {
            part.halves(axis, LEAF as i32)
                .map_or([Some(part), None], |halves| halves.map(Some))
                .into_iter()
                .flatten()
        };
        if part.size[0].max(part.size[1]) > LEAF as i32 {
            let quarters = halves(part, 0).flat_map(|half| halves(half, 1));
            return quarters.for_each(|quarter| self.among_segments(quarter, origin, &near, band));
        }

        let corner = [0, 1].map(|axis| (part.corner[axis] - origin[axis]) as f32);
        let squares = &mut [[f32::INFINITY; LEAF]; LEAF];
        vectorized!(self.level, _simd => least_squares(&near, corner, self.row_pitch, squares));
        let (pitch, [across, down]) =
            (self.axes[0].pitch as f32, self.axes.map(|axis| axis.pitch * f64::from(axis.span)));
        let diagonal = (across * across + down * down).sqrt() as f32;
        let ([left, top], [columns, rows]) = (part.corner, part.size.map(|side| side as usize));
        for (y, squares) in (top..).zip(&squares[..rows]) {
            let start =
                (y as usize - band.first_row) * self.axes[0].samples as usize + left as usize;
            let samples = squares.iter().zip(&self.row(y)[left as usize..]);
            for (result, (square, &value)) in
                band.distances[start..][..columns].iter_mut().zip(samples)
            {
                let distance = lesser(square.sqrt() * pitch, diagonal);
                *result = if value > 0.0 { distance } else { -distance };
            }
        }
    }
}

impl Part {
    /// Cuts the part in two along `axis`, at a multiple of `unit`. It is `None` if the part is only one unit long.
    fn halves(self, axis: usize, unit: i32) -> Option<[Self; 2]> {
        let (mut first, mut second) = (self, self);
        first.size[axis] = (self.size[axis] + unit - 1) / unit / 2 * unit;
        second.corner[axis] += first.size[axis];
        second.size[axis] -= first.size[axis];
        (first.size[axis] > 0).then_some([first, second])
    }
}

/// The segments that can be the nearest to some point within `radius` of `centre`.
///
/// The distance to a segment is convex, so it lies above its tangent plane at the centre. The distance to the
/// nearest one lies at most `radius^2 / (2 distance)` above its own. A segment whose plane stays above that is out.
fn candidates(segments: &[Segment], (centre, radius): (Point, f32)) -> Vec<Segment> {
    let offsets = Vec::from_iter(segments.iter().map(|segment| segment.offset_of(centre)));
    let nearer = |a: Point, b: Point| if squared_length(b) < squared_length(a) { b } else { a };
    let plane = |offset: Point| {
        let distance = squared_length(offset).sqrt();
        (distance, offset.map(|part| part / greater(distance, TINY)))
    };
    let Some((least, best)) = offsets.iter().copied().reduce(nearer).map(plane) else {
        return Vec::new();
    };
    let bulge = radius * radius / greater(2.0 * least, TINY);
    let can_win = |offset: Point| {
        let (distance, [x, y]) = plane(offset);
        let beyond_bulge = greater(distance - least - bulge, 0.0);
        beyond_bulge * beyond_bulge <= radius * radius * squared_length([x - best[0], y - best[1]])
    };
    let reach = squared(least + 2.0 * radius) * (1.0 + 8.0 * f32::EPSILON);
    let mut near: Vec<Segment> = Vec::with_capacity(segments.len());
    for (segment, offset) in segments.iter().zip(offsets) {
        if squared_length(offset) <= reach && can_win(offset) {
            near.push(*segment);
        }
    }
    near
}

/// Lowers each of `squares` to the squared distance from its sample to the nearest segment.
#[inline(always)]
fn least_squares(
    segments: &[Segment],
    [left, top]: Point,
    row_pitch: f32,
    squares: &mut [[f32; LEAF]; LEAF],
) {
    let (mut xs, mut ys) = ([0f32; LEAF * LEAF], [0f32; LEAF * LEAF]);
    for index in 0..LEAF * LEAF {
        (xs[index], ys[index]) =
            (left + (index % LEAF) as f32, (top + (index / LEAF) as f32) * row_pitch);
    }
    let squares = squares.as_flattened_mut();
    for segment in segments {
        for index in 0..LEAF * LEAF {
            squares[index] =
                lesser(squares[index], squared_length(segment.offset_of([xs[index], ys[index]])));
        }
    }
}
