//! Checks that every instruction set gives the bits whose hashes are stored in `bits.txt`. The other platforms and
//! languages check the same file.
//!
//! After a change that is meant to move bits, set `NOISEBAKE_STORE_BITS` and run this test to store the new hashes.

use noisebake_core::{Image, Preset, Recipe, Result, Sampler, SimdLevel};

const STORED: &str = include_str!("bits.txt");

fn recipe(settings: &str) -> Result<Recipe> {
    let mut builder = Recipe::builder();
    if settings.contains("picture") {
        let bytes = Vec::from_iter((0..23 * 14 * 3).map(|index: u32| (index * index % 251) as u8));
        builder =
            builder.layer("picture", Recipe::builder().image(Image::from_u8([23, 14], &bytes)?));
    }
    for (name, value) in settings.split(' ').filter_map(|pair| pair.split_once('=')) {
        builder = match name {
            "preset" => value.parse::<Preset>().unwrap().builder()?,
            _ => builder.set(name, value)?,
        };
    }
    builder.build()
}

fn hash(recipe: &Recipe, level: SimdLevel) -> Result<String> {
    let sampler = Sampler::with_level(recipe, level)?;
    let points = Vec::from_iter((0..37).map(f64::from).map(|n| [n * 7.3 - 100.0, n * n * 0.37]));
    let chunk = recipe.texels() as usize * recipe.channels();
    let mut values = vec![0.0; chunk + points.len() * recipe.channels()];
    sampler.fill([0], &mut values[..chunk])?;
    sampler.sample(&points, &mut values[chunk..])?;
    let bytes = values.iter().flat_map(|value| value.to_le_bytes());
    let hash =
        bytes.fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    Ok(format!("{hash:08x}"))
}

/// The stored text, with the hashes that this instruction set gives.
fn computed(level: SimdLevel) -> String {
    let line = |line: &str| match line.split_once(' ').filter(|_| !line.starts_with('#')) {
        Some((_, settings)) => {
            let hash = recipe(settings).and_then(|recipe| hash(&recipe, level));
            format!("{} {settings}\n", hash.unwrap_or_else(|error| panic!("{settings}: {error}")))
        }
        None => format!("{line}\n"),
    };
    STORED.lines().map(line).collect()
}

#[test]
fn every_instruction_set_gives_the_stored_bits() {
    let levels = SimdLevel::available();
    if std::env::var_os("NOISEBAKE_STORE_BITS").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bits.txt");
        return std::fs::write(path, computed(levels[0])).unwrap();
    }
    for level in levels {
        let text = computed(level);
        let changed = text.lines().zip(STORED.lines()).filter(|(new, old)| new != old);
        let changed = Vec::from_iter(changed.map(|(new, _)| new));
        assert!(changed.is_empty(), "{level} gives other bits:\n{}", changed.join("\n"));
    }
}
