//! Applying a GTFS Realtime message that the planner has chosen or dropped.

use std::path::Path;
use std::sync::Arc;

use super::App;
use crate::app::files::FileAction;
use crate::app::state::Realtime;
use crate::formats::ImportOptions;
use crate::formats::realtime::{Message, Summary};

impl App {
    /// Where another day of the message's feed is open, its own day is opened first.
    pub(super) fn apply_message(&mut self, path: &Path, follows: bool) {
        let message = Message::open(path).map(Arc::new);
        let of_another_day = message.as_ref().ok().filter(|own| !own.is_of_the_day(self.session.scenario()));
        // Once a message has been applied, one of another day is more likely a mistake.
        let import = self.session.import.as_ref().filter(|_| self.session.scenario().now.is_none());
        if let Some((message, import)) = of_another_day.zip(import) {
            let options = ImportOptions { date: None, realtime: Some(message.clone()), ..import.options.clone() };
            self.files.to_follow = follows.then(|| path.into());
            return self.perform_on_files(FileAction::Open(import.source.clone(), Box::new(options)).guarded());
        }
        if follows {
            return self.session.follow(Some(path));
        }
        let applied =
            message.map_err(|error| error.to_string()).and_then(|own| self.session.apply_realtime(path, &own));
        if let Err(reason) = applied {
            self.dialogs.report("The message was not applied", reason);
        }
    }

    /// For a scenario that has just been opened together with a message.
    pub(super) fn show_opened_message(&mut self, options: &ImportOptions, summary: Option<Summary>) {
        let to_follow = self.files.to_follow.take();
        let Some(path) = options.realtime.as_ref().map(|message| Path::new(&message.name)) else { return };
        self.session.realtime = Some(Realtime::new(path, summary));
        self.session.show_now();
        if to_follow.as_deref() == Some(path) {
            self.session.follow(Some(path));
        }
    }
}
