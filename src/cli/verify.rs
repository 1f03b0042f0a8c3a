//! The `noisebake verify` command, which compares devices, a baked file or any image with the f64 reference.

use std::path::Path;

use noisebake::{
    BakedFile, Baker, Case, Comparison, Device, DeviceInfo, Doubt, Recipe, RiverCheck, Rows,
    Verdict, Verifier,
};
use serde_json::{Value, json};

use super::args::{Verify, only_file};
use super::console::{Console, ExitStatus, Failure, Outcome, print, print_json, warn};
use super::report_file::picture_file;

/// An error that the positions of an exported shader can cause within a thousand cells of the origin.
const SMALL_ERROR: f64 = 5e-4;

/// The checks that are run on each device.
enum Checks {
    Suite(Vec<Case>),
    /// The user's recipe, with one verifier for each output and each seed. Each has a name, unless it is the only one.
    Recipe(Vec<(Option<String>, Verifier)>),
}

/// The result of one check: a comparison, or the error that prevented it.
pub(super) struct Finding {
    case: Option<String>,
    result: noisebake::Result<Comparison>,
}

impl Finding {
    pub(super) fn status(&self) -> ExitStatus {
        match &self.result {
            Ok(comparison) => comparison.verdict.into(),
            Err(_) => ExitStatus::Failed,
        }
    }

    /// The largest error as a fraction of the worst texel's bound, or 0 if there is no comparison.
    fn severity(&self) -> f64 {
        self.result.as_ref().map_or(0.0, |comparison| {
            comparison.max_error / comparison.bound.max(f64::MIN_POSITIVE)
        })
    }

    pub(super) fn line(&self) -> String {
        let text = match &self.result {
            Ok(found) if found.doubt == Some(Doubt::ImageChanged) => {
                found.explanation().unwrap_or_default()
            }
            Ok(found) => {
                let [x, y, z, w] = found.worst.texel;
                let counted = |count: u64, what: &str| {
                    if count > 0 {
                        format!(", {count} of {} texels {what}", found.texels)
                    } else {
                        String::new()
                    }
                };
                format!(
                    "max error {:.2e}, rms {:.2e}, worst texel ({x}, {y}, {z}, {w}), tolerance {:.1e} there{}{}{}",
                    found.max_error,
                    found.rms_error,
                    found.bound,
                    counted(found.mismatches, "wrong"),
                    counted(found.at_jumps, "at a jump"),
                    found
                        .explanation()
                        .map(|explanation| format!("\n      {explanation}"))
                        .unwrap_or_default(),
                )
            }
            Err(error) => error.to_string(),
        };
        self.case.as_ref().map_or(text.clone(), |case| format!("{case}: {text}"))
    }

    fn json(&self) -> Value {
        let mut entry = match &self.result {
            Ok(comparison) => json!(comparison),
            Err(error) => json!({ "error": error.to_string() }),
        };
        if let Some(explanation) = self.result.as_ref().ok().and_then(Comparison::explanation) {
            entry["reason"] = json!(explanation);
        }
        entry["case"] = json!(self.case);
        entry["passed"] = json!(self.status() == ExitStatus::Done);
        entry
    }
}

/// The command's report. Text is printed as the findings come in. The JSON, the exit status and the worst
/// finding, which `--diff` draws, are kept for the end.
struct Report {
    json: Option<Vec<Value>>,
    status: ExitStatus,
    worst: Option<Finding>,
}

impl Report {
    /// Adds the findings for one device or file. `name` identifies it in text, and `source` in JSON.
    fn add(&mut self, name: &str, mut source: Value, findings: Vec<Finding>) -> Outcome<()> {
        let status = findings.iter().map(Finding::status).max().unwrap_or(ExitStatus::Failed);
        self.status = self.status.max(status);
        let nearest = findings.iter().max_by(|a, b| a.severity().total_cmp(&b.severity()));
        if let Some(results) = &mut self.json {
            source["passed"] = json!(status == ExitStatus::Done);
            source["checks"] = findings.iter().map(Finding::json).collect();
            results.push(source);
        } else {
            let verdict = verdict_of(status);
            let failed: Vec<&Finding> =
                findings.iter().filter(|finding| finding.status() != ExitStatus::Done).collect();
            let tally = match (findings.len(), failed.len()) {
                (1, _) => String::new(),
                (all, 0) => format!(": all {all} cases pass. The nearest to its tolerance:"),
                (all, failed) => format!(": {failed} of {all} cases fail:"),
            };
            print(format_args!("{verdict:<5} {name}{tally}"))?;
            let shown = if failed.is_empty() { nearest.into_iter().collect() } else { failed };
            shown.iter().try_for_each(|finding| print(format_args!("      {}", finding.line())))?;
            let rivers = || findings.iter().filter_map(|own| own.result.as_ref().ok()?.rivers);
            let worst = rivers().find(|&own| own != RiverCheck::Sound).or_else(|| rivers().next());
            worst
                .iter()
                .try_for_each(|check| print(format_args!("      {}", check.explanation())))?;
        }
        self.worst = self
            .worst
            .take()
            .into_iter()
            .chain(findings)
            .filter(|finding| finding.result.is_ok())
            .max_by(|a, b| a.severity().total_cmp(&b.severity()));
        Ok(())
    }
}

pub(crate) fn run(arguments: &Verify, console: Console) -> Outcome {
    let Verify { noise, machine, tolerance, .. } = arguments;
    let recipe = noise.resolve()?;
    let against = only_file("against", &arguments.against)?;
    let diff = picture_file("diff", &arguments.diff, "png", recipe.input_files().chain(against))?;
    let mut report =
        Report { json: arguments.json.then(Vec::new), status: ExitStatus::Done, worst: None };
    machine.bound_shared_pool()?;

    // A baked file's own texels are checked, unless noise flags or a device are given. Then the file only
    // supplies the recipe.
    let baked = noise.recipe.as_ref().map(BakedFile::detect).transpose()?.flatten();
    let baked = baked.zip(noise.recipe.as_ref().map(|path| path.display().to_string()));
    if let Some(image) = against {
        let name = image.display().to_string();
        let finding = Finding { case: None, result: Ok(check_image(arguments, &recipe, image)?) };
        report.add(&name, json!({ "file": name, "checked": "image" }), vec![finding])?;
    } else if let (Some((file, name)), true, None) =
        (&baked, noise.settings.is_empty() && noise.only.is_empty(), &machine.device)
    {
        file.warning().iter().for_each(warn);
        report.add(
            &format!("{name}, as stored"),
            json!({ "file": name, "checked": "file" }),
            vec![Finding { case: None, result: Ok(file.verify(*tolerance)?) }],
        )?;
    } else {
        let checks = checks(arguments, &recipe)?;
        let what =
            baked.as_ref().map(|(_, name)| format!(", on a new bake of the recipe in {name}"));
        if let Some((_, name)) = &baked {
            warn(format_args!(
                "the texels of {name} are not read, only its recipe; to check them, \
                 leave out --device and the noise flags"
            ));
        }
        for device in machine.device.as_ref().unwrap_or(&Device::All).find()? {
            report.add(
                &format!("{device}{}", what.as_deref().unwrap_or_default()),
                json!({ "device": device, "checked": "device" }),
                findings(arguments, &checks, &device, console),
            )?;
        }
    }

    if let Some((diff, Finding { result: Ok(comparison), .. })) = diff.zip(report.worst) {
        diff.write(&comparison.heat_map_png()?)?;
    }
    if let Some(results) = report.json {
        print_json(&json!({ "passed": report.status == ExitStatus::Done, "results": results }))?;
    }
    Ok(report.status)
}

/// Compares an image with the reference. If it fails, a warning names the usual cause that would explain it.
fn check_image(arguments: &Verify, recipe: &Recipe, image: &Path) -> Outcome<Comparison> {
    let Verify { noise, tolerance, .. } = arguments;
    if noise.is_empty() {
        return Err(Failure::bad_input("--against: name the recipe that the image should show"));
    }
    let has_choice = recipe.outputs().len() > 0 && noise.only.is_empty();
    let [(_, recipe)] = &noise.each(recipe)?[..] else {
        return Err(Failure::bad_input("--only: an image holds one output; name one"));
    };
    let check = |recipe: &Recipe| verifier(recipe, *tolerance)?.check_image(image);
    let comparison = check(recipe)?;
    if comparison.verdict == Verdict::Fail {
        let flipped =
            recipe.to_builder().rows(Rows::Up).build().and_then(|flipped| check(&flipped));
        if flipped.is_ok_and(|flipped| flipped.max_error < comparison.max_error / 100.0) {
            warn("the image is upside down, as OpenGL reads it back; add --rows up");
        } else if tolerance.is_none() && comparison.max_error < SMALL_ERROR {
            warn(
                "these errors are small; if an exported shader drew the image, allow for its f32 positions with --tolerance",
            );
        } else if has_choice {
            warn(
                "this compares the recipe's own formula; if the image is an output, name it with --only",
            );
        }
    }
    Ok(comparison)
}

fn verifier(recipe: &Recipe, tolerance: Option<f64>) -> noisebake::Result<Verifier> {
    tolerance.into_iter().try_fold(Verifier::new(recipe), Verifier::with_tolerance)
}

fn checks(Verify { noise, tolerance, .. }: &Verify, recipe: &Recipe) -> Outcome<Checks> {
    if noise.is_empty() {
        let adjusted = |case: Case| {
            if let Some(tolerance) = *tolerance { case.with_tolerance(tolerance) } else { Ok(case) }
        };
        return Ok(Checks::Suite(
            Case::all()?.into_iter().map(adjusted).collect::<Result<_, _>>()?,
        ));
    }
    let verifier = |recipe: noisebake::Result<Recipe>| verifier(&recipe?, *tolerance);
    let mut verifiers: Vec<(Option<String>, Verifier)> = Vec::new();
    for (output, recipe) in noise.each(recipe)? {
        let seeds: Vec<Verifier> = recipe.each_seed().map(verifier).collect::<Result<_, _>>()?;
        let count = seeds.len();
        let name = |number: usize| {
            let seed = (count > 1).then(|| format!("seed {number} of {count}"));
            output
                .map(str::to_owned)
                .into_iter()
                .chain(seed)
                .reduce(|output, seed| format!("{output}, {seed}"))
        };
        verifiers.extend((1..).map(name).zip(seeds));
    }
    Ok(Checks::Recipe(verifiers))
}

/// Runs the checks on one device. An error is returned as a finding, so that the other checks and devices
/// still run.
fn findings(
    arguments: &Verify,
    checks: &Checks,
    device: &DeviceInfo,
    console: Console,
) -> Vec<Finding> {
    let baker = match Baker::open(device, arguments.machine.options()) {
        Ok(baker) => baker,
        Err(error) => return vec![Finding { case: None, result: Err(error) }],
    };
    match checks {
        Checks::Recipe(verifiers) => {
            let check = |(name, verifier): &(Option<String>, Verifier)| Finding {
                case: name.clone(),
                result: verifier.check(&baker),
            };
            verifiers.iter().map(check).collect()
        }
        Checks::Suite(cases) => run_suite(cases, &baker, console),
    }
}

pub(super) fn run_suite(cases: &[Case], baker: &Baker, console: Console) -> Vec<Finding> {
    let bar = console.bar();
    let check = |(index, case): (usize, &Case)| {
        bar.set(index as f64 / cases.len() as f64);
        Finding { case: Some(case.name().to_owned()), result: case.check(baker) }
    };
    cases.iter().enumerate().map(check).collect()
}

pub(super) fn verdict_of(status: ExitStatus) -> &'static str {
    match status {
        ExitStatus::Done => "PASS",
        ExitStatus::Inconclusive => "INCONCLUSIVE",
        ExitStatus::Mismatch => "FAIL",
        ExitStatus::Failed | ExitStatus::BadInput | ExitStatus::Interrupted => "ERROR",
    }
}
