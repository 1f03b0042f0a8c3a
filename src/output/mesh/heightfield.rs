//! The heights that a mesh is fitted to.

/// A vertex of the grid, as its column and its row.
pub(super) type GridPoint = [i32; 2];

/// The most by which a height may differ from zero, so that the squares of normals stay finite.
const HIGHEST: f64 = 1e9;

/// A grid of heights in image widths, with a margin of one vertex on every side.
pub(super) struct Heightfield {
    /// The last column and the last row, apart from the margin.
    pub(super) last: GridPoint,
    heights: Vec<f32>,
}

impl Heightfield {
    /// The heights of this many `vertices`. `values` holds their rows with the margin.
    pub(super) fn new(vertices: [u32; 2], mut values: Vec<f32>, relief: f64) -> Self {
        for value in &mut values {
            *value = (f64::from(*value) * relief).clamp(-HIGHEST, HIGHEST) as f32;
        }
        Self { last: vertices.map(|count| count.cast_signed() - 1), heights: values }
    }

    #[inline]
    pub(super) fn at(&self, [x, y]: GridPoint) -> f32 {
        self.heights[((y + 1) * (self.last[0] + 3) + x + 1) as usize]
    }

    pub(super) fn is_on_border(&self, point: GridPoint) -> bool {
        (0..2).any(|axis| point[axis] == 0 || point[axis] == self.last[axis])
    }
}
