//! The `noisebake preview` command, which serves the page in `web/` to this machine only.

mod connections;
mod guard;
mod outgoing;
mod page;
mod routes;
mod server;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use guard::Guard;
use noisebake::editor::{Document, Studio};
use noisebake::{Baker, Device};

use super::args::{DeviceArgs, Noise, Preview};
use super::console::{Console, ExitStatus, Failure, Outcome, print, warn};
use super::signals::Interruption;

pub(crate) fn run(arguments: &Preview, console: Console) -> Outcome {
    let (document, machine) = (document(&arguments.noise)?, &arguments.machine);
    let listener = listen(arguments.port.unwrap_or(0))?;
    let baker = Baker::with_options(machine.device.clone().unwrap_or_default(), machine.options())?;
    let (studio, guard) =
        (Studio::new(baker, document, device_flags(machine))?, Guard::new().map_err(cannot_serve)?);
    let address =
        format!("http://{}{}", listener.local_addr().map_err(cannot_serve)?, guard.root());
    let interruption = Interruption::watch(ExitStatus::Done).map_err(cannot_serve)?;
    print(&address)?;
    console.summary(format_args!("previewing on {}; press Ctrl-C to stop", studio.baker.device()));
    if !arguments.no_open
        && let Err(error) = open::that_detached(&address)
    {
        warn(format_args!("cannot start a browser: {error}; open the address yourself"));
    }
    let is_over = || interruption.is_requested();
    server::run(listener, Arc::new((guard, studio)), &is_over).map_err(cannot_serve)?;
    Ok(ExitStatus::Done)
}

/// The text that the page starts from: that of the recipe file or the preset, with the flags written into it.
/// With `--only`, the text keeps all its outputs, and the page shows the first that is named.
fn document(noise: &Noise) -> Outcome<Document> {
    let recipe = noise.resolve()?;
    let document = match (noise.recipe.as_ref().filter(|path| path.is_file()), noise.preset) {
        (Some(path), _) => Document::open(path)?.changed_to(&recipe)?,
        (None, Some(preset)) => Document::preset(preset).changed_to(&recipe)?,
        (None, None) => Document::new(&recipe)?,
    };
    Ok(document.showing(noise.only.first().map(String::as_str)))
}

/// The flags that make `noisebake bake` use the same device as the preview, and so give the same bits.
fn device_flags(machine: &DeviceArgs) -> Vec<String> {
    let device = machine.device.as_ref().filter(|device| **device != Device::Auto);
    let flags = [
        ("--device", device.map(Device::to_string)),
        ("--tuning", machine.tuning.map(|tuning| tuning.to_string())),
    ];
    flags.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten().collect()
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
    Failure::new(ExitStatus::Failed, format!("cannot serve the page: {error}"))
}
