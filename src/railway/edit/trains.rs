//! Edits of trains and their classes.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{ListEdit, Moment, Reach, Refusal, all_but, checked_name, references, refuse, reroute};
use crate::railway::{Class, ClassId, Reported, Run, Scenario, Seconds, Time, Timer, Train, TrainId, TurnRound};

/// The most trains that one repeat may add.
const MOST_COPIES: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub enum TrainEdit {
    Rename(String),
    Class(ClassId),
    Weight(Option<u32>),
    Cancel(bool),
    Retime {
        moment: Moment,
        by: Seconds,
        reach: Reach,
    },
    /// Stops at a call on the way for at least this long, or passes.
    Stop {
        call: usize,
        min_dwell: Option<Seconds>,
    },
    MinimumRun {
        call: usize,
        min_run: Seconds,
    },
    Count {
        call: usize,
        counted: bool,
    },
    /// Takes a track in one of its stretches. The rest of the route adjusts to stay connected.
    Reroute {
        stretch: usize,
        track: usize,
    },
    /// Turns short. The train that it forms then starts there, if it comes that way.
    EndAt(usize),
    StartAt(usize),
    Forms(Option<TurnRound>),
    /// Records when something really happened, on top of the run known so far.
    Actual {
        run: Run,
        moment: Moment,
        time: Time,
    },
}

impl TrainEdit {
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Rename(_) => "Rename",
            Self::Class(_) => "Change the class of",
            Self::Weight(_) => "Change the weight of",
            Self::Cancel(true) => "Cancel",
            Self::Cancel(false) => "Reinstate",
            Self::Retime { .. } => "Retime",
            Self::Stop { .. } | Self::Count { .. } => "Change a stop of",
            Self::MinimumRun { .. } => "Change a minimum run of",
            Self::Reroute { .. } => "Reroute",
            Self::EndAt(_) | Self::StartAt(_) => "Shorten",
            Self::Forms(_) => "Change the turn-round of",
            Self::Actual { .. } => "Record a time of",
        }
    }

    pub(super) fn apply(&self, scenario: &mut Scenario, id: TrainId) -> Result<(), Refusal> {
        match *self {
            Self::Rename(ref name) => {
                let name = checked_name(name, all_but(&scenario.trains, id.index()).map(|train| &train.name))?;
                scenario.train_mut(id).name = name;
            }
            Self::Class(class) => {
                let (timer, old, new) =
                    (Timer::of(scenario), scenario.class_of(id).clone(), scenario.classes[class].clone());
                scenario.train_mut(id).rework(&timer, [&old, &new], |train| train.class = class);
            }
            Self::Weight(weight) => scenario.train_mut(id).weight = weight,
            Self::Cancel(cancelled) => scenario.train_mut(id).cancelled = cancelled,
            Self::Retime { moment, by, reach } => scenario.train_mut(id).retime(moment, by, reach),
            Self::Stop { call, min_dwell } => set_stop(scenario, id, call, min_dwell)?,
            Self::MinimumRun { call, min_run } => {
                scenario.train_mut(id).calls[call].leg.iter_mut().for_each(|leg| leg.min_run = min_run.max(1));
            }
            Self::Count { call, counted } => scenario.train_mut(id).calls[call].counted = counted,
            Self::Reroute { stretch, track } => reroute::reroute(scenario, id, stretch, track)?,
            Self::EndAt(call) => turn_short(scenario, id, call)?,
            Self::StartAt(call) => shorten(scenario, id, call..scenario.trains[id].calls.len())?,
            Self::Forms(turn) => link(scenario, id, turn)?,
            Self::Actual { ref run, moment, time } => record(scenario, id, run.clone(), moment, time)?,
        }
        within_calendar(&scenario.trains[id])
    }
}

fn within_calendar(train: &Train) -> Result<(), Refusal> {
    let window = train.window();
    if window.from <= Time::MIN || window.to >= Time::MAX {
        return refuse(format!("{} would run more than 30 days from the service day.", train.name));
    }
    Ok(())
}

/// Counts on from the last number in a name, or adds one, until the name is free.
pub fn unused_name(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let end = name.rfind(|c: char| c.is_ascii_digit()).map_or(0, |digit| digit + 1);
    let start = name[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let numbered = |step: u64| match name[start..end].parse::<u32>() {
        _ if step == 0 => name.to_owned(),
        Ok(number) => {
            format!("{}{:0width$}{}", &name[..start], u64::from(number) + step, &name[end..], width = end - start)
        }
        Err(_) => format!("{name} {}", step + 1),
    };
    (0..).map(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

pub(super) fn add(scenario: &mut Scenario, mut train: Train) -> Result<(), Refusal> {
    train.name = checked_name(&train.name, scenario.trains.iter().map(|other| &other.name))?;
    within_calendar(&train)?;
    scenario.trains.push(Arc::new(train));
    Ok(())
}

pub(super) fn shift(scenario: &mut Scenario, trains: &[TrainId], by: Seconds) -> Result<(), Refusal> {
    trains.iter().try_for_each(|&id| {
        scenario.train_mut(id).shift(by);
        within_calendar(&scenario.trains[id])
    })
}

pub(super) fn repeat(scenario: &mut Scenario, trains: &[TrainId], every: Seconds, copies: u32) -> Result<(), Refusal> {
    if trains.len() * copies as usize > MOST_COPIES {
        return refuse(format!("One repeat may add at most {MOST_COPIES} trains."));
    }
    let mut names: FxHashSet<_> = scenario.trains.iter().map(|train| train.name.clone()).collect();
    let mut latest: Vec<Train> = trains
        .iter()
        .map(|&id| Train { actual: None, trip: None, reported: Reported::default(), ..(*scenario.trains[id]).clone() })
        .collect();
    for _ in 0..copies {
        let first = scenario.trains.next_idx();
        for (copy, &original) in latest.iter_mut().zip(trains) {
            copy.name = unused_name(&copy.name, |name| names.contains(name));
            copy.shift(every);
            // A turn-round between two of the trains is repeated with them.
            copy.forms = scenario.trains[original].forms.and_then(|turn| {
                Some(TurnRound { train: first + trains.iter().position(|&id| id == turn.train)?, ..turn })
            });
            within_calendar(copy)?;
            names.insert(copy.name.clone());
            scenario.trains.push(Arc::new(copy.clone()));
        }
    }
    Ok(())
}

fn set_stop(scenario: &mut Scenario, id: TrainId, call: usize, min_dwell: Option<Seconds>) -> Result<(), Refusal> {
    let (timer, class) = (Timer::of(scenario), scenario.class_of(id).clone());
    let train = scenario.train_mut(id);
    if call == 0 || call + 1 == train.calls.len() || (min_dwell.is_none() && train.reverses_at(call)) {
        return refuse("A train stops where it starts, ends or reverses.");
    }
    train.rework(&timer, [&class; 2], |train| {
        let dwell = train.calls[call].departure - train.calls[call].arrival;
        train.calls[call].min_dwell = Some(0);
        train.retime(Moment::departure(call), min_dwell.map_or(0, |least| least.max(dwell)) - dwell, Reach::Onward);
        train.calls[call].min_dwell = min_dwell;
        train.calls[call].counted &= min_dwell.is_some();
    });
    references::drop_broken_links(scenario);
    Ok(())
}

fn turn_short(scenario: &mut Scenario, id: TrainId, call: usize) -> Result<(), Refusal> {
    let (point, turn) = (scenario.trains[id].calls[call].point, scenario.trains[id].forms);
    shorten(scenario, id, 0..call + 1)?;
    let Some((turn, start)) = turn.and_then(|turn| Some((turn, scenario.trains[turn.train].call_leaving(point)?)))
    else {
        return Ok(());
    };
    let mut linked = scenario.clone();
    shorten(&mut linked, turn.train, start..scenario.trains[turn.train].calls.len())?;
    // Where it cannot leave from the platform reached, the other train runs as it did.
    if link(&mut linked, id, Some(turn)).is_ok() {
        *scenario = linked;
    }
    Ok(())
}

fn shorten(scenario: &mut Scenario, id: TrainId, kept: Range<usize>) -> Result<(), Refusal> {
    if kept.len() < 2 {
        return refuse("A train needs two stops or more.");
    }
    let (timer, class) = (Timer::of(scenario), scenario.class_of(id).clone());
    let train = scenario.train_mut(id);
    train.calls = train.calls[kept.clone()].to_vec();
    let last = kept.len() - 1;
    (train.calls[0].leg, train.calls[0].arrival) = (None, train.calls[0].departure);
    train.calls[last].departure = train.calls[last].arrival;
    train.rework(&timer, [&class; 2], |train| {
        for end in [0, last] {
            (train.calls[end].min_dwell, train.calls[end].counted) = (Some(0), false);
        }
    });
    if let Some(run) = train.actual.as_mut().filter(|_| kept.start == 0) {
        run.passages.truncate(kept.len());
    }
    references::renumber_calls(scenario, id, |call| kept.contains(&call).then(|| call - kept.start));
    references::drop_broken_links(scenario);
    references::drop_unfit_runs(scenario);
    Ok(())
}

/// The train that is formed leaves from the platform at which the other arrives.
fn link(scenario: &mut Scenario, id: TrainId, turn: Option<TurnRound>) -> Result<(), Refusal> {
    if let Some(TurnRound { train: onward_id, .. }) = turn {
        let (train, onward) = (&scenario.trains[id], &scenario.trains[onward_id]);
        let (end, start) = (*train.destination(), *onward.origin());
        if end.point != start.point || start.departure <= train.origin().departure {
            return refuse(format!("{} does not start where {} ends, after it.", onward.name, train.name));
        }
        let forms_it = |other: &&Arc<Train>| other.forms.is_some_and(|turn| turn.train == onward_id);
        if let Some(other) = all_but(&scenario.trains, id.index()).find(forms_it) {
            return refuse(format!("{} already forms {}.", other.name, onward.name));
        }
        if end.track != start.track {
            reroute::reroute(scenario, onward_id, 0, end.track)?;
        }
    }
    scenario.train_mut(id).forms = turn;
    Ok(())
}

fn record(scenario: &mut Scenario, id: TrainId, mut run: Run, moment: Moment, time: Time) -> Result<(), Refusal> {
    if scenario.now.is_none_or(|now| time > now) {
        return refuse("An actual time cannot be later than now. Move now on first.");
    }
    run.record(&scenario.trains[id], moment, time);
    scenario.train_mut(id).actual = Some(run);
    Ok(())
}

pub(super) fn edit_classes(scenario: &mut Scenario, edit: &ListEdit<Class>) -> Result<(), Refusal> {
    let (before, timer) = (scenario.classes.clone(), Timer::of(scenario));
    edit.apply(&mut scenario.classes.raw);
    if let ListEdit::Remove(removed) = edit {
        references::remove_classes(scenario, removed);
    }
    for (index, class) in scenario.classes.iter().enumerate() {
        checked_name(&class.name, all_but(&scenario.classes, index).map(|other| &other.name))?;
        class.stock().check().or_else(|cause| refuse(format!("The stock of {} cannot be so: {cause}.", class.name)))?;
    }
    for train in &mut scenario.trains {
        let class = train.class;
        match edit {
            ListEdit::Set(index, new) if class == *index => {
                let runs = [&before[class], new].map(|class| timer.technical_runs(train, class));
                Arc::make_mut(train).adjust_minimums(&runs[0], &runs[1]);
            }
            ListEdit::Remove(removed) if removed.contains(&class.index()) => {
                return refuse(format!("{} is of the class {}, so that must stay.", train.name, before[class].name));
            }
            ListEdit::Remove(removed) => {
                Arc::make_mut(train).class -= removed.iter().filter(|&&index| class > index).count();
            }
            _ => {}
        }
    }
    Ok(())
}
