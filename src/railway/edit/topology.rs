//! Adding and removing points and lines.

use std::sync::Arc;

use super::references::{self, Removed};
use super::{Refusal, Stranded, checked_name, refuse, unused_name};
use crate::railway::{
    Call, Corridor, Effect, Exit, Leg, Line, LineId, Metres, Network, Point, PointId, Scenario, Seconds, Section,
    SectionId, TrackId, Train, TrainId, shapes,
};

fn push_point(network: &mut Network, point: &Point) -> Result<PointId, Refusal> {
    let name = checked_name(&point.name, network.points.iter().map(|other| &other.name))?;
    Ok(network.points.push(Point { name, ..point.clone() }))
}

pub(super) fn add_point(
    network: &mut Network,
    point: &Point,
    beyond: Option<&(PointId, Section)>,
) -> Result<(), Refusal> {
    let to = push_point(network, point)?;
    beyond.map_or(Ok(()), |(from, section)| add_line(network, Line { from: *from, to, section: section.clone() }))
}

/// The line extends a corridor that ends where it starts, or else has a new one, so that it can be seen.
pub(super) fn add_line(network: &mut Network, line: Line) -> Result<(), Refusal> {
    let Line { from, to, .. } = line;
    if from == to || network.line_between(from, to).is_some() {
        return refuse("A line joins two points that have none between them yet.");
    }
    if line.section.length == 0 || line.section.tracks.is_empty() {
        return refuse("A line needs a length and a track.");
    }
    network.lines.push(line);
    let corridors = &mut network.corridors;
    if let Some(ending) = corridors.iter_mut().find(|own| own.points.last() == Some(&from) && !own.points.contains(&to))
    {
        ending.points.push(to);
        return Ok(());
    }
    let trunk =
        corridors.iter().find_map(|own| Some(&own.points[..own.points.iter().position(|&point| point == from)?]));
    let points = [trunk.filter(|trunk| !trunk.contains(&to)).unwrap_or_default(), &[from, to]].concat();
    let name = if corridors.is_empty() { "Main line".into() } else { format!("{} branch", network.points[to].name) };
    let name = unused_name(&name, |name| corridors.iter().any(|other| other.name == name));
    corridors.push(Corridor { name, points, start: 0 });
    Ok(())
}

/// Gives a section another length, with its signals and profiles in proportion.
pub(super) fn stretch(section: &mut Section, length: Metres) {
    let old = u64::from(std::mem::replace(&mut section.length, length).max(1));
    let moved = |position: Metres| (u64::from(position) * u64::from(length) / old) as Metres;
    section.move_profiles(moved);
    for track in &mut section.tracks {
        track.signals.iter_mut().for_each(|signal| signal.at = moved(signal.at));
        track.signals.retain(|signal| signal.at > 0);
        track.signals.dedup_by_key(|signal| signal.at);
        track.shape_extent = track.shape_extent.map(moved);
    }
}

pub(super) fn insert_point(scenario: &mut Scenario, point: &Point, id: LineId, at: Metres) -> Result<(), Refusal> {
    let network = Arc::make_mut(&mut scenario.network);
    let whole = network.lines[id].clone();
    if !(1..whole.section.length).contains(&at) {
        return refuse(format!("The point must lie within the line's {} m.", whole.section.length));
    }
    let point = push_point(network, point)?;
    let part = |from: Metres, to: Metres| {
        let mut section = Section { length: to - from, ..whole.section.clone() };
        section.move_profiles(|position| position.clamp(from, to) - from);
        for track in &mut section.tracks {
            track.signals.retain(|signal| from < signal.at && signal.at < to);
            track.signals.iter_mut().for_each(|signal| signal.at -= from);
            let share = |at: Metres| {
                (u64::from(track.surveyed_length) * u64::from(at) / u64::from(whole.section.length)) as Metres
            };
            track.surveyed_length = share(to) - share(from);
            track.inner_signals *= u16::from(from == 0);
            track.cut_shape(from, to);
            // The new point has a signal for each direction.
            track.exits[usize::from(from > 0)] = Exit::default();
        }
        section
    };
    network.lines[id] = Line { from: whole.from, to: point, section: part(0, at) };
    let lower = network.lines.push(Line { from: point, to: whole.to, section: part(at, whole.section.length) });
    let ends = network.points[whole.to].moves.iter_mut().flat_map(|way| &mut way.ends);
    ends.filter(|end| end.section == SectionId::Line(id)).for_each(|end| end.section = SectionId::Line(lower));
    for corridor in &mut network.corridors {
        if let Some(before) = corridor.points.windows(2).position(|pair| whole.beyond(pair[0]) == Some(pair[1])) {
            corridor.points.insert(before + 1, point);
        }
    }
    extend_closures(scenario, id, lower);
    for train in trains_where(scenario, |train| runs_over(train, id)) {
        pass_new_point(scenario, train, [id, lower]);
    }
    Ok(())
}

/// What was closed or restricted as a whole stays so when it is cut in two.
fn extend_closures(scenario: &mut Scenario, upper: LineId, lower: LineId) {
    for mut disruption in scenario.disruptions.clone() {
        if let Effect::Closure { place, .. } | Effect::SpeedRestriction { place, .. } = &mut disruption.effect
            && place.section == SectionId::Line(upper)
            && place.block.is_none()
        {
            place.section = SectionId::Line(lower);
            scenario.disruptions.push(disruption);
        }
    }
}

fn pass_new_point(scenario: &mut Scenario, id: TrainId, [upper, lower]: [LineId; 2]) {
    let (network, old) = (scenario.network.clone(), scenario.trains[id].calls.clone());
    let (point, length) = (network.lines[upper].to, |line: LineId| Seconds::from(network.lines[line].section.length));
    let (mut calls, mut positions) = (Vec::<Call>::new(), Vec::new());
    for mut call in old {
        if let (Some(leg), Some(before)) = (call.leg.filter(|leg| leg.line == upper), calls.last()) {
            let down = call.point == network.lines[lower].to;
            let [first, second] = if down { [upper, lower] } else { [lower, upper] };
            let part = |whole: Seconds| whole * length(first) / (length(first) + length(second));
            let (min_run, run) = (part(leg.min_run), call.arrival - before.departure);
            let time = before.departure + part(leg.min_run.min(run)) + part((run - leg.min_run).max(0));
            let track = if down { 0 } else { network.points[point].section.tracks.len().saturating_sub(1) };
            let way = Some(Leg { line: first, min_run, ..leg });
            calls.push(Call {
                point,
                leg: way,
                track,
                arrival: time,
                departure: time,
                min_dwell: None,
                counted: false,
            });
            call.leg = Some(Leg { line: second, min_run: leg.min_run - min_run, ..leg });
        }
        positions.push(calls.len());
        calls.push(call);
    }
    scenario.train_mut(id).calls = calls;
    references::renumber_calls(scenario, id, |call| Some(positions[call]));
}

fn runs_over(train: &Train, line: LineId) -> bool {
    train.calls.iter().any(|call| call.leg.is_some_and(|leg| leg.line == line))
}

fn trains_where(scenario: &Scenario, test: impl Fn(&Train) -> bool) -> Vec<TrainId> {
    scenario.trains.indices().filter(|&id| test(&scenario.trains[id])).collect()
}

fn delete_trains(scenario: &mut Scenario, test: impl Fn(&Train) -> bool) -> Vec<Stranded> {
    let lost = trains_where(scenario, test);
    let stranded = lost.iter().map(|&id| Stranded { train: scenario.trains[id].name.clone(), deleted: true }).collect();
    references::remove_trains(scenario, &lost);
    stranded
}

pub(super) fn remove_line(scenario: &mut Scenario, line: LineId) -> Vec<Stranded> {
    let stranded = delete_trains(scenario, |train| runs_over(train, line));
    Removed::Line(line).take_out(scenario);
    mend_corridors(Arc::make_mut(&mut scenario.network));
    stranded
}

/// Each corridor keeps its longest unbroken part.
fn mend_corridors(network: &mut Network) {
    let mut corridors = std::mem::take(&mut network.corridors);
    for corridor in &mut corridors {
        let parts = corridor.points.chunk_by(|&a, &b| network.line_between(a, b).is_some());
        corridor.points = parts.max_by_key(|part| part.len()).unwrap_or_default().to_vec();
    }
    corridors.retain(|corridor| corridor.points.len() > 1);
    network.corridors = corridors;
}

pub(super) fn remove_point(scenario: &mut Scenario, point: PointId) -> Vec<Stranded> {
    let mut stranded = Vec::new();
    if let [kept, dropped] = scenario.network.lines_at(point).collect::<Vec<_>>()[..] {
        let ends = [kept, dropped].map(|line| scenario.network.lines[line].beyond(point).unwrap_or(point));
        if scenario.network.line_between(ends[0], ends[1]).is_none() {
            let turns_here = |train: &Train| {
                let ends = |call: usize| call == 0 || call + 1 == train.calls.len() || train.reverses_at(call);
                (0..train.calls.len()).any(|call| train.calls[call].point == point && ends(call))
            };
            stranded = delete_trains(scenario, turns_here);
            bridge(scenario, point, [kept, dropped], ends[1]);
        }
    }
    while let Some(line) = { scenario.network.lines_at(point).next() } {
        stranded.extend(remove_line(scenario, line));
    }
    Removed::Point(point).take_out(scenario);
    stranded
}

/// Lengthens one of a point's two lines to the far end of the other, and puts the trains on it.
fn bridge(scenario: &mut Scenario, point: PointId, [kept, dropped]: [LineId; 2], far: PointId) {
    let network = Arc::make_mut(&mut scenario.network);
    let (other, line) = (network.lines[dropped].clone(), &mut network.lines[kept]);
    let extends_down = line.to == point;
    *(if extends_down { &mut line.to } else { &mut line.from }) = far;
    let length = line.section.length.saturating_add(other.section.length);
    stretch(&mut line.section, length);
    let (tracks, heirs) = (line.section.tracks.len(), shapes::run_on(line, extends_down, &other, point));
    // On real track nothing joins but by a move, so the far throat's moves go over to the longer line.
    let throat = &mut network.points[far];
    for end in throat.moves.iter_mut().flat_map(|way| &mut way.ends).filter(|_| throat.only_listed_moves) {
        if end.section == SectionId::Line(dropped) {
            *end = TrackId {
                section: SectionId::Line(kept),
                index: heirs[end.index].unwrap_or(end.index.min(tracks - 1)),
            };
        }
    }
    network.corridors.iter_mut().for_each(|corridor| corridor.points.retain(|&other| other != point));

    for id in trains_where(scenario, |train| runs_over(train, kept)) {
        let old = std::mem::take(&mut scenario.train_mut(id).calls);
        let (mut calls, mut positions, mut skipped) = (Vec::new(), Vec::new(), None::<Leg>);
        for mut call in old {
            positions.push((call.point != point).then_some(calls.len()));
            if call.point == point {
                skipped = call.leg;
                continue;
            }
            if let Some((first, second)) = skipped.take().zip(call.leg) {
                let track = if first.line == kept { first.track } else { second.track }.min(tracks - 1);
                call.leg = Some(Leg { line: kept, track, min_run: first.min_run + second.min_run });
            }
            calls.push(call);
        }
        scenario.train_mut(id).calls = calls;
        references::renumber_calls(scenario, id, |call| positions[call]);
    }
}
