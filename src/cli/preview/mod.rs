//! `noisebake preview`: serves the page in `web/` to this machine alone.

mod guard;
mod page;
mod routes;
mod server;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use guard::Guard;
use noisebake::Baker;
use noisebake::editor::{Draft, Studio};

use super::args::{Noise, Preview};
use super::console::{Console, Failure, Outcome, Status, catch_signals, print, warn};

pub(crate) fn run(arguments: &Preview, console: Console) -> Outcome {
    let (draft, machine) = (draft(&arguments.noise)?, &arguments.machine);
    let listener = listen(arguments.port.unwrap_or(0))?;
    let baker = Baker::with_options(machine.device.clone().unwrap_or_default(), machine.options())?;
    let (studio, guard) = (Studio::new(baker, draft)?, Guard::new().map_err(cannot_serve)?);
    let address =
        format!("http://{}{}", listener.local_addr().map_err(cannot_serve)?, guard.root());
    let interrupted = catch_signals().map_err(cannot_serve)?;
    print(&address)?;
    console.summary(format_args!("previewing on {}; press Ctrl-C to stop", studio.baker.device()));
    if !arguments.no_open
        && let Err(error) = open::that_detached(&address)
    {
        warn(format_args!("cannot start a browser: {error}; open the address yourself"));
    }
    let is_over = || interrupted.load(Ordering::Relaxed);
    server::run(listener, Arc::new((guard, studio)), &is_over).map_err(cannot_serve)?;
    Ok(Status::Done)
}

/// The text of the file or the preset, with the flags written into it.
fn draft(noise: &Noise) -> Outcome<Draft> {
    let recipe = noise.resolve(None)?;
    Ok(match (noise.recipe.as_ref().filter(|path| path.is_file()), noise.preset) {
        (Some(path), _) => Draft::open(path)?.changed_to(&recipe)?,
        (None, Some(preset)) => Draft::preset(preset).changed_to(&recipe)?,
        (None, None) => Draft::new(&recipe),
    })
}

fn listen(port: u16) -> Outcome<TcpListener> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
        let cause = match error.kind() {
            io::ErrorKind::AddrInUse => format!("{port} is in use"),
            _ => format!("cannot listen on {port}: {error}"),
        };
        Failure::bad_input(format!("--port: {cause}; pick another, or leave it out for a free one"))
    })
}

fn cannot_serve(error: impl std::fmt::Display) -> Failure {
    Failure::new(Status::Failed, format!("cannot serve the page: {error}"))
}
