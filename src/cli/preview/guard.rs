//! Decides whether a request comes from the preview's own page, by its host, its origin and a secret token.

use hyper::header::{HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;

const LOOPBACK_NAMES: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub(super) struct Guard {
    /// The page's path, `/TOKEN/`. The token is 128 random bits in hexadecimal.
    root: String,
}

impl Guard {
    pub(super) fn new() -> Result<Self, getrandom::Error> {
        let mut token = [0u8; 16];
        getrandom::fill(&mut token)?;
        Ok(Self { root: format!("/{:032x}/", u128::from_le_bytes(token)) })
    }

    /// The path of the page.
    pub(super) fn root(&self) -> &str {
        &self.root
    }

    /// Checks a request. Returns the part of its path after the token, or the reason for refusing it.
    pub(super) fn admit<'a>(&self, request: &'a Parts) -> Result<&'a str, &'static str> {
        // Any other host name means DNS rebinding: a site has pointed its name at this machine. The port is
        // not checked, because a tunnel can change it.
        let is_loopback = |host: &&str| {
            let name = host.parse::<Authority>().ok().filter(|_| !host.contains('@'));
            name.is_some_and(|name| {
                LOOPBACK_NAMES.iter().any(|own| name.host().eq_ignore_ascii_case(own))
            })
        };
        let hosts = Vec::from_iter(request.headers.get_all(HOST));
        let host = hosts.first().and_then(|host| host.to_str().ok()).filter(is_loopback);
        let host = host
            .filter(|_| hosts.len() == 1 && request.uri.authority().is_none())
            .ok_or("the preview answers only as 127.0.0.1 or localhost")?;
        let own = format!("http://{host}");
        if request.headers.get_all(ORIGIN).iter().any(|origin| origin != &own) {
            return Err("the preview answers only its own page");
        }
        // Compare in constant time, so that the timing does not reveal how many bytes were right.
        let is_root = |start: &str| {
            start.bytes().zip(self.root.bytes()).fold(0, |wrong, (a, b)| wrong | (a ^ b)) == 0
        };
        let parts = request.uri.path().split_at_checked(self.root.len());
        parts
            .filter(|(start, _)| is_root(start))
            .map(|(_, rest)| rest)
            .ok_or("open the whole address that 'noisebake preview' printed, with its last slash")
    }
}
