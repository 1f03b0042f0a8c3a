//! Runs slow evaluations in batches that are short enough to cancel between.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// The size of the first batch. Batches grow only on a thread pool, because sizing them needs a clock, and
/// the `Sampler` must run in WebAssembly that has none.
const SMALLEST_BATCH: u64 = 4;
/// The evaluations that `tabulate` hands to a thread at a time.
const TABULATED_PIECE: usize = 256;
/// The steps of `count_one` between two reports.
const STEPS_PER_REPORT: u64 = 1 << 18;

/// Where evaluations run.
#[derive(Clone, Copy)]
pub struct Threads<'a> {
    is_parallel: bool,
    /// The pool for parallel work. `None` means rayon's current pool.
    pool: Option<&'a ThreadPool>,
}

#[cfg(feature = "threads")]
use rayon::ThreadPool;
/// An uninhabited stand-in for rayon's pool, which cannot exist without the feature `threads`.
#[cfg(not(feature = "threads"))]
type ThreadPool = Infallible;

impl<'a> Threads<'a> {
    /// The calling thread alone.
    pub const CALLER: Self = Self { is_parallel: false, pool: None };
    /// rayon's current pool, or the calling thread without the feature `threads`.
    pub const SHARED: Self = Self { is_parallel: true, pool: None };

    /// The threads of this pool.
    pub fn of(pool: &'a ThreadPool) -> Self {
        Self { is_parallel: true, pool: Some(pool) }
    }

    /// Runs one batch, and returns its results and the size for the next batch.
    fn run<T: Send>(self, batch: Range<u64>, evaluate: impl Fn(u64) -> T + Sync) -> (Vec<T>, u64) {
        match (self.is_parallel, self.pool) {
            #[cfg(feature = "threads")]
            (true, Some(pool)) => pool.install(|| in_parallel(batch, &evaluate)),
            #[cfg(feature = "threads")]
            (true, None) => in_parallel(batch, &evaluate),
            _ => (batch.map(evaluate).collect(), SMALLEST_BATCH),
        }
    }
}

/// Runs a batch on the current pool, and sizes the next to take a few hundredths of a second.
#[cfg(feature = "threads")]
fn in_parallel<T: Send>(batch: Range<u64>, evaluate: &(impl Fn(u64) -> T + Sync)) -> (Vec<T>, u64) {
    use rayon::prelude::*;
    const LARGEST_BATCH: u64 = 1 << 16;
    let (start, size) = (web_time::Instant::now(), batch.end - batch.start);
    let indices = (0..size as usize).into_par_iter();
    let results = indices.map(|index| evaluate(batch.start + index as u64)).collect();
    let next = match start.elapsed().as_millis() {
        ..25 => 4 * size,
        25..200 => size,
        200.. => size / 4,
    };
    (results, next.min(LARGEST_BATCH).max(rayon::current_num_threads() as u64))
}

/// Runs evaluations in batches, and reports after each. `E` is the error with which they are cancelled.
pub struct Batches<'a, E> {
    threads: Threads<'a>,
    report: &'a mut dyn FnMut(u64) -> Result<(), E>,
    /// The steps that `count_one` has counted since the last report.
    unreported: u64,
}

impl<'a, E> Batches<'a, E> {
    /// Creates a runner that calls `report` with the number of evaluations in each finished batch. An error
    /// from `report` cancels the rest.
    pub fn new(threads: Threads<'a>, report: &'a mut dyn FnMut(u64) -> Result<(), E>) -> Self {
        Self { threads, report, unreported: 0 }
    }

    /// Evaluates the indices below `count`, and hands `take` the results in order.
    pub fn for_each<T: Send>(
        &mut self,
        count: u64,
        evaluate: impl Fn(u64) -> T + Sync,
        mut take: impl FnMut(T),
    ) -> Result<(), E> {
        let (mut done, mut size): (u64, u64) = (0, SMALLEST_BATCH);
        while done < count {
            let length = size.min(count - done);
            let (results, next_size) = self.threads.run(done..done + length, &evaluate);
            results.into_iter().for_each(&mut take);
            (done, size) = (done + length, next_size);
            (self.report)(length)?;
        }
        Ok(())
    }

    /// Cuts `values` into pieces of `length`, and has `work` fill each, given the piece's number. The reports count
    /// values, as if the last piece were whole.
    pub(crate) fn fill<T: Send>(
        &mut self,
        values: &mut [T],
        length: usize,
        work: impl Fn(usize, &mut [T]) + Sync,
    ) -> Result<(), E> {
        let pieces = Vec::from_iter(values.chunks_mut(length).map(Mutex::new));
        let fill = |number: u64| {
            let piece = &pieces[number as usize];
            work(number as usize, &mut piece.lock().unwrap_or_else(PoisonError::into_inner));
        };
        let report = &mut |count: u64| (self.report)(count * length as u64);
        Batches::new(self.threads, report).for_each(pieces.len() as u64, fill, drop)
    }

    /// Like [`collect`](Self::collect), for evaluations that are too quick to be handed out one by one.
    pub(crate) fn tabulate<T: Clone + Default + Send>(
        &mut self,
        count: usize,
        evaluate: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>, E> {
        let mut results = vec![T::default(); count];
        self.fill(&mut results, TABULATED_PIECE, |piece, results| {
            for (index, result) in (piece * TABULATED_PIECE..).zip(results) {
                *result = evaluate(index);
            }
        })?;
        Ok(results)
    }

    /// Runs `work` with batches that can be cancelled like these, but whose evaluations are not counted.
    pub(crate) fn uncounted<T>(&mut self, work: impl FnOnce(&mut Batches<'_, E>) -> T) -> T {
        work(&mut Batches::new(self.threads, &mut |_| (self.report)(0)))
    }

    /// Counts one quick step of work that the calling thread does by itself, and reports now and then.
    #[inline]
    pub(crate) fn count_one(&mut self) -> Result<(), E> {
        self.unreported += 1;
        if self.unreported < STEPS_PER_REPORT {
            return Ok(());
        }
        (self.report)(std::mem::take(&mut self.unreported))
    }

    /// Evaluates the indices below `count`, and returns the results in order.
    pub fn collect<T: Send>(
        &mut self,
        count: u64,
        evaluate: impl Fn(u64) -> T + Sync,
    ) -> Result<Vec<T>, E> {
        let mut results: Vec<T> = Vec::with_capacity(count as usize);
        self.for_each(count, evaluate, |result| results.push(result)).map(|()| results)
    }
}

/// Runs work that nothing can cancel, on the [shared](Threads::SHARED) threads.
pub fn uninterrupted<T>(
    work: impl FnOnce(&mut Batches<'_, Infallible>) -> Result<T, Infallible>,
) -> T {
    let Ok(result) = work(&mut Batches::new(Threads::SHARED, &mut |_| Ok(())));
    result
}
