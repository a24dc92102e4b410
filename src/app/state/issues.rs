//! The list of problems: the deadlocks, conflicts and faults of what is shown.

use std::cmp::Reverse;

use super::{Displayed, Focus};
use crate::railway::{Seconds, SectionId, Time, TrainId, Window};

/// An index into one of the lists of problems of what is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Issue {
    Deadlock(usize),
    Conflict(usize),
    Fault(usize),
}

/// Which problems are listed, and in what order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    /// Each of its words must occur in a problem's kind or description.
    pub filter: String,
    pub order: Order,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Time,
    Size,
    Kind,
    Train,
}

impl Displayed<'_> {
    /// How many deadlocks, conflicts and faults it has. A halted run has only its deadlocks.
    pub fn issue_counts(&self) -> [usize; 3] {
        let runs = usize::from(self.halted.is_none());
        [self.deadlocks.len(), runs * self.survey.conflicts().len(), runs * self.survey.faults().len()]
    }

    pub fn list(&self, listing: &Listing) -> Vec<Issue> {
        let filter = listing.filter.to_lowercase();
        let matches = |&issue: &Issue| {
            let text = format!("{} {}", self.kind(issue), self.describe(issue).unwrap_or_default()).to_lowercase();
            filter.split_whitespace().all(|word| text.contains(word))
        };
        let mut issues: Vec<_> = self.issues().filter(|issue| filter.is_empty() || matches(issue)).collect();
        issues.sort_by_cached_key(|&issue| self.time(issue));
        let name = |train: &TrainId| &self.survey.scenario().trains[*train].name;
        match listing.order {
            Order::Time => {}
            Order::Size => issues.sort_by_key(|&issue| Reverse(self.size(issue))),
            Order::Kind => issues.sort_by_cached_key(|&issue| self.kind(issue)),
            Order::Train => issues.sort_by_cached_key(|&issue| self.trains(issue).iter().map(name).min()),
        }
        issues
    }

    pub fn time(&self, issue: Issue) -> Option<Time> {
        match issue {
            Issue::Conflict(index) => Some(self.survey.conflicts().get(index)?.window.from),
            _ => Some(self.focus(issue)?.window.from),
        }
    }

    pub fn kind(&self, issue: Issue) -> String {
        match issue {
            Issue::Deadlock(_) => "deadlock".into(),
            Issue::Conflict(index) => self.survey.conflicts()[index].kind.name().into(),
            Issue::Fault(index) => self.survey.faults()[index].kind.name().replace('-', " "),
        }
    }

    /// No wait clears a deadlock or a fault, so they count as the largest.
    fn size(&self, issue: Issue) -> Seconds {
        if let Issue::Conflict(index) = issue { self.survey.conflicts()[index].size } else { Seconds::MAX }
    }

    pub fn trains(&self, issue: Issue) -> Vec<TrainId> {
        match issue {
            Issue::Deadlock(index) => {
                self.deadlocks[index].waits.iter().filter_map(|wait| Some(wait.halt?.train)).collect()
            }
            Issue::Conflict(index) => self.survey.conflicts()[index].trains().collect(),
            Issue::Fault(index) => vec![self.survey.faults()[index].train],
        }
    }

    fn issues(&self) -> impl Iterator<Item = Issue> + use<> {
        let [deadlocks, conflicts, faults] = self.issue_counts();
        (0..deadlocks)
            .map(Issue::Deadlock)
            .chain((0..conflicts).map(Issue::Conflict))
            .chain((0..faults).map(Issue::Fault))
    }

    pub fn describe(&self, issue: Issue) -> Option<String> {
        let scenario = self.survey.scenario();
        Some(match issue {
            Issue::Deadlock(index) => self.deadlocks.get(index)?.describe(),
            Issue::Conflict(index) => self.survey.conflicts().get(index)?.describe(scenario),
            Issue::Fault(index) => self.survey.faults().get(index)?.describe(scenario),
        })
    }

    pub fn focus(&self, issue: Issue) -> Option<Focus> {
        let at_call =
            |train: TrainId, call: usize| SectionId::At(self.survey.scenario().trains[train].calls[call].point);
        let (time, section) = match issue {
            Issue::Deadlock(index) => {
                let halt = self
                    .deadlocks
                    .get(index)?
                    .waits
                    .iter()
                    .filter_map(|wait| wait.halt)
                    .max_by_key(|halt| halt.since)?;
                let resource = halt.resource.and_then(|number| self.survey.inventory().resources().get(number));
                (halt.since, resource.map_or(at_call(halt.train, halt.call), |resource| resource.section()))
            }
            Issue::Conflict(index) => {
                let overlap = self.survey.conflicts().get(index)?.overlaps.first()?;
                (overlap.window.from, overlap.step.resource.section())
            }
            Issue::Fault(index) => {
                let fault = self.survey.faults().get(index)?;
                let booked = self.survey.scenario().trains[fault.train].calls[fault.call].arrival;
                (
                    self.survey.run(fault.train).map_or(booked, |run| run.passages[fault.call].arrival),
                    at_call(fault.train, fault.call),
                )
            }
        };
        Some(Focus { window: Window { from: time, to: time }, sections: vec![section], zooms: true })
    }
}
