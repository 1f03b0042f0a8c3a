//! Images and filters. SciPy is timed by `scipy_rival.py`, in the `python3` on the PATH.

use std::io::{BufRead, BufReader, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use noisebake::{Baker, Device, Image, Recipe, RecipeBuilder};

use crate::Outcome;
use crate::race::{Race, Table, bake};

const SIDE: u32 = 4096;
const TURNS: usize = 7;

struct SciPy(Child);

impl SciPy {
    fn new(image: &Path) -> Outcome<Self> {
        let mut command = Command::new("python3");
        command.args(["-c", include_str!("scipy_rival.py")]).arg(image).arg(SIDE.to_string());
        Ok(Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?))
    }

    /// Runs one filter. Returns the seconds, and puts the middle row of the result in `row`.
    fn time(&mut self, request: &str, row: &mut Vec<f64>) -> Outcome<f64> {
        let (Some(input), Some(output)) = (&mut self.0.stdin, &mut self.0.stdout) else {
            return Err("SciPy has no pipes".into());
        };
        let mut answer = String::new();
        writeln!(input, "{request}")?;
        BufReader::new(output).read_line(&mut answer)?;
        *row = answer.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        if row.is_empty() { Err("python3 needs SciPy".into()) } else { Ok(row.remove(0)) }
    }
}

/// A baker that has the raster of the image and no other, since a baker would keep a filter's result.
fn baker_with_image(ground: &RecipeBuilder) -> Outcome<Baker> {
    let baker = Baker::new(Device::Cpu)?;
    baker.levels(&ground.clone().formula("image").build()?, &|_| ControlFlow::Continue(()))?;
    Ok(baker)
}

/// The seconds from the image to the filtered values: its bake as the argument, the filter, and the bake of that.
fn filtered(ground: &RecipeBuilder, formula: &str, values: &mut Vec<f32>) -> Outcome<f64> {
    bake(&baker_with_image(ground)?, &ground.clone().formula(formula).build()?, values)
}

fn with_image(size: u32, values: &[f32]) -> Outcome<RecipeBuilder> {
    let layer = Recipe::builder().image(Image::from_f32(size, values)?);
    Ok(Recipe::builder().size(SIDE).layer("image", layer))
}

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("Images and filters");
    if !table.wants("blur distance occlusion enlarged memory") {
        return Ok(());
    }
    let (cpu, folder) = (Baker::new(Device::Cpu)?, tempfile::tempdir()?);
    let fbm = Recipe::builder().size(SIDE).build()?;
    let (heights, file) = (cpu.bake(&fbm)?, folder.path().join("image"));
    std::fs::write(&file, bytemuck::cast_slice(&heights))?;
    let (ground, mut scipy) = (&with_image(SIDE, &heights)?, SciPy::new(&file)?);
    let (mut values, mut others, mut row) =
        (Vec::<f32>::new(), Vec::<f32>::new(), Vec::<f64>::new());
    let race = |work| Race { work, texels: fbm.texels(), turns: TURNS };

    // SciPy cuts its Gaussian off at 4 sigmas, and measures distances between whole samples.
    for (work, formula, request, rival, tolerance) in [
        (
            "`blur`, sigma of 4 samples",
            "blur(image, 4 / 4096)",
            "blur 4",
            "SciPy's `gaussian_filter`",
            1e-4,
        ),
        (
            "`blur`, sigma of 100 samples",
            "blur(image, 100 / 4096)",
            "blur 100",
            "SciPy's `gaussian_filter`",
            1e-4,
        ),
        (
            "`distance`",
            "distance(image)",
            "distance",
            "SciPy's `distance_transform_edt`, twice",
            1.5 / 4096.0,
        ),
    ] {
        if table.wants(work) {
            let ours = &mut || filtered(ground, formula, &mut values);
            table.race(race(work), ours, &mut [(rival, &mut || scipy.time(request, &mut row))])?;
            let middle = &values[values.len() / 2..];
            if !row
                .iter()
                .zip(middle)
                .all(|(theirs, &own)| (theirs - f64::from(own)).abs() <= tolerance)
            {
                return Err(format!("{work} differs from SciPy's").into());
            }
        }
    }

    let (work, occlusion) = ("`occlusion`, radius of 0.05", "occlusion(image, 0.05, 0.1)");
    if table.wants(work) {
        let distance = &mut || filtered(ground, "distance(image)", &mut others);
        table.race(
            race(work),
            &mut || filtered(ground, occlusion, &mut values),
            &mut [("our `distance`", distance)],
        )?;
        // The reference would take minutes at the full size.
        let small = ground.clone().size(512).formula(occlusion).build()?;
        crate::check(&small, &cpu.bake(&small)?)?;
    }
    let quarter = cpu.bake(&Recipe::builder().size(SIDE / 4).build()?)?;
    let enlarged = with_image(SIDE / 4, &quarter)?.formula("image").build()?;
    table.against_own(&cpu, ("an image, enlarged four times", &enlarged), ("our fBM", &fbm))?;

    for formula in ["blur(image, 0.1)", "distance(image)", occlusion]
        .into_iter()
        .filter(|_| table.wants("memory"))
    {
        let (baker, recipe) = (baker_with_image(ground)?, ground.clone().formula(formula).build()?);
        let bytes = peak_bytes(|| Ok(_ = baker.levels(&recipe, &|_| ControlFlow::Continue(()))?))?;
        println!(
            "\nMaking `{formula}` peaks at {:.1} bytes a sample.",
            bytes / fbm.texels() as f64
        );
    }
    Ok(())
}

/// How far `work` raises the resident memory of this process, as Linux counts it.
fn peak_bytes(work: impl FnOnce() -> Outcome) -> Outcome<f64> {
    let read = |key: &str| -> Outcome<f64> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let value =
            status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next());
        Ok(1024.0 * value.ok_or("Linux does not say")?.parse::<f64>()?)
    };
    // This resets the peak.
    std::fs::write("/proc/self/clear_refs", "5")?;
    let before = read("VmRSS:")?;
    work()?;
    Ok(read("VmHWM:")? - before)
}
