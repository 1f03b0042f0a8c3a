//! Finds the presets. They lie at the top of the repository, and `presets` here is a link to them, which
//! `cargo package` turns into a copy. Git on Windows often makes no links.

fn main() {
    let folder = if std::path::Path::new("presets").is_dir() { "presets" } else { "../presets" };
    println!("cargo::rustc-env=NOISEBAKE_PRESETS={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
