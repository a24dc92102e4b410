//! Noticing that another program has replaced a file, and reading each new message once.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use crate::formats::feed_message::Message;
use crate::inference::{Error, Result};

/// Of a message with at least this many trip updates, the next hardly loses half.
const MANY_UPDATES: usize = 8;

#[derive(Clone, Debug)]
pub struct Watcher {
    path: PathBuf,
    /// How the file was at the last look, and when it was last read. Within, `None` is a file that is not there.
    seen: Option<Option<Stamp>>,
    read: Option<Option<Stamp>>,
    /// The last whole message, unless something else has been there since.
    last: Option<Message>,
    updates: usize,
}

type Stamp = (u64, Option<SystemTime>);

impl Watcher {
    /// How often to look.
    pub const INTERVAL: Duration = Duration::from_millis(200);

    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), seen: None, read: None, last: None, updates: 0 }
    }

    /// The file's message, once it is new and has stayed as it is between two looks, so that its writer has finished.
    pub fn poll(&mut self) -> Option<Result<Message>> {
        let stamp = std::fs::metadata(&self.path).ok().map(|file| (file.len(), file.modified().ok()));
        if self.seen.replace(stamp) != Some(stamp) || self.read.replace(stamp) == Some(stamp) {
            return None;
        }
        let message = Message::open(&self.path).and_then(|message| self.if_whole(message));
        let before = std::mem::replace(&mut self.last, message.as_ref().ok().cloned());
        (before.is_none() || before != self.last).then_some(message)
    }

    /// A message that is cut off between two entities is a sound one, and only its length gives it away.
    fn if_whole(&mut self, message: Message) -> Result<Message> {
        let (own, before) = (message.updates.len(), std::mem::replace(&mut self.updates, message.updates.len()));
        if before >= MANY_UPDATES && own * 2 < before {
            let cause = format!("it may be half-written: it has {own} trip updates, and the one before had {before}");
            return Err(Error::new(cause).within(message.name));
        }
        Ok(message)
    }
}
