use crate::formats::ImportOptions;
use crate::formats::testing::{
    FPLEDIT, lengths, lines, on, opened, platforms, refusal, resaved, says, scenario, timetable, turn_rounds,
};
use crate::railway::Colour;

const TRAINS: [&str; 2] =
    ["RB 1: Au 07:00, Bühl & Co 07:06-07:07, Cham 07:13", "RB 2: Cham 07:30, (Bühl & Co 07:36), Au 07:42"];

#[test]
fn a_linear_file_keeps_its_tracks_colours_and_transitions() {
    let scenario = opened(FPLEDIT, &ImportOptions::default()).0;
    assert_eq!(timetable(&scenario), TRAINS);
    assert_eq!(
        (lines(&scenario).as_str(), lengths(&scenario)),
        ("Au-Bühl & Co:2 Bühl & Co-Cham:1", vec![5_000, 4_500])
    );
    assert_eq!(
        (scenario.network.points[0].section.tracks.len(), scenario.network.lines[0].section.tracks[0].speed_limit),
        (3, 80)
    );
    assert!(platforms(&scenario, "RB 1").starts_with('2') && platforms(&scenario, "RB 2").ends_with('3'));
    assert_eq!((scenario.classes.len(), scenario.classes[0].colour), (1, Some(Colour([255, 0, 0]))));
    assert_eq!(turn_rounds(&scenario), ["RB 1>RB 2"]);
}

#[test]
fn a_date_chooses_its_day_of_the_week() {
    let (sunday, opened) = opened(FPLEDIT, &on("2026-01-04"));
    assert_eq!(timetable(&sunday), TRAINS[1..]);
    assert!(says(&opened, "do not run on a Sunday: RB 1."));
}

#[test]
fn a_network_file_has_km_for_each_route() {
    let network = scenario(
        r#"<jTrainGraph_timetable version="101"><stations>
        <sta name="C" km="0:9" fpl-id="3"/><sta name="A" km="0:0" tr="0:2" fpl-id="1"/>
        <sta name="B" km="0:4;1:0" tr="1:2" fpl-id="2"/><sta name="D" km="1:2.5" fpl-id="4"/></stations>
        <trains><tr name="1"><t fpl-id="4" d="07:00"/><t fpl-id="2" a="07:04" d="07:05"/><t fpl-id="1" a="07:10"/></tr></trains>
        </jTrainGraph_timetable>"#,
    );
    assert_eq!((lines(&network).as_str(), lengths(&network)), ("A-B:2 B-D:2 B-C:1", vec![4_000, 2_500, 5_000]));
    assert_eq!(timetable(&network), ["1: D 07:00, B 07:04-07:05, A 07:10"]);
}

#[test]
fn it_reads_the_same_however_it_is_saved() {
    let latin = encoding_rs::WINDOWS_1252.encode(&FPLEDIT.replace("utf-8", "ISO-8859-1")).0.into();
    for file in resaved(FPLEDIT).into_iter().chain([latin, FPLEDIT.replace("4.5", "4,5").into()]) {
        assert_eq!(timetable(&scenario(file)), TRAINS);
    }
}

#[test]
fn a_broken_file_names_the_line_and_the_cause() {
    let root = "<jTrainGraph_timetable ";
    let cases = [
        (FPLEDIT.replace("07:36", "07:66"), "line 10: \"07:66\" is not a time"),
        (
            FPLEDIT.replace("<t a=\"\" d=\"07:36\"/>", ""),
            "line 10: train RB 2 has 2 <t> elements, and there are 3 stations",
        ),
        (FPLEDIT[..FPLEDIT.find("</trains>").unwrap()].into(), "<trains> is never closed"),
        (FPLEDIT.replace(root, &format!("<!DOCTYPE a [<!ENTITY b \"c\">]>{root}")), "line 2: it declares XML entities"),
        (FPLEDIT.replace("&amp;", "&b;"), "line 5: the XML is broken"),
        (FPLEDIT.replace("<trains>", &"<a>".repeat(100_000)), "line 8: there are more than 64 elements"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
}
