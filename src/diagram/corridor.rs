//! Where each part of the network lies along one corridor.

use index_vec::{IndexVec, index_vec};

use super::Span;
use crate::analysis::Survey;
use crate::railway::{
    Event, LineId, Moment, Network, Place, PointId, Resource, Scenario, SectionId, Time, Train, Window,
};

/// The least room drawn for a point that has no tracks, or for a crossing, on each side, in metres.
const POINT_REACH: f64 = 40.0;
const EARLIEST: Time = Time(-10 * 60);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DistanceAxis {
    /// In the corridor's order, with their distance posts in metres.
    points: Vec<(PointId, f64)>,
    at: IndexVec<PointId, Option<f64>>,
    lines: IndexVec<LineId, Option<LineExtent>>,
}

/// Each pair is for the line's `from` end, then its `to` end.
#[derive(Clone, Copy, Debug, PartialEq)]
struct LineExtent {
    points: [f64; 2],
    /// Where its own blocks start and end, short of the stations.
    blocks: [f64; 2],
}

impl DistanceAxis {
    /// Empty if the network has no such corridor.
    pub fn new(network: &Network, corridor: usize) -> Self {
        let mut axis = Self {
            points: Vec::new(),
            at: index_vec![None; network.points.len()],
            lines: index_vec![None; network.lines.len()],
        };
        let first = network.corridors.get(corridor).map_or(0.0, |corridor| corridor.start as f64);
        for &point in network.corridors.get(corridor).map_or(&[][..], |corridor| &corridor.points) {
            let before = axis.points.last().copied();
            let way = before.and_then(|(before, metres)| Some((network.line_between(before, point)?, metres)));
            let metres = way.map_or(first, |(line, metres)| metres + f64::from(network.lines[line].section.length));
            if let Some((id, start)) = way {
                let line = &network.lines[id];
                let points = if line.to == point { [start, metres] } else { [metres, start] };
                let reaches = [line.from, line.to].map(|end| network.points[end].reach());
                let spare = f64::from(line.section.length) - network.running_length(SectionId::Line(id));
                let inward = (points[1] - points[0]).signum() * spare / (reaches[0] + reaches[1]).max(1.0);
                axis.lines[id] = Some(LineExtent {
                    points,
                    blocks: [points[0] + inward * reaches[0], points[1] - inward * reaches[1]],
                });
            }
            axis.at[point].get_or_insert(metres);
            axis.points.push((point, metres));
        }
        axis
    }

    /// The corridor over which most trains' runs go.
    pub fn busiest(scenario: &Scenario) -> usize {
        let runs = |corridor: &usize| {
            let axis = Self::new(&scenario.network, *corridor);
            scenario
                .trains
                .iter()
                .flat_map(|train| &train.calls)
                .filter(|call| call.leg.is_some_and(|leg| axis.line(leg.line).is_some()))
                .count()
        };
        (0..scenario.network.corridors.len()).rev().max_by_key(runs).unwrap_or(0)
    }

    /// From the first departure to the last arrival, with a margin. An empty scenario gets a morning.
    pub fn whole_day(scenario: &Scenario) -> Span {
        let windows = scenario.running().map(|train| scenario.trains[train].window());
        let day =
            Span::from(windows.reduce(Window::union).unwrap_or(Window { from: Time(6 * 3600), to: Time(9 * 3600) }));
        Span::around(day.centre(), day.length() * 1.04 + 240.0)
    }

    /// The same, and on to the end of the last blocking time.
    pub fn whole_day_as_run(survey: &Survey) -> Span {
        let day = Self::whole_day(survey.scenario());
        let blocked = survey.stairways().iter().map(|stairway| stairway.window).reduce(Window::union);
        blocked.map_or(day, |blocked| day.union(Span::from(blocked).padded(0.01)))
    }

    /// The time in which trains are on the corridor's lines, with a margin.
    pub fn day(&self, survey: &Survey) -> Span {
        let is_drawn = |section| matches!(section, SectionId::Line(line) if self.line(line).is_some());
        Self::day_on(survey, is_drawn)
    }

    /// The time in which trains are on some sections, by the timetable or as they run. With none, the whole day.
    pub fn day_on(survey: &Survey, is_drawn: impl Fn(SectionId) -> bool) -> Span {
        let scenario = survey.scenario();
        let steps = survey.stairways().iter().flat_map(|stairway| &stairway.steps);
        let windows = steps.filter(|step| is_drawn(step.resource.section())).map(|step| {
            let booked = scenario.trains[step.train].calls[(step.call as usize).saturating_sub(1)].departure;
            let is_line = matches!(step.resource.section(), SectionId::Line(_));
            let from = if is_line { booked.min(step.blocked.from) } else { step.blocked.from };
            // A train that is still running from the day before does not pull the start back with it.
            let runs_into_the_day = scenario.trains[step.train].window().contains(Time(0));
            Window { from: if runs_into_the_day { from.max(EARLIEST) } else { from }, to: step.blocked.to }
        });
        let padded = |day: Span| Span::around(day.centre(), day.length() * 1.02 + 240.0);
        windows.reduce(Window::union).map_or_else(|| Self::whole_day(scenario), |day| padded(day.into()))
    }

    /// Whether a train runs on one of the corridor's lines, or calls at one of its points.
    pub fn carries(&self, train: &Train) -> bool {
        train.calls.iter().any(|call| self.point(call.point).is_some())
    }

    /// Where a train's run to a call starts and ends, if it is on the corridor.
    pub fn run_to(&self, network: &Network, train: &Train, call: usize) -> Option<[f64; 2]> {
        let (call, leg) = train.calls.get(call).and_then(|call| Some((call, call.leg?)))?;
        let [from, to] = self.line(leg.line)?;
        Some(if network.lines[leg.line].to == call.point { [from, to] } else { [to, from] })
    }

    /// Where a train is at one of its times. A ring has its first station at both ends.
    pub fn moment(&self, network: &Network, train: &Train, moment: Moment) -> Option<f64> {
        let arrival = self.run_to(network, train, moment.call).map(|[_, to]| to);
        let departure = self.run_to(network, train, moment.call + 1).map(|[from, _]| from);
        let on_run = if moment.event == Event::Arrival { arrival.or(departure) } else { departure.or(arrival) };
        on_run.or_else(|| self.point(train.calls[moment.call].point))
    }

    /// Each line of the corridor, with where it lies.
    pub fn lines(&self) -> impl Iterator<Item = (LineId, Span)> {
        let span = |(line, extent): (LineId, &Option<LineExtent>)| {
            extent.map(|own| (line, Span::new(own.points[0], own.points[1])))
        };
        self.lines.iter_enumerated().filter_map(span)
    }

    pub fn points(&self) -> &[(PointId, f64)] {
        &self.points
    }

    /// All of it, with room for the stations at its ends.
    pub fn whole(&self, network: &Network) -> Span {
        let (Some(&(first, from)), Some(&(last, to))) = (self.points.first(), self.points.last()) else {
            return Span::new(0.0, 1000.0);
        };
        Span::new(from - network.points[first].reach(), to + network.points[last].reach()).padded(0.03)
    }

    pub fn point(&self, point: PointId) -> Option<f64> {
        *self.at.get(point)?
    }

    /// The positions of a line's `from` and `to` points.
    pub fn line(&self, line: LineId) -> Option<[f64; 2]> {
        self.lines.get(line)?.map(|extent| extent.points)
    }

    pub fn section(&self, network: &Network, section: SectionId) -> Option<Span> {
        match section {
            SectionId::At(point) => {
                Some(Span::around(self.point(point)?, 2.0 * network.points[point].reach().max(POINT_REACH)))
            }
            SectionId::Line(line) => self.part(line, [0.0, 1.0]),
        }
    }

    /// A stretch of a section, and on a ring the same again at the far end, where its first station is a second time.
    pub fn at_both_ends(&self, section: SectionId, span: Span) -> impl Iterator<Item = Span> + use<> {
        let again = match self.points[..] {
            [(first, from), .., (last, to)] if first == last && section == SectionId::At(first) => {
                Some(Span::new(span.from + to - from, span.to + to - from))
            }
            _ => None,
        };
        std::iter::once(span).chain(again)
    }

    fn part(&self, line: LineId, shares: [f64; 2]) -> Option<Span> {
        let [from, to] = self.lines.get(line)?.as_ref()?.blocks;
        Some(Span::new(from + shares[0] * (to - from), from + shares[1] * (to - from)))
    }

    pub fn resource(&self, network: &Network, resource: Resource) -> Option<Span> {
        match (resource, resource.section()) {
            (Resource::Block(track, block), SectionId::Line(line)) => {
                self.part(line, network.section(track.section).block_extent(track.index, block))
            }
            (Resource::Crossing(point, _), _) => Some(Span::around(self.point(point)?, 2.0 * POINT_REACH)),
            (_, section) => self.section(network, section),
        }
    }

    pub fn place(&self, network: &Network, place: Place) -> Option<Span> {
        let (Some(block), SectionId::Line(line)) = (place.block, place.section) else {
            return self.section(network, place.section);
        };
        let (section, track) = (network.section(place.section), place.track.unwrap_or(0));
        self.part(line, section.block_extent(track, block.min(section.tracks[track].blocks() - 1)))
    }

    /// The sections with tracks that lie in a stretch, in the corridor's order.
    pub fn sections_in(&self, network: &Network, stretch: Span) -> Vec<SectionId> {
        let mut sections: Vec<_> =
            network.sections().filter_map(|section| Some((section, self.section(network, section)?))).collect();
        sections.retain(|&(section, span)| span.meets(stretch) && !network.section(section).tracks.is_empty());
        sections.sort_by(|a, b| a.1.from.total_cmp(&b.1.from));
        sections.into_iter().map(|(section, _)| section).collect()
    }

    pub fn nearest_point(&self, metres: f64) -> Option<PointId> {
        self.points.iter().min_by(|a, b| (a.1 - metres).abs().total_cmp(&(b.1 - metres).abs())).map(|&(point, _)| point)
    }
}
