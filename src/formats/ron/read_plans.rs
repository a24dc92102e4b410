//! Saved plans, and what really happened.

use index_vec::index_vec;

use super::driving::read_advice;
use super::names::track_named;
use super::read::Lookup;
use super::read_trains::times;
use super::schema;
use super::value::Name;
use crate::analysis::Survey;
use crate::inference::Result;
use crate::inference::routing::share_out;
use crate::railway::{
    Heading, Level, LineId, NamedPlan, Network, Passage, PointId, Routes, Run, Scenario, Schedule, Section, SectionId,
    Time, Train,
};

/// Stands before the number of a track that an outdated plan used, and that is gone.
pub const LOST_TRACK: char = '#';

/// The tracks of the line and of the point that a passage has unless it names others.
pub fn planned_tracks(train: &Train, call: usize, point: PointId) -> (usize, usize) {
    let call = train.calls.get(call).filter(|call| call.point == point);
    call.map_or((0, 0), |call| (call.leg.map_or(0, |leg| leg.track), call.track))
}

/// The line between two passages, if there still is one.
pub fn line_of(network: &Network, train: &Train, call: usize, [from, to]: [PointId; 2]) -> Option<LineId> {
    let planned = train.calls.get(call).and_then(|call| call.leg).map(|leg| leg.line);
    planned.filter(|&line| network.lines[line].beyond(from) == Some(to)).or_else(|| network.line_between(from, to))
}

impl Lookup<'_> {
    pub fn plan(&self, scenario: &Scenario, entry: &schema::Plan) -> Result<NamedPlan> {
        let level = match entry.level {
            schema::Level::Block => Level::Block,
            schema::Level::Section => Level::Section,
        };
        let measures = entry.measures.iter().map(|measure| self.measure(scenario, measure)).collect::<Result<_>>()?;
        let mut schedule = Schedule { level, runs: index_vec![None; scenario.trains.len()], measures };
        let amended = schedule.amended(scenario);
        for run in &entry.runs {
            let train = self.trains.get(&run.train)?;
            if schedule.runs[train].replace(self.run(&amended, run, level)?).is_some() {
                return self.source.refuse(&run.train, format!("the plan already has a run for {}", run.train));
            }
        }
        // Anyone may have edited the file since the plan was made.
        let outdated =
            entry.outdated || !Survey::of_schedule(scenario, &schedule).is_some_and(|plan| plan.is_workable());
        Ok(NamedPlan {
            name: entry.name.to_string(),
            method: entry.method.clone(),
            routes: match entry.routes {
                schema::Routes::Free => Routes::Free,
                schema::Routes::Fixed => Routes::Fixed,
            },
            objective: entry.objective,
            lower_bound: entry.lower_bound,
            notes: entry.notes.clone(),
            outdated,
            schedule,
        })
    }

    pub fn run(&self, scenario: &Scenario, entry: &schema::Run, level: Level) -> Result<Run> {
        if entry.calls.len() < 2 {
            return self.source.refuse(&entry.train, "a run needs at least two calls");
        }
        let (network, train) = (&*scenario.network, &scenario.trains[self.trains.get(&entry.train)?]);
        let mut passages: Vec<Passage> = Vec::with_capacity(entry.calls.len());
        for (index, call) in entry.calls.iter().enumerate() {
            let point = self.points.get(&call.at)?;
            let Some((arrival, departure)) = self.source.locate(&call.at, times(call.arr, call.dep, call.pass))? else {
                return self.source.refuse(&call.at, "each call of a run needs `arr`, `dep` or `pass`");
            };
            let line = passages.last().and_then(|before| line_of(network, train, index, [before.point, point]));
            let (line_track, track) = planned_tracks(train, index, point);
            let mut passage = Passage {
                point,
                line_track: self.track_used(line.map(|line| &network.lines[line].section), &call.line, line_track)?,
                track: self.track_used(Some(&network.points[point].section), &call.track, track)?,
                entries: call.entries.iter().flatten().map(|time| time.0).collect(),
                arrival,
                departure,
                advice: self.source.locate(&call.at, read_advice(&call.advice))?,
            };
            if let (None, Some(line), Some(before)) = (&call.entries, line, passages.last()) {
                passage.entries = steady_entries(network, level, line, before, &passage);
            }
            passages.push(passage);
        }
        Ok(Run { passages })
    }

    fn track_used(&self, section: Option<&Section>, name: &Option<Name>, planned: usize) -> Result<usize> {
        let Some(name) = name else { return Ok(planned) };
        let lost = name.strip_prefix(LOST_TRACK).and_then(|number| number.parse::<u16>().ok()).map(usize::from);
        track_named(self.source, section.unwrap_or(&Section::default()), name).or_else(|error| lost.ok_or(error))
    }
}

/// When a train that runs at one speed enters each block on the way to a passage.
fn steady_entries(network: &Network, level: Level, id: LineId, before: &Passage, passage: &Passage) -> Vec<Time> {
    let (line, length) = (&network.lines[id], network.running_length(SectionId::Line(id)));
    let mut blocks = vec![length];
    if let Some(track) = line.section.tracks.get(passage.line_track).filter(|_| level == Level::Block) {
        let extents = (0..track.blocks()).map(|block| line.section.block_extent(passage.line_track, block));
        blocks = extents.map(|[from, to]| (to - from) * length).collect();
    }
    if line.heading_to(passage.point) == Heading::Up {
        blocks.reverse();
    }
    if network.points[passage.point].has_tracks() {
        blocks.push(network.running_length(SectionId::At(passage.point)));
    }
    let runs = share_out(passage.arrival - before.departure, &blocks);
    runs.into_iter().scan(before.departure, |clock, run| Some(std::mem::replace(clock, *clock + run))).collect()
}
