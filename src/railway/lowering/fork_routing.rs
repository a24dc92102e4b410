//! The course of a working that is offered measures, and the tracks that each of its stages may use.

use smallvec::SmallVec;

use super::closures::Closure;
use super::course::Course;
use super::forks::Forks;
use super::itinerary::{Itinerary, Stage};
use super::offers::{Offers, joins_line};
use super::routing::{Ban, Blocked};
use super::{Context, Routes};
use crate::railway::{Heading, MeasureKind, Stretch, Time, TrainId};

pub type Tracks = SmallVec<[usize; 4]>;

impl Context<'_> {
    /// As [`Self::routed_course`], with every way that the offers add to that one's.
    pub(super) fn forked_course(
        self,
        working: &[TrainId],
        mut booked: Itinerary,
        offers: &Offers,
        closures: &[Closure],
        routes: Routes,
    ) -> Result<(Course, Vec<String>), Blocked> {
        let plain = self.routed_course(booked.clone(), None, closures, routes);
        let endless: Vec<_> = closures.iter().filter(|closure| closure.is_endless()).collect();
        self.close_crossings(&mut booked, &endless, |_| Time::MIN);
        let (committed, pins) = (booked.committed(), self.pinned_tracks(&booked, None));
        let mut given = committed.saturating_sub(1);
        if let Ok((course, _)) = &plain {
            booked
                .stages
                .iter_mut()
                .zip(&course.stages)
                .for_each(|(own, routed)| own.tracks.clone_from(&routed.tracks));
            if let [last, next, ..] = &booked.stages[given..] {
                given += usize::from(committed > 0 && !self.joins(last, last.tracks[0], next, next.tracks[0]));
            }
        }
        let (stages, forks) = self.branch(working, &booked, offers);
        let mut forked = Itinerary { stages, past: booked.past.clone() };
        // The stages of a way that skips a stop are not copies of the booked ones.
        self.close_crossings(&mut forked, &endless, |_| Time::MIN);
        let (stages, forks) = (forked.stages, Forks { given, ..forks });
        let router = Router { context: self, committed, routes, pins: &pins, stages: &stages, forks: &forks };
        let wrong_lines = self.wrong_lines(&booked, |stage| router.right_tracks(&booked.stages[stage], stage, &[]));
        let is_plain = stages.len() == booked.stages.len()
            && matches!(&forks.starts[..], [start] if start.choice.measures.is_empty())
            && forks.stages.iter().all(|fork| fork.ends || !fork.onward.is_empty());
        if is_plain && wrong_lines.is_empty() {
            return plain;
        }

        let mut bans = Vec::new();
        loop {
            let mut tracks: Vec<_> = (0..stages.len()).map(|stage| router.tracks(stage, &bans)).collect();
            for (stage, (own, fork)) in tracks.iter_mut().zip(&forks.stages).enumerate() {
                let is_line_up = !fork.is_turn && !stages[stage].standing;
                if let Some(wrong) = wrong_lines.get(&fork.booked).filter(|_| is_line_up) {
                    own.retain(|track| !wrong.is_ordered || wrong.tracks.contains(track));
                    let is_open = |track: &usize| !router.is_banned(stage, fork.booked, *track, &bans);
                    let more: Tracks =
                        wrong.tracks.iter().copied().filter(is_open).filter(|t| !own.contains(t)).collect();
                    own.extend(more);
                }
            }
            let Some((stages, forks)) = router.connected(tracks) else {
                return Err(plain.err().unwrap_or_else(|| Blocked::by_orders(self.scenario, working)));
            };
            let course = self.course_over(Itinerary { stages, past: booked.past.clone() }, &forks);
            let closed = if endless.is_empty() { Vec::new() } else { self.closed_for_good(&course, &endless) };
            if closed.is_empty() {
                return Ok((course, plain.map(|(_, notes)| notes).unwrap_or_default()));
            }
            bans.extend(closed);
        }
    }

    pub(super) fn joins(self, before: &Stage, from: usize, stage: &Stage, to: usize) -> bool {
        stage.joins(&self.scenario.network, before.stretch.on(from), to).is_some()
    }
}

#[derive(Clone, Copy)]
struct Router<'a> {
    context: Context<'a>,
    committed: usize,
    routes: Routes,
    /// By booked stage.
    pins: &'a [Ban],
    stages: &'a [Stage],
    forks: &'a Forks,
}

impl Router<'_> {
    fn is_banned(self, stage: usize, booked: usize, track: usize, bans: &[Ban]) -> bool {
        let names = |bans: &[Ban], stage| bans.iter().any(|ban| (ban.stage, ban.track) == (stage, track));
        names(bans, stage) || names(self.pins, booked)
    }

    /// The tracks that suit a stage, the preferred one first, but for those that are closed to it.
    fn right_tracks(self, stage: &Stage, booked: usize, closed: &[usize]) -> Tracks {
        let preferred = stage.tracks[0];
        let all = 0..self.context.scenario.network.section(stage.section()).tracks.len();
        let mut tracks: Tracks = [preferred].into_iter().chain(all.filter(|&track| track != preferred)).collect();
        let is_open = |track: usize| !closed.contains(&track) && !self.is_banned(booked, booked, track, &[]);
        if booked < self.committed {
            tracks.retain(|&mut track| track == preferred && is_open(track));
            return tracks;
        }
        tracks.retain(|&mut track| is_open(track) && self.context.obstacle(stage, track).is_none());
        if self.routes == Routes::Fixed && tracks.first() == Some(&preferred) {
            tracks.truncate(1);
        }
        tracks
    }

    fn tracks(self, position: usize, bans: &[Ban]) -> Tracks {
        let (stage, fork) = (&self.stages[position], &self.forks.stages[position]);
        let closed: Tracks = bans.iter().filter(|ban| ban.stage == position).map(|ban| ban.track).collect();
        if !fork.is_turn {
            return self.right_tracks(stage, fork.booked, &closed);
        }
        let turns_short = fork.choice.measures.iter().any(|measure| measure.kind() == MeasureKind::ShortTurn);
        let scenario = self.context.scenario;
        // A short-turn may leave a one-way platform by a crossover.
        let stretch = Stretch { reverses: stage.stretch.reverses && !turns_short, ..stage.stretch };
        let suits = |&track: &usize| {
            stage.trains().all(|train| stretch.obstacle(&scenario.network, scenario.class_of(train), track).is_none())
                && (!(turns_short && fork.ends) || self.can_return(stage, track))
        };
        (0..scenario.network.section(stage.section()).tracks.len()).filter(suits).collect()
    }

    /// Whether a move leads from a platform to a track that runs back the way that the train came.
    fn can_return(self, stage: &Stage, platform: usize) -> bool {
        let (scenario, point) = (self.context.scenario, stage.stretch.entry);
        let Some(leg) = scenario.trains[stage.train].calls[stage.stretch.call].leg else { return false };
        let back = if stage.stretch.heading == Heading::Down { Heading::Up } else { Heading::Down };
        joins_line(&scenario.network, point, stage.stretch.on(platform), leg.line, back)
    }

    /// Leaves only the tracks and forks that lie on a whole way, so that no choice is a dead end.
    fn connected(self, mut tracks: Vec<Tracks>) -> Option<(Vec<Stage>, Forks)> {
        let (stages, mut forks) = (self.stages, self.forks.clone());
        let leads = |stage: usize, from: usize, next: usize, to: usize| match () {
            () if self.forks.stages[next].is_turn => from == to,
            () if stage < self.forks.given && to == stages[next].tracks[0] => true,
            () => self.context.joins(&stages[stage], from, &stages[next], to),
        };
        let following = |stage: usize| self.forks.stages[stage].onward.iter().chain(&self.forks.stages[stage].turns);
        for stage in (0..stages.len()).rev().filter(|&stage| !self.forks.stages[stage].ends) {
            let goes_on = |&from: &usize| {
                following(stage).any(|&next| tracks[next].iter().any(|&to| leads(stage, from, next, to)))
            };
            tracks[stage] = tracks[stage].iter().copied().filter(goes_on).collect();
        }
        let mut reached = vec![Tracks::new(); stages.len()];
        for &first in forks.starts.iter().flat_map(|start| &start.stages) {
            reached[first].clone_from(&tracks[first]);
        }
        for stage in 0..stages.len() {
            tracks[stage].retain(|track| reached[stage].contains(track));
            for &next in following(stage) {
                let is_reached = |&&to: &&usize| tracks[stage].iter().any(|&from| leads(stage, from, next, to));
                reached[next].extend(tracks[next].iter().filter(is_reached).copied());
            }
        }

        let is_left = |stage: &usize| !tracks[*stage].is_empty();
        for fork in &mut forks.stages {
            fork.onward.retain(|stage| is_left(stage));
            fork.turns.retain(is_left);
        }
        forks.starts.retain_mut(|start| {
            let is_cancelled = start.stages.is_empty() && !start.choice.measures.is_empty();
            start.stages.retain(|stage| is_left(stage));
            is_cancelled || !start.stages.is_empty()
        });
        let mut stages = stages.to_vec();
        for (stage, own) in stages.iter_mut().zip(tracks).filter(|(_, own)| !own.is_empty()) {
            stage.tracks = own;
        }
        forks.spread_markers(&stages);
        (!forks.starts.is_empty()).then_some((stages, forks))
    }
}
