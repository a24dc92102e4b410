//! Forms for the day's operation: disruptions, connections, turn-rounds, now, and the solver.

use eframe::egui::Ui;

use super::{Dialog, Flow, done, submit};
use crate::app::context::Cx;
use crate::app::state::{Session, SolveAction};
use crate::app::widgets::{Field, effect_fields, form, solve_settings};
use crate::railway::{Connection, Edit, Effect, Level, ListEdit, Place, Scenario, Seconds, Time, TrainId, Window};

pub struct NewDisruption(pub Effect);

/// A round minute in the middle of the view.
fn time_in_view(session: &Session) -> Time {
    Time((session.viewpoint.camera.time.at(0.35) / 60.0).round() as Seconds * 60)
}

fn usual_window(session: &Session) -> Window {
    Window { from: time_in_view(session), to: time_in_view(session) + 20 * 60 }
}

/// The selected section, or one in the middle of the view.
fn usual_place(session: &Session) -> Option<Place> {
    let (network, viewpoint) = (&session.scenario().network, &session.viewpoint);
    let in_view = viewpoint.axis.sections_in(network, viewpoint.camera.distance);
    let selected = session.selection.section().filter(|&section| !network.section(section).tracks.is_empty());
    selected.or(in_view.get(in_view.len() / 2).copied()).map(Place::from)
}

impl NewDisruption {
    pub fn late_start(train: TrainId) -> Self {
        Self(Effect::LateStart { train, by: 10 * 60 })
    }

    pub fn slow(session: &Session) -> Option<Self> {
        let trains = session.selection.trains().to_vec();
        let own = trains
            .first()
            .and_then(|&id| session.scenario().trains[id].calls[1].leg)
            .map(|leg| leg.track_id().section.into());
        Some(Self(Effect::Slow {
            window: trains.is_empty().then(|| usual_window(session)),
            trains,
            place: own.or(usual_place(session))?,
            extra: 5 * 60,
        }))
    }

    pub fn speed_restriction(session: &Session) -> Option<Self> {
        Some(Self(Effect::SpeedRestriction { place: usual_place(session)?, speed: 40, window: None }))
    }

    pub fn closure(session: &Session) -> Option<Self> {
        Some(Self(Effect::Closure { place: usual_place(session)?, window: Some(usual_window(session)) }))
    }
}

impl Dialog for NewDisruption {
    fn title(&self) -> String {
        self.0.kind().into()
    }

    /// A late start for one of several selected trains is for all of them.
    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let selected = cx.session.selection.trains();
        form(ui, "new disruption", |ui| effect_fields(ui, cx.scenario(), &mut self.0, usual_window(cx.session)));
        let effects: Vec<_> = match self.0 {
            Effect::LateStart { train, by } if selected.len() > 1 && selected.contains(&train) => {
                ui.weak(format!("All {} selected trains start that late.", selected.len()));
                selected.iter().map(|&train| Effect::LateStart { train, by }).collect()
            }
            _ => vec![self.0.clone()],
        };
        let scenario = cx.scenario();
        let disruptions = effects.into_iter().map(|effect| scenario.on_service_day(effect).into());
        submit(ui, cx, "Add", || Ok(Edit::Disruptions(ListEdit::Add(disruptions.collect()))))
    }
}

/// Until an onward train is chosen, it is the feeder itself.
pub struct NewConnection(Connection);

impl NewConnection {
    pub fn new(scenario: &Scenario, feeder: TrainId) -> Self {
        Self(Connection {
            feeder,
            onward: feeder,
            point: scenario.trains[feeder].destination().point,
            transfer: 180,
            cost: 1800,
        })
    }
}

impl Dialog for NewConnection {
    fn title(&self) -> String {
        "New connection".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let (scenario, link) = (cx.scenario(), &mut self.0);
        let feeder = &scenario.trains[link.feeder];
        ui.label(format!("Passengers change from {} to another train.", feeder.name));
        form(ui, "connection", |ui| {
            let stops = feeder.calls[1..].iter().filter(|call| call.stops()).map(|call| call.point);
            Field::row(ui, "At").choice(&mut link.point, stops, |&point| scenario.network.points[point].name.clone());
            let known = *link;
            let times = |onward: TrainId| {
                let (arrival, departure) =
                    Connection { onward, ..known }.calls(scenario).filter(|_| onward != known.feeder)?;
                Some((feeder.calls[arrival].arrival, scenario.trains[onward].calls[departure].departure))
            };
            let soon = scenario.running().filter(|&onward| {
                times(onward).is_some_and(|(arrives, leaves)| (0..=2 * 3600).contains(&(leaves - arrives)))
            });
            let name = |&onward: &TrainId| {
                times(onward).map_or("Choose a train".into(), |(_, leaves)| {
                    format!("{} at {leaves}", scenario.trains[onward].name)
                })
            };
            Field::row(ui, "Onward train").choice(&mut link.onward, soon, name);
            Field::row(ui, "Transfer time").duration(&mut link.transfer);
            Field::row(ui, "Cost of breaking").duration(&mut link.cost);
        });
        ui.weak("The solver holds the onward train if that costs less delay than breaking the connection.");
        submit(ui, cx, "Add", || Ok(Edit::Connections(ListEdit::Add(vec![*link]))))
    }
}

pub struct TurnRounds {
    longest: Seconds,
}

impl Default for TurnRounds {
    fn default() -> Self {
        Self { longest: 30 * 60 }
    }
}

impl Dialog for TurnRounds {
    fn title(&self) -> String {
        "Link turn-rounds".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.label("At each terminus, a departure is formed by the latest arrival of its class that has time to change ends, and can wait at its platform in nobody's way.");
        form(ui, "turn-rounds", |ui| Field::row(ui, "Longest wait").duration(&mut self.longest));
        submit(ui, cx, "Link", || Ok(Edit::LinkTurnRounds { longest: self.longest }))
    }
}

pub struct Now(Time);

impl Now {
    pub fn new(session: &Session) -> Self {
        Self(session.scenario().now.unwrap_or(time_in_view(session)))
    }
}

impl Dialog for Now {
    fn title(&self) -> String {
        "Set now".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let displayed = cx.session.shown();
        ui.label(format!(
            "Up to this time, the trains have run as shown ({}). Only the rest is planned.",
            displayed.name()
        ));
        form(ui, "now", |ui| Field::row(ui, "Now").time(&mut self.0));
        submit(ui, cx, "Set", || Ok(Edit::Now(Some((self.0, displayed.survey.schedule())))))
    }
}

pub struct SolverSettings;

impl Dialog for SolverSettings {
    fn title(&self) -> String {
        "Solver settings".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let mut options = cx.session.solving.options.clone();
        form(ui, "solver", |ui| {
            solve_settings(ui, &mut options);
            let name =
                |level: &Level| if *level == Level::Block { "Blocks and signals" } else { "Whole sections" }.into();
            Field::row(ui, "Level").choice(&mut options.level, [Level::Block, Level::Section], name);
        });
        if options != cx.session.solving.options {
            cx.act(SolveAction::Options(options));
        }
        done(ui, cx)
    }
}
