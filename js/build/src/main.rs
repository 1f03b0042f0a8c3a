//! `cargo web` builds the WebAssembly of the JavaScript package. `cargo web FOLDER` also writes the page there.

mod modules;
mod multiply_add;
mod site;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error:#}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    let folder = match &arguments[..] {
        [] => None,
        [folder] if !folder.as_encoded_bytes().starts_with(b"-") => Some(Path::new(folder)),
        _ => bail!(
            "give one folder for the page, or none to build only the package: cargo web [FOLDER]"
        ),
    };
    // Cargo says where this crate is now. The place where it was compiled may be another checkout.
    let own_folder = std::env::var_os("CARGO_MANIFEST_DIR").context("run this as 'cargo web'")?;
    let checkout = &Path::new(&own_folder).join("../..");
    folder.map(site::check_folder).transpose()?;
    modules::build(checkout)?;
    // npm packs no links.
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        std::fs::copy(checkout.join(licence), checkout.join("js").join(licence))?;
    }
    if let Some(folder) = folder {
        site::write(checkout, folder)?;
        eprintln!(
            "wrote the page to {}; serve that folder over HTTPS or from localhost",
            folder.display()
        );
    }
    Ok(())
}
