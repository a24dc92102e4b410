use crate::formats::ImportOptions;
use crate::formats::testing::{
    QETRC, lengths, lines, opened, platforms, refusal, resaved, says, scenario, timetable, turn_rounds, written,
};
use crate::railway::Colour;

const TRAINS: [&str; 3] =
    ["K1: 安 23:50, (北 24:02), 成 24:10", "2: 成 07:00, (北 07:07:30), 安 07:20", "3: 安 09:30, 北 09:42"];

#[test]
fn trains_are_cut_to_the_line_and_keep_their_tracks_colours_and_circuits() {
    let (scenario, opened) = opened(QETRC, &ImportOptions::default());
    assert_eq!(timetable(&scenario), TRAINS);
    assert_eq!((lines(&scenario).as_str(), lengths(&scenario)), ("安-北:1 北-成:2", vec![12_500, 7_500]));
    assert_eq!((scenario.network.corridors[0].start, turn_rounds(&scenario)), (100_000, vec!["2>3".into()]));
    let colours: Vec<_> = scenario.classes.iter().map(|class| class.colour.unwrap()).collect();
    assert_eq!(colours, [Colour([255, 0, 0]), Colour([0, 255, 0])]);
    assert!(platforms(&scenario, "K1").starts_with("II") && says(&opened, "beyond the file's lines: 远."));
}

#[test]
fn the_night_train_of_the_day_before_still_holds_the_line() {
    let trains = timetable(&scenario(QETRC.replace("07:00", "00:05").replace("07:20", "00:25")));
    assert_eq!(trains[3], "K1 (day before): 安 -00:10, (北 00:02), 成 00:10");
}

#[test]
fn it_reads_the_same_however_it_is_saved() {
    for file in resaved(QETRC).into_iter().chain([encoding_rs::GBK.encode(QETRC).0.into()]) {
        assert_eq!(timetable(&scenario(file)), TRAINS);
    }
    let error = refusal(QETRC.replace("09:44:00", "09:74:00"));
    assert!(error.contains("\"09:74:00\" is not a time") && error.contains("line 16"), "{error}");
}

#[test]
fn what_is_written_reads_back() {
    let original = scenario(QETRC);
    let again = scenario(written(&original, "pyetgr"));
    assert_eq!(
        (timetable(&again), lines(&again), lengths(&again)),
        (timetable(&original), lines(&original), lengths(&original))
    );
    assert_eq!((turn_rounds(&again), platforms(&again, "2")), (turn_rounds(&original), platforms(&original, "2")));
    assert_eq!(again.classes, original.classes);
}
