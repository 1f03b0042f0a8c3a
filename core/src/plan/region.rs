//! Boxes of texels, and how they are cut into bands.

use std::ops::Range;

use crate::recipe::Recipe;

/// A box of texels along x, y, z and w, in the order in which they are stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region(pub [Range<u32>; 4]);

impl Region {
    /// The region that the recipe bakes: its window, narrowed to any crop, single face or single frame.
    pub fn of(recipe: &Recipe) -> Self {
        let window = &recipe.window;
        let mut whole = Self(window.counts().map(|count| 0..count));
        if let Some(crop) = window.crop {
            for (axis, count) in crop.size.sides().into_iter().enumerate() {
                let ends =
                    [0, count - 1].map(|along| window.stored_at(axis, crop.corner[axis] + along));
                whole.0[axis] = ends[0].min(ends[1])..ends[0].max(ends[1]) + 1;
            }
        }
        if let Some(face) = window.face {
            whole.0[2] = face as u32..face as u32 + 1;
        }
        match recipe.window.time.and_then(|time| time.only) {
            Some(frame) => whole.with(window.time_axis(), frame..frame + 1),
            None => whole,
        }
    }

    /// A copy of this region with another range along one axis.
    pub fn with(&self, axis: usize, range: Range<u32>) -> Self {
        let mut ranges = self.0.clone();
        ranges[axis] = range;
        Self(ranges)
    }

    /// The number of texels along one axis.
    pub fn len(&self, axis: usize) -> u32 {
        self.0[axis].end - self.0[axis].start
    }

    /// The number of rows, counted over all slices and frames.
    pub fn rows(&self) -> u64 {
        (1..4).map(|axis| u64::from(self.len(axis))).product()
    }

    /// The total number of texels.
    pub fn texels(&self) -> u64 {
        u64::from(self.len(0)) * self.rows()
    }

    /// The coordinates of the texel that is stored `index` texels into the region.
    pub fn texel(&self, mut index: u64) -> [u32; 4] {
        std::array::from_fn(|axis| {
            let len = u64::from(self.len(axis));
            let along = index % len;
            index /= len;
            self.0[axis].start + along as u32
        })
    }

    /// The region's 2D image with this index. Images are counted through slices and then through frames.
    pub fn image(&self, index: u64) -> Self {
        let [_, _, z, w] = self.texel(index * u64::from(self.len(0)) * u64::from(self.len(1)));
        self.with(2, z..z + 1).with(3, w..w + 1)
    }

    /// The region cut along x into strips that are at most `width` wide.
    pub fn strips(&self, width: u32) -> impl Iterator<Item = Self> {
        self.0[0]
            .clone()
            .step_by(width as usize)
            .map(move |x| self.with(0, x..self.0[0].end.min(x + width)))
    }

    /// The number of 2D images, counted over all slices and frames.
    pub fn images(&self) -> u64 {
        u64::from(self.len(2)) * u64::from(self.len(3))
    }
}

/// The most that one band may hold. A band is never less than one row.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The most texels in a band, unless a single row has more.
    pub texels: u64,
    /// The most that a band's height and its number of slices may add up to.
    pub coords: u32,
    /// When a band covers only part of a slice, the budget of rows is rounded down to a multiple of this. A
    /// budget of fewer rows is left as it is.
    pub row_multiple: u32,
}

impl Budget {
    /// A budget that limits only the texels.
    pub fn texels(texels: u64) -> Self {
        Self { texels, coords: u32::MAX, row_multiple: 1 }
    }
}

/// Cuts a region into bands that follow each other in storage. A band is either some rows of one slice or
/// some whole slices.
pub struct Bands {
    region: Region,
    rows_done: u64,
}

impl Bands {
    /// Starts at the region's first row.
    pub fn new(region: &Region) -> Self {
        Self { region: region.clone(), rows_done: 0 }
    }

    /// The next band, or `None` at the end of the region. The budget may change from one call to the next.
    pub fn next(&mut self, budget: Budget) -> Option<Region> {
        let region = &self.region;
        if self.rows_done == region.rows() {
            return None;
        }
        let (width, height) = (u64::from(region.len(0)), region.len(1));
        let [_, y, z, w] = region.texel(self.rows_done * width);
        let affordable = (budget.texels / width).max(1);
        let rows = affordable.min(u64::from(budget.coords - 1)) as u32;
        let band = if y == region.0[1].start && rows >= height {
            let slices = (affordable / u64::from(height)).min(u64::from(budget.coords - height));
            region.with(2, z..region.0[2].end.min(z + slices.min(region.len(2).into()) as u32))
        } else {
            let rows =
                if rows > budget.row_multiple { rows - rows % budget.row_multiple } else { rows };
            // The rows that are left are shared out evenly, because a sliver would leave most of a GPU idle.
            let left = region.0[1].end - y;
            let even = left.div_ceil(left.div_ceil(rows)).next_multiple_of(budget.row_multiple);
            region.with(1, y..y + rows.min(even).min(left)).with(2, z..z + 1)
        };
        let band = band.with(3, w..w + 1);
        self.rows_done += band.rows();
        Some(band)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_cover_a_region_in_the_order_of_storage_whatever_the_budget() {
        let region = Region([3..8, 2..9, 1..5, 4..6]);
        for (texels, coords, row_multiple) in
            [(1, 9, 1), (17, 9, 2), (80, 8, 4), (9999, 3, 1), (9999, 99, 16)]
        {
            let mut bands = Bands::new(&region);
            let bands = std::iter::from_fn(|| bands.next(Budget { texels, coords, row_multiple }));
            let covered = bands.flat_map(|band| {
                assert!(band.texels() <= texels.max(5) && band.len(1) + band.len(2) <= coords);
                (0..band.texels()).map(move |index| band.texel(index))
            });
            assert!(covered.eq((0..region.texels()).map(|index| region.texel(index))));
        }
    }
}
