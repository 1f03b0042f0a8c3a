//! The `noisebake bench` command, which times workloads or a recipe on each device.

use std::path::PathBuf;

use noisebake::{
    Baker, Benchmark, Census, Device, DeviceKind, Implementation, Measurement, Recipe, Workload,
};
use serde_json::{Value, json};

use super::args::Bench;
use super::compare::standings;
use super::console::{Console, ExitStatus, Failure, Outcome, print, print_json, tell};
use super::report_file::picture_file;

const HEADING: &str = "  workload    size           code         kernel (slowest to fastest)   with read-back   start-up  check";

pub(crate) fn run(arguments: &Bench, console: Console) -> Outcome {
    let recipe = arguments.noise.resolve()?;
    let inputs = recipe.input_files().chain(arguments.compare.iter().map(PathBuf::as_path));
    let chart = picture_file("chart", &arguments.chart, "svg", inputs)?;
    if !arguments.compare.is_empty() {
        if !arguments.noise.is_empty() {
            return Err(Failure::bad_input(
                "--compare: it times nothing, and so takes no recipe, no --size and no other noise flag",
            ));
        }
        let standings = standings(&arguments.compare)?;
        chart.map(|chart| chart.write(standings.chart_svg().as_bytes())).transpose()?;
        print(&standings)?;
        return Ok(standings
            .verdicts()
            .map(ExitStatus::from)
            .fold(ExitStatus::Done, ExitStatus::max));
    }
    let benchmarks = benchmarks(arguments, &recipe)?;
    arguments.machine.bound_shared_pool()?;
    let devices = arguments.machine.device.as_ref().unwrap_or(&Device::All).find()?;

    let show = |line: &str| if arguments.json { Ok(()) } else { print(line) };
    show(&format!(
        "Million texels a second: the median of {} runs after a warm-up. Start-up is opening the device and compiling.",
        arguments.runs
    ))?;
    if recipe.has_rasters() {
        show(
            "Images, filters and rivers are made before the clock starts, and count in no figure.",
        )?;
    }
    let (mut measurements, mut errors): (Vec<Measurement>, Vec<Value>) = (Vec::new(), Vec::new());
    for device in &devices {
        show(&format!("\n{device}\n{HEADING}"))?;
        let baker = Baker::open(device, arguments.machine.options());
        for (number, benchmark) in benchmarks.iter().enumerate() {
            if let Some(name) =
                recipe.outputs().nth(number).filter(|_| arguments.noise.only.len() > 1)
            {
                show(&format!("  the output {name}:"))?;
            }
            match baker.as_ref().map(|baker| benchmark.run(baker)) {
                Ok(Ok(measured)) => {
                    measured.iter().try_for_each(|one| show(&line(one, &measured)))?;
                    measurements.extend(measured);
                }
                Ok(Err(error)) if error.is_bad_input() => return Err(error.into()),
                Ok(Err(ref error)) | Err(&ref error) => {
                    tell(format_args!("error: {error}"));
                    errors.push(json!({ "device": device, "error": error.to_string() }));
                    break;
                }
            }
        }
    }

    if devices.iter().any(|device| device.kind() == DeviceKind::Software) {
        console.summary("\nSoftware adapters run the shaders on the CPU. Their speed says nothing about a GPU's.");
    }
    if let Some(chart) = chart {
        chart.write(Measurement::chart_svg(&measurements).as_bytes())?;
    }
    if arguments.json {
        print_json(&json!({ "measurements": measurements, "errors": errors }))?;
    }
    let statuses =
        measurements.iter().map(|measured| ExitStatus::from(measured.comparison.verdict));
    Ok(statuses.fold(
        if errors.is_empty() { ExitStatus::Done } else { ExitStatus::Failed },
        ExitStatus::max,
    ))
}

/// The benchmarks to run. They are the workloads, unless the arguments give a recipe, a preset or any noise
/// flag other than `--size`. Then they are that recipe, or each output that `--only` names.
fn benchmarks(
    Bench { workload, noise, runs, .. }: &Bench,
    recipe: &Recipe,
) -> Outcome<Vec<Benchmark>> {
    if noise.has_more_than("size") {
        if !workload.is_empty() {
            return Err(Failure::bad_input(
                "--workload: a workload takes only --size; to time a recipe, leave this out",
            ));
        }
        let timed = |(_, recipe): (_, Recipe)| Ok(Benchmark::of(&recipe).runs(*runs)?);
        return noise.each(recipe)?.into_iter().map(timed).collect();
    }
    let size = (!noise.settings.is_empty()).then(|| recipe.size());
    let workloads = if workload.is_empty() { Workload::ALL } else { &workload.concat() };
    let benchmark = |&workload: &Workload| Benchmark::new(workload, size)?.runs(*runs);
    Ok(workloads.iter().map(benchmark).collect::<Result<_, _>>()?)
}

/// One row of the table. `together` holds the results of the same benchmark on the same device, among which
/// the textbook baseline is looked for.
fn line(measured: &Measurement, together: &[Measurement]) -> String {
    let baseline = together.iter().find(|other| {
        other.implementation == Implementation::Textbook
            && measured.implementation != other.implementation
    });
    let start_up = measured.open_ms.zip(measured.compile_ms);
    let census = measured.census.map(|Census { pipelines, dispatches, plane_bytes, .. }| {
        format!("; pipelines: {pipelines}, dispatches a band: {dispatches}, bytes a texel between them: {plane_bytes}")
    });
    let settings = measured
        .tuning
        .filter(|_| census.is_some())
        .map(|tuning| format!(", with {tuning} settings"));
    let details = measured.timer.map(|timer| {
        format!(
            "\n{:29}timed by {timer}{}{}",
            "",
            settings.unwrap_or_default(),
            census.unwrap_or_default()
        )
    });
    format!(
        "  {:<11} {:<14} {:<9} {:>9.1} {:<22} {:>14} {:>10}  {}{}{}",
        measured.workload,
        measured.size,
        measured.implementation,
        measured.leading_throughput(),
        format!(
            "({:.1} to {:.1})",
            measured.kernel_slowest.unwrap_or(measured.slowest),
            measured.kernel_fastest.unwrap_or(measured.fastest)
        ),
        measured.device.backend().map_or("-".into(), |_| format!("{:.1}", measured.throughput)),
        start_up.map_or("-".into(), |(open, compile)| format!("{:.0} ms", open + compile)),
        match ExitStatus::from(measured.comparison.verdict) {
            ExitStatus::Done => "ok",
            ExitStatus::Inconclusive => "inconclusive",
            _ => "WRONG",
        },
        baseline
            .map(|baseline| format!(
                "  {:.1}x textbook",
                measured.leading_throughput() / baseline.leading_throughput()
            ))
            .unwrap_or_default(),
        details.unwrap_or_default(),
    )
}
