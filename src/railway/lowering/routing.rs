//! The tracks that a method may choose from in each stage.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::closures::Closure;
use super::course::{Course, Phase};
use super::itinerary::{Itinerary, Stage};
use super::pins::Forecast;
use super::{Context, Routes};
use crate::railway::{Motion, Obstacle, Resource, Scenario, Stretch, Time, TrainId, nearest_route_by};

/// A train has no way through, whatever the other trains do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{train} has no way through {section}: {causes}")]
pub struct Blocked {
    train: String,
    section: String,
    causes: String,
}

impl Blocked {
    /// The booked way is open, but the planner has ordered a measure that the tracks do not allow.
    pub(super) fn by_orders(scenario: &Scenario, working: &[TrainId]) -> Self {
        let orders = scenario.regulation.directives.iter().filter(|own| working.contains(&own.train));
        let orders: Vec<_> = orders.map(|own| own.describe(scenario)).collect();
        Self {
            train: format!("The unit of {}", scenario.trains[working[0]].name),
            section: "its working".into(),
            causes: format!("no tracks let it keep the orders that {}", orders.join(", and ")),
        }
    }
}

/// A pin or a closure keeps a stage off a track.
pub struct Ban {
    pub stage: usize,
    pub track: usize,
    pub cause: String,
}

impl Context<'_> {
    /// The course over the tracks that a working may use, and a note on each train that has to move.
    pub(super) fn routed_course(
        self,
        mut itinerary: Itinerary,
        forecast: Option<&Forecast>,
        closures: &[Closure],
        routes: Routes,
    ) -> Result<(Course, Vec<String>), Blocked> {
        let committed = itinerary.committed();
        let detours = self.present.detours.get(&itinerary.working()).into_iter().flatten();
        for &(stage, track) in detours.filter(|(stage, _)| *stage >= committed) {
            itinerary.stages[stage].tracks = smallvec![track];
        }
        let mut bans = self.pinned_tracks(&itinerary, forecast);
        let endless: Vec<_> = closures.iter().filter(|closure| closure.is_endless()).collect();
        self.close_crossings(&mut itinerary, &endless, |_| Time::MIN);
        loop {
            let spare = (!endless.is_empty()).then(|| itinerary.clone());
            let notes = self.choose_tracks(&mut itinerary, &bans, routes)?;
            let course = self.course(itinerary);
            let Some(mut again) = spare else { return Ok((course, notes)) };
            let (closed, earliest) = (self.closed_for_good(&course, &endless), course.earliest(self.scenario.now));
            let entry = |stage: usize| {
                let entering = course.marks.iter().zip(&earliest).filter(|(mark, _)| mark.stage == stage);
                entering.map(|(_, &time)| time).min().unwrap_or(Time::MIN)
            };
            if !self.close_crossings(&mut again, &endless, entry) && closed.is_empty() {
                return Ok((course, notes));
            }
            bans.extend(closed);
            itinerary = again;
        }
    }

    /// Keeps each open stage off the crossings that have closed for good by the earliest time at which it can be
    /// entered. Says whether that is news.
    pub(super) fn close_crossings(
        self,
        itinerary: &mut Itinerary,
        endless: &[&Closure],
        entry: impl Fn(usize) -> Time,
    ) -> bool {
        let (committed, mut is_news) = (itinerary.committed(), false);
        for (closure, &number) in
            endless.iter().flat_map(|closure| closure.resources.iter().map(move |own| (closure, own)))
        {
            let Resource::Crossing(point, index) = self.inventory.resources()[number] else { continue };
            for (position, stage) in itinerary.stages.iter_mut().enumerate().skip(committed) {
                let is_open = stage.stretch.entry == point && !stage.closed_crossings.contains(&index);
                if is_open && closure.window.from <= entry(position) {
                    stage.closed_crossings.push(index);
                    is_news = true;
                }
            }
        }
        is_news
    }

    /// The tracks that close for good before the working can be through, even if it runs alone.
    pub(super) fn closed_for_good(self, course: &Course, endless: &[&Closure]) -> Vec<Ban> {
        let (earliest, network) = (course.earliest(self.scenario.now), &self.scenario.network);
        // For each block of each track, the earliest that the head can leave it.
        let mut through = BTreeMap::new();
        for (op, &mark) in course.marks.iter().enumerate().skip(course.current() + 1) {
            let resource = self.inventory.number(self.head(&course.stages[mark.stage], mark));
            let closes = |closure: &&&Closure| {
                closure.resources.contains(&resource) && !self.present.spares(closure, course.working(), mark.stage)
            };
            let from = endless.iter().filter(closes).map(|closure| closure.window.from).min();
            if let Some(from) = from.filter(|_| matches!(mark.phase, Phase::Run | Phase::Dwell)) {
                let end = earliest[op] + course.operations[op].min_duration;
                let known = through.entry((mark.stage, mark.track, mark.phase, resource, from)).or_insert(end);
                *known = end.min(*known);
            }
        }
        let mut bans = Vec::new();
        for ((stage, track, _, resource, from), _) in through.into_iter().filter(|&((.., from), end)| end > from) {
            let when = if from == Time::MIN { "throughout".into() } else { format!("from {from} on") };
            let cause = format!("{} is closed {when}", self.inventory.resources()[resource].name(network));
            bans.push(Ban { stage, track, cause });
        }
        bans
    }

    /// Gives each stage that is not yet committed its tracks, the nearest to its first one in front.
    pub(super) fn choose_tracks(
        self,
        itinerary: &mut Itinerary,
        bans: &[Ban],
        routes: Routes,
    ) -> Result<Vec<String>, Blocked> {
        let (network, committed) = (&*self.scenario.network, itinerary.committed());
        let router = Router { context: self, stages: &itinerary.stages, committed, bans };
        let (route, is_joined) = router.route()?;
        let notes = router.notes(&route, is_joined);

        let mut choices: Vec<SmallVec<_>> = route.iter().map(|&track| smallvec![track]).collect();
        if routes == Routes::Free {
            let (stages, first) = (router.stages, committed + usize::from(!is_joined));
            for (position, stage) in stages.iter().enumerate().skip(first).filter(|(_, stage)| !stage.is_coupled) {
                let tracks = 0..network.section(stage.section()).tracks.len();
                choices[position]
                    .extend(tracks.filter(|&track| track != route[position] && router.is_usable(position, track)));
            }
            // Leave only tracks that lie on a whole route, so that no choice is a dead end.
            let joins = |position: usize, from: usize, to: usize| {
                stages[position].joins(network, stages[position - 1].stretch.on(from), to).is_some()
            };
            for position in first.max(1)..choices.len() {
                let before = choices[position - 1].clone();
                choices[position].retain(|to| before.iter().any(|&from| joins(position, from, *to)));
            }
            for position in (first.max(1)..choices.len()).rev() {
                let after = choices[position].clone();
                choices[position - 1].retain(|from| after.iter().any(|&to| joins(position, *from, to)));
            }
        }
        for (stage, tracks) in itinerary.stages.iter_mut().zip(choices) {
            stage.tracks = tracks;
        }
        Ok(notes)
    }

    /// What keeps a stage's trains off a track. An order for the wrong line lifts that only for the planned one.
    pub(super) fn obstacle(self, stage: &Stage, track: usize) -> Option<Obstacle> {
        let scenario = self.scenario;
        let of_train =
            |train: TrainId| scenario.obstacle(stage.train, &stage.stretch, scenario.trains[train].class, track);
        self.is_wrong_line(stage, track)
            .then_some(Obstacle::WrongDirection)
            .or_else(|| stage.trains().find_map(of_train))
    }

    /// The working on its planned tracks, as early as it can be alone. A train that is really on
    /// another track returns to its own where it can.
    pub(super) fn forecast_course(self, mut itinerary: Itinerary) -> Forecast {
        if itinerary.stages.iter().any(|stage| stage.tracks[0] != stage.stretch.track.index) {
            // With no way through, the forecast stays on the planned tracks.
            self.choose_tracks(&mut itinerary, &[], Routes::Fixed).ok();
        }
        let mut course = self.course(itinerary);
        let times = match self.scenario.motion {
            Motion::FixedSpeed => course.earliest(self.scenario.now),
            Motion::Driven => self.drive_forecast(&mut course),
        };
        (course, times)
    }
}

#[derive(Clone, Copy)]
struct Router<'a> {
    context: Context<'a>,
    stages: &'a [Stage],
    /// So many stages keep their track.
    committed: usize,
    bans: &'a [Ban],
}

impl Router<'_> {
    /// A track for each stage, and whether the first that is still open joins the last committed one.
    fn route(self) -> Result<(Vec<usize>, bool), Blocked> {
        if let Some(ban) = self.bans.iter().find(|ban| ban.stage < self.committed) {
            return Err(self.blocked(ban.stage));
        }
        let last = self.committed.saturating_sub(1);
        self.route_from(last).map(|route| (route, true)).or_else(|position| {
            // An actual run may have put the train on a track from which there is no way on.
            let open: Vec<_> =
                self.stages.iter().map(|stage| Stage { closed_crossings: Vec::new(), ..stage.clone() }).collect();
            let is_stranded = Router { bans: &[], stages: &open, ..self }.route_from(last).is_err();
            let onward = if is_stranded { self.route_from(self.committed) } else { Err(position) };
            onward.map(|route| (route, false)).map_err(|position| self.blocked(position))
        })
    }

    /// The error is the first stage out of reach.
    fn route_from(self, first: usize) -> Result<Vec<usize>, usize> {
        let wished = |stage: &Stage| Stretch { track: stage.stretch.on(stage.tracks[0]), ..stage.stretch };
        let stretches: Vec<_> = self.stages[first..].iter().map(wished).collect();
        let usable = |position: usize, track| self.is_usable(first + position, track);
        let (network, stages) = (&self.context.scenario.network, &self.stages[first..]);
        let joins =
            |position: usize, from, to| stages[position].joins(network, stretches[position - 1].on(from), to).is_some();
        let route = nearest_route_by(network, &stretches, usable, joins).map_err(|position| first + position)?;
        Ok(self.stages[..first].iter().map(|stage| stage.tracks[0]).chain(route).collect())
    }

    fn is_usable(self, position: usize, track: usize) -> bool {
        if position < self.committed {
            return track == self.stages[position].tracks[0];
        }
        self.obstacle(position, track).is_none() && self.ban(position, track).is_none()
    }

    fn obstacle(self, position: usize, track: usize) -> Option<Obstacle> {
        self.context.obstacle(&self.stages[position], track)
    }

    fn ban(&self, position: usize, track: usize) -> Option<&Ban> {
        self.bans.iter().find(|ban| (ban.stage, ban.track) == (position, track))
    }

    /// Why a stage may not use a track.
    fn cause(self, position: usize, track: usize) -> Option<String> {
        let name = || self.context.scenario.network.track_name(self.stages[position].stretch.on(track));
        let unsuitable = self.obstacle(position, track).map(|obstacle| format!("{} does not suit: {obstacle}", name()));
        unsuitable.or_else(|| Some(self.ban(position, track)?.cause.clone()))
    }

    /// Which closed crossing the move onto a stage's track would lock, coming from the planned track before it.
    fn closed_crossing(self, position: usize, track: usize) -> Option<String> {
        let (network, stage) = (&self.context.scenario.network, &self.stages[position]);
        let locks = stage.stretch.joins(network, self.stages[position.checked_sub(1)?].stretch.track, track)?;
        let &closed = locks.iter().find(|lock| stage.closed_crossings.contains(lock))?;
        Some(format!("{} is closed", Resource::Crossing(stage.stretch.entry, closed).name(network)))
    }

    /// For each train that leaves its planned tracks, where and why.
    fn notes(self, route: &[usize], is_joined: bool) -> Vec<String> {
        let scenario = self.context.scenario;
        let open = || self.stages.iter().enumerate().skip(self.committed);
        let moved = |&(position, stage): &(usize, &Stage)| {
            route[position] != stage.stretch.track.index || (position == self.committed && !is_joined)
        };
        let mut moves: Vec<_> = open().filter(moved).collect();
        moves.dedup_by_key(|(_, stage)| stage.train);
        let note = |(position, stage): (usize, &Stage)| {
            let mut own = open().filter(|(_, other)| other.train == stage.train);
            let cause = own.find_map(|(position, other)| {
                self.cause(position, other.stretch.track.index)
                    .or_else(|| self.closed_crossing(position, other.stretch.track.index))
            });
            let cause = match (cause.as_deref(), self.committed) {
                _ if position == self.committed && !is_joined => "no move leads on from the track that it is on now",
                (Some(cause), _) => cause,
                (None, 0) => "its planned tracks do not join",
                (None, _) => "it could not keep to its planned tracks from where the trains are now",
            };
            format!(
                "{} is moved to {}, since {cause}.",
                scenario.trains[stage.train].name,
                scenario.network.track_name(stage.stretch.on(route[position])),
            )
        };
        moves.into_iter().map(note).collect()
    }

    fn blocked(self, position: usize) -> Blocked {
        let (scenario, stage) = (self.context.scenario, &self.stages[position]);
        let network = &scenario.network;
        let cause = |track| {
            let unreached = || format!("no open track leads to {}", network.track_name(stage.stretch.on(track)));
            self.cause(position, track).or_else(|| self.closed_crossing(position, track)).unwrap_or_else(unreached)
        };
        let tracks = (0..network.section(stage.section()).tracks.len())
            .filter(|&track| position >= self.committed || track == stage.tracks[0]);
        let trains: Vec<_> = stage.trains().map(|train| scenario.trains[train].name.as_str()).collect();
        Blocked {
            train: trains.join(", which forms ") + if trains.len() > 1 { "," } else { "" },
            section: network.section_name(stage.section()),
            causes: tracks.map(cause).collect::<Vec<_>>().join("; "),
        }
    }
}
