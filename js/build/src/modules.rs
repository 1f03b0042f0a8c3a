//! Compiles the modules of `js/lib/wasm/`, each with the JavaScript that wasm-bindgen writes for it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use wasm_bindgen_cli_support::Bindgen;

use crate::multiply_add::MultiplyAdd;

const TARGET: &str = "wasm32-unknown-unknown";

pub(crate) fn build(checkout: &Path) -> Result<()> {
    use MultiplyAdd::{Emulated, Fused, Unfused};
    let folder = &checkout.join("js/lib/wasm");
    let make = |name: &str, features: &str, variants: &[MultiplyAdd]| {
        write(name, &compile(checkout, name, features)?, variants, folder)
    };
    // Each build spends most of its time on one thread.
    std::thread::scope(|scope| {
        let sampler = scope.spawn(|| make("sampler", "", &[Fused, Emulated, Unfused]));
        let engine = make("engine", "engine", &[Fused, Unfused]);
        sampler.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(engine)
    })?;
    // The JavaScript holds one instance, and a program may use exact and inexact samplers side by side.
    for extension in ["js", "d.ts"] {
        let [from, to] =
            ["sampler", "inexact-sampler"].map(|name| folder.join(format!("{name}.{extension}")));
        fs::copy(from, to)?;
    }
    Ok(())
}

/// Compiles the crate in `js/` with these features, and returns the path of its module. Each `name` has a target folder of its
/// own, because in one folder each module would replace the other.
fn compile(checkout: &Path, name: &str, features: &str) -> Result<PathBuf> {
    let usual = std::env::var_os("CARGO_TARGET_DIR").map_or(checkout.join("target"), PathBuf::from);
    let built = std::path::absolute(usual)?.join("web").join(name);
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(checkout);
    cargo.args(["build", "--locked", "--package", "noisebake-js", "--features", features]);
    cargo.args(["--profile", "wasm", "--target", TARGET, "--target-dir"]).arg(&built);
    let status = cargo.status().context("cannot run cargo")?;
    ensure!(
        status.success(),
        "the build failed; if the target is missing, run 'rustup target add {TARGET}'"
    );
    Ok(built.join(TARGET).join("wasm/noisebake_js.wasm"))
}

fn write(name: &str, compiled: &Path, variants: &[MultiplyAdd], folder: &Path) -> Result<()> {
    let mut bindgen = Bindgen::new();
    bindgen.input_path(compiled).out_name(name).web(true)?.typescript(true);
    let mut output = bindgen.omit_default_module_path(true).generate_output()?;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    fs::write(folder.join(format!("{name}.js")), output.js())?;
    fs::write(
        folder.join(format!("{name}.d.ts")),
        output.ts().context("wasm-bindgen wrote no types")?,
    )?;
    let bound = output.wasm_mut().emit_wasm();
    for variant in variants {
        fs::write(folder.join(format!("{name}-{}.wasm", variant.name())), variant.apply(&bound)?)?;
    }
    Ok(())
}
