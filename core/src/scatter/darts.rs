//! An endless set of points of which no two are near each other, made by throwing darts in rounds.
//!
//! The plane is cut into cells that are at least one spacing wide, so a dart can only clash with those of the nine
//! cells around it. A round looks two cells further than the one after it. Any box can therefore be computed
//! alone, from a fixed margin. All arithmetic is in integers, and stored point lists depend on every bit of it.

use std::ops::Range;

use crate::error::{Result, require};
use crate::recipe::{SplitMix64, Window};

/// The steps in a texel. A point lies on a whole step.
pub(super) const STEPS: i64 = 256;
/// The darts that each cell throws.
const ROUNDS: usize = 8;

/// The least distance between scattered points, and which of the many such arrangements to use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spacing {
    texels: f64,
    variant: u64,
}

impl Spacing {
    /// A spacing of this many texels, from 0.25 to a million.
    pub fn texels(texels: f64) -> Self {
        Self { texels, variant: 0 }
    }

    /// Another arrangement for the same seed, such as for rocks among trees. The default is 0.
    #[must_use]
    pub fn variant(self, variant: u64) -> Self {
        Self { variant, ..self }
    }
}

/// A box of the plane in steps, along x and y.
pub(super) type Area = [Range<i64>; 2];

#[derive(Clone, Copy, Default)]
pub(super) struct Dart {
    /// The position in steps.
    pub(super) at: [i64; 2],
    /// Of two darts that clash in one round, the one with the lower rank is out.
    rank: u32,
    /// The dart becomes a point where the density is above this number, which lies between 0 and 1.
    pub(super) threshold: f32,
}

/// How the plane is cut along one axis: each `length` of steps has this many `cells`.
#[derive(Clone, Copy, Debug)]
struct CellAxis {
    length: i64,
    cells: i64,
    /// Whether the darts repeat after each `length`.
    is_tiled: bool,
}

impl CellAxis {
    fn start(self, cell: i64) -> i64 {
        (i128::from(cell) * i128::from(self.length)).div_euclid(self.cells.into()) as i64
    }

    /// The cells that hold these steps, and perhaps one more.
    fn cells_over(self, steps: &Range<i64>) -> Range<i64> {
        let cell = |step: i64| {
            (i128::from(step) * i128::from(self.cells)).div_euclid(self.length.into()) as i64
        };
        cell(steps.start)..cell(steps.end) + 1
    }
}

struct Cell {
    /// The cell's first step and its number of steps, along x and y.
    sides: [(i64, i64); 2],
    random: SplitMix64,
    /// This round's dart, if it is clear of those that earlier rounds have kept.
    thrown: Option<Dart>,
    /// The darts that were kept. The first `count` are in use.
    kept: [Dart; ROUNDS],
    count: usize,
}

impl Cell {
    fn throw(&mut self) -> Dart {
        let (place, rest) = (self.random.next(), self.random.next());
        let along =
            |(start, steps): (i64, i64), bits: u64| start + ((bits * steps as u64) >> 32) as i64;
        Dart {
            at: [along(self.sides[0], place & 0xffff_ffff), along(self.sides[1], place >> 32)],
            rank: (rest >> 32) as u32,
            threshold: (rest & 0xff_ffff) as f32 / (1 << 24) as f32,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Darts {
    axes: [CellAxis; 2],
    /// The spacing in steps.
    spacing: i64,
    key: u64,
}

fn mixed(key: u64, number: u64) -> u64 {
    SplitMix64(key ^ number).next()
}

impl Darts {
    pub(super) fn new(
        Spacing { texels, variant }: Spacing,
        seed: u64,
        window: &Window,
    ) -> Result<Self> {
        let reason = format!("{texels} is out of range; use 0.25 to 1000000 texels");
        require((0.25..=1e6).contains(&texels), "spacing", reason)?;
        let spacing = (texels * STEPS as f64).ceil() as i64;
        let axes = [0, 1].map(|axis| {
            let is_tiled = window.tile.has(axis);
            let length = if is_tiled { i64::from(window.span(axis)) * STEPS } else { spacing };
            CellAxis { length, cells: length / spacing, is_tiled }
        });
        let reason =
            "a point would be too near its own copy in the next tile; use less than the size";
        require(axes.iter().all(|axis| axis.cells > 0), "spacing", reason)?;
        Ok(Self { axes, spacing, key: mixed(mixed(mixed(0, seed), variant), spacing as u64) })
    }

    pub(super) fn spacing(&self) -> i64 {
        self.spacing
    }

    fn cell(&self, indices: [i64; 2]) -> Cell {
        let side = |axis: usize| {
            let start = self.axes[axis].start(indices[axis]);
            (start, self.axes[axis].start(indices[axis] + 1) - start)
        };
        let key = self.axes.iter().zip(indices).fold(self.key, |key, (axis, index)| {
            mixed(key, if axis.is_tiled { index.rem_euclid(axis.cells) } else { index } as u64)
        });
        Cell {
            sides: [side(0), side(1)],
            random: SplitMix64(key),
            thrown: None,
            kept: Default::default(),
            count: 0,
        }
    }

    fn clash(&self, a: &Dart, b: &Dart) -> bool {
        (a.at[0] - b.at[0]).pow(2) + (a.at[1] - b.at[1]).pow(2) < self.spacing.pow(2)
    }

    /// The darts that are kept within `area`. Time and memory grow with its cells.
    pub(super) fn within(&self, area: &Area) -> Vec<Dart> {
        const MARGIN: usize = 2 * ROUNDS;
        let [columns, rows] = [0, 1].map(|axis| {
            let cells = self.axes[axis].cells_over(&area[axis]);
            cells.start - MARGIN as i64..cells.end + MARGIN as i64
        });
        let [width, height] = [&columns, &rows].map(|cells| (cells.end - cells.start) as usize);
        let mut cells =
            Vec::from_iter(rows.flat_map(|y| columns.clone().map(move |x| self.cell([x, y]))));
        let inside = |border: usize| {
            (border..height - border)
                .flat_map(move |y| y * width + border..(y + 1) * width - border)
        };
        let neighbours = |index: usize| {
            let (above, below) = (index - width, index + width);
            [index - 1, index + 1, above, below, above - 1, above + 1, below - 1, below + 1]
        };
        for round in 0..ROUNDS {
            for index in inside(2 * round + 1) {
                let dart = cells[index].throw();
                let is_hit = |&other: &usize| {
                    cells[other].kept[..cells[other].count]
                        .iter()
                        .any(|kept| self.clash(kept, &dart))
                };
                cells[index].thrown =
                    (!is_hit(&index) && !neighbours(index).iter().any(is_hit)).then_some(dart);
            }
            for index in inside(2 * round + 2) {
                let Some(dart) = cells[index].thrown else { continue };
                let wins = |&other: &usize| {
                    cells[other]
                        .thrown
                        .is_none_or(|rival| dart.rank > rival.rank || !self.clash(&rival, &dart))
                };
                if neighbours(index).iter().all(wins) {
                    let cell = &mut cells[index];
                    cell.kept[cell.count] = dart;
                    cell.count += 1;
                }
            }
        }
        let kept = inside(MARGIN).flat_map(|index| &cells[index].kept[..cells[index].count]);
        kept.filter(|dart| area[0].contains(&dart.at[0]) && area[1].contains(&dart.at[1]))
            .copied()
            .collect()
    }
}
