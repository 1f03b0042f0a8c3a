//! The `scatter` command.

use std::path::Path;

use noisebake::{Error, PointFormat, Progress, Scatter, Spacing};

use super::args::{DeviceArgs, ScatterArgs, only_file};
use super::console::{Console, ExitStatus, Failure, Outcome, warn};
use super::report_file::report_file;
use super::signals::Interruption;

pub(crate) fn run(arguments: &ScatterArgs, console: Console) -> Outcome<()> {
    let ScatterArgs { spacing, density, values, variant, noise, threads, .. } = arguments;
    if !noise.only.is_empty() {
        return Err(Failure::bad_input(
            "--only: points have no outputs; name layers in --density and --values",
        ));
    }
    let output = only_file("output", &arguments.output)?.filter(|path| *path != Path::new("-"));
    let format = output.map_or(Some(PointFormat::Csv), PointFormat::of_path);
    let format =
        format.ok_or_else(|| Failure::bad_input("--output: end the name with .csv or .npy"))?;
    DeviceArgs { device: None, threads: *threads, tuning: None }.bound_shared_pool()?;

    let (interruption, bar) =
        (Interruption::watch(ExitStatus::Interrupted).map_err(Error::from)?, console.bar());
    let observer = &|progress: Progress| {
        bar.set(progress.share());
        interruption.control_flow()
    };
    let spacing = Spacing::texels(*spacing).variant(*variant);
    let scatter =
        Scatter::new(noise.with_flags(noise.base(None)?)?, spacing, density, values, observer)?;
    let count = match output {
        Some(path) => format.save(
            &scatter,
            &report_file("output", path, scatter.recipe().input_files())?,
            observer,
        )?,
        None => format.write(&scatter, &mut std::io::stdout().lock(), observer)?,
    };
    drop(bar);
    if count == 0 {
        warn("there are no points; use a higher --density or a smaller --spacing");
    }
    if let Some(path) = output {
        console.summary(format_args!(
            "{}: {count} points with {}",
            path.display(),
            scatter.columns().join(", ")
        ));
    }
    Ok(())
}
