//! Blocking times straight from a scenario and a schedule. The checker sees only the lowered
//! problem, so it cannot see a wrong lowering; this shares no code with that.

use crate::railway::{
    Effect, Heading, Level, Resource, Scenario, Schedule, Seconds, SectionId, Time, TrackId, TrainId, Window,
};

/// The head's way through one block.
struct Block {
    track: TrackId,
    number: usize,
    length: f64,
    enter: Time,
    /// Nothing beyond is claimed until the head leaves it.
    barrier: bool,
    reverses: bool,
    crossings: Vec<Resource>,
}

pub fn assert_safe(scenario: &Scenario, schedule: &Schedule, who: &str) {
    let now = scenario.now.unwrap_or(Time::MIN);
    for train in scenario.running() {
        assert_keeps_minimum_times(scenario, schedule, train, who);
    }
    if schedule.level != Level::Block {
        return;
    }
    let mut holds = Vec::new();
    for (working, trains) in scenario.workings().iter().enumerate() {
        holds.extend(
            trains.iter().flat_map(|&train| blocking_times(scenario, schedule, train)).map(|hold| (working, hold)),
        );
    }
    for (index, &(working, (resource, window))) in holds.iter().enumerate() {
        let name = || resource.name(&scenario.network);
        for &(_, (_, other)) in
            holds[index..].iter().filter(|(rival, (same, _))| *rival != working && *same == resource)
        {
            assert!(
                window.overlap(other).is_none_or(|both| both.to <= now),
                "{who}: {} is held {window:?} and {other:?}",
                name()
            );
        }
        for effect in scenario.effects() {
            if let (Effect::Closure { place, window: closed }, Resource::Block(track, block)) = (effect, resource) {
                let hit = place.covers(&scenario.network, track, block)
                    && window.overlap(closed.unwrap_or(Window::ALWAYS)).is_some();
                assert!(!hit || window.from <= now, "{who}: {} is used while closed", name());
            }
        }
    }
}

fn assert_keeps_minimum_times(scenario: &Scenario, schedule: &Schedule, id: TrainId, who: &str) {
    let (train, passages) = (&scenario.trains[id], &schedule.run(id).unwrap().passages);
    let is_future = |time: Time| scenario.now.is_none_or(|now| time > now);
    for index in (1..train.calls.len()).filter(|&index| is_future(passages[index - 1].departure)) {
        let (call, left, reached) = (train.calls[index], &passages[index - 1], &passages[index]);
        assert!(left.departure >= train.calls[index - 1].departure, "{who}: {} leaves early", train.name);
        assert!(reached.arrival - left.departure >= call.leg.unwrap().min_run, "{who}: {} runs too fast", train.name);
        let dwell = call.min_dwell.filter(|_| index + 1 < train.calls.len()).unwrap_or(0);
        assert!(reached.departure - reached.arrival >= dwell, "{who}: {} stops too briefly", train.name);
    }
    for effect in scenario.effects().filter(|_| is_future(passages[0].departure)) {
        if let Effect::LateStart { train: late, by } = *effect {
            assert!(
                late != id || passages[0].departure >= train.origin().departure + by,
                "{who}: {} is not late",
                train.name
            );
        }
    }
}

fn way(scenario: &Scenario, schedule: &Schedule, id: TrainId) -> Vec<Block> {
    let (network, train) = (&scenario.network, &scenario.trains[id]);
    let mut blocks: Vec<Block> = Vec::new();
    for (index, (call, passage)) in train.calls.iter().zip(&schedule.run(id).unwrap().passages).enumerate() {
        let mut tracks = Vec::new();
        if let Some(leg) = call.leg {
            let heading = network.lines[leg.line].heading_to(call.point);
            tracks.push((
                TrackId { section: SectionId::Line(leg.line), index: passage.line_track },
                heading,
                train.calls[index - 1].point,
            ));
            assert!(network.track(tracks[0].0).direction.allows(heading), "{} runs the wrong way", train.name);
        }
        if network.points[call.point].has_tracks() {
            tracks.push((
                TrackId { section: SectionId::At(call.point), index: passage.track },
                Heading::Down,
                call.point,
            ));
        }
        let mut entries = passage.entries.iter().copied();
        for (track, heading, entry) in tracks {
            let count = network.track(track).blocks();
            for position in 0..count {
                let number = if heading == Heading::Down { position } else { count - 1 - position };
                let [from, to] = network.section(track.section).block_extent(track.index, number);
                let locks = blocks
                    .last()
                    .filter(|_| position == 0)
                    .map(|last| network.points[entry].joins(last.track, track).expect("a move"));
                let is_loop = matches!(track.section, SectionId::At(point) if network.loops()[point]);
                blocks.push(Block {
                    track,
                    number,
                    length: (to - from) * network.running_length(track.section),
                    enter: entries.next().unwrap_or(passage.arrival),
                    barrier: position + 1 == count && network.track(track).holding.unwrap_or(is_loop),
                    reverses: false,
                    crossings: locks
                        .unwrap_or_default()
                        .iter()
                        .map(|&crossing| Resource::Crossing(entry, crossing))
                        .collect(),
                });
            }
        }
        if let Some(last) = blocks.last_mut() {
            (last.barrier, last.reverses) = (last.barrier || call.stops(), train.reverses_at(index));
        }
    }
    blocks
}

/// Clearing counts only until the head enters the block in which the tail clears, so these are
/// never longer than the true blocking times.
fn blocking_times(scenario: &Scenario, schedule: &Schedule, id: TrainId) -> Vec<(Resource, Window)> {
    let (blocks, end) = (way(scenario, schedule, id), schedule.run(id).unwrap().passages.last().unwrap().departure);
    let cleared = |first: usize| {
        let mut overhang = f64::from(scenario.class_of(id).length);
        let last = (first..blocks.len()).find(|&index| {
            overhang -= blocks[index].length;
            overhang <= 0.0 || (index > 0 && blocks[index - 1].reverses)
        });
        last.map_or(end, |index| blocks[index].enter)
    };
    let mut holds = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let approach = scenario.network.signalling_of(block.track.section).aspects.approach_blocks();
        let behind = (0..index).rev().take(approach).take_while(|&before| !blocks[before].barrier);
        let claim = blocks[behind.last().unwrap_or(index)].enter;
        let mut hold = |resource: Resource, cleared: Time| {
            let signalling = scenario.network.signalling_of(resource.section());
            let lead: Seconds = signalling.setup + signalling.sighting;
            holds.push((resource, Window { from: claim - lead, to: cleared + signalling.release }));
        };
        hold(Resource::Block(block.track, block.number), cleared(index + 1));
        block.crossings.iter().for_each(|&crossing| hold(crossing, cleared(index)));
    }
    holds
}
