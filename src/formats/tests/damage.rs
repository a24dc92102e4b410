//! Damaged files are refused, or give a scenario that everything else can work with.
//!
//! For a long run, set `STAIRWAY_DAMAGED_FILES` to the number of files of each kind.

use crate::analysis::Survey;
use crate::formats::railml::tests as railml;
use crate::formats::testing::{
    CALLS, FEED, FPLEDIT, NETZGRAFIK, OUDIA, PRINTED, QETRC, SAMPLE, cif, feed_with, scenario, schedule, workbook,
    written,
};
use crate::formats::{Content, ImportOptions, displib, open_bytes, ron, source, writers};
use crate::railway::{Level, Routes, lower};

const NUMBERS: [&str; 8] = ["0", "1", "-1", "9", "719", "99999", "4294967295", "1e308"];

fn damaged(text: &str, seed: u64) -> Vec<u8> {
    let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), text.as_bytes().to_vec());
    for _ in 0..random.usize(1..=2) {
        let at = random.usize(..=bytes.len());
        let until = |bytes: &[u8], from: usize, found: fn(&u8) -> bool| {
            bytes[from..].iter().position(found).map_or(bytes.len(), |gap| from + gap)
        };
        let (line, digit) = (until(&bytes, at, |&byte| byte == b'\n'), until(&bytes, at, u8::is_ascii_digit));
        let line = line..until(&bytes, bytes.len().min(line + 1), |&byte| byte == b'\n');
        let (range, new) = match random.u8(..8) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..bytes.len().min(at + 1), vec![random.u8(..)]),
            2 => (at..at, ["\"", ",", "\n", "é", "(", " "][random.usize(..6)].into()),
            3 => (line, Vec::new()),
            4 => (line.start..line.start, bytes[line].to_vec()),
            5 => (digit..bytes.len().min(digit + 1), vec![random.u8(b'0'..=b'9')]),
            _ => (
                digit..until(&bytes, digit, |byte| !byte.is_ascii_digit()),
                NUMBERS[random.usize(..NUMBERS.len())].into(),
            ),
        };
        bytes.splice(range, new);
    }
    bytes
}

/// Returns whether the file was read.
fn survives(bytes: &[u8]) -> bool {
    let opened = open_bytes("damaged", bytes, &ImportOptions::default());
    match opened.map(|opened| opened.content) {
        Ok(Content::Scenario(scenario)) => {
            for level in [Level::Block, Level::Section] {
                Survey::forecast(&scenario, level).deadlocks();
                lower(&scenario, level, Routes::Free).ok();
            }
            writers().for_each(|writer| _ = (writer.write)(&scenario, None));
            assert_eq!(ron::read(&ron::write(&scenario)), Ok(scenario), "{}", String::from_utf8_lossy(bytes));
        }
        Ok(Content::Problem(problem)) => assert_eq!(problem.validate(), Ok(())),
        Ok(Content::Solution(_)) => {}
        Err(error) => {
            assert!(error.to_string().starts_with("damaged"), "{error}");
            return false;
        }
    }
    true
}

/// Damage that is always refused, or never, would test little.
fn try_all(file: impl Fn(u64) -> Vec<u8>) {
    let cases = std::env::var("STAIRWAY_DAMAGED_FILES").map_or(300, |cases| cases.parse().unwrap());
    let read = (0..cases).filter(|&seed| survives(&file(seed))).count() as u64;
    assert!((cases / 50..cases).contains(&read), "{read} of {cases} were read");
}

#[test]
fn scenario_files() {
    try_all(|seed| damaged(SAMPLE, seed));
}

#[test]
fn spreadsheets() {
    try_all(|seed| damaged(CALLS, seed));
    try_all(|seed| damaged(PRINTED, seed));
}

#[test]
fn cif_files() {
    let text =
        cif() + &schedule("NA00001", "250113250117", 'O', "2345") + &schedule("NA00002", "250106250131", 'N', "2352");
    try_all(|seed| damaged(&text, seed));
}

#[test]
fn gtfs_feeds() {
    try_all(|seed| {
        let (name, text) = FEED[seed as usize % FEED.len()];
        feed_with(&[(name, &String::from_utf8_lossy(&damaged(text, seed)))])
    });
}

#[test]
fn archives() {
    try_all(|seed| {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), feed_with(&[]));
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        bytes
    });
}

#[test]
fn displib_problems() {
    let problem = lower(&ron::read(SAMPLE).unwrap(), Level::Section, Routes::Free).unwrap().problem;
    let text = displib::write_problem(&problem).replace("},", "},\n");
    try_all(|seed| damaged(&text, seed));
}

#[test]
fn other_editors_files() {
    for text in [OUDIA, QETRC, FPLEDIT, NETZGRAFIK] {
        try_all(|seed| damaged(text, seed));
    }
}

#[test]
fn railml_files() {
    let own = String::from_utf8(written(&scenario(railml::LOOP_2), "railml")).unwrap();
    for text in [railml::LOOP_2, railml::LOOP_3, railml::TIMETABLE, &own] {
        try_all(|seed| damaged(text, seed));
    }
}

#[test]
fn scenario_files_with_a_map() {
    let text = ron::write(&scenario(railml::LOOP_2));
    try_all(|seed| damaged(&text, seed));
}

#[test]
fn tables_with_trains_down_the_side() {
    try_all(|seed| damaged("Train,A,B,B,C\n,dep,arr,dep,arr\n101,07:00,07:05,07:06,07:12\n103,23:58,,,00:10\n", seed));
}

#[test]
fn workbooks() {
    let rows = "Station,km,1,2\nClass,,Fast,\nA,n:0,t:0.25,dt:46006.5\n!B,n:4,=C3,\nC,n:9.5,t:0.26,dt:46006.51";
    let sound = workbook(&[("", rows, r#"<mergeCells><mergeCell ref="C2:D2"/></mergeCells>"#)]);
    try_all(|seed| {
        let mut files = sound.clone();
        let (_, text) = &mut files[(seed as usize % 8).min(sound.len() - 1)];
        *text = String::from_utf8_lossy(&damaged(text, seed)).into();
        source::zip(&files).unwrap()
    });
}

#[test]
fn openstreetmap_files() {
    try_all(|seed| damaged(include_str!("../../../tests/samples/junction.osm"), seed));
}
