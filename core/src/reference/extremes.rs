//! Finds the extremes that `minmax` stretches between, and the other extremes that a correct device may
//! find.
//!
//! If an extreme lies on a discontinuity, as that of `fract` can, a device may land on the far side of it.
//! The device then finds a quite different extreme, and all its texels move together. A per-texel error
//! bound that allowed for this would hide real errors. So the bounds allow only for rounding, and a
//! comparison that fails is tried again with the extremes that explain it best.

use super::field::PointProbe;
use super::graph::GraphEvaluator;
use super::rounding::{Extreme, FEW_ROUNDINGS, Normalizer, Rounding};
use crate::batches::Batches;
use crate::recipe::{Measured, Units, Unknown, Window};

/// How many pairs of trials measure how far rounding moves an extreme.
const ERROR_PAIRS: u64 = 8;
/// The numbers of the pairs of trials that search each texel for a discontinuity. Even-numbered pairs have
/// errors of full size.
const SEARCH_PAIRS: [u64; 4] = [0, 2, 4, 6];
/// The most alternatives that are kept for each end.
const ALTERNATIVES: usize = 7;
/// The factors for the low end and the high end. Negating the high end lets both be found as a minimum.
const SIGNS: [f64; 2] = [1.0, -1.0];

/// If the errors of two extremes exceed this fraction of the distance between them, the extremes are
/// determined by rounding and not by the recipe.
const MAX_RELATIVE_ERROR: f64 = 0.01;

/// What a search for other extremes has found.
pub struct Refit<T> {
    /// The reference with extremes that fit better, if there are any.
    pub better: Option<T>,
    /// Whether a correct device could find extremes that are determined by rounding alone, as at a pole of
    /// a formula or in a flat picture.
    pub is_arbitrary: bool,
}

impl<T> Refit<T> {
    /// Applies `wrap` to the better candidate, if there is one.
    pub fn map<U>(self, wrap: impl FnOnce(T) -> U) -> Refit<U> {
        Refit { better: self.better.map(wrap), is_arbitrary: self.is_arbitrary }
    }
}

/// A value and the index of the texel that has it, counted over all frames of the whole window.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Sighting {
    value: f64,
    texel: u64,
}

impl Sighting {
    const NONE: Self = Self { value: f64::MAX, texel: 0 };

    fn or_lower(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

/// Evaluates a graph's only output at any texel of a whole window.
struct Sweep<'a> {
    source: &'a GraphEvaluator,
    counts: [u64; 4],
}

impl<'a> Sweep<'a> {
    fn new(source: &'a GraphEvaluator, window: &Window) -> Self {
        Self { source, counts: window.counts().map(u64::from) }
    }

    fn texels(&self) -> u64 {
        self.counts.iter().product()
    }

    fn value(&self, mut texel: u64, mut rounding: Rounding) -> f64 {
        let point = self.counts.map(|count| {
            let along = texel % count;
            texel /= count;
            along as f64
        });
        self.source.outputs(&PointProbe::at(Units::Texels, point), &mut rounding)[0]
    }

    /// How far rounding moves a texel's value. A trial that crosses a discontinuity moves much further than
    /// the others, so the result is capped at a multiple of one of the smallest moves.
    fn error(&self, texel: u64) -> f64 {
        let exact = self.value(texel, Rounding::exact());
        let trials = (0..ERROR_PAIRS).flat_map(Rounding::opposite_pair);
        let moves: Vec<(f64, f64)> =
            trials.map(|trial| (trial.scale(), (self.value(texel, trial) - exact).abs())).collect();
        let mut at_full_scale = Vec::from_iter(moves.iter().map(|(scale, moved)| moved / scale));
        let octile = *at_full_scale.select_nth_unstable_by(moves.len() / 8, f64::total_cmp).1;
        moves.iter().map(|&(_, moved)| moved).fold(0.0, f64::max).min(32.0 * octile)
    }

    /// The least and the greatest value that trials give at a texel.
    fn reach(&self, texel: u64) -> [f64; 2] {
        let trials = SEARCH_PAIRS.into_iter().flat_map(Rounding::opposite_pair);
        let values = trials.chain([Rounding::exact()]).map(|trial| self.value(texel, trial));
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    }

    /// The candidates for the low end and for the high end. Each list starts with `current`, followed by
    /// the other extremes that a device could find.
    fn alternatives<E>(
        &self,
        current: [Extreme; 2],
        batches: &mut Batches<'_, E>,
    ) -> Result<[Vec<Extreme>; 2], E> {
        let epsilon = 4.0 * FEW_ROUNDINGS * current[0].value.abs().max(current[1].value.abs());
        // The ceiling is the minimum that results if every texel lands at the top of its reach, so no
        // device can find a higher one.
        let (mut lowest, mut ceilings) =
            ([Vec::<Sighting>::new(), Vec::new()], [Sighting::NONE; 2]);
        let note = |(texel, reach): (u64, [f64; 2])| {
            for (end, sign) in SIGNS.into_iter().enumerate() {
                let [near, far] =
                    [end, 1 - end].map(|side| Sighting { value: sign * reach[side], texel });
                ceilings[end] = ceilings[end].or_lower(far);
                let list = &mut lowest[end];
                if list.iter().all(|other| (other.value - near.value).abs() > epsilon) {
                    list.insert(list.partition_point(|other| *other < near), near);
                    list.truncate(ALTERNATIVES);
                }
            }
        };
        batches.for_each(self.texels(), |texel| (texel, self.reach(texel)), note)?;
        Ok([0, 1].map(|end| {
            let possible = lowest[end].iter().filter(|sighting| **sighting < ceilings[end]);
            let mut found = vec![current[end]];
            for sighting in possible.chain([&ceilings[end]]) {
                let value = SIGNS[end] * sighting.value;
                if found.iter().all(|other| (other.value - value).abs() > other.error + epsilon) {
                    found.push(Extreme { value, error: self.error(sighting.texel) + epsilon });
                }
            }
            found
        }))
    }
}

/// The least and the greatest value of the only output of `source`.
pub(super) fn extremes<E>(
    source: &GraphEvaluator,
    window: &Window,
    batches: &mut Batches<'_, E>,
) -> Result<[Extreme; 2], E> {
    let (sweep, mut ends) = (Sweep::new(source, window), [Sighting::NONE; 2]);
    let evaluate = |texel: u64| (texel, sweep.value(texel, Rounding::exact()));
    batches.for_each(sweep.texels(), evaluate, |(texel, value)| {
        ends = [0, 1].map(|end| ends[end].or_lower(Sighting { value: SIGNS[end] * value, texel }));
    })?;
    Ok([0, 1].map(|end| Extreme {
        value: SIGNS[end] * ends[end].value,
        error: sweep.error(ends[end].texel),
    }))
}

impl GraphEvaluator {
    /// Refits each `minmax` in turn: of the extremes that a device could find, it keeps those with the
    /// least `misfit`.
    pub(super) fn with_best_extremes<E>(
        &self,
        window: &Window,
        batches: &mut Batches<'_, E>,
        misfit: impl Fn(&Self, &mut Batches<'_, E>) -> Result<f64, E>,
    ) -> Result<Refit<Self>, E> {
        let (all, mut best) = (self.graph.unknowns(), None::<Self>);
        let (mut least_misfit, mut is_arbitrary) = (misfit(self, batches)?, false);
        for (number, &unknown) in all.iter().enumerate() {
            let Unknown::Levels(measured) = unknown else { continue };
            let mut before = best.as_ref().unwrap_or(self).clone();
            let Normalizer::Between(current) = *before.normalizer_mut(measured) else { continue };
            let [lows, highs] =
                Sweep::new(&before.source_of(measured), window).alternatives(current, batches)?;
            let pairs = lows.iter().flat_map(|&low| highs.iter().map(move |&high| [low, high]));
            is_arbitrary |= pairs.clone().any(|[low, high]| {
                low.error + high.error > MAX_RELATIVE_ERROR * (high.value - low.value).abs()
            });
            for ends in pairs.skip(1) {
                let mut candidate = before.clone();
                *candidate.normalizer_mut(measured) = Normalizer::Between(ends);
                // A later stretch or filter may read what has changed. Rivers never read a device's extremes.
                for &later in &all[number + 1..] {
                    let is_rivers =
                        self.graph.rivers().any(|(own, _)| later == Unknown::Raster(own));
                    if !is_rivers && !matches!(later, Unknown::Levels(Measured::Field(_))) {
                        candidate.measure(later, window, &mut Default::default(), batches)?;
                    }
                }
                let found = misfit(&candidate, batches)?;
                if found < least_misfit {
                    (least_misfit, best) = (found, Some(candidate));
                }
            }
        }
        Ok(Refit { better: best, is_arbitrary })
    }
}
