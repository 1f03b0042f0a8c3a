//! The JavaScript package in Node against the noise packages of npm, and the size of what a browser downloads.

use std::path::{Path, PathBuf};
use std::process::Command;

use noisebake::{Recipe, Verifier};

use crate::Outcome;
use crate::peers::Task;
use crate::race::{Race, Table, on_one_core, warm};
use crate::rival::{Rival, output_of};

const SIDE: u32 = 1024;
const RIVALS: [&str; 2] = ["fastnoise-lite", "simplex-noise"];
const VERSIONS: [&str; 2] = ["1.1.1", "4.0.3"];
/// With this flag, Node does not fuse a multiply-add, like an engine without relaxed SIMD.
const WITHOUT_FMA: &[&str] = &["--no-enable-fma3"];

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("JavaScript: fBM of 1024x1024 in Node, on one thread");
    let rows = [
        ("scale 173.3", 173.3, "exact", &[][..]),
        ("scale 8", 8.0, "exact", &[]),
        ("scale 173.3, no fused multiply-add", 173.3, "exact", WITHOUT_FMA),
        ("the same with `exact: false`", 173.3, "inexact", WITHOUT_FMA),
    ];
    if !rows.iter().any(|(work, ..)| table.wants(work)) {
        return Ok(());
    }
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    let (site, script) = (folder.path().join("site"), folder.path().join("fbm.mjs"));
    // The cargo on the PATH may be another one than this benchmark's, which has the target for WebAssembly.
    output_of(Command::new("cargo").arg("web").arg(&site).current_dir(root))?;
    let packages = RIVALS.iter().zip(VERSIONS).map(|(name, version)| format!("{name}@{version}"));
    output_of(Command::new("npm").args(["install", "--prefix"]).arg(folder.path()).args(packages))?;
    std::fs::copy(root.join("benches/compare/fbm.mjs"), &script)?;

    for (work, scale, own, flags) in rows {
        let recipe = Task::fbm(SIDE, scale).builder().build()?;
        let start = |name: &str, flags: &[&str]| {
            let mut node = Command::new("node");
            node.args(flags)
                .arg(&script)
                .arg(name)
                .arg(root.join("js/lib/index.js"))
                .arg(recipe.to_toml());
            Rival::start(&mut node, format!("{name} gave no answer"))
        };
        if table.wants(work) {
            on_one_core(|| {
                let rivals = [start(RIVALS[0], &[])?, start(RIVALS[1], &[])?];
                race(table, work, &recipe, start(own, flags)?, rivals)
            })?;
        }
    }
    print_sizes(&root.join("js/lib/wasm"), &site)
}

fn race(
    table: &mut Table,
    work: &str,
    recipe: &Recipe,
    mut own: Rival,
    rivals: [Rival; 2],
) -> Outcome {
    let mut last_row: Vec<f64> = Vec::new();
    let [mut first, mut second] =
        rivals.map(|mut rival| warm(move || rival.time("", &mut Vec::new())));
    table.race(
        Race { work, texels: recipe.texels(), turns: 11 },
        &mut warm(|| own.time("", &mut last_row)),
        &mut [(RIVALS[0], &mut first), (RIVALS[1], &mut second)],
    )?;
    let part = recipe.to_builder().set("crop", &format!("0,{},{SIDE}x1", SIDE - 1))?.build()?;
    let values = Vec::from_iter(last_row.iter().map(|&value| value as f32));
    let is_right = Verifier::new(&part).check_values(&values)?.passed();
    if is_right { Ok(()) } else { Err("Node does not match the reference".into()) }
}

fn print_sizes(modules: &Path, site: &Path) -> Outcome {
    let mut page = files_in(site)?;
    page.retain(|file| !file.ends_with("engine-unfused.wasm"));
    println!("\n| download | kB | gzipped |\n|---|---|---|");
    for (name, files) in [
        ("the sampler's WebAssembly", vec![modules.join("sampler-fused.wasm")]),
        ("the whole page, with one of its two modules", page),
    ] {
        let plain = files.iter().map(|file| Ok(file.metadata()?.len())).sum::<Outcome<u64>>()?;
        let gzipped = output_of(Command::new("gzip").arg("-9c").args(files))?.len();
        println!("| {name} | {} | {} |", plain / 1000, gzipped / 1000);
    }
    Ok(())
}

fn files_in(path: &Path) -> Outcome<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let of_entries = path.read_dir()?.map(|entry| files_in(&entry?.path()));
    Ok(of_entries.collect::<Outcome<Vec<_>>>()?.concat())
}
