//! Layers and formulas: against their own noises, against other libraries, and against the first release.

use std::path::Path;
use std::process::Command;

use noisebake::{Baker, Benchmark, Device, Preset, Recipe, RecipeBuilder};

use crate::peers::Peers;
use crate::{NOISEBAKE, Outcome, RUNS, median, seconds};

const ISLAND_SIDE: u32 = 2049;
/// The commit of the first release.
const RELEASE: &str = "d1ed79e";

/// Seconds for one bake, and the share of its texels that are land.
type Rival<'a> = &'a mut dyn FnMut() -> Outcome<(f64, f64)>;

pub(crate) fn run(cpu: &Baker, peers: &mut Peers, release: &Path) -> Outcome {
    let island = Preset::Island.builder()?.size(ISLAND_SIDE).build()?;
    let planet = RecipeBuilder::from_toml(include_str!("../../examples/planet.toml"))?.build()?;
    println!(
        "\n| work | noisebake | against | its speed | ratio (quartiles) |\n|---|---|---|---|---|"
    );
    for baker in [cpu, &Baker::new(Device::Gpu)?] {
        let noises =
            ["shore", "hills", "peaks"].map(|name| island.to_builder().formula(name).build());
        let noises = noises.into_iter().collect::<Result<Vec<Recipe>, _>>()?;
        let mut values = baker.bake(&island)?;
        let mut alone = || {
            let times =
                noises.iter().map(|noise| seconds(|| Ok(baker.bake_into(noise, &mut values)?)));
            Ok((times.sum::<Outcome<f64>>()?, f64::NAN))
        };
        row(
            &format!("island, {}", baker.device()),
            baker,
            &island,
            "its three noises, one by one",
            RUNS,
            &mut alone,
        )?;
    }
    // A mask hides whole blocks less often in a small map.
    let small = planet.to_builder().size([4096, 2048]).build()?;
    for (name, recipe, library, runs) in [
        ("island", &island, "fastnoise2", RUNS),
        ("planet", &planet, "noise", 5),
        ("planet", &small, "noise", 5),
    ] {
        let size = recipe.size();
        let mut rival = || {
            peers.ask(&format!(
                "{name} perlin {} {} 1 {} 0 plain 32",
                size.width(),
                size.height(),
                size.width()
            ))
        };
        row(&format!("{name}, {size}"), cpu, recipe, library, runs, &mut rival)?;
    }
    against_release(release)
}

/// Times a recipe and a rival in turns, and prints the median of their ratios.
fn row(
    work: &str,
    baker: &Baker,
    recipe: &Recipe,
    against: &str,
    runs: usize,
    rival: Rival<'_>,
) -> Outcome {
    if !Benchmark::of(recipe)
        .runs(1)?
        .run(baker)?
        .iter()
        .all(|measured| measured.comparison.passed())
    {
        return Err(format!("{work} does not match the reference").into());
    }
    let (mut values, (_, their_land)) = (baker.bake(recipe)?, rival()?);
    let mut times: Vec<[f64; 2]> = Vec::new();
    for _ in 0..runs {
        times.push([seconds(|| Ok(baker.bake_into(recipe, &mut values)?))?, rival()?.0]);
    }
    let land = values.iter().filter(|&&height| height > 0.0).count() as f64 / values.len() as f64;
    let [work, against] = [(work, land), (against, their_land)].map(|(name, share)| {
        if their_land.is_nan() {
            name.to_owned()
        } else {
            format!("{name} ({:.0}% land)", 100.0 * share)
        }
    });
    let millions = recipe.texels() as f64 / 1e6;
    print_row(&work, &against, times.iter().map(|pair| pair.map(|time| millions / time)).collect());
    Ok(())
}

/// `speeds` holds ours and the rival's for each turn.
fn print_row(work: &str, against: &str, speeds: Vec<[f64; 2]>) {
    let [ours, theirs] = [0, 1].map(|side| median(speeds.iter().map(|pair| pair[side]).collect()));
    let mut ratios: Vec<f64> = speeds.iter().map(|[ours, theirs]| ours / theirs).collect();
    ratios.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 2, 3].map(|quarter| ratios[ratios.len() * quarter / 4]);
    println!(
        "| {work} | {ours:.1} | {against} | {theirs:.1} | {middle:.2}x ({low:.2} to {high:.2}) |"
    );
}

/// Builds the first release from this repository's history, and returns its program.
pub(crate) fn build_release() -> Outcome<std::path::PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(RELEASE);
    let succeeds = |command: &mut Command| command.status().is_ok_and(|status| status.success());
    let is_built = (folder.exists()
        || succeeds(
            Command::new("git").args(["clone", "--quiet", env!("CARGO_MANIFEST_DIR")]).arg(&folder),
        ))
        && succeeds(
            Command::new("git").args(["checkout", "--quiet", RELEASE]).current_dir(&folder),
        )
        && succeeds(
            Command::new(env!("CARGO"))
                .args(["build", "--release", "--locked", "--target-dir", "target"])
                .current_dir(&folder),
        );
    if !is_built {
        return Err(
            "the first release did not build; it needs git and this repository's history".into()
        );
    }
    Ok(folder.join("target/release/noisebake"))
}

/// Both programs time themselves, in turns.
fn against_release(release: &Path) -> Outcome {
    for (device, name) in [("cpu", "the CPU"), ("gpu", "the adapter")] {
        let speed = |program: &Path| -> Outcome<f64> {
            let flags = [
                "bench",
                "--json",
                "--workload",
                "fbm",
                "--device",
                device,
                "--runs",
                if device == "cpu" { "25" } else { "3" },
            ];
            let report: serde_json::Value =
                serde_json::from_slice(&Command::new(program).args(flags).output()?.stdout)?;
            Ok(report["measurements"][0]["throughput"].as_f64().ok_or("bench gave no figure")?)
        };
        let turns = (0..RUNS).map(|_| Ok([speed(Path::new(NOISEBAKE))?, speed(release)?]));
        print_row(&format!("fbm, {name}"), "noisebake 0.1", turns.collect::<Outcome<_>>()?);
    }
    Ok(())
}
