//! The timetable as it is printed, with stations down and trains across. Every time can be typed over.

use eframe::egui::{
    Align, Align2, Button, FontId, Label, Layout, Rect, RichText, ScrollArea, Ui, UiBuilder, Vec2, vec2,
};

use super::{View, placeholder};
use crate::app::context::Cx;
use crate::app::state::Session;
use crate::app::widgets::{Field, in_full_on_hover, moment_field};
use crate::diagram::Scene;
use crate::railway::{Event, Moment, PointId, Reach, Train, TrainId};

const CELL: Vec2 = vec2(72.0, 22.0);
const NAMES: f32 = 190.0;

pub struct Timetable {
    /// Whether it shows the trains that run against the corridor's order.
    is_reversed: bool,
    reach: Reach,
    table: Table,
    /// The revision, the corridor and the direction that the table is for.
    table_of: Option<(u64, usize, bool)>,
}

#[derive(Default)]
struct Table {
    /// A point has a row for arrivals only if some train's differs from its departure.
    rows: Vec<(PointId, Event)>,
    columns: Vec<Column>,
}

/// A train's unbroken run along the corridor. One that reverses has a column in each direction.
struct Column {
    train: TrainId,
    /// In the order of the corridor.
    calls: std::ops::Range<usize>,
}

impl Default for Timetable {
    fn default() -> Self {
        Self { is_reversed: false, reach: Reach::Onward, table: Table::default(), table_of: None }
    }
}

impl Table {
    fn new(session: &Session, is_reversed: bool) -> Self {
        let (scenario, axis) = (session.scenario(), &session.viewpoint.axis);
        let mut columns = Vec::new();
        for (id, train) in scenario.trains.iter_enumerated() {
            let goes_along = |call: usize| {
                axis.run_to(&scenario.network, train, call).is_some_and(|[from, to]| (from > to) == is_reversed)
            };
            let legs: Vec<_> = (1..train.calls.len()).filter(|&call| goes_along(call)).collect();
            columns.extend(
                legs.chunk_by(|a, b| a + 1 == *b)
                    .map(|run| Column { train: id, calls: run[0] - 1..run[run.len() - 1] + 1 }),
            );
        }
        columns.sort_by_key(|column| scenario.trains[column.train].calls[column.calls.start].departure);
        let mut dwells = index_vec::index_vec![false; scenario.network.points.len()];
        for call in columns.iter().flat_map(|column| &scenario.trains[column.train].calls[column.calls.clone()]) {
            dwells[call.point] |= call.arrival != call.departure;
        }
        let mut points: Vec<_> = axis.points().iter().map(|&(point, _)| point).collect();
        if is_reversed {
            points.reverse();
        }
        let rows = points.into_iter().flat_map(|point| -> [Option<_>; 2] {
            [bool::then_some(dwells[point], (point, Event::Arrival)), Some((point, Event::Departure))]
        });
        Self { rows: rows.flatten().collect(), columns }
    }

    /// The time of a train that belongs in a row, if any does.
    fn moment(&self, column: &Column, train: &Train, row: usize) -> Option<Moment> {
        let (point, event) = self.rows[row];
        // A ring has its first station at both ends.
        let mut calls = column.calls.clone().filter(|&call| train.calls[call].point == point);
        let is_first = self.rows[0].0 == point && self.rows[..row].iter().all(|&(own, _)| own == point);
        let call = calls.find(|&call| {
            if is_first { call == column.calls.start } else { call != column.calls.start || self.rows[0].0 != point }
        })?;
        let (ends, has_arrivals) = (call + 1 == train.calls.len(), self.rows.contains(&(point, Event::Arrival)));
        let belongs = if event == Event::Arrival { ends || train.dwells_at(call) } else { !(ends && has_arrivals) };
        belongs.then_some(Moment { call, event: if ends { Event::Arrival } else { event } })
    }
}

fn cell(ui: &mut Ui, rect: Rect, id: impl std::hash::Hash + std::fmt::Debug, clip: Rect) -> Ui {
    let builder = UiBuilder::new()
        .scope_id(eframe::egui::Id::unique(id))
        .max_rect(rect)
        .layout(Layout::left_to_right(Align::Center));
    let mut cell = ui.new_child(builder);
    cell.shrink_clip_rect(clip);
    cell
}

impl Timetable {
    /// Only the cells in view are made. The names and the headings stay in view.
    fn show_table(&self, ui: &mut Ui, cx: &mut Cx<'_>, viewport: Rect) {
        let Table { rows, columns } = &self.table;
        ui.set_min_size(vec2(NAMES, CELL.y) + CELL * vec2(columns.len() as f32, rows.len() as f32) + Vec2::splat(12.0));
        let (origin, seen) = (ui.max_rect().min + vec2(NAMES, CELL.y), viewport.translate(ui.max_rect().min.to_vec2()));
        let body = Rect::from_min_max(seen.min + vec2(NAMES, CELL.y), seen.max);
        let (first, last) = ((viewport.min.to_vec2() / CELL).floor(), (viewport.max.to_vec2() / CELL).ceil());
        let rows_seen = first.y as usize..rows.len().min(last.y as usize);
        let at = |column: usize, row: usize| Rect::from_min_size(origin + CELL * vec2(column as f32, row as f32), CELL);
        for row in rows_seen.clone() {
            self.show_row(
                ui,
                cx,
                row,
                Rect::from_x_y_ranges(seen.x_range(), at(0, row).y_range()),
                seen.with_min_y(body.top()),
            );
        }
        for (index, column) in columns.iter().enumerate().take(last.x as usize).skip(first.x as usize) {
            let (train, is_selected) =
                (&cx.scenario().trains[column.train], cx.session.selection.trains().contains(&column.train));
            let strip = Rect::from_x_y_ranges(at(index, 0).x_range(), seen.y_range());
            if is_selected {
                ui.painter_at(body).rect_filled(strip, 0.0, cx.palette.series(0).gamma_multiply(0.12));
            }
            let name = RichText::new(&train.name).color(cx.palette.train(cx.scenario(), column.train));
            let heading =
                Button::selectable(is_selected, if train.cancelled { name.strikethrough() } else { name }).truncate();
            let mut top = cell(ui, strip.with_max_y(body.top()), ("heading", index), seen.with_min_x(body.left()));
            if in_full_on_hover(top.add(heading), &train.name, CELL.x - 12.0)
                .accessible_name(format!("Column of {}", train.name))
                .clicked()
            {
                cx.act(cx.session.selection.clicked(column.train, ui.input(|input| input.modifiers.shift)));
            }
            for (row, moment) in rows_seen.clone().filter_map(|row| Some((row, self.table.moment(column, train, row)?)))
            {
                self.show_time(&mut cell(ui, at(index, row), (column.train, moment), body), cx, column.train, moment);
            }
        }
    }

    fn show_row(&self, ui: &mut Ui, cx: &Cx<'_>, row: usize, rect: Rect, clip: Rect) {
        let ((point, event), painter) = (self.table.rows[row], ui.painter_at(clip));
        let has_both = self.table.rows.contains(&(point, Event::Arrival));
        if event == Event::Departure {
            painter.hline(rect.x_range(), rect.bottom(), (1.0, cx.palette.faint_grid));
        }
        if has_both {
            let word = if event == Event::Arrival { "arr" } else { "dep" };
            painter.text(
                rect.left_center() + vec2(NAMES - 8.0, 0.0),
                Align2::RIGHT_CENTER,
                word,
                FontId::proportional(11.0),
                cx.palette.faint_ink,
            );
        }
        if event == Event::Arrival || !has_both {
            let name = &cx.scenario().network.points[point].name;
            let room = rect.with_min_x(rect.left() + 8.0).with_max_x(rect.left() + NAMES - 30.0);
            cell(ui, room, ("station", row), clip).add(Label::new(name).truncate());
        }
    }

    /// Passing times are fainter than stops.
    fn show_time(&self, ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId, moment: Moment) {
        let (train, network) = (&cx.scenario().trains[id], &cx.scenario().network);
        let call = &train.calls[moment.call];
        ui.visuals_mut().override_text_color =
            Some(if call.stops() { cx.palette.ink } else { cx.palette.faint_ink.gamma_multiply(0.8) });
        let name = format!("{:?} of {} at {}", moment.event, train.name, network.points[call.point].name);
        let field = Field::bare(ui, name).width(CELL.x - 2.0).unframed();
        cx.act_all(moment_field(field, cx.scenario(), id, moment, self.reach).map(Into::into));
    }
}

impl View for Timetable {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let points = cx.session.viewpoint.axis.points();
        let Some((&(first, _), &(last, _))) = points.first().zip(points.last()) else { return };
        let towards = |&is_reversed: &bool| {
            format!("Towards {}", cx.scenario().network.points[if is_reversed { first } else { last }].name)
        };
        Field::bare(ui, "Direction").width(190.0).choice(&mut self.is_reversed, [false, true], towards);
        let moves = |reach: &Reach| match reach {
            Reach::Onward => "A new time moves all after it".into(),
            Reach::Alone => "A new time moves no other".into(),
            Reach::Backward => "A new time moves all before it".into(),
        };
        Field::bare(ui, "Other times").width(206.0).choice(
            &mut self.reach,
            [Reach::Onward, Reach::Alone, Reach::Backward],
            moves,
        );
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let wanted = (cx.session.document.revision(), cx.session.viewpoint.corridor, self.is_reversed);
        if self.table_of.replace(wanted) != Some(wanted) {
            self.table = Table::new(cx.session, self.is_reversed);
        }
        if self.table.columns.is_empty() {
            placeholder(ui, "No train runs this way", |_| {});
        } else {
            ScrollArea::both().auto_shrink(false).show_viewport(ui, |ui, viewport| self.show_table(ui, cx, viewport));
        }
        None
    }
}
