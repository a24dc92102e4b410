//! The ways through each node, told by its legs and their angles, since many switches have no tag.

use index_vec::{IndexVec, index_vec};

use super::extract::Extract;
use super::object::Tags;
use super::tags;
use super::tracks::Places;
use crate::inference::track::geometry::{distance, dot, towards};
use crate::inference::track::graph::{End, NodeId, Piece, Position, TrackGraph, Usage, Way};

/// In degrees. A sketch's corners are far sharper than any real switch.
const SHARPEST_JOINT: f64 = 120.0;
const SHARPEST_SWITCH: f64 = 80.0;
/// Tracks that cross at a flatter angle are taken to have slips, unless the tags say otherwise.
const STEEPEST_SLIP: f64 = 9.0;
/// A leg's direction is taken this many metres out, past any kink at the node itself.
const SIGHT: f64 = 10.0;
/// No real node has more, and the pairs grow with the square.
const MOST_LEGS: usize = 12;
/// A track that ends this near the end of its platform is a terminus's.
const BEYOND_PLATFORM: f64 = 40.0;

#[derive(Clone, Copy)]
struct Leg {
    end: End,
    outwards: Position,
    usage: Usage,
}

/// Gives each node its name and its ways, or makes it a buffer stop.
pub fn join(graph: &mut TrackGraph, extract: &Extract, places: &Places) {
    let mut legs: IndexVec<NodeId, Vec<Leg>> = index_vec![Vec::new(); graph.nodes.len()];
    for (id, piece) in graph.pieces.iter_enumerated() {
        for side in 0..2 {
            let leg = Leg { end: End { piece: id, side }, outwards: outwards(piece, side), usage: piece.usage };
            legs[piece.nodes[side]].push(leg);
        }
    }
    let none = Tags::default();
    for ((node, legs), id) in graph.nodes.iter_mut().zip(&legs).zip(&places.ids) {
        let tags = extract.tagged_nodes.get(id).unwrap_or(&none);
        if let [Leg { end, .. }] = legs[..] {
            let piece = &graph.pieces[end.piece];
            let tip = end.side as f64 * piece.length;
            let at_platform = piece.platforms.iter().any(|own| (own.extent[end.side] - tip).abs() < BEYOND_PLATFORM);
            node.is_buffer_stop = tags.is("railway", &["buffer_stop"]) || (at_platform && !places.cut_off.contains(id));
        } else {
            node.ways = ways(&legs[..legs.len().min(MOST_LEGS)], tags);
            node.name = if legs.len() > 2 { tags.first(&["ref"]).into() } else { String::new() };
        }
    }
}

fn outwards(piece: &Piece, side: usize) -> Position {
    let last = piece.shape.len() - 1;
    let vertex = |count: usize| piece.shape[if side == 0 { count } else { last - count }];
    towards(vertex(0), vertex((1..last).find(|&count| distance(vertex(0), vertex(count)) >= SIGHT).unwrap_or(last)))
}

/// The degrees through which a train turns in going from one leg to the other.
fn turn(from: Leg, to: Leg) -> f64 {
    (-dot(from.outwards, to.outwards)).clamp(-1.0, 1.0).acos().to_degrees()
}

fn ways(legs: &[Leg], tags: &Tags) -> Vec<Way> {
    let sharpest = if legs.len() == 2 { SHARPEST_JOINT } else { SHARPEST_SWITCH };
    let pairs = (0..legs.len()).flat_map(|second| (0..second).map(move |first| [legs[first], legs[second]]));
    let mut pairs: Vec<_> = pairs.filter(|&[a, b]| turn(a, b) < sharpest).collect();
    // At a plain switch, the running line is the straight way, however it curves.
    let leaves_main = |[a, b]: [Leg; 2]| legs.len() == 3 && a.usage.max(b.usage) != Usage::Main;
    pairs.sort_by(|&x, &y| leaves_main(x).cmp(&leaves_main(y)).then(turn(x[0], x[1]).total_cmp(&turn(y[0], y[1]))));

    let (mut straight, mut branches) = (Vec::<[Leg; 2]>::new(), Vec::new());
    for pair in pairs {
        let is_taken = straight.iter().flatten().any(|leg| pair.iter().any(|own| own.end == leg.end));
        if is_taken { &mut branches } else { &mut straight }.push(pair);
    }
    if let [first, second] = straight[..]
        && legs.len() == 4
    {
        let angle = turn(first[0], second[0]).min(turn(first[0], second[1]));
        let is_slip =
            tags.is("railway", &["switch"]) || (angle < STEEPEST_SLIP && !tags.is("railway", &["railway_crossing"]));
        branches.retain(|_| is_slip);
    }
    let way = |diverges: bool| {
        let key = if diverges { "railway:maxspeed:diverging" } else { "railway:maxspeed:straight" };
        move |pair: [Leg; 2]| Way { ends: pair.map(|leg| leg.end), diverges, speed_limit: tags::speed(tags, key) }
    };
    straight.into_iter().map(way(false)).chain(branches.into_iter().map(way(true))).collect()
}
