//! What the tests of all formats share. Every file here is invented.

use super::{Content, ImportOptions, Opened, open_bytes, source, writers};
use crate::analysis::Survey;
use crate::railway::{Call, Level, PointId, Scenario, TrainId};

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

/// A feed for every day of January 2026. Routes are `id,short name,long name,type`, and stops
/// `id,name,latitude,longitude`. Each trip is its route, its id and its calls, as in `R t1 A=7:00 B=7:05-7:06`.
pub fn small_feed(routes: &str, stops: &str, trips: &[&str]) -> Vec<(&'static str, String)> {
    let (mut listed, mut times) = (String::new(), String::new());
    for trip in trips {
        let words: Vec<_> = trip.split(' ').collect();
        listed += &format!("{},all,{}\n", words[0], words[1]);
        for (sequence, (stop, time)) in words[2..].iter().map(|call| call.split_once('=').unwrap()).enumerate() {
            let (arrival, departure) = time.split_once('-').unwrap_or((time, time));
            times += &format!("{},{arrival},{departure},{stop},{sequence}\n", words[1]);
        }
    }
    let calendar = FEED[2].1.lines().next().unwrap();
    vec![
        ("calendar.txt", format!("{calendar}\nall,1,1,1,1,1,1,1,20260101,20260131\n")),
        (
            "routes.txt",
            format!("route_id,route_short_name,route_long_name,route_type\n{}\n", routes.replace(';', "\n")),
        ),
        ("stops.txt", format!("stop_id,stop_name,stop_lat,stop_lon\n{}\n", stops.replace(';', "\n"))),
        ("trips.txt", format!("route_id,service_id,trip_id\n{listed}")),
        ("stop_times.txt", format!("trip_id,arrival_time,departure_time,stop_id,stop_sequence\n{times}")),
    ]
}

/// Five stations on a meridian, 5.56 km apart.
pub const FIVE_STOPS: &str = "A,A,52.00,0.5;B,B,52.05,0.5;C,C,52.10,0.5;D,D,52.15,0.5;E,E,52.20,0.5";

/// Such as `A-B:2`: each line, with its number of tracks.
pub fn lines(scenario: &Scenario) -> String {
    let name = |point: PointId| &scenario.network.points[point].name;
    let lines = scenario
        .network
        .lines
        .iter()
        .map(|line| format!("{}-{}:{}", name(line.from), name(line.to), line.section.tracks.len()));
    lines.collect::<Vec<_>>().join(" ")
}

pub fn lengths(scenario: &Scenario) -> Vec<u32> {
    scenario.network.lines.iter().map(|line| line.section.length).collect()
}

/// The names of a train's tracks at its calls, parted by spaces.
pub fn platforms(scenario: &Scenario, train: &str) -> String {
    let calls = &scenario.trains[scenario.train_named(train).unwrap()].calls;
    let tracks = calls.iter().filter_map(|call| call.track_id(&scenario.network));
    tracks.map(|track| scenario.network.track(track).name.as_str()).collect::<Vec<_>>().join(" ")
}

/// Such as `1A>2B`: each turn-round.
pub fn turn_rounds(scenario: &Scenario) -> Vec<String> {
    let linked = scenario.trains.iter().filter_map(|train| Some((train, &scenario.trains[train.forms?.train])));
    linked.map(|(train, onward)| format!("{}>{}", train.name, onward.name)).collect()
}

/// Whether some note of the import has this in it.
pub fn says(opened: &Opened, text: &str) -> bool {
    opened.assumed.iter().chain(&opened.skipped).any(|note| note.contains(text))
}

/// The scenario as the file with that extension.
pub fn written(scenario: &Scenario, extension: &str) -> Vec<u8> {
    (writers().find(|writer| writer.extension == extension).unwrap().write)(scenario, None).unwrap()
}

/// A text as people and programs save it.
pub fn resaved(text: &str) -> [Vec<u8>; 5] {
    [
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n{}", text.replace('\n', " \n\n")).into(),
    ]
}

/// A line from 青木 to 千歳, with a branch from 馬場 to 出町. It has weekdays' and holidays' timetables.
pub const OUDIA: &str = "\
FileType=OuDiaSecond.1.13\nRosen.\nRosenmei=架空線\n\
Eki.\nEkimei=青木\nEkiTrack2Cont.\nEkiTrack2.\nTrackName=1番線\n.\nEkiTrack2.\nTrackName=2番線\n.\n.\n.\n\
Eki.\nEkimei=馬場\n.\nEki.\nEkimei=千歳\n.\nEki.\nEkimei=馬場\nBrunchCoreEkiIndex=1\n.\nEki.\nEkimei=出町\n.\n\
Ressyasyubetsu.\nSyubetsumei=普通\n.\nRessyasyubetsu.\nSyubetsumei=急行\nDiagramSenColor=000080FF\n.\n\
Dia.\nDiaName=休日\nKudari.\nRessya.\nEkiJikoku=1;900,1;905/\n.\n.\n.\n\
Dia.\nDiaName=平日\nKudari.\n\
Ressya.\nSyubetsu=0\nRessyabangou=101\nEkiJikoku=1;700$1,1;705/,3,1;70630,1;712/\nOperation0B=5/$\n.\n\
Ressya.\nSyubetsu=1\nRessyabangou=1M\nEkiJikoku=1;2355$0,2;2359,1;005/\n.\n\
Ressya.\nSyubetsu=0\nRessyabangou=199\nEkiJikoku=1;020$0,1;025/\n.\n\
Ressya.\nRessyabangou=0\n.\n.\nNobori.\n\
Ressya.\nSyubetsu=0\nRessyabangou=100\nEkiJikoku=,,1;640,1;646,1;652/$1\nOperation4A=5/$0\n.\n.\n.\n\
KitenJikoku=400\n.\n";

/// A line of three stations, single at first. K1 comes from beyond it, and runs past midnight.
pub const QETRC: &str = r##"{"line": {"name": "虚构线", "rulers": [{}], "stations": [
{"zhanming": "安", "licheng": 100, "tracks": ["1", "II"]},
{"zhanming": "北", "licheng": 112.5, "prevSingle": true},
{"zhanming": "成", "licheng": 120}]},
"trains": [
{"checi": ["K1", "K1", ""], "type": "快速", "UI": null, "timetable": [
{"zhanming": "远", "ddsj": "05:00:00", "cfsj": "05:00:00"},
{"zhanming": "安::东场", "ddsj": "23:45:00", "cfsj": "23:50:00", "track": "II"},
{"zhanming": "北", "ddsj": "00:02:00", "cfsj": "00:02:00"},
{"zhanming": "成", "ddsj": "00:10:00", "cfsj": "00:10:00"}]},
{"checi": ["2", "", "2"], "type": "", "UI": {"Color": "#00ff00"}, "timetable": [
{"zhanming": "成", "ddsj": "07:00", "cfsj": "07:00"},
{"zhanming": "安", "ddsj": "07:20", "cfsj": "07:20"}]},
{"checi": ["3", "3", ""], "type": "快速", "timetable": [
{"zhanming": "安", "ddsj": "09:30:00", "cfsj": "09:30:00"},
{"zhanming": "北", "ddsj": "09:42:00", "cfsj": "09:44:00"}]}],
"circuits": [{"order": [{"checi": "2"}, {"checi": "3"}]}],
"config": {"default_colors": {"快速": "#FF0000"}}}"##;

/// A line of three stations, whose posts jump at the second.
pub const FPLEDIT: &str = r##"<?xml version="1.0" encoding="utf-8"?>
<jTrainGraph_timetable version="012" name="Erfundene Bahn">
<stations>
<sta name="Au" kml="10.0" kmr="10.0" tr="2" dTi="2" dTa="2" fpl-vmax="80"><track name="1"/><track name="2"/><track name="3"/></sta>
<sta name="Bühl &amp; Co" kml="15.0" kmr="0.0"/>
<sta name="Cham" kml="4.5" kmr="4.5"/>
</stations>
<trains>
<ti name="RB 1" cl="rot" d="1111100" id="1"><t a="" d="07:00"/><t a="07:06" d="07:07"/><t a="07:13" d=""/></ti>
<ta name="RB 2" cl="#FF0000" d="1111111" id="2"><t a="07:42" d="" at="3"/><t a="" d="07:36"/><t a="" d="07:30"/></ta>
</trains>
<transitions><tra first="1" next="2" df="1111111"/></transitions>
</jTrainGraph_timetable>
"##;

/// One line, every two hours, that passes the middle of three nodes.
pub const NETZGRAFIK: &str = r##"{"nodes": [
{"id": 1, "betriebspunktName": "A", "fullName": "Aach", "perronkanten": 3},
{"id": 2, "betriebspunktName": "B", "transitions": [{"port1Id": 12, "port2Id": 21, "isNonStopTransit": true}]},
{"id": 3, "betriebspunktName": "C"}],
"trainrunSections": [
{"id": 2, "trainrunId": 7, "sourceNodeId": 2, "sourcePortId": 21, "targetNodeId": 3, "targetPortId": 22,
"sourceDeparture": {"time": 55}, "targetArrival": {"time": 5}, "travelTime": {"time": 70},
"targetDeparture": {"time": 55, "consecutiveTime": 235}, "sourceArrival": {"time": 5}},
{"id": 1, "trainrunId": 7, "sourceNodeId": 1, "sourcePortId": 11, "targetNodeId": 2, "targetPortId": 12,
"sourceDeparture": {"time": 40.5, "consecutiveTime": 100.5}, "targetArrival": {"time": 55}, "travelTime": {"time": 14.5},
"targetDeparture": {"time": 5}, "sourceArrival": {"time": 19.5}}],
"trainruns": [{"id": 7, "name": "5", "categoryId": 0, "frequencyId": 0, "trainrunTimeCategoryId": 0, "direction": "round_trip"}],
"metadata": {"trainrunCategories": [{"id": 0, "shortName": "IC", "colorRef": "IC", "minimalTurnaroundTime": 8}],
"trainrunFrequencies": [{"id": 0, "frequency": 120, "offset": 0}],
"trainrunTimeCategories": [{"id": 0, "weekday": [1, 2, 3, 4, 5], "dayTimeInterval": [{"from": 360, "to": 600}]}],
"netzgrafikColors": [{"colorRef": "IC", "color": "#102030"}]}}"##;

/// The files of a workbook. Each sheet has the attributes of its `<sheet>`, its rows and what follows them.
/// Cells are parted by commas. `t:0.5` is a time, `d:` a date, `dt:` both, `n:7.3` a number with two
/// decimals, `=A1` a formula with no value, and all else is text. A row that starts with `!` is hidden.
pub fn workbook(sheets: &[(&str, &str, &str)]) -> Vec<(&'static str, String)> {
    const FILES: [&str; 2] = ["xl/worksheets/sheet0.xml", "xl/worksheets/sheet1.xml"];
    let cell = |at: String, text: &str| {
        let number =
            ["t:", "d:", "dt:", "n:"].iter().zip(1..).find_map(|(mark, style)| Some((text.strip_prefix(mark)?, style)));
        match (number, text.strip_prefix('=')) {
            (Some((value, style)), _) => format!(r#"<c r="{at}" s="{style}"><v>{value}</v></c>"#),
            (_, Some(formula)) => format!(r#"<c r="{at}"><f>{formula}</f><v/></c>"#),
            _ => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |(line, row): (usize, &str)| {
        let cells = ('A'..)
            .zip(row.trim_start_matches('!').split(','))
            .map(|(column, text)| cell(format!("{column}{line}"), text));
        format!("<row r=\"{line}\" hidden=\"{}\">{}</row>\n", row.starts_with('!'), cells.collect::<String>())
    };
    let relation = |id: usize, kind: &str, target: &str| {
        format!(
            r#"<Relationship Id="r{id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/>"#
        )
    };
    let listed: String = sheets
        .iter()
        .enumerate()
        .map(|(id, sheet)| format!(r#"<sheet name="S{id}" sheetId="{id}" r:id="r{id}" {}/>"#, sheet.0))
        .collect();
    let relations: String = (0..sheets.len()).map(|id| relation(id, "worksheet", &FILES[id][3..])).collect();
    let styles = [0, 20, 14, 22, 2].map(|format| format!(r#"<xf numFmtId="{format}"/>"#)).concat();
    let mut files = vec![
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", relation(0, "officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
    ];
    for (file, (_, rows, after)) in FILES.into_iter().zip(sheets) {
        let rows: String = (1..).zip(rows.lines()).map(row).collect();
        files.push((file, format!("<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>")));
    }
    files
}
