//! Dragging something along the time axis, as a stream of previews that ends in one edit.

use eframe::egui::{Align2, CursorIcon, FontId, Key, Modifiers, Pos2, Role, Sense, Ui, WidgetInfo, vec2};

use crate::analysis::{FreeSlots, Survey};
use crate::app::commands::on_selection::moved;
use crate::app::context::{Action, Cx};
use crate::app::state::Selection;
use crate::app::widgets::Canvas;
use crate::diagram::{Grip, Guides, Projection, Target};
use crate::railway::{
    Disruption, Edit, Effect, ListEdit, Moment, Reach, Schedule, Seconds, Time, TrainEdit, TrainId, Window,
    format_duration,
};

/// How near, in points, a drag must come to where two stairways touch to snap there.
const TOUCH_REACH: f64 = 5.0;
/// With more trains than this in a drag, it has no ghost and no free slots.
const MOST_GUIDED: usize = 12;

/// Free slots are looked for up to this shift.
const FARTHEST_SLOT: Seconds = 12 * 3600;

pub struct Drag {
    subject: Subject,
    /// The seconds under the pointer when it began.
    origin: f64,
    /// The time that snaps to the grid, as it was.
    anchor: Time,
    /// For each way in which a time can be dragged, or else for the one way.
    free: Vec<(Option<Reach>, FreeSlots)>,
    pub guides: Guides,
    /// The edit that is being previewed.
    previewed: Option<Edit>,
}

enum Subject {
    Trains(Vec<TrainId>),
    Moment(TrainId, Moment),
    Disruption(usize, Grip, Disruption),
    /// With the schedule that becomes the past.
    Now(Schedule),
    /// Across a station's tracks, it reroutes; along them, it moves the train.
    Visit {
        train: TrainId,
        stretch: usize,
        track: usize,
    },
}

impl Subject {
    fn trains(&self) -> &[TrainId] {
        match self {
            Self::Trains(trains) => trains,
            Self::Moment(train, _) | Self::Visit { train, .. } => std::slice::from_ref(train),
            Self::Disruption(..) | Self::Now(_) => &[],
        }
    }

    /// As far as the pointer can take the trains from where it took hold of them.
    fn free_slots(
        &self,
        forecast: &Survey,
        trains: &[TrainId],
        projection: &Projection,
        origin: f64,
    ) -> Vec<(Option<Reach>, FreeSlots)> {
        let journey = trains.iter().map(|&train| forecast.scenario().trains[train].window().length()).max();
        let Some(journey) = journey else { return Vec::new() };
        let seen = projection.camera.time.shifted(-origin);
        let range = [seen.from as Seconds - journey, seen.to as Seconds + journey]
            .map(|by| by.clamp(-FARTHEST_SLOT, FARTHEST_SLOT));
        let of = |edit: &dyn Fn(Seconds) -> Edit| FreeSlots::of(forecast, trains, edit, range);
        let &Self::Moment(train, moment) = self else {
            return vec![(None, of(&|by| Edit::Shift { trains: trains.to_vec(), by }))];
        };
        let with = |reach| (Some(reach), of(&|by| Edit::Train(train, TrainEdit::Retime { moment, by, reach })));
        [Reach::Onward, Reach::Alone, Reach::Backward].map(with).into()
    }
}

fn reach_of(modifiers: Modifiers) -> Reach {
    match (modifiers.shift, modifiers.command) {
        (true, _) => Reach::Alone,
        (_, true) => Reach::Backward,
        _ => Reach::Onward,
    }
}

/// How some trains stand with the others, read off the forecast as it is drawn.
fn verdict(forecast: &Survey, trains: &[TrainId]) -> String {
    let is_own = |train: &TrainId| trains.binary_search(train).is_ok();
    let name = |train: TrainId| forecast.scenario().trains[train].name.as_str();
    let conflicts: Vec<_> =
        forecast.conflicts().iter().filter(|own| own.trains().any(|train| is_own(&train))).collect();
    if let Some(worst) = conflicts.iter().max_by_key(|conflict| conflict.size) {
        let other = worst.other.map_or("a closure", |other| name(if is_own(&other) { worst.train } else { other }));
        let rest = if conflicts.len() > 1 { format!(", and {} more", conflicts.len() - 1) } else { String::new() };
        return format!("Conflict with {other} by {}{rest}", format_duration(worst.size));
    }
    let touching = trains.iter().take(MOST_GUIDED).flat_map(|&train| forecast.steps_of(train)).find_map(|step| {
        let around = Window { from: step.blocked.from - 1, to: step.blocked.to + 1 };
        let others =
            forecast.holds(step.number, around).filter(|hold| Some(hold.working()) != forecast.working_of(step.train));
        others
            .map(|hold| forecast.step(hold))
            .find(|other| !is_own(&other.train) && other.blocked.overlap(step.blocked).is_none())
            .map(|other| other.train)
    });
    touching.map_or("No conflict".into(), |other| format!("Just clear of {}", name(other)))
}

impl Drag {
    /// `None` if the target is not something to drag.
    pub fn begin(cx: &mut Cx<'_>, target: Target, at: Pos2, projection: &Projection) -> Option<Self> {
        let (session, scenario) = (cx.session, cx.scenario());
        let (forecast, (origin, row)) = (session.plans.forecast(), projection.locate(at));
        let departure = |train: TrainId| scenario.trains[train].origin().departure;
        let (subject, anchor) = match target {
            Target::Path(train) => {
                let selected = session.selection.trains();
                let trains = if selected.contains(&train) { selected.to_vec() } else { vec![train] };
                cx.act(trains.iter().copied().collect::<Selection>());
                (Subject::Trains(trains), departure(train))
            }
            Target::Handle(train, moment) => {
                let time = moment.timetabled(&scenario.trains[train]);
                (Subject::Moment(train, moment), time)
            }
            Target::Visit { train, stretch } => {
                cx.act(Selection::from(train));
                (Subject::Visit { train, stretch, track: row.round() as usize }, departure(train))
            }
            Target::Disruption(index, grip) => {
                let disruption = scenario.disruptions.get(index)?.clone();
                let anchor = match disruption.effect {
                    Effect::LateStart { train, by } => departure(train) + by,
                    Effect::Slow { window, .. }
                    | Effect::SpeedRestriction { window, .. }
                    | Effect::Closure { window, .. } => {
                        if grip == Grip::End {
                            window?.to
                        } else {
                            window?.from
                        }
                    }
                };
                cx.act(Selection::Disruption(index));
                (Subject::Disruption(index, grip, disruption), anchor)
            }
            Target::Now => (Subject::Now(session.shown().survey.schedule()), scenario.now?),
            _ => return None,
        };
        let trains = Some(subject.trains()).filter(|trains| trains.len() <= MOST_GUIDED).unwrap_or_default();
        let free = subject.free_slots(forecast, trains, projection, origin);
        let mut guides = Guides::new(forecast, &session.viewpoint.axis, trains, (origin, row));
        if let [(None, own)] = &free[..] {
            guides.slots.clone_from(&own.slots);
        }
        Some(Self { subject, origin, anchor, free, guides, previewed: None })
    }

    /// The train and the stretch of a visit that is being dragged.
    pub fn visit(&self) -> Option<(TrainId, usize)> {
        if let Subject::Visit { train, stretch, .. } = self.subject { Some((train, stretch)) } else { None }
    }

    /// Follows the pointer for one frame, and ends the drag when the button comes up or Esc is pressed.
    pub fn follow(drag: &mut Option<Self>, ui: &Ui, cx: &mut Cx<'_>, canvas: &Canvas, projection: &Projection) {
        let Some(own) = drag else { return };
        let (pointer, modifiers, escapes) =
            ui.input(|input| (input.pointer.interact_pos(), input.modifiers, input.key_pressed(Key::Escape)));
        if let Some(pointer) = pointer.filter(|_| !escapes) {
            let (edit, readout) = own.proposal(cx, projection.locate(pointer), projection, modifiers);
            if own.previewed.as_ref() != Some(&edit) {
                own.previewed = Some(edit.clone());
                cx.act(Action::Preview(edit));
            }
            show_readout(ui, cx, canvas, pointer, readout);
            ui.set_cursor_icon(CursorIcon::Grabbing);
        }
        if escapes || !canvas.response.dragged() {
            cx.act(if escapes { Action::Abandon } else { Action::Commit });
            *drag = None;
        }
    }

    /// How far it has moved after snapping.
    fn shift(&self, cx: &Cx<'_>, seconds: f64, projection: &Projection, modifiers: Modifiers) -> Seconds {
        let (raw, reach) = (seconds - self.origin, TOUCH_REACH * projection.seconds_per_point());
        if modifiers.alt {
            return raw.round() as Seconds;
        }
        let own = self.free.iter().find(|(own, _)| own.is_none_or(|own| own == reach_of(modifiers)));
        let away = |by: &&Seconds| (**by as f64 - raw).abs();
        let touches = own.into_iter().flat_map(|(_, free)| &free.touches).filter(|by| away(by) <= reach);
        // The edge of a free slot is worth more than one that leaves a conflict with a third train.
        let is_taken = |by: &Seconds| own.is_none_or(|(_, free)| !free.slots.iter().flatten().any(|edge| edge == by));
        match touches.min_by(|a, b| is_taken(a).cmp(&is_taken(b)).then(away(a).total_cmp(&away(b)))) {
            Some(&by) => by,
            None if raw.abs() <= reach / 2.0 => 0,
            None => cx.session.preferences.snap(self.anchor.0 as f64 + raw) - self.anchor.0,
        }
    }

    /// The edit for where the pointer is, and what to say of it.
    fn proposal(
        &mut self,
        cx: &Cx<'_>,
        (seconds, row): (f64, f64),
        projection: &Projection,
        modifiers: Modifiers,
    ) -> (Edit, String) {
        let (scenario, by) = (cx.scenario(), self.shift(cx, seconds, projection, modifiers));
        // A single time stops short of its neighbours, so the readout follows the train, not the pointer.
        self.guides.shift = match self.subject {
            Subject::Moment(train, moment) => moment.timetabled(&scenario.trains[train]) - self.anchor,
            _ => by,
        };
        let moved_by = self.guides.shift;
        let mut readout = format!("{} to {}  ({})", self.anchor, self.anchor + moved_by, Guides::signed(moved_by));
        let trains = self.subject.trains();
        let verdict = if trains.is_empty() {
            String::new()
        } else {
            format!("\n{}", verdict(cx.session.plans.forecast(), trains))
        };
        readout.push_str(&verdict);
        let edit = match self.subject {
            Subject::Trains(ref trains) => Edit::Shift { trains: trains.clone(), by },
            Subject::Moment(train, moment) => {
                let reach = reach_of(modifiers);
                readout.push_str(match reach {
                    Reach::Alone => "\nThis time alone",
                    Reach::Backward => "\nWith all before it",
                    Reach::Onward => "\nWith all after it (Shift: alone, Ctrl: all before)",
                });
                Edit::Train(train, TrainEdit::Retime { moment, by, reach })
            }
            Subject::Disruption(index, grip, ref disruption) => {
                Edit::Disruptions(ListEdit::Set(index, moved(disruption, grip, by)))
            }
            Subject::Now(ref past) => Edit::Now(Some((self.anchor + by, past.clone()))),
            Subject::Visit { train, stretch, track: from } => {
                let planned = scenario.trains[train].stretches(&scenario.network)[stretch];
                let track =
                    (row.round() as usize).min(scenario.network.section(planned.track.section).tracks.len() - 1);
                if track == from {
                    return (Edit::Shift { trains: vec![train], by }, readout);
                }
                if let Err(refusal) = crate::railway::route_over(scenario, train, stretch, track) {
                    return (Edit::Shift { trains: vec![train], by: 0 }, refusal.to_string());
                }
                readout = format!("To {}{verdict}", scenario.network.track_name(planned.on(track)));
                Edit::Train(train, TrainEdit::Reroute { stretch, track })
            }
        };
        (edit, readout)
    }
}

/// A note beside the pointer, kept on the canvas.
pub fn show_readout(ui: &Ui, cx: &Cx<'_>, canvas: &Canvas, pointer: Pos2, text: String) {
    let galley = ui.painter().layout(text, FontId::proportional(13.0), cx.palette.paper, 340.0);
    let mut rect = Align2::LEFT_BOTTOM.anchor_size(pointer + vec2(18.0, -14.0), galley.size());
    rect = rect.translate(vec2(
        (canvas.rect.right() - 8.0 - rect.right()).min(0.0),
        (canvas.rect.top() + 8.0 - rect.top()).max(0.0),
    ));
    ui.interact(rect, ui.make_persistent_id("readout"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, galley.text()));
    ui.painter().rect_filled(rect.expand(5.0), 4.0, cx.palette.ink.gamma_multiply(0.9));
    ui.painter().galley(rect.min, galley, cx.palette.paper);
}
