//! Timetables, plans, conflicts and delays as CSV.

use rustc_hash::FxHashMap;

use crate::analysis::Survey;
use crate::analysis::comparison::Worth;
use crate::analysis::order_sheet::Instruction;
use crate::formats::as_run::{distances, trains_as_run};
use crate::formats::delimited;
use crate::inference::mode_name;
use crate::railway::{Call, Corridor, Network, PointId, Scenario, Schedule, Time, TrackId, Train};

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// A user's text as a cell that stays text: an apostrophe guards what would be a formula.
pub(super) fn text(text: &str) -> String {
    if text.trim_start_matches('\'').starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.into() }
}

/// The inverse of [`text`].
pub(super) fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.trim_start_matches('\'').starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

/// A row for each call: at the timetable's times and tracks, or at a plan's.
pub fn timetable(scenario: &Scenario, plan: Option<&Schedule>) -> String {
    let network = &*scenario.network;
    let header = [
        "train",
        "class",
        "station",
        "km",
        "arrival",
        "departure",
        "pass",
        "platform",
        "line_track",
        "latitude",
        "longitude",
        "forms",
        "mode",
    ];
    let (posts, mut rows) = (posts(network), Vec::new());
    for (_, train) in trains_as_run(scenario, plan) {
        for (index, (call, covered)) in train.calls.iter().zip(distances(network, &train)).enumerate() {
            let (point, last) = (&network.points[call.point], index + 1 == train.calls.len());
            let metres = posts.as_ref().map_or(covered as i64, |posts| posts[&call.point]);
            let track = |track: Option<TrackId>| track.map_or(String::new(), |track| text(&network.track(track).name));
            let time = |time: Time, shown: bool| if shown { time.to_string() } else { String::new() };
            let degrees = |degrees: Option<f64>| degrees.map(|degrees| degrees.to_string()).unwrap_or_default();
            rows.push([
                text(&train.name),
                text(&scenario.classes[train.class].name),
                text(&point.name),
                (metres as f64 / 1_000.0).to_string(),
                time(call.arrival, call.stops() && index > 0),
                time(call.departure, call.stops() && !last),
                time(call.departure, !call.stops()),
                track(call.track_id(network)),
                track(call.leg.map(|leg| leg.track_id())),
                degrees(point.location.map(|at| at.latitude)),
                degrees(point.location.map(|at| at.longitude)),
                forms(scenario, &train).filter(|_| last).unwrap_or_default(),
                mode_name(scenario.classes[train.class].mode).into(),
            ]);
        }
    }
    csv(header, rows)
}

fn forms(scenario: &Scenario, train: &Train) -> Option<String> {
    let onward = &scenario.trains[train.forms?.train];
    (!onward.cancelled).then(|| text(&onward.name))
}

/// Each point's metres along the network, if that is one line of points.
fn posts(network: &Network) -> Option<FxHashMap<PointId, i64>> {
    let Corridor { points, start, .. } = network.corridors.first()?;
    let mut posts = FxHashMap::from_iter([(*points.first()?, *start)]);
    for ends in points.windows(2) {
        let length = network.lines[network.line_between(ends[0], ends[1])?].section.length;
        posts.insert(ends[1], posts[&ends[0]] + i64::from(length));
    }
    (posts.len() == points.len() && posts.len() == network.points.len() && network.lines.len() < posts.len())
        .then_some(posts)
}

/// A row for each conflict.
pub fn conflicts(survey: &Survey) -> String {
    let scenario = survey.scenario();
    let rows = survey.conflicts().iter().map(|conflict| {
        [
            conflict.kind.name().into(),
            text(&scenario.trains[conflict.train].name),
            conflict.other.map(|other| text(&scenario.trains[other].name)).unwrap_or_default(),
            text(&conflict.resource_names(scenario).join("; ")),
            conflict.window.from.to_string(),
            conflict.window.to.to_string(),
            conflict.size.to_string(),
        ]
    });
    csv(["kind", "train", "other_train", "blocks", "from", "to", "size_s"], rows)
}

/// A row for each train that runs, with its delay under a plan or a forecast.
pub fn delays(scenario: &Scenario, schedule: &Schedule) -> String {
    let scenario = &*schedule.amended(scenario);
    let rows = schedule.delays(scenario).map(|(id, delay)| {
        let Call { point, arrival, .. } = *scenario.trains[id].destination();
        [
            text(&scenario.trains[id].name),
            text(&scenario.class_of(id).name),
            text(&scenario.network.points[point].name),
            arrival.to_string(),
            (arrival + delay).to_string(),
            delay.to_string(),
            scenario.weight_of(id).to_string(),
            (delay <= scenario.class_of(id).punctual_within()).to_string(),
        ]
    });
    csv(["train", "class", "destination", "timetabled", "expected", "delay_s", "weight", "punctual"], rows)
}

/// A row for each instruction of an order sheet.
pub fn order_sheet(scenario: &Scenario, sheet: &[Instruction]) -> String {
    let rows = sheet.iter().map(|own| {
        [
            own.time.to_string(),
            text(&scenario.network.points[own.point].name),
            text(&scenario.trains[own.train].name),
            own.kind.word().into(),
            text(&own.text),
            text(&own.reason),
            own.saving().map(|saving| saving.to_string()).unwrap_or_default(),
            (own.worth == Worth::Needed).to_string(),
        ]
    });
    csv(["time", "place", "train", "kind", "instruction", "reason", "saving_s", "needed"], rows)
}

/// Starts with a byte-order mark if it needs one for spreadsheets to take it as UTF-8.
pub(super) fn csv<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let text = delimited::write(header, rows);
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}
