use super::places::Places;
use crate::formats::testing::{cif, on, opened, refusal, scenario, schedule, timetable};
use crate::formats::{ImportOptions, open_bytes, source};

fn departure(file: impl AsRef<[u8]>, date: &str) -> Option<String> {
    open_bytes("test", file.as_ref(), &on(date)).ok()?;
    Some(opened(file, &on(date)).0.trains[0].origin().departure.to_string())
}

#[test]
fn a_schedule_has_half_minutes_platforms_and_lines_and_runs_over_midnight() {
    let scenario = scenario(cif());
    assert_eq!(timetable(&scenario), ["2A01: Ashby (King's Quay) 23:50, (Birch Jn 23:58:30), COLE 24:07"]);
    let stretches = scenario.trains[0].stretches(&scenario.network);
    let tracks: Vec<_> = stretches.iter().map(|stretch| scenario.network.track(stretch.track).name.as_str()).collect();
    assert_eq!(tracks, ["2", "Down FL", "Down SL", "1"]);
}

#[test]
fn overlays_and_cancellations_hold_on_their_days() {
    let file =
        cif() + &schedule("NA00001", "250113250117", 'O', "2345") + &schedule("NA00001", "250115250115", 'C', "");
    let departures =
        ["2025-01-10", "2025-01-11", "2025-01-14", "2025-01-15", "2025-01-20"].map(|date| departure(&file, date));
    assert_eq!(departures.each_ref().map(Option::as_deref), [Some("23:50"), None, Some("23:45"), None, Some("23:50")]);
    assert_eq!(opened(&file, &ImportOptions::default()).1.choices.days.len(), 19);
}

#[test]
fn updates_apply_in_the_order_of_their_extracts() {
    let header = |date: &str, kind: char| format!("HD{:20}{date}2100{:14}{kind}\n", "TPS.TEST", "");
    let full = header("301224", 'F') + &cif() + &schedule("NA00001", "250115250115", 'C', "");
    let first = header("311224", 'U') + &schedule("RA00001", "250106250131", 'P', "2340");
    let second = header("010125", 'U')
        + &schedule("RA00001", "250106250131", 'P', "2341")
        + &schedule("DA00001", "250115      ", 'C', "");
    let zip = source::zip(&[("a.CFA", &second), ("b.CFA", &first), ("c.MCA", &full)]).unwrap();
    assert_eq!(departure(zip, "2025-01-15").as_deref(), Some("23:41"));
    assert!(opened(first, &ImportOptions::default()).1.assumed[0].starts_with("This is only an update."));
}

#[test]
fn next_trains_turn_round_and_divides_are_reported() {
    let back = |id: &str, leaves: &str| {
        let header = schedule(id, "250106250131", 'P', "").lines().next().unwrap().to_owned();
        format!("{header}\nLOCOLE    {leaves} {leaves}1\nLTASHBY   2359 2359\n")
    };
    let out = schedule("NA00001", "250106250131", 'P', "2300").replace("2358H", "2310 ").replace("0007 ", "2320 ");
    let association =
        |other: &str, kind: &str| format!("{:79}P\n", format!("AANA00001{other}2501062501311111100{kind}SCOLE"));
    let file = [
        association("A00002", "NP"),
        association("A00003", "VV"),
        out,
        back("NA00002", "2330"),
        back("NA00003", "2340"),
    ];
    let (scenario, opened) = opened(file.concat(), &ImportOptions::default());
    assert_eq!(scenario.trains[0].forms.map(|turn| turn.train.index()), Some(1));
    assert_eq!(opened.skipped, ["Joins and divides, whose portions run as trains of their own: 2A01 with 2A03."]);
}

#[test]
fn a_station_file_gives_names_and_positions() {
    let text = format!("A    {:30}0EDGE   EDG   EDG16514 63132 5\n", "EAST EDGE");
    let mut places = Places::default();
    places.add_stations(&text);
    let station = places.station("EDGE");
    // Far from the grid's meridian, 651400 E, 313200 N is 52°39.45′ N, 1°43.07′ E.
    let location = station.location.unwrap();
    assert_eq!(station.name, "East Edge");
    assert!((location.latitude - 52.6578).abs() < 0.002 && (location.longitude - 1.7178).abs() < 0.003, "{location:?}");
}

#[test]
fn a_broken_file_names_the_line_and_the_cause() {
    let cases = [
        (cif().replace("2358H", "2378H"), "line 6: \"2378H\" in column 21 is not a time"),
        (cif().replace("250131", "251331"), "line 3: \"251331\" in column 16 is not a date"),
        (cif().replace("LTCOLE", "XXCOLE"), "line 7: \"XX\" is not a kind of CIF record"),
        (cif()[..cif().find("LTCOLE").unwrap()].into(), "line 3: the schedule does not run from an LO record to an LT"),
        (cif().replace(" POO", " BBS"), "no train runs on any day"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
}
