use fastrand::Rng;

use super::*;
use crate::inference::track::graph::{Node, NodeId, Piece, PieceId, Position, Way};

/// An invented station, grown from one track by loops and sidings that nest and never cross.
struct Station {
    graph: TrackGraph,
    hands: FxHashMap<End, Hand>,
}

impl Station {
    fn piece(&mut self, nodes: [NodeId; 2], length: f64) -> PieceId {
        self.graph.pieces.push(Piece::new(nodes, length))
    }

    fn end(&mut self) -> NodeId {
        self.graph.nodes.push(Node::default())
    }

    /// Lays track between two nodes, with a loop on each side or none. Returns its first and last piece.
    fn lay(&mut self, [from, to]: [NodeId; 2], length: f64, sides: &[Hand], random: &mut Rng) -> [PieceId; 2] {
        let Some((&hand, rest)) = sides.split_first().filter(|_| length > 300.0) else {
            return [self.piece([from, to], length); 2];
        };
        let (switches, lead) = ([self.end(), self.end()], f64::from(random.u8(20..90)));
        let (first, last) = (self.piece([from, switches[0]], lead), self.piece([switches[1], to], lead));
        let straight = self.lay(switches, length - 2.0 * lead, rest, random);
        let is_loop = random.u8(..4) > 0;
        let far = if is_loop { switches[1] } else { self.end() };
        let further = &[hand][..random.usize(..2)];
        let branch =
            self.lay([switches[0], far], length - 2.0 * lead - if is_loop { 0.0 } else { 50.0 }, further, random);
        let other = if hand == Hand::Left { Hand::Right } else { Hand::Left };
        for (side, toe, hand) in [(0, first, hand), (1, last, other)] {
            let (toe, [straight, branch]) =
                (End { piece: toe, side: 1 - side }, [straight, branch].map(|own| End { piece: own[side], side }));
            let ways = &mut self.graph.nodes[switches[side]].ways;
            ways.push(Way::straight(toe, straight));
            ways.extend((side == 0 || is_loop).then_some(Way { diverges: true, ..Way::straight(toe, branch) }));
            self.hands.insert(branch, hand);
        }
        [first, last]
    }
}

fn cross(a: &[Position], b: &[Position]) -> bool {
    let side = |[p, q]: [Position; 2], r: Position| (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
    let parts = |own: &[Position], other: &[Position]| {
        side([own[0], own[1]], other[0]) * side([own[0], own[1]], other[1]) < -1e-6
    };
    let is_level = [a[1], b[0], b[1]].iter().all(|at| at[1] == a[0][1]);
    (parts(a, b) && parts(b, a)) || (is_level && a[0][0].max(b[0][0]) < a[1][0].min(b[1][0]))
}

#[test]
fn tracks_that_do_not_cross_are_drawn_apart_and_meet_at_their_nodes() {
    for seed in 0..200 {
        let (mut station, random) =
            (Station { graph: TrackGraph::default(), hands: FxHashMap::default() }, &mut Rng::with_seed(seed));
        let (ends, sides) =
            ([station.end(), station.end()], [(); 4].map(|()| if random.bool() { Hand::Left } else { Hand::Right }));
        station.lay(ends, 1_500.0, &sides, random);
        draw(&mut station.graph, &station.hands, &Progress::default()).unwrap();
        let mut places = FxHashMap::default();
        for piece in &station.graph.pieces {
            for (node, at) in piece.nodes.into_iter().zip([piece.shape[0], piece.shape[piece.shape.len() - 1]]) {
                assert_eq!(*places.entry(node).or_insert(at), at, "seed {seed}");
            }
        }
        let segments: Vec<_> = station.graph.pieces.iter().flat_map(|piece| piece.shape.windows(2)).collect();
        for (index, a) in segments.iter().enumerate() {
            assert!(segments[..index].iter().all(|b| !cross(a, b)), "seed {seed}");
        }
    }
}
