//! Forms that add trains.

use eframe::egui::{ScrollArea, Ui};

use super::{Dialog, Flow, submit};
use crate::app::context::Cx;
use crate::app::state::Session;
use crate::app::widgets::{Field, form};
use crate::railway::{
    ClassId, Edit, PointId, Refusal, Scenario, Seconds, Service, Time, TrainId, Waypoint, shortest_way, unused_name,
};

/// Counts on from the name of the train added last.
pub fn next_train_name(scenario: &Scenario) -> String {
    unused_name(scenario.trains.last().map_or("101", |train| &train.name), |name| scenario.train_named(name).is_some())
}

pub struct NewTrain {
    name: String,
    class: ClassId,
    ends: [PointId; 2],
    departure: Time,
    /// The stations on the way at which it does not stop.
    passed: Vec<PointId>,
    dwell: Seconds,
    every: Seconds,
    trains: u32,
}

impl NewTrain {
    pub fn new(session: &Session) -> Option<Self> {
        let (scenario, points) = (session.scenario(), session.viewpoint.axis.points());
        Some(Self {
            name: next_train_name(scenario),
            class: scenario.classes.indices().next()?,
            ends: [points.first()?.0, points.last()?.0],
            departure: Time((session.viewpoint.camera.time.at(0.25) / 900.0).round() as Seconds * 900),
            passed: Vec::new(),
            dwell: 60,
            every: 3600,
            trains: 1,
        })
    }

    /// Those between its ends that have a platform.
    fn stations(&self, scenario: &Scenario) -> Vec<PointId> {
        let way = shortest_way(&scenario.network, self.ends[0], self.ends[1]).unwrap_or_default();
        let has_platform = |&point: &PointId| {
            scenario.network.points[point].section.tracks.iter().any(|track| track.platform.is_some())
        };
        way.into_iter().filter(|point| !self.ends.contains(point)).filter(has_platform).collect()
    }

    fn edit(&self, scenario: &Scenario) -> Result<Edit, Refusal> {
        let between = self.stations(scenario).into_iter().filter(|point| !self.passed.contains(point));
        let origin = Waypoint { point: self.ends[0], arrival: None, departure: Some(self.departure) };
        let later = between.chain([self.ends[1]]).map(|point| Waypoint { point, arrival: None, departure: None });
        let service = Service {
            name: self.name.clone(),
            class: self.class,
            stops: [origin].into_iter().chain(later).collect(),
            dwell: self.dwell,
        };
        let repeat =
            Edit::Repeat { trains: vec![scenario.trains.next_idx()], every: self.every, copies: self.trains - 1 };
        Ok(Edit::Together(format!("Add {}", self.name), vec![Edit::AddTrain(service.train(scenario)?), repeat]))
    }
}

impl Dialog for NewTrain {
    fn title(&self) -> String {
        "New train".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let (scenario, points) = (cx.scenario(), &cx.scenario().network.points);
        form(ui, "train", |ui| {
            Field::row(ui, "Train name").text(&mut self.name);
            Field::row(ui, "Train class")
                .choice(&mut self.class, scenario.classes.indices(), |&class| scenario.classes[class].name.clone());
            for (label, end) in ["From", "To"].into_iter().zip(&mut self.ends) {
                Field::row(ui, label).choice(end, points.indices(), |&point| points[point].name.clone());
            }
            ui.label("");
            if ui.button("The other way").clicked() {
                self.ends.reverse();
            }
            ui.end_row();
            Field::row(ui, "Leaves at").time(&mut self.departure);
            Field::row(ui, "Dwell").duration(&mut self.dwell);
            Field::row(ui, "Number of trains").number(&mut self.trains, 1..=1000);
            Field::row(ui, "One every").duration(&mut self.every);
        });
        ScrollArea::vertical().max_height(180.0).auto_shrink([false, true]).show(ui, |ui| {
            for point in self.stations(scenario) {
                let mut stops = !self.passed.contains(&point);
                if ui.checkbox(&mut stops, format!("Stops at {}", points[point].name)).changed() {
                    self.passed.retain(|&other| other != point);
                    self.passed.extend((!stops).then_some(point));
                }
            }
        });
        submit(ui, cx, "Add", || self.edit(scenario))
    }
}

pub struct Repeat {
    trains: Vec<TrainId>,
    every: Seconds,
    copies: u32,
}

impl Repeat {
    pub fn new(session: &Session) -> Option<Self> {
        let trains = session.selection.trains().to_vec();
        (!trains.is_empty()).then_some(Self { trains, every: 3600, copies: 3 })
    }
}

impl Dialog for Repeat {
    fn title(&self) -> String {
        "Repeat the selected trains".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        form(ui, "repeat", |ui| {
            Field::row(ui, "Every").duration(&mut self.every);
            Field::row(ui, "More times").number(&mut self.copies, 1..=1000);
        });
        submit(ui, cx, "Repeat", || {
            Ok(Edit::Repeat { trains: self.trains.clone(), every: self.every, copies: self.copies })
        })
    }
}
