//! The C library. The comments on its public items are those of `include/noisebake.h`.
//!
//! Each function turns its pointers into references through `pointers.rs`, and runs under `status::guarded`.

mod pointers;
pub mod recipe;
pub mod sampler;
pub mod status;

use std::ffi::c_char;

/// The library's version, such as "0.1.0". Programs get the same bits if they have the same version.
#[unsafe(no_mangle)]
pub extern "C" fn noisebake_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
