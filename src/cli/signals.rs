//! Ends a command promptly on Ctrl-C, SIGTERM or SIGHUP, and leaves no temporary file.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use noisebake::Error;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::{ExitStatus, Failure};

const POLL: Duration = Duration::from_millis(50);
/// How long the work has, after a signal, to stop by itself before the watchdog ends the process. Some work
/// never checks for a signal, such as a driver that is compiling or a write to a full pipe.
const GRACE: Duration = Duration::from_millis(400);

/// A cancellation flag that is set when a signal arrives.
pub(crate) struct Interruption {
    is_requested: Arc<AtomicBool>,
    /// A channel that is never sent on. Dropping it tells the watchdog that the work has ended.
    _working: Sender<()>,
}

impl Interruption {
    /// Installs the signal handlers and starts a watchdog thread. If the work is still running `GRACE` after
    /// a signal, the watchdog removes the unfinished files and ends the process with `status`.
    pub(crate) fn watch(status: ExitStatus) -> std::io::Result<Self> {
        let is_requested = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&is_requested))?;
        }
        #[cfg(unix)]
        {
            if ends_on_hangup() {
                signal_hook::flag::register(
                    signal_hook::consts::SIGHUP,
                    Arc::clone(&is_requested),
                )?;
            }
            // With a handler installed, exceeding the file size limit fails the write instead of killing the
            // process.
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        }

        let ((working, ended), flag) = (channel::<()>(), Arc::clone(&is_requested));
        std::thread::Builder::new().name("watchdog".into()).spawn(move || {
            let outlasts =
                |time: Duration| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            while outlasts(POLL) {
                if flag.load(Ordering::Relaxed) && outlasts(GRACE) {
                    noisebake::remove_unfinished_files(|| exit_now(status));
                }
            }
        })?;
        Ok(Self { is_requested, _working: working })
    }

    pub(crate) fn is_requested(&self) -> bool {
        self.is_requested.load(Ordering::Relaxed)
    }

    /// What an observer of progress answers.
    pub(crate) fn control_flow(&self) -> ControlFlow<()> {
        if self.is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Exits without running the libraries' exit handlers, which would free what a running driver still uses.
fn exit_now(status: ExitStatus) -> ! {
    if status == ExitStatus::Interrupted {
        Failure::from(Error::Cancelled).tell();
    }
    signal_hook::low_level::exit(status.code().into())
}

/// Whether SIGHUP would end the process. `nohup` makes the process ignore it, and installing a handler would
/// undo that.
#[cfg(unix)]
fn ends_on_hangup() -> bool {
    use std::io::IsTerminal;
    let ignored = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u64::from_str_radix(mask.trim(), 16).ok()
    });
    // Without /proc, safe Rust cannot ask whether a signal is ignored. So guess from standard error, which is
    // never a terminal under `nohup`.
    ignored.map_or_else(
        || std::io::stderr().is_terminal(),
        |mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 0,
    )
}
