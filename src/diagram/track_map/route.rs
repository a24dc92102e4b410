//! A train's way as one line of the drawing: track, move, track and so on.

use super::geometry::Geometry;
use super::polyline::{Polyline, Position, distance};
use crate::analysis::Survey;
use crate::diagram::Span;
use crate::railway::{Heading, Level, Network, Resource, SectionId, Step, Stretch, Time, TrackId, TrainId};

pub(super) struct Route {
    pub line: Polyline,
    /// For each stretch, the part of the line that is its own track.
    pub tracks: Vec<Span>,
    /// The stretches' tracks, each with whether the train runs against its line.
    taken: Vec<(TrackId, bool)>,
}

/// Where a train is at some moment.
pub(super) struct Whereabouts {
    pub route: Route,
    /// How far along the route its head is.
    pub head: f64,
    /// That of its track, turned to its own left.
    pub lane: f32,
}

impl Geometry {
    /// The move from a track onto a stretch's, and whether that is against its line.
    fn move_onto(&self, network: &Network, stretch: &Stretch, from: TrackId) -> Option<(&Polyline, bool)> {
        self.moves[stretch.entry].iter().find_map(|(index, line)| {
            let ends = network.points[stretch.entry].moves[*index].ends;
            (ends.contains(&from) && ends.contains(&stretch.track)).then_some((line, ends[0] != from))
        })
    }

    /// Over some stretches, whose tracks are those that the train really takes. `None` if one has no place.
    pub(super) fn route(&self, network: &Network, stretches: &[Stretch]) -> Option<Route> {
        let mut route: Option<Route> = None;
        for (position, stretch) in stretches.iter().enumerate() {
            let own = &self.tracks.get(&stretch.track)?.line;
            if let Some(route) = &mut route
                && let Some((throat, is_reversed)) = self.move_onto(network, stretch, stretches[position - 1].track)
            {
                route.line.append(throat, is_reversed);
            }
            let nearer_end = |to: Position| usize::from(distance(own.ends()[1], to) < distance(own.ends()[0], to));
            // Lines meet a station at either end, so only the drawing tells which way a train runs through it.
            let is_reversed = match (stretch.track.section, &route, stretches.get(position + 1)) {
                (SectionId::At(_), Some(route), _) => nearer_end(route.line.ends()[1]) == 1,
                (SectionId::At(_), None, Some(next)) => {
                    let line = (&self.tracks.get(&next.track)?.line, next.heading == Heading::Up);
                    let (onward, is_reversed) = self.move_onto(network, next, stretch.track).unwrap_or(line);
                    nearer_end(onward.ends()[usize::from(is_reversed)]) == 0
                }
                _ => stretch.heading == Heading::Up,
            };
            let start = || Polyline::point(own.ends()[usize::from(is_reversed)]);
            let route = route.get_or_insert_with(|| Route { line: start(), tracks: Vec::new(), taken: Vec::new() });
            route.tracks.push(route.line.append(own, is_reversed));
            route.taken.push((stretch.track, is_reversed));
        }
        route
    }

    /// The routes of a train as it runs: one for each part of its way that has a place in the drawing.
    pub(super) fn routes(&self, survey: &Survey, train: TrainId) -> Vec<Route> {
        let (network, stretches) = (&survey.scenario().network, stretches_as_run(survey, train));
        let parts = stretches.split(|stretch| !self.tracks.contains_key(&stretch.track));
        parts.filter_map(|part| self.route(network, part)).collect()
    }

    /// For a step in whose block the head is.
    pub(super) fn whereabouts(&self, survey: &Survey, step: &Step, time: Time) -> Option<Whereabouts> {
        let (network, track) = (&*survey.scenario().network, step.resource.track()?);
        let stretches = stretches_as_run(survey, step.train);
        let own = stretches.iter().position(|own| own.call == step.call as usize && own.track == track)?;
        let is_placed =
            |position: &usize| stretches.get(*position).is_some_and(|own| self.tracks.contains_key(&own.track));
        let first = (own.saturating_sub(2)..own).rev().take_while(is_placed).last().unwrap_or(own);
        let route = self.route(network, &stretches[first..=Some(own + 1).filter(is_placed).unwrap_or(own)])?;

        let shares = match step.resource {
            Resource::Block(_, block) => network.section(track.section).block_extent(track.index, block),
            _ => [0.0, 1.0],
        };
        let (placed, (_, is_reversed)) = (&self.tracks[&track], route.taken[own - first]);
        let ahead =
            |[from, to]: [f64; 2]| if is_reversed { Span::new(1.0 - to, 1.0 - from) } else { Span::new(from, to) };
        let done =
            if step.reach > step.enter { (time - step.enter) as f64 / (step.reach - step.enter) as f64 } else { 1.0 };
        let (share, extent) = (ahead(shares).at(done.clamp(0.0, 1.0)), ahead([placed.extent.from, placed.extent.to]));
        let (line, whole) = (route.tracks[own - first], route.reach(own - first));
        let head = match share {
            _ if share < extent.from => Span::new(whole.from, line.from).at(share / extent.from),
            _ if share > extent.to => Span::new(line.to, whole.to).at((share - extent.to) / (1.0 - extent.to)),
            _ => line.at(extent.share(share)),
        };
        Some(Whereabouts { route, head, lane: if is_reversed { -placed.lane } else { placed.lane } })
    }
}

impl Route {
    /// The part of the line that counts as a stretch's. A throat is its line's, or half each line's at a junction.
    fn reach(&self, position: usize) -> Span {
        let is_line = |position: usize| matches!(self.taken[position].0.section, SectionId::Line(_));
        let boundary = |before: usize| {
            let throat = Span::new(self.tracks[before].to, self.tracks[before + 1].from);
            throat.at(if !is_line(before) {
                0.0
            } else if is_line(before + 1) {
                0.5
            } else {
                1.0
            })
        };
        let own = self.tracks[position];
        Span::new(
            position.checked_sub(1).map_or(own.from, boundary),
            if position + 1 < self.tracks.len() { boundary(position) } else { own.to },
        )
    }
}

fn stretches_as_run(survey: &Survey, id: TrainId) -> Vec<Stretch> {
    let train = &survey.scenario().trains[id];
    let Some(run) = survey.run(id).filter(|run| run.follows(train)) else { return Vec::new() };
    let stretches = train.stretches(&survey.scenario().network).into_iter();
    stretches.map(|stretch| Stretch { track: run.track_in(&stretch), ..stretch }).collect()
}

/// The steps in whose blocks a train's head is at some moment.
pub(super) fn heads(survey: &Survey, time: Time) -> impl Iterator<Item = &Step> {
    let running = survey.stairways().iter().filter(move |stairway| stairway.window.contains(time));
    let is_head = move |step: &&Step| {
        let is_block = matches!(
            (survey.level(), step.resource),
            (Level::Block, Resource::Block(..)) | (Level::Section, Resource::Track(_))
        );
        is_block && (step.enter..step.leave).contains(&time)
    };
    running.filter_map(move |stairway| stairway.steps.iter().rfind(is_head))
}
