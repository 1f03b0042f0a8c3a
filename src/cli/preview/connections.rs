//! Limits the number of open connections, in such a way that clients without the token cannot lock the page
//! out.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::task::JoinHandle;

const MOST_CONNECTIONS: usize = 128;

/// Whether a connection has sent a request with the token.
#[derive(Clone, Default)]
pub(super) struct Trust(Arc<AtomicBool>);

impl Trust {
    pub(super) fn grant(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn is_granted(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The tasks that serve connections, oldest first.
#[derive(Default)]
pub(super) struct Connections(VecDeque<(JoinHandle<()>, Trust)>);

impl Connections {
    /// Adds a connection. If that exceeds the limit, the oldest connection that has not sent the token is
    /// closed. If all the others have sent it, that is the new connection.
    pub(super) fn add(&mut self, task: JoinHandle<()>, trust: Trust) {
        self.0.retain(|(task, _)| !task.is_finished());
        self.0.push_back((task, trust));
        if self.0.len() > MOST_CONNECTIONS
            && let Some(stranger) = self.0.iter().position(|(_, trust)| !trust.is_granted())
            && let Some((task, _)) = self.0.remove(stranger)
        {
            task.abort();
        }
    }
}
