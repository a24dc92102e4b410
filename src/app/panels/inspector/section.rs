//! A station, a junction or a line, with its tracks and signals.

use eframe::egui::Ui;

use super::moves;
use super::signals::{self, provenance_name};
use crate::app::context::{Action, Cx};
use crate::app::dialogs::NewStation;
use crate::app::state::Selection;
use crate::app::widgets::{Field, LENGTHS, SHORT_LENGTHS, SPEEDS, form, gradient_field, restriction_field, subheading};
use crate::railway::{
    Aspects, Direction, Edit, Metres, NetworkEdit, Provenance, SectionId, Signal, Track, TrackId, format_duration,
    unused_name,
};

const WIDTH: f32 = 140.0;

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, id: SectionId) {
    let (network, section) = (&cx.scenario().network, cx.scenario().network.section(id));
    ui.heading(network.section_name(id));
    neighbours(ui, cx, id);
    form(ui, "section", |ui| {
        let (mut name, mut length) = (network.section_name(id), section.length);
        if let SectionId::At(point) = id
            && Field::row(ui, "Name").text(&mut name)
        {
            cx.act(Edit::Network(NetworkEdit::RenamePoint(point, name)));
        }
        let lengths = if matches!(id, SectionId::At(_)) { SHORT_LENGTHS } else { LENGTHS };
        if !section.tracks.is_empty() && Field::row(ui, "Length (m)").number(&mut length, lengths) {
            cx.act(Edit::Network(NetworkEdit::Length(id, length)));
        }
        let mut gradients = section.gradients.clone();
        if !section.tracks.is_empty() && gradient_field(Field::row(ui, "Gradients (m: ‰)"), &mut gradients) {
            cx.act(Edit::Network(NetworkEdit::Gradients(id, gradients)));
        }
    });
    subheading(ui, "Tracks");
    for (index, track) in section.tracks.iter().enumerate() {
        let heading =
            format!("{}: {}, {} km/h", track.name, direction_name(&track.direction).to_lowercase(), track.speed_limit);
        eframe::egui::CollapsingHeader::new(heading)
            .id_salt(index)
            .show(ui, |ui| track_fields(ui, cx, TrackId { section: id, index }));
    }
    let adds = if matches!(id, SectionId::At(_)) && section.tracks.len() == 1 { "Add a loop" } else { "Add a track" };
    cx.button(ui, adds, || {
        let mut track = section
            .tracks
            .last()
            .cloned()
            .unwrap_or_else(|| Track { platform: Some(250), ..Track::new("1", Direction::Both) });
        (track.name, track.direction) =
            (unused_name(&track.name, |name| section.tracks.iter().any(|other| other.name == name)), Direction::Both);
        Edit::Network(NetworkEdit::AddTrack(id, track))
    });
    ui.add_space(6.0);
    if let SectionId::At(point) = id {
        ui.collapsing("Crossovers and crossings", |ui| moves::show(ui, cx, point));
    }
    ui.collapsing("Signalling here", |ui| form(ui, "signalling", |ui| overrides(ui, cx, id)));
    ui.horizontal_wrapped(|ui| {
        let (adds, removes, removal) = match id {
            SectionId::At(point) => ("Add a station beyond…", "Remove station", NetworkEdit::RemovePoint(point)),
            SectionId::Line(line) => ("Insert a station…", "Remove line", NetworkEdit::RemoveLine(line)),
        };
        let session = cx.session;
        cx.button(ui, adds, || Action::open(NewStation::new(session)));
        cx.button(ui, removes, || Edit::Network(removal));
    });
}

/// Links to the sections that adjoin it, so that the network can be walked from the keyboard.
fn neighbours(ui: &mut Ui, cx: &mut Cx<'_>, id: SectionId) {
    let network = &cx.scenario().network;
    let links: Vec<_> = match id {
        SectionId::Line(line) => [network.lines[line].from, network.lines[line].to]
            .map(|end| (network.points[end].name.clone(), SectionId::At(end)))
            .into(),
        SectionId::At(point) => {
            let link = |line: crate::railway::LineId| {
                Some((
                    format!("Line to {}", network.points[network.lines[line].beyond(point)?].name),
                    SectionId::Line(line),
                ))
            };
            network.lines_at(point).filter_map(link).collect()
        }
    };
    ui.horizontal_wrapped(|ui| {
        cx.act_all(
            links
                .into_iter()
                .filter(|(name, _)| ui.link(name).clicked())
                .map(|(_, section)| Selection::Section(section).into()),
        );
    });
}

fn direction_name(direction: &Direction) -> String {
    if *direction == Direction::Both { "Both ways".into() } else { format!("{direction:?}") }
}

fn track_fields(ui: &mut Ui, cx: &mut Cx<'_>, id: TrackId) {
    let network = &cx.scenario().network;
    let mut track = network.track(id).clone();
    let is_plain = |signal: &Signal| *signal == Signal::at(signal.at);
    let lists_signals = track.provenance == Provenance::Surveyed || !track.signals.iter().all(is_plain);
    form(ui, "track", |ui| {
        Field::row(ui, "Track name").width(WIDTH).text(&mut track.name);
        Field::row(ui, "Track direction").width(WIDTH).choice(
            &mut track.direction,
            [Direction::Both, Direction::Down, Direction::Up],
            direction_name,
        );
        if Field::row(ui, "Speed (km/h)").width(WIDTH).number(&mut track.speed_limit, SPEEDS) {
            track.speed_provenance = Provenance::Inferred;
        }
        restriction_field(Field::row(ui, "Slower (m: km/h)").width(WIDTH), &mut track.restrictions);
        if network.map.is_some() {
            let [own, speed] = [track.provenance, track.speed_provenance].map(provenance_name);
            ui.label("Source");
            ui.weak(if own == speed {
                format!("Track and speed {own}")
            } else {
                format!("Track {own}, speed {speed}")
            });
            ui.end_row();
            signals::exit_fields(ui, &mut track, WIDTH);
        }
        if matches!(id.section, SectionId::At(_)) {
            Field::row(ui, "Platform (m)")
                .width(WIDTH)
                .hint("none")
                .optional_number(&mut track.platform, SHORT_LENGTHS);
            if let Some(length) = &mut track.usable_length {
                Field::row(ui, "Usable (m)").width(WIDTH).number(length, SHORT_LENGTHS);
            }
        } else if !lists_signals {
            signal_fields(ui, &mut track, network.section(id.section).length);
        }
        let holds =
            |holding: &Option<bool>| holding.map_or("If it is a loop", |holds| if holds { "Yes" } else { "No" }).into();
        Field::row(ui, "Holding signal").width(WIDTH).choice(
            &mut track.holding,
            [None, Some(true), Some(false)],
            holds,
        );
    });
    if lists_signals && matches!(id.section, SectionId::Line(_)) {
        ui.label("Signals (m)");
        signals::table(ui, &mut track, network.section(id.section).length);
    }
    if track != *network.track(id) {
        cx.act(Edit::Network(NetworkEdit::SetTrack(id, track)));
    }
    cx.button(ui, "Remove track", || Edit::Network(NetworkEdit::RemoveTrack(id)));
}

fn signal_fields(ui: &mut Ui, track: &mut Track, length: Metres) {
    let mut blocks = track.blocks() as u32;
    if Field::row(ui, "Equal blocks").width(WIDTH).number(&mut blocks, 1..=length.min(500)) {
        track.signals = Track::even_signals(length, blocks as usize);
    }
    let shown = track.signals.iter().map(|signal| signal.at.to_string()).collect::<Vec<_>>().join(", ");
    let before = track.signals.clone();
    let signal = |at: Metres| before.iter().copied().find(|own| own.at == at).unwrap_or(Signal::at(at));
    let parse = |text: &str| {
        let positions = text.split([',', ' ']).filter(|part| !part.is_empty()).map(|part| part.parse().map(signal));
        positions.collect::<Result<_, _>>().map_err(|_| "give whole metres from the line's start, apart by commas")
    };
    Field::row(ui, "Signals at (m)").width(WIDTH).hint("none").parsed(&mut track.signals, shown, parse);
}

/// An empty field follows the network's signalling, which it shows faintly.
fn overrides(ui: &mut Ui, cx: &mut Cx<'_>, id: SectionId) {
    let (general, before) = (cx.scenario().network.signalling, cx.scenario().network.section(id).signalling);
    let mut own = before;
    let name = |aspects: &Option<Aspects>| {
        aspects.map_or_else(|| format!("As elsewhere ({})", general.aspects.count()), |own| own.count().to_string())
    };
    Field::row(ui, "Aspects").width(WIDTH).choice(
        &mut own.aspects,
        [None].into_iter().chain(Aspects::ALL.map(Some)),
        name,
    );
    let times = [
        ("Set-up", &mut own.setup, Some(general.setup)),
        ("Sighting", &mut own.sighting, Some(general.sighting)),
        ("Release", &mut own.release, Some(general.release)),
        ("Headway", &mut own.headway, general.headway),
    ];
    for (name, value, usual) in times {
        Field::row(ui, name).width(WIDTH).hint(usual.map_or("none".into(), format_duration)).optional_duration(value);
    }
    if own != before {
        cx.act(Edit::Network(NetworkEdit::Overrides(id, own)));
    }
}
