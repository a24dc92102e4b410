use crate::formats::testing::{
    OUDIA, lines, opened, platforms, refusal, resaved, says, scenario, timetable, turn_rounds, written,
};
use crate::formats::{ImportOptions, bundled, save};
use crate::railway::{Colour, Scenario};

const WEEKDAY: [&str; 4] = [
    "101: 青木 07:00, 馬場 07:05-07:06:30, 出町 07:12",
    "1M: 青木 23:55, (馬場 23:59), 千歳 24:05",
    "199: 青木 24:20, 馬場 24:25",
    "100: 千歳 06:40, 馬場 06:46, 青木 06:52",
];

fn sorted(scenario: &Scenario) -> Vec<String> {
    let mut trains = timetable(scenario);
    trains.sort();
    trains
}

#[test]
fn the_busiest_timetable_is_read_with_its_branch_tracks_colours_and_turn_rounds() {
    let (scenario, opened) = opened(OUDIA, &ImportOptions::default());
    assert_eq!(timetable(&scenario), WEEKDAY);
    assert_eq!(lines(&scenario), "青木-馬場:2 馬場-千歳:2 馬場-出町:2");
    assert!(platforms(&scenario, "101").starts_with("2番線"));
    assert_eq!(
        (turn_rounds(&scenario), scenario.classes[1].colour),
        (vec!["100>101".into()], Some(Colour([255, 128, 0])))
    );
    assert!(says(&opened, "other timetables: 休日.") && says(&opened, "0 has no times"), "{:?}", opened.skipped);
}

#[test]
fn another_timetable_is_chosen_by_name_or_number() {
    for wished in ["休日", "1"] {
        let options = ImportOptions { timetable: Some(wished.into()), ..ImportOptions::default() };
        assert_eq!(timetable(&opened(OUDIA, &options).0), ["Down 09:00: 青木 09:00, 馬場 09:05"]);
    }
}

#[test]
fn it_reads_the_same_however_it_is_saved() {
    let others = [
        encoding_rs::SHIFT_JIS.encode(OUDIA).0.into(),
        format!("A title\n{}", OUDIA.replace("Ekimei", "EKIMEI")).into(),
    ];
    for file in resaved(OUDIA).into_iter().chain(others) {
        assert_eq!(timetable(&scenario(file)), WEEKDAY);
    }
}

#[test]
fn a_broken_file_names_the_line_and_the_cause() {
    let cases = [
        (OUDIA.replace("1;712/", "1;772/"), "EkiJikoku: at 出町, \"772\" is not a time"),
        (OUDIA.replace("1;712/", "1;712/,1;720/"), "more fields than the 5 stations"),
        (OUDIA.replace("700$1", "700$2"), "there is no track number 2"),
        (OUDIA.replace("Syubetsu=1", "Syubetsu=2"), "Syubetsu: \"2\" must be a number below 2"),
        (OUDIA[..OUDIA.find("KitenJikoku").unwrap()].into(), "line 2: the group Rosen is never closed"),
        (format!("FileType=OuDia.1.02\n{}", "Eki.\n".repeat(100_000)), "line 66: there are more than 64 groups"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
}

#[test]
fn what_is_written_reads_back() {
    let original = scenario(OUDIA);
    let [first, second] = ["oud", "oud2"].map(|extension| scenario(written(&original, extension)));
    assert_eq!([sorted(&first), sorted(&second)], [sorted(&original), sorted(&original)]);
    assert_eq!(
        (turn_rounds(&second), platforms(&second, "101")),
        (turn_rounds(&original), platforms(&original, "101"))
    );
    let branching = bundled::find("london-bridge").unwrap().load().unwrap();
    assert_eq!(sorted(&scenario(written(&branching, "oud2"))), sorted(&branching));
}

#[test]
fn a_name_outside_shift_jis_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let error = save(&scenario(OUDIA.replace("出町", "Łódź")), &folder.path().join("out.oud")).unwrap_err();
    assert!(error.to_string().ends_with("cannot hold \"Łódź\"; save it as .oud2"), "{error}");
}

#[test]
fn a_character_whose_second_byte_is_a_backslash_is_escaped() {
    let original = scenario(encoding_rs::SHIFT_JIS.encode(&OUDIA.replace("青木", "十\\村")).0);
    assert_eq!(original.network.points[0].name, "十村");
    assert!(encoding_rs::SHIFT_JIS.decode(&written(&original, "oud")).0.contains("Ekimei=十\\村\r\n"));
}
