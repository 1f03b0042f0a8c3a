//! Compares the throughput of every device on fBM.

use noisebake::{Baker, BakerOptions, Benchmark, Device, Workload};

fn main() -> noisebake::Result<()> {
    let benchmark = Benchmark::new(Workload::Fbm, Some(1024.into()))?.runs(3)?;
    for device in Device::All.find()? {
        for measured in benchmark.run(&Baker::open(&device, BakerOptions::default())?)? {
            let verdict = if measured.comparison.passed() { "right" } else { "WRONG" };
            println!(
                "{:>8.1} million texels a second, {verdict}: {} on {device}",
                measured.throughput, measured.implementation
            );
        }
    }
    Ok(())
}
