//! Checks a device's output, or a baked file, against the f64 reference.
//!
//! Each texel has its own *bound*, the error that f32 rounding can explain there. A recipe's *tolerance* is
//! its worst-case error. A *jump* is a discontinuity, where a correct device may land on either side.

mod blocks;
mod bound;
mod comparison;
mod file;
mod heat_map;
mod image;
mod judge;
mod retrial;
mod suite;
mod tally;
mod tolerance;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::OnceLock;

pub use comparison::{Comparison, Doubt, Verdict, WorstTexel};
use judge::{Judge, JudgedTexel};
use retrial::with_retrials;
pub use suite::Case;
use tally::Tally;

use crate::bake::{Baker, Meter, Progress};
use crate::error::{Result, require};
use crate::internals::*;
use crate::plan::{Input, Layout, Region};
use crate::recipe::{Bits, Conversion, Points, Recipe, Units};
use crate::reference::{Batches, Rounding, Threads, uninterrupted};

/// Up to this many texels, the reference's values are cached, and reused for every device that is checked.
const CACHED_TEXELS: u64 = 1 << 21;
/// How many texels are compared between two calls of an observer.
const JUDGED_TEXELS: usize = 1 << 15;

/// Checks devices against the f64 reference, for one recipe.
///
/// ```
/// use noisebake::{Baker, Device, Recipe, Verifier};
///
/// let recipe = Recipe::builder().size(64).warp(1.0).build()?;
/// let comparison = Verifier::new(&recipe).check(&Baker::new(Device::Cpu)?)?;
/// assert!(comparison.passed());
/// assert_eq!(comparison.tolerance, 2e-5);
/// # Ok::<(), noisebake::Error>(())
/// ```
pub struct Verifier {
    recipe: Recipe,
    region: Region,
    /// The conversion that was applied to the values before they were stored, when a file is being checked.
    conversion: Option<Conversion>,
    /// The tolerance that the caller chose.
    tolerance: Option<f64>,
    /// The judge is made on first use, because it measures levels, which is slow and must be cancellable.
    judge: OnceLock<Judge>,
    expected: OnceLock<Vec<[f64; 4]>>,
}

impl std::fmt::Debug for Verifier {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Verifier")
            .field("tolerance", &self.tolerance())
            .finish_non_exhaustive()
    }
}

impl Verifier {
    /// Makes a verifier for `recipe`. The reference and the tolerance are prepared on first use.
    pub fn new(recipe: &Recipe) -> Self {
        Self {
            recipe: recipe.clone(),
            region: Region::of(recipe),
            conversion: None,
            tolerance: None,
            judge: OnceLock::new(),
            expected: OnceLock::new(),
        }
    }

    /// Checks every texel against one fixed tolerance, in place of the texel's own bound.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        require(
            tolerance.is_finite() && tolerance >= 0.0,
            "tolerance",
            format!("{tolerance} is not a distance; use one such as 1e-5"),
        )?;
        Ok(Self { tolerance: Some(tolerance), judge: OnceLock::new(), ..self })
    }

    /// The largest error that any texel may have, away from a discontinuity. Each texel is checked against
    /// its own bound, which is usually far smaller. A formula has only those bounds, so its tolerance is
    /// infinite.
    pub fn tolerance(&self) -> f64 {
        uninterrupted(|batches| self.judge(batches)).tolerance.widest()
    }

    /// Bakes on a device and compares every texel, in bounded memory. The bake is quantised if the
    /// recipe sets its bits.
    pub fn check(&self, baker: &Baker) -> Result<Comparison> {
        self.compare(baker, self.cached_expected(), Meter::silent())
    }

    /// Like [`check`](Self::check), but reports progress to `observer`. If it returns `Break`, the check ends
    /// with [`Error::Cancelled`](crate::Error::Cancelled). The reference's values are not cached between
    /// calls.
    pub fn check_with_progress(
        &self,
        baker: &Baker,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Comparison> {
        self.compare(baker, &[], Meter::new(self.region.texels(), Some(observer)))
    }

    /// Bakes and compares every texel. `expected` holds cached reference values from the first texel on, and
    /// may be empty. The reference is evaluated for the texels that it does not cover.
    fn compare(
        &self,
        baker: &Baker,
        expected: &[[f64; 4]],
        meter: Meter<'_>,
    ) -> Result<Comparison> {
        let layout = Layout::new(&self.recipe, self.recipe.settings().bits.unwrap_or(Bits::F32));
        let meter = RefCell::new(meter);
        let mut poll = |_| meter.borrow().poll();
        let baking_observer = |_| match meter.borrow().poll() {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        let (baking, mut is_first) = (&mut Meter::new(0, Some(&baking_observer)), true);
        let plan = baker.plan(&self.recipe, Input::Grid, layout, baking)?;
        self.judged(layout, &mut Batches::new(Threads::SHARED, &mut poll), |judge, batches| {
            if !std::mem::take(&mut is_first) {
                meter.borrow_mut().expect(self.region.texels());
            }
            let (mut tally, mut done) = (self.tally(), 0);
            baker.source(&plan, baking)?.stream(&self.region, &mut |rows| {
                rows.chunks(JUDGED_TEXELS * layout.texel_bytes()).try_for_each(|texels| {
                    let subject = |index: usize| {
                        let texel = self.region.texel((done + index) as u64);
                        Some(self.subject(texel, expected.get(done + index).copied()))
                    };
                    judge.judge(texels, layout, subject, &mut tally, batches)?;
                    done += texels.len() / layout.texel_bytes();
                    meter.borrow_mut().advance((texels.len() / layout.texel_bytes()) as u64)
                })
            })?;
            Ok(tally)
        })
    }

    /// Compares values from any source with the reference. They must be laid out as [`Baker::bake`] returns
    /// them.
    pub fn check_values(&self, values: &[f32]) -> Result<Comparison> {
        self.check_every(1, values)
    }

    /// Samples points on a device, and compares each with the reference.
    pub fn check_points(&self, baker: &Baker, points: &Points) -> Result<Comparison> {
        let values = baker.sample(&self.recipe, points)?;
        let subject = |index: usize| {
            Some(JudgedTexel {
                texel: [index as u32, 0, 0, 0],
                seed: 0,
                units: points.units(),
                point: points.coordinates()[index],
                expected: None,
            })
        };
        Ok(self.judge_values(&values, &Region([0..points.len() as u32, 0..1, 0..1, 0..1]), subject))
    }

    /// Compares one texel in every `stride`.
    pub(crate) fn check_every(&self, stride: usize, values: &[f32]) -> Result<Comparison> {
        self.recipe.check_one_seed()?;
        self.recipe.check_images()?;
        self.recipe.check_length(values.len())?;
        let subject = |index: usize| {
            index
                .is_multiple_of(stride)
                .then(|| self.subject(self.region.texel(index as u64), None))
        };
        Ok(self.judge_values(values, &self.region, subject))
    }

    fn judge_values(
        &self,
        values: &[f32],
        region: &Region,
        subject: impl Fn(usize) -> Option<JudgedTexel> + Sync,
    ) -> Comparison {
        let layout = Layout::new(&self.recipe, Bits::F32);
        uninterrupted(|batches| {
            self.judged(layout, batches, |judge, batches| {
                let mut tally = Tally::new(region);
                judge.judge(bytemuck::cast_slice(values), layout, &subject, &mut tally, batches)?;
                Ok(tally)
            })
        })
    }

    /// Runs `tally_up` with this recipe's judge, repeats it if `minmax` calls for a retrial, and draws the
    /// verdict.
    fn judged<E>(
        &self,
        layout: Layout,
        batches: &mut Batches<'_, E>,
        mut tally_up: impl FnMut(&Judge, &mut Batches<'_, E>) -> Result<Tally, E>,
    ) -> Result<Comparison, E> {
        let verifiers = std::slice::from_ref(self);
        let (tally, judge) = with_retrials(verifiers, layout.bits, batches, |judges, batches| {
            tally_up(&judges[0], batches)
        })?;
        Ok(judge.conclude(tally))
    }

    fn judge<E>(&self, batches: &mut Batches<'_, E>) -> Result<&Judge, E> {
        if let Some(judge) = self.judge.get() {
            return Ok(judge);
        }
        // The judge is made outside `get_or_init`, which a thread of the pool could otherwise re-enter.
        let judge = Judge::new(&self.recipe, self.conversion, self.tolerance, batches)?;
        Ok(self.judge.get_or_init(|| judge))
    }

    fn tally(&self) -> Tally {
        Tally::new(&self.region)
    }

    fn subject(&self, texel: [u32; 4], expected: Option<[f64; 4]>) -> JudgedTexel {
        JudgedTexel {
            texel,
            seed: 0,
            units: Units::Texels,
            point: self.recipe.window().point(texel),
            expected,
        }
    }

    /// The reference's value at every texel, computed once. The slice is empty above `CACHED_TEXELS`.
    fn cached_expected(&self) -> &[[f64; 4]] {
        if self.expected.get().is_none() && self.region.texels() <= CACHED_TEXELS {
            let expected = uninterrupted(|batches| {
                let reference = &self.judge(batches)?.reference;
                batches.collect(self.region.texels(), |index| {
                    let point = self.recipe.window().point(self.region.texel(index));
                    reference.texel(Units::Texels, point, &mut Rounding::exact())
                })
            });
            self.expected.get_or_init(|| expected);
        }
        self.expected.get().map_or(&[], Vec::as_slice)
    }
}
