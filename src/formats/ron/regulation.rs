//! The measures that a scenario allows and orders, and those that a plan takes: as written, read and written back.

use serde::Deserialize;

use super::layout::{Record, unless};
use super::names::Names;
use super::read::Lookup;
use super::value::{Duration, Name, Speed};
use super::writer::Writer;
use crate::inference::Result;
use crate::railway::{Directive, Measure, MeasureAction, MeasureKind, Permit, Regulation, Scenario, Scoring};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Regulation")]
pub struct Entry {
    allow: Vec<PermitEntry>,
    order: Vec<DirectiveEntry>,
    forbid: Vec<DirectiveEntry>,
    wrong_line_speed: Option<Speed>,
    track_change_cost: Option<Duration>,
    scoring: Scoring,
}

#[derive(Clone, Copy, Deserialize)]
enum Kind {
    Cancel,
    ShortTurn,
    SkipStop,
    WrongLine,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Permit")]
struct PermitEntry {
    measure: Kind,
    class: Option<Name>,
    cost: Option<Duration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Directive")]
struct DirectiveEntry {
    train: Name,
    measure: Kind,
    at: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Measure")]
pub enum MeasureEntry {
    Cancel { train: Name },
    ShortTurn { train: Name, at: Name, forms: Option<Name> },
    SkipStop { train: Name, at: Name },
    WrongLine { train: Name, from: Name, to: Name },
}

impl From<Kind> for MeasureKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Cancel => Self::Cancel,
            Kind::ShortTurn => Self::ShortTurn,
            Kind::SkipStop => Self::SkipStop,
            Kind::WrongLine => Self::WrongLine,
        }
    }
}

impl Lookup<'_> {
    pub fn regulation(&self, scenario: &Scenario, entry: &Entry) -> Result<Regulation> {
        let usual = Regulation::default();
        let mut regulation = Regulation {
            wrong_line_speed: entry.wrong_line_speed.map_or(usual.wrong_line_speed, |speed| speed.0),
            track_change_cost: entry.track_change_cost.map_or(0, |cost| cost.0),
            scoring: entry.scoring,
            ..usual
        };
        let mut classes = Names::new(self.source, "class");
        for (id, class) in scenario.classes.iter_enumerated().filter(|_| !entry.allow.is_empty()) {
            classes.insert(&class.name, id);
        }
        for PermitEntry { measure, class, cost } in &entry.allow {
            let (kind, class) =
                (MeasureKind::from(*measure), class.as_ref().map(|name| classes.get(name)).transpose()?);
            regulation.permit(Permit { kind, class, cost: cost.map_or(kind.usual_cost(), |cost| cost.0) });
        }
        let orders = entry.order.iter().map(|own| (own, true));
        for (own, is_ordered) in orders.chain(entry.forbid.iter().map(|own| (own, false))) {
            let at = own.at.as_ref().map(|name| self.points.get(name)).transpose()?;
            let directive = Directive { train: self.trains.get(&own.train)?, kind: own.measure.into(), at, is_ordered };
            if let Some(cause) = directive.fault(scenario) {
                return self.source.refuse(&own.train, cause);
            }
            regulation.directives.push(directive);
        }
        Ok(regulation)
    }

    pub fn measure(&self, scenario: &Scenario, entry: &MeasureEntry) -> Result<Measure> {
        let (train, at, action) = match entry {
            MeasureEntry::Cancel { train } => (train, None, MeasureAction::Cancel),
            MeasureEntry::ShortTurn { train, at, forms } => {
                let forms = forms.as_ref().map(|name| self.trains.get(name)).transpose()?;
                (train, Some(at), MeasureAction::ShortTurn { forms })
            }
            MeasureEntry::SkipStop { train, at } => (train, Some(at), MeasureAction::SkipStop),
            MeasureEntry::WrongLine { train, from, to } => {
                (train, Some(from), MeasureAction::WrongLine { to: self.points.get(to)? })
            }
        };
        let train = self.trains.get(train)?;
        let at = at.map_or(Ok(scenario.trains[train].origin().point), |name| self.points.get(name))?;
        Ok(Measure { train, at, action })
    }
}

impl Writer<'_> {
    pub fn regulation(&self) -> Record {
        let (regulation, usual) = (&self.scenario.regulation, Regulation::default());
        let permit = |permit: &Permit| {
            Record::default()
                .value("measure", Some(format!("{:?}", permit.kind)))
                .text("class", permit.class.map(|class| self.scenario.classes[class].name.as_str()))
                .duration("cost", permit.cost)
        };
        let directives = |is_ordered: bool| {
            regulation.directives.iter().filter(move |own| own.is_ordered == is_ordered).map(|own| {
                Record::with("train", self.train_name(own.train))
                    .value("measure", Some(format!("{:?}", own.kind)))
                    .text("at", own.at.map(|point| self.point_name(point)))
            })
        };
        Record::default()
            .value("wrong_line_speed", unless(regulation.wrong_line_speed, usual.wrong_line_speed))
            .duration("track_change_cost", unless(regulation.track_change_cost, 0))
            .value("scoring", unless(regulation.scoring, usual.scoring).map(|own| format!("{own:?}")))
            .rows("allow", regulation.permits.iter().map(permit))
            .rows("order", directives(true))
            .rows("forbid", directives(false))
    }

    pub fn measure(&self, measure: Measure) -> Record {
        let of = |variant| Record::variant(variant).text("train", self.train_name(measure.train));
        let at = self.point_name(measure.at);
        match measure.action {
            MeasureAction::Cancel => of("Cancel"),
            MeasureAction::ShortTurn { forms } => {
                of("ShortTurn").text("at", at).text("forms", forms.map(|train| self.train_name(train)))
            }
            MeasureAction::SkipStop => of("SkipStop").text("at", at),
            MeasureAction::WrongLine { to } => of("WrongLine").text("from", at).text("to", self.point_name(to)),
        }
    }
}
