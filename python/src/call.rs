//! Calls the library without the GIL, hears Ctrl-C meanwhile, and turns errors and panics into exceptions.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use noisebake::{Error, Notation, Progress, Recipe, Result, Warning};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often the GIL is taken to look for a signal. Another thread can keep it for 5 ms each time.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

pub(crate) type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + 'a;

/// Runs `work` on this thread. Its observer breaks once a signal handler has raised an exception.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Observer<'_>) -> Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (raised, last_look) = (RefCell::new(None::<PyErr>), Cell::new(Instant::now()));
        let observer = |_| {
            if last_look.get().elapsed() >= SIGNAL_PERIOD && raised.borrow().is_none() {
                raised.replace(Python::attach(|py| py.check_signals()).err());
                last_look.set(Instant::now());
            }
            if raised.borrow().is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let outcome = caught(|| work(&observer));
        raised.into_inner().map_or(outcome, Err)
    })
}

/// Runs `work` on a pool of its own, for the reference, which is slow to hear an observer and would
/// otherwise use a pool that no forked process inherits. After Ctrl-C it ends in the background.
pub(crate) fn on_own_pool<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Observer<'_>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool =
        pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    let ((sender, receiver), waiting) = (channel(), Arc::new(()));
    let awaited = Arc::downgrade(&waiting);
    pool.spawn(move || {
        let observer = |_| {
            if awaited.strong_count() > 0 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let _ = sender.send(caught(|| work(&observer)));
    });
    py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_PERIOD) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("a thread was lost"));
                }
            }
        }
    })
}

fn caught<T>(work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic
            .downcast_ref::<&str>()
            .copied()
            .or(panic.downcast_ref::<String>().map(String::as_str));
        PyRuntimeError::new_err(format!("a bug in noisebake: {}", message.unwrap_or("no message")))
    })?;
    outcome.map_err(|error| {
        let text = error.message().written_in(Notation::Python);
        match &error {
            _ if error.is_bad_input() => PyValueError::new_err(text),
            Error::Io { source, .. } => std::io::Error::new(source.kind(), text).into(),
            _ => PyRuntimeError::new_err(text),
        }
    })
}

/// The text of a warning about this recipe, with keywords for its settings.
pub(crate) fn warning_text(warning: &Warning, recipe: &Recipe) -> String {
    warning.message(recipe).written_in(Notation::Python)
}
