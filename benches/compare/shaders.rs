//! The shaders on the best adapter: their kernels against the textbook shader's, and whole bakes against each other.

use noisebake::{Baker, BakerOptions, Benchmark, Device, Map, Noise, Tuning, Workload};

use crate::Outcome;
use crate::race::{Race, Table};

pub(crate) fn run(table: &mut Table) -> Outcome {
    let adapter = &Device::Gpu.find()?[0];
    for tuning in [Tuning::Software, Tuning::Hardware] {
        table.heading(format!("The shaders on {adapter}, with {tuning} settings"));
        let baker = &Baker::open(adapter, BakerOptions::default().tuning(tuning))?;
        for workload in [Workload::Single, Workload::Fbm, Workload::Warp, Workload::Volume] {
            against_textbook(table, baker, workload)?;
        }
        if tuning == Tuning::Software {
            let (fbm, warp) = (Workload::Fbm.recipe(None)?, Workload::Warp.recipe(None)?);
            table.against_own(
                baker,
                ("normal map", &fbm.to_builder().map(Map::Normal).build()?),
                ("our fBM", &fbm),
            )?;
            for noise in [Noise::Simplex, Noise::Cellular] {
                table.against_own(
                    baker,
                    (&format!("{noise} 2D"), &fbm.to_builder().noise(noise).build()?),
                    ("our warp", &warp),
                )?;
            }
        }
    }
    Ok(())
}

/// A benchmark of one run times both shaders in turn, and checks both.
fn against_textbook(table: &mut Table, baker: &Baker, workload: Workload) -> Outcome {
    if !table.wants(workload.name()) {
        return Ok(());
    }
    let (benchmark, texels) =
        (Benchmark::new(workload, Some(2048.into()))?.runs(1)?, workload.recipe(None)?.texels());
    let textbook = std::cell::Cell::new(f64::NAN);
    let mut ours = || {
        let measured = benchmark.run(baker)?;
        if !measured.iter().all(|measured| measured.comparison.passed()) {
            return Err(format!("{workload} does not match the reference").into());
        }
        let [own, theirs] =
            [0, 1].map(|index| texels as f64 / measured[index].leading_throughput() / 1e6);
        textbook.set(theirs);
        Ok(own)
    };
    let race = Race { work: workload.name(), texels, turns: 9 };
    table.race(race, &mut ours, &mut [("the textbook shader", &mut || Ok(textbook.get()))])
}
