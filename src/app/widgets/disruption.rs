//! The fields and buttons of a disruption.

use eframe::egui::Ui;

use super::{Field, SPEEDS, window_fields};
use crate::app::context::Cx;
use crate::railway::{Disruption, Edit, Effect, ListEdit, Network, Place, Scenario, SectionId, Track, Window};

pub fn disruption_buttons(ui: &mut Ui, cx: &mut Cx<'_>, index: usize) {
    let Some(disruption) = cx.scenario().disruptions.get(index) else { return };
    let switched = Disruption { active: !disruption.active, ..disruption.clone() };
    cx.button(ui, if disruption.active { "Switch off" } else { "Switch on" }, || {
        Edit::Disruptions(ListEdit::Set(index, switched))
    });
    cx.button(ui, "Delete disruption", || Edit::Disruptions(ListEdit::Remove(vec![index])));
}

/// The rows of a form. A disruption that stops lasting throughout gets the `usual` window.
pub fn effect_fields(ui: &mut Ui, scenario: &Scenario, effect: &mut Effect, usual: Window) {
    match effect {
        Effect::LateStart { train, by } => {
            Field::row(ui, "Train").choice(train, scenario.trains.indices(), |&id| scenario.trains[id].name.clone());
            Field::row(ui, "Late by").duration(by);
        }
        Effect::Slow { trains, place, extra, window } => {
            Field::row(ui, "Trains").hint("all").trains(trains, scenario);
            place_fields(ui, &scenario.network, place, false);
            Field::row(ui, "Extra time").duration(extra);
            duration_fields(ui, window, usual);
        }
        Effect::SpeedRestriction { place, speed, window } => {
            place_fields(ui, &scenario.network, place, false);
            Field::row(ui, "Speed (km/h)").number(speed, SPEEDS);
            duration_fields(ui, window, usual);
        }
        Effect::Closure { place, window } => {
            place_fields(ui, &scenario.network, place, true);
            duration_fields(ui, window, usual);
        }
    }
}

fn place_fields(ui: &mut Ui, network: &Network, place: &mut Place, takes_crossings: bool) {
    let mut section = place.section;
    let crossings = |section| match section {
        SectionId::At(point) if takes_crossings => &network.points[point].crossings[..],
        _ => &[],
    };
    let has_tracks = |section| !network.section(section).tracks.is_empty();
    let sections = network.sections().filter(|&section| has_tracks(section) || !crossings(section).is_empty());
    if Field::row(ui, "Where").choice(&mut section, sections, |&section| network.section_name(section)) {
        *place = Place { crossing: (!has_tracks(section)).then_some(0), ..section.into() };
    }
    if let names @ [_, ..] = crossings(section) {
        let choices = has_tracks(section).then_some(None).into_iter().chain((0..names.len()).map(Some));
        let name = |own: &Option<usize>| own.map_or("None".into(), |index| names[index].clone());
        if Field::row(ui, "Switch").choice(&mut place.crossing, choices, name) {
            (place.track, place.block) = (None, None);
        }
        if place.crossing.is_some() {
            return;
        }
    }
    let (tracks, all_or) =
        (&network.section(section).tracks, |count: usize| [None].into_iter().chain((0..count).map(Some)));
    if Field::row(ui, "Track").choice(&mut place.track, all_or(tracks.len()), |track| {
        track.map_or("All".into(), |track| tracks[track].name.clone())
    }) {
        place.block = None;
    }
    let blocks =
        place.track.map_or_else(|| tracks.iter().map(Track::blocks).max().unwrap_or(0), |track| tracks[track].blocks());
    Field::row(ui, "Block")
        .enabled(blocks > 1)
        .choice(&mut place.block, all_or(blocks), |block| block.map_or("All".into(), |block| (block + 1).to_string()));
}

fn duration_fields(ui: &mut Ui, window: &mut Option<Window>, usual: Window) {
    let (mut throughout, mut shown) = (window.is_none(), window.unwrap_or(usual));
    Field::row(ui, "Throughout").check(&mut throughout);
    window_fields(ui, &mut shown, !throughout);
    *window = (!throughout).then_some(shown);
}
