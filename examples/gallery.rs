//! Regenerates the pictures of docs/gallery.md and docs/layers.md, by baking the commands in their tables.

use std::path::Path;

use noisebake::{Baker, Device, Preset, Recipe};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let pages = std::fs::read_to_string(docs.join("gallery.md"))?
        + &std::fs::read_to_string(docs.join("layers.md"))?;
    let pieces = pages.lines().filter(|line| line.starts_with('|')).flat_map(|row| row.split('`'));
    let baker = Baker::new(Device::Cpu)?;
    for command in pieces.filter_map(|quoted| quoted.strip_prefix("noisebake bake ")) {
        let (flags, name) = command.split_once(" -o ").ok_or("a command has no output")?;
        let mut builder = Recipe::builder();
        for flag in format!(" {flags}").split(" --").skip(1) {
            builder = match flag.split_once(' ').unwrap_or((flag, "true")) {
                ("preset", name) => name.parse::<Preset>()?.builder()?,
                ("set", pair) => {
                    let (name, value) = pair.split_once('=').ok_or("--set has no value")?;
                    builder.set(name, value.trim_matches('\''))?
                }
                (name, value) => builder.set(name, value.trim_matches('\''))?,
            };
        }
        baker.save(&builder.build()?, docs.join("gallery").join(name))?;
        println!("{name}");
    }
    Ok(())
}
