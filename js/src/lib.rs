//! The Rust under the JavaScript of `js/lib/`. It is built twice: as the sampler, and with the feature `engine`.
#![cfg(target_family = "wasm")]

#[cfg(feature = "engine")]
mod engine;
mod error;
mod recipe;
#[cfg(not(feature = "engine"))]
mod sampler;
