//! From the text of a file to a scenario that the rest of the program can trust.

use std::sync::Arc;

use ron::extensions::Extensions;

use super::names::Names;
use super::value::{Clock, Name, Source};
use super::{read_network, read_trains, schema};
use crate::formats::limits;
use crate::inference::{Error, Result};
use crate::railway::{
    Connection, Coupling, Disruption, Effect, Level, Motion, Pin, Place, PointId, Scenario, Time, TrainId, TurnRound,
    Window,
};

/// Whether the text starts as RON does: with a comment, an attribute, or a struct's first field.
pub fn recognises(text: &str) -> bool {
    let text = text.trim_start();
    let fields = text.strip_prefix("Scenario").unwrap_or(text).trim_start().strip_prefix('(').map(str::trim_start);
    let after_field =
        fields.map(|rest| rest.trim_start_matches(|letter: char| letter.is_ascii_lowercase() || letter == '_'));
    let starts_struct =
        after_field.is_some_and(|rest| rest.is_empty() || rest.trim_start().starts_with([':', '/', ')']));
    starts_struct || ["//", "/*", "#!["].iter().any(|start| text.starts_with(start))
}

/// Reads a scenario file. Errors name the line.
pub fn read(text: &str) -> Result<Scenario> {
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    let file: schema::Scenario = options.with_recursion_limit(limits::NESTING).from_str(text).map_err(syntax_error)?;
    let source = Source(text);

    let (mut network, points) = read_network::network(source, &file)?;
    let places = Names::of_places(source, &network);
    for (point, entry) in file.points.iter().enumerate() {
        read_network::add_moves(source, &mut network, &places, point.into(), entry)?;
    }
    // The moves have brought the crossings, which are places too.
    let has_crossings = network.points.iter().any(|point| !point.crossings.is_empty());
    let places = if has_crossings { Names::of_places(source, &network) } else { places };
    let mut scenario = Scenario {
        name: file.name.clone(),
        description: file.description.clone(),
        date: file.date.map(|day| day.0),
        network: Arc::new(network),
        platform_before: file.platform_before.map_or(0, |time| time.0),
        platform_after: file.platform_after.map_or(0, |time| time.0),
        motion: if file.drive { Motion::Driven } else { Motion::FixedSpeed },
        now: file.now.map(|time| time.0),
        ..Scenario::default()
    };
    let trains = read_trains::add_trains(source, &file, &points, &mut scenario)?;
    Lookup { source, points, places, trains }.complete(&mut scenario, &file)?;
    Ok(scenario)
}

fn syntax_error(error: ron::error::SpannedError) -> Error {
    let cause = match &error.code {
        ron::Error::NoSuchStructField { expected, found, .. } => choice("field", found, expected),
        ron::Error::NoSuchEnumVariant { expected, found, .. } => choice("kind", found, expected),
        ron::Error::ExpectedString => Error::new("expected text in quotes, as names, times and durations are"),
        other => Error::new(other),
    };
    cause.on_line(error.span.end.line)
}

fn choice(kind: &str, found: &str, expected: &[&str]) -> Error {
    match crate::formats::nearest(found, expected.iter().copied()) {
        Some(near) => Error::unknown(kind, found, [near]),
        None => Error::new(format!("there is no {kind} \"{found}\" here, only {}", expected.join(", "))),
    }
}

/// Resolves the parts of a file that refer to its network and trains.
pub struct Lookup<'a> {
    pub source: Source<'a>,
    pub points: Names<'a, PointId>,
    pub places: Names<'a, Place>,
    pub trains: Names<'a, TrainId>,
}

impl Lookup<'_> {
    fn complete(&self, scenario: &mut Scenario, file: &schema::Scenario) -> Result<()> {
        for entry in &file.turn_rounds {
            self.add_turn_round(scenario, entry)?;
        }
        scenario.connections = file.connections.iter().map(|entry| self.connection(entry)).collect::<Result<_>>()?;
        scenario.couplings = file.couplings.iter().map(|entry| self.coupling(entry)).collect::<Result<_>>()?;
        scenario.disruptions = file.disruptions.iter().map(|entry| self.disruption(entry)).collect::<Result<_>>()?;
        scenario.pins = file.pins.iter().map(|entry| self.pin(scenario, entry)).collect::<Result<_>>()?;
        scenario.regulation = self.regulation(scenario, &file.regulation)?;
        for entry in &file.actual {
            let run = self.run(scenario, entry, Level::Block)?;
            if Arc::make_mut(&mut scenario.trains[self.trains.get(&entry.train)?]).actual.replace(run).is_some() {
                return self.source.refuse(&entry.train, format!("{} already has an actual run", entry.train));
            }
        }
        file.feed.iter().try_for_each(|feed| self.add_feed(scenario, feed))?;
        file.reported.iter().try_for_each(|entry| self.add_report(scenario, entry))?;
        scenario.plans =
            file.plans.iter().map(|entry| self.plan(scenario, entry).map(Arc::new)).collect::<Result<_>>()?;
        Ok(())
    }

    fn add_turn_round(&self, scenario: &mut Scenario, entry: &schema::TurnRound) -> Result<()> {
        let (id, train) = (self.trains.get(&entry.train)?, self.trains.get(&entry.forms)?);
        if id == train {
            return self.source.refuse(&entry.forms, "a train cannot form itself");
        }
        let minimum = entry.minimum.map_or(scenario.class_of(id).reversing, |time| time.0);
        match Arc::make_mut(&mut scenario.trains[id]).forms.replace(TurnRound { train, minimum }) {
            Some(_) => self.source.refuse(&entry.train, format!("{} already forms another train", entry.train)),
            None => Ok(()),
        }
    }

    fn connection(&self, entry: &schema::Connection) -> Result<Connection> {
        Ok(Connection {
            feeder: self.trains.get(&entry.from)?,
            onward: self.trains.get(&entry.to)?,
            point: self.points.get(&entry.at)?,
            transfer: entry.transfer.0,
            cost: entry.cost.0,
        })
    }

    fn coupling(&self, entry: &schema::Coupling) -> Result<Coupling> {
        Ok(Coupling {
            trains: [self.trains.get(&entry.train)?, self.trains.get(&entry.with)?],
            from: self.points.get(&entry.from)?,
            to: self.points.get(entry.to.as_ref().unwrap_or(&entry.from))?,
        })
    }

    fn disruption(&self, entry: &schema::Disruption) -> Result<Disruption> {
        let (effect, active) = match entry {
            schema::Disruption::LateStart { train, by, active } => {
                (Effect::LateStart { train: self.trains.get(train)?, by: by.0 }, active)
            }
            schema::Disruption::Slow { at, extra, trains, from, to, active } => {
                let trains = trains.iter().map(|name| self.trains.get(name)).collect::<Result<_>>()?;
                let window = self.window(at, *from, *to)?;
                let place = self.places.get(at)?;
                if place.crossing.is_some() {
                    return self.source.refuse(at, "a switch or a crossing can be closed, but only tracks can be slow");
                }
                (Effect::Slow { trains, place, extra: extra.0, window }, active)
            }
            schema::Disruption::SpeedRestriction { at, speed, from, to, active } => {
                if self.places.get(at)?.crossing.is_some() {
                    return self.source.refuse(at, "a speed restriction lies on tracks, not on a switch or a crossing");
                }
                let speed = self.source.locate(at, limits::within("the speed", *speed, 1..=limits::SPEED))?;
                (
                    Effect::SpeedRestriction {
                        place: self.places.get(at)?,
                        speed,
                        window: self.window(at, *from, *to)?,
                    },
                    active,
                )
            }
            schema::Disruption::Closure { at, from, to, active } => {
                (Effect::Closure { place: self.places.get(at)?, window: self.window(at, *from, *to)? }, active)
            }
        };
        Ok(Disruption { effect, active: active.unwrap_or(true) })
    }

    fn window(&self, at: &Name, from: Option<Clock>, to: Option<Clock>) -> Result<Option<Window>> {
        let window = Window { from: from.map_or(Time::MIN, |time| time.0), to: to.map_or(Time::MAX, |time| time.0) };
        let Some(window) = Window::written(window.from, window.to).or((window.length() == 0).then_some(window)) else {
            return self.source.refuse(at, format!("it ends at {}, before it starts at {}", window.to, window.from));
        };
        Ok(from.or(to).map(|_| window))
    }

    fn pin(&self, scenario: &Scenario, entry: &schema::Pin) -> Result<Pin> {
        Ok(match entry {
            schema::Pin::Train { train } => Pin::Train(self.trains.get(train)?),
            schema::Pin::Time { train: name, at, visit, time } => {
                let (train, point) = (self.trains.get(name)?, self.points.get(at)?);
                let mut visits =
                    scenario.trains[train].calls.iter().enumerate().filter(|(_, call)| call.point == point);
                match visit.unwrap_or(1).checked_sub(1).and_then(|earlier| visits.nth(earlier)) {
                    Some((call, _)) => Pin::Time { train, call, time: time.0 },
                    None => return self.source.refuse(at, format!("{name} has no such call at {at}")),
                }
            }
            schema::Pin::Track { train, track } => {
                Pin::Track { train: self.trains.get(train)?, track: self.places.track(track)? }
            }
            schema::Pin::Order { first, second, at } => Pin::Order {
                first: self.trains.get(first)?,
                second: self.trains.get(second)?,
                point: self.points.get(at)?,
            },
        })
    }
}
