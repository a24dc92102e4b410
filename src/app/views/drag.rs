//! Dragging something along the time axis, as a stream of previews that ends in one edit.

use eframe::egui::{Align2, CursorIcon, FontId, Key, Modifiers, Pos2, Ui, vec2};
use rustc_hash::FxHashMap;

use crate::analysis::Survey;
use crate::app::commands::on_selection::moved;
use crate::app::context::{Action, Cx};
use crate::app::state::Selection;
use crate::app::widgets::Canvas;
use crate::diagram::{Grip, Projection, Target};
use crate::railway::{
    Disruption, Edit, Effect, ListEdit, Moment, Reach, Schedule, Seconds, Time, TrainEdit, TrainId, Window,
    format_duration,
};

/// How near, in points, a drag must come to where two stairways touch to snap there.
const TOUCH_REACH: f64 = 5.0;
/// How far away, and for how many dragged trains, such places are looked for.
const TOUCH_RANGE: Seconds = 3 * 3600;
const MOST_TOUCHING: usize = 12;

pub struct Drag {
    subject: Subject,
    /// The seconds under the pointer when it began.
    origin: f64,
    /// The time that snaps to the grid, as it was.
    anchor: Time,
    /// The shifts at which it just touches another train.
    touches: Vec<(Seconds, TrainId)>,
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

impl Drag {
    /// `None` if the target is not something to drag.
    pub fn begin(cx: &mut Cx<'_>, target: Target, at: Pos2, projection: &Projection) -> Option<Self> {
        let (session, scenario) = (cx.session, cx.scenario());
        let (forecast, (origin, row)) = (session.plans.forecast(), projection.locate(at));
        let departure = |train: TrainId| scenario.trains[train].origin().departure;
        let (subject, anchor, touches) = match target {
            Target::Path(train) => {
                let selected = session.selection.trains();
                let trains = if selected.contains(&train) { selected.to_vec() } else { vec![train] };
                cx.act(trains.iter().copied().collect::<Selection>());
                let touches = touches(forecast, &trains, Time::MIN);
                (Subject::Trains(trains), departure(train), touches)
            }
            Target::Handle(train, moment) => {
                let time = moment.timetabled(&scenario.trains[train]);
                (Subject::Moment(train, moment), time, touches(forecast, &[train], time))
            }
            Target::Visit { train, stretch } => {
                cx.act(Selection::from(train));
                (
                    Subject::Visit { train, stretch, track: row.round() as usize },
                    departure(train),
                    touches(forecast, &[train], Time::MIN),
                )
            }
            Target::Disruption(index, grip) => {
                let disruption = scenario.disruptions.get(index)?.clone();
                let anchor = match disruption.effect {
                    Effect::LateStart { train, by } => departure(train) + by,
                    Effect::Slow { window, .. } | Effect::Closure { window, .. } => {
                        if grip == Grip::End {
                            window?.to
                        } else {
                            window?.from
                        }
                    }
                };
                cx.act(Selection::Disruption(index));
                (Subject::Disruption(index, grip, disruption), anchor, Vec::new())
            }
            Target::Now => (Subject::Now(session.shown().survey.schedule()), scenario.now?, Vec::new()),
            _ => return None,
        };
        Some(Self { subject, origin, anchor, touches, previewed: None })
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

    /// How far it has moved after snapping, and the train that it then touches.
    fn shift(&self, cx: &Cx<'_>, seconds: f64, projection: &Projection, snaps: bool) -> (Seconds, Option<TrainId>) {
        let (raw, reach) = (seconds - self.origin, TOUCH_REACH * projection.seconds_per_point());
        if !snaps {
            return (raw.round() as Seconds, None);
        }
        let away = |&(by, _): &(Seconds, TrainId)| (by as f64 - raw).abs();
        match self.touches.iter().filter(|touch| away(touch) <= reach).min_by(|a, b| away(a).total_cmp(&away(b))) {
            Some(&(by, train)) => (by, Some(train)),
            None if raw.abs() <= reach / 2.0 => (0, None),
            None => (cx.session.preferences.snap(self.anchor.0 as f64 + raw) - self.anchor.0, None),
        }
    }

    fn proposal(
        &self,
        cx: &Cx<'_>,
        (seconds, row): (f64, f64),
        projection: &Projection,
        modifiers: Modifiers,
    ) -> (Edit, String) {
        let (scenario, (by, touched)) = (cx.scenario(), self.shift(cx, seconds, projection, !modifiers.alt));
        let mut readout = format!(
            "{} to {}  ({}{})",
            self.anchor,
            self.anchor + by,
            if by > 0 { "+" } else { "" },
            format_duration(by)
        );
        readout.extend(touched.map(|train| format!("\nJust clear of {}", scenario.trains[train].name)));
        let edit = match self.subject {
            Subject::Trains(ref trains) => Edit::Shift { trains: trains.clone(), by },
            Subject::Moment(train, moment) => {
                let (reach, words) = match (modifiers.shift, modifiers.command) {
                    (true, _) => (Reach::Alone, "\nThis time alone"),
                    (_, true) => (Reach::Backward, "\nWith all before it"),
                    _ => (Reach::Onward, "\nWith all after it (Shift: alone, Ctrl: all before)"),
                };
                readout.push_str(words);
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
                readout = format!("To {}", scenario.network.track_name(planned.on(track)));
                Edit::Train(train, TrainEdit::Reroute { stretch, track })
            }
        };
        (edit, readout)
    }
}

/// For each other train on their blocks: the shifts that put these just before it and just after it.
/// Only the steps claimed from some time on count.
fn touches(survey: &Survey, trains: &[TrainId], since: Time) -> Vec<(Seconds, TrainId)> {
    let mut limits: FxHashMap<(TrainId, TrainId), [Seconds; 2]> = FxHashMap::default();
    let own: Vec<_> = trains.iter().filter_map(|&train| survey.working_of(train)).collect();
    for step in
        trains.iter().take(MOST_TOUCHING).flat_map(|&train| survey.steps_of(train)).filter(|step| step.claim >= since)
    {
        let near = Window { from: step.blocked.from - TOUCH_RANGE, to: step.blocked.to + TOUCH_RANGE };
        for other in
            survey.holds(step.number, near).filter(|hold| !own.contains(&hold.working())).map(|hold| survey.step(hold))
        {
            let [before, after] = limits.entry((step.train, other.train)).or_insert([Seconds::MAX, Seconds::MIN]);
            *before = (other.blocked.from - step.blocked.to).min(*before);
            *after = (other.blocked.to - step.blocked.from).max(*after);
        }
    }
    limits.into_iter().flat_map(|((_, other), shifts)| shifts.map(|by| (by, other))).collect()
}

/// A note beside the pointer, kept on the canvas.
pub fn show_readout(ui: &Ui, cx: &Cx<'_>, canvas: &Canvas, pointer: Pos2, text: String) {
    let galley = ui.painter().layout(text, FontId::proportional(13.0), cx.palette.paper, 340.0);
    let mut rect = Align2::LEFT_BOTTOM.anchor_size(pointer + vec2(18.0, -14.0), galley.size());
    rect = rect.translate(vec2(
        (canvas.rect.right() - 8.0 - rect.right()).min(0.0),
        (canvas.rect.top() + 8.0 - rect.top()).max(0.0),
    ));
    ui.painter().rect_filled(rect.expand(5.0), 4.0, cx.palette.ink.gamma_multiply(0.9));
    ui.painter().galley(rect.min, galley, cx.palette.paper);
}
