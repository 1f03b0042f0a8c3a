//! Compares what a device or a file holds with the reference.

mod bound;
mod comparison;
mod file;
mod heat_map;
mod judge;
mod suite;
mod tally;
mod tolerance;

use std::ops::ControlFlow;
use std::sync::OnceLock;

pub use comparison::{Comparison, Doubt, Verdict, WorstTexel};
use judge::{Judge, Subject};
use rayon::prelude::*;
pub use suite::Case;
use tally::Tally;

use crate::bake::{Baker, Meter, Progress};
use crate::error::{Result, require};
use crate::plan::{Layout, Region};
use crate::recipe::{Bits, Points, Recipe, Units};
use crate::reference::Rounding;

/// Up to this many texels, the reference is evaluated once for all the devices that are checked.
const REMEMBERED_TEXELS: u64 = 1 << 21;
/// The texels that are compared between two calls of an observer.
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
    judge: Judge,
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
    /// Prepares the reference, and derives the tolerance from the recipe.
    pub fn new(recipe: &Recipe) -> Self {
        Self {
            recipe: recipe.clone(),
            region: Region::of(recipe),
            judge: Judge::new(recipe),
            expected: OnceLock::new(),
        }
    }

    /// Holds every texel to this tolerance, in place of its own bound.
    pub fn with_tolerance(mut self, tolerance: f64) -> Result<Self> {
        require(
            tolerance.is_finite() && tolerance >= 0.0,
            "tolerance",
            format!("{tolerance} is not a distance; use one such as 1e-5"),
        )?;
        self.judge.tolerance = self.judge.tolerance.replaced_by(tolerance);
        Ok(self)
    }

    /// The most that any texel may be off, away from a jump. Each is held to a bound of its own,
    /// which is usually far less. It is infinite for a formula, which has only those.
    pub fn tolerance(&self) -> f64 {
        self.judge.tolerance.widest()
    }

    /// Bakes on a device and compares every texel, in bounded memory. The bake is quantised if the
    /// recipe sets its bits.
    pub fn check(&self, baker: &Baker) -> Result<Comparison> {
        self.compare(baker, self.remembered(), Meter::silent())
    }

    /// Like [`check`](Self::check), and calls `observer` as it goes. If that breaks, it ends with
    /// [`Error::Cancelled`](crate::Error::Cancelled). The reference is evaluated anew in each call.
    pub fn check_with_progress(
        &self,
        baker: &Baker,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Comparison> {
        self.compare(baker, &[], Meter::new(self.region.texels(), Some(observer)))
    }

    /// The reference is evaluated for the texels beyond those that are `expected`.
    fn compare(
        &self,
        baker: &Baker,
        expected: &[[f64; 4]],
        mut meter: Meter<'_>,
    ) -> Result<Comparison> {
        let layout = Layout::new(&self.recipe, self.recipe.settings.bits.unwrap_or(Bits::F32));
        let (mut tally, mut done) = (self.tally(), 0);
        baker.bake_rows(&self.recipe, layout.bits, |rows| {
            rows.chunks(JUDGED_TEXELS * layout.texel_bytes()).try_for_each(|texels| {
                let subject = |index: usize| {
                    Some(self.subject(
                        self.region.texel((done + index) as u64),
                        expected.get(done + index).copied(),
                    ))
                };
                self.judge.judge(texels, layout, subject, &mut tally);
                done += texels.len() / layout.texel_bytes();
                meter.advance((texels.len() / layout.texel_bytes()) as u64)
            })
        })?;
        Ok(self.judge.conclude(tally))
    }

    /// Compares values from anywhere, laid out as [`Baker::bake`] returns them.
    pub fn check_values(&self, values: &[f32]) -> Result<Comparison> {
        self.check_every(1, values)
    }

    /// Samples points on a device and compares each.
    pub fn check_points(&self, baker: &Baker, points: &Points) -> Result<Comparison> {
        let values = baker.sample(&self.recipe, points)?;
        let subject = |index: usize| {
            Some(Subject {
                texel: [index as u32, 0, 0, 0],
                seed: 0,
                units: points.units,
                point: points.coordinates[index],
                expected: None,
            })
        };
        let mut tally = Tally::new(&Region([0..points.len() as u32, 0..1, 0..1, 0..1]));
        self.judge.judge(
            bytemuck::cast_slice(&values),
            Layout::new(&self.recipe, Bits::F32),
            subject,
            &mut tally,
        );
        Ok(self.judge.conclude(tally))
    }

    /// Compares one texel in every `stride`.
    pub(crate) fn check_every(&self, stride: usize, values: &[f32]) -> Result<Comparison> {
        self.recipe.check_one_seed()?;
        self.recipe.check_length(values.len())?;
        let subject = |index: usize| {
            index
                .is_multiple_of(stride)
                .then(|| self.subject(self.region.texel(index as u64), None))
        };
        let mut tally = self.tally();
        self.judge.judge(
            bytemuck::cast_slice(values),
            Layout::new(&self.recipe, Bits::F32),
            subject,
            &mut tally,
        );
        Ok(self.judge.conclude(tally))
    }

    fn tally(&self) -> Tally {
        Tally::new(&self.region)
    }

    fn subject(&self, texel: [u32; 4], expected: Option<[f64; 4]>) -> Subject {
        Subject {
            texel,
            seed: 0,
            units: Units::Texels,
            point: self.recipe.window.point(texel),
            expected,
        }
    }

    fn remembered(&self) -> &[[f64; 4]] {
        if self.expected.get().is_none() && self.region.texels() <= REMEMBERED_TEXELS {
            let evaluate = |index: u64| {
                self.judge.reference.texel(
                    Units::Texels,
                    self.recipe.window.point(self.region.texel(index)),
                    &mut Rounding::exact(),
                )
            };
            // Evaluated outside the lock, which a thread of the pool could otherwise run into twice.
            let _ = self
                .expected
                .set((0..self.region.texels()).into_par_iter().map(evaluate).collect());
        }
        self.expected.get().map_or(&[], Vec::as_slice)
    }
}
