use crate::analysis::{Request, Survey, repair};
use crate::formats::testing::{CALLS, PRINTED, opened, refusal, scenario, timetable};
use crate::formats::{ImportOptions, bundled, source};
use crate::railway::{Effect, Level, Scenario};
use crate::solver::Method;

const CLEAN: [&str; 2] =
    ["1A: Ashby 07:05, Bürgen 07:15-07:16:30, Cole 07:25", "2B: Cole 19:05, Bürgen 19:15-19:16, Ashby 19:25"];

fn lengths(scenario: &Scenario) -> Vec<u32> {
    scenario.network.lines.iter().map(|line| line.section.length).collect()
}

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
            "line 4, column C: \"02/02/2024\" may have the day or the month first",
        ),
        (sheet("12:55", "1:05"), "line 4: train T goes back in time, from 12:55 to 01:05"),
        (sheet("7:00", ""), "line 4: train T has no time at its first or last call"),
        (CALLS.replace("12.5,07:15", "12,5,07:15"), "line 3: the row has more cells than the header"),
        (CALLS.replace("arrival", "dep"), "line 1, column E: \"dep\" and \"departure\" mean the same"),
        (CALLS.replace("train", "unit"), "line 1: no column is headed \"train\""),
        (PRINTED.replace("19:15", "19:l5"), "line 3, column E: \"19:l5\" is not a time"),
        (PRINTED.replace(",2B", ","), "line 2, column E: line 1 names no train for this column"),
        ("Ashby,07:00\nCole,07:10\n".into(), "line 1: no row above these times names the trains"),
        ("Dear all,\nthe trains are late.\n".into(), "it holds no timetable"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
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
fn a_workbook_has_its_own_times() {
    let text = |at: &str, text: &str| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let time = |at: &str, days: f64| format!(r#"<c r="{at}" s="1"><v>{days}</v></c>"#);
    let rows = [
        text("B2", "Station") + r#"<c r="C2"><v>101</v></c>"#,
        text("B3", "A") + &time("C3", 0.75),
        text("B4", "B") + &time("C4", 1.0),
    ];
    let rows: String = (2..).zip(rows).map(|(number, cells)| format!(r#"<row r="{number}">{cells}</row>"#)).collect();
    let relation = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="r1" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    let workbook = source::zip(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            r#"<workbook><sheets><sheet name="Down" sheetId="1" r:id="r1"/></sheets></workbook>"#.into(),
        ),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/styles.xml",
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="20"/></cellXfs></styleSheet>"#.into(),
        ),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ]);
    assert_eq!(timetable(&scenario(workbook.unwrap())), ["101: A 18:00, B 24:00"]);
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
