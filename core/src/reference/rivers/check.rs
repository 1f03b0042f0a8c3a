//! Checks what must hold for the rasters of a `rivers` layer. It shares no code with what made them.

use crate::recipe::{Edge, RasterAxis, named};
use crate::reference::raster::index_at;

named! {
    /// The result of checking what must hold for a recipe's rivers.
    RiverCheck {
        /// Everything holds.
        Sound = "sound",
        /// The coast or the sea floor differs from the ground's.
        CoastMoved = "coast-moved",
        /// The ground has changed where the strength is 0.
        GroundMoved = "ground-moved",
        /// A lake's surface is not level, or stands above its shore.
        UnevenLake = "uneven-lake",
        /// Some land has no way down to an outlet.
        Undrained = "undrained",
        /// The areas that drain through the outlets do not add up to the land.
        AreaLost = "area-lost",
    }
}

impl RiverCheck {
    /// One line that says what was found, and what was not checked.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Sound => {
                "rivers: all land drains, lakes are level, the drained areas add up, and the coast and \
                 ground of strength 0 stay. The valleys were not computed a second way, so the texels show only that they are sampled right"
            }
            Self::CoastMoved => "rivers: the coast or the sea floor has moved",
            Self::GroundMoved => "rivers: the ground has changed where the strength is 0",
            Self::UnevenLake => "rivers: a lake is not level",
            Self::Undrained => "rivers: some land does not drain",
            Self::AreaLost => "rivers: the areas at the outlets do not add up to the land",
        }
    }
}

/// The rasters of one layer, with what they were made from.
#[derive(Clone, Copy)]
pub(super) struct Terrain<'a> {
    pub(super) axes: [RasterAxis; 2],
    pub(super) sea: f32,
    /// The ground and the strength at each sample.
    pub(super) given: &'a [[f32; 2]],
    pub(super) heights: &'a [f32],
    pub(super) flows: &'a [f32],
    pub(super) lakes: &'a [f32],
}

impl Terrain<'_> {
    pub(super) fn check(&self) -> RiverCheck {
        let all = |holds: &dyn Fn(usize) -> bool| (0..self.heights.len()).all(holds);
        let stays = |sample: usize| self.heights[sample] == self.given[sample][0];
        let outlets = self.outlets();
        if !all(&|own| if self.is_sea(own) { stays(own) } else { self.heights[own] > self.sea }) {
            RiverCheck::CoastMoved
        } else if !all(&|own| self.given[own][1] > 0.0 || stays(own)) {
            RiverCheck::GroundMoved
        } else if !all(&|own| self.is_level(own)) {
            RiverCheck::UnevenLake
        } else if !self.drains(&outlets) {
            RiverCheck::Undrained
        } else if !self.adds_up(&outlets) {
            RiverCheck::AreaLost
        } else {
            RiverCheck::Sound
        }
    }

    fn is_sea(&self, sample: usize) -> bool {
        self.given[sample][0] <= self.sea
    }

    fn place(&self, sample: usize) -> [i64; 2] {
        let width = self.axes[0].samples as usize;
        [(sample % width) as i64, (sample / width) as i64]
    }

    /// The samples within one step of this one, itself included.
    fn around(&self, sample: usize) -> impl Iterator<Item = usize> {
        let ([x, y], [across, down]) = (self.place(sample), &self.axes);
        (0..9).map(move |step| {
            index_at(down, y + step / 3 - 1) * across.samples as usize
                + index_at(across, x + step % 3 - 1)
        })
    }

    /// The sea and the border, or else the lowest sample.
    fn outlets(&self) -> Vec<usize> {
        let is_on_border = |sample: usize| {
            self.axes.iter().zip(self.place(sample)).any(|(axis, along)| {
                axis.edge != Edge::Repeat && [0, i64::from(axis.samples) - 1].contains(&along)
            })
        };
        let all = 0..self.heights.len();
        let found =
            Vec::from_iter(all.clone().filter(|&own| self.is_sea(own) || is_on_border(own)));
        let lowest = || all.min_by(|&a, &b| self.heights[a].total_cmp(&self.heights[b]));
        if found.is_empty() { lowest().into_iter().collect() } else { found }
    }

    /// The least and the greatest level that the surface can have at a sample, since a lake's depth is rounded.
    fn surface(&self, sample: usize) -> [f64; 2] {
        let (bed, depth) = (f64::from(self.heights[sample]), f64::from(self.lakes[sample]));
        [-1.0, 1.0].map(|sign| bed + depth * (1.0 + sign * f64::from(f32::EPSILON)))
    }

    /// Whether nothing beside a sample lies below the water on it.
    fn is_level(&self, sample: usize) -> bool {
        let (depth, [level, _]) = (self.lakes[sample], self.surface(sample));
        depth == 0.0
            || depth > 0.0 && self.around(sample).all(|other| self.surface(other)[1] >= level)
    }

    /// Whether every sample has a way to an outlet that never rises, and all dry land that was cut has a fall.
    fn drains(&self, outlets: &[usize]) -> bool {
        let (mut is_reached, mut open) = (vec![false; self.heights.len()], outlets.to_vec());
        outlets.iter().for_each(|&outlet| is_reached[outlet] = true);
        while let Some(sample) = open.pop() {
            let [level, _] = self.surface(sample);
            for other in self.around(sample) {
                let must_fall = self.lakes[other] == 0.0 && self.given[other][1] > 0.0;
                let [_, above] = self.surface(other);
                if !is_reached[other] && (above > level || above == level && !must_fall) {
                    is_reached[other] = true;
                    open.push(other);
                }
            }
        }
        !is_reached.contains(&false)
    }

    fn adds_up(&self, outlets: &[usize]) -> bool {
        let samples = self.heights.len();
        let land = (0..samples).filter(|&own| !self.is_sea(own)).count() as f64 / samples as f64;
        let drained: f64 = outlets.iter().map(|&outlet| f64::from(self.flows[outlet])).sum();
        (drained - land).abs() <= f64::from(f32::EPSILON) * land
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks a strip of five by three samples, after `change` has had the middle row's height, flow and lake. It
    /// runs from the sea over a shore of strength 0 and a lake to a hill, between higher rows.
    fn check_with(change: impl Fn(&mut [f32], &mut [f32], &mut [f32])) -> RiverCheck {
        let axis = |samples| RasterAxis {
            samples,
            span: samples,
            phase: 0.5,
            pitch: 0.2,
            edge: Edge::Clamp,
        };
        let rows = |outer: f32, middle: [f32; 5]| [[outer; 5], middle, [outer; 5]].concat();
        let mut heights = rows(9.0, [-1.0, 2.0, 1.0, 3.0, 9.0]);
        let given = Vec::from_iter(heights.iter().map(|&own| [own, f32::from(own != 2.0)]));
        let mut flows = rows(1.0 / 15.0, [3.0, 3.0, 2.0, 1.0, 1.0].map(|count| count / 15.0));
        let mut lakes = rows(0.0, [0.0, 0.0, 1.0, 0.0, 0.0]);
        change(&mut heights[5..], &mut flows[5..], &mut lakes[5..]);
        let (given, heights, flows, lakes) = (&given, &heights, &flows, &lakes);
        Terrain { axes: [axis(5), axis(3)], sea: 0.0, given, heights, flows, lakes }.check()
    }

    #[test]
    fn each_fault_is_found() {
        assert_eq!(check_with(|_, _, _| {}), RiverCheck::Sound);
        assert_eq!(check_with(|heights, _, _| heights[0] = -0.5), RiverCheck::CoastMoved);
        assert_eq!(check_with(|heights, _, _| heights[3] = 0.0), RiverCheck::CoastMoved);
        assert_eq!(check_with(|heights, _, _| heights[1] = 2.5), RiverCheck::GroundMoved);
        assert_eq!(check_with(|_, _, lakes| lakes[2] = 1.001), RiverCheck::UnevenLake);
        assert_eq!(check_with(|_, _, lakes| lakes[2] = 0.999), RiverCheck::Undrained);
        assert_eq!(check_with(|heights, _, _| heights[3] = 1.5), RiverCheck::UnevenLake);
        assert_eq!(check_with(|_, flows, _| flows[0] = 2.0 / 15.0), RiverCheck::AreaLost);
    }
}
