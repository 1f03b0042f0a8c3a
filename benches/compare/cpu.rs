//! The CPU engine on all threads: against other libraries, and its slower paths against its fastest.

use noisebake::{Axes, Baker, Device, Gradients, Map, Noise, Recipe, SimdLevel};

use crate::peers::{Manner, Peers, Task};
use crate::race::{Race, Runner, TURNS, Table, bake, seconds, warm};
use crate::{Outcome, check};

const IMAGE: u32 = 2048;
const VOLUME: [u32; 3] = [256, 256, 64];

pub(crate) fn run(table: &mut Table, level: SimdLevel, peers: &Peers) -> Outcome {
    table.heading(format!("The CPU engine with {level}"));
    let baker = &Baker::new(Device::Simd(level))?;
    let image = |scale: f64| Task::fbm(IMAGE, scale);
    let warp = |scale: f64| Task { warp: 1.0, ..image(scale) };
    let volume = |scale: f64| Task::fbm(VOLUME, scale);
    for (name, task) in [("fBM", image(1.0)), ("volume", volume(1.0)), ("warp", warp(1.0))] {
        for scale in [256.0, 173.3, 8.0] {
            against_peers(
                table,
                baker,
                peers,
                (&format!("{name}, scale {scale}"), Task { scale, ..task }),
                &["quick-noise"],
            )?;
        }
    }
    against_peers(
        table,
        baker,
        peers,
        ("volume of 8x8x8 cells, 256 texels wide", Task::fbm([256; 3], 32.0)),
        &["quick-noise"],
    )?;
    for noise in [Noise::Simplex, Noise::Cellular] {
        for (dims, task) in [(2, image(173.3)), (3, volume(173.3))] {
            against_peers(
                table,
                baker,
                peers,
                (&format!("{noise} {dims}D"), Task { noise, ..task }),
                &["quick-noise", "fastnoise2"],
            )?;
        }
    }

    let (fbm, warp) = (image(256.0).builder(), warp(256.0).builder());
    let (plain, warped) = (fbm.clone().build()?, warp.clone().build()?);
    table.against_own(
        baker,
        ("normal map", &fbm.map(Map::Normal).build()?),
        ("our fBM", &plain),
    )?;
    let white = Recipe::builder().size(IMAGE).noise(Noise::White).build()?;
    table.against_own(baker, ("white noise", &white), ("our fBM", &plain))?;
    for (work, builder) in [
        ("warp, tiled", warp.clone().tile(Axes::XY)),
        ("warp, unit gradients", warp.clone().gradients(Gradients::Unit)),
        ("warp, table of 4096", warp.table_size(4096)),
    ] {
        table.against_own(baker, (work, &builder.build()?), ("our warp", &warped))?;
    }
    Ok(())
}

fn against_peers(
    table: &mut Table,
    baker: &Baker,
    peers: &Peers,
    (work, task): (&str, Task),
    libraries: &[&str],
) -> Outcome {
    if !table.wants(work) {
        return Ok(());
    }
    let (recipe, mut values) = (task.builder().build()?, Vec::new());
    let timers = libraries
        .iter()
        .map(|library| Ok(warm(peers.timer(library, task, peers.best_bands(library, task)?))));
    let mut timers: Vec<_> = timers.collect::<Outcome<_>>()?;
    let mut rivals: Vec<Runner<'_>> = libraries
        .iter()
        .zip(&mut timers)
        .map(|(&name, timer)| -> Runner<'_> { (name, timer) })
        .collect();
    let race = Race { work, texels: recipe.texels(), turns: TURNS };
    table.race(race, &mut warm(|| bake(baker, &recipe, &mut values)), &mut rivals)?;
    check(&recipe, &values)
}

/// The libraries that are far behind, and so get fewer turns.
pub(crate) fn scalar_libraries(table: &mut Table, peers: &Peers) -> Outcome {
    let baker = &Baker::new(Device::Cpu)?;
    table.heading(format!("Other libraries, against {}", baker.device()));
    let fbm = Task::fbm(IMAGE, 173.3);
    for (work, task) in
        [("fBM", fbm), ("warp", Task { warp: 1.0, ..fbm }), ("volume", Task::fbm(VOLUME, 173.3))]
    {
        for library in ["fastnoise2", "fastnoise-lite", "noise"]
            .into_iter()
            .filter(|_| table.wants(work))
            .collect::<Vec<_>>()
        {
            let (recipe, mut values) = (task.builder().build()?, Vec::new());
            let manner = if library == "fastnoise2" {
                peers.best_bands(library, task)?
            } else {
                Manner::Bands(8)
            };
            let race = Race { work, texels: recipe.texels(), turns: 5 };
            table.race(
                race,
                &mut warm(|| bake(baker, &recipe, &mut values)),
                &mut [(library, &mut peers.timer(library, task, manner))],
            )?;
        }
    }
    Ok(())
}

/// Answers each line of `python/tools/compare.py`, a side and a scale, with the seconds of one bake into a new `Vec`.
pub(crate) fn time_on_request() -> Outcome {
    let baker = Baker::new(Device::Cpu)?;
    for line in std::io::stdin().lines() {
        let line = line?;
        let (side, scale) = line.split_once(' ').ok_or("a request has a side and a scale")?;
        let (recipe, mut values) =
            (Task::fbm(side.parse::<u32>()?, scale.parse()?).builder().build()?, Vec::new());
        println!("{}", seconds(|| Ok(baker.bake(&recipe).map(|baked| values = baked)?))?);
        std::hint::black_box(values);
    }
    Ok(())
}
