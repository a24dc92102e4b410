//! Every file here is invented, but for those of `published`.

mod graphs;
mod published;
mod timetables;
mod writing;

use super::read;
use crate::formats::testing::{refusal, resaved, scenario};
use crate::inference::track::graph::TrackGraph;
pub use writing::without_copy;

pub const LOOP_2: &str = include_str!("../../../../tests/samples/loop-2.4.railml");
pub const LOOP_3: &str = include_str!("../../../../tests/samples/loop-3.2.railml");
pub const TIMETABLE: &str = include_str!("../../../../tests/samples/timetable-2.2.railml");

fn graph(text: &str) -> TrackGraph {
    read::graph(text).unwrap()
}

/// Its metres of track, its switches and its main signals.
fn counts(graph: &TrackGraph) -> (u32, usize, usize) {
    (
        graph.pieces.iter().map(|piece| piece.length).sum::<f64>().round() as u32,
        graph.nodes.iter().filter(|node| node.ways.len() > 1).count(),
        graph.pieces.iter().map(|piece| piece.signals.len()).sum(),
    )
}

#[test]
fn a_file_as_programs_save_it_reads_like_a_clean_one() {
    for text in [LOOP_2, LOOP_3, TIMETABLE] {
        let spaced = text.replace("pos=\"", "pos=\" ").replace("0\"/>", "0 \"/>");
        let prefixed = text.replace('<', "<r:").replace("<r:/", "</r:").replace("xmlns=", "xmlns:r=");
        let prefixed = prefixed.replace("r:?", "?").replace("r:!", "!").replace("r:dc:", "dc:");
        let latin = encoding_rs::WINDOWS_1252.encode(&text.replace("UTF-8", "ISO-8859-1")).0.into_owned();
        let others =
            [spaced.into(), prefixed.into(), latin, format!("    {text}").into(), text.replace('"', "'").into()];
        for saved in resaved(text).into_iter().chain(others) {
            assert_eq!(scenario(saved), scenario(text));
        }
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line_and_its_cause() {
    let cases = [
        (
            LOOP_3.replace("\"3.2\"", "\"4.0\""),
            "line 3: railML version 4.0 is unknown; Stairway reads railML 2.2 to 2.5, 3.1 and 3.2",
        ),
        (LOOP_2.replace("\"2.4\"", "\"1.1\""), "line 3: railML version 1.1 is unknown"),
        (LOOP_2.replace("\"3400\"", "\"3,400\""), "line 12: pos=\"3,400\" of <switch> is not a number"),
        (format!("\n\n{}", LOOP_2.replace(" pos=\"3400\"", "")), "line 14: <switch> has no pos"),
        (LOOP_2[..LOOP_2.find("</tracks>").unwrap()].into(), "<tracks> is never closed; is the file cut short?"),
        (LOOP_2.replace("\"6000\"><open", "\"6e9\"><open"), "line 10: the track's length is 6000000000, but must be"),
        (
            LOOP_3.replace("<elementB ref=\"t3\"", "<elementB ref=\"t9\""),
            "<elementB> of this <netRelation> names no netElement",
        ),
        (TIMETABLE.replace("ocpRef=\"C\"", "ocpRef=\"D\""), "<ocpTT> refers to the ocp \"D\", which the file lacks"),
        (TIMETABLE.replace("07:20:00", "7.20"), "arrival=\"7.20\" of <times> is not a time"),
        (
            TIMETABLE.replace("1100000", "11x"),
            "bitMask=\"11x\" of <operatingPeriod> is not a digit 0 or 1 for each day",
        ),
        ("<railml version=\"2.3\"><rollingstock/></railml>".into(), "it has no railway"),
        (format!("<railml>{}", "<a>".repeat(100_000)), "more than 64 elements within elements"),
        ("<!DOCTYPE railml [<!ENTITY a \"b\">]><railml/>".into(), "it declares XML entities"),
    ];
    for (text, message) in cases {
        let refusal = refusal(text);
        assert!(refusal.contains(message), "{refusal}");
    }
}
