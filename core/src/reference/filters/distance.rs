//! `distance`: how far each sample is from the contour of marching squares, with the argument's sign.
//!
//! A sample is inside if its value is above 0. The contour crosses each line from an inside sample to an outside
//! neighbour where the linear interpolation is 0, and runs straight through each cell.

use super::Plane;
use crate::batches::Batches;
use crate::math::squared;
use crate::recipe::{Edge, RasterAxis};

/// A point in image widths, from the first sample.
type Point = [f64; 2];
type Segment = [Point; 2];

pub(super) fn apply<E>(argument: Plane<'_>, batches: &mut Batches<'_, E>) -> Result<Vec<f64>, E> {
    let (axes, mut segments) = (argument.axes, contour(argument));
    let tree = Tree::new(&mut segments);
    let sides = axes.map(|axis| axis.pitch * f64::from(axis.span));
    let copies = |axis: usize| {
        if axes[axis].edge == Edge::Repeat { [0.0, -1.0, 1.0].as_slice() } else { &[0.0] }
    };
    argument.map(batches, |sample| {
        let [x, y] = point_of(axes, sample);
        // Without any contour, the distance is the image's diagonal.
        let mut least = libm::hypot(sides[0], sides[1]);
        for (right, down) in
            copies(0).iter().flat_map(|right| copies(1).iter().map(move |down| (right, down)))
        {
            least = tree.nearest([x + right * sides[0], y + down * sides[1]], least);
        }
        if argument.at(sample) > 0.0 { least } else { -least }
    })
}

fn point_of(axes: &[RasterAxis; 2], sample: [i64; 2]) -> Point {
    [0, 1].map(|axis| sample[axis] as f64 * axes[axis].pitch)
}

/// The segments of the contour. Where a cell's two inside corners are opposite, each is cut off by itself.
fn contour(argument: Plane<'_>) -> Vec<Segment> {
    let [columns, rows] = argument.axes.map(|axis| match axis.edge {
        Edge::Repeat => i64::from(axis.samples),
        Edge::Clamp | Edge::Mirror => i64::from(axis.samples.max(2) - 1),
    });
    let mut segments: Vec<Segment> = Vec::new();
    for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
        let crossing = |side: usize| {
            let ends = [corners[side], corners[(side + 1) % 4]];
            let ([a, b], [from, to]) =
                (ends.map(|end| argument.at(end)), ends.map(|end| point_of(argument.axes, end)));
            ((a > 0.0) != (b > 0.0))
                .then(|| [0, 1].map(|axis| from[axis] + a / (a - b) * (to[axis] - from[axis])))
        };
        let mut crossings = Vec::from_iter((0..4).filter_map(crossing));
        // Going round the cell, each segment joins the way in with the next way out.
        if argument.at(corners[0]) > 0.0 && !crossings.is_empty() {
            crossings.rotate_right(1);
        }
        segments.extend(crossings.as_chunks().0);
    }
    segments
}

fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

fn distance_to([start, end]: &Segment, point: Point) -> f64 {
    let [way, offset] = [*end, point].map(|to| [to[0] - start[0], to[1] - start[1]]);
    let along =
        (way[0] * offset[0] + way[1] * offset[1]) / squared(length(way)).max(f64::MIN_POSITIVE);
    length([0, 1].map(|axis| offset[axis] - along.clamp(0.0, 1.0) * way[axis]))
}

/// A bounding volume hierarchy, which saves trying every segment.
struct Tree<'a> {
    low: Point,
    high: Point,
    /// The segments of a leaf. A branch has none.
    segments: &'a [Segment],
    halves: Option<Box<[Self; 2]>>,
}

impl<'a> Tree<'a> {
    const LEAF_SEGMENTS: usize = 8;

    fn new(segments: &'a mut [Segment]) -> Self {
        let along = |axis: usize| segments.iter().flatten().map(move |point| point[axis]);
        let low = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let high = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        if segments.len() <= Self::LEAF_SEGMENTS {
            return Self { low, high, segments, halves: None };
        }
        let (axis, middle) = (usize::from(high[1] - low[1] > high[0] - low[0]), segments.len() / 2);
        segments.select_nth_unstable_by(middle, |a, b| a[0][axis].total_cmp(&b[0][axis]));
        let (first, second) = segments.split_at_mut(middle);
        Self {
            low,
            high,
            segments: &[],
            halves: Some([Self::new(first), Self::new(second)].into()),
        }
    }

    fn distance_to_box(&self, point: Point) -> f64 {
        length(
            [0, 1].map(|axis| {
                (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0.0)
            }),
        )
    }

    /// The distance from `point` to the nearest segment, or `least` if that is less.
    fn nearest(&self, point: Point, least: f64) -> f64 {
        match self.halves.as_deref() {
            _ if self.distance_to_box(point) >= least => least,
            Some([a, b]) => {
                let [near, far] = if a.distance_to_box(point) <= b.distance_to_box(point) {
                    [a, b]
                } else {
                    [b, a]
                };
                far.nearest(point, near.nearest(point, least))
            }
            None => self
                .segments
                .iter()
                .map(|segment| distance_to(segment, point))
                .fold(least, f64::min),
        }
    }
}
