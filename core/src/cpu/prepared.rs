//! The tables and the program that the CPU engine makes from a plan once, and that all threads share.

use std::ops::Range;

use fearless_simd::Level;

use super::octave::fade::Curve;
use super::positions::points::Lines;
use super::prepared_field::PreparedField;
use super::stages::single;
use super::stages::walk::Section;
use super::store::Store;
use super::tape::Program;
use crate::plan::Plan;
use crate::recipe::{Fractal, Shape};

/// How a tape's outputs are computed.
pub(super) enum Outputs {
    /// Every output is a leaf's value or derivative, listed as `(leaf, part)`, so there is nothing to
    /// interpret.
    Bare(Vec<(usize, usize)>),
    Program(Program),
}

/// The read-only tables and program for one plan, which all threads share.
pub struct Prepared {
    pub(super) level: Level,
    pub(super) outputs: Outputs,
    pub(super) fields: Vec<PreparedField>,
    /// The lines that split scattered points, indexed by leaf and then by axis. It is empty for
    /// `Demand::Texels`.
    pub(super) lines: Vec<Vec<Lines>>,
    /// The index of each leaf's first octave, counting through every leaf in order. A last entry holds the
    /// total.
    pub(super) first_octaves: Vec<usize>,
    /// The fade of each octave that is walked as Perlin or value noise, and `None` for the others. Indexed by
    /// octave, counting through every leaf in order.
    pub(super) walked: Vec<Option<Curve>>,
    /// The coarse octaves that are summed together, as a leaf and the numbers of the octaves in its field.
    pub(super) coarse: Vec<(usize, Range<usize>)>,
    /// The only leaf's field, if the output is one such sum, at most normalised, as plain floats. Whole patches then go straight to the output.
    pub(super) swept_field: Option<usize>,
    /// The store of each of the plan's products.
    pub(super) stores: Vec<Store>,
    /// Whether a point can take the short cut of [`single`].
    is_single: bool,
}

/// The kind and amount of work that a plan is prepared for, which decides what tables are worth building.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// About this many texels of the grid.
    Texels(u64),
    /// About this many points.
    Points(u64),
    /// Any number of texels and points, as a `Sampler` serves.
    Endless,
}

impl Demand {
    /// Estimates, for each field, how many texels have to hash their own cells. That is zero for a field
    /// whose octaves all have sections.
    fn hashed_texels(self, plan: &Plan) -> Vec<u64> {
        let mut texels: Vec<u64> = vec![0; plan.fields.len()];
        for (leaf, octaves) in plan.tape.leaves.iter().zip(&plan.maps) {
            let Some(field) = leaf.source.field() else { continue };
            let has_only_sections = leaf.displacement.is_empty()
                && plan.fields[field].warp_depth() == 0
                && octaves.iter().all(Section::suits);
            match self {
                Self::Texels(_) if has_only_sections => {}
                Self::Texels(count) | Self::Points(count) => texels[field] = count,
                Self::Endless => texels[field] = u64::MAX,
            }
        }
        texels
    }
}

/// The coarse octaves at the start of each sum that a leaf walks. `walked` is indexed by the leaf's octaves.
fn coarse_sums(plan: &Plan, leaf: usize, walked: &[Option<Curve>]) -> Vec<(usize, Range<usize>)> {
    let sums: Vec<Range<usize>> = match plan.field_of(leaf) {
        None => Vec::new(),
        Some(own) if own.warp_depth() > 0 => {
            (0..own.field.spatial_axes).map(|axis| own.warp(0, axis)).collect()
        }
        Some(own) if own.field.fractal == Fractal::Fbm => vec![own.main()],
        Some(own) => own.main().map(|octave| octave..octave + 1).collect(),
    };
    let is_coarse =
        |&octave: &usize| walked[octave].is_some() && Section::suits(&plan.maps[leaf][octave]);
    let leading =
        |sum: Range<usize>| Some((leaf, sum.start..sum.take_while(is_coarse).last()? + 1));
    sums.into_iter().filter_map(leading).collect()
}

impl Prepared {
    /// Prepares a plan's tables and program for one instruction set, and for about this much work.
    pub fn new(level: Level, plan: &Plan, demand: Demand) -> Self {
        let fields: Vec<PreparedField> = (plan.fields.iter().zip(demand.hashed_texels(plan)))
            .map(|(field, texels)| PreparedField::new(level, field, texels))
            .collect();
        let leaves = plan
            .tape
            .leaves
            .iter()
            .zip(&plan.maps)
            .filter(|_| !matches!(demand, Demand::Texels(_)));
        let lines = leaves.map(|(leaf, maps)| {
            let Some(field) = leaf.source.field().map(|field| &fields[field]) else {
                return Vec::new();
            };
            (0..field.main.dims).map(|axis| Lines::new(maps, &field.octaves, axis)).collect()
        });
        let ends = plan.maps.iter().scan(0, |end, octaves| {
            *end += octaves.len();
            Some(*end)
        });
        let noises = plan.tape.leaves.iter().filter_map(|leaf| Some((leaf, leaf.source.field()?)));
        let walked = noises.flat_map(|(leaf, field)| {
            let (field, prepared) = (&plan.fields[field], &fields[field]);
            let (series, undisplaced) = if field.warp_depth() > 0 {
                (prepared.warp(), field.first_tier())
            } else {
                (&prepared.main, field.main())
            };
            let is_walked = leaf.displacement.is_empty() && series.has_corners();
            (0..field.octaves.len()).map(move |octave| {
                (is_walked && undisplaced.contains(&octave)).then_some(series.curve)
            })
        });
        let (walked, first_octaves): (Vec<Option<Curve>>, Vec<usize>) =
            (walked.collect(), std::iter::once(0).chain(ends).collect());
        let coarse = Vec::from_iter(
            (0..plan.maps.len())
                .flat_map(|leaf| coarse_sums(plan, leaf, &walked[first_octaves[leaf]..])),
        );
        let is_one_leaf = plan.is_plain() && plan.tape.bare_outputs().as_deref() == Some(&[(0, 0)]);
        let only_field = is_one_leaf.then(|| plan.field_of(0)).flatten();
        Self {
            level,
            is_single: only_field.is_some_and(single::applies_to),
            swept_field: only_field
                .filter(|own| {
                    own.field.fractal == Fractal::Fbm
                        && own.field.shape == Shape::None
                        && !own.field.invert
                        && coarse == [(0, 0..own.octaves.len())]
                })
                .and_then(|_| plan.tape.leaves[0].source.field()),
            coarse,
            walked,
            outputs: plan
                .tape
                .bare_outputs()
                .map_or_else(|| Outputs::Program(Program::new(plan)), Outputs::Bare),
            lines: lines.collect(),
            fields,
            first_octaves,
            stores: plan.products.iter().map(|product| Store::new(level, product)).collect(),
        }
    }

    /// The value at a finite point by the single-point short cut, or `None` if the point needs a `Worker`.
    #[inline]
    pub(crate) fn at(&self, plan: &Plan, point: [f64; 3]) -> Option<f32> {
        let lines = self.lines.first().filter(|_| self.is_single)?;
        single::at(&self.fields[plan.tape.leaves[0].source.field()?], lines, point)
    }

    pub(super) fn octaves(&self) -> usize {
        self.walked.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RecipeBuilder;

    #[test]
    fn only_fine_or_displaced_fields_hash_the_texels_of_a_grid() {
        for (settings, hashed) in [
            ("cells = 4", 0),
            ("cells = 400", 9),
            ("warp = 1", 9),
            ("formula = 'noise + warp(noise, sin(y), 0)'", 9),
        ] {
            let text = format!("version = 1\nsize = 1024\noctaves = 2\n{settings}");
            let plan = Plan::of_grid(RecipeBuilder::from_toml(&text).unwrap());
            assert_eq!(Demand::Texels(9).hashed_texels(&plan), [hashed], "{settings}");
            assert_eq!(Demand::Points(9).hashed_texels(&plan), [9], "{settings}");
        }
    }
}
