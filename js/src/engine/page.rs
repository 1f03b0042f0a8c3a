//! Answers the page's requests, as the preview's server does.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;

use js_sys::{Array, Uint8Array};
use noisebake::editor::{Cancellation, Document, Studio};
use noisebake::{Baker, Recipe};
use wasm_bindgen::prelude::*;

use super::routes::{Reply, Route, Weight};
use super::task::Task;

#[wasm_bindgen]
pub struct Page {
    studio: Rc<Studio>,
    /// Dropping this cancels the heavy request that is running.
    waiting: Rc<Cell<Option<Arc<()>>>>,
}

/// An HTTP status, and the parts of the body.
fn response(status: u16, parts: &Array) -> Array {
    Array::of2(&status.into(), parts)
}

impl Reply {
    fn into_response(self) -> Array {
        let (status, bytes) = match self {
            Self::Json(text) => (200, text.into()),
            Self::Bytes(bytes) => (200, bytes),
            Self::Refusal(status, mistake) => (status, mistake.into()),
        };
        response(status, &Array::of1(&Uint8Array::from(&bytes[..])))
    }
}

/// Collects a download in JavaScript's memory, of which there is more than of the module's.
struct Parts(Array);

impl Write for Parts {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(&Uint8Array::from(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[wasm_bindgen]
impl Page {
    /// A task that gives a `Page`. `device` is as `--device` takes it.
    pub fn open(device: String) -> Task {
        Task::new(move || {
            let (baker, recipe) = (Baker::new(device.parse()?)?, Recipe::builder().build()?);
            let studio = Studio::new(baker, Document::new(&recipe)?, Vec::new())?;
            Ok(Self { studio: studio.into(), waiting: Rc::default() })
        })
    }

    /// Whether the task of this route never waits.
    pub fn is_light(route: &str) -> bool {
        Route::find(route).is_some_and(|route| matches!(route.weight, Weight::Light))
    }

    /// A task that gives the response to a request.
    pub fn answer(&self, route: String, body: Vec<u8>) -> Task {
        let (studio, waiting) = (Rc::clone(&self.studio), Rc::clone(&self.waiting));
        Task::new(move || {
            let reply = match Route::find(&route) {
                None => Reply::refusal(404, "there is no such request"),
                Some(route) if body.len() > route.most_bytes => route.too_large(),
                Some(route) => {
                    let (cancellation, handle) = Cancellation::new();
                    if let Weight::Heavy = route.weight {
                        waiting.set(Some(handle));
                    }
                    (route.answer)(&studio, body, &cancellation)
                }
            };
            Ok(reply.into_response())
        })
    }

    /// Cancels the heavy request that is running.
    pub fn cancel(&self) {
        self.waiting.take();
    }

    /// A task that bakes the download with this ticket, and gives it as a response.
    pub fn download(&self, ticket: String) -> Task {
        let studio = Rc::clone(&self.studio);
        Task::new(move || {
            let mut parts = Parts(Array::new());
            Ok(match studio.claim(&ticket).map(|order| order.bake(&studio.baker, &mut parts)) {
                Some(Ok(())) => response(200, &parts.0),
                Some(Err(error)) => Reply::refused(error).into_response(),
                None => Reply::refusal(404, "there is no such download").into_response(),
            })
        })
    }
}
