//! Builds the program in `benches/peers` for an instruction set, and asks it for timings.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use noisebake::{Noise, Recipe, RecipeBuilder, SimdLevel, Size};

use crate::Outcome;

const OCTAVES: u32 = 6;

/// What every library is asked to bake.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub(crate) noise: Noise,
    pub(crate) size: Size,
    pub(crate) scale: f64,
    pub(crate) warp: f64,
}

impl Task {
    pub(crate) fn fbm(size: impl Into<Size>, scale: f64) -> Self {
        Self { noise: Noise::Perlin, size: size.into(), scale, warp: 0.0 }
    }

    pub(crate) fn builder(self) -> RecipeBuilder {
        Recipe::builder()
            .noise(self.noise)
            .size(self.size)
            .scale(self.scale)
            .octaves(OCTAVES)
            .warp(self.warp)
    }
}

/// How the work is handed out. See `benches/peers/src/task.rs`.
#[derive(Clone, Copy)]
pub(crate) enum Manner {
    Bands(u32),
    Chunks(u32),
    Points,
}

/// The program is built when it is first needed.
pub(crate) struct Peers {
    level: SimdLevel,
    running: RefCell<Option<(Child, BufReader<ChildStdout>)>>,
}

impl Peers {
    pub(crate) fn new(level: SimdLevel) -> Self {
        Self { level, running: RefCell::default() }
    }

    /// quick-noise picks its instruction set when it is compiled. fastnoise2 always takes the processor's best.
    pub(crate) fn program(&self) -> Outcome<PathBuf> {
        let processor = if self.level == SimdLevel::Avx2 { "x86-64-v3" } else { "native" };
        let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers");
        let folder = package.join("target").join(processor);
        let mut build = Command::new(env!("CARGO"));
        build
            .args(["build", "--quiet", "--release", "--locked", "--target-dir"])
            .arg(&folder)
            .current_dir(&package);
        build
            .env("RUSTFLAGS", format!("-C target-cpu={processor}"))
            .env_remove("CARGO_ENCODED_RUSTFLAGS");
        if !build.status()?.success() {
            return Err(
                "the peers did not build; fastnoise2 needs cmake, a C++ compiler and libclang"
                    .into(),
            );
        }
        Ok(folder.join("release/peers"))
    }

    /// Seconds for the task, and the share of its values that are above zero.
    pub(crate) fn ask(&self, library: &str, task: Task, manner: Manner) -> Outcome<(f64, f64)> {
        let mut running = self.running.borrow_mut();
        if running.is_none() {
            let mut child = Command::new(self.program()?)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()?;
            let answers = BufReader::new(child.stdout.take().ok_or("no pipe")?);
            *running = Some((child, answers));
        }
        let (child, answers) = running.as_mut().ok_or("no program")?;
        let Task { noise, size, scale, warp } = task;
        let (width, height, depth) = (size.width(), size.height(), size.depth().unwrap_or(1));
        let warp = if warp == 0.0 { "plain" } else { "warped" };
        let manner = match manner {
            Manner::Bands(layers) => format!("bands {layers}"),
            Manner::Chunks(count) => format!("chunks {count}"),
            Manner::Points => "points 0".to_owned(),
        };
        let requests = child.stdin.as_mut().ok_or("no pipe")?;
        writeln!(
            requests,
            "{library} {noise} {width} {height} {depth} {scale} {OCTAVES} {warp} {manner}"
        )?;
        let mut answer = String::new();
        answers.read_line(&mut answer)?;
        let (seconds, share) = answer.trim().split_once(' ').ok_or("the peers gave no answer")?;
        Ok((seconds.parse()?, share.parse()?))
    }

    pub(crate) fn timer(
        &self,
        library: &str,
        task: Task,
        manner: Manner,
    ) -> impl FnMut() -> Outcome<f64> {
        move || Ok(self.ask(library, task, manner)?.0)
    }

    /// The share of work at a time with which a library is fastest.
    pub(crate) fn best_bands(&self, library: &str, task: Task) -> Outcome<Manner> {
        let choices =
            if task.size.depth().is_some() { [1, 2, 4, 8, 32] } else { [8, 32, 64, 256, 1024] };
        let mut best = (f64::MAX, choices[0]);
        for layers in choices.repeat(3) {
            let (seconds, _) = self.ask(library, task, Manner::Bands(layers))?;
            if seconds < best.0 {
                best = (seconds, layers);
            }
        }
        Ok(Manner::Bands(best.1))
    }
}
