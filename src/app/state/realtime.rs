//! The latest GTFS Realtime message, and following the file that it came from.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use eframe::egui::Context;

use super::{Focus, ListedPlan, Notice, Session, SolveAction};
use crate::analysis::{Report, changes};
use crate::formats::realtime::{Message, Summary, Watcher};
use crate::railway::{Schedule, Window};

pub struct Realtime {
    pub path: PathBuf,
    /// Of the last good message, with when it came.
    pub last: Option<(Summary, Instant)>,
    /// Why the newest message, or the plan for it, was not taken.
    pub trouble: Option<String>,
    /// How many tracks and orders the live plan has changed since the message before.
    pub changes: Option<usize>,
    /// The plan that trains were following when the message came.
    pub(super) followed: Option<Schedule>,
    watcher: Option<(Watcher, Instant)>,
    /// The document's revisions before and after the latest unbroken run of messages, which one Undo spans.
    revisions: Option<[u64; 2]>,
}

impl Realtime {
    pub fn new(path: &Path, summary: Option<Summary>) -> Self {
        let last = summary.map(|summary| (summary, Instant::now()));
        Self { path: path.into(), last, trouble: None, changes: None, followed: None, watcher: None, revisions: None }
    }

    pub fn is_following(&self) -> bool {
        self.watcher.is_some()
    }

    /// The next message, if it is time to look and there is one.
    fn poll(&mut self, ctx: &Context) -> Option<Result<Message, String>> {
        let (watcher, looked) = self.watcher.as_mut()?;
        ctx.request_repaint_after(Watcher::INTERVAL);
        if looked.elapsed() < Watcher::INTERVAL / 2 {
            return None;
        }
        *looked = Instant::now();
        Some(watcher.poll()?.map_err(|error| error.to_string()))
    }
}

impl Session {
    /// Applies a message that the planner has chosen. One that does not fit changes nothing.
    pub fn apply_realtime(&mut self, path: &Path, message: &Message) -> Result<(), String> {
        let mut realtime = Realtime::new(path, None);
        self.take_message(&mut realtime, message)?;
        self.realtime = Some(realtime);
        Ok(())
    }

    /// Starts or stops following a file. While it is followed, the plan is a live one.
    pub fn follow(&mut self, path: Option<&Path>) {
        let Some(path) = path else {
            return self.realtime.iter_mut().for_each(|own| (own.watcher, own.trouble) = (None, None));
        };
        let own = self.realtime.take().filter(|own| own.path == path).unwrap_or_else(|| Realtime::new(path, None));
        self.realtime = Some(Realtime { watcher: Some((Watcher::new(path), Instant::now())), ..own });
    }

    /// Takes in the followed file's next message. It waits for a drag to end, and for a solve that the planner began.
    pub fn poll_realtime(&mut self, ctx: &Context) {
        let is_busy = self.document.is_in_gesture() || self.problem.is_some() || self.solving.progress().is_some();
        let Some(mut realtime) = self.realtime.take_if(|_| !is_busy) else { return };
        if let Some(message) = realtime.poll(ctx) {
            realtime.trouble = message.and_then(|message| self.take_message(&mut realtime, &message)).err();
            if realtime.trouble.is_none() && !self.solving.is_live {
                self.solve(SolveAction::Live(true));
            }
        }
        self.realtime = Some(realtime);
    }

    fn take_message(&mut self, realtime: &mut Realtime, message: &Message) -> Result<(), String> {
        let live = self.plans.named(ListedPlan::LIVE).and_then(ListedPlan::plan);
        let plan = live.or(self.current_plan()).map(|plan| plan.schedule.clone()).or_else(|| realtime.followed.clone());
        let (edit, summary) = message.edit(self.scenario(), plan.as_ref()).map_err(|error| error.to_string())?;
        let edited = self.scenario().edited(&edit).map_err(|refusal| refusal.to_string())?.scenario;
        let (revision, before, selection) = (self.document.revision(), self.scenario().now, self.selection.clone());
        let notice = self.notice.take().filter(|notice| matches!(notice, Notice::Warning(_)));
        self.record(&edit, edited);
        // What the planner was looking at stays, whatever trains the message adds.
        self.select(selection);
        self.selection.forget_issue();
        self.notice = notice;
        let first = realtime.revisions.filter(|&[_, after]| after == revision).map_or(revision, |[first, _]| first);
        self.document.join_steps_since(first, &edit.name(self.scenario()));
        realtime.revisions = Some([first, self.document.revision()]);
        // The view moves on with now, unless the planner has taken it elsewhere.
        if before.is_none_or(|before| self.viewpoint.camera.time.contains(before.0 as f64)) {
            self.show_now();
        }
        (realtime.last, realtime.changes, realtime.followed) = (Some((summary, Instant::now())), None, plan);
        Ok(())
    }

    /// Takes note of how a live solve has ended. Breaks if it has no plan, and the last good one is to stay.
    pub(super) fn note_replanned(&mut self, report: &Report) -> ControlFlow<()> {
        let has_plan = self.plans.named(ListedPlan::LIVE).is_some_and(|listed| listed.plan().is_some());
        let Some(realtime) = self.realtime.as_mut().filter(|own| own.is_following()) else {
            return ControlFlow::Continue(());
        };
        let Some(plan) = &report.schedule else {
            realtime.trouble = Some(format!("There is no plan after this message. {}", report.notes.join(" ")));
            return if has_plan { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        };
        realtime.changes = realtime.followed.as_ref().map(|before| changes(self.document.scenario(), before, plan));
        ControlFlow::Continue(())
    }

    /// Brings now into view, with some of what comes after it.
    pub fn show_now(&mut self) {
        if let Some(now) = self.scenario().now {
            let window = Window { from: now, to: now + (self.viewpoint.camera.time.length() / 2.0) as i64 };
            self.viewpoint
                .reveal(&self.document.scenario().network, Focus { window, sections: Vec::new(), zooms: false });
        }
    }
}
