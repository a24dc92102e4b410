use crate::analysis::{Request, Survey, repair};
use crate::formats::testing::{CALLS, PRINTED, lengths, opened, refusal, says, scenario, timetable};
use crate::formats::{ImportOptions, bundled, source};
use crate::railway::{Effect, Level};
use crate::solver::Method;

const CLEAN: [&str; 2] =
    ["1A: Ashby 07:05, Bürgen 07:15-07:16:30, Cole 07:25", "2B: Cole 19:05, Bürgen 19:15-19:16, Ashby 19:25"];

#[test]
fn both_shapes_read_the_same_however_they_are_saved() {
    for clean in [CALLS, PRINTED] {
        let (header, rows) = clean.split_once('\n').unwrap();
        let variants: [Vec<u8>; 14] = [
            clean.into(),
            format!("\u{feff}{clean}").into(),
            format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            clean.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding_rs::WINDOWS_1252.encode(clean).0.into(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.replace(',', ";").replace('.', ",").into(),
            clean.replace(',', "\t").into(),
            clean.replace(',', " , ").into(),
            format!("sep=;\n{}", clean.replace(',', ";")).into(),
            format!("Timetable from 14 December, draft\n\n{}\n,,,,\n{rows}\n\n", header.to_uppercase()).into(),
            clean.lines().map(|line| format!(",{line},\n")).collect::<String>().into(),
            source::zip(&[("timetable.csv", clean)]).unwrap(),
        ];
        for variant in variants {
            let scenario = scenario(&variant);
            assert_eq!(timetable(&scenario), CLEAN, "{}", String::from_utf8_lossy(&variant));
            assert_eq!(lengths(&scenario), [12_500, 7_500]);
        }
    }
}

#[test]
fn times_are_read_as_people_and_spreadsheets_write_them() {
    let cases = [
        ("7:05", "7:05 PM", "A 07:05, B 19:05"),
        ("07.05", "07:05½", "A 07:05, B 07:05:30"),
        ("0705", "725", "A 07:05, B 07:25"),
        ("7,05", "25:10", "A 07:05, B 25:10"),
        ("23:55", "0:10", "A 23:55, B 24:10"),
        ("0.295138889", "0.5", "A 07:05, B 12:00"),
        ("46005.996527778", "46006.006944444", "A 23:55, B 24:10"),
        ("1899-12-31 23:55:00", "1900-01-01 01:10:00", "A 23:55, B 25:10"),
        ("2025-12-14T23:55:00", "2025-12-15T13:10:00", "A 23:55, B 37:10"),
        ("14/12/2025 07:05", "14/12/2025 07:25", "A 07:05, B 07:25"),
    ];
    for (leaves, arrives, expected) in cases {
        for file in [
            format!("train;station;time\nT;A;{leaves}\nT;B;{arrives}\n"),
            format!("Station;T\nA;{leaves}\nB;{arrives}\n"),
        ] {
            assert_eq!(timetable(&scenario(&file)), [format!("T: {expected}")], "{file}");
        }
    }
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_with_its_place() {
    let sheet = |leaves: &str, arrives: &str| format!("train,station,time\n\nT,A,{leaves}\nT,B,{arrives}\n");
    let cases = [
        (sheet("0.25", "0.50"), "line 3, column C: \"0.25\" may be a time or a fraction of a day"),
        (sheet("7.05", "7.1"), "line 4, column C: \"7.1\" is not a time"),
        (
            sheet("01/02/2024 23:00", "02/02/2024 01:00"),
            "line 3, column C: \"01/02/2024\" may have the day or the month first",
        ),
        (sheet("12:55", "1:05"), "line 4: train T goes back in time, from 12:55 to 01:05"),
        (sheet("7:00", ""), "line 4: train T has no time at its first or last call"),
        (CALLS.replace("12.5,07:15", "12,5,07:15"), "line 3: the row has more cells than the header"),
        (CALLS.replace("arrival", "dep"), "line 1, column E: \"dep\" and \"departure\" mean the same"),
        (CALLS.replace("train", "unit"), "line 1: no column is headed \"train\""),
        (PRINTED.replace("19:15", "19:l5"), "line 3, column E: \"19:l5\" is not a time"),
        (PRINTED.replace(",2B", ","), "line 2, column E: line 1 names no train for this time"),
        ("Ashby,07:00\nCole,07:10\n".into(), "line 1: no row above these times names the trains"),
        ("Dear all,\nthe trains are late.\n".into(), "it holds no timetable"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
}

#[test]
fn a_printed_timetable_may_have_a_column_of_remarks() {
    let file = "Station,1A,Remarks\nAshby,07:00,\nBirch,|,request stop\nCole,07:20,change here\n";
    let (scenario, opened) = opened(file, &ImportOptions::default());
    assert_eq!(timetable(&scenario), ["1A: Ashby 07:00, (Birch 07:10), Cole 07:20"]);
    assert_eq!(opened.skipped, ["Columns of remarks: Remarks."]);
}

#[test]
fn a_printed_timetable_may_have_two_tables_passes_classes_and_notes() {
    let file = "Down\n,101,103\nClass,Local,Fast\nAshby d,07:00,07:30\nBirch,07:10,|\nCole a,07:20,07/44\nCole d,07:22,\n\
                Platform,2,1\nDean,--,07:50\nNotes,Not on holidays,\n\nUp\n,102\nDean,08:00\nCole,08:10\n";
    let (scenario, opened) = opened(file, &ImportOptions::default());
    let expected = [
        "101: Ashby 07:00, Birch 07:10, Cole 07:20",
        "103: Ashby 07:30, (Birch 07:37), (Cole 07:44), Dean 07:50",
        "102: Dean 08:00, Cole 08:10",
    ];
    assert_eq!(timetable(&scenario), expected);
    assert_eq!((scenario.classes[1].name.as_str(), scenario.trains[0].destination().track), ("Fast", 1));
    assert_eq!(opened.skipped, ["Rows that are no call: line 10."]);
}

#[test]
fn a_name_stays_text() {
    for (name, cell) in
        [("=1+1", "'=1+1"), ("<b>&\"", "\"<b>&\"\"\""), ("'@x", "''@x"), ("'s-Gravenhage", "'s-Gravenhage")]
    {
        let mut original = scenario(CALLS);
        std::sync::Arc::make_mut(&mut original.trains[0]).name = name.into();
        let file = super::timetable(&original, None);
        assert!(file.contains(&format!("\n{cell},")), "{file}");
        assert_eq!(scenario(file).trains[0].name, name);
    }
}

#[test]
fn plans_conflicts_and_delays_are_written() {
    let mut basics = bundled::find("stairway-basics").unwrap().load().unwrap();
    basics.disruptions.push(Effect::LateStart { train: 1.into(), by: 5 }.into());
    let conflicts = super::conflicts(&Survey::forecast(&basics, Level::Block));
    assert!(
        conflicts.lines().nth(1).is_some_and(|row| row.starts_with("following,First,Second,") && row.ends_with(",60"))
    );
    let plan = repair(&basics, &Request { method: Method::KeepOrder, ..Request::default() }, &|_| {}).schedule.unwrap();
    assert_eq!(super::delays(&basics, &plan).lines().last(), Some("Second,Train,B,00:06:10,00:07:15,65,1,true"));
    assert_eq!(timetable(&scenario(super::timetable(&basics, Some(&plan))))[1], "Second: A 00:03:05, B 00:07:15");
}

#[test]
fn a_station_spelt_in_two_ways_is_one_or_is_reported() {
    assert_eq!(timetable(&scenario(CALLS.replace("2B,Bürgen", "2B,BU\u{308}RGEN"))), CLEAN);
    let (_, opened) = opened(CALLS.replace("2B,Cole", "2B,Cole."), &ImportOptions::default());
    assert_eq!(opened.assumed[0], "\"Cole\" and \"Cole.\" are different stations.");
    assert!(
        refusal([CALLS.as_bytes(), b"\xff"].concat())
            .contains("line 8: the text is UTF-8, but has a damaged character")
    );
}

#[test]
fn a_table_may_be_laid_out_in_many_ways() {
    let files = [
        "Train,Ashby,Birch,Birch,Cole\n,dep,arr,dep,arr\n101,07:00,07:05,07:06,07:12\n103,07:30,,,07:40\n",
        "Train,Class,Ashby,Birch arr,Birch dep,Cole\n101,Local,07:00,07:05,07:06,07:12\n103,Fast,07:30,|,|,07:40\n",
        ",Ashby,Birch,Birch,Cole\n101,07:00,07:05,07:06,07:12\n103,07:30,,,07:40\n",
        "Train,101,103\nAshby,07:00,07:30\nBirch,07:05,\nBirch,07:06,\nCole,07:12,07:40\n",
        "Station,101,,103,\n,arr,dep,arr,dep\nAshby,,07:00,,07:30\nBirch,07:05,07:06,,\nCole,07:12,,07:40,\n",
        "Valid from,15.12.25\nStation,101,103\nAshby,07:00,07:30\nBirch,07:05,\n,07:06,\nCole,07:12,07:40\n",
        "列車番号,,１０１,１０３\nAshby,発,700,730\nBirch,着,705,レ\n,発,７：０６,レ\nCole,着,7時12分,740\n",
        "駅名,101,103\nAshby発,700,730\nBirch（着）,705,レ\nBirch（発）,706,レ\nCole着,712,740\n",
    ];
    for file in files {
        let trains = timetable(&scenario(file));
        assert_eq!(trains[0], "101: Ashby 07:00, Birch 07:05-07:06, Cole 07:12", "{file}");
        assert!(trains.len() == 2 && trains[1].starts_with("103: Ashby 07:30, (Birch"), "{file}");
    }
    assert!(refusal(files[0].replace("07:40", "07:4O")).contains("line 4, column E"));
}

#[test]
fn distances_are_found_under_any_heading_and_with_any_marks() {
    let files = [
        "Station,Abstand,101\nA,0.00,07.05\nB,12.50,07.15\nC,20.00,07.25\n",
        "Station,,101\nA,100,07:05\nB,112.5,07:15\nC,120,07:25\n",
        "Post,Station,101\n0,A,07:05\n12.5,B,07:15\n20,C,07:25\n",
        "Station,Distance (m),101\nA,0,07:05\nB,12500,07:15\nC,20 000,07:25\n",
        "train,station,offset,time\n1,A,0,07:05\n1,B,12.5,07:15\n1,C,20,07:25\n",
        "train;station;km;time\n1;A;990;07:05\n1;B;1.002,5;07:15\n1;C;1.010;07:25\n",
        "train;station;km;time\n1;A;990;07:05\n1;B;1,002.5;07:15\n1;C;1,010;07:25\n",
        "train;station;km;time\n1;A;1,010;07:05\n1;B;13,510;07:15\n1;C;21,010;07:25\n",
    ];
    for file in files {
        let scenario = scenario(file);
        assert_eq!((lengths(&scenario), scenario.trains.len()), (vec![12_500, 7_500], 1), "{file}");
    }
    assert_eq!(scenario("Station,101M,103M\nA,700,730\nB,705,735\n").trains.len(), 2);
    assert_eq!(scenario("Station,Early,Late\nA,07.05,19.05\nB,07.15,19.15\n").trains.len(), 2);
    assert!(super::timetable(&scenario(files[1]), None).contains(",B,112.5,"));
}

#[test]
fn columns_after_midnight_belong_to_the_end_of_the_day() {
    let (scenario, opened) = opened(
        "Station,0,1,3,5,7\nA,00:20,05:30,23:58,00:11,04:30\nB,00:28,05:38,00:06,00:19,04:38\n",
        &ImportOptions::default(),
    );
    let departures: Vec<_> = scenario.trains.iter().map(|train| train.origin().departure.to_string()).collect();
    assert_eq!(departures, ["00:20", "05:30", "23:58", "24:11", "04:30"]);
    assert!(says(&opened, "at the end of the day: 5."));
}

#[test]
fn the_user_overrules_a_guessed_code_page_and_sees_a_preview() {
    let file = encoding_rs::WINDOWS_1252.encode("train,station,time\n1,Fuë Sötâ-Toçvînâ,07:05\n1,Cole,07:25\n").0;
    let options = ImportOptions { encoding: Some("latin1".parse().unwrap()), ..ImportOptions::default() };
    let (scenario, opened) = opened(&file, &options);
    assert_eq!(scenario.network.points[0].name, "Fuë Sötâ-Toçvînâ");
    assert_eq!(opened.choices.text.unwrap().preview("windows-1251".parse().unwrap()), "1,Fuл Sцtв-Toзvоnв,07:05");
}
