//! Layers and formulas: against their own noises, and against other libraries.

use noisebake::{Baker, Benchmark, Device, Projection, Recipe, RecipeBuilder};

use crate::Outcome;
use crate::peers::{Manner, Peers, Task};
use crate::race::{Race, TURNS, Table, bake, warm};

pub(crate) fn run(table: &mut Table, peers: &Peers) -> Outcome {
    table.heading("Layers");
    let island =
        RecipeBuilder::from_toml(include_str!("../../examples/island.toml"))?.size(2049).build()?;
    let planet = RecipeBuilder::from_toml(include_str!("../../examples/planet.toml"))?.build()?;
    let cpu = &Baker::new(Device::Cpu)?;
    for (baker, place) in [(cpu, "the CPU"), (&Baker::new(Device::Gpu)?, "the adapter")] {
        against_its_noises(table, baker, &format!("island on {place}"), &island)?;
    }
    // A mask hides whole blocks less often in a small map.
    let small = planet.to_builder().size([4096, 2048]).build()?;
    for (name, recipe, library, turns) in [
        ("island", &island, "fastnoise2", TURNS),
        ("planet", &planet, "noise", 5),
        ("planet", &small, "noise", 5),
    ] {
        let work = format!("{name}, {}", recipe.size());
        if !table.wants(&work) {
            continue;
        }
        let (task, manner) =
            (Task::fbm(recipe.size(), recipe.size().width().into()), Manner::Bands(32));
        let mut values = checked(cpu, recipe)?;
        let land =
            values.iter().filter(|&&height| height > 0.0).count() as f64 / values.len() as f64;
        let [work, library] = [(&*work, land), (library, peers.ask(name, task, manner)?.1)]
            .map(|(name, land)| format!("{name} ({:.0}% land)", 100.0 * land));
        let race = Race { work: &work, texels: recipe.texels(), turns };
        table.race(
            race,
            &mut || bake(cpu, recipe, &mut values),
            &mut [(&library, &mut peers.timer(name, task, manner))],
        )?;
    }
    sphere(table, cpu, peers)
}

/// Six octaves at the default of four cells across.
fn sphere(table: &mut Table, baker: &Baker, peers: &Peers) -> Outcome {
    let (work, task) =
        ("sphere, 2048x1024", Task::fbm([2048, 1024], 2048.0 / std::f64::consts::PI / 4.0));
    if !table.wants(work) {
        return Ok(());
    }
    let recipe = task.builder().projection(Projection::Equirect).build()?;
    let (mut values, manner) = (checked(baker, &recipe)?, peers.best_bands("sphere", task)?);
    table.race(
        Race { work, texels: recipe.texels(), turns: TURNS },
        &mut warm(|| bake(baker, &recipe, &mut values)),
        &mut [(
            "fastnoise2, on the same positions",
            &mut warm(peers.timer("sphere", task, manner)),
        )],
    )
}

/// Bakes a recipe that is too costly for the reference to follow whole, after a check of part of it.
fn checked(baker: &Baker, recipe: &Recipe) -> Outcome<Vec<f32>> {
    if !Benchmark::of(recipe)
        .runs(1)?
        .run(baker)?
        .iter()
        .all(|measured| measured.comparison.passed())
    {
        return Err("noisebake does not match the reference".into());
    }
    Ok(baker.bake(recipe)?)
}

fn against_its_noises(table: &mut Table, baker: &Baker, work: &str, island: &Recipe) -> Outcome {
    if !table.wants(work) {
        return Ok(());
    }
    let noises = ["shore", "hills", "peaks"].map(|name| island.to_builder().formula(name).build());
    let noises = noises.into_iter().collect::<Result<Vec<Recipe>, _>>()?;
    let (mut values, mut theirs) = (checked(baker, island)?, Vec::new());
    let mut alone =
        || noises.iter().map(|noise| bake(baker, noise, &mut theirs)).sum::<Outcome<f64>>();
    alone()?;
    let race = Race { work, texels: island.texels(), turns: TURNS };
    table.race(
        race,
        &mut || bake(baker, island, &mut values),
        &mut [("its three noises, one by one", &mut alone)],
    )
}
