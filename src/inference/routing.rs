//! What a file may leave out of a train's way: the points that it passes, and its tracks.

use petgraph::algo::astar;
use petgraph::graph::UnGraph;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::railway::{Class, Corridor, LineId, Network, PointId, Seconds, Stretch, Train, nearest_route};

/// Each line on it, with the point that it leads to.
type Way = Vec<(LineId, PointId)>;

/// Finds ways through a network, and remembers them.
pub struct Router<'a> {
    network: &'a Network,
    graph: UnGraph<(), ()>,
    ways: FxHashMap<(PointId, PointId), Option<Way>>,
}

impl<'a> Router<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut graph = UnGraph::default();
        for _ in &network.points {
            graph.add_node(());
        }
        graph.extend_with_edges(network.lines.iter().map(|line| (line.from.raw(), line.to.raw())));
        Self { network, graph, ways: FxHashMap::default() }
    }

    /// The line between two points if there is one, and else the shortest way.
    pub fn way(&mut self, from: PointId, to: PointId) -> Option<&[(LineId, PointId)]> {
        let (graph, lines) = (&self.graph, &self.network.lines);
        let search = || {
            let (start, goal) = (from.raw().into(), to.raw().into());
            let nodes = match graph.find_edge(start, goal) {
                Some(_) => vec![start, goal],
                None => {
                    let length = |line: usize| u64::from(lines[line].section.length);
                    astar(graph, start, |node| node == goal, |edge| length(edge.id().index()), |_| 0)?.1
                }
            };
            let step = |pair: &[_]| Some((graph.find_edge(pair[0], pair[1])?.index().into(), pair[1].index().into()));
            nodes.windows(2).map(step).collect()
        };
        self.ways.entry((from, to)).or_insert_with(search).as_deref()
    }
}

/// Splits a time in proportion to weights, into parts that add up to it.
pub fn share_out(total: Seconds, weights: &[f64]) -> Vec<Seconds> {
    let sum: f64 = weights.iter().sum();
    let (mut covered, mut given) = (0.0, 0);
    let part = |weight: &f64| {
        covered += weight;
        let so_far = (total as f64 * covered / sum).round() as Seconds;
        so_far - std::mem::replace(&mut given, so_far)
    };
    weights.iter().map(part).collect()
}

/// A track for each of a train's stretches: the given one, or else the first that suits and connects.
pub fn default_tracks(network: &Network, class: &Class, train: &Train, given: &[Option<usize>]) -> Vec<usize> {
    let mut stretches = train.stretches(network);
    for (stretch, given) in stretches.iter_mut().zip(given) {
        stretch.track.index = given.unwrap_or_else(|| first_suitable(network, class, stretch));
    }
    let usable = |position: usize, track: usize| {
        given[position]
            .map_or_else(|| stretches[position].obstacle(network, class, track).is_none(), |own| own == track)
    };
    // With no such route, the list of problems says where the train cannot go.
    nearest_route(network, &stretches, usable)
        .unwrap_or_else(|_| stretches.iter().map(|stretch| stretch.track.index).collect())
}

fn first_suitable(network: &Network, class: &Class, stretch: &Stretch) -> usize {
    let tracks = &network.section(stretch.track.section).tracks;
    let drawbacks = |&index: &usize| {
        let unsuitable = Stretch { track: stretch.on(index), ..*stretch }.obstacle(network, class, index).is_some();
        (unsuitable, stretch.stops && tracks[index].platform.is_none())
    };
    (0..tracks.len()).min_by_key(drawbacks).unwrap_or(0)
}

/// A corridor for each run of lines that follow on from each other in the network's list.
pub fn default_corridors(network: &Network) -> Vec<Corridor> {
    let mut chains: Vec<Vec<PointId>> = Vec::new();
    for line in &network.lines {
        match chains.last_mut().filter(|chain| chain.last() == Some(&line.from) && !chain.contains(&line.to)) {
            Some(chain) => chain.push(line.to),
            None => chains.push(vec![line.from, line.to]),
        }
    }
    chains.into_iter().map(|points| corridor_through(network, points)).collect()
}

/// Named after its ends.
pub fn corridor_through(network: &Network, points: Vec<PointId>) -> Corridor {
    let name = |end: usize| &network.points[points[end]].name;
    Corridor { name: format!("{} to {}", name(0), name(points.len() - 1)), points, start: 0 }
}
