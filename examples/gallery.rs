//! Regenerates the pictures of the manual, by baking the commands in their tables.

use std::path::Path;

use noisebake::{Baker, Device, Preset, Recipe, RecipeBuilder};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let pages = ["gallery.md", "layers.md", "colours.md", "cookbook.md", "terrain.md"]
        .map(|page| std::fs::read_to_string(docs.join(page)));
    let pages: String = pages.into_iter().collect::<Result<_, _>>()?;
    let pieces = pages.lines().filter(|line| line.starts_with('|')).flat_map(|row| row.split('`'));
    let baker = Baker::new(Device::Cpu)?;
    for command in pieces.filter_map(|quoted| quoted.strip_prefix("noisebake bake ")) {
        let (flags, name) = command.split_once(" -o ").ok_or("a command has no output")?;
        // A recipe file is the block of the manual that begins with its name.
        let file = flags.split(' ').next().filter(|word| word.ends_with(".toml"));
        let text = file.and_then(|file| pages.split_once(&format!("```toml\n# {file}\n")));
        let mut builder = match text.and_then(|(_, rest)| rest.split_once("```")) {
            Some((text, _)) => RecipeBuilder::from_toml(text)?,
            None => Recipe::builder(),
        };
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
        baker.save(&builder.only::<&str>(&[]).build()?, docs.join("gallery").join(name))?;
        println!("{name}");
    }
    Ok(())
}
