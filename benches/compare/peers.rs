//! Builds the program in `benches/peers` for this processor, and asks it for timings.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use noisebake::Size;

use crate::Outcome;

/// What every library is asked to bake.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub(crate) noise: noisebake::Noise,
    pub(crate) size: Size,
    pub(crate) scale: f64,
    pub(crate) warped: bool,
}

pub(crate) const OCTAVES: u32 = 6;

pub(crate) struct Peers {
    pub(crate) program: PathBuf,
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Peers {
    pub(crate) fn start() -> Outcome<Self> {
        let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers");
        let mut build = Command::new(env!("CARGO"));
        // Its own configuration selects the host's instruction set, and RUSTFLAGS would replace that.
        build
            .args(["build", "--release", "--locked", "--target-dir", "target"])
            .current_dir(&package)
            .env_remove("RUSTFLAGS")
            .env_remove("CARGO_ENCODED_RUSTFLAGS");
        if !build.status()?.success() {
            return Err(
                "the peers did not build; fastnoise2 needs cmake, a C++ compiler and libclang"
                    .into(),
            );
        }
        let program = package.join("target/release/peers");
        let mut child =
            Command::new(&program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("no pipe")?);
        Ok(Self { program, child, answers })
    }

    /// Seconds for one bake, in which a thread takes `layers` rows or slices at a time.
    pub(crate) fn time(&mut self, library: &str, task: Task, layers: u32) -> Outcome<f64> {
        let Task { noise, size, scale, warped } = task;
        let (width, height, depth) = (size.width(), size.height(), size.depth().unwrap_or(1));
        let warp = if warped { "warped" } else { "plain" };
        let request =
            format!("{library} {noise} {width} {height} {depth} {scale} {OCTAVES} {warp} {layers}");
        Ok(self.ask(&request)?.0)
    }

    /// Seconds for one bake, and the share of its texels that are above zero.
    pub(crate) fn ask(&mut self, request: &str) -> Outcome<(f64, f64)> {
        writeln!(self.child.stdin.as_mut().ok_or("no pipe")?, "{request}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        let (seconds, share) = answer.trim().split_once(' ').ok_or("the peers gave no answer")?;
        Ok((seconds.parse()?, share.parse()?))
    }

    /// The share of work at a time with which a library is fastest.
    pub(crate) fn best_layers(&mut self, library: &str, task: Task) -> Outcome<u32> {
        let choices =
            if task.size.depth().is_some() { [1, 2, 4, 8, 32] } else { [8, 32, 64, 256, 1024] };
        let mut best = (f64::MAX, choices[0]);
        for layers in choices.repeat(3) {
            let seconds = self.time(library, task, layers)?;
            if seconds < best.0 {
                best = (seconds, layers);
            }
        }
        Ok(best.1)
    }
}
