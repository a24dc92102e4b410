//! A new train, worked out from where it is to stop and when.

use petgraph::graph::{NodeIndex, UnGraph};

use super::{Refusal, refuse};
use crate::railway::{
    Call, Class, ClassId, Direction, Heading, Leg, Network, PointId, Scenario, Seconds, Stretch, Time, Timer, Train,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Service {
    pub name: String,
    pub class: ClassId,
    /// The stops, in order. Between them the train takes the shortest way.
    pub stops: Vec<Waypoint>,
    /// The least time at each stop on the way.
    pub dwell: Seconds,
}

/// A stop. The train keeps to its times if it can, and is otherwise as early as it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waypoint {
    pub point: PointId,
    pub arrival: Option<Time>,
    pub departure: Option<Time>,
}

/// The points from one to another, both included.
pub fn shortest_way(network: &Network, from: PointId, to: PointId) -> Option<Vec<PointId>> {
    let mut graph = UnGraph::<PointId, u64>::default();
    let node = |point: PointId| NodeIndex::new(point.index());
    for point in network.points.indices() {
        graph.add_node(point);
    }
    for line in &network.lines {
        graph.add_edge(node(line.from), node(line.to), line.section.length.into());
    }
    let (_, way) = petgraph::algo::astar(&graph, node(from), |end| end == node(to), |edge| *edge.weight(), |_| 0)?;
    Some(way.into_iter().map(|node| graph[node]).collect())
}

impl Service {
    pub fn train(&self, scenario: &Scenario) -> Result<Train, Refusal> {
        let (network, Some(class)) = (&*scenario.network, scenario.classes.get(self.class)) else {
            return refuse("A train needs a class. Add one first.");
        };
        let mut train = Train::new(&self.name, self.class, self.calls(network)?);
        keep_left(&mut train, network, class);
        if let Err(stretch) = train.reconnect(network, class) {
            let section = network.section_name(stretch.track.section);
            return refuse(format!("No track at {section} can take a {} train that way.", class.name));
        }
        self.time(&mut train, &Timer::of(scenario), class);
        Ok(train)
    }

    fn calls(&self, network: &Network) -> Result<Vec<Call>, Refusal> {
        let call = |point, leg, min_dwell| Call {
            point,
            leg,
            track: 0,
            arrival: Time(0),
            departure: Time(0),
            min_dwell,
            counted: false,
        };
        let [origin, _, ..] = self.stops[..] else { return refuse("A train needs two stops or more.") };
        let mut calls = vec![call(origin.point, None, Some(0))];
        for pair in self.stops.windows(2) {
            let [from, to] = [pair[0].point, pair[1].point];
            let Some(way) = shortest_way(network, from, to).filter(|_| from != to) else {
                return refuse(format!(
                    "No line leads from {} to {}.",
                    network.points[from].name, network.points[to].name
                ));
            };
            for step in way.windows(2) {
                let leg = network.line_between(step[0], step[1]).map(|line| Leg { line, track: 0, min_run: 0 });
                calls.push(call(step[1], leg, (step[1] == to).then_some(self.dwell)));
            }
        }
        let last = calls.len() - 1;
        calls[last].min_dwell = Some(0);
        Ok(calls)
    }

    fn time(&self, train: &mut Train, timer: &Timer, class: &Class) {
        let minimums = timer.technical_runs(train, class);
        let stops: Vec<_> = (0..train.calls.len()).filter(|&call| train.calls[call].stops()).collect();
        let mut clock = self.stops[0].departure.or(self.stops[0].arrival).unwrap_or_default();
        (train.calls[0].arrival, train.calls[0].departure) = (clock, clock);
        for (ends, wish) in stops.windows(2).zip(&self.stops[1..]) {
            let runs: Vec<_> =
                minimums[ends[0]..ends[1]].iter().map(|&least| Leg::with_recovery(least).max(1)).collect();
            let (start, needed) = (clock, runs.iter().sum::<Seconds>());
            let given = wish.arrival.map_or(needed, |arrival| needed.max(arrival - start));
            let mut covered = 0;
            for (index, run) in (ends[0] + 1..).zip(runs) {
                covered += run;
                clock = start + given * covered / needed;
                let call = &mut train.calls[index];
                call.leg.iter_mut().for_each(|leg| leg.min_run = minimums[index - 1]);
                (call.arrival, call.departure) = (clock, clock);
            }
            if train.dwells_at(ends[1]) {
                let dwell = if train.reverses_at(ends[1]) { self.dwell.max(class.reversing) } else { self.dwell };
                clock = (clock + dwell).max(wish.departure.unwrap_or(clock));
                (train.calls[ends[1]].min_dwell, train.calls[ends[1]].departure) = (Some(dwell), clock);
            }
        }
    }
}

/// Plans the first track that suits heading down and the last heading up, so that trains can meet.
fn keep_left(train: &mut Train, network: &Network, class: &Class) {
    for stretch in train.stretches(network) {
        let tracks = &network.section(stretch.track.section).tracks;
        let rank = |&index: &usize| {
            let track = &tracks[index];
            let side = if stretch.heading == Heading::Down { index } else { tracks.len() - index };
            let lacks_platform = stretch.stops && track.platform.is_none();
            let is_unsuitable =
                Stretch { track: stretch.on(index), ..stretch }.obstacle(network, class, index).is_some();
            (is_unsuitable, lacks_platform, track.direction == Direction::Both, side)
        };
        train.set_track(&stretch, (0..tracks.len()).min_by_key(rank).unwrap_or(0));
    }
}
