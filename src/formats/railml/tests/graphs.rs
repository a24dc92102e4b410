//! Infrastructure, as it is read into the track graph.

use super::{LOOP_2, LOOP_3, counts, graph};
use crate::inference::track::graph::{Piece, TrackGraph, Usage};
use crate::railway::Heading;

/// The piece of a track that has this length. Of several, the last.
fn piece<'a>(graph: &'a TrackGraph, name: &str, length: f64) -> &'a Piece {
    graph.pieces.iter().rfind(|piece| piece.name == name && piece.length == length).unwrap()
}

fn limit(piece: &Piece, at: f64, heading: Heading) -> Option<u32> {
    let covering =
        piece.speeds.iter().filter(|own| own.direction.allows(heading) && (own.extent[0]..own.extent[1]).contains(&at));
    covering.map(|own| own.limit).min()
}

/// Each way through a named node, as the names of its tracks. `~` diverges.
fn ways(graph: &TrackGraph, node: &str) -> Vec<String> {
    let ways = &graph.nodes.iter().find(|own| own.name == node).unwrap().ways;
    let mut named: Vec<_> = (ways.iter())
        .map(|way| {
            let mut names = way.ends.map(|end| graph.pieces[end.piece].name.as_str());
            names.sort_unstable();
            names.join(if way.diverges { "~" } else { "-" })
        })
        .collect();
    named.sort();
    named
}

#[test]
fn both_versions_give_one_railway() {
    for graph in [graph(LOOP_2), graph(LOOP_3)] {
        assert_eq!(counts(&graph), (7_000, 3, 6));
        assert_eq!(
            (ways(&graph, "W1"), ways(&graph, "W3")),
            (vec!["1-1".into(), "1~2".into()], vec!["2-2".into(), "2~3".into()])
        );
        let limits = graph.nodes.iter().flat_map(|node| &node.ways).filter_map(|way| way.speed_limit);
        assert_eq!(limits.collect::<Vec<_>>(), [60, 60]);
        let (middle, east, siding) =
            (piece(&graph, "1", 800.0), piece(&graph, "1", 2_600.0), piece(&graph, "3", 190.0));
        let signals: Vec<_> = middle.signals.iter().map(|own| (own.name.as_str(), own.at, own.faces)).collect();
        assert_eq!(signals, [("P1", 100.0, Heading::Up), ("N1", 700.0, Heading::Down)]);
        assert_eq!(middle.platforms[0].extent, [275.0, 525.0]);
        assert_eq!(graph.sites[middle.platforms[0].site.unwrap()].name, "Bürgen");
        let speeds = [(500.0, Heading::Down), (700.0, Heading::Down), (700.0, Heading::Up)];
        assert_eq!(speeds.map(|(at, heading)| limit(east, at, heading)), [Some(120), Some(80), Some(100)]);
        assert_eq!(graph.pieces[0].gradients.last(), Some(&(1_000.0, 5.0)));
        assert!(siding.usage == Usage::Siding && graph.nodes[siding.nodes[1]].is_buffer_stop);
        // The loop leaves to the left, and the siding to the left of that.
        let height = |piece: &Piece| piece.shape[piece.shape.len() / 2][1] - middle.shape[0][1];
        let row = height(piece(&graph, "2", 750.0));
        assert!(graph.is_schematic && row > 0.0 && height(siding) == 2.0 * row);
    }
}

#[test]
fn limits_and_gradients_hold_beyond_the_end_of_their_track() {
    let graph = graph(LOOP_2);
    let own = piece(&graph, "2", 750.0);
    assert_eq!((limit(own, 9.0, Heading::Down), limit(own, 9.0, Heading::Up)), (Some(120), Some(100)));
    assert_eq!(own.gradients, [(0.0, 5.0)]);
}

#[test]
fn only_the_first_speed_profile_counts_and_a_group_of_attributes_may_lower_it() {
    let profiles = r#"<speedProfiles><speedProfile id="works" influence="decreasing"/><speedProfile id="basis"/><speedProfile id="tilting"/>
        </speedProfiles><infraAttrGroups><infraAttributes id="slow"><speeds><speed vMax="70"/></speeds></infraAttributes></infraAttrGroups><tracks>"#;
    let more = r#"<speedChange pos="9" dir="up" vMax="160" profileRef="tilting"/><speedChange pos="9" dir="up" vMax="30" profileRef="works"/></speedChanges>"#;
    let text = LOOP_2.replace("<tracks>", profiles).replace("\"up\" vMax", "\"up\" profileRef=\"basis\" vMax");
    let graph =
        graph(&text.replace("</speedChanges>", more).replace("vMax=\"100\"", "vMax=\"230\" profileRef=\"slow\""));
    assert_eq!(
        [Heading::Down, Heading::Up].map(|heading| limit(&graph.pieces[0], 99.0, heading)),
        [Some(120), Some(70)]
    );
}

#[test]
fn a_limit_with_no_direction_holds_both_ways_from_its_position_on() {
    let text = LOOP_2
        .replace("dir=\"up\" vMax", "vMax")
        .replace(r#"<speedChange id="v3" pos="6000" dir="down" vMax="100"/>"#, "");
    let graph = graph(&text);
    let east = piece(&graph, "1", 2_600.0);
    assert_eq!([500.0, 700.0].map(|at| limit(east, at, Heading::Up)), [Some(120), Some(80)]);
}

fn track(name: &str, [begin, end]: [&str; 2], within: &str) -> String {
    format!(
        r#"<track name="{name}"><trackTopology><trackBegin pos="100">{begin}</trackBegin><trackEnd pos="300">{end}</trackEnd>
        <connections>{within}</connections></trackTopology></track>"#
    )
}

fn bare(tracks: &[String]) -> TrackGraph {
    graph(&format!("<infrastructure><tracks>{}</tracks></infrastructure>", tracks.concat()))
}

#[test]
fn a_crossing_has_the_ways_of_its_type() {
    let cases = [
        ("simpleCrossing", &["a-a", "b-c"][..]),
        ("simpleSwitchCrossing", &["a-a", "a~c", "b-c"]),
        ("doubleSwitchCrossing", &["a-a", "a~b", "a~c", "b-c"]),
    ];
    for (kind, expected) in cases {
        let crossing = format!(
            r#"<crossing id="X" pos="200" type="{kind}"><connection id="1" ref="2" orientation="incoming" course="straight"/>
            <connection id="3" ref="4" orientation="outgoing" course="left"/></crossing>"#
        );
        let (before, after) = (r#"<connection id="2" ref="1"/>"#, r#"<connection id="4" ref="3"/>"#);
        let graph = bare(&[track("a", ["", ""], &crossing), track("b", ["", before], ""), track("c", [after, ""], "")]);
        assert_eq!(ways(&graph, "X"), expected);
    }
}

#[test]
fn switches_may_refer_to_each_other_or_to_nothing() {
    let switch = |id: &str, to: &str, orientation: &str| {
        format!(
            r#"<switch id="W{id}" pos="200"><connection id="{id}" ref="{to}" orientation="{orientation}"/></switch>"#
        )
    };
    let first = track("a", ["", ""], &switch("1", "2", "outgoing"));
    let crossover = bare(&[first.clone(), track("b", ["", ""], &switch("2", "1", "incoming"))]);
    assert_eq!((counts(&crossover), crossover.pieces.len(), crossover.notes.assumed.len()), ((400, 2, 0), 5, 0));
    assert_eq!(bare(&[first]).notes.assumed, ["Connections that lead to nothing in the file end there: 1."]);
}

#[test]
fn a_track_may_end_at_a_switch_that_lists_both_its_legs() {
    let switch = r#"<switch id="W" pos="300"><connection id="1" ref="2" orientation="outgoing" course="straight"/>
        <connection id="3" ref="4" orientation="outgoing" course="left"/></switch>"#;
    let [b, c] = [r#"<connection id="2" ref="1"/>"#, r#"<connection id="4" ref="3"/>"#];
    let graph = bare(&[track("a", ["", ""], switch), track("b", [b, ""], ""), track("c", [c, ""], "")]);
    assert_eq!(ways(&graph, "W"), ["a-b", "a~c"]);
}

#[test]
fn degrees_in_either_order_make_a_map_if_they_fit_the_lengths() {
    let drawn = |ends: [&str; 2]| {
        let [begin, end] = ends.map(|own| format!("<geoCoord coord=\"{own}\"/>"));
        let graph = bare(&[track("a", [&begin, &end], "")]);
        graph.origin.map(|origin| (origin.latitude, graph.pieces[0].shape[1].map(f64::round)))
    };
    assert_eq!(drawn(["60 10", "60 10.0036"]), Some((60.0, [200.0, 0.0])));
    assert_eq!(drawn(["10 60 5", "10.0036 60 5"]), Some((60.0, [200.0, 0.0])));
    assert_eq!((drawn(["60 10", "60 11"]), drawn(["310502 6703434", "310702 6703434"])), (None, None));
}

#[test]
fn net_elements_may_have_only_distance_posts() {
    let posts = r#"<netElement id="w"><associatedPositioningSystem>
        <intrinsicCoordinate intrinsicCoord="1"><linearCoordinate measure="7400"/></intrinsicCoordinate>
        <intrinsicCoordinate intrinsicCoord="0"><linearCoordinate measure="10000"/></intrinsicCoordinate>
        </associatedPositioningSystem></netElement>"#;
    let text = LOOP_3.replace("3.2", "3.1").replace(r#"<netElement id="w" length="2600"/>"#, posts);
    let by_post = r#"applicationDirection="normal"><linearCoordinate measure="7600"/></spotLocation>"#;
    let graph = graph(&text.replace(r#"pos="2400" applicationDirection="normal"/>"#, by_post));
    assert_eq!((counts(&graph), graph.pieces[0].signals[0].at.round()), ((7_000, 3, 6), 2_400.0));
}
