//! The `noisebake report` command, which writes one Markdown page on this machine's devices: whether each is right,
//! and how fast it is.

use std::path::Path;

use noisebake::{
    Baker, Benchmark, Case, Device, DeviceInfo, DeviceKind, Measurement, Standings, Workload,
};

use super::args::{ReportArgs, only_file};
use super::console::{Console, ExitStatus, Outcome, print};
use super::report_file::report_file;
use super::verify::{Finding, run_suite, verdict_of};

/// What was found out about one device.
struct Examination {
    device: DeviceInfo,
    findings: Vec<Finding>,
    /// The benchmark's results, or the error that ended it.
    measurements: noisebake::Result<Vec<Measurement>>,
}

pub(crate) fn run(arguments: &ReportArgs, console: Console) -> Outcome {
    let ReportArgs { output, size, machine } = arguments;
    let path = only_file("output", output)?.filter(|&path| path != Path::new("-"));
    let file = path.map(|path| report_file("output", path, std::iter::empty())).transpose()?;
    let benchmarks =
        Workload::ALL.iter().chain([&Workload::Island]).map(|&own| Benchmark::new(own, *size));
    let (cases, benchmarks) = (Case::all()?, benchmarks.collect::<Result<Vec<_>, _>>()?);
    machine.bound_shared_pool()?;
    let devices = match &machine.device {
        Some(device) => device.find()?,
        None => usual_devices()?,
    };

    let examine = |device: DeviceInfo| {
        console.summary(format_args!("checking and timing {device}"));
        let baker = Baker::open(&device, machine.options());
        let findings =
            baker.as_ref().map(|baker| run_suite(&cases, baker, console)).unwrap_or_default();
        let measurements = baker.and_then(|baker| {
            let all: noisebake::Result<Vec<_>> =
                benchmarks.iter().map(|own| own.run(&baker)).collect();
            Ok(all?.concat())
        });
        Examination { device, findings, measurements }
    };
    let examinations = Vec::from_iter(devices.into_iter().map(examine));
    let page = page(&examinations)?;
    match file {
        Some(file) => file.write(page.as_bytes())?,
        None => print(page.trim_end())?,
    }
    Ok(examinations.iter().map(Examination::status).fold(ExitStatus::Done, ExitStatus::max))
}

/// Every hardware GPU, or else every software adapter, and the CPU engine.
fn usual_devices() -> noisebake::Result<Vec<DeviceInfo>> {
    let mut devices = noisebake::devices()?;
    let has_gpu = devices.iter().any(|device| device.kind() == DeviceKind::Hardware);
    let wanted = if has_gpu { DeviceKind::Hardware } else { DeviceKind::Software };
    devices.retain(|device| device.kind() == wanted);
    Ok([devices, Device::Cpu.find()?].concat())
}

impl Examination {
    fn status(&self) -> ExitStatus {
        let of_benchmark = self.measurements.as_ref().map_or(ExitStatus::Failed, |all| {
            all.iter()
                .map(|own| own.comparison.verdict.into())
                .fold(ExitStatus::Done, ExitStatus::max)
        });
        self.findings.iter().map(Finding::status).fold(of_benchmark, ExitStatus::max)
    }

    /// One line for each check that did not pass, and for an error of the benchmark.
    fn faults(&self) -> impl Iterator<Item = String> {
        let failed = self.findings.iter().filter(|finding| finding.status() != ExitStatus::Done);
        failed.map(Finding::line).chain(self.measurements.as_ref().err().map(ToString::to_string))
    }
}

/// Text from a driver as the content of one cell of a table.
fn cell(text: impl ToString) -> String {
    text.to_string().replace(|letter: char| letter.is_control() || "|`<".contains(letter), " ")
}

fn page(examinations: &[Examination]) -> Outcome<String> {
    let mut page = format!(
        "# noisebake {} on {} {}\n\n## Devices\n\nThe suite of `noisebake verify` compares every kernel with the f64 reference.\n\n\
         | device | driver | verdict | cases that pass |\n|---|---|---|---|\n",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH,
    );
    let (mut standings, mut faults) = (Standings::default(), String::new());
    for examination @ Examination { device, findings, measurements } in examinations {
        let passed = findings.iter().filter(|finding| finding.status() == ExitStatus::Done).count();
        let (name, driver, verdict) =
            (cell(device), cell(device.driver()), verdict_of(examination.status()));
        page += &format!("| {name} | {driver} | {verdict} | {passed} of {} |\n", findings.len());
        faults.extend(examination.faults().map(|fault| format!("- {name}: {}\n", cell(fault))));
        for measured in measurements.iter().flatten() {
            standings.add("", &measured.into())?;
        }
    }
    if !faults.is_empty() {
        page += &format!("\n## Faults\n\n{faults}");
    }
    page += &format!("\n## Speed\n\n```text\n{standings}\n```\n");
    if examinations.iter().any(|own| own.device.kind() == DeviceKind::Software) {
        page += "\nSoftware adapters run the shaders on the CPU. Their speed says nothing about a GPU's.\n";
    }
    Ok(page)
}
