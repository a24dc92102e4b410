//! Where one more train can go, and what it would cost the others where it cannot.

mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use index_vec::index_vec;

use super::{Request, Survey, repair};
use crate::railway::{
    Blocked, ClassId, Disruption, Effect, Pin, PointId, Refusal, Routes, Run, Scenario, Seconds, Service, Stairway,
    Time, Timer, Train, TrainId, Waypoint, Window, format_duration, lower, unused_name,
};
use crate::solver::Settings;
use search::{Leeway, Search};

const MOST_PATHS: usize = 20;
/// The most that a stop is lengthened, to let other trains by.
const LONGEST_WAIT: Seconds = 20 * 60;
/// On a slower track, a timetable spreads the lost time more evenly than the search does. Where
/// that brings a path into a conflict, one that is found with this margin takes its place.
const MARGIN: Seconds = 20;
/// How many departures are costed where no path is free, and the moves that `best` gets for each.
const FORCED_PATHS: usize = 3;
const FORCED_WORK: u64 = 100;

/// The train that is wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wish {
    pub name: String,
    pub class: ClassId,
    pub stops: Vec<PointId>,
    /// The least time at each stop on the way.
    pub dwell: Seconds,
    /// Its earliest and its latest departure.
    pub leaves: [Time; 2],
}

/// A train that could be added to the scenario.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub train: Train,
    /// As the scenario's next train.
    pub stairway: Stairway,
    /// How much longer it takes than it would on an empty railway.
    pub lost: Seconds,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// It is in no conflict, and could also run up to this much later.
    Free { room: Seconds },
    /// If it keeps to its times, this many other trains lose this much in all.
    Forced { trains: usize, delay: Seconds },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoPath {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Blocked(#[from] Blocked),
    #[error("The latest departure is before the earliest, or before now.")]
    NoTime,
}

/// The free paths, the quickest first. If there is none, those that cost the others least.
pub fn paths(survey: &Survey, wish: &Wish, settings: &Settings) -> Result<Vec<Path>, NoPath> {
    let scenario = survey.scenario();
    let earliest = wish.leaves[0].max(scenario.now.map_or(Time::MIN, |now| now + scenario.platform_before + 1));
    if wish.leaves[1] < earliest {
        return Err(NoPath::NoTime);
    }
    let service = Service {
        name: unused_name(&wish.name, |name| scenario.train_named(name).is_some()),
        class: wish.class,
        stops: wish.stops.iter().map(|&point| Waypoint { point, arrival: None, departure: Some(earliest) }).collect(),
        dwell: wish.dwell,
    };
    let finder = Finder { survey, ideal: service.train(scenario)?, latest: wish.leaves[1] };
    let free = finder.free_paths()?;
    Ok(if free.is_empty() { finder.forced_paths(settings) } else { free })
}

struct Finder<'a> {
    survey: &'a Survey,
    /// The train on an empty railway, at its earliest departure.
    ideal: Train,
    latest: Time,
}

impl Finder<'_> {
    fn free_paths(&self) -> Result<Vec<Path>, Blocked> {
        let alone = self.alone();
        let lowered = lower(&alone, self.survey.level(), Routes::Free)?;
        let later = self.latest - self.ideal.origin().departure;
        let mut found = Vec::new();
        for (wait, margin) in [(0, 0), (0, MARGIN), (LONGEST_WAIT, 0), (LONGEST_WAIT, MARGIN)] {
            let search = Search::new(self.survey, &lowered, later, Leeway { wait, margin });
            let trains = search
                .plans()
                .filter_map(|plan| Some(self.timetabled(lowered.schedule(&alone, &plan).run(TrainId::new(0))?)));
            found.extend(trains.filter_map(|train| self.if_free(train)).take(MOST_PATHS));
        }
        found.sort_by_key(|(path, _)| (path.lost, path.train.origin().departure));
        // A path is no news if a better one can leave as late and still arrive as early.
        let mut kept: Vec<(Path, Seconds)> = Vec::new();
        for (path, room) in found {
            let own = path.train.window();
            let beats = |(other, room): &(Path, Seconds)| {
                other.train.window().from + *room >= own.from && other.train.window().to <= own.to
            };
            if kept.len() < MOST_PATHS && !kept.iter().any(beats) {
                kept.push((path, room));
            }
        }
        Ok(kept.into_iter().map(|(path, _)| path).collect())
    }

    /// The new train with only what affects every train.
    fn alone(&self) -> Scenario {
        let scenario = self.survey.scenario();
        let general = |disruption: &&Disruption| match &disruption.effect {
            Effect::Slow { trains, .. } => trains.is_empty(),
            effect => matches!(effect, Effect::SpeedRestriction { .. }),
        };
        Scenario {
            network: Arc::clone(&scenario.network),
            classes: scenario.classes.clone(),
            trains: index_vec![Arc::new(self.ideal.clone())],
            platform_before: scenario.platform_before,
            platform_after: scenario.platform_after,
            motion: scenario.motion,
            disruptions: scenario.disruptions.iter().filter(general).cloned().collect(),
            ..Scenario::default()
        }
    }

    /// The train with a run's times and tracks as its timetable.
    fn timetabled(&self, run: &Run) -> Train {
        let (scenario, mut train) = (self.survey.scenario(), self.ideal.clone());
        let last = train.calls.len() - 1;
        for (index, passage) in run.passages.iter().enumerate() {
            let call = &mut train.calls[index];
            call.arrival = if index == 0 { passage.departure } else { passage.arrival };
            call.departure = if index == last { passage.arrival } else { passage.departure };
            call.track = passage.track;
            call.leg.iter_mut().for_each(|leg| leg.track = passage.line_track);
        }
        for (index, least) in (1..).zip(Timer::of(scenario).technical_runs(&train, &scenario.classes[train.class])) {
            let run = train.calls[index].arrival - train.calls[index - 1].departure;
            train.calls[index].leg.iter_mut().for_each(|leg| leg.min_run = least.min(run));
        }
        train
    }

    fn with(&self, train: &Train) -> (Scenario, TrainId) {
        let mut scenario = self.survey.scenario().clone();
        let id = scenario.trains.push(Arc::new(train.clone()));
        (scenario, id)
    }

    fn path(&self, train: Train, fit: Fit) -> Path {
        let (scenario, id) = self.with(&train);
        let stairway = Stairway::forecast(&scenario, self.survey.inventory(), self.survey.level(), &[id]);
        Path { lost: train.window().length() - self.ideal.window().length(), train, stairway, fit }
    }

    /// The blocking times and closures on a resource that reach into a window.
    fn taken(&self, resource: usize, window: Window) -> impl Iterator<Item = Window> {
        let closed = self.survey.closed().get(&resource).into_iter().flatten().copied();
        let held = self.survey.holds(resource, window).map(|hold| self.survey.step(hold).blocked);
        held.chain(closed.filter(move |closed| closed.overlap(window).is_some()))
    }

    /// Holds the train's own stairway against the others, trusting nothing of the search.
    fn if_free(&self, train: Train) -> Option<(Path, Seconds)> {
        let mut room = self.latest - train.origin().departure;
        let path = self.path(train, Fit::Free { room });
        for step in &path.stairway.steps {
            let ahead = Window { to: step.blocked.to + room.max(0), ..step.blocked };
            room = self.taken(step.number, ahead).map(|other| other.from - step.blocked.to).fold(room, Seconds::min);
        }
        (room >= 0).then_some((Path { fit: Fit::Free { room }, ..path }, room))
    }

    /// Pins the train at the departures where it overlaps least, and dispatches the others round it.
    fn forced_paths(&self, settings: &Settings) -> Vec<Path> {
        let settings =
            Settings { work_limit: settings.work_limit.or(Some(FORCED_WORK)), threads: 1, ..settings.clone() };
        let request = Request { level: self.survey.level(), settings, ..Request::default() };
        let delays = |scenario: &Scenario| {
            let report = repair(scenario, &request, &|_| {});
            report.objective.map(|_| report.delays)
        };
        let Some(usual) = delays(self.survey.scenario()) else { return Vec::new() };
        let forced = |shift| {
            let mut train = self.ideal.clone();
            train.shift(shift);
            let (mut scenario, id) = self.with(&train);
            scenario.pins.push(Pin::Train(id));
            let losses: Vec<_> =
                delays(&scenario)?.iter().zip(&usual).map(|(with, without)| with.1 - without.1).collect();
            let (trains, delay) =
                (losses.iter().filter(|&&loss| loss > 0).count(), losses.iter().sum::<Seconds>().max(0));
            Some((delay, self.path(train, Fit::Forced { trains, delay })))
        };
        let mut paths: Vec<_> = self.least_overlapping().into_iter().filter_map(forced).collect();
        paths.sort_by_key(|(delay, _)| *delay);
        paths.into_iter().map(|(_, path)| path).collect()
    }

    /// Shifts of the ideal train that are some way apart, the least overlapping first.
    fn least_overlapping(&self) -> Vec<Seconds> {
        const TRIED: Seconds = 240;
        let later = self.latest - self.ideal.origin().departure;
        let steps = self.path(self.ideal.clone(), Fit::Free { room: 0 }).stairway.steps;
        let overlap = |shift: &Seconds| -> Seconds {
            let moved = steps
                .iter()
                .map(|step| (step.number, Window { from: step.blocked.from + *shift, to: step.blocked.to + *shift }));
            moved
                .flat_map(|(resource, own)| self.taken(resource, own).filter_map(move |other| own.overlap(other)))
                .map(Window::length)
                .sum()
        };
        let mut shifts: Vec<_> = (0..=later).step_by((later / TRIED).max(15) as usize).collect();
        shifts.sort_by_cached_key(overlap);
        let mut chosen: Vec<Seconds> = Vec::new();
        for shift in shifts {
            if chosen.len() < FORCED_PATHS && chosen.iter().all(|other| (other - shift).abs() > later / 8) {
                chosen.push(shift);
            }
        }
        chosen
    }
}

impl Path {
    /// When it can leave, or what it costs.
    pub fn describe_fit(&self) -> String {
        match self.fit {
            Fit::Free { room: 0 } => "free".into(),
            Fit::Free { room } => format!("free, and until {}", self.train.origin().departure + room),
            Fit::Forced { trains: 0, .. } => "needs other trains to change tracks or use their recovery time".into(),
            Fit::Forced { trains: 1, delay } => format!("delays 1 train by {}", format_duration(delay)),
            Fit::Forced { trains, delay } => format!("delays {trains} trains by {} in all", format_duration(delay)),
        }
    }
}
