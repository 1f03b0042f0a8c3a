//! The commands' output, errors and exit statuses. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use noisebake::{Error, Verdict};

/// The delay before a progress bar appears, so that quick work shows none.
const BAR_DELAY: Duration = Duration::from_millis(300);
const BAR_STEPS: f64 = 10_000.0;

/// How a command ends. The variants are ordered from best to worst, so `max` combines them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ExitStatus {
    Done,
    /// A comparison found nothing wrong, but would not have caught a wrong picture either.
    Inconclusive,
    /// The device or the file system failed.
    Failed,
    /// A result was wrong. This ranks as worse than a device that gave no result.
    Mismatch,
    BadInput,
    Interrupted,
}

impl From<Verdict> for ExitStatus {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Done,
            Verdict::Inconclusive => Self::Inconclusive,
            _ => Self::Mismatch,
        }
    }
}

impl ExitStatus {
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Mismatch => 1,
            Self::BadInput => 2,
            Self::Failed => 3,
            Self::Inconclusive => 4,
            // The status that a shell reports for Ctrl-C.
            Self::Interrupted => 130,
        }
    }
}

/// An error that ends the command: its exit status and its message.
pub(crate) struct Failure {
    pub(crate) status: ExitStatus,
    /// The lines of the message. There is usually one. A mistake in a formula adds two, which point at its
    /// place.
    pub(crate) lines: Vec<String>,
    is_closed_pipe: bool,
}

pub(crate) type Outcome<T = ExitStatus> = Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: ExitStatus, message: impl Into<String>) -> Self {
        Self { status, lines: vec![message.into()], is_closed_pipe: false }
    }

    pub(crate) fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ExitStatus::BadInput, message)
    }

    /// Prints the message, and returns the status.
    pub(crate) fn tell(self) -> ExitStatus {
        let lines: Vec<String> =
            self.lines.iter().map(|line| line.replace(char::is_control, " ")).collect();
        tell(format_args!("error: {}", lines.join("\n")));
        self.status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Cancelled => Self::new(
                ExitStatus::Interrupted,
                "interrupted; the unfinished file was not written",
            ),
            Error::Invalid {
                setting: "formula" | "erode" | "rivers" | "strength" | "sea" | "density" | "values",
                ref reason,
                ..
            } => {
                // Keep only the line breaks of the reason, which ends the message. A break before it comes
                // from a file's name, and must not start a line.
                let message = error.to_string();
                let lines = message.rsplitn(reason.lines().count(), '\n').map(str::to_owned);
                let lines = Vec::from_iter(lines).into_iter().rev().collect();
                Self { lines, ..Self::bad_input("") }
            }
            error if error.is_bad_input() => Self::bad_input(error.to_string()),
            error => Self {
                is_closed_pipe: matches!(&error, Error::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe),
                ..Self::new(ExitStatus::Failed, error.to_string())
            },
        }
    }
}

/// Treats a closed pipe as success. It means that the reader, such as `head`, has seen enough.
pub(crate) fn unless_pipe_closed(outcome: Outcome<()>) -> Outcome {
    match outcome {
        Err(failure) if !failure.is_closed_pipe => Err(failure),
        _ => Ok(ExitStatus::Done),
    }
}

/// Writes results to standard output.
pub(crate) fn print_bytes(bytes: &[u8]) -> Outcome<()> {
    let mut out = io::stdout().lock();
    Ok(out.write_all(bytes).and_then(|()| out.flush()).map_err(Error::from)?)
}

pub(crate) fn print(line: impl Display) -> Outcome<()> {
    print_bytes(format!("{line}\n").as_bytes())
}

pub(crate) fn print_json(value: &serde_json::Value) -> Outcome<()> {
    print(format_args!("{value:#}"))
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub(crate) fn warn(line: impl Display) {
    tell(format_args!("warning: {line}"));
}

/// Prints summaries and progress bars to standard error, unless `--quiet` is given. Warnings and errors do
/// not go through this type, so they are always printed.
#[derive(Clone, Copy)]
pub(crate) struct Console {
    pub(crate) quiet: bool,
}

impl Console {
    pub(crate) fn summary(self, line: impl Display) {
        if !self.quiet {
            tell(line);
        }
    }

    pub(crate) fn bar(self) -> Bar {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let target =
            if self.quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        Bar {
            bar: ProgressBar::with_draw_target(Some(BAR_STEPS as u64), target).with_style(style),
            start: Instant::now(),
        }
    }
}

/// A progress bar, which shows only on a terminal and only for long work.
pub(crate) struct Bar {
    bar: ProgressBar,
    start: Instant,
}

impl Bar {
    /// Sets the fraction of the work that is done, from 0 to 1.
    pub(crate) fn set(&self, share: f64) {
        if self.start.elapsed() > BAR_DELAY {
            self.bar.set_position((share * BAR_STEPS) as u64);
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
