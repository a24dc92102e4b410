use super::places::Places;
use crate::formats::testing::{cif, on, opened, problems, refusal, says, scenario, schedule, timetable, turn_rounds};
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
fn next_trains_turn_round() {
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
    let scenario = scenario(file.concat());
    assert_eq!(scenario.trains[0].forms.map(|turn| turn.train.index()), Some(1));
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

/// A schedule for Mondays to Fridays in January 2025, with these location records.
fn train(id: &str, characteristics: &str, locations: &str) -> String {
    format!("{:60}{characteristics:19}P\n{locations}\n", format!("BSN{id}2501062501311111100 POO2A{}", &id[4..6]))
}

fn line_tracks(file: &str) -> Vec<String> {
    let scenario = scenario(file);
    let legs = scenario.trains.iter().flat_map(|train| &train.calls).filter_map(|call| call.leg);
    legs.map(|leg| scenario.network.track(leg.track_id()).name.clone()).collect()
}

#[test]
fn the_path_names_the_line_of_arrival_and_a_code_may_state_its_direction() {
    let by_path = train("A00001", "", "LOAAA     0700 0700\nLTBBB     0720 07201  FL")
        + &train("A00002", "", "LOAAA     0730 0730\nLTBBB     0750 07501  SL");
    assert_eq!(line_tracks(&by_path), ["Down FL", "Down SL"]);
    let up = train("A00001", "", "LOAAA     0700 07001  UML\nLTBBB     0720 0720")
        + &train("A00002", "", "LOBBB     0800 0800\nLTAAA     0820 0820");
    assert_eq!(line_tracks(&up), ["UML", "Down"]);
}

#[test]
fn allowances_are_the_recovery_time_of_the_run_that_follows() {
    let passing = format!("{:54}2 4H", "LIBBB               0710 00000000");
    let scenario = scenario(train("A00001", "", &format!("LOAAA     0700 0700\n{passing}\nLTCCC     0727 0727")));
    let runs: Vec<_> = scenario.trains[0].calls.iter().filter_map(|call| Some(call.leg?.min_run)).collect();
    assert_eq!(runs, [570, 630]);
}

#[test]
fn paths_that_run_as_required_are_left_out_and_one_of_several_alternatives_is_kept() {
    let calls = "LOAAA     0700 0700\nLTBBB     0720 0720";
    let file = [train("A00001", "Q", calls), train("A00002", "DY", calls), train("B00002", "Y", calls)];
    let (scenario, opened) = opened(file.concat(), &ImportOptions::default());
    assert_eq!(timetable(&scenario), ["2A02: AAA 07:00, BBB 07:20"]);
    assert!(says(&opened, "2A01 (A00001), 2A02 (B00002)."));
}

#[test]
fn trains_of_the_day_before_run_on_and_turn_round_over_midnight() {
    assert_eq!(
        timetable(&opened(cif(), &on("2025-01-07")).0)[1],
        "2A01 (day before): Ashby (King's Quay) -00:10, (Birch Jn -00:01:30), COLE 00:07"
    );
    let file = [
        format!("{:79}P\n", "AANA00001A000022501062501311111100NPNBBB"),
        train("A00001", "", "LOAAA     2330 2330\nLTBBB     2355 2355"),
        train("A00002", "", "LOBBB     0010 0010\nLTAAA     0030 0030"),
    ];
    let (scenario, opened) = opened(file.concat(), &on("2025-01-07"));
    assert_eq!(turn_rounds(&scenario), ["2A01 (day before)>2A02"]);
    assert!(says(&opened, "with a train of the next day: 2A01."));
}

#[test]
fn a_stale_update_is_skipped_and_a_missing_one_is_noted() {
    let header =
        |date: &str, references: &str, kind: char| format!("HD{:20}{date}2100{references:14}{kind}\n", "TPS.TEST");
    let full = header("301224", "DFTESTC", 'F') + &cif();
    let stale = header("291224", "DFTESTBDFTESTA", 'U') + &schedule("RA00001", "250106250131", 'P', "2340");
    let later = header("020125", "DFTESTEDFTESTD", 'U') + &schedule("NA00002", "250106250131", 'P', "2330");
    let zip = source::zip(&[("full.cif", &full), ("stale.cif", &stale), ("later.cif", &later)]).unwrap();
    let (scenario, opened) = opened(zip, &ImportOptions::default());
    assert_eq!(scenario.trains[0].origin().departure.to_string(), "23:50");
    assert!(says(&opened, "older than the full file: stale.cif.") && says(&opened, "later.cif follows DFTESTD"));
}

#[test]
fn a_subsidiary_point_keeps_its_own_name() {
    let names = format!("A    {0:30}2ASHBY  \nA    {0:30}9BIRCHJN\nA    {0:30}9COLE   \n", "ASHBY");
    let scenario = scenario(source::zip(&[("a.mca", cif()), ("a.msn", names)]).unwrap());
    assert_eq!(timetable(&scenario), ["2A01: Ashby 23:50, (Birch Jn 23:58:30), Ashby (COLE) 24:07"]);
}

#[test]
fn a_portion_that_joins_shares_its_platform() {
    let file = [
        format!("{:79}P\n", "AANA00001A000022501062501311111100JJSBBB"),
        train("A00001", "", "LOAAA     0700 0700\nLIBBB     0710 0713      071007132\nLTCCC     0730 0730"),
        train("A00002", "", "LODDD     0700 0700\nLTBBB     0711 07112"),
    ];
    let scenario = scenario(file.concat());
    assert_eq!((scenario.couplings.len(), problems(&scenario)), (1, vec![]));
}
