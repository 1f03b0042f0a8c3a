//! Calls the library with the GIL released, lets Ctrl-C cancel the call, and turns errors and panics into
//! Python exceptions.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use noisebake::{Error, Notation, Progress, Recipe, Result, Warning};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often the GIL is taken to check for a signal. Each check can wait 5 ms for another thread to release
/// it.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

pub(crate) type Observer<'a> = dyn Fn(Progress) -> ControlFlow<()> + 'a;

/// Runs `work` on this thread with the GIL released. The observer returns `Break` once a Python signal
/// handler has raised an exception, and that exception is then the result.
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

/// Runs `work` on a new thread pool, while this thread waits and checks for signals. After Ctrl-C this
/// returns at once, and the cancelled work ends in the background.
///
/// It is meant for the reference, which calls its observer rarely. The reference would also use rayon's
/// global pool otherwise, whose threads a forked process does not inherit.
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

/// Runs `work`, and converts its error or its panic to a Python exception.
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

/// The text of a warning about `recipe`, with settings spelled as Python keywords.
pub(crate) fn warning_text(warning: &Warning, recipe: &Recipe) -> String {
    warning.message(recipe).written_in(Notation::Python)
}
