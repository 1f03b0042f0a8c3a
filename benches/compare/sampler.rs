//! Chunks and points on one thread.

use std::hint::black_box;

use noisebake::{Baker, Device, Points, Sampler, SimdLevel, Size, Units};

use crate::peers::{Manner, Peers, Task};
use crate::race::{Race, TURNS, Table, on_one_core, seconds, warm};
use crate::scatter::scattered;
use crate::{Outcome, check};

const SCALE: f64 = 173.3;
/// The texels of all chunks of a turn.
const TEXELS: u64 = 1 << 21;

pub(crate) fn run(table: &mut Table, level: SimdLevel) -> Outcome {
    table.heading(format!("The sampler with {level}, on one thread"));
    on_one_core(|| against_peers(table, level, &Peers::new(level)))?;
    whole_bakes(table, level)
}

fn against_peers(table: &mut Table, level: SimdLevel, peers: &Peers) -> Outcome {
    for size in [Size::from(16), 64.into(), [32; 3].into()] {
        let (work, task) = (&format!("chunks of {size}"), Task::fbm(size, SCALE));
        if !table.wants(work) {
            continue;
        }
        let recipe = task.builder().build()?;
        let (sampler, count) =
            (Sampler::with_level(&recipe, level)?, (TEXELS / recipe.texels()) as u32);
        let origin =
            |chunk: u32| [chunk % 64 * size.width(), chunk / 64 * size.height()].map(i64::from);
        let mut values: Vec<f32> = vec![f32::NAN; recipe.texels() as usize];
        let ours = || {
            seconds(|| {
                (0..count)
                    .try_for_each(|chunk| Ok(sampler.fill(origin(chunk), black_box(&mut values))?))
            })
        };
        let [quick, fast] = &mut ["quick-noise", "fastnoise2"]
            .map(|library| warm(peers.timer(library, task, Manner::Chunks(count))));
        table.race(
            Race { work, texels: TEXELS, turns: TURNS },
            &mut warm(ours),
            &mut [("quick-noise", quick), ("fastnoise2", fast)],
        )?;
        check(&task.builder().origin(origin(count - 1)).build()?, &values)?;
    }
    points::<3>(table, level, peers, Call::AllAtOnce)?;
    points::<2>(table, level, peers, Call::OneByOne)?;
    points::<3>(table, level, peers, Call::OneByOne)
}

#[derive(Clone, Copy)]
enum Call {
    AllAtOnce,
    OneByOne,
}

fn points<const N: usize>(
    table: &mut Table,
    level: SimdLevel,
    peers: &Peers,
    call: Call,
) -> Outcome {
    let work = &match call {
        Call::AllAtOnce => format!("scattered {N}D points"),
        Call::OneByOne => format!("one {N}D point at a time"),
    };
    if !table.wants(work) {
        return Ok(());
    }
    let task = Task::fbm(if N == 2 { Size::from(256) } else { [64, 64, 16].into() }, SCALE);
    let recipe = task.builder().build()?;
    let sampler = Sampler::with_level(&recipe, level)?;
    let points: Vec<[f64; N]> = scattered(recipe.texels() as usize)
        .map(|point| std::array::from_fn(|axis| point[axis]))
        .collect();
    let mut values: Vec<f32> = vec![f32::NAN; points.len()];
    let ours = || {
        seconds(|| {
            match call {
                Call::AllAtOnce => sampler.sample(&points, &mut values)?,
                Call::OneByOne => values
                    .iter_mut()
                    .zip(&points)
                    .for_each(|(value, &point)| *value = sampler.at(black_box(point))),
            }
            Ok(())
        })
    };
    let [quick, fast, lite] = &mut ["quick-noise", "fastnoise2", "fastnoise-lite"]
        .map(|library| warm(peers.timer(library, task, Manner::Points)));
    let race = Race { work, texels: recipe.texels(), turns: TURNS };
    match call {
        Call::AllAtOnce => table.race(
            race,
            &mut warm(ours),
            &mut [("quick-noise", quick), ("fastnoise2", fast)],
        )?,
        Call::OneByOne => table.race(race, &mut warm(ours), &mut [("fastnoise-lite", lite)])?,
    }
    let expected =
        Baker::new(Device::Reference)?.sample(&recipe, &Points::new(Units::Texels, &points)?)?;
    let tolerance = noisebake::Verifier::new(&recipe).tolerance() as f32;
    if values.iter().zip(expected).all(|(value, expected)| (value - expected).abs() <= tolerance) {
        Ok(())
    } else {
        Err("the points do not match the reference".into())
    }
}

/// What a baker spends on each call before it bakes.
fn whole_bakes(table: &mut Table, level: SimdLevel) -> Outcome {
    const COUNT: u64 = 256;
    let (work, recipe) = ("`Baker::bake` of 16x16", Task::fbm(16, SCALE).builder().build()?);
    if !table.wants(work) {
        return Ok(());
    }
    let (baker, sampler, mut values) =
        (Baker::new(Device::Simd(level))?, Sampler::with_level(&recipe, level)?, [0.0; 256]);
    let ours = || seconds(|| (0..COUNT).try_for_each(|_| Ok(_ = black_box(baker.bake(&recipe)?))));
    let rival = || {
        seconds(|| (0..COUNT).try_for_each(|_| Ok(sampler.fill([0, 0], black_box(&mut values))?)))
    };
    table.race(
        Race { work, texels: COUNT * recipe.texels(), turns: TURNS },
        &mut warm(ours),
        &mut [("our sampler", &mut warm(rival))],
    )
}
