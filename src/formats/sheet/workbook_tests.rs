use crate::formats::testing::{opened, refusal, says, scenario, timetable, workbook};
use crate::formats::{ImportOptions, source};

fn file(sheets: &[(&str, &str, &str)]) -> Vec<u8> {
    source::zip(&workbook(sheets)).unwrap()
}

#[test]
fn cells_are_read_as_they_are_shown() {
    let rows = "Valid from,d:46006\n\nStation,1,2,3\nA,n:7.05,t:0.75,00.25\nB,n:7.3,t:1,00.45";
    assert_eq!(
        timetable(&scenario(file(&[("", rows, "")]))),
        ["1: A 07:05, B 07:30", "2: A 18:00, B 24:00", "3: A 00:25, B 00:45"]
    );
}

#[test]
fn all_sheets_count_from_one_date() {
    let [first, second] = ["Station,1\nA,dt:46006.75\nB,dt:46007", "Station,2\nB,dt:46007.125\nA,dt:46007.25"];
    let scenario = scenario(file(&[("", second, ""), ("", first, "")]));
    assert_eq!(timetable(&scenario), ["2: B 27:00, A 30:00", "1: A 18:00, B 24:00"]);
    assert_eq!(scenario.date.unwrap().to_string(), "2025-12-15");
}

#[test]
fn what_is_hidden_is_left_out_and_listed() {
    let rows = "Station,1,old\nA,7:00,8:00\n!B,7:05,8:05\nC,7:10,8:10";
    let sheets = [("", rows, r#"<cols><col min="3" max="9" hidden="1"/></cols>"#), (r#"state="hidden""#, rows, "")];
    let (scenario, opened) = opened(file(&sheets), &ImportOptions::default());
    assert_eq!(timetable(&scenario), ["1: A 07:00, C 07:10"]);
    assert!(says(&opened, "Hidden sheets: S1.") && says(&opened, "\"S0\": line 3, column C."), "{:?}", opened.skipped);
}

#[test]
fn a_merged_cell_holds_for_all_that_it_covers_but_a_title_stays_one() {
    let rows = "Weekdays,,\nStation,1,2\nClass,Fast,\nA,7:00,8:00\nB,7:10,8:10";
    let merged = r#"<mergeCells><mergeCell ref="A1:C1"/><mergeCell ref="B3:C3"/></mergeCells>"#;
    let scenario = scenario(file(&[("", rows, merged)]));
    assert_eq!((scenario.trains.len(), scenario.classes.len(), scenario.classes[0].name.as_str()), (2, 1, "Fast"));
}

#[test]
fn a_formula_with_no_value_is_refused_by_its_cell() {
    let error = refusal(file(&[("", "Station,1\nA,7:00\nB,=B2+1\nC,7:20", "")]));
    assert!(error.contains("sheet \"S0\", line 3, column B: the formula has no stored value"), "{error}");
}
