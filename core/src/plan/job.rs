//! The interface through which every engine runs a plan.

use super::Region;
use crate::error::Result;
use crate::recipe::limits;

/// A callback that receives the bytes of consecutive texels, in whole rows. Returning an error stops the
/// bake.
pub type Sink<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// How many texels were clamped to an integer format's range, indexed by the plan's product.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clamped(pub [u64; limits::OUTPUTS]);

impl std::ops::AddAssign for Clamped {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, more)| *sum += more);
    }
}

impl std::iter::Sum for Clamped {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        let mut sum = Self::default();
        counts.for_each(|more| sum += more);
        sum
    }
}

/// An engine that is set up for one plan. No region may be wider than
/// [`Plan::widest`](super::Plan::widest).
pub trait Job {
    /// Bakes a region band by band, and returns how many texels were clamped.
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<Clamped>;

    /// Evaluates points, as if they were one row of texels.
    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()>;

    /// Bakes a region into `bytes`, which must be exactly its size, and returns how many texels were
    /// clamped.
    fn fill(&mut self, region: &Region, bytes: &mut [u8]) -> Result<Clamped> {
        self.stream(region, &mut filling(bytes))
    }

    /// Like `fill`, but for several small regions, whose bytes follow each other.
    fn fill_each(&mut self, regions: &[Region], bytes: &mut [u8]) -> Result<Clamped> {
        let sink = &mut filling(bytes);
        regions.iter().map(|region| self.stream(region, sink)).sum()
    }
}

/// A sink that fills `bytes` from their start.
pub fn filling(mut bytes: &mut [u8]) -> impl FnMut(&[u8]) -> Result<()> {
    move |band| {
        if let Some(next) = bytes.split_off_mut(..band.len()) {
            next.copy_from_slice(band);
        }
        Ok(())
    }
}
