//! Which tracks join at a point, as a grid for each two sections, and the flat crossings that those moves lock.

use eframe::egui::{Grid, ScrollArea, Ui};

use crate::app::context::Cx;
use crate::app::state::Notice;
use crate::app::widgets::{Field, sign_button};
use crate::railway::{Edit, Move, Network, NetworkEdit, Point, PointId, SectionId, TrackId, unused_name};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, id: PointId) {
    let (network, before) = (&*cx.scenario().network, &cx.scenario().network.points[id]);
    let (mut point, key) = (before.clone(), ui.make_persistent_id("crossing"));
    let mut crossing =
        ui.data(|data| data.get_temp::<Option<usize>>(key)).flatten().filter(|&index| index < point.crossings.len());
    let name = |crossing: &Option<usize>| {
        crossing.map_or("Tick the tracks that join".into(), |index| {
            format!("Tick the moves that lock {}", before.crossings[index])
        })
    };
    Field::bare(ui, "What the ticks mean").width(230.0).choice(
        &mut crossing,
        [None].into_iter().chain((0..before.crossings.len()).map(Some)),
        name,
    );
    for sections in adjoining(network, id) {
        ui.small(format!(
            "{} (down), {} (across)",
            network.section_name(sections[0]),
            network.section_name(sections[1])
        ));
        let ticked = ScrollArea::horizontal()
            .id_salt(sections)
            .show(ui, |ui| grid(ui, network, before, sections, crossing))
            .inner;
        if ticked.is_some_and(|ends| !toggle(network, &mut point, ends, crossing)) {
            cx.act(Notice::Warning("Two sections that meet need at least one move between them.".into()));
        }
    }
    crossings(ui, &mut point);
    ui.data_mut(|data| data.insert_temp(key, crossing));
    if point != *before {
        cx.act(Edit::Network(NetworkEdit::Moves { point: id, moves: point.moves, crossings: point.crossings }));
    }
}

/// Each line with the point's own tracks, or else each two lines.
fn adjoining(network: &Network, point: PointId) -> Vec<[SectionId; 2]> {
    let lines: Vec<_> = network.lines_at(point).map(SectionId::Line).collect();
    if network.points[point].has_tracks() {
        return lines.into_iter().map(|line| [line, SectionId::At(point)]).collect();
    }
    (0..lines.len())
        .flat_map(|first| (first + 1..lines.len()).map(move |second| [first, second]))
        .map(|pair| pair.map(|index| lines[index]))
        .collect()
}

fn tracks(network: &Network, section: SectionId) -> impl Iterator<Item = TrackId> + use<> {
    (0..network.section(section).tracks.len()).map(move |index| TrackId { section, index })
}

/// Returns the two tracks whose tick was clicked.
fn grid(
    ui: &mut Ui,
    network: &Network,
    point: &Point,
    [rows, columns]: [SectionId; 2],
    crossing: Option<usize>,
) -> Option<[TrackId; 2]> {
    let mut clicked = None;
    Grid::new((rows, columns)).min_col_width(18.0).spacing([2.0, 0.0]).show(ui, |ui| {
        ui.label("");
        tracks(network, columns).for_each(|track| drop(ui.small(&network.track(track).name)));
        ui.end_row();
        for from in tracks(network, rows) {
            ui.small(&network.track(from).name);
            for to in tracks(network, columns) {
                let locks = point.joins(from, to);
                let mut is_ticked = locks.is_some_and(|locks| crossing.is_none_or(|index| locks.contains(&index)));
                let name = format!("{} to {}", network.track_name(from), network.track_name(to));
                if ui
                    .add_enabled_ui(crossing.is_none() || locks.is_some(), |ui| {
                        Field::bare(ui, name).check(&mut is_ticked)
                    })
                    .inner
                {
                    clicked = Some([from, to]);
                }
            }
            ui.end_row();
        }
    });
    clicked
}

/// Fails for the last move between two sections, since listing none means that all join.
fn toggle(network: &Network, point: &mut Point, ends: [TrackId; 2], crossing: Option<usize>) -> bool {
    let between = |way: &&Move| ends.iter().all(|end| way.ends.iter().any(|own| own.section == end.section));
    let mut moves = point.moves.clone();
    if !moves.iter().any(|way| between(&way)) {
        let all = tracks(network, ends[0].section)
            .flat_map(|from| tracks(network, ends[1].section).map(move |to| [from, to]));
        moves.extend(all.map(Move::between));
    }
    match (moves.iter().position(|way| ends.iter().all(|end| way.ends.contains(end))), crossing) {
        (Some(index), Some(lock)) if moves[index].locks.contains(&lock) => {
            moves[index].locks.retain(|&other| other != lock);
        }
        (Some(index), Some(lock)) => moves[index].locks.push(lock),
        (Some(_), None) if moves.iter().filter(between).count() == 1 => return false,
        (Some(index), None) => drop(moves.remove(index)),
        (None, _) => moves.push(Move::between(ends)),
    }
    point.moves = moves;
    true
}

fn crossings(ui: &mut Ui, point: &mut Point) {
    let mut removed = None;
    for (index, name) in point.crossings.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            Field::bare(ui, format!("Name of crossing {}", index + 1)).width(170.0).text(name);
            removed = sign_button(ui, "×", &format!("Remove the crossing {name}")).then_some(index).or(removed);
        });
    }
    if let Some(removed) = removed {
        point.crossings.remove(removed);
        for way in &mut point.moves {
            way.locks = way
                .locks
                .iter()
                .filter(|&&lock| lock != removed)
                .map(|&lock| lock - usize::from(lock > removed))
                .collect();
        }
    }
    if ui.button("Add a flat crossing").clicked() {
        point.crossings.push(unused_name("Crossing 1", |name| point.crossings.iter().any(|other| other == name)));
    }
}
