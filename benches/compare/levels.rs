//! What measuring `contrast` adds to a bake on the CPU. Each turn has a new seed, so no levels are known beforehand.

use noisebake::{Baker, Device, Normalize, Recipe, RecipeBuilder};

use crate::race::{Race, TURNS, Table, bake, warm};
use crate::{Outcome, check};

const SIDE: u32 = 512;

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("Levels");
    let baker = &Baker::new(Device::Cpu)?;
    let plain = Recipe::builder().size(SIDE);
    let stretched = plain.clone().normalize(Normalize::Contrast);
    for (work, tiles) in [("`contrast` at 512x512", 1), ("`contrast` on 36 tiles of 512x512", 36)] {
        if table.wants(work) {
            let race = Race { work, texels: u64::from(tiles * SIDE * SIDE), turns: TURNS };
            let rival = &mut warm(with_new_seeds(baker, &plain, tiles));
            table.race(
                race,
                &mut warm(with_new_seeds(baker, &stretched, tiles)),
                &mut [("without it", rival)],
            )?;
            let recipe = stretched.clone().build()?;
            check(&recipe, &baker.bake(&recipe)?)?;
        }
    }
    let work = "100 chained layers with `contrast`";
    if table.wants(work) {
        let (long, short) = (chain(100)?, chain(10)?);
        let race = Race { work, texels: (SIDE * SIDE).into(), turns: 7 };
        let mut short = with_new_seeds(baker, &short, 1);
        let ten_short = &mut || (0..10).map(|_| short()).sum();
        table.race(
            race,
            &mut with_new_seeds(baker, &long, 1),
            &mut [("ten chains of 10", ten_short)],
        )?;
    }
    Ok(())
}

/// Times the bakes of this many `tiles`, six to a row, with another seed on each call.
fn with_new_seeds(
    baker: &Baker,
    builder: &RecipeBuilder,
    tiles: u32,
) -> impl FnMut() -> Outcome<f64> {
    let (mut seed, mut values) = (u64::from(tiles) << 32, Vec::new());
    move || {
        seed += 1;
        let tile = |tile: u32| {
            builder
                .clone()
                .seed(seed)
                .origin([tile % 6, tile / 6].map(|along| i64::from(along * SIDE)))
                .build()
        };
        let recipes = (0..tiles).map(tile).collect::<Result<Vec<Recipe>, _>>()?;
        recipes.iter().map(|recipe| bake(baker, recipe, &mut values)).sum()
    }
}

/// Layers that each add a noise to the one before, and stretch the sum.
fn chain(layers: usize) -> Outcome<RecipeBuilder> {
    let mut text = format!(
        "version = 1\nsize = {SIDE}\nformula = 'sum{layers}'\nlayer.sum0.formula = 'noise'\n"
    );
    for layer in 1..=layers {
        text += &format!("layer.noise{layer}.octaves = 3\n");
        text += &format!(
            "layer.sum{layer} = {{ formula = 'sum{} + noise{layer}', normalize = 'contrast' }}\n",
            layer - 1
        );
    }
    Ok(RecipeBuilder::from_toml(&text)?)
}
