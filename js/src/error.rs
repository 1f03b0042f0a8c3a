//! Turns the library's errors into those of JavaScript.

use noisebake_core::{Error, Notation};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "../error.js")]
extern "C" {
    pub type NoisebakeError;

    #[wasm_bindgen(constructor)]
    fn new(kind: &str, message: &str, line: Option<usize>) -> NoisebakeError;
}

pub type Result<T = ()> = std::result::Result<T, NoisebakeError>;

impl NoisebakeError {
    pub fn bad_input(message: &str) -> Self {
        Self::new("input", message, None)
    }
}

impl From<Error> for NoisebakeError {
    fn from(error: Error) -> Self {
        let line = match error {
            Error::Invalid { line, .. } | Error::Unreadable { line, .. } => line,
            _ => None,
        };
        let kind = if error.is_bad_input() { "input" } else { "device" };
        Self::new(kind, &error.message().written_in(Notation::Recipe), line)
    }
}
