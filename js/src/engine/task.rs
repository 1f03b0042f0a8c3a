//! Work that may wait for the GPU, which `js/lib/engine.js` runs on a stack that can be suspended.

use std::cell::Cell;

use noisebake::Host;
use wasm_bindgen::prelude::*;

use crate::error::Result;

// A suspended stack must have no frame of JavaScript. So what suspends has no arguments and no results, for which
// wasm-bindgen would add a function in between. The same holds for `run_staged`.
#[wasm_bindgen(raw_module = "../host.js")]
extern "C" {
    fn sleep();
    fn wake();
    #[wasm_bindgen(js_name = giveWay)]
    fn give_way();
}

thread_local! {
    static STAGED: Cell<Option<Task>> = Cell::default();
    static OUTCOME: Cell<Option<Result<JsValue>>> = Cell::default();
}

/// Starts the module. `adapter` is the name of the WebGPU adapter, if there is one that can be used.
#[wasm_bindgen]
pub fn start(adapter: Option<String>) {
    Host { sleep, wake, give_way, adapter }.install();
}

#[wasm_bindgen]
pub struct Task(Box<dyn FnOnce() -> Result<JsValue>>);

impl Task {
    pub(super) fn new<T: Into<JsValue>>(work: impl FnOnce() -> Result<T> + 'static) -> Self {
        Self(Box::new(|| work().map(Into::into)))
    }
}

#[wasm_bindgen]
impl Task {
    /// Runs a task that never waits. Another may be suspended meanwhile.
    pub fn run(self) -> Result<JsValue> {
        self.0()
    }

    /// Makes this the task that `run_staged` runs.
    pub fn stage(self) {
        STAGED.set(Some(self));
    }
}

#[wasm_bindgen]
pub fn run_staged() {
    OUTCOME.set(STAGED.take().map(Task::run));
}

/// What the task that ran last has returned.
#[wasm_bindgen]
pub fn take_outcome() -> Result<JsValue> {
    OUTCOME.take().unwrap_or(Ok(JsValue::UNDEFINED))
}
