//! What the inspector shows and the arrow keys move.

use super::Issue;
use crate::railway::{Scenario, SectionId, TrainId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    #[default]
    None,
    /// One or more, in ascending order.
    Trains(Vec<TrainId>),
    Disruption(usize),
    Section(SectionId),
    Issue(Issue),
}

impl From<TrainId> for Selection {
    fn from(train: TrainId) -> Self {
        Self::Trains(vec![train])
    }
}

impl FromIterator<TrainId> for Selection {
    fn from_iter<I: IntoIterator<Item = TrainId>>(trains: I) -> Self {
        let mut trains: Vec<_> = trains.into_iter().collect();
        trains.sort_unstable();
        trains.dedup();
        if trains.is_empty() { Self::None } else { Self::Trains(trains) }
    }
}

impl Selection {
    pub fn trains(&self) -> &[TrainId] {
        if let Self::Trains(trains) = self { trains } else { &[] }
    }

    /// If exactly one is selected.
    pub fn train(&self) -> Option<TrainId> {
        if let &[train] = self.trains() { Some(train) } else { None }
    }

    pub fn disruption(&self) -> Option<usize> {
        if let Self::Disruption(index) = *self { Some(index) } else { None }
    }

    pub fn section(&self) -> Option<SectionId> {
        if let Self::Section(section) = *self { Some(section) } else { None }
    }

    pub fn issue(&self) -> Option<Issue> {
        if let Self::Issue(issue) = *self { Some(issue) } else { None }
    }

    /// After a click on a train: only that one, or else with it added or taken away.
    pub fn clicked(&self, train: TrainId, extends: bool) -> Self {
        let others = self.trains().iter().copied().filter(|&other| extends && other != train);
        others.chain((!extends || !self.trains().contains(&train)).then_some(train)).collect()
    }

    pub fn forget_issue(&mut self) {
        if self.issue().is_some() {
            *self = Self::None;
        }
    }

    /// The same things in another snapshot, as far as they are in it.
    pub fn kept_in(self, old: &Scenario, new: &Scenario) -> Self {
        let size = |scenario: &Scenario| (scenario.network.points.len(), scenario.network.lines.len());
        match self {
            Self::Trains(trains) if old.trains.len() == new.trains.len() => {
                trains.into_iter().filter(|&id| id < new.trains.len()).collect()
            }
            Self::Trains(trains) => trains.into_iter().filter_map(|id| new.train_named(&old.trains[id].name)).collect(),
            Self::Disruption(index)
                if index >= new.disruptions.len() || new.disruptions.len() < old.disruptions.len() =>
            {
                Self::None
            }
            Self::Section(section)
                if size(old) != size(new) || !new.network.sections().any(|other| other == section) =>
            {
                Self::None
            }
            other => other,
        }
    }

    /// The one thing that an edit has added, or its new trains.
    pub fn added(old: &Scenario, new: &Scenario) -> Option<Self> {
        if new.trains.len() > old.trains.len() {
            return Some(new.trains.indices().skip(old.trains.len()).collect());
        }
        if new.network.points.len() > old.network.points.len() {
            return Some(Self::Section(SectionId::At(new.network.points.last_idx())));
        }
        (new.disruptions.len() == old.disruptions.len() + 1).then_some(Self::Disruption(old.disruptions.len()))
    }
}
