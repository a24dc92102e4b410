//! A line's sections, joined into runs from end to end.

use rustc_hash::FxHashMap;

use super::schema::{File, Id, Minutes, Section};
use crate::inference::{DAY, Error, Result, StationId, Visit};
use crate::railway::{Seconds, Time};

const HOUR: Seconds = 3600;

/// A section, in the direction of travel.
#[derive(Clone, Copy)]
pub struct Leg<'a> {
    section: &'a Section,
    /// From its target to its source.
    pub is_backward: bool,
}

/// What a run needs to know of the nodes.
pub struct Nodes {
    pub stations: FxHashMap<Id, StationId>,
    /// By node and port: the port by which a line goes on, and whether it passes.
    transitions: FxHashMap<(Id, Id), (Id, bool)>,
}

/// Whole seconds, of at most a day either way.
pub fn seconds(minutes: f64) -> Seconds {
    ((minutes * 60.0).round() as Seconds).clamp(-DAY, DAY)
}

impl Leg<'_> {
    /// The node that it leaves, and the port.
    pub fn start(self) -> (Id, Option<Id>) {
        self.reversed().end()
    }

    /// The node that it reaches, and the port.
    pub fn end(self) -> (Id, Option<Id>) {
        let Section { source_node_id, source_port_id, target_node_id, target_port_id, .. } = *self.section;
        if self.is_backward { (source_node_id, source_port_id) } else { (target_node_id, target_port_id) }
    }

    pub fn reversed(self) -> Self {
        Self { is_backward: !self.is_backward, ..self }
    }

    fn departure(self) -> Minutes {
        if self.is_backward { self.section.target_departure } else { self.section.source_departure }
    }

    /// The minutes past the hour say all but the whole hours, which the travel time gives.
    fn run(self) -> Seconds {
        let Section { source_arrival, target_arrival, travel_time, backward_travel_time, .. } = *self.section;
        let (arrival, travel) = if self.is_backward {
            (source_arrival, backward_travel_time.unwrap_or(travel_time))
        } else {
            (target_arrival, travel_time)
        };
        let minutes = seconds(arrival.time - self.departure().time).rem_euclid(HOUR);
        minutes + (seconds(travel.time) - minutes + HOUR / 2).max(0) / HOUR * HOUR
    }
}

impl Nodes {
    /// The stations are numbered as the file's nodes are listed.
    pub fn of(file: &File) -> Self {
        let transitions = file.nodes.iter().flat_map(|node| {
            node.transitions.iter().flat_map(|own| {
                [(own.port1_id, own.port2_id), (own.port2_id, own.port1_id)]
                    .map(|(from, to)| ((node.id, from), (to, own.is_non_stop_transit)))
            })
        });
        let stations = file.nodes.iter().enumerate().map(|(position, node)| (node.id, StationId::new(position)));
        Self { stations: stations.collect(), transitions: transitions.collect() }
    }

    /// Fails if the section names a node that the file lacks.
    pub fn ends(&self, section: &Section) -> Result<[StationId; 2]> {
        let station = |node: Id| {
            let missing = || {
                Error::new(format!("there is no node {node}")).within(format_args!("trainrunSection {}", section.id))
            };
            self.stations.get(&node).copied().ok_or_else(missing)
        };
        Ok([station(section.source_node_id)?, station(section.target_node_id)?])
    }

    fn transition(&self, (node, port): (Id, Option<Id>)) -> Option<(Id, bool)> {
        self.transitions.get(&(node, port?)).copied()
    }

    /// One line's chains of sections, each in one of its two directions. A line may be drawn in several parts.
    pub fn chains<'a>(&self, sections: &[&'a Section]) -> Vec<Vec<Leg<'a>>> {
        let leg = |position: usize, is_backward| Leg { section: sections[position], is_backward };
        let all = || (0..sections.len()).flat_map(|position| [(position, false), (position, true)]);
        let by_port: FxHashMap<_, _> =
            all().map(|(position, back)| (leg(position, back).start(), (position, back))).collect();
        // A file that another program made may have no ports. Its sections follow on by their nodes.
        let portless = (0..sections.len()).filter(|&position| sections[position].source_port_id.is_none());
        let [by_source, by_target] = [false, true].map(|back| -> FxHashMap<_, _> {
            portless.clone().map(|position| (leg(position, back).start().0, (position, back))).collect()
        });
        let after = |own: Leg<'_>| match own.end() {
            (node, None) => if own.is_backward { &by_target } else { &by_source }.get(&node).copied(),
            (node, _) => by_port.get(&(node, Some(self.transition(own.end())?.0))).copied(),
        };
        let mut is_taken = vec![false; sections.len()];
        let mut chain_from = |start| -> Vec<_> {
            let onward = std::iter::successors(Some(start), |&(position, back)| after(leg(position, back)));
            onward
                .take_while(|&(position, _)| !std::mem::replace(&mut is_taken[position], true))
                .map(|(position, back)| leg(position, back))
                .collect()
        };
        // Whatever is left after the chains with an end is a ring.
        let starts = all().filter(|&(position, back)| after(leg(position, !back)).is_none()).chain(all());
        starts.map(&mut chain_from).filter(|chain| !chain.is_empty()).collect()
    }

    /// The visits of a train that runs along a chain, from its first departure as the file counts it.
    pub fn visits(&self, chain: &[Leg<'_>]) -> Vec<Visit> {
        let first = chain[0].departure();
        let hours = (seconds(first.consecutive_time.unwrap_or(first.time) - first.time) + HOUR / 2).div_euclid(HOUR);
        let mut clock = Time(hours * HOUR + seconds(first.time));
        let mut visits = vec![Visit::timed(self.stations[&chain[0].start().0], None, Some(clock), true)];
        for (index, leg) in chain.iter().enumerate() {
            let arrival = clock + leg.run();
            let dwell =
                chain.get(index + 1).map_or(0, |next| (seconds(next.departure().time) - arrival.0).rem_euclid(HOUR));
            let passes = dwell == 0 && self.transition(leg.end()).is_some_and(|(_, passes)| passes);
            clock = arrival + dwell;
            visits.push(Visit::timed(self.stations[&leg.end().0], Some(arrival), Some(clock), !passes));
        }
        visits
    }
}
