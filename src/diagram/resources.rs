//! A bare dispatching problem, which has no distances: its resources against time.

use emath::{Align2, Rect};

use super::axes::{Axes, Row};
use super::labels::text_width;
use super::{Camera, Label, Orientation, Palette, Projection, Scene, Shape, Span, Target};
use crate::dispatch::{Event, Plan, Problem};
use crate::railway::{Time, Window};

/// Who holds what, and when.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    /// The resource of each row, in the order in which the trains first meet them.
    pub rows: Vec<usize>,
    pub holds: Vec<Held>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub train: usize,
    pub row: usize,
    /// To the end of the release time.
    pub window: Window,
}

impl Occupancy {
    /// Without a plan, each train takes its first route as early as it can, as if it ran alone.
    pub fn of(problem: &Problem, plan: Option<&Plan>) -> Self {
        let mut row_of = vec![None; problem.resources.len()];
        let mut rows = Vec::new();
        for held in problem.operations().flat_map(|op| &op.uses) {
            row_of[held.resource].get_or_insert_with(|| {
                rows.push(held.resource);
                rows.len() - 1
            });
        }
        let routes = plan.map_or_else(|| alone(problem), |plan| plan.by_train(problem.trains.len()));
        let mut holds: Vec<Held> = Vec::new();
        for (train, events) in routes.iter().enumerate() {
            let first = holds.len();
            for pair in events.windows(2) {
                for held in &problem.trains[train].operations[pair[0].operation].uses {
                    let (row, window) = (
                        row_of[held.resource].unwrap_or(0),
                        Window { from: Time(pair[0].time), to: Time(pair[1].time + held.release) },
                    );
                    match holds[first..].iter_mut().rfind(|open| open.row == row && open.window.to >= window.from) {
                        Some(open) => open.window = open.window.union(window),
                        None => holds.push(Held { train, row, window }),
                    }
                }
            }
        }
        Self { rows, holds }
    }

    pub fn whole(&self) -> Camera {
        let window = self
            .holds
            .iter()
            .map(|held| held.window)
            .reduce(Window::union)
            .unwrap_or(Window { from: Time(0), to: Time(60) });
        let time = Span::from(window);
        Camera {
            time: Span::around(time.centre(), time.length() * 1.04 + 2.0),
            distance: Span::new(-1.0, self.rows.len() as f64),
        }
    }
}

fn alone(problem: &Problem) -> Vec<Vec<Event>> {
    let route = |(train, own): (usize, &crate::dispatch::Train)| {
        let mut ready = 0;
        let start = |operation: usize| {
            let time = own.operations[operation].start_lb.max(ready);
            ready = time + own.operations[operation].min_duration;
            Event { time, train, operation }
        };
        own.first_route().into_iter().map(start).collect()
    };
    problem.trains.iter().enumerate().map(route).collect()
}

pub struct ResourceChart<'a> {
    pub problem: &'a Problem,
    pub occupancy: &'a Occupancy,
    pub palette: &'a Palette,
    pub selected: Option<usize>,
}

impl ResourceChart<'_> {
    fn axes(&self) -> Axes<'_> {
        let row = |(row, &resource): (usize, &usize)| Row {
            at: row as f64,
            name: self.problem.resources[resource].clone(),
            major: false,
            importance: 0,
            target: None,
        };
        Axes {
            rows: self.occupancy.rows.iter().enumerate().map(row).collect(),
            tracks: Vec::new(),
            orientation: Orientation::TimeAcross,
            palette: self.palette,
            names_all: false,
        }
    }

    pub fn projection(&self, rect: Rect, camera: Camera) -> Projection {
        self.axes().projection(rect, camera)
    }

    pub fn draw(&self, scene: &mut Scene, rect: Rect, camera: Camera) {
        let (axes, projection) = (self.axes(), &self.projection(rect, camera));
        axes.draw(scene, rect, projection);
        for (index, held) in self.occupancy.holds.iter().enumerate() {
            let span = Span::around(held.row as f64, 0.8);
            if !projection.shows(held.window, span) {
                continue;
            }
            let (rect, name) = (projection.area(held.window, span).expand(0.4), &self.problem.trains[held.train].name);
            let strength = self.selected.map_or(0.6, |train| if train == held.train { 1.0 } else { 0.2 });
            scene.add_for(
                Target::Hold(index),
                Shape::fill(rect, self.palette.series(held.train).gamma_multiply(strength)),
            );
            if rect.height() > Label::SIZE && rect.width() > text_width(name, Label::SMALL) {
                scene.add(Label::new(name, rect.center(), Align2::CENTER_CENTER, self.palette.ink).sized(Label::SMALL));
            }
        }
    }
}
