//! "Check this GPU": the suite of `noisebake verify` and the workloads of `noisebake bench`, on the WebGPU adapter.

use js_sys::Function;
use noisebake::{
    Baker, BakerOptions, Benchmark, Case, Comparison, Device, Measurement, Size, Standings,
    Verdict, Workload,
};
use serde::Serialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::task::Task;

/// What the page shows of a check that runs. `web/hosted/check.js` has the same type.
#[derive(Serialize)]
struct Status {
    device: String,
    /// The cases that have passed, those that have been run, and all.
    cases: [usize; 3],
    /// The workloads that have been timed, and all.
    workloads: [usize; 2],
    /// One line for each case that did not pass, and for each workload that could not be timed.
    faults: Vec<String>,
    /// The table that `bench --compare` prints.
    speeds: String,
}

/// Why a case did not pass, if so.
fn fault_of(result: &noisebake::Result<Comparison>) -> Option<String> {
    match result {
        Ok(found) if found.verdict == Verdict::Pass => None,
        Ok(found) => Some(found.explanation().unwrap_or_else(|| {
            let Comparison { mismatches, texels, max_error, bound, .. } = found;
            format!("{mismatches} of {texels} texels are wrong, by up to {max_error:.2e} where {bound:.1e} is allowed")
        })),
        Err(error) => Some(error.to_string()),
    }
}

/// A task that gives the text of a file like that of `bench --json`, with the suite's results beside. It calls `show` with a
/// `Status` in JSON after each step. `size` and `tuning` are as the flags of `bench` take them.
#[wasm_bindgen]
pub fn check_gpu(size: Option<String>, tuning: Option<String>, show: Function) -> Task {
    Task::new(move || {
        let size: Option<Size> = size.map(|size| size.parse()).transpose()?;
        let benchmarks = Workload::ALL.iter().map(|&own| Ok((own, Benchmark::new(own, size)?)));
        let benchmarks = benchmarks.collect::<noisebake::Result<Vec<_>>>()?;
        let options = match tuning {
            Some(tuning) => BakerOptions::default().tuning(tuning.parse()?),
            None => BakerOptions::default(),
        };
        let (baker, cases) = (Baker::with_options(Device::Gpu, options)?, Case::all()?);
        let mut status = Status {
            device: baker.device().to_string(),
            cases: [0, 0, cases.len()],
            workloads: [0, benchmarks.len()],
            faults: Vec::new(),
            speeds: String::new(),
        };
        let show = |status: &Status| {
            _ = show.call1(&JsValue::UNDEFINED, &json!(status).to_string().into())
        };

        let mut checks: Vec<Value> = Vec::new();
        for case in &cases {
            show(&status);
            let result = case.check(&baker);
            let fault = fault_of(&result);
            checks.push(json!({ "case": case.name(), "passed": fault.is_none(), "comparison": result.ok() }));
            status.cases[0] += usize::from(fault.is_none());
            status.cases[1] += 1;
            status.faults.extend(fault.map(|fault| format!("{}: {fault}", case.name())));
        }

        let (mut measurements, mut standings) = (Vec::<Measurement>::new(), Standings::default());
        for (workload, benchmark) in &benchmarks {
            show(&status);
            match benchmark.run(&baker) {
                Ok(measured) => {
                    for own in measured {
                        standings.add("", &(&own).into())?;
                        let fault = fault_of(&Ok(own.comparison.clone()));
                        status.faults.extend(
                            fault.map(|fault| {
                                format!("{workload}, {}: {fault}", own.implementation)
                            }),
                        );
                        measurements.push(own);
                    }
                }
                Err(error) => status.faults.push(format!("{workload}: {error}")),
            }
            status.workloads[0] += 1;
            status.speeds = standings.to_string();
        }
        show(&status);

        let error = |fault: &String| json!({ "device": baker.device(), "error": fault });
        let errors = Vec::from_iter(status.faults.iter().map(error));
        Ok(json!({ "measurements": measurements, "errors": errors, "checks": checks }).to_string())
    })
}
