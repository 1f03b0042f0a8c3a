//! The `noisebake bake` command, which bakes a recipe into one file or a set of files.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::Path;
use std::time::{Duration, Instant};

use noisebake::{
    BakedFile, Baker, Device, DeviceKind, Error, FileSet, Format, Part, Progress, Recipe,
    SaveOptions, Saved, Tiles,
};

use super::args::{Bake, only_file};
use super::console::{Console, ExitStatus, Failure, Outcome, warn};
use super::settings::Baked;
use super::signals::Interruption;

const STANDARD_OUTPUT: &str = "-";

pub(crate) fn run(arguments: &Bake, console: Console) -> Outcome {
    let start = Instant::now();
    let output = only_file("output", &arguments.output)?.unwrap_or(Path::new(STANDARD_OUTPUT));
    let baked =
        if output.to_string_lossy().contains("{output") { Baked::Outputs } else { Baked::Top };
    let recipe =
        arguments.noise.resolve_for(arguments.format.or(Format::of_path(output).ok()), baked)?;
    let set = file_set(arguments, &recipe, output)?;
    // Check only the first files before baking starts. A later file's folder is checked when it is saved.
    let first: Vec<Part> = set.groups().next().transpose()?.unwrap_or_default();
    for part in &first {
        check_destination(part)?;
        part.check()?;
    }
    for part in first.iter().filter(|_| output != STANDARD_OUTPUT) {
        if !(arguments.resume && part.is_baked(part.format()?)) {
            part.prepare_folder()?;
        }
    }
    if arguments.resume {
        set.remove_abandoned_files();
    }
    set.own_warnings().iter().for_each(|warning| warn(warning.explain(&recipe)));

    let device = arguments.machine.device.clone().unwrap_or_default();
    let opening = Instant::now();
    let baker = Baker::with_options(device.clone(), arguments.machine.options())?;
    let opening = opening.elapsed();
    let saved = save_all(&baker, &set, arguments, console);
    if let Some(reason) = baker.fallback_reason() {
        warn(format_args!("{reason}; baking on the CPU instead"));
    }
    let saved = saved?;
    // The tiles of one output make one line of the report.
    let mut lines: Vec<String> = Vec::new();
    for part in &first {
        let own = Vec::from_iter(
            saved
                .iter()
                .filter(|(output, _)| output.as_deref() == part.output())
                .map(|&(_, saved)| saved),
        );
        if let Some(warning) = total(&own).and_then(|total| part.warning(&total)) {
            warn(warning.explain(&recipe));
        }
        let files = match (set.groups().len(), own.len()) {
            (1, 1) => String::new(),
            (all, baked) if all == baked => format!("{baked} files of "),
            (all, baked) => format!("{baked} baked and {} there already, each ", all - baked),
        };
        let name = match part.output() {
            Some(_) if set.groups().len() == 1 => part.path.display().to_string(),
            Some(name) => format!("the output {name}"),
            None => output.display().to_string(),
        };
        lines.push(format!(
            "{name}: {files}{}",
            describe(&part.recipe, part.format()?, own.first())
        ));
    }
    let baked = match &lines[..] {
        [] => format!("{}: no file is in this share,", output.display()),
        [line] => format!("{line},"),
        lines => format!("{}\n{} outputs", lines.join("\n"), lines.len()),
    };
    let fallback = device == Device::Auto
        && baker.device().kind() == DeviceKind::Cpu
        && baker.fallback_reason().is_none();
    let (total, loads_drivers) = (start.elapsed(), fallback || baker.device().backend().is_some());
    console.summary(format_args!(
        "{baked} on {}{}, in {total:.1?}{}",
        baker.device(),
        if fallback { " as there is no hardware GPU" } else { "" },
        if loads_drivers { advice_on_opening(opening, total) } else { "" },
    ));
    Ok(ExitStatus::Done)
}

/// The end of the summary, for a bake whose `total` time includes `opening` a device through its drivers.
fn advice_on_opening(opening: Duration, total: Duration) -> &'static str {
    if 2 * opening > total {
        ". Opening the device took most of that, so --device cpu is quicker for bakes this small"
    } else {
        ""
    }
}

fn file_set(arguments: &Bake, recipe: &Recipe, output: &Path) -> Outcome<FileSet> {
    let tiles = arguments.grid.map(Tiles::Grid).or(arguments.split.map(Tiles::Split));
    let new =
        if arguments.noise.only.is_empty() { FileSet::with_tiles } else { FileSet::of_outputs };
    let set = arguments.format.into_iter().fold(new(recipe, output, tiles)?, FileSet::in_format);
    Ok(arguments
        .shard
        .into_iter()
        .try_fold(set, |set, (number, shards)| set.shard(number, shards))?)
}

/// Checks that a file has a format, and one that can go where the file goes.
fn check_destination(part: &Part) -> Outcome<()> {
    match (part.format(), part.path == Path::new(STANDARD_OUTPUT)) {
        (Err(_), true) => Err(Failure::bad_input(
            "--format: standard output has no extension; add one such as --format png",
        )),
        (Ok(format), true) if format != Format::Svg && std::io::stdout().is_terminal() => {
            Err(Failure::bad_input(
                "--output: standard output is a terminal; redirect it, or name a file",
            ))
        }
        (format, _) => Ok(format.map(drop)?),
    }
}

/// Bakes every file of `set`, except those that `--resume` skips. Returns the output and the report of each
/// file that was baked.
fn save_all(
    baker: &Baker,
    set: &FileSet,
    arguments: &Bake,
    console: Console,
) -> Outcome<Vec<(Option<String>, Saved)>> {
    let interruption = Interruption::watch(ExitStatus::Interrupted).map_err(Error::from)?;
    let (bar, groups, done) = (console.bar(), set.groups().len() as f64, Cell::new(0.0));
    let observer = |progress: Progress| {
        bar.set((done.get() + progress.share()) / groups);
        interruption.control_flow()
    };
    let options = SaveOptions::default().progress(&observer);
    let mut saved: Vec<(Option<String>, Saved)> = Vec::new();
    let mut replaced: usize = 0;
    let mut devices: BTreeSet<String> = BTreeSet::new();
    for group in set.groups() {
        if interruption.is_requested() {
            return Err(Error::Cancelled.into());
        }
        let mut missing: Vec<Part> = Vec::new();
        for part in group? {
            let format = part.format()?;
            if part.path == Path::new(STANDARD_OUTPUT) {
                let written = baker.write(
                    &part.recipe,
                    &mut std::io::stdout().lock(),
                    options.format(format),
                )?;
                saved.push((part.output().map(str::to_owned), written));
            } else if let Some(old) = arguments.resume.then(|| part.baked(format)).flatten() {
                devices.extend(old.device().map(str::to_owned));
            } else {
                replaced += usize::from(arguments.resume && BakedFile::open(&part.path).is_ok());
                missing.push(part);
            }
        }
        if !missing.is_empty() {
            let outputs = missing.iter().map(|part| part.output().map(str::to_owned));
            saved.extend(outputs.zip(Part::save_together(&missing, baker, options)?));
            devices.insert(baker.device().to_string());
        }
        done.set(done.get() + 1.0);
    }
    drop(bar);
    if replaced > 0 {
        warn(format_args!(
            "{replaced} of the files held another recipe or lacked a correction, and were baked again"
        ));
    }
    if devices.len() > 1 {
        warn(format_args!(
            "these files come from different devices, so their last bits may not join: {}; \
             bake them again with one --device and without --resume",
            Vec::from_iter(devices).join(" and ")
        ));
    }
    Ok(saved)
}

/// The first file's report, with `texels` and `clamped` summed over all files.
fn total(saved: &[Saved]) -> Option<Saved> {
    saved.iter().copied().reduce(|mut total, next| {
        total.texels += next.texels;
        total.clamped += next.clamped;
        total
    })
}

fn describe(recipe: &Recipe, format: Format, saved: Option<&Saved>) -> String {
    let mut parts: Vec<String> = vec![recipe.size().to_string()];
    parts.extend(recipe.faces().map(|faces| format!("{faces} faces")));
    parts.extend(
        recipe.frames().filter(|&frames| frames > 1).map(|frames| format!("{frames} frames")),
    );
    parts.extend(
        saved
            .filter(|saved| saved.size != recipe.size())
            .map(|saved| format!("stored as {}", saved.size)),
    );
    parts.extend(
        saved
            .filter(|saved| saved.channels > 1)
            .map(|saved| format!("{} channels", saved.channels)),
    );
    parts.push(saved.map_or(format.to_string(), |saved| match saved.blocks {
        Some(blocks) => format!("{blocks} {format}"),
        None if format == Format::Glb => "a glb mesh".into(),
        None => format!("{}-bit {format}", 8 * saved.bits.bytes()),
    }));
    parts.join(", ")
}

#[test]
fn the_cpu_is_advised_only_if_opening_took_most_of_the_time() {
    let advice =
        |opening| advice_on_opening(Duration::from_millis(opening), Duration::from_millis(100));
    assert!(advice(51).contains("--device cpu") && advice(49).is_empty());
}
