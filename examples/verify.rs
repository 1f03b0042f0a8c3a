//! Checks every adapter and SIMD level against the f64 reference.

use std::process::ExitCode;

use noisebake::{Baker, BakerOptions, Device, Recipe, Verifier};

fn main() -> noisebake::Result<ExitCode> {
    let verifier = Verifier::new(&Recipe::builder().size(256).warp(1.0).build()?);
    let mut status = ExitCode::SUCCESS;
    for device in Device::All.find()? {
        let found = verifier.check(&Baker::open(&device, BakerOptions::default())?)?;
        println!("{device}: error {:.1e} of {:.1e} allowed", found.max_error, found.tolerance);
        if !found.passed() {
            println!("  wrong at {:?}", found.worst);
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
