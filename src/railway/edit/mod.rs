//! Every change that a planner can make, and the one function that makes it.
//!
//! An edit leaves the scenario that it is given untouched, so undo is a matter of keeping that.

mod adoption;
mod estimate;
mod motion;
mod network;
mod operation;
mod references;
mod reroute;
mod service;
mod situation;
#[cfg(test)]
mod tests;
mod timetable;
mod topology;
mod trains;

use std::sync::Arc;

use super::{
    Class, Connection, Coupling, Disruption, Motion, NamedPlan, Pin, Regulation, Scenario, Schedule, Seconds, Time,
    Train, TrainId,
};
pub use estimate::Reading;
pub use network::NetworkEdit;
pub use reroute::route_over;
pub use service::{Service, Waypoint, shortest_way};
pub use situation::{Situation, TrainReport};
pub use timetable::{Event, Moment, Reach};
pub use trains::{TrainEdit, unused_name};

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    AddTrain(Train),
    RemoveTrains(Vec<TrainId>),
    /// Moves whole timetables, keeping every running time and dwell.
    Shift {
        trains: Vec<TrainId>,
        by: Seconds,
    },
    /// Adds this many copies of each train.
    Repeat {
        trains: Vec<TrainId>,
        every: Seconds,
        copies: u32,
    },
    Train(TrainId, TrainEdit),
    /// At every terminus, has arrivals form the departures that follow within some time.
    LinkTurnRounds {
        longest: Seconds,
    },
    Network(NetworkEdit),
    Classes(ListEdit<Class>),
    Disruptions(ListEdit<Disruption>),
    Connections(ListEdit<Connection>),
    Couplings(ListEdit<Coupling>),
    Pins(ListEdit<Pin>),
    /// The measures that plans may or must take, and their scoring.
    Regulate(Regulation),
    /// How long trains hold their platforms before and after their runs.
    PlatformTimes {
        before: Seconds,
        after: Seconds,
    },
    /// Switches driving on or off.
    Motion(Motion),
    /// Makes a schedule fact up to a time, or frees the past again.
    Now(Option<(Time, Schedule)>),
    /// Applies a live message.
    Situation(Arc<Situation>),
    Describe {
        name: String,
        description: String,
    },
    /// Takes the place of any plan of the same name.
    KeepPlan(Arc<NamedPlan>),
    RenamePlan(usize, String),
    RemovePlan(usize),
    /// Makes a plan the timetable, and switches off the delays that it has absorbed.
    Adopt(Arc<NamedPlan>),
    /// Several edits as one step, with its name.
    Together(String, Vec<Self>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum ListEdit<T> {
    Add(Vec<T>),
    Set(usize, T),
    Remove(Vec<usize>),
}

#[derive(Clone, Debug)]
pub struct Edited {
    pub scenario: Scenario,
    pub stranded: Vec<Stranded>,
}

/// A train that an edit of the network leaves without a way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stranded {
    pub train: String,
    /// Its line is gone. Otherwise it stays, and its route is listed as a problem.
    pub deleted: bool,
}

/// Why an edit cannot be made, in words for the planner.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}

/// Trims a name, and refuses one that is empty or taken.
fn checked_name<'a>(name: &str, mut others: impl Iterator<Item = &'a String>) -> Result<String, Refusal> {
    match name.trim() {
        "" => refuse("A name cannot be empty."),
        name if others.any(|other| other == name) => refuse(format!("The name \"{name}\" is taken.")),
        name => Ok(name.into()),
    }
}

fn all_but<T>(items: impl IntoIterator<Item = T>, skipped: usize) -> impl Iterator<Item = T> {
    items.into_iter().enumerate().filter(move |&(index, _)| index != skipped).map(|(_, item)| item)
}

impl Scenario {
    pub(crate) fn edited(&self, edit: &Edit) -> Result<Edited, Refusal> {
        let mut edited = Edited { scenario: self.clone(), stranded: Vec::new() };
        edited.apply(edit)?;
        if edit.affects_plans() {
            edited.scenario.drop_broken_directives();
            edited.scenario.outdate_plans();
        }
        Ok(edited)
    }

    fn train_mut(&mut self, id: TrainId) -> &mut Train {
        Arc::make_mut(&mut self.trains[id])
    }
}

impl Edited {
    fn apply(&mut self, edit: &Edit) -> Result<(), Refusal> {
        let scenario = &mut self.scenario;
        match edit {
            Edit::AddTrain(train) => trains::add(scenario, train.clone())?,
            Edit::RemoveTrains(trains) => references::remove_trains(scenario, trains),
            Edit::Shift { trains, by } => trains::shift(scenario, trains, *by)?,
            Edit::Repeat { trains, every, copies } => trains::repeat(scenario, trains, *every, *copies)?,
            Edit::Train(train, edit) => edit.apply(scenario, *train)?,
            Edit::LinkTurnRounds { longest } => operation::link_termini(scenario, *longest)?,
            Edit::Network(edit) => self.stranded.extend(edit.apply(scenario)?),
            Edit::Classes(edit) => trains::edit_classes(scenario, edit)?,
            Edit::Disruptions(edit) => operation::edit_disruptions(scenario, edit)?,
            Edit::Connections(edit) => operation::edit_connections(scenario, edit)?,
            Edit::Couplings(edit) => operation::edit_couplings(scenario, edit)?,
            Edit::Pins(edit) => operation::edit_pins(scenario, edit)?,
            Edit::Regulate(regulation) => operation::regulate(scenario, regulation)?,
            Edit::PlatformTimes { before, after } => {
                (scenario.platform_before, scenario.platform_after) = (*before, *after);
            }
            Edit::Motion(new) => motion::set(scenario, *new),
            Edit::Now(past) => operation::set_now(scenario, past.as_ref()),
            Edit::Situation(situation) => situation::apply(scenario, situation)?,
            Edit::Describe { name, description } => {
                (scenario.name, scenario.description) = (name.trim().into(), description.clone());
            }
            Edit::KeepPlan(plan) => match scenario.plans.iter_mut().find(|kept| kept.name == plan.name) {
                Some(kept) => *kept = plan.clone(),
                None => scenario.plans.push(plan.clone()),
            },
            Edit::RenamePlan(index, name) => {
                let name = checked_name(name, all_but(&scenario.plans, *index).map(|plan| &plan.name))?;
                Arc::make_mut(&mut scenario.plans[*index]).name = name;
            }
            Edit::RemovePlan(index) => drop(scenario.plans.remove(*index)),
            Edit::Adopt(plan) => adoption::adopt(scenario, &plan.schedule)?,
            Edit::Together(_, edits) => edits.iter().try_for_each(|edit| self.apply(edit))?,
        }
        Ok(())
    }
}

impl Edit {
    /// Whether plans made before it may no longer hold.
    pub fn affects_plans(&self) -> bool {
        match self {
            Self::Describe { .. }
            | Self::KeepPlan(_)
            | Self::RenamePlan(..)
            | Self::RemovePlan(_)
            | Self::Train(_, TrainEdit::Rename(_))
            | Self::Network(NetworkEdit::RenamePoint(..) | NetworkEdit::Corridors(_)) => false,
            Self::Together(_, edits) => edits.iter().any(Self::affects_plans),
            _ => true,
        }
    }

    /// What to call it as an undo step, given the scenario before it.
    pub fn name(&self, scenario: &Scenario) -> String {
        let named = |trains: &[TrainId]| match trains {
            [train] => scenario.trains[*train].name.clone(),
            _ => format!("{} trains", trains.len()),
        };
        match self {
            Self::AddTrain(train) => format!("Add {}", train.name),
            Self::RemoveTrains(trains) => format!("Delete {}", named(trains)),
            Self::Shift { trains, .. } => format!("Move {}", named(trains)),
            Self::Repeat { trains, copies: 1, .. } => format!("Duplicate {}", named(trains)),
            Self::Repeat { trains, .. } => format!("Repeat {}", named(trains)),
            Self::Train(train, edit) => format!("{} {}", edit.verb(), named(&[*train])),
            Self::LinkTurnRounds { .. } => "Link turn-rounds".into(),
            Self::Network(edit) => edit.name(&scenario.network),
            Self::Classes(edit) => edit.name("class", "classes"),
            Self::Disruptions(edit) => edit.name("disruption", "disruptions"),
            Self::Connections(edit) => edit.name("connection", "connections"),
            Self::Couplings(edit) => edit.name("coupling", "couplings"),
            Self::Pins(edit) => edit.name("pin", "pins"),
            Self::Regulate(_) => "Change the measures".into(),
            Self::PlatformTimes { .. } => "Change platform times".into(),
            Self::Now(Some((now, _))) => format!("Set now to {now}"),
            Self::Motion(Motion::Driven) => "Switch driving on".into(),
            Self::Motion(Motion::FixedSpeed) => "Switch driving off".into(),
            Self::Now(None) => "Clear now".into(),
            Self::Situation(situation) => format!("Apply the live message of {}", situation.now),
            Self::Describe { .. } => "Describe the scenario".into(),
            Self::KeepPlan(plan) => format!("Keep plan {}", plan.name),
            Self::RenamePlan(index, _) => format!("Rename plan {}", scenario.plans[*index].name),
            Self::RemovePlan(index) => format!("Delete plan {}", scenario.plans[*index].name),
            Self::Adopt(plan) => format!("Adopt {}", plan.name),
            Self::Together(name, _) => name.clone(),
        }
    }

    pub fn disrupt(disruption: impl Into<Disruption>) -> Self {
        Self::Disruptions(ListEdit::Add(vec![disruption.into()]))
    }
}

impl<T: Clone> ListEdit<T> {
    fn apply(&self, list: &mut Vec<T>) {
        match self {
            Self::Add(items) => list.extend_from_slice(items),
            Self::Set(index, item) => list[*index] = item.clone(),
            Self::Remove(indices) => {
                let mut positions = 0..;
                list.retain(|_| positions.next().is_some_and(|index| !indices.contains(&index)));
            }
        }
    }

    /// What it puts in the list.
    fn items(&self) -> &[T] {
        match self {
            Self::Add(items) => items,
            Self::Set(_, item) => std::slice::from_ref(item),
            Self::Remove(_) => &[],
        }
    }

    fn name(&self, one: &str, many: &str) -> String {
        let (verb, count) = match self {
            Self::Add(items) => ("Add", items.len()),
            Self::Set(..) => ("Change", 1),
            Self::Remove(indices) => ("Remove", indices.len()),
        };
        if count == 1 { format!("{verb} a {one}") } else { format!("{verb} {count} {many}") }
    }
}
