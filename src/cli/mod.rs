//! The command line: arguments and printing, on top of the library's public API.
//!
//! This module belongs to the binary. The library includes it only with the feature `embedded-command`,
//! because the JSON and HTTP crates implement comparisons between their own types and numbers, which breaks
//! type inference in programs that link them.

mod args;
mod bake;
mod bench;
mod compare;
mod console;
mod headless;
mod inspect;
#[cfg(feature = "preview")]
mod preview;
mod report;
mod report_file;
mod scatter;
mod settings;
mod signals;
mod verify;

use args::{Arguments, Command, DeviceArgs};
use clap::Parser;
use clap::error::{ContextKind, ErrorKind};
use console::{Console, ExitStatus, Failure, Outcome, unless_pipe_closed};
use noisebake::{Baker, BakerOptions, Device, Key};

/// Runs a command line, whose first word is the program, and returns the exit status.
pub(crate) fn run(words: Vec<std::ffi::OsString>) -> u8 {
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => dispatch(&arguments),
        Err(error) => explain(&error),
    };
    outcome.unwrap_or_else(Failure::tell).code()
}

fn dispatch(Arguments { command, quiet }: &Arguments) -> Outcome {
    let console = Console { quiet: *quiet };
    if command.loads_drivers() {
        headless::restart_quietly();
    }
    unless_pipe_closed(match command {
        Command::Bake(arguments) => return bake::run(arguments, console),
        #[cfg(feature = "preview")]
        Command::Preview(arguments) => return preview::run(arguments, console),
        Command::Verify(arguments) => return verify::run(arguments, console),
        Command::Bench(arguments) => return bench::run(arguments, console),
        Command::Report(arguments) => return report::run(arguments, console),
        Command::Devices { json } => inspect::devices(*json),
        Command::Sample(arguments) => inspect::sample(arguments),
        Command::Scatter(arguments) => scatter::run(arguments, console),
        Command::Shader(arguments) => inspect::shader(arguments, console),
        Command::Recipe(noise) => inspect::recipe(noise),
        Command::Presets => inspect::presets(),
        Command::Completions { shell } => inspect::completions(*shell),
    })
}

/// Handles an error from clap. Help and the version are printed as they are. A usage error is put on one
/// line, like every other error.
fn explain(error: &clap::Error) -> Outcome {
    if matches!(
        error.kind(),
        ErrorKind::DisplayHelp
            | ErrorKind::DisplayVersion
            | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    ) {
        unless_pipe_closed(error.print().map_err(|error| noisebake::Error::from(error).into()))?;
        return Ok(if error.use_stderr() { ExitStatus::BadInput } else { ExitStatus::Done });
    }
    let culprit = error.get(ContextKind::InvalidValue).or(error.get(ContextKind::InvalidArg));
    if let Some((word, advice)) =
        culprit.and_then(|word| Some((word, Key::advice_for(&word.to_string())?)))
    {
        return Err(Failure::bad_input(format!("'{word}' is not known; {advice}")));
    }
    let text = error.to_string();
    let paragraphs = text
        .split("\n\n")
        .filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
    let parts: Vec<String> =
        paragraphs.map(|part| part.split_whitespace().collect::<Vec<&str>>().join(" ")).collect();
    Err(Failure::bad_input(format!(
        "{}; see --help",
        parts.join("; ").trim_start_matches("error: ")
    )))
}

impl DeviceArgs {
    fn options(&self) -> BakerOptions {
        let options = self.threads.into_iter().fold(BakerOptions::default(), BakerOptions::threads);
        self.tuning.into_iter().fold(options, BakerOptions::tuning)
    }

    /// Applies `--threads` to rayon's shared pool too, on which the reference is evaluated.
    fn bound_shared_pool(&self) -> Outcome<()> {
        if let Some(threads) = self.threads {
            // Opening the CPU engine validates the thread count without loading a driver.
            Baker::with_options(Device::Cpu, self.options())?;
            let built = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
            built.map_err(|error| {
                Failure::new(ExitStatus::Failed, format!("cannot start {threads} threads: {error}"))
            })?;
        }
        Ok(())
    }
}
