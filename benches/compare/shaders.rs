//! The shaders on the best adapter: their kernels against the textbook shader's, and against each other.

use noisebake::{Baker, BakerOptions, Benchmark, Device, Recipe, Tuning, Workload};

use crate::Outcome;
use crate::race::{Race, Table};

const SIDE: u32 = 2048;
const TEXELS: u64 = SIDE as u64 * SIDE as u64;
const TURNS: usize = 9;

pub(crate) fn run(table: &mut Table) -> Outcome {
    let adapter = &Device::Gpu.find()?[0];
    for tuning in [Tuning::Software, Tuning::Hardware] {
        table.heading(format!("The shaders on {adapter}, with {tuning} settings"));
        let baker = &Baker::open(adapter, BakerOptions::default().tuning(tuning))?;
        for workload in [Workload::Single, Workload::Fbm, Workload::Warp, Workload::Volume] {
            against_textbook(table, baker, workload)?;
        }
        let of = |workload: Workload| workload.recipe(Some(SIDE.into()));
        let (fbm, warp) = (of(Workload::Fbm)?, of(Workload::Warp)?);
        against_own(table, baker, ("normal map", &of(Workload::Normals)?), ("our fBM", &fbm))?;
        for workload in [Workload::Simplex, Workload::Cellular, Workload::Island] {
            against_own(table, baker, (workload.name(), &of(workload)?), ("our warp", &warp))?;
        }
    }
    Ok(())
}

/// A benchmark of one run times both shaders in turn, and checks both.
fn against_textbook(table: &mut Table, baker: &Baker, workload: Workload) -> Outcome {
    if !table.wants(workload.name()) {
        return Ok(());
    }
    let benchmark = Benchmark::new(workload, Some(SIDE.into()))?.runs(1)?;
    let textbook = std::cell::Cell::new(f64::NAN);
    let mut ours = || {
        let seconds = kernel_seconds(baker, &benchmark)?;
        textbook.set(seconds[1]);
        Ok(seconds[0])
    };
    let race = Race { work: workload.name(), texels: TEXELS, turns: TURNS };
    table.race(race, &mut ours, &mut [("the textbook shader", &mut || Ok(textbook.get()))])
}

fn against_own(
    table: &mut Table,
    baker: &Baker,
    (work, recipe): (&str, &Recipe),
    (name, rival): (&str, &Recipe),
) -> Outcome {
    if !table.wants(work) {
        return Ok(());
    }
    let time = |recipe: &Recipe| Ok(kernel_seconds(baker, &Benchmark::of(recipe).runs(1)?)?[0]);
    table.race(
        Race { work, texels: TEXELS, turns: TURNS },
        &mut || time(recipe),
        &mut [(name, &mut || time(rival))],
    )
}

/// The seconds that the kernels of each implementation take for `TEXELS`.
fn kernel_seconds(baker: &Baker, benchmark: &Benchmark) -> Outcome<Vec<f64>> {
    let measured = benchmark.run(baker)?;
    if !measured.iter().all(|measured| measured.comparison.passed()) {
        return Err("a shader does not match the reference".into());
    }
    Ok(measured
        .iter()
        .map(|measured| TEXELS as f64 / measured.leading_throughput() / 1e6)
        .collect())
}
