//! Puts the trains on the surveyed tracks, under the most usual signals that let them run.
//!
//! Where the source has no signals and trains conflict, the inferred ones are tightened, grade by
//! grade. Invariant: a grade is kept only if it saves a conflict, and no surveyed signal is touched.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::gaps;
use crate::inference::error::Result;
use crate::inference::notes::Notes;
use crate::inference::options::Options;
use crate::inference::portions::Portions;
use crate::inference::signals::GRADES;
use crate::inference::speeds;
use crate::inference::timetable::Timetable;
use crate::inference::track_choice::{Sections, choose_tracks};
use crate::railway::{Direction, Network, Provenance, Scenario, Seconds, SectionId, Track, TrackId};

/// `usual` has the direction in which trains keep to each two-way track, if they can.
pub fn settle(
    scenario: &mut Scenario,
    timetable: &mut Timetable,
    portions: &Portions,
    usual: &[(TrackId, Direction)],
    options: Options<'_>,
) -> Result<()> {
    options.progress.report("Choosing tracks", 0.9)?;
    gaps::spread_moves(Arc::make_mut(&mut scenario.network));
    let direct = |scenario: &mut Scenario, direction: fn(Direction) -> Direction| {
        let network = Arc::make_mut(&mut scenario.network);
        usual.iter().for_each(|&(id, own)| network.section_mut(id.section).tracks[id.index].direction = direction(own));
    };
    direct(scenario, |own| own);
    let Timetable { trips, notes, .. } = timetable;
    let choose = |scenario: &mut Scenario, notes: &mut Notes| {
        choose_tracks(scenario, trips, notes, portions, Sections::Surveyed, options.progress)
    };
    let (mut conflicts, mut tightened) = (choose(scenario, notes)?, BTreeSet::new());
    for grade in &GRADES[1..] {
        let sections = unsignalled_around(&scenario.network, &conflicts);
        if sections.is_empty() {
            break;
        }
        let mut trial = scenario.clone();
        let network = Arc::make_mut(&mut trial.network);
        for &id in &sections {
            let section = network.section_mut(id);
            let speed = section.tracks.iter().map(|track| track.speed_limit).max().unwrap_or(1).max(1);
            // At half the speed limit, as between stops.
            let run = matches!(id, SectionId::Line(_))
                .then_some(Seconds::from(section.length) * 36 / Seconds::from(speed) / 5);
            let (headway, before) = (section.signalling.headway, section.tracks[0].clone());
            grade.apply(section, run, options.assumptions);
            let signals = std::mem::replace(&mut section.tracks[0], before).signals;
            section.signalling.headway = headway;
            section
                .tracks
                .iter_mut()
                .filter(|track| track.signals.len() < signals.len())
                .for_each(|track| track.signals.clone_from(&signals));
        }
        let left = choose(&mut trial, &mut Notes::default())?;
        if left.len() < conflicts.len() {
            (*scenario, conflicts) = (trial, left);
            tightened.extend(sections);
        }
    }
    let names: Vec<_> = tightened.into_iter().map(|id| scenario.network.section_name(id)).collect();
    notes.assume("The map has no signals, and those inferred are closer than usual, for trains that run close", &names);
    direct(scenario, |_| Direction::Both);
    gaps::admit_trains(scenario, notes);
    speeds::fit_classes(scenario);
    Ok(())
}

/// Those of these sections and their neighbours that have surveyed tracks, but no surveyed signal or marker.
fn unsignalled_around(network: &Network, sections: &[SectionId]) -> BTreeSet<SectionId> {
    let mut around: BTreeSet<_> = sections.iter().copied().collect();
    for line in network.lines.indices() {
        let touching =
            [SectionId::Line(line), SectionId::At(network.lines[line].from), SectionId::At(network.lines[line].to)];
        if touching.iter().any(|id| sections.contains(id)) {
            around.extend(touching);
        }
    }
    let is_bare = |track: &Track| {
        track.exits == <[_; 2]>::default()
            && track.signals.iter().all(|signal| signal.provenance == Provenance::Inferred)
    };
    around.retain(|&id| {
        network.section(id).provenance() == Provenance::Surveyed && network.section(id).tracks.iter().all(is_bare)
    });
    around
}
