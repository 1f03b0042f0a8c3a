//! Compiles the pipelines of a job side by side.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;
use std::sync::mpsc::channel;

use super::adapters::lock;
use super::context::{Gpu, Pipeline};
use crate::error::{Error, Result};
use crate::platform::HAS_THREADS;
use crate::wgsl::Shader;

/// The stack of a thread that runs a driver's compiler. It is that of a main thread on Linux.
const STACK_BYTES: usize = 8 << 20;

impl Gpu {
    /// The pipeline of each shader. `poll` is called as they are compiled, and cancels by returning an error.
    pub(crate) fn pipelines(
        &self,
        shaders: &[Shader],
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<Vec<Pipeline>> {
        poll()?;
        let mut seen: HashSet<&Shader> = HashSet::new();
        let missing = Vec::from_iter(
            shaders.iter().filter(|&own| !self.has_pipeline(own) && seen.insert(own)),
        );
        let mut compiled: HashMap<&Shader, Pipeline> = HashMap::new();
        if HAS_THREADS && missing.len() > 1 {
            compiled = self.compile_all(missing, poll)?;
        }
        // A large job can push its own pipelines out of the cache.
        let of = |shader: &Shader| {
            compiled
                .get(shader)
                .cloned()
                .map_or_else(|| poll().and_then(|()| self.pipeline(shader)), Ok)
        };
        shaders.iter().map(of).collect()
    }

    fn compile_all<'a>(
        &self,
        shaders: Vec<&'a Shader>,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<HashMap<&'a Shader, Pipeline>> {
        let (threads, waiting) = (self.compiler_threads.min(shaders.len()), &Mutex::new(shaders));
        std::thread::scope(|scope| {
            let (sender, finished) = channel::<Result<(&Shader, Pipeline)>>();
            for _ in 0..threads {
                let sender = sender.clone();
                // After an error, the receiver is gone, and each thread ends with the shader that it has.
                let work = move || {
                    let next = std::iter::from_fn(|| lock(waiting).pop());
                    let mut results = next.map(|shader| Ok((shader, self.pipeline(shader)?)));
                    _ = results.try_for_each(|result| sender.send(result).map_err(drop));
                };
                let started =
                    std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
                started
                    .map_err(|error| Error::Device(format!("cannot start a thread: {error}")))?;
            }
            drop(sender);
            finished.into_iter().map(|result| poll().and(result)).collect()
        })
    }
}
