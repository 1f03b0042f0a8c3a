//! The preview's HTTP server. It accepts connections, enforces the limits on them, and hands each request's
//! work to a thread that may block.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::combinators::BoxBody;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use noisebake::Error;
use noisebake::editor::{Cancellation, Studio};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;
use tokio::time::{sleep, timeout};

use super::connections::{Connections, Trust};
use super::guard::Guard;
use super::outgoing::Outgoing;
use super::page;
use super::routes::{Reply, Route};

const HEADER_BYTES: usize = 64 << 10;
/// The timeouts for reading a request's headers and its body, in that order.
const READ_TIMEOUTS: [Duration; 2] = [Duration::from_secs(30), Duration::from_secs(300)];
/// How many requests are worked on at once, indexed by `Weight`. Light requests have a limit of their own, so
/// that they never wait for heavy ones.
const MOST_AT_WORK: [usize; 2] = [4, 4];
const POLL: Duration = Duration::from_millis(50);
/// How long running work, such as a save, has to finish when the server shuts down.
const GRACE: Duration = Duration::from_secs(2);

const HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];
const BYTES: &str = "application/octet-stream";
const JSON: &str = "application/json";

type Response = hyper::Response<BoxBody<Bytes, Error>>;

#[derive(Clone)]
struct Server {
    site: Arc<(Guard, Studio)>,
    /// The semaphores that enforce `MOST_AT_WORK`, indexed by `Weight`.
    permits: [Arc<Semaphore>; 2],
}

/// Answers requests until `is_over` returns true. Bakes that are still running are then cancelled.
pub(super) fn run(
    listener: std::net::TcpListener,
    site: Arc<(Guard, Studio)>,
    is_over: &dyn Fn() -> bool,
) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let server =
        Server { site, permits: MOST_AT_WORK.map(|count| Arc::new(Semaphore::new(count))) };
    listener.set_nonblocking(true)?;
    let served = runtime.block_on(async {
        tokio::spawn(server.accept(TcpListener::from_std(listener)?));
        while !is_over() {
            sleep(POLL).await;
        }
        Ok(())
    });
    // This drops every connection, which cancels its work.
    runtime.shutdown_timeout(GRACE);
    served
}

impl Server {
    async fn accept(self, listener: TcpListener) {
        let mut connections = Connections::default();
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                sleep(POLL).await;
                continue;
            };
            // With Nagle's algorithm on, a reply can wait 40 ms for an acknowledgement.
            let _ = stream.set_nodelay(true);
            let (server, trust) = (self.clone(), Trust::default());
            let earned = trust.clone();
            let service =
                service_fn(move |request| server.clone().respond(request, earned.clone()));
            let connection = http1::Builder::new()
                .timer(TokioTimer::new())
                .header_read_timeout(READ_TIMEOUTS[0])
                .max_buf_size(HEADER_BYTES)
                .serve_connection(TokioIo::new(stream), service);
            connections.add(tokio::spawn(async move { drop(connection.await) }), trust);
            // Yield, so that the new connection can send its token before a flood of others evicts it.
            tokio::task::yield_now().await;
        }
    }

    async fn respond(
        self,
        request: Request<Incoming>,
        trust: Trust,
    ) -> Result<Response, Infallible> {
        let (head, body) = request.into_parts();
        let path = self.site.0.admit(&head).inspect(|_| trust.grant());
        Ok(match (path, &head.method) {
            (Err(reason), _) => refusal(StatusCode::FORBIDDEN, reason),
            (Ok(path), &Method::GET) => match (page::file(path), path.strip_prefix("download/")) {
                (Some((kind, text)), _) => whole(StatusCode::OK, kind, text),
                (None, Some(ticket)) => self.download(ticket),
                (None, None) => refusal(StatusCode::NOT_FOUND, "there is no such page"),
            },
            (Ok(path), &Method::POST) => match Route::find(path) {
                Some(route) => self.call(route, body).await.unwrap_or_else(|refusal| *refusal),
                None => refusal(StatusCode::NOT_FOUND, "there is no such request"),
            },
            (Ok(_), _) => refusal(StatusCode::METHOD_NOT_ALLOWED, "use GET or POST"),
        })
    }

    async fn call(self, route: &'static Route, body: Incoming) -> Result<Response, Box<Response>> {
        let too_large = || Response::from(route.too_large());
        if body.size_hint().lower() > route.most_bytes as u64 {
            return Err(too_large().into());
        }
        let fault = |_| refusal(StatusCode::INTERNAL_SERVER_ERROR, "the request was not finished");
        let permit = Arc::clone(&self.permits[route.weight as usize]).acquire_owned().await;
        let body = timeout(READ_TIMEOUTS[1], Limited::new(body, route.most_bytes).collect()).await;
        let body = body.map_err(|_| refusal(StatusCode::REQUEST_TIMEOUT, "it came too slowly"))?;
        let body = body.map_err(|error| match error.downcast_ref::<LengthLimitError>() {
            Some(_) => too_large(),
            None => refusal(StatusCode::BAD_REQUEST, "the request broke off"),
        });
        let body = body?.to_bytes();
        // The page closes the connection of a stale request. hyper then drops this future, and with it
        // `_waiting`, which cancels the work.
        let (cancellation, _waiting) = Cancellation::new();
        let reply = spawn_blocking(move || {
            let _permit = permit;
            (route.answer)(&self.site.1, body.into(), &cancellation)
        });
        Ok(reply.await.map_err(fault)?.into())
    }

    /// Answers with the download that has this `ticket`, which is streamed while it is baked.
    fn download(self, ticket: &str) -> Response {
        let Some(order) = self.site.1.claim(ticket) else {
            return refusal(StatusCode::NOT_FOUND, "there is no such download");
        };
        let (mut out, body) = Outgoing::new();
        spawn_blocking(move || {
            if order.bake(&self.site.1.baker, &mut out).is_ok() {
                out.finish();
            }
        });
        let mut response = with_headers(StatusCode::OK, BYTES, body.boxed());
        let attachment = HeaderValue::from_static("attachment");
        response.headers_mut().insert(header::CONTENT_DISPOSITION, attachment);
        response
    }
}

impl From<Reply> for Response {
    fn from(reply: Reply) -> Self {
        match reply {
            Reply::Json(text) => whole(StatusCode::OK, JSON, text),
            Reply::Bytes(bytes) => whole(StatusCode::OK, BYTES, bytes),
            Reply::Refusal(status, mistake) => whole(
                StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST),
                JSON,
                mistake,
            ),
        }
    }
}

fn refusal(status: StatusCode, message: &str) -> Response {
    Reply::refusal(status.as_u16(), message).into()
}

fn whole(status: StatusCode, kind: &'static str, bytes: impl Into<Bytes>) -> Response {
    with_headers(status, kind, Full::new(bytes.into()).map_err(|never| match never {}).boxed())
}

fn with_headers(status: StatusCode, kind: &'static str, body: BoxBody<Bytes, Error>) -> Response {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    for (name, value) in HEADERS.into_iter().chain([(header::CONTENT_TYPE, kind)]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
