//! Which tracks a train may take, and the connected route nearest to a wished one.

use crate::railway::{Class, Direction, Heading, Metres, Network, PointId, SectionId, TrackId, Train};

/// One section of a train's way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    /// The call at which it lies, or to which it leads.
    pub call: usize,
    /// The planned track.
    pub track: TrackId,
    pub heading: Heading,
    /// The point at which the train comes onto it.
    pub entry: PointId,
    /// It is a point's own section, and the train stops in it.
    pub stops: bool,
    pub reverses: bool,
}

/// Why a train cannot use a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("it does not run in that direction")]
    WrongDirection,
    #[error("it has no platform")]
    NoPlatform,
    #[error("it takes {room} m, and the train is {length} m long")]
    TooShort { room: Metres, length: Metres },
}

impl Train {
    /// Every section on the way, in order.
    pub fn stretches(&self, network: &Network) -> Vec<Stretch> {
        let mut stretches = Vec::with_capacity(2 * self.calls.len());
        for (index, call) in self.calls.iter().enumerate() {
            let inbound = &self.calls[index.max(1)];
            let heading = inbound.leg.map_or(Heading::Down, |leg| network.lines[leg.line].heading_to(inbound.point));
            if let Some(leg) = call.leg {
                let entry = self.calls[index - 1].point;
                stretches.push(Stretch {
                    call: index,
                    track: leg.track_id(),
                    heading,
                    entry,
                    stops: false,
                    reverses: false,
                });
            }
            if let Some(track) = call.track_id(network) {
                stretches.push(Stretch {
                    call: index,
                    track,
                    heading,
                    entry: call.point,
                    stops: call.stops(),
                    reverses: self.reverses_at(index),
                });
            }
        }
        stretches
    }

    /// Plans another track for one of its stretches, and changes nothing else.
    pub fn set_track(&mut self, stretch: &Stretch, track: usize) {
        let call = &mut self.calls[stretch.call];
        match (stretch.track.section, &mut call.leg) {
            (SectionId::Line(_), Some(leg)) => leg.track = track,
            _ => call.track = track,
        }
    }
}

impl Stretch {
    pub fn on(&self, index: usize) -> TrackId {
        TrackId { index, ..self.track }
    }

    /// What keeps a train of this class off one of the section's tracks.
    pub fn obstacle(&self, network: &Network, class: &Class, index: usize) -> Option<Obstacle> {
        let (section, track) = (network.section(self.track.section), network.track(self.on(index)));
        // At a point with no tracks, a train that reverses may leave by another track of its line.
        let reverses = self.reverses && matches!(self.track.section, SectionId::At(_));
        if !track.direction.allows(self.heading) || (reverses && track.direction != Direction::Both) {
            return Some(Obstacle::WrongDirection);
        }
        // A stop planned away from any platform is not for passengers, so any track will do.
        if self.stops && track.platform.is_none() && network.track(self.track).platform.is_some() {
            return Some(Obstacle::NoPlatform);
        }
        let room = track.platform.filter(|_| self.stops).or(track.usable_length).unwrap_or(section.length);
        // A train that runs through need not fit: if it has to wait, it also holds what its tail stands on.
        ((self.stops || reverses) && room < class.length).then_some(Obstacle::TooShort { room, length: class.length })
    }

    /// The crossings locked in coming from a track onto one of this section, if they join.
    pub fn joins<'a>(&self, network: &'a Network, from: TrackId, index: usize) -> Option<&'a [usize]> {
        network.points[self.entry].joins(from, self.on(index))
    }
}

/// The connected route that leaves the fewest planned tracks, as a track for each stretch.
///
/// `usable` gets a stretch's position and a track. The error is the first stretch out of reach.
pub fn nearest_route(
    network: &Network,
    stretches: &[Stretch],
    usable: impl Fn(usize, usize) -> bool,
) -> Result<Vec<usize>, usize> {
    let joins =
        |position: usize, from, to| stretches[position].joins(network, stretches[position - 1].on(from), to).is_some();
    nearest_route_by(network, stretches, usable, joins)
}

/// The same, where `joins` says whether a track of the stretch before a position leads to one of its own.
pub fn nearest_route_by(
    network: &Network,
    stretches: &[Stretch],
    usable: impl Fn(usize, usize) -> bool,
    joins: impl Fn(usize, usize, usize) -> bool,
) -> Result<Vec<usize>, usize> {
    // For each stretch and track: the fewest changes up to it, and the track before.
    let mut best: Vec<Vec<Option<(usize, usize)>>> = Vec::with_capacity(stretches.len());
    for (position, stretch) in stretches.iter().enumerate() {
        let reach = |track: usize| {
            let (changes, before) = match best.last() {
                None => (0, 0),
                Some(row) => cheapest(row, |from| joins(position, from, track))?,
            };
            usable(position, track).then_some((changes + usize::from(track != stretch.track.index), before))
        };
        let row: Vec<_> = (0..network.section(stretch.track.section).tracks.len()).map(reach).collect();
        if row.iter().all(Option::is_none) {
            return Err(position);
        }
        best.push(row);
    }
    let mut track = best.last().and_then(|row| cheapest(row, |_| true)).map_or(0, |(_, track)| track);
    let mut route = vec![0; stretches.len()];
    for (chosen, row) in route.iter_mut().zip(&best).rev() {
        *chosen = track;
        track = row[track].map_or(0, |(_, before)| before);
    }
    Ok(route)
}

fn cheapest(row: &[Option<(usize, usize)>], allowed: impl Fn(usize) -> bool) -> Option<(usize, usize)> {
    row.iter().enumerate().filter_map(|(track, entry)| Some((entry.filter(|_| allowed(track))?.0, track))).min()
}
