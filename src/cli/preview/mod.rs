//! `noisebake preview`.

use std::sync::atomic::Ordering;

use noisebake::{Baker, Draft, Error, Preview};

use super::args;
use super::console::{Console, Outcome, Status, catch_signals, print, warn};

pub(crate) fn run(arguments: &args::Preview, console: Console) -> Outcome {
    let (noise, machine) = (&arguments.noise, &arguments.machine);
    let recipe = noise.resolve(None)?;
    let draft = match (noise.recipe.as_ref().filter(|path| path.is_file()), noise.preset) {
        (Some(path), _) => Draft::open(path)?.changed_to(&recipe)?,
        (None, Some(preset)) => Draft::preset(preset).changed_to(&recipe)?,
        (None, None) => Draft::new(&recipe),
    };
    let baker = Baker::with_options(machine.device.clone().unwrap_or_default(), machine.options())?;
    let device = baker.device().to_string();
    let preview = Preview::new(baker, draft, arguments.port.unwrap_or(0))?;
    let interrupted = catch_signals().map_err(Error::from)?;
    print(preview.address())?;
    console.summary(format_args!("previewing on {device}; press Ctrl-C to stop"));
    if !arguments.no_open
        && let Err(error) = preview.open_in_browser()
    {
        warn(format_args!("{error}; open the address yourself"));
    }
    preview.serve(|| interrupted.load(Ordering::Relaxed))?;
    Ok(Status::Done)
}
