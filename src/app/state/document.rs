//! The scenario with its history: a snapshot for each undo step.

use std::path::{Path, PathBuf};

use crate::railway::{Edit, Scenario};

/// Snapshots share all that an edit leaves alone, but some edits touch every train.
const MOST_STEPS: usize = 200;

pub struct Document {
    present: Snapshot,
    past: Vec<UndoStep>,
    future: Vec<UndoStep>,
    gesture: Option<Gesture>,
    /// The highest revision given out.
    latest: u64,
    /// The revision that needs no saving.
    saved: Option<u64>,
    path: Option<PathBuf>,
}

#[derive(Clone)]
struct Snapshot {
    scenario: Scenario,
    revision: u64,
    /// The revision of the last edit that affected plans. A solve is current while this stays.
    generation: u64,
}

struct UndoStep {
    name: String,
    snapshot: Snapshot,
}

struct Gesture {
    before: UndoStep,
    /// What each preview starts from. Its plans are outdated once, not for every move of the pointer.
    base: Scenario,
}

impl Document {
    pub fn new(scenario: Scenario, path: Option<PathBuf>) -> Self {
        let present = Snapshot { scenario, revision: 0, generation: 0 };
        Self { present, past: Vec::new(), future: Vec::new(), gesture: None, latest: 0, saved: Some(0), path }
    }

    /// For a scenario that no file holds.
    pub fn unsaved(scenario: Scenario, path: Option<PathBuf>) -> Self {
        Self { saved: None, ..Self::new(scenario, path) }
    }

    pub fn scenario(&self) -> &Scenario {
        &self.present.scenario
    }

    pub fn revision(&self) -> u64 {
        self.present.revision
    }

    pub fn generation(&self) -> u64 {
        self.present.generation
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn title(&self) -> String {
        match (self.path().and_then(Path::file_name), self.scenario().name.as_str()) {
            (Some(file), _) => file.to_string_lossy().into(),
            (None, "") => "Untitled".into(),
            (None, name) => name.into(),
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved != Some(self.revision())
    }

    pub fn mark_saved(&mut self, path: PathBuf) {
        (self.saved, self.path) = (Some(self.revision()), Some(path));
    }

    pub fn is_in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.past.last().map(|step| step.name.as_str())
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.future.last().map(|step| step.name.as_str())
    }

    pub fn record(&mut self, edit: &Edit, edited: Scenario) {
        let before = UndoStep { name: edit.name(self.scenario()), snapshot: self.present.clone() };
        self.advance(edit, edited);
        self.keep(before);
    }

    /// Makes the steps since a revision one, under another name.
    pub fn join_steps_since(&mut self, revision: u64, name: &str) {
        if let Some(first) = self.past.iter().rposition(|step| step.snapshot.revision == revision) {
            self.past.truncate(first + 1);
            self.past[first].name = name.into();
        }
    }

    pub fn preview(&mut self, edit: &Edit) {
        let gesture = self.gesture.get_or_insert_with(|| {
            let mut base = self.present.scenario.clone();
            base.outdate_plans();
            Gesture { before: UndoStep { name: String::new(), snapshot: self.present.clone() }, base }
        });
        if let Ok(edited) = gesture.base.edited(edit) {
            gesture.before.name = edit.name(&gesture.base);
            self.advance(edit, edited.scenario);
        }
    }

    pub fn commit(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.keep(gesture.before);
        }
    }

    pub fn abandon(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.present = gesture.before.snapshot;
        }
    }

    pub fn undo(&mut self) {
        if !self.is_in_gesture() {
            travel(&mut self.present, &mut self.past, &mut self.future);
        }
    }

    pub fn redo(&mut self) {
        if !self.is_in_gesture() {
            travel(&mut self.present, &mut self.future, &mut self.past);
        }
    }

    fn advance(&mut self, edit: &Edit, scenario: Scenario) {
        self.latest += 1;
        let generation = if edit.affects_plans() { self.latest } else { self.generation() };
        self.present = Snapshot { scenario, revision: self.latest, generation };
    }

    /// An edit that came to nothing leaves no step, and outdates no plan.
    fn keep(&mut self, before: UndoStep) {
        let (old, new) = (&before.snapshot.scenario, self.scenario());
        let only_outdates = before.snapshot.generation != self.generation();
        if (only_outdates || old.plans == new.plans) && *old == (Scenario { plans: old.plans.clone(), ..new.clone() }) {
            self.present = before.snapshot;
            return;
        }
        self.past.push(before);
        self.past.drain(..self.past.len().saturating_sub(MOST_STEPS));
        self.future.clear();
    }
}

fn travel(present: &mut Snapshot, from: &mut Vec<UndoStep>, to: &mut Vec<UndoStep>) {
    if let Some(UndoStep { name, snapshot }) = from.pop() {
        to.push(UndoStep { name, snapshot: std::mem::replace(present, snapshot) });
    }
}
