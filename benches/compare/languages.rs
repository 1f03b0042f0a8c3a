//! The sampler from other languages and without a fused multiply-add, against the same work from Rust.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use noisebake::{Noise, Recipe, Sampler, SimdLevel};

use crate::peers::Task;
use crate::race::{Race, TURNS, Table, on_one_core, seconds, warm};
use crate::rival::{Rival, output_of};
use crate::{NOISEBAKE, Outcome};

const CHUNKS: i64 = 512;
const SIDE: u32 = 64;
const TEXELS: u64 = CHUNKS as u64 * (SIDE * SIDE) as u64;

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("Chunks of 64x64 in other languages, on one thread");
    let task = Task::fbm(SIDE, 173.3);
    let recipe = &task.builder().build()?;
    let (root, library) =
        (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(NOISEBAKE).with_file_name(""));
    let (sources, folder) = (root.join("benches/compare"), tempfile::tempdir()?);
    let built = folder.path();
    let mut in_c = Command::new("cc");
    in_c.arg("-O2").arg(sources.join("chunks.c")).arg("-I").arg(root.join("c/include"));
    in_c.arg("-L").arg(&library).args(["-lnoisebake_c", "-o"]).arg(built.join("chunks"));
    let mut in_csharp = Command::new("dotnet");
    in_csharp.args(["build", "--disable-build-servers", "-c", "Release"]).arg(&sources);
    in_csharp.arg("--artifacts-path").arg(built).arg("-o").arg(built);
    let mut on_dotnet = Command::new("dotnet");
    on_dotnet.arg(built.join("chunks.dll"));
    let programs =
        [("from C", in_c, Command::new(built.join("chunks"))), ("from C#", in_csharp, on_dotnet)];
    for (work, mut build, mut program) in programs {
        if table.wants(work) {
            output_of(Command::new(env!("CARGO")).args([
                "build",
                "--release",
                "--locked",
                "-p",
                "noisebake-c",
            ]))?;
            output_of(&mut build)?;
            program.arg(recipe.to_toml()).env("LD_LIBRARY_PATH", &library);
            on_one_core(|| against_rust(table, work, recipe, &mut program))?;
        }
    }

    table.heading("Chunks of 64x64 without a fused multiply-add, on one thread");
    let tasks = [
        ("fBM", task),
        ("warp", Task { warp: 1.0, ..task }),
        ("simplex", Task { noise: Noise::Simplex, ..task }),
    ];
    for (work, task) in tasks {
        if table.wants(work) && SimdLevel::available().contains(&SimdLevel::Avx2) {
            let recipe = task.builder().build()?;
            let timer = |level: SimdLevel| -> Outcome<_> {
                let sampler = Sampler::with_level(&recipe, level)?;
                Ok(move || Ok(time(&sampler)?.0))
            };
            let race = Race { work, texels: TEXELS, turns: 5 };
            table.race(
                race,
                &mut timer(SimdLevel::Baseline)?,
                &mut [("AVX2", &mut timer(SimdLevel::Avx2)?)],
            )?;
        }
    }
    Ok(())
}

/// The seconds of all chunks, and the first value of the last.
fn time(sampler: &Sampler) -> Outcome<(f64, f32)> {
    let mut values = [f32::NAN; (SIDE * SIDE) as usize];
    let origin = |chunk: i64| [chunk % 64, chunk / 64].map(|along| along * i64::from(SIDE));
    let all = || {
        (0..CHUNKS).try_for_each(|chunk| Ok(sampler.fill(origin(chunk), black_box(&mut values))?))
    };
    Ok((seconds(all)?, values[0]))
}

fn against_rust(table: &mut Table, work: &str, recipe: &Recipe, program: &mut Command) -> Outcome {
    let (sampler, mut row) = (Sampler::new(recipe)?, Vec::new());
    let mut other = Rival::start(program, format!("there was no answer {work}"))?;
    table.race(
        Race { work, texels: TEXELS, turns: TURNS },
        &mut warm(|| other.time(&CHUNKS.to_string(), &mut row)),
        &mut [("from Rust", &mut warm(|| Ok(time(&sampler)?.0)))],
    )?;
    if row[0] as f32 == time(&sampler)?.1 {
        Ok(())
    } else {
        Err(format!("the values {work} differ").into())
    }
}
