//! Prints the tables of docs/performance.md: `cargo bench --bench compare`.
//!
//! Words after `--` keep only the rows whose heading and work have them all, as in `avx2 warp`.

mod assets;
mod cpu;
mod exports;
mod files;
mod graphs;
mod javascript;
mod languages;
mod levels;
mod peers;
mod race;
mod rasters;
mod rival;
mod sampler;
mod scatter;
mod shaders;
mod terrain;

use noisebake::{Recipe, SimdLevel, Verifier};
use race::Table;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const NOISEBAKE: &str = env!("CARGO_BIN_EXE_noisebake");

fn main() -> Outcome {
    if std::env::args().any(|word| word == "--on-request") {
        return cpu::time_on_request();
    }
    let table =
        &mut Table::new(std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect());
    println!(
        "Medians, in million texels a second, on {} threads.",
        std::thread::available_parallelism()?
    );
    for level in
        SimdLevel::available().into_iter().rev().filter(|&level| level != SimdLevel::Baseline)
    {
        cpu::run(table, level, &peers::Peers::new(level))?;
        sampler::run(table, level)?;
    }
    let peers = &peers::Peers::new(SimdLevel::available()[0]);
    cpu::scalar_libraries(table, peers)?;
    languages::run(table)?;
    javascript::run(table)?;
    shaders::run(table)?;
    exports::run(table)?;
    levels::run(table)?;
    graphs::run(table, peers)?;
    assets::run(table)?;
    rasters::run(table)?;
    terrain::run(table)?;
    files::run(table, peers)
}

/// Nothing counts as fast unless it is right.
fn check(recipe: &Recipe, values: &[f32]) -> Outcome {
    const ROWS: u32 = 40;
    // The reference is slow, so it follows the last rows alone.
    let size = recipe.size();
    let (width, rows) = (size.width(), ROWS.min(size.height()));
    let crop = match size.depth() {
        Some(depth) => format!("0,{},{},{width}x{rows}x1", size.height() - rows, depth - 1),
        None => format!("0,{},{width}x{rows}", size.height() - rows),
    };
    let part = recipe.to_builder().set("crop", &crop)?.build()?;
    if Verifier::new(&part)
        .check_values(&values[values.len() - part.texels() as usize * part.channels()..])?
        .passed()
    {
        Ok(())
    } else {
        Err("noisebake does not match the reference".into())
    }
}
