//! The grid that water flows over: each sample's eight neighbours, and the ladder of coarser grids.

use std::array::from_fn;

use crate::recipe::{Edge, RasterAxis};

/// The cells along the longer side of the coarsest grid.
const COARSEST_SPAN: u32 = 32;

/// The steps along x and y to a sample's neighbours. A *direction* is an index into this list.
pub(super) const STEPS: [[i32; 2]; 8] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
/// The directions that are not diagonal.
pub(super) const STRAIGHT: [usize; 4] = [1, 3, 4, 6];

/// A raster's samples, indexed row by row. Its lengths are in units of the image's longer side.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) axes: [RasterAxis; 2],
    /// The image's width and height.
    pub(super) sides: [f64; 2],
    /// The distance to the neighbour in each direction.
    pub(super) distances: [f64; 8],
    /// The area that one sample stands for.
    pub(super) sample_area: f32,
    /// What each direction adds to the index of a sample that is not on an edge.
    offsets: [isize; 8],
}

impl Grid {
    pub(super) fn new(axes: [RasterAxis; 2]) -> Self {
        let lengths = axes.map(|axis| axis.pitch * f64::from(axis.span));
        let longest = lengths[0].max(lengths[1]);
        let pitch = axes.map(|axis| axis.pitch / longest);
        let distance = |step: [i32; 2]| {
            let [x, y] = [0, 1].map(|axis| f64::from(step[axis]) * pitch[axis]);
            (x * x + y * y).sqrt()
        };
        Self {
            axes,
            sides: lengths.map(|length| length / longest),
            distances: STEPS.map(distance),
            sample_area: (pitch[0] * pitch[1]) as f32,
            offsets: STEPS.map(|[x, y]| y as isize * axes[0].samples as isize + x as isize),
        }
    }

    /// The grids on which the valleys are found, from the coarsest to this one. The others do not depend on this
    /// one's size, so a finer grid only adds rungs.
    pub(super) fn ladder(self) -> Vec<Self> {
        let spans = (0..).map(|doublings| COARSEST_SPAN << doublings);
        let coarser = spans.take_while(|span| 4 * span <= 3 * self.span()).map(|longest| {
            Self::new([0, 1].map(|axis| {
                let own = self.axes[axis];
                let span = self.cells(axis, longest);
                let pitch = own.pitch * f64::from(own.span) / f64::from(span);
                let samples = span + u32::from(own.edge != Edge::Repeat);
                RasterAxis { samples, span, phase: 0.0, pitch, ..own }
            }))
        });
        coarser.chain([self]).collect()
    }

    /// The cells along the longer side.
    pub(super) fn span(&self) -> u32 {
        self.axes[0].span.max(self.axes[1].span)
    }

    /// How many nearly square cells lie along `axis`, if `longest` of them lie along the longer side.
    pub(super) fn cells(&self, axis: usize, longest: u32) -> u32 {
        ((f64::from(longest) * self.sides[axis]).round() as u32).max(1)
    }

    pub(super) fn width(&self) -> usize {
        self.axes[0].samples as usize
    }

    pub(super) fn samples(&self) -> usize {
        self.width() * self.axes[1].samples as usize
    }

    #[inline]
    fn column_and_row(&self, sample: usize) -> [u32; 2] {
        [sample as u32 % self.axes[0].samples, sample as u32 / self.axes[0].samples]
    }

    /// A sample's x and y, from 0 to 1.
    #[inline]
    pub(super) fn point(&self, sample: usize) -> [f64; 2] {
        let place = self.column_and_row(sample);
        [0, 1].map(|axis| {
            (f64::from(place[axis]) + self.axes[axis].phase) / f64::from(self.axes[axis].span)
        })
    }

    /// The sample of a grid of half as many cells that lies where this `sample` does, if there is one.
    #[inline]
    pub(super) fn same_sample_in(&self, coarser: &Self, sample: usize) -> Option<usize> {
        let place @ [x, y] = self.column_and_row(sample);
        let is_shared = (0..2).all(|axis| {
            let (own, other) = (&self.axes[axis], &coarser.axes[axis]);
            own.span == 2 * other.span && own.phase == 0.0 && place[axis].is_multiple_of(2)
        });
        is_shared.then(|| (y / 2) as usize * coarser.width() + (x / 2) as usize)
    }

    /// Whether a sample lies on an edge that does not wrap, over which water leaves the image.
    #[inline]
    pub(super) fn is_on_border(&self, sample: usize) -> bool {
        self.axes.iter().zip(self.column_and_row(sample)).any(|(axis, along)| {
            axis.edge != Edge::Repeat && (along == 0 || along == axis.samples - 1)
        })
    }

    /// The neighbour in each direction. Beyond the border, the sample itself stands in.
    #[inline]
    pub(super) fn neighbours(&self, sample: usize) -> [usize; 8] {
        let [x, y] = self.column_and_row(sample);
        if x > 0 && y > 0 && x + 1 < self.axes[0].samples && y + 1 < self.axes[1].samples {
            from_fn(|direction| sample.wrapping_add_signed(self.offsets[direction]))
        } else {
            self.neighbours_on_edge([x, y])
        }
    }

    #[cold]
    fn neighbours_on_edge(&self, place: [u32; 2]) -> [usize; 8] {
        STEPS.map(|step| {
            let moved = [0, 1].map(|axis| i64::from(place[axis]) + i64::from(step[axis]));
            let exists = self.axes.iter().zip(moved).all(|(axis, along)| {
                axis.edge == Edge::Repeat || (0..i64::from(axis.samples)).contains(&along)
            });
            let [x, y] = if exists { moved } else { place.map(i64::from) };
            self.axes[1].sample_at(y) * self.width() + self.axes[0].sample_at(x)
        })
    }

    /// The four samples around a `point`, row by row, and how far the point lies from the first along x and y.
    #[inline]
    pub(super) fn cell_at(&self, point: [f64; 2]) -> ([usize; 4], [f32; 2]) {
        let along = |axis: usize| {
            let own = &self.axes[axis];
            let position = point[axis] * f64::from(own.span) - own.phase;
            // Without SSE4.1, `floor` would be a call.
            let cell = position as i64 - i64::from(position < 0.0);
            (own.sample_at(cell), own.sample_at(cell + 1), (position - cell as f64) as f32)
        };
        let ((left, right, across), (top, bottom, down)) = (along(0), along(1));
        let (top, bottom) = (top * self.width(), bottom * self.width());
        ([top + left, top + right, bottom + left, bottom + right], [across, down])
    }
}

/// Interpolates between the values at a cell's corners, in the order of [`Grid::cell_at`].
#[inline]
pub(super) fn bilinear([a, b, c, d]: [f32; 4], [across, down]: [f32; 2]) -> f32 {
    let (top, bottom) = (a + across * (b - a), c + across * (d - c));
    top + down * (bottom - top)
}
