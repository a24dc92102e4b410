//! Adds a way through a working's stages for each measure that it is offered.
//!
//! A skipped stop is a copy of the legs on both sides of it, so a leg has at most four versions. A
//! cancellation or a short-turn is a jump: from a stop to the departure of a later train of the
//! working from the same point, or off the network. So the unit always gets to its next train.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::Context;
use super::course::Phase;
use super::forks::{Choice, Fork, Forks, Start};
use super::itinerary::{Itinerary, Stage, Stop};
use super::offers::{self, Offers};
use crate::dispatch::DelayCost;
use crate::railway::{Measure, MeasureAction, MeasureKind, Motion, PointId, Time, TrainId};

/// A later train of the working, and the call from which the unit goes on with it.
type Target = (TrainId, usize);

/// Which of a leg's two ends the train runs through, instead of stopping.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Skips {
    before: bool,
    here: bool,
}

/// Stages that wait for the first stages of a leg.
struct Open {
    leg: Target,
    has_skipped: bool,
    from: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Stage(usize),
    Start(usize),
}

struct Brancher<'a> {
    context: Context<'a>,
    offers: &'a Offers,
    working: &'a [TrainId],
    booked: &'a Itinerary,
    /// The booked stages in each of the offers' scenarios with skips.
    skipping: Vec<Vec<Stage>>,
    stages: Vec<Stage>,
    forks: Forks,
    open: Vec<Open>,
    /// The starts that wait for their place in the list, each with its stage.
    platforms: Vec<(Target, usize, Stage)>,
}

impl Context<'_> {
    /// The stages with all their forks. Their tracks are still to be chosen.
    pub(super) fn branch(self, working: &[TrainId], booked: &Itinerary, offers: &Offers) -> (Vec<Stage>, Forks) {
        let mut brancher = Brancher {
            context: self,
            offers,
            working,
            booked,
            skipping: Vec::new(),
            stages: Vec::new(),
            forks: Forks::default(),
            open: Vec::new(),
            platforms: Vec::new(),
        };
        if working.iter().any(|&id| !offers.to(id).skips.is_empty()) {
            let hits = self.slow_down(&mut self.booked_stages(working));
            for scenario in &offers.skipping {
                let context = Context { scenario, ..self };
                let mut stages = context.booked_stages(working);
                context.slow_down_by(&mut stages, &hits);
                brancher.skipping.push(stages);
            }
        }
        brancher.add_starts();
        let mut first = 0;
        // A driven train's speed curve reaches from one stop to the next, so all of that counts as one leg.
        let goes_on = |stage: &Stage| self.scenario.motion == Motion::Driven && stage.stop.is_none();
        for leg in booked.stages.chunk_by(|a, b| a.train == b.train && (a.stretch.call == b.stretch.call || goes_on(a)))
        {
            brancher.add_leg(first..first + leg.len());
            first += leg.len();
        }
        (brancher.stages, brancher.forks)
    }
}

impl Brancher<'_> {
    fn point(&self, (train, call): Target) -> PointId {
        self.context.scenario.trains[train].calls[call].point
    }

    fn is_ordered(&self, kind: MeasureKind, (train, call): Target) -> bool {
        self.context.scenario.regulation.directive_at(train, kind, self.point((train, call))) == Some(true)
    }

    /// The first booked stage on the way to a call.
    fn first_stage(&self, leg: Target) -> Option<usize> {
        self.booked.stages.iter().position(|stage| (stage.train, stage.stretch.call) == leg)
    }

    fn is_open(&self, leg: Target) -> bool {
        self.first_stage(leg).is_some_and(|stage| stage >= self.booked.committed())
    }

    /// A train that stands at its first platform has begun, but one that a turn-round forms has not.
    fn must_cancel(&self, train: TrainId) -> bool {
        let has_begun = if train == self.working[0] { self.booked.past.is_some() } else { !self.is_open((train, 1)) };
        self.is_ordered(MeasureKind::Cancel, (train, 0)) && !self.offers.to(train).is_pinned && !has_begun
    }

    fn push(&mut self, stage: Stage, fork: Fork) -> usize {
        self.stages.push(stage);
        self.forks.stages.push(fork);
        self.stages.len() - 1
    }

    fn add_starts(&mut self) {
        let (first, gates) = (&self.booked.stages[0], self.booked.stages[0].entry_gates.clone());
        if !self.must_cancel(first.train) {
            self.open_start((first.train, first.stretch.call), Start { gates, ..Start::default() });
        }
        if self.booked.past.is_some() {
            return;
        }
        for (target, choice) in self.jumps(0, self.point((first.train, 0)), None) {
            self.add_start(target, Start { choice, ..Start::default() });
        }
        let (scenario, must_cancel) = (self.context.scenario, self.must_cancel(first.train));
        for handover in self.offers.handovers.iter().filter(|own| own.to.0 == first.train && !must_cancel) {
            let (action, at) = (MeasureAction::ShortTurn { forms: Some(first.train) }, self.point(handover.to));
            let cost = self.price_of_start(handover.to);
            let choice = Choice { measures: vec![Measure { train: handover.from.0, at, action }], cost };
            if !offers::slows_some_trains(scenario, at) && !self.is_ordered_before(handover.to) {
                self.add_start(Some(handover.to), Start { choice, unit: Some(handover.marker), ..Start::default() });
            }
        }
    }

    fn open_start(&mut self, leg: Target, start: Start) {
        self.open.push(Open { leg, has_skipped: false, from: Source::Start(self.forks.starts.len()) });
        self.forks.starts.push(start);
    }

    fn add_start(&mut self, target: Option<Target>, start: Start) {
        let Some((train, call)) = target else { return self.forks.starts.push(start) };
        let mut scenario = std::borrow::Cow::Borrowed(self.context.scenario);
        if call > 0 {
            std::sync::Arc::make_mut(&mut scenario.to_mut().trains[train]).start_at(call);
        }
        let (context, gates) = (Context { scenario: &scenario, ..self.context }, self.gates_before((train, call)));
        let mut platform = context.booked_stages(&[train]).swap_remove(0);
        if !platform.standing {
            return self.open_start((train, 1), Start { gates, ..start });
        }
        context.slow_down(std::slice::from_mut(&mut platform));
        (platform.stretch.call, platform.gates) = (call, gates);
        platform.late = if call == 0 { platform.late } else { 0 };
        self.platforms.push(((train, call + 1), self.forks.starts.len(), platform));
        self.forks.starts.push(start);
    }

    /// What a train waits for before it leaves a call.
    fn gates_before(&self, (train, call): Target) -> Vec<super::precedence::Gate> {
        let stage = self.first_stage((train, call + 1)).and_then(|stage| stage.checked_sub(1));
        stage.map(|stage| self.booked.stages[stage].gates.clone()).unwrap_or_default()
    }

    fn add_leg(&mut self, booked: Range<usize>) {
        let (train, call) = (self.booked.stages[booked.start].train, self.booked.stages[booked.start].stretch.call);
        for (leg, start, platform) in self.platforms.extract_if(.., |own| own.0 == (train, call)).collect::<Vec<_>>() {
            let stage = self.push(platform, Fork { booked: booked.start - 1, ..Fork::default() });
            self.forks.starts[start].stages.push(stage);
            self.open.push(Open { leg, has_skipped: false, from: Source::Stage(stage) });
        }
        let sources: Vec<_> = self.open.extract_if(.., |open| open.leg == (train, call)).collect();
        let end = self.booked.stages[booked.end - 1].stretch.call;
        let may_skip = self.offers.to(train).skips.contains(&end) && self.is_open((train, call));
        let must_skip = may_skip && self.is_ordered(MeasureKind::SkipStop, (train, end));
        let before = self.forks.stages.iter().position(|fork| fork.booked + 1 == booked.start).unwrap_or(0);
        let mut stops = SmallVec::<[usize; 2]>::new();
        for skips in [false, true].into_iter().flat_map(|here| [false, true].map(|before| Skips { before, here })) {
            let is_booked = !skips.before && !skips.here;
            let own = sources.iter().filter(|open| open.has_skipped == skips.before && (skips.here || !must_skip));
            let own: Vec<_> = own.map(|open| open.from).collect();
            // The booked leg is always there, so that every section has a stage to refer to.
            if !is_booked && (own.is_empty() || (skips.here && !may_skip)) {
                continue;
            }
            let stages = self.copy_leg(booked.clone(), skips, before);
            for source in own {
                match source {
                    Source::Stage(stage) => self.forks.stages[stage].onward.push(stages.start),
                    Source::Start(start) => self.forks.starts[start].stages.push(stages.start),
                }
            }
            stops.extend((!skips.here).then_some(stages.end - 1));
            self.go_on(stages.end - 1, booked.end, skips.here);
        }
        self.add_turns(booked.end - 1, &stops);
    }

    fn copy_leg(&mut self, booked: Range<usize>, skips: Skips, before: usize) -> Range<usize> {
        let (first, last) = (self.stages.len(), &self.booked.stages[booked.end - 1]);
        let (train, call) = (last.train, last.stretch.call);
        let earlier_skips = self.offers.to(train).skips.partition_point(|&own| own < call);
        for index in booked.clone() {
            let own = &self.booked.stages[index];
            let mut stage = match (skips.before, skips.here) {
                (false, false) => own,
                (true, true) => &self.skipping[2][index],
                (before, _) => &self.skipping[(earlier_skips - usize::from(before)) % 2][index],
            }
            .clone();
            stage.tracks.clone_from(&own.tracks);
            if !skips.here || index + 1 < booked.end {
                (stage.gates, stage.until_arrival) = (own.gates.clone(), own.until_arrival.clone());
                stage.until_departure.clone_from(&own.until_departure);
            }
            let next = self.stages.len() + 1;
            let onward = if index + 1 < booked.end { smallvec![next] } else { SmallVec::new() };
            let before = if index == booked.start { before } else { next - 2 };
            self.push(stage, Fork { booked: index, before, onward, ..Fork::default() });
        }
        if skips.here {
            let measure = Measure { train, at: self.point((train, call)), action: MeasureAction::SkipStop };
            let cost = self.offers.price(self.context.scenario, train, MeasureKind::SkipStop, |own, _| own == call);
            self.forks.stages[first].choice.add(measure, cost);
        }
        first..self.stages.len()
    }

    /// Lets a leg's last stage lead on as booked, unless an order ends the way there.
    fn go_on(&mut self, last: usize, next: usize, has_skipped: bool) {
        let Some(onward) = self.booked.stages.get(next) else { return self.forks.stages[last].ends = true };
        let (train, call) = (self.stages[last].train, self.stages[last].stretch.call);
        let must_turn = self.offers.to(train).ends.last() == Some(&call)
            && self.is_ordered(MeasureKind::ShortTurn, (train, call))
            && next >= self.booked.committed();
        if !must_turn && (onward.train == train || !self.must_cancel(onward.train)) {
            self.open.push(Open { leg: (onward.train, onward.stretch.call), has_skipped, from: Source::Stage(last) });
        }
    }

    /// The jumps from a booked stage's stop, for each version of that stage.
    fn add_turns(&mut self, booked: usize, stops: &[usize]) {
        let (scenario, own) = (self.context.scenario, &self.booked.stages[booked]);
        let (id, call) = (own.train, own.stretch.call);
        let (Some(stop), Some(position)) = (own.stop, self.working.iter().position(|&train| train == id)) else {
            return;
        };
        let turns_short = self.offers.to(id).ends.contains(&call);
        if booked + 1 < self.booked.committed() || !(turns_short || stop.forms.is_some()) {
            return;
        }
        for (target, choice) in self.jumps(position + 1, self.point((id, call)), turns_short.then_some((id, call))) {
            let lands = target.and_then(|(train, call)| self.first_stage((train, call + 1)));
            if lands.is_some_and(|next| self.booked.stages[next - 1].section() != own.section()) {
                continue;
            }
            let needed = target.map_or(scenario.platform_after, |_| scenario.least_turn_round(id, turns_short));
            let mut stage = Stage {
                stop: Some(Stop {
                    min_dwell: (needed - stop.min_dwell).max(0),
                    extra: 0,
                    cost: stop.cost.is_none().then(|| self.lateness_after_stop(booked, stop)),
                    forms: target.map(|(train, _)| train),
                }),
                gates: target.map(|target| self.gates_before(target)).unwrap_or_default(),
                until_arrival: Vec::new(),
                until_departure: Vec::new(),
                ..own.clone()
            };
            let came_from = self.point((id, call - 1));
            stage.stretch.reverses = target.is_some_and(|(train, call)| self.point((train, call + 1)) == came_from);
            let before = self.forks.stages[stops[0]].before;
            let fork = Fork { booked, before, is_turn: true, ends: target.is_none(), choice, ..Fork::default() };
            let turn = self.push(stage, fork);
            stops.iter().for_each(|&stop| self.forks.stages[stop].turns.push(turn));
            let leg = target.map(|(train, call)| (train, call + 1));
            self.open.extend(leg.map(|leg| Open { leg, has_skipped: false, from: Source::Stage(turn) }));
        }
    }

    /// Lateness at a stop that becomes the destination, as a cost on the end of the least stop.
    fn lateness_after_stop(&self, booked: usize, stop: Stop) -> DelayCost {
        let (stage, scenario) = (&self.booked.stages[booked], self.context.scenario);
        let (due, coeff) = (stage.timetable.to, i64::from(scenario.weight_of(stage.train)));
        let here = self.booked.past.as_ref().filter(|past| past.head.stage == booked);
        let arrived = here.and_then(|past| {
            let course = self.context.course(self.booked.clone());
            let is_arrival = |op: &usize| (course.marks[*op].stage, course.marks[*op].phase) == (booked, Phase::Dwell);
            (0..past.starts.len()).find(is_arrival).map(|op| past.starts[op])
        });
        match arrived {
            Some(time) => DelayCost { threshold: Time::MIN.0, coeff: 0, increment: coeff * (time - due).max(0) },
            None => DelayCost { threshold: (due + stop.min_dwell + stop.extra).0, coeff, increment: 0 },
        }
    }

    /// Where a unit at a point can go on, in place of the working's train in a position: with a
    /// later train, or not at all. `turn` is the train and call at which it has ended short.
    fn jumps(&self, position: usize, point: PointId, turn: Option<Target>) -> Vec<(Option<Target>, Choice)> {
        let scenario = self.context.scenario;
        let with_turn = |cancelled: &Choice, forms: Option<TrainId>, cost: i64| {
            let mut choice = cancelled.clone();
            if let Some((train, end)) = turn {
                let is_lost = |call, arrives: bool| call > end || (call == end && !arrives);
                let own = self.offers.price(scenario, train, MeasureKind::ShortTurn, is_lost);
                choice.add(Measure { train, at: point, action: MeasureAction::ShortTurn { forms } }, own + cost);
            }
            choice
        };
        // What an order leaves without a unit is cancelled too, allowed or not.
        let is_forced = turn.map_or_else(
            || self.working.get(position).is_some_and(|&train| self.must_cancel(train)),
            |turn| self.is_ordered(MeasureKind::ShortTurn, turn),
        );
        let (mut jumps, mut cancelled) = (Vec::new(), Choice::default());
        for (later, &train) in self.working.iter().enumerate().skip(position) {
            let is_pinned = self.offers.to(train).is_pinned;
            let may_land = !is_pinned && !self.must_cancel(train) && !offers::slows_some_trains(scenario, point);
            let call = self.landing(train, point, turn.is_some(), is_forced);
            if let Some(call) = call.filter(|_| may_land && (later > position || turn.is_some())) {
                let cost = if call > 0 { self.price_of_start((train, call)) } else { 0 };
                jumps.push((Some((train, call)), with_turn(&cancelled, Some(train), cost)));
            }
            let (origin, regulation) = (self.point((train, 0)), &scenario.regulation);
            let has_other_order =
                MeasureKind::ALL.iter().any(|&kind| kind != MeasureKind::Cancel && regulation.orders(train, kind));
            let may_cancel = regulation.directive_at(train, MeasureKind::Cancel, origin).unwrap_or_else(|| {
                (scenario.allows(train, MeasureKind::Cancel, origin) && !has_other_order)
                    || (is_forced && jumps.is_empty())
            });
            if is_pinned || !may_cancel {
                return jumps;
            }
            let cost = self.offers.price(scenario, train, MeasureKind::Cancel, |_, _| true);
            cancelled.add(Measure { train, at: origin, action: MeasureAction::Cancel }, cost);
        }
        jumps.push((None, with_turn(&cancelled, None, 0)));
        jumps
    }

    /// The call from which a unit at a point can work a train: its origin or, after a short-turn, a stop.
    fn landing(&self, id: TrainId, point: PointId, is_short_turn: bool, is_forced: bool) -> Option<usize> {
        let (scenario, train) = (self.context.scenario, &self.context.scenario.trains[id]);
        if train.origin().point == point {
            return Some(0);
        }
        let is_forbidden = scenario.regulation.directive_at(id, MeasureKind::ShortTurn, point) == Some(false);
        let may_start = |&call: &usize| {
            offers::may_turn(scenario, id, call) || (is_forced && !is_forbidden && train.is_plain_stop(call))
        };
        train.only_call_at(point).filter(may_start).filter(|&call| is_short_turn && !self.is_ordered_before((id, call)))
    }

    /// Whether a train is ordered to turn or to skip a stop by one of its calls, so that it cannot start there.
    fn is_ordered_before(&self, (train, start): Target) -> bool {
        let offer = self.offers.to(train);
        let is_ordered =
            |kind, calls: &[usize]| calls.iter().any(|&call| call <= start && self.is_ordered(kind, (train, call)));
        is_ordered(MeasureKind::ShortTurn, &offer.ends) || is_ordered(MeasureKind::SkipStop, &offer.skips)
    }

    fn price_of_start(&self, (train, start): Target) -> i64 {
        let is_lost = |call, arrives: bool| call < start || (call == start && arrives);
        self.offers.price(self.context.scenario, train, MeasureKind::ShortTurn, is_lost)
    }
}
