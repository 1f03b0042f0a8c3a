//! A page in the browser that edits a recipe, and shows what the native baker makes of it.
//!
//! The page holds the recipe as text and sends it with each request, so the server keeps no state
//! but the recipe's file and the running download. The page itself is in `web/`.

mod catalogue;
mod command;
mod download;
mod draft;
mod edit;
mod guard;
mod histogram;
mod outline;
mod page;
mod recipe_file;
mod routes;
mod server;
mod subject;
mod view;
mod work;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

pub use draft::Draft;
use guard::Guard;
use routes::Studio;

use crate::bake::Baker;
use crate::error::{Error, Result};

/// Serves the live preview to this machine alone. It needs the feature `preview`.
///
/// ```no_run
/// use noisebake::{Baker, Device, Draft, Preset, Preview};
///
/// let preview = Preview::new(Baker::new(Device::Auto)?, Draft::preset(Preset::Island), 0)?;
/// println!("{}", preview.address());
/// preview.serve(|| false)?;
/// # Ok::<(), noisebake::Error>(())
/// ```
pub struct Preview {
    listener: TcpListener,
    address: String,
    guard: Guard,
    studio: Studio,
}

impl std::fmt::Debug for Preview {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Preview").field("listener", &self.listener).finish_non_exhaustive()
    }
}

impl Preview {
    /// Listens on a port of the loopback interface, or on any free one for 0.
    pub fn new(baker: Baker, draft: Draft, port: u16) -> Result<Self> {
        let refuse = |error: std::io::Error| {
            let cause = match error.kind() {
                std::io::ErrorKind::AddrInUse => format!("{port} is in use"),
                _ => format!("cannot listen on {port}: {error}"),
            };
            Error::invalid("port", format!("{cause}; pick another, or leave it out for a free one"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refuse)?;
        let guard = Guard::new()?;
        let address = format!("http://{}{}", listener.local_addr().map_err(refuse)?, guard.root());
        Ok(Self { listener, address, guard, studio: Studio::new(baker, draft)? })
    }

    /// The page's address. It holds the random token, without which every request is refused.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Asks the system to show the page, and does not wait for it.
    pub fn open_in_browser(&self) -> Result<()> {
        open::that_detached(&self.address)
            .map_err(|error| Error::Device(format!("cannot start a browser: {error}")))
    }

    /// Answers requests until `is_over`, which is asked several times a second. Bakes that are still
    /// running are then cancelled.
    pub fn serve(self, is_over: impl Fn() -> bool) -> Result<()> {
        server::run(self.listener, Arc::new((self.guard, self.studio)), &is_over)
            .map_err(|error| Error::Device(format!("cannot serve the page: {error}")))
    }
}
