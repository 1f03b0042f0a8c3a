//! The `noisebake bake` command, which bakes a recipe into one file or a set of files.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use noisebake::{
    BakedFile, Baker, Device, DeviceKind, Error, FileSet, Format, Part, Progress, Recipe,
    SaveOptions, Saved,
};

use super::args::{Bake, only_file};
use super::console::{Console, ExitStatus, Failure, Outcome, warn};
use super::signals::Interruption;

const STANDARD_OUTPUT: &str = "-";

pub(crate) fn run(arguments: &Bake, console: Console) -> Outcome {
    let start = Instant::now();
    let output = only_file("output", &arguments.output)?.unwrap_or(Path::new(STANDARD_OUTPUT));
    let format = format(arguments.format, output)?;
    let recipe = arguments.noise.resolve(Some(format))?;
    let mut set = FileSet::new(&recipe, output, arguments.grid)?;
    if let Some((number, shards)) = arguments.shard {
        set = set.shard(number, shards)?;
    }
    // Check only the first file before baking starts. A later file's folder is checked when it is saved.
    let first: Option<Part> = set.parts().next().transpose()?;
    if let Some(part) = &first {
        format.check(&part.recipe)?;
        if output != STANDARD_OUTPUT && !(arguments.resume && part.is_baked(format)) {
            part.prepare_folder()?;
        }
    }
    if arguments.resume {
        set.remove_abandoned_files();
    }
    set.warnings(format).iter().for_each(|warning| warn(warning.explain(&recipe)));

    let device = arguments.machine.device.clone().unwrap_or_default();
    let baker = Baker::with_options(device.clone(), arguments.machine.options())?;
    let saved = save_all(&baker, &set, arguments, format, console);
    if let Some(reason) = baker.fallback_reason() {
        warn(format_args!("{reason}; baking on the CPU instead"));
    }
    let saved = saved?;
    if let Some(warning) = total(&saved).and_then(|total| total.warning()) {
        warn(warning.explain(&recipe));
    }

    let files = match (set.parts().len(), saved.len()) {
        (1, 1) => String::new(),
        (all, baked) if all == baked => format!("{baked} files of "),
        (all, baked) => format!("{baked} baked and {} there already, each ", all - baked),
    };
    let fallback = device == Device::Auto
        && baker.device().kind() == DeviceKind::Cpu
        && baker.fallback_reason().is_none();
    console.summary(format_args!(
        "{}: {files}{}, on {}{}, in {:.1?}",
        output.display(),
        describe(first.as_ref().map_or(&recipe, |part| &part.recipe), format, saved.first()),
        baker.device(),
        if fallback { " as there is no hardware GPU" } else { "" },
        start.elapsed(),
    ));
    Ok(ExitStatus::Done)
}

fn format(given: Option<Format>, output: &Path) -> Outcome<Format> {
    match (given, output == STANDARD_OUTPUT) {
        (None, true) => Err(Failure::bad_input(
            "--format: standard output has no extension; add one such as --format png",
        )),
        (Some(format), true) if format != Format::Svg && std::io::stdout().is_terminal() => {
            Err(Failure::bad_input(
                "--output: standard output is a terminal; redirect it, or name a file",
            ))
        }
        (Some(format), _) => Ok(format),
        (None, false) => Ok(Format::of_path(output)?),
    }
}

/// Bakes every file of `set`, except those that `--resume` skips. Returns an entry for each file that was
/// baked.
fn save_all(
    baker: &Baker,
    set: &FileSet,
    arguments: &Bake,
    format: Format,
    console: Console,
) -> Outcome<Vec<Saved>> {
    let interruption = Interruption::watch(ExitStatus::Interrupted).map_err(Error::from)?;
    let (bar, files, done) = (console.bar(), set.parts().len() as f64, Cell::new(0.0));
    let observer = |progress: Progress| {
        bar.set((done.get() + progress.share()) / files);
        if interruption.is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let options = SaveOptions::default().format(format).progress(&observer);
    let mut saved: Vec<Saved> = Vec::new();
    let mut replaced: usize = 0;
    let mut devices: BTreeSet<String> = BTreeSet::new();
    for part in set.parts() {
        let part: Part = part?;
        if interruption.is_requested() {
            return Err(Error::Cancelled.into());
        }
        if part.path == Path::new(STANDARD_OUTPUT) {
            saved.push(baker.write(&part.recipe, &mut std::io::stdout().lock(), options)?);
        } else if let Some(old) = arguments.resume.then(|| part.baked(format)).flatten() {
            devices.extend(old.device().map(str::to_owned));
        } else {
            replaced += usize::from(arguments.resume && BakedFile::open(&part.path).is_ok());
            saved.push(part.save(baker, options)?);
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
    parts
        .push(saved.map_or(format.to_string(), |saved| {
            format!("{}-bit {format}", 8 * saved.bits.bytes())
        }));
    parts.join(", ")
}
