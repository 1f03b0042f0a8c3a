//! The tests that need no particular device: the definition, recipes, files and the real binary.

#[path = "../common/mod.rs"]
mod common;

mod command_line;
mod compatibility;
mod defaults;
mod definition;
mod engines;
mod erosion;
mod excerpts;
mod faults;
mod formats;
mod formulas;
mod inputs;
mod layers;
mod manual;
mod mistakes;
mod pitfalls;
#[cfg(feature = "preview")]
mod preview;
mod program;
mod readers;
mod sampler;
mod seeds;
mod shading;
mod spheres;
mod verification;
mod warnings;
mod worlds;

use std::sync::LazyLock;

use noisebake::{Baker, Device};

static CPU: LazyLock<Baker> = LazyLock::new(|| Baker::new(Device::Cpu).unwrap());

fn bake(settings: &str) -> Vec<f32> {
    CPU.bake(&common::recipe(settings)).unwrap()
}

/// The largest difference between two lists of one length.
fn distance(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}
