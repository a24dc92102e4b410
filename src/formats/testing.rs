//! What the tests of all formats share. Every file here is invented.

use super::{Content, ImportOptions, Opened, open_bytes, source};
use crate::analysis::Survey;
use crate::railway::{Call, Level, Scenario, TrainId};

pub const SAMPLE: &str = include_str!("../../tests/samples/format-1.ron");

pub const CALLS: &str = "\
train,station,km,arrival,departure
1A,Ashby,0,,07:05
1A,Bürgen,12.5,07:15,07:16:30
1A,Cole,20,07:25,
2B,Cole,20,,19:05
2B,Bürgen,12.5,19:15,19:16
2B,Ashby,0,19:25,
";

pub const PRINTED: &str = "\
Station,km,,1A,2B
Ashby,0,dep,07:05,19:25
Bürgen,12.5,arr,07:15,19:15
,,dep,07:16:30,19:16
Cole,20,arr,07:25,19:05
";

pub const FEED: [(&str, &str); 6] = [
    ("agency.txt", "agency_name\nInvented Rail\n"),
    ("routes.txt", "route_id,route_short_name,route_type\nL,Local,2\nX,Express,102\nB,Bus,3\n"),
    (
        "calendar.txt",
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n\
         week,1,1,1,1,1,0,0,20250106,20250131\nsat,0,0,0,0,0,1,0,20250106,20250131\n",
    ),
    (
        "stops.txt",
        "stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code\n\
         A,Ashby,52.0,0.0,,\nA1,Ashby platform 1,52.0,0.0,A,1\nB,Birch,51.9,0.0,,\nC,Cole,51.7,0.0,,\n",
    ),
    (
        "trips.txt",
        "route_id,service_id,trip_id,block_id\nL,week,down,unit\nL,week,up,unit\nX,week,fast,\nB,week,bus,\nL,sat,late,\n",
    ),
    (
        "stop_times.txt",
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n\
         down,7:00:00,7:00:00,A1,1\ndown,7:30:00,7:30:00,C,9\ndown,,,B,5\n\
         up,7:40:00,7:40:00,C,1\nup,8:00:00,8:01:00,B,2\nup,8:11:00,8:11:00,A1,3\n\
         fast,9:00:00,9:00:00,A1,1\nfast,9:21:00,9:21:00,C,2\n\
         bus,9:00:00,9:00:00,A,1\nbus,9:50:00,9:50:00,C,2\n\
         late,23:50:00,23:50:00,A,1\nlate,24:10:00,24:10:00,B,2\n",
    ),
];

/// The feed, with some files added or replaced.
pub fn feed_with(changes: &[(&str, &str)]) -> Vec<u8> {
    let kept = FEED.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    source::zip(&kept.chain(changes).copied().collect::<Vec<_>>()).unwrap()
}

/// A CIF schedule for Mondays to Fridays, from Ashby over a junction to Cole.
pub fn schedule(head: &str, dates: &str, standing: char, leaves: &str) -> String {
    let header = format!("{:79}{standing}\n", format!("BS{head}{dates}1111100 POO2A{}", &head[5..7]));
    if standing == 'C' || head.starts_with('D') {
        return header;
    }
    format!(
        "{header}BX         ZZ\nLOASHBY   {leaves} {leaves}2  FL     TB\n\
         LIBIRCHJN           2358H00000000   SL\nLTCOLE    0007 00071     TF\n"
    )
}

pub fn cif() -> String {
    let places = "TIASHBY  00123400AASHBY (KING'S QUAY)\nTIBIRCHJN00123401ABIRCH JN\n";
    format!("{places}{}", schedule("NA00001", "250106250131", 'P', "2350"))
}

pub fn opened(bytes: impl AsRef<[u8]>, options: &ImportOptions) -> (Scenario, Opened) {
    let opened = open_bytes("test", bytes.as_ref(), options).unwrap();
    let Content::Scenario(scenario) = opened.content.clone() else { panic!("it is no scenario") };
    (scenario, opened)
}

pub fn scenario(bytes: impl AsRef<[u8]>) -> Scenario {
    opened(bytes, &ImportOptions::default()).0
}

pub fn on(date: &str) -> ImportOptions {
    ImportOptions { date: Some(date.parse().unwrap()), ..ImportOptions::default() }
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    open_bytes("test", bytes.as_ref(), &ImportOptions::default()).map(|opened| opened.format).unwrap_err().to_string()
}

/// Each train on one line, such as `1A: A 07:00, (B 07:05), C 07:10-07:11`. Brackets mark a pass.
pub fn timetable(scenario: &Scenario) -> Vec<String> {
    let train = |id: TrainId| {
        let calls = scenario.trains[id].calls.iter().map(|call: &Call| {
            let name = &scenario.network.points[call.point].name;
            match (call.stops(), call.arrival == call.departure) {
                (false, _) => format!("({name} {})", call.departure),
                (true, true) => format!("{name} {}", call.departure),
                (true, false) => format!("{name} {}-{}", call.arrival, call.departure),
            }
        });
        format!("{}: {}", scenario.trains[id].name, calls.collect::<Vec<_>>().join(", "))
    };
    scenario.running().map(train).collect()
}

/// The conflicts and faults of the forecast, in words.
pub fn problems(scenario: &Scenario) -> Vec<String> {
    let survey = Survey::forecast(scenario, Level::Block);
    let conflicts = survey.conflicts().iter().map(|conflict| conflict.describe(scenario));
    conflicts.chain(survey.faults().iter().map(|fault| fault.describe(scenario))).collect()
}
