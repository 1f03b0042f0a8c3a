//! Rivers and meshes. fastscapelib is timed by `fastscape_rival.py`.

use std::cell::RefCell;
use std::ops::ControlFlow;

use noisebake::{Baker, Device, Format, Recipe, Sampling, SaveOptions};

use crate::Outcome;
use crate::race::{Race, Table, peak_bytes, seconds};
use crate::rival::Rival;

const SIDE: u32 = 1025;
const LARGE_SIDE: u32 = 4097;

/// Rivers in the default fBM with no sea, so that every sample is land.
fn rivers(side: u32) -> Outcome<Recipe> {
    let land = Recipe::builder().rivers("noise").resolution(side);
    Ok(Recipe::builder()
        .size(side)
        .sampling(Sampling::Vertex)
        .layer("land", land)
        .formula("land")
        .build()?)
}

/// The seconds for the whole layer with its ground, on a baker that has not kept it.
fn cut(recipe: &Recipe) -> Outcome<f64> {
    let baker = Baker::new(Device::Cpu)?;
    seconds(|| Ok(_ = baker.levels(recipe, &|_| ControlFlow::Continue(()))?))
}

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("Terrain");
    let (cpu, folder) = (Baker::new(Device::Cpu)?, tempfile::tempdir()?);
    let (usual, large) = (rivers(SIDE)?, rivers(LARGE_SIDE)?);

    let work = "rivers of 1025x1025, with their ground";
    if table.wants(work) {
        let (ground, file) =
            (usual.to_builder().formula("noise").build()?, folder.path().join("ground"));
        std::fs::write(&file, bytemuck::cast_slice(&cpu.bake(&ground)?))?;
        let script = include_str!("fastscape_rival.py");
        let rival = RefCell::new(Rival::in_python("fastscapelib", script, &file, SIDE)?);
        let route = |way: &str| rival.borrow_mut().time(way, &mut Vec::new());
        table.race(
            Race { work, texels: usual.texels(), turns: 9 },
            &mut || cut(&usual),
            &mut [
                ("one pass of fastscapelib, with its flood", &mut || route("flood")),
                ("one pass of fastscapelib, with its spanning tree", &mut || route("tree")),
            ],
        )?;
        crate::check(&usual, &cpu.bake(&usual)?)?;
    }
    let work = "rivers of 4097x4097";
    if table.wants(work) {
        let per_sample = large.texels() as f64 / usual.texels() as f64;
        table.race(
            Race { work, texels: large.texels(), turns: 3 },
            &mut || cut(&large),
            &mut [("rivers of 1025x1025", &mut || Ok(per_sample * cut(&usual)?))],
        )?;
    }
    let work = "a mesh of rivers, 1025x1025";
    if table.wants(work) {
        let write = |format: Format| {
            seconds(|| {
                Ok(_ =
                    cpu.write(&usual, &mut std::io::sink(), SaveOptions::default().format(format))?)
            })
        };
        write(Format::Png)?;
        let race = Race { work, texels: usual.texels(), turns: 5 };
        table.race(
            race,
            &mut || write(Format::Glb),
            &mut [("cutting those rivers", &mut || cut(&usual))],
        )?;
    }
    if table.wants("rivers memory") {
        let bytes = peak_bytes(|| cut(&large).map(drop))?;
        println!(
            "\nRivers of 4097x4097 peak at {:.1} bytes a sample.",
            bytes / large.texels() as f64
        );
    }
    Ok(())
}
