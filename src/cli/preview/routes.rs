//! Routes the page's requests to the methods of `Studio`, and converts their arguments and replies from and
//! to JSON. The page that has no server includes this file too, from `js/src/engine/`.

use noisebake::editor::{Cancellation, Mistake, Studio};
use noisebake::{Error, limits};
use serde::Serialize;
use serde_json::json;

/// The size limit of a JSON request: that of a recipe's text, with room for JSON's escapes.
const TEXT_BYTES: usize = 2 * limits::TEXT_BYTES;
/// The size limit of a file that is dropped on the page.
const DROPPED_BYTES: usize = 256 << 20;

pub(super) enum Reply {
    Json(String),
    Bytes(Vec<u8>),
    /// An HTTP status, and a `Mistake` as JSON.
    Refusal(u16, String),
}

impl Reply {
    pub(super) fn refusal(status: u16, message: &str) -> Self {
        Self::Refusal(status, json!({ "message": message }).to_string())
    }

    pub(super) fn refused(error: Error) -> Self {
        if error.is_bad_input() {
            Self::Refusal(422, json!(Mistake::from(error)).to_string())
        } else {
            Self::refusal(500, &error.to_string())
        }
    }

    fn not_understood(error: serde_json::Error) -> Self {
        Self::refusal(400, &error.to_string())
    }
}

/// The class of a request. Each class has its own limit on how many requests run at once.
#[derive(Clone, Copy)]
pub(super) enum Weight {
    /// A request that bakes, or that has a large body.
    Heavy,
    Light,
}

pub(super) struct Route {
    name: &'static str,
    pub(super) most_bytes: usize,
    pub(super) weight: Weight,
    pub(super) answer: fn(&Studio, Vec<u8>, &Cancellation) -> Reply,
}

fn json(reply: impl Serialize) -> Reply {
    serde_json::to_string(&reply).map_or_else(Reply::not_understood, Reply::Json)
}

/// The route for a method of [`Studio`] that takes its arguments from JSON.
macro_rules! route {
    ($weight:ident, $method:ident($($cancellation:ident)?) => $reply:path) => {
        Route {
            name: stringify!($method),
            most_bytes: TEXT_BYTES,
            weight: Weight::$weight,
            answer: |studio, body, _cancellation| {
                $(let $cancellation = _cancellation;)?
                serde_json::from_slice(&body).map_or_else(Reply::not_understood, |request| {
                    studio.$method(request $(, $cancellation)?).map_or_else(Reply::refused, $reply)
                })
            },
        }
    };
}

/// Answers an upload, whose body is one line of JSON and then the file's bytes.
fn open(studio: &Studio, body: Vec<u8>) -> Reply {
    let mut parts = body.splitn(2, |&byte| byte == b'\n');
    let upload = serde_json::from_slice(parts.next().unwrap_or_default());
    let bytes = parts.next().unwrap_or_default().into();
    drop(body);
    upload.map_or_else(Reply::not_understood, |upload| {
        studio.open(upload, bytes).map_or_else(Reply::refused, json)
    })
}

const ROUTES: &[Route] = &[
    route!(Light, start() => json),
    route!(Light, edit() => json),
    route!(Heavy, picture(cancellation) => Reply::Bytes),
    route!(Heavy, surface(cancellation) => Reply::Bytes),
    route!(Heavy, thumbnail(cancellation) => Reply::Bytes),
    route!(Heavy, histogram(cancellation) => json),
    route!(Heavy, texel(cancellation) => json),
    route!(Heavy, shader(cancellation) => Reply::Bytes),
    route!(Light, export() => json),
    route!(Light, order() => json),
    route!(Light, progress() => json),
    route!(Light, follow() => json),
    route!(Light, revision() => json),
    route!(Light, save() => json),
    Route {
        name: "open",
        most_bytes: DROPPED_BYTES,
        weight: Weight::Heavy,
        answer: |studio, body, _| open(studio, body),
    },
];

impl Route {
    pub(super) fn find(name: &str) -> Option<&'static Self> {
        ROUTES.iter().find(|route| route.name == name)
    }

    /// The reply to a body of more than `most_bytes`.
    pub(super) fn too_large(&self) -> Reply {
        Reply::refusal(
            413,
            &format!("it is larger than the limit of {} MiB", self.most_bytes >> 20),
        )
    }
}
