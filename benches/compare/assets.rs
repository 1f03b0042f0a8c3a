//! Assets: normal maps, outputs that are baked together, parameters and block compression.

use std::hint::black_box;
use std::path::Path;

use dds::{ColorFormat, EncodeOptions, ImageView};
use noisebake::{
    BakedFile, Baker, Compression, Device, FileSet, Map, Part, Preset, Recipe, Sampler, SaveOptions,
};
use rayon::prelude::*;

use crate::Outcome;
use crate::race::{Race, TURNS, Table, seconds, warm};

pub(crate) fn run(table: &mut Table) -> Outcome {
    table.heading("Assets");
    let folder = tempfile::tempdir()?;
    let cpu = &Baker::new(Device::Cpu)?;
    // A software adapter is slow, and so gets fewer texels.
    for (baker, place, side) in
        [(cpu, "the CPU", 1024), (&Baker::new(Device::Gpu)?, "the adapter", 512)]
    {
        let island = Preset::Island.builder()?.size(side + 1);
        let (heights, normals) =
            (island.clone().build()?, island.map(Map::Normal).relief(0.1).build()?);
        let work = format!("a normal map of `island` on {place}");
        table.against_own(baker, (&work, &normals), ("its heights", &heights))?;
        let work = format!("the four PNG files of `bricks` on {place}");
        outputs(
            table,
            baker,
            &work,
            &Preset::Bricks.builder()?.size(side).build()?,
            folder.path(),
        )?;
    }
    changed_parameter(table)?;
    bc7(table, cpu, folder.path())
}

fn outputs(
    table: &mut Table,
    baker: &Baker,
    work: &str,
    recipe: &Recipe,
    folder: &Path,
) -> Outcome {
    if !table.wants(work) {
        return Ok(());
    }
    let options = SaveOptions::default();
    let set = FileSet::new(recipe, folder.join("{output}.png"), None)?;
    let parts = set.parts().collect::<Result<Vec<Part>, _>>()?;
    let mut together = || seconds(|| Ok(_ = Part::save_together(&parts, baker, options)?));
    let mut alone =
        || seconds(|| parts.iter().try_for_each(|part| Ok(_ = part.save(baker, options)?)));
    let files =
        || parts.iter().map(|part| std::fs::read(&part.path)).collect::<Result<Vec<_>, _>>();
    // These runs also compile the shaders.
    if together().map(|_| files())?? != alone().map(|_| files())?? {
        return Err("the outputs differ when they are baked together".into());
    }
    let race = Race { work, texels: recipe.texels(), turns: 7 };
    table.race(race, &mut together, &mut [("the same, one by one", &mut alone)])
}

fn changed_parameter(table: &mut Table) -> Outcome {
    const CHUNKS: u32 = 64;
    let work = "a 64x64 chunk after `Sampler::with`";
    if !table.wants(work) {
        return Ok(());
    }
    let ground = Recipe::builder().size(64).scale(173.3).parameter("sea", 0.0);
    let ground = ground.formula("smax(noise, sea, 0.1)");
    let sampler = Sampler::new(&ground.clone().build()?)?;
    let [mut values, mut theirs] = [[f32::NAN; 64 * 64]; 2];
    let origin = |chunk: u32| [64 * i64::from(chunk), 0];
    let sea = |chunk: u32| f64::from(chunk) / 512.0;
    let changed = || {
        seconds(|| {
            (0..CHUNKS).try_for_each(|chunk| {
                Ok(sampler.with("sea", sea(chunk))?.fill(origin(chunk), black_box(&mut values))?)
            })
        })
    };
    let unchanged = || {
        seconds(|| {
            (0..CHUNKS)
                .try_for_each(|chunk| Ok(sampler.fill(origin(chunk), black_box(&mut theirs))?))
        })
    };
    let race = Race { work, texels: u64::from(CHUNKS) * 64 * 64, turns: TURNS };
    table.race(race, &mut warm(changed), &mut [("without a change", &mut warm(unchanged))])?;
    let last = ground.parameter("sea", sea(CHUNKS - 1)).origin(origin(CHUNKS - 1));
    crate::check(&last.build()?, &values)
}

/// The rival gets the texels of every mip level from memory, and writes no file.
fn bc7(table: &mut Table, baker: &Baker, folder: &Path) -> Outcome {
    const SIDE: u32 = 4096;
    let work = "a colour texture of 4096x4096 to BC7 with mips";
    if !table.wants(work) {
        return Ok(());
    }
    let (texture, path) = (Preset::Marble.builder()?.size(SIDE).mips(true), folder.join("a.dds"));
    baker.save(&texture.clone().build()?, &path)?;
    let file = std::fs::read(&path)?;
    let sides = (0..=SIDE.ilog2()).map(|level| (SIDE >> level) as usize);
    let mut levels = &file[file.len() - sides.clone().map(|side| 4 * side * side).sum::<usize>()..];
    let mut strips: Vec<(usize, &[u8])> = Vec::new();
    for side in sides {
        let level = levels.split_off(..4 * side * side).ok_or("a mip level is missing")?;
        strips.extend(level.chunks(4 * 4 * side).map(|strip| (side, strip)));
    }
    let encode = |&(side, texels): &(usize, &[u8])| {
        let size = dds::Size::new(side as u32, (texels.len() / 4 / side) as u32);
        let image = ImageView::new(texels, size, ColorFormat::RGBA_U8)?;
        let (mut blocks, format) = (Vec::<u8>::new(), dds::Format::BC7_UNORM);
        dds::encode(&mut blocks, image, format, None, &EncodeOptions::default()).ok()?;
        Some(_ = black_box(blocks))
    };
    let mut encoder =
        || seconds(|| Ok(strips.par_iter().try_for_each(encode).ok_or("the encoder failed")?));

    let compressed = texture.compression(Compression::Bc7);
    let recipe = compressed.clone().build()?;
    table.race(
        Race { work, texels: recipe.texels(), turns: 3 },
        &mut || seconds(|| Ok(_ = baker.save(&recipe, &path)?)),
        &mut [("the encoder alone", &mut encoder)],
    )?;
    baker.save(&compressed.set("crop", "0,0,512x64")?.build()?, &path)?;
    if BakedFile::open(&path)?.verify(None)?.passed() {
        Ok(())
    } else {
        Err("the blocks do not match the reference".into())
    }
}
