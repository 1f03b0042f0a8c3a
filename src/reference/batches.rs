//! Runs slow evaluations in parallel, in batches that are short enough to cancel between.

use std::time::{Duration, Instant};

use rayon::ThreadPool;
use rayon::prelude::*;

/// A batch that took less than this is followed by a larger one.
const SHORT_BATCH: Duration = Duration::from_millis(25);
const LARGEST_BATCH: u64 = 1 << 16;

/// Where evaluations run, and who hears of them. `E` is the error with which they are cancelled.
pub(crate) struct Batches<'a, E> {
    /// Without one, they run on rayon's current pool.
    pool: Option<&'a ThreadPool>,
    /// Is told how many evaluations each batch had.
    report: &'a mut dyn FnMut(u64) -> Result<(), E>,
}

impl<'a, E> Batches<'a, E> {
    pub(crate) fn new(
        pool: Option<&'a ThreadPool>,
        report: &'a mut dyn FnMut(u64) -> Result<(), E>,
    ) -> Self {
        Self { pool, report }
    }

    /// Evaluates the indices below `count`, and hands `take` the results in order.
    pub(crate) fn for_each<T: Send>(
        &mut self,
        count: u64,
        evaluate: impl Fn(u64) -> T + Sync,
        mut take: impl FnMut(T),
    ) -> Result<(), E> {
        let threads =
            self.pool.map_or_else(rayon::current_num_threads, ThreadPool::current_num_threads);
        let (mut done, mut size): (u64, u64) = (0, threads as u64);
        while done < count {
            let (start, length) = (Instant::now(), size.min(count - done));
            let batch = || -> Vec<T> {
                (0..length as usize)
                    .into_par_iter()
                    .map(|index| evaluate(done + index as u64))
                    .collect()
            };
            self.pool
                .map_or_else(batch, |pool| pool.install(batch))
                .into_iter()
                .for_each(&mut take);
            done += length;
            size = match start.elapsed() {
                time if time < SHORT_BATCH => (4 * size).min(LARGEST_BATCH),
                time if time > 8 * SHORT_BATCH => (size / 4).max(threads as u64),
                _ => size,
            };
            (self.report)(length)?;
        }
        Ok(())
    }

    /// The results for the indices below `count`.
    pub(crate) fn collect<T: Send>(
        &mut self,
        count: u64,
        evaluate: impl Fn(u64) -> T + Sync,
    ) -> Result<Vec<T>, E> {
        let mut results: Vec<T> = Vec::with_capacity(count as usize);
        self.for_each(count, evaluate, |result| results.push(result)).map(|()| results)
    }
}

/// Runs work that nothing can cancel.
pub(crate) fn uninterrupted<T>(
    work: impl FnOnce(&mut Batches<'_, std::convert::Infallible>) -> Result<T, std::convert::Infallible>,
) -> T {
    let Ok(result) = work(&mut Batches::new(None, &mut |_| Ok(())));
    result
}
