//! From tracks to the path that a train's dynamics need.

use crate::dynamics::{KM_H, Limit, Path};
use crate::railway::{Heading, Metres, Network, SectionId, Stretch, TrackId};

/// The whole metres that a train runs in a section.
pub fn length_of(network: &Network, section: SectionId) -> Metres {
    (network.running_length(section).round() as Metres).max(1)
}

/// Over some sections in a row. At the start, the train stands on the track `behind`.
pub fn path_over(network: &Network, mut behind: Option<TrackId>, stretches: &[Stretch]) -> Path {
    let at_point = |at, km_h: u32| Limit { from: at, to: at, speed: f64::from(km_h) / KM_H };
    let mut path = Path::default();
    path.limits.extend(behind.map(|track| at_point(0, network.track(track).speed_limit)));
    for stretch in stretches {
        let start = path.length;
        let of_move = behind
            .replace(stretch.track)
            .and_then(|from| network.points[stretch.entry].move_limit(from, stretch.track));
        path.limits.extend(of_move.map(|km_h| at_point(start, km_h)));
        path.limits.extend(limits_on(network, stretch, start));
        add_gradients(network, stretch, &mut path);
        path.length = start.saturating_add(length_of(network, stretch.track.section));
    }
    path
}

/// Those of a stretch's track, on a path that enters it at `start`.
pub fn limits_on<'a>(network: &'a Network, stretch: &'a Stretch, start: Metres) -> impl Iterator<Item = Limit> + 'a {
    let (track, length) = (network.track(stretch.track), network.section(stretch.track.section).length);
    let binding = track.restrictions.iter().filter(|own| own.direction.allows(stretch.heading));
    let all = binding.map(|own| ([own.from, own.to], own.speed)).chain([([0, length.max(1)], track.speed_limit)]);
    all.map(move |(ends, km_h)| {
        let [a, b] = ends.map(|end| start.saturating_add(along(network, stretch, end)));
        Limit { from: a.min(b), to: a.max(b), speed: f64::from(km_h.max(1)) / KM_H }
    })
}

/// How far a train has run in a section when it comes to one of its positions.
fn along(network: &Network, stretch: &Stretch, position: Metres) -> Metres {
    let section = stretch.track.section;
    let share = f64::from(position) / f64::from(network.section(section).length.max(1));
    let share = if stretch.heading == Heading::Down { share } else { 1.0 - share };
    (share * f64::from(length_of(network, section))).round() as Metres
}

fn add_gradients(network: &Network, stretch: &Stretch, path: &mut Path) {
    let (section, start) = (network.section(stretch.track.section), path.length);
    if section.gradients.is_empty() && path.gradients.is_empty() {
        return;
    }
    let own = section.gradients.iter();
    let (starts, ends) = ([0].into_iter().chain(own.clone().map(|own| own.from)), own.clone().map(|own| own.from));
    let slopes = [0.0].into_iter().chain(own.map(|own| own.per_mille));
    let at = |position| start.saturating_add(along(network, stretch, position));
    if stretch.heading == Heading::Down {
        path.gradients.extend(starts.map(at).zip(slopes));
    } else {
        path.gradients.extend(ends.chain([section.length.max(1)]).map(at).rev().zip(slopes.rev().map(|own| 0.0 - own)));
    }
}
