//! The command line: arguments and printing, on top of the library's public API.

mod args;
mod bake;
mod bench;
mod console;
mod inspect;
mod settings;
mod verify;

use args::{Arguments, Command, Machine};
use clap::Parser;
use clap::error::ErrorKind;
pub(crate) use console::Status;
use console::{Console, Failure, Outcome, print_bytes, tell};
use noisebake::{Baker, BakerOptions, Device};

pub(crate) fn run() -> Status {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => dispatch(&arguments),
        Err(error) => explain(&error),
    };
    outcome.unwrap_or_else(|Failure { status, message }| {
        tell(format_args!("error: {}", message.replace(char::is_control, " ")));
        status
    })
}

fn dispatch(Arguments { command, quiet }: &Arguments) -> Outcome {
    let console = Console { quiet: *quiet };
    match command {
        Command::Bake(arguments) => return bake::run(arguments, console),
        Command::Verify(arguments) => return verify::run(arguments, console),
        Command::Bench(arguments) => return bench::run(arguments, console),
        Command::Devices { json } => inspect::devices(*json)?,
        Command::Sample(arguments) => inspect::sample(arguments)?,
        Command::Shader(arguments) => inspect::shader(arguments)?,
        Command::Recipe(noise) => print_bytes(noise.resolve(None)?.to_toml().as_bytes())?,
        Command::Presets => inspect::presets()?,
        Command::Completions { shell } => inspect::completions(*shell)?,
    }
    Ok(Status::Done)
}

/// Prints help, or puts clap's complaint on one line like every other.
fn explain(error: &clap::Error) -> Outcome {
    if matches!(
        error.kind(),
        ErrorKind::DisplayHelp
            | ErrorKind::DisplayVersion
            | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    ) {
        error.print().map_err(noisebake::Error::from)?;
        return Ok(if error.use_stderr() { Status::BadInput } else { Status::Done });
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

impl Machine {
    fn options(&self) -> BakerOptions {
        let options = self.threads.into_iter().fold(BakerOptions::default(), BakerOptions::threads);
        self.tuning.into_iter().fold(options, BakerOptions::tuning)
    }

    /// Applies `--threads` to rayon's shared pool too, on which the reference is evaluated.
    fn bound_shared_pool(&self) -> Outcome<()> {
        if let Some(threads) = self.threads {
            // Opening the CPU engine checks the number, and loads no driver.
            Baker::with_options(Device::Cpu, self.options())?;
            let built = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
            built.map_err(|error| Failure {
                status: Status::Failed,
                message: format!("cannot start {threads} threads: {error}"),
            })?;
        }
        Ok(())
    }
}
