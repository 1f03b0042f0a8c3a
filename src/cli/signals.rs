//! Ends a command promptly on Ctrl-C, SIGTERM or SIGHUP, and leaves no temporary file.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use noisebake::Error;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::{ExitStatus, Failure};

const POLL: Duration = Duration::from_millis(50);
/// How long the work has to end by itself. A driver that is compiling never hears of a signal, and
/// nor does a write to a full pipe.
const GRACE: Duration = Duration::from_millis(400);

/// Tells work that a signal has asked it to stop.
pub(crate) struct Interruption {
    has_come: Arc<AtomicBool>,
    /// Dropping this tells the watchdog that the work has ended.
    _working: Sender<()>,
}

impl Interruption {
    /// Catches the signals. If the work outlasts one for too long, the process ends with `status`.
    pub(crate) fn watch(status: ExitStatus) -> std::io::Result<Self> {
        let has_come = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&has_come))?;
        }
        #[cfg(unix)]
        {
            if ends_on_hangup() {
                signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::clone(&has_come))?;
            }
            // With a handler, a file size limit fails the write instead of killing the process.
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        }

        let ((working, ended), flag) = (channel::<()>(), Arc::clone(&has_come));
        std::thread::Builder::new().name("watchdog".into()).spawn(move || {
            let outlasts =
                |time: Duration| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            while outlasts(POLL) {
                if flag.load(Ordering::Relaxed) && outlasts(GRACE) {
                    noisebake::remove_unfinished_files(|| exit_now(status));
                }
            }
        })?;
        Ok(Self { has_come, _working: working })
    }

    pub(crate) fn has_come(&self) -> bool {
        self.has_come.load(Ordering::Relaxed)
    }
}

/// Exits without the clean-up of libraries, which would pull the ground from under a running driver.
fn exit_now(status: ExitStatus) -> ! {
    if status == ExitStatus::Interrupted {
        Failure::from(Error::Cancelled).tell();
    }
    signal_hook::low_level::exit(status.code().into())
}

/// Whether SIGHUP would end the process. Under `nohup` it is ignored, and a handler would undo that.
#[cfg(unix)]
fn ends_on_hangup() -> bool {
    use std::io::IsTerminal;
    let ignored = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u64::from_str_radix(mask.trim(), 16).ok()
    });
    // Safe Rust cannot ask where there is no /proc. There, `nohup` shows by leaving no terminal.
    ignored.map_or_else(
        || std::io::stderr().is_terminal(),
        |mask| mask >> (signal_hook::consts::SIGHUP - 1) & 1 == 0,
    )
}
