//! The body of a download, which a blocking thread writes while hyper sends it.
//!
//! The end marker goes through the same queue as the bytes, so it cannot overtake them. With the `Channel` of
//! http-body-util 0.1.5 it can, and a browser then keeps a truncated file as if it were complete.

use std::io::{self, Write};
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::body::{Body, Bytes, Frame};
use noisebake::Error;
use tokio::sync::mpsc::{Receiver, Sender, channel};

const QUEUED_WRITES: usize = 4;

enum Message {
    Data(Bytes),
    End,
}

/// The writing end of a download's body. If it is dropped before [`finish`](Self::finish), the connection is
/// aborted, which tells the browser to discard the part that it has.
pub(super) struct Outgoing(Sender<Message>);

pub(super) struct OutgoingBody(Receiver<Message>);

impl Outgoing {
    pub(super) fn new() -> (Self, OutgoingBody) {
        let (sender, receiver) = channel(QUEUED_WRITES);
        (Self(sender), OutgoingBody(receiver))
    }

    pub(super) fn finish(self) {
        // Sending fails only if the browser has disconnected.
        let _ = self.0.blocking_send(Message::End);
    }
}

impl Write for Outgoing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.blocking_send(Message::Data(Bytes::copy_from_slice(bytes)));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Body for OutgoingBody {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Error>>> {
        self.0.poll_recv(context).map(|message| match message {
            Some(Message::Data(bytes)) => Some(Ok(Frame::data(bytes))),
            Some(Message::End) => None,
            None => Some(Err(Error::Cancelled)),
        })
    }
}

#[cfg(test)]
mod tests {
    use http_body_util::BodyExt;

    use super::*;

    fn received(body: OutgoingBody) -> Option<Bytes> {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        runtime.block_on(body.collect()).ok().map(|collected| collected.to_bytes())
    }

    #[test]
    fn a_body_ends_cleanly_only_after_all_its_bytes() {
        let (mut out, body) = Outgoing::new();
        out.write_all(b"last bytes").unwrap();
        out.finish();
        assert_eq!(received(body).unwrap(), "last bytes");

        let (mut out, body) = Outgoing::new();
        out.write_all(b"a part").unwrap();
        drop(out);
        assert_eq!(received(body), None);
    }
}
