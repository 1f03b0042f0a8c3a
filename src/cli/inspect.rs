//! The short commands, which bake no texture: `devices`, `sample`, `recipe`, `shader`, `presets` and `completions`.

use std::fs::File;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::Path;

use clap::CommandFactory;
use noisebake::{
    BakedFile, Baker, Device, DeviceKind, Error, Language, Points, Preset, ShaderExport,
    ShaderTexture,
};
use serde_json::json;

use super::args::{Arguments, Noise, Sample, ShaderArgs, only_file};
use super::console::{Console, Failure, Outcome, print, print_bytes, print_json, warn};
use super::report_file::report_file;

pub(crate) fn devices(as_json: bool) -> Outcome<()> {
    let devices = noisebake::devices()?;
    if as_json {
        let mut list = json!(devices);
        (0..devices.len()).for_each(|index| list[index]["index"] = json!(index));
        return print_json(&list);
    }
    devices.iter().enumerate().try_for_each(|(index, device)| {
        let note = match device.kind() {
            DeviceKind::Cpu => "SIMD and threads",
            DeviceKind::Reference => "scalar f64",
            _ => device.driver(),
        };
        print(format!("{index:>2}  {device}  {}", note.replace(char::is_control, " ")).trim_end())
    })
}

pub(crate) fn sample(arguments: &Sample) -> Outcome<()> {
    let recipe = arguments.noise.resolve_one()?;
    let baker = Baker::with_options(
        arguments.machine.device.clone().unwrap_or(Device::Cpu),
        arguments.machine.options(),
    )?;
    let points =
        match only_file("points", &arguments.points)?.filter(|path| *path != Path::new("-")) {
            Some(path) => File::open(path)
                .map_err(Error::from)
                .and_then(|file| Points::read(arguments.units, file))
                .map_err(|error| error.in_file(path)),
            None => Points::read(arguments.units, std::io::stdin().lock())
                .map_err(|error| error.in_file("standard input")),
        };
    let line =
        |texel: &[f32]| texel.iter().map(f32::to_string).collect::<Vec<String>>().join(",") + "\n";
    let points = points?;
    points.warning(&recipe).iter().for_each(warn);
    let values = baker.sample(&recipe, &points)?;
    if let Some(reason) = baker.fallback_reason() {
        warn(format_args!("{reason}; sampling on the CPU instead"));
    }
    values.chunks(4096 * recipe.channels()).try_for_each(|batch| {
        print_bytes(batch.chunks(recipe.channels()).map(line).collect::<String>().as_bytes())
    })
}

pub(crate) fn recipe(noise: &Noise) -> Outcome<()> {
    let resolved = if noise.only.len() == 1 { noise.resolve_one() } else { noise.resolve() };
    // A baked file can show its recipe even if its images are gone.
    let stored = || {
        let file =
            noise.recipe.as_ref().filter(|_| noise.settings.is_empty() && noise.only.is_empty())?;
        Some(BakedFile::detect(file).ok()??.recipe().clone())
    };
    let recipe = resolved.or_else(|failure| stored().ok_or(failure))?;
    print_bytes(recipe.to_toml_in(".").as_bytes())
}

pub(crate) fn shader(arguments: &ShaderArgs, console: Console) -> Outcome<()> {
    let output = only_file("output", &arguments.output)?.filter(|path| *path != Path::new("-"));
    let has_outputs = || arguments.noise.resolve().is_ok_and(|recipe| recipe.outputs().len() > 0);
    if output.is_some_and(|path| path.to_string_lossy().contains("{output}")) && has_outputs() {
        return Err(Failure::bad_input(
            "--output: a shader holds one output; pick it with --only, and name its file",
        ));
    }
    let recipe = arguments.noise.resolve_one()?;
    let file = output.map(|path| report_file("output", path, recipe.input_files())).transpose()?;
    let language = arguments.lang.unwrap_or(Language::Wgsl);
    if file.is_none() && language == Language::SpirV && std::io::stdout().is_terminal() {
        return Err(Failure::bad_input(
            "--output: SPIR-V is binary, and standard output is a terminal; name a file",
        ));
    }
    let named = output.and_then(language_of);
    if let (None, Some(named)) = (arguments.lang, named.filter(|&named| named != language)) {
        warn(format_args!("this writes WGSL, whatever the file's name; add --lang {named}"));
    }
    let export = ShaderExport::new(language).name(&arguments.name).units(arguments.units);
    let shader = export.export_with_textures(&recipe, &|_| ControlFlow::Continue(()))?;
    let (Some(file), Some(path)) = (file, output) else {
        if !shader.textures.is_empty() {
            warn(
                "this shader reads textures, which are written only beside a file; name one with --output",
            );
        }
        return print_bytes(&shader.code);
    };
    // Two shaders in one folder may have functions of the same name, so the textures are named after the file.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let beside = |texture: &ShaderTexture| {
        path.with_file_name(texture.name().replacen(&arguments.name, &stem, 1) + ".exr")
    };
    let files = shader
        .textures
        .iter()
        .map(|texture| report_file("output", &beside(texture), recipe.input_files()));
    for (file, texture) in files.collect::<Outcome<Vec<_>>>()?.iter().zip(&shader.textures) {
        file.write(&texture.to_exr()?)?;
        console.summary(format_args!(
            "{}: the shader's texture {}",
            beside(texture).display(),
            texture.name()
        ));
    }
    Ok(file.write(&shader.code)?)
}

/// The language that a file's extension suggests.
fn language_of(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "vert" | "frag" | "comp" => Some(Language::Glsl),
        "hlsli" | "cginc" | "ush" | "usf" => Some(Language::Hlsl),
        "gdshader" => Some(Language::Godot),
        other => {
            let usual = Language::ALL.iter().find(|language| language.extension() == other);
            usual.copied().or_else(|| other.parse().ok())
        }
    }
}

pub(crate) fn presets() -> Outcome<()> {
    Preset::ALL
        .iter()
        .try_for_each(|preset| print(format_args!("{preset:<14}{}", preset.description())))
}

pub(crate) fn completions(shell: clap_complete::Shell) -> Outcome<()> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "noisebake", &mut script);
    print_bytes(&script)
}
