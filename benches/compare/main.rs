//! Prints the tables of docs/performance.md: `cargo bench --bench compare`.
//!
//! Name sections after `--` to run only those: shaders, peers, graphs, process, scaling.

mod graphs;
mod peers;

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use noisebake::{Baker, Benchmark, Bits, Device, Noise, Recipe, Size, Verifier, Workload};
use peers::{OCTAVES, Peers, Task};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Timed runs of everything fast. Rivals take turns, so that a busy machine slows both alike.
const RUNS: usize = 15;
const NOISEBAKE: &str = env!("CARGO_BIN_EXE_noisebake");

fn main() -> Outcome {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wanted = |section: &str| chosen.is_empty() || chosen.iter().any(|name| name == section);
    // Built before anything is timed.
    let mut peers = Peers::start()?;
    let release = wanted("graphs").then(graphs::build_release).transpose()?;
    let cpu = Baker::new(Device::Cpu)?;
    println!(
        "{} on {} threads. Medians, in million texels a second.",
        cpu.device(),
        std::thread::available_parallelism()?
    );
    if wanted("shaders") {
        shaders()?;
    }
    if wanted("peers") {
        against_peers(&cpu, &mut peers)?;
    }
    if let Some(release) = release {
        graphs::run(&cpu, &mut peers, &release)?;
    }
    if wanted("process") {
        whole_process(&peers)?;
    }
    if wanted("scaling") {
        scaling(&cpu)?;
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn seconds(work: impl FnOnce() -> Outcome) -> Outcome<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn shaders() -> Outcome {
    let gpu = Baker::new(Device::Gpu)?;
    println!(
        "\n{}, with read-back:\n\n| work | noisebake | textbook | ratio |\n|---|---|---|---|",
        gpu.device()
    );
    for &workload in Workload::ALL {
        let measured = Benchmark::new(workload, None)?.runs(9)?.run(&gpu)?;
        if !measured.iter().all(|measured| measured.comparison.passed()) {
            return Err(format!("{workload} does not match the reference").into());
        }
        let [tuned, textbook] = [0, 1].map(|index| measured[index].throughput);
        println!("| {workload} | {tuned:.1} | {textbook:.1} | {:.1}x |", tuned / textbook);
    }
    Ok(())
}

fn against_peers(cpu: &Baker, peers: &mut Peers) -> Outcome {
    println!(
        "\n| work | scale | noisebake | quick-noise | fastnoise2 | fastnoise-lite | noise |\n|---|---|---|---|---|---|---|"
    );
    let (image, volume) = (Size::from(2048), Size::from([256, 256, 64]));
    let all_scales: &[f64] = &[256.0, 173.3, 8.0];
    let works = [
        ("fbm", Noise::Perlin, image, all_scales),
        ("warp", Noise::Perlin, image, all_scales),
        ("volume", Noise::Perlin, volume, all_scales),
        ("simplex 2D", Noise::Simplex, image, &[173.3]),
        ("simplex 3D", Noise::Simplex, volume, &[173.3]),
        ("cellular 2D", Noise::Cellular, image, &[173.3]),
        ("cellular 3D", Noise::Cellular, volume, &[173.3]),
    ];
    for (name, noise, size, scales) in works {
        for &scale in scales {
            println!(
                "| {name} | {scale} | {} |",
                race(cpu, peers, Task { noise, size, scale, warped: name == "warp" })?.join(" | ")
            );
        }
    }
    Ok(())
}

/// The cells of one row: noisebake's throughput, then each peer's and noisebake's ratio to it.
fn race(cpu: &Baker, peers: &mut Peers, task: Task) -> Outcome<Vec<String>> {
    let warp = if task.warped { 1.0 } else { 0.0 };
    let recipe = Recipe::builder()
        .noise(task.noise)
        .size(task.size)
        .scale(task.scale)
        .octaves(OCTAVES)
        .warp(warp)
        .build()?;
    let mut values = cpu.bake(&recipe)?;
    let rivals = [
        ("quick-noise", peers.best_layers("quick-noise", task)?),
        ("fastnoise2", peers.best_layers("fastnoise2", task)?),
    ];
    let mut times: [Vec<f64>; 3] = Default::default();
    for _ in 0..RUNS {
        // Each turn bakes twice and counts the second, so that nobody is timed while waking up. The
        // peers' program also clears its buffer before a bake.
        let mut own = || {
            values.fill(f32::NAN);
            seconds(|| Ok(cpu.bake_into(&recipe, &mut values)?))
        };
        times[0].push(own().and_then(|_| own())?);
        for (times, (library, layers)) in times[1..].iter_mut().zip(rivals) {
            times.push(
                peers
                    .time(library, task, layers)
                    .and_then(|_| peers.time(library, task, layers))?,
            );
        }
    }
    if !Verifier::new(&recipe).check_values(&values)?.passed() {
        return Err("noisebake does not match the reference".into());
    }
    let mut times: Vec<f64> = times.map(median).into();
    // The scalar libraries take seconds, and run once.
    for library in ["fastnoise-lite", "noise"] {
        times.push(peers.time(library, task, 8)?);
    }
    let throughput = |seconds: f64| recipe.texels() as f64 / seconds / 1e6;
    let of_peers =
        times[1..].iter().map(|&peer| format!("{:.0} ({:.1}x)", throughput(peer), peer / times[0]));
    Ok([format!("{:.0}", throughput(times[0]))].into_iter().chain(of_peers).collect())
}

fn run(command: &mut Command) -> Outcome<f64> {
    seconds(|| {
        if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
    })
}

fn whole_process(peers: &Peers) -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("noise.png");
    let bake = |flags: &str| {
        let mut command = Command::new(NOISEBAKE);
        command
            .args(["bake", "--quiet", "--device", "cpu"])
            .args(flags.split(' '))
            .arg("-o")
            .arg(&path);
        command
    };
    let mut quick_noise = Command::new(&peers.program);
    quick_noise.args(["png", "8192"]).arg(&path);
    let mut rivals = [
        ("quick-noise, then `image`'s `save`", quick_noise, 7),
        ("noisebake", bake("--size 8192 --scale 256 --bits 16"), 7),
        (
            "noisebake `--compression small`",
            bake("--size 8192 --scale 256 --bits 16 --compression small"),
            1,
        ),
        ("noisebake, 256x256 at 8 bits", bake("--size 256"), 7),
    ];
    let mut results: [(Vec<f64>, u64); 4] = Default::default();
    for round in 0..7 {
        for ((_, command, _), (times, bytes)) in
            rivals.iter_mut().zip(&mut results).filter(|(rival, _)| round < rival.2)
        {
            times.push(run(command)?);
            *bytes = path.metadata()?.len();
            std::fs::remove_file(&path)?;
        }
    }
    println!("\n| whole process, 8192x8192 to a 16-bit PNG | ms | MB |\n|---|---|---|");
    for ((name, ..), (times, bytes)) in rivals.iter().zip(results) {
        println!("| {name} | {:.1} | {:.2} |", 1e3 * median(times), bytes as f64 / 1e6);
    }
    Ok(())
}

fn scaling(cpu: &Baker) -> Outcome {
    let gpu = Baker::new(Device::Gpu)?;
    println!(
        "\n| side, streamed at 16 bits | {} | {} |\n|---|---|---|",
        cpu.device(),
        gpu.device()
    );
    for side in [2048, 8192, 32768] {
        let recipe = Recipe::builder().size(side).scale(256.0).build()?;
        let throughput = |baker: &Baker| -> Outcome<f64> {
            let bake = |_| {
                seconds(|| {
                    Ok(baker
                        .bake_rows(&recipe, Bits::U16, |rows| Ok(_ = std::hint::black_box(rows)))?)
                })
            };
            let times: Vec<f64> = (0..(32768 / side) | 1).map(bake).collect::<Outcome<_>>()?;
            Ok(recipe.texels() as f64 / median(times) / 1e6)
        };
        println!("| {side} | {:.0} | {:.0} |", throughput(cpu)?, throughput(&gpu)?);
    }
    Ok(())
}
