//! Images and filters. SciPy is timed by `scipy_rival.py`, in the `python3` on the PATH.

use std::ops::ControlFlow;

use noisebake::{Baker, Device, Image, Recipe, RecipeBuilder};

use crate::Outcome;
use crate::race::{Race, Table, bake, peak_bytes};
use crate::rival::Rival;

const SIDE: u32 = 4096;
const TURNS: usize = 7;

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
    let ground = &with_image(SIDE, &heights)?;
    let mut scipy = Rival::in_python("SciPy", include_str!("scipy_rival.py"), &file, SIDE)?;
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
