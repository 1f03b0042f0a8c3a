//! Decides whether a request comes from the page.

use hyper::header::{HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;

const LOOPBACK_NAMES: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub(super) struct Guard {
    /// 128 random bits in hexadecimal, between slashes.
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

    /// The rest of the request's path after the token, or why it is refused.
    pub(super) fn admit<'a>(&self, request: &'a Parts) -> Result<&'a str, &'static str> {
        // Another name is a site that has pointed its DNS here. The port can be a tunnel's.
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
        // Every byte is compared, so the time says nothing about how many were right.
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
