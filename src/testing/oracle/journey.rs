//! One unit's day on given tracks: its events, the least times between them, and its blocking times.

use super::measures::has_order;
use crate::railway::{
    Direction, Effect, Exit, Heading, Level, MeasureKind, Motion, Place, PointId, Resource, Scenario, Scoring, Seconds,
    SectionId, Time, TrackId, TrainId,
};

/// A section on the way. A turn-round's platform is the arriving train's.
#[derive(Clone, Copy)]
pub struct Visit {
    pub train: TrainId,
    pub call: usize,
    pub planned: TrackId,
    pub heading: Heading,
    /// The point over which the train comes onto it.
    pub entry: PointId,
    /// Whether the call lies at its far end, and whether the train turns back there.
    pub ends_leg: bool,
    pub reverses: bool,
    pub forms: Option<TrainId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum What {
    /// The head enters the block in this position of its visit.
    Enter(usize),
    Arrive,
    Leave,
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub visit: usize,
    pub what: What,
    pub not_before: Time,
    /// The least time since the event before.
    pub after: Seconds,
    /// When it is due, and what each second later costs.
    pub cost: Option<(Time, i64)>,
}

/// A blocking time: from `lead` before one event until `trail` after another.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub resource: Resource,
    pub claim: usize,
    pub lead: Seconds,
    pub enter: usize,
    pub free: usize,
    pub trail: Seconds,
}

struct Block {
    visit: usize,
    track: TrackId,
    number: usize,
    length: f64,
    /// The seconds that it takes, without and with slower tracks and disruptions.
    usual: f64,
    least: f64,
    /// Its first event: the entry, or taking the platform at the origin.
    enter: usize,
    is_last: bool,
}

pub struct Journey {
    /// One for each visit.
    pub tracks: Vec<usize>,
    pub events: Vec<Event>,
    pub holds: Vec<Hold>,
}

/// What a journey is worked out from.
pub struct Unit<'a> {
    pub scenario: &'a Scenario,
    pub level: Level,
    pub visits: Vec<Visit>,
    /// The visits that a longer run or dwell hits, with its place and its time.
    pub slowed: Vec<(usize, Place, Seconds)>,
    /// The same for speed restrictions, with their km/h.
    pub restricted: Vec<(usize, Place, u32)>,
}

pub fn visits(scenario: &Scenario, trains: &[TrainId]) -> Vec<Visit> {
    let (network, mut visits) = (&scenario.network, Vec::new());
    for (position, &train) in trains.iter().enumerate() {
        let calls = &scenario.trains[train].calls;
        for (index, call) in calls.iter().enumerate().skip(usize::from(position > 0)) {
            let inbound = calls[index.max(1)];
            let heading =
                if network.lines[inbound.leg.unwrap().line].to == inbound.point { Heading::Down } else { Heading::Up };
            let forms = trains.get(position + 1).copied().filter(|_| index + 1 == calls.len());
            let next = calls.get(index + 1).or(forms.map(|onward| &scenario.trains[onward].calls[1]));
            let reverses = index > 0 && next.is_some_and(|next| next.point == calls[index - 1].point);
            let own = TrackId { section: SectionId::At(call.point), index: call.track };
            let end =
                Visit { train, call: index, planned: own, heading, entry: call.point, ends_leg: true, reverses, forms };
            let has_tracks = !network.section(own.section).tracks.is_empty();
            if let Some(leg) = call.leg {
                let line = Visit {
                    planned: TrackId { section: SectionId::Line(leg.line), index: leg.track },
                    entry: calls[index - 1].point,
                    ..end
                };
                visits.push(if has_tracks {
                    Visit { ends_leg: false, reverses: false, forms: None, ..line }
                } else {
                    line
                });
            }
            visits.extend(has_tracks.then_some(end));
        }
    }
    visits
}

impl Visit {
    pub fn is_line(&self) -> bool {
        matches!(self.planned.section, SectionId::Line(_))
    }
}

impl Unit<'_> {
    pub fn point(&self, visit: usize) -> PointId {
        self.scenario.trains[self.visits[visit].train].calls[self.visits[visit].call].point
    }

    /// The least time for which the train stands at the far end of a visit, if it stops there.
    pub fn dwell(&self, visit: usize) -> Option<Seconds> {
        let (scenario, own) = (self.scenario, self.visits[visit]);
        let train = &scenario.trains[own.train];
        match own.call {
            _ if !own.ends_leg => None,
            0 => Some(scenario.platform_before),
            _ if own.forms.is_some() => Some(train.forms.unwrap().minimum),
            call if call + 1 == train.calls.len() => Some(scenario.platform_after),
            call if own.reverses => {
                Some(train.calls[call].min_dwell.unwrap_or(0).max(scenario.class_of(own.train).reversing))
            }
            call => train.calls[call].min_dwell,
        }
    }

    /// Whether a disruption at a place lengthens the visit's stop, and not its run.
    fn lengthens_stop(&self, visit: usize, place: Place) -> bool {
        let is_whole = place.track.is_none() && place.block.is_none();
        matches!(place.section, SectionId::At(_))
            && self.dwell(visit).is_some()
            && (is_whole || self.visits[visit].call == 0)
    }

    /// The time before which a live message says that a train does not leave a call, or arrive there.
    fn expected(&self, train: TrainId, call: usize, is_departure: bool) -> Time {
        let all = self.scenario.trains[train].reported.expected.iter().filter(|_| self.scenario.now.is_some());
        all.filter(|own| (own.call, own.is_departure) == (call, is_departure))
            .map(|own| own.time)
            .fold(Time::MIN, Time::max)
    }

    fn late_start(&self, train: TrainId) -> Seconds {
        let own = |effect: &Effect| match *effect {
            Effect::LateStart { train: late, by } if late == train => Some(by),
            _ => None,
        };
        self.scenario.effects().filter_map(own).max().unwrap_or(0)
    }

    /// The start and end of each block as shares of the visit, with its number, in the order met.
    pub fn extents(&self, visit: usize, track: TrackId, level: Level) -> Vec<(usize, [f64; 2])> {
        let section = self.scenario.network.section(track.section);
        if level == Level::Section {
            return vec![(0, [0.0, 1.0])];
        }
        let all =
            (0..section.tracks[track.index].blocks()).map(|number| (number, section.block_extent(track.index, number)));
        match self.visits[visit].heading {
            Heading::Down => all.collect(),
            Heading::Up => all.rev().map(|(number, [from, to])| (number, [1.0 - to, 1.0 - from])).collect(),
        }
    }

    /// The leg's length, and how far along it a visit starts.
    fn along_leg(&self, visit: usize) -> (f64, f64) {
        let length = |visit: usize| self.scenario.network.running_length(self.visits[visit].planned.section);
        match self.visits[visit] {
            own if !own.is_line() => (length(visit - 1) + length(visit), length(visit - 1)),
            own if own.ends_leg => (length(visit), 0.0),
            _ => (length(visit) + length(visit + 1), 0.0),
        }
    }

    /// When the timetable has the head at a share of a visit: at a steady speed, but for booked waits.
    fn booked(&self, visit: usize, share: f64) -> Time {
        let (own, (leg, start)) = (self.visits[visit], self.along_leg(visit));
        let train = &self.scenario.trains[own.train];
        let waits = train.signal_waits.get(&own.call).map_or(&[][..], Vec::as_slice);
        let line = if own.is_line() { visit } else { visit - 1 };
        let signals = self.extents(line, self.visits[line].planned, Level::Block);
        let passed = signals.iter().filter(|(_, [_, end])| !own.is_line() || *end < share + 1e-6).count();
        let (left, reached) = (train.calls[own.call - 1].departure, train.calls[own.call].arrival);
        let moving = reached - left - waits.iter().sum::<Seconds>();
        let covered = (start + share * self.scenario.network.running_length(own.planned.section)) / leg;
        left + (moving as f64 * covered).round() as Seconds + waits.iter().take(passed).sum::<Seconds>()
    }

    fn blocks(&self, visit: usize, track: TrackId) -> Vec<(f64, Block)> {
        let (network, own) = (&self.scenario.network, self.visits[visit]);
        let (train, whole) = (&self.scenario.trains[own.train], network.running_length(track.section));
        let pace = train.calls[own.call].leg.map_or(0.0, |leg| leg.min_run as f64 / self.along_leg(visit).0);
        let top = self.scenario.class_of(own.train).top_speed;
        let at_limit = |track: TrackId| 3.6 / f64::from(network.track(track).speed_limit.min(top));
        let mut slower = (at_limit(track) - at_limit(own.planned)).max(0.0);
        let is_against = own.call > 0 && track != own.planned && !network.track(track).direction.allows(own.heading);
        if is_against && has_order(self.scenario, own.train, MeasureKind::WrongLine) {
            slower = slower.max(3.6 / f64::from(self.scenario.regulation.wrong_line_speed) - pace);
        }
        let extents = self.extents(visit, track, self.level);
        let block = |(position, &(number, [from, to])): (usize, &(usize, [f64; 2]))| {
            let lost = |&(hit, place, extra): &(usize, Place, Seconds)| match place {
                _ if hit != visit || self.lengthens_stop(visit, place) => 0.0,
                _ if place.section == track.section && place.track.is_some_and(|index| index != track.index) => 0.0,
                Place { block: Some(block), .. } if self.level == Level::Block => {
                    f64::from(u8::from(block.min(extents.len() - 1) == number)) * extra as f64
                }
                _ => extra as f64 * (to - from),
            };
            let (length, is_last) = (whole * (to - from), position + 1 == extents.len());
            let blocks = self.extents(visit, track, Level::Block);
            let restricted = |&(hit, place, km_h): &(usize, Place, u32)| {
                let covered = blocks
                    .iter()
                    .filter(|(number, _)| hit == visit && own.call > 0 && place.covers(network, track, *number));
                let metres: f64 =
                    covered.map(|(_, [start, end])| whole * (end.min(to) - start.max(from)).max(0.0)).sum();
                (metres * (3.6 / f64::from(km_h) - pace - slower) - 1e-6).ceil()
            };
            let running = length * (pace + slower) + self.restricted.iter().map(restricted).fold(0.0, f64::max);
            // How long a driven train needs is for `stepping` to say.
            let (pace, running) = if self.scenario.motion == Motion::Driven { (0.0, 0.0) } else { (pace, running) };
            let least = running + self.slowed.iter().map(lost).sum::<f64>();
            (from, Block { visit, track, number, length, usual: length * pace, least, enter: 0, is_last })
        };
        extents.iter().enumerate().map(block).collect()
    }

    pub fn journey(&self, tracks: &[usize]) -> Journey {
        let (mut events, mut blocks) = (Vec::new(), Vec::new());
        // The least time until the next event, and the cost of lateness in that.
        let (mut after, mut cost) = (0, None);
        for (visit, own) in self.visits.iter().enumerate() {
            let (train, track) = (&self.scenario.trains[own.train], TrackId { index: tracks[visit], ..own.planned });
            let start = train.calls[0].departure + self.late_start(own.train);
            for (position, (share, block)) in self.blocks(visit, track).into_iter().enumerate() {
                let least = block.least.round() as Seconds;
                blocks.push(Block { enter: events.len(), ..block });
                if own.call > 0 {
                    let leaves = own.call == 1 && own.is_line() && position == 0;
                    let is_timed = self.scenario.motion == Motion::FixedSpeed
                        || (position == 0 && visit > 0 && self.dwell(visit - 1).is_some());
                    let not_before = match (leaves, is_timed) {
                        (true, _) => start,
                        (false, true) => self.booked(visit, share),
                        (false, false) => Time::MIN,
                    };
                    let left = (own.is_line() && position == 0).then(|| self.expected(own.train, own.call - 1, true));
                    let not_before = not_before.max(left.unwrap_or(Time::MIN));
                    events.push(Event { visit, what: What::Enter(position), not_before, after, cost: cost.take() });
                    after = least;
                }
            }
            let call = train.calls[own.call];
            let is_scored = match self.scenario.regulation.scoring {
                Scoring::Marked => call.counted,
                Scoring::Destination => false,
                Scoring::EveryStop => call.counted || call.min_dwell.is_some(),
            };
            let counts = own.ends_leg && own.call > 0 && (is_scored || own.call + 1 == train.calls.len());
            cost = counts.then(|| (call.arrival, i64::from(self.scenario.weight_of(own.train))));
            if let Some(dwell) = self.dwell(visit) {
                let not_before = if own.call == 0 {
                    start.max(self.expected(own.train, 0, true)) - dwell
                } else {
                    call.arrival.max(self.expected(own.train, own.call, false))
                };
                events.push(Event { visit, what: What::Arrive, not_before, after, cost: cost.take() });
                let longer = |&&(hit, place, _): &&(usize, Place, Seconds)| {
                    hit == visit
                        && self.lengthens_stop(visit, place)
                        && place.track.is_none_or(|index| index == track.index)
                };
                after = dwell + self.slowed.iter().filter(longer).map(|(.., extra)| extra).sum::<Seconds>();
            }
        }
        events.push(Event {
            visit: self.visits.len() - 1,
            what: What::Leave,
            not_before: Time::MIN,
            after,
            cost: None,
        });
        let holds = self.holds(&blocks, events.len() - 1);
        Journey { tracks: tracks.to_vec(), events, holds }
    }

    fn holds(&self, blocks: &[Block], leave: usize) -> Vec<Hold> {
        let (network, mut holds) = (&self.scenario.network, Vec::new());
        let (loops, mut claim) = (network.loops(), 0);
        for (index, block) in blocks.iter().enumerate() {
            let (signalling, enter) = (network.signalling_of(block.track.section), block.enter);
            let (clears_in, clearing) = self.clearing(blocks, index + 1);
            let free = blocks.get(clears_in).map_or(leave, |block| block.enter);
            if self.level == Level::Section {
                // A headway that the lowering derives is not known here, and counts as none.
                let since: f64 = blocks[index + 1..clears_in].iter().map(|block| block.usual).sum();
                let is_known = clears_in == index + 1 || self.scenario.motion == Motion::FixedSpeed;
                let trail = (signalling.headway.filter(|_| is_known).unwrap_or(0) - since.round() as Seconds).max(0);
                holds.push(Hold { resource: Resource::Track(block.track), claim: enter, lead: 0, enter, free, trail });
                continue;
            }
            let ends_approach = |block: &Block| {
                let is_loop = matches!(block.track.section, SectionId::At(point) if loops[point]);
                let holds = network.track(block.track).holding.unwrap_or(is_loop) && self.ends_at_signal(block);
                block.is_last && (self.dwell(block.visit).is_some() || holds)
            };
            // With no signal before it, a block is claimed with the one before.
            if blocks[..index].last().is_none_or(|before| self.ends_at_signal(before) || ends_approach(before)) {
                let mut signals = 0;
                let approach = (0..index).rev().take_while(|&before| {
                    signals += usize::from(self.ends_at_signal(&blocks[before]));
                    signals <= signalling.aspects.count() - 2 && !ends_approach(&blocks[before])
                });
                // Blocks are claimed in their order, also where fewer aspects come before more.
                claim = blocks[approach.last().unwrap_or(index)].enter.max(claim);
            }
            let mut hold = |resource: Resource, free, clearing: Seconds| {
                let own = network.signalling_of(resource.section());
                holds.push(Hold {
                    resource,
                    claim,
                    lead: own.setup + own.sighting,
                    enter,
                    free,
                    trail: clearing + own.release,
                });
            };
            hold(Resource::Block(block.track, block.number), free, clearing);
            let before = index.checked_sub(1).map(|before| &blocks[before]);
            if before.is_some_and(|before| !before.is_last) {
                continue;
            }
            let entry = self.visits[block.visit].entry;
            let locks = before.and_then(|before| network.points[entry].joins(before.track, block.track));
            let (clears_in, clearing) = self.clearing(blocks, index);
            for &crossing in locks.unwrap_or_default() {
                hold(
                    Resource::Crossing(entry, crossing),
                    blocks.get(clears_in).map_or(leave, |block| block.enter),
                    clearing,
                );
            }
            if let Some(trail) = signalling.headway.filter(|_| self.visits[block.visit].call > 0) {
                holds.push(Hold {
                    resource: Resource::Track(block.track),
                    claim: enter,
                    lead: 0,
                    enter,
                    free: enter,
                    trail,
                });
            }
        }
        holds
    }

    fn ends_at_signal(&self, block: &Block) -> bool {
        let track = self.scenario.network.track(block.track);
        match (self.visits[block.visit].heading, block.is_last) {
            (Heading::Down, true) => track.exits[0] != Exit::Unsignalled,
            (Heading::Up, true) => track.exits[1] != Exit::Unsignalled,
            (Heading::Down, false) => track.signals[block.number].faces != Direction::Up,
            (Heading::Up, false) => track.signals[block.number - 1].faces != Direction::Down,
        }
    }

    /// For the tail to pass the start of a block: the block that the head is then in, and how long it has been.
    fn clearing(&self, blocks: &[Block], first: usize) -> (usize, Seconds) {
        let length = |block: &Block| f64::from(self.scenario.class_of(self.visits[block.visit].train).length);
        let seconds = |metres: f64, pace: f64| (metres.max(0.0) * pace + 1e-6).round() as Seconds;
        let mut run = 0.0;
        for (index, block) in blocks.iter().enumerate().skip(first) {
            if run + block.length > length(block) - 1e-6 {
                return (index, seconds(length(block) - run, block.least / block.length));
            }
            run = if block.is_last && self.visits[block.visit].reverses { 0.0 } else { run + block.length };
        }
        let last = &blocks[blocks.len() - 1];
        (blocks.len(), seconds(length(last) - run, (last.usual / last.length).min(1.0 / 3.0)))
    }
}
