//! What the commands do to the selection. Each gives `None` where it does not apply.

use crate::app::context::Action;
use crate::app::state::{Selection, Session};
use crate::app::widgets::CameraLimits;
use crate::diagram::{Camera, Grip, Span};
use crate::railway::{
    Disruption, Edit, Effect, ListEdit, Pin, Seconds, Severity, TrainEdit, TrainId, Window, random_disruption,
};

/// How much later a duplicate runs.
const DUPLICATE_AFTER: Seconds = 10 * 60;

fn selected(session: &Session) -> Option<Vec<TrainId>> {
    Some(session.selection.trains().to_vec()).filter(|trains| !trains.is_empty())
}

/// Moves the selection by the grid. With nothing selected, it pans; on a problem, it goes to the next.
pub fn nudge(session: &Session, direction: Seconds) -> Option<Action> {
    let (by, camera) = (direction * session.preferences.grid, session.viewpoint.camera);
    Some(match session.selection {
        Selection::Trains(ref trains) => Edit::Shift { trains: trains.clone(), by }.into(),
        Selection::Disruption(index) => {
            Edit::Disruptions(ListEdit::Set(index, moved(&session.scenario().disruptions[index], Grip::Whole, by)))
                .into()
        }
        Selection::Issue(_) => return next_issue(session, direction > 0),
        _ => {
            Action::Look(Camera { time: camera.time.shifted(direction as f64 * camera.time.length() / 8.0), ..camera })
        }
    })
}

pub fn zoom(session: &Session, factor: f64) -> Option<Action> {
    let (viewpoint, camera) = (&session.viewpoint, session.viewpoint.camera);
    let limits = CameraLimits::over(viewpoint.axis.whole(&session.scenario().network));
    Some(Action::Look(limits.zoom(camera, [factor, 1.0], (camera.time.centre(), camera.distance.centre()))))
}

/// All trains, however late they are in what is shown or compared.
pub fn show_everything(session: &Session) -> Option<Action> {
    let compared = session.plans.compared().into_iter().chain([session.shown()]);
    let time = compared.map(|displayed| session.viewpoint.axis.day(displayed.survey)).reduce(Span::union)?;
    Some(Action::Look(Camera { time, distance: session.viewpoint.axis.whole(&session.scenario().network) }))
}

pub fn next_issue(session: &Session, forward: bool) -> Option<Action> {
    let mut issues = session.shown().list(&session.listing);
    if !forward {
        issues.reverse();
    }
    let after = issues.iter().position(|&issue| Some(issue) == session.selection.issue()).map_or(0, |index| index + 1);
    issues.get(after).or(issues.first()).map(|&issue| Action::Visit(issue))
}

pub fn duplicate(session: &Session) -> Option<Action> {
    Some(Edit::Repeat { trains: selected(session)?, every: DUPLICATE_AFTER, copies: 1 }.into())
}

pub fn delete(session: &Session) -> Option<Action> {
    let disruption = session.selection.disruption().map(|index| Edit::Disruptions(ListEdit::Remove(vec![index])));
    disruption.or(selected(session).map(Edit::RemoveTrains)).map(Action::from)
}

pub fn toggle_pins(session: &Session) -> Option<Action> {
    let (trains, pins) = (selected(session)?, &session.scenario().pins);
    let pinned: Vec<_> =
        (0..pins.len()).filter(|&index| matches!(pins[index], Pin::Train(train) if trains.contains(&train))).collect();
    let edit = if pinned.len() == trains.len() {
        ListEdit::Remove(pinned)
    } else {
        ListEdit::Add(trains.into_iter().map(Pin::Train).collect())
    };
    Some(Edit::Pins(edit).into())
}

pub fn toggle_cancelled(session: &Session) -> Option<Action> {
    let trains = selected(session)?;
    Some(
        for_each(
            session,
            &trains,
            TrainEdit::Cancel(trains.iter().any(|&id| !session.scenario().trains[id].cancelled)),
        )
        .into(),
    )
}

/// One edit of each of some trains, as one step.
pub fn for_each(session: &Session, trains: &[TrainId], edit: TrainEdit) -> Edit {
    let edits: Vec<_> = trains.iter().map(|&train| Edit::Train(train, edit.clone())).collect();
    let name = if let [only] = &edits[..] {
        only.name(session.scenario())
    } else {
        format!("{} {} trains", edit.verb(), trains.len())
    };
    Edit::Together(name, edits)
}

/// The seed is the revision, so that each try differs, and the first after opening is always the same.
pub fn disrupt_at_random(session: &Session, severity: Severity) -> Option<Action> {
    let disruptions = random_disruption(session.scenario(), severity, session.document.revision() + 1);
    let name = format!("Add a {} disruption", severity.name());
    (!disruptions.is_empty()).then(|| Edit::Together(name, vec![Edit::Disruptions(ListEdit::Add(disruptions))]).into())
}

pub fn remove_disruptions(session: &Session) -> Option<Action> {
    let count = session.scenario().disruptions.len();
    (count > 0).then(|| Edit::Disruptions(ListEdit::Remove((0..count).collect())).into())
}

pub fn adopt(session: &Session) -> Option<Action> {
    Some(Edit::Adopt(session.current_plan()?.clone()).into())
}

/// Moves a disruption, or one end of it.
pub fn moved(disruption: &Disruption, grip: Grip, by: Seconds) -> Disruption {
    let mut moved = disruption.clone();
    match &mut moved.effect {
        Effect::LateStart { by: late, .. } => *late = (*late + by).max(0),
        Effect::Slow { window: Some(window), .. }
        | Effect::SpeedRestriction { window: Some(window), .. }
        | Effect::Closure { window: Some(window), .. } => match grip {
            Grip::Whole => *window = Window { from: window.from + by, to: window.to + by },
            Grip::Start => window.from = (window.from + by).min(window.to - 1),
            Grip::End => window.to = (window.to + by).max(window.from + 1),
        },
        _ => {}
    }
    moved
}
