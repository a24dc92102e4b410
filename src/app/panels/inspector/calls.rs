//! A train's calls: its times and tracks, and a fold with the rest of each.

use eframe::egui::{Button, RichText, Ui, vec2};

use crate::app::context::Cx;
use crate::app::state::Notice;
use crate::app::widgets::{Field, form, in_full_on_hover, moment_field, subheading};
use crate::railway::{Edit, ListEdit, Moment, Pin, Reach, SectionId, Stretch, Train, TrainEdit, TrainId, route_over};

const TIME: f32 = 64.0;

/// One call of one train.
struct Row<'a> {
    id: TrainId,
    train: &'a Train,
    call: usize,
    stretches: &'a [Stretch],
}

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (train, network) = (&cx.scenario().trains[id], &cx.scenario().network);
    let (stretches, key) = (train.stretches(network), ui.make_persistent_id("open call"));
    let mut open: Option<usize> = ui.data(|data| data.get_temp(key)).flatten();
    subheading(ui, "Calls, as timetabled");
    ui.small(RichText::new("Click one for its stop, tracks and pins.").weak());
    for (index, call) in train.calls.iter().enumerate() {
        let (row, point) = (Row { id, train, call: index, stretches: &stretches }, &network.points[call.point].name);
        ui.push_id(index, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                let size = vec2(ui.available_width() - 2.0 * TIME - 14.0, ui.spacing().interact_size.y);
                let name = if call.stops() { RichText::new(point) } else { RichText::new(point).weak().italics() };
                let button = Button::selectable(open == Some(index), name).right_text("").truncate().min_size(size);
                let response = ui.allocate_ui(size, |ui| ui.add(button)).inner;
                if in_full_on_hover(response, point, size.x - 20.0)
                    .accessible_name(format!("Call at {point}"))
                    .clicked()
                {
                    open = (open != Some(index)).then_some(index);
                }
                row.times(ui, cx);
            });
            if open == Some(index) {
                row.details(ui, cx);
                ui.separator();
            }
        });
    }
    ui.data_mut(|data| data.insert_temp(key, open));
}

impl Row<'_> {
    fn edit(&self, cx: &mut Cx<'_>, edit: TrainEdit) {
        cx.act(Edit::Train(self.id, edit));
    }

    fn moments(&self) -> impl Iterator<Item = Moment> {
        self.train.moments().filter(|moment| moment.call == self.call)
    }

    fn times(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let point = &cx.scenario().network.points[self.train.calls[self.call].point].name;
        if self.moments().next() == Some(Moment::departure(self.call)) {
            ui.add_space(TIME + 2.0);
        }
        for moment in self.moments() {
            let field = Field::bare(ui, format!("{:?} at {point}", moment.event)).width(TIME);
            cx.act_all(moment_field(field, cx.scenario(), self.id, moment, Reach::Onward).map(Into::into));
        }
    }

    fn details(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (call, on_the_way) = (self.train.calls[self.call], self.call > 0 && self.call + 1 < self.train.calls.len());
        form(ui, "call", |ui| {
            let (mut stops, mut counted) = (call.stops(), call.counted);
            if on_the_way && Field::row(ui, "Stops").check(&mut stops) {
                self.edit(cx, TrainEdit::Stop { call: self.call, min_dwell: stops.then_some(60) });
            }
            if let Some(mut least) = call.min_dwell.filter(|_| on_the_way) {
                if Field::row(ui, "Minimum dwell").duration(&mut least) {
                    self.edit(cx, TrainEdit::Stop { call: self.call, min_dwell: Some(least) });
                }
                if Field::row(ui, "Delay counts").check(&mut counted) {
                    self.edit(cx, TrainEdit::Count { call: self.call, counted });
                }
            }
            if let Some(mut min_run) = call.leg.map(|leg| leg.min_run)
                && Field::row(ui, "Minimum run").duration_of_at_least(&mut min_run, 1)
            {
                self.edit(cx, TrainEdit::MinimumRun { call: self.call, min_run });
            }
            self.own_stretches().for_each(|(position, stretch)| self.track(ui, cx, position, stretch));
            self.actual_times(ui, cx);
        });
        ui.horizontal_wrapped(|ui| {
            self.pins(ui, cx);
            if on_the_way {
                cx.button(ui, "Turn short here", || Edit::Train(self.id, TrainEdit::EndAt(self.call)));
                cx.button(ui, "Start here", || Edit::Train(self.id, TrainEdit::StartAt(self.call)));
            }
        });
    }

    fn own_stretches(&self) -> impl Iterator<Item = (usize, &Stretch)> {
        self.stretches.iter().enumerate().filter(|(_, stretch)| stretch.call == self.call)
    }

    fn track(&self, ui: &mut Ui, cx: &mut Cx<'_>, position: usize, stretch: &Stretch) {
        let (scenario, mut track) = (cx.scenario(), stretch.track.index);
        let tracks = &scenario.network.section(stretch.track.section).tracks;
        let label = if matches!(stretch.track.section, SectionId::Line(_)) { "Line to here" } else { "Track here" };
        let bar =
            |&track: &usize| route_over(scenario, self.id, position, track).err().map(|refusal| refusal.to_string());
        if Field::row(ui, label).limited_choice(&mut track, 0..tracks.len(), |&track| tracks[track].name.clone(), bar) {
            self.edit(cx, TrainEdit::Reroute { stretch: position, track });
        }
    }

    /// A time that is still to come may be given too, if it has in fact already happened.
    fn actual_times(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some((now, run)) = cx.scenario().now.zip(cx.session.plans.forecast().run(self.id)) else { return };
        for moment in self.moments() {
            let mut actual = Some(moment.in_run(run)).filter(|&time| time <= now);
            let field = Field::row(ui, format!("Actual {:?}", moment.event).to_lowercase().replacen('a', "A", 1))
                .hint("not yet");
            if field.optional_time(&mut actual, moment.in_run(run)) {
                let Some(time) = actual else {
                    return cx.act(Notice::Warning(
                        "What lies before now has happened. Type a later time, or move now back.".into(),
                    ));
                };
                self.edit(cx, TrainEdit::Actual { run: run.clone(), moment, time });
            }
        }
    }

    /// They pin what is in view, which may be a plan.
    fn pins(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let run = cx.session.shown().survey.run(self.id).filter(|run| run.follows(self.train));
        let (Some(run), Some(moment)) = (run, self.moments().last()) else { return };
        let (pin, time) = (|pin| Edit::Pins(ListEdit::Add(vec![pin])), moment.in_run(run));
        cx.button(ui, format!("Pin {time}"), || pin(Pin::Time { train: self.id, call: self.call, time }));
        for (_, stretch) in self.own_stretches() {
            let (track, word) = (
                run.track_in(stretch),
                if matches!(stretch.track.section, SectionId::Line(_)) { "line" } else { "track" },
            );
            cx.button(ui, format!("Pin {word} {}", cx.scenario().network.track(track).name), || {
                pin(Pin::Track { train: self.id, track })
            });
        }
    }
}
