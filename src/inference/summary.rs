//! What an inferred network assumes, in words.

use super::notes::{Notes, some_of};
use super::statistics::median;
use super::track_rules::HEADWAY;
use crate::railway::{Network, Provenance, Scenario, Section, SectionId, Surveyed, Track, format_duration};

/// A sentence for the usual line, and one for each kind of exception.
pub fn describe(scenario: &Scenario, lines_are_known: bool) -> Vec<String> {
    let network = &*scenario.network;
    let lines = |wanted: &dyn Fn(&Section) -> bool| named(network, |id| matches!(id, SectionId::Line(_)), wanted);
    let sections = |wanted: &dyn Fn(&Section) -> bool| named(network, |_| true, wanted);
    let stations = |wanted: &dyn Fn(&Section) -> bool| named(network, |id| matches!(id, SectionId::At(_)), wanted);
    let double = lines(&|line| line.tracks.len() == 2).len();
    let inferred = || network.lines.iter().filter(|line| line.section.provenance() == Provenance::Inferred);
    if inferred().next().is_none() {
        return Vec::new();
    }
    let block = inferred().map(|line| f64::from(line.section.length) / line.section.tracks[0].blocks() as f64);
    let block = (median(block.collect()).unwrap_or_default() / 10.0).round() * 10.0;

    let origin = if network.map.is_some() {
        "The rest of the network is inferred from the timetable"
    } else if lines_are_known {
        "What the file does not say of the network is inferred from the timetable"
    } else {
        "The network is inferred from the timetable"
    };
    let mut notes = vec![
        format!("{origin}: {double} of its {} lines have two tracks.", inferred().count()),
        format!("Signals have {} aspects, and are typically {block} m apart.", network.signalling.aspects.count()),
    ];
    let exceptions = [
        ("Single track", lines(&|line| line.tracks.len() == 1)),
        ("More than two tracks, for trains that overtake or run side by side", lines(&|line| line.tracks.len() > 2)),
        ("Stations with more than two tracks", stations(&|station| station.tracks.len() > 2)),
        ("Two aspects, for trains that run close", sections(&|section| section.signalling.aspects.is_some())),
        (
            "No set-up, sighting or release time, for the closest",
            sections(&|section| section.signalling.setup.is_some()),
        ),
        (
            &format!("A headway below {}", format_duration(HEADWAY)),
            lines(&|line| line.signalling.headway.is_some_and(|headway| headway < HEADWAY)),
        ),
    ];
    notes.extend(
        exceptions
            .iter()
            .filter(|(_, places)| !places.is_empty())
            .map(|(what, places)| format!("{what}: {}.", some_of(places))),
    );
    notes.push("Speed limits follow the faster trains. Junctions have no flat crossings.".into());
    notes
}

/// What came from a map or railML, and what had to be inferred on it.
pub fn describe_surveyed(network: &Network) -> Vec<String> {
    let Some(Surveyed { signals, switches, track }) = Surveyed::of(network) else { return Vec::new() };
    let tracks = || network.tracks().filter(|&id| network.track(id).provenance == Provenance::Surveyed);
    let lacking = |lacks: &dyn Fn(&Track) -> bool| {
        let mut names: Vec<_> =
            tracks().filter(|&id| lacks(network.track(id))).map(|id| network.section_name(id.section)).collect();
        names.dedup();
        names
    };
    let mut notes = Notes::default();
    notes.assumed.push(format!(
        "Surveyed: {:.1} km of track, {switches} switches and {signals} main signals. A move locks the switches on it; overlaps and flank protection are not known.",
        track as f64 / 1000.0
    ));
    notes.assume(
        "Block signals are inferred where the map has a gap",
        &lacking(&|track| track.signals.iter().any(|signal| signal.provenance == Provenance::Inferred)),
    );
    notes.assume(
        "Speed limits are inferred for some tracks of",
        &lacking(&|track| track.speed_provenance == Provenance::Inferred),
    );
    notes.assumed
}

/// What is assumed of the trains, whether the network is inferred or given.
pub fn describe_trains(scenario: &Scenario) -> String {
    let mut lengths: Vec<_> = scenario.classes.iter().map(|class| class.length).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let lengths = lengths.iter().map(|length| format!("{length} m")).collect::<Vec<_>>().join(" or ");
    format!(
        "Trains are {lengths} long, and 5 % of each run is recovery time unless the file says. Missing times follow from the distances."
    )
}

fn named(network: &Network, kind: impl Fn(SectionId) -> bool, wanted: &dyn Fn(&Section) -> bool) -> Vec<String> {
    network
        .sections()
        .filter(|&id| {
            kind(id) && network.section(id).provenance() == Provenance::Inferred && wanted(network.section(id))
        })
        .map(|id| network.section_name(id))
        .collect()
}
