//! A scenario as railML 2.4: its infrastructure, its rolling stock and its timetable.

mod infrastructure;
mod surveyed;
mod switches;
mod tag;
mod terms;
mod timetable;

use quick_xml::events::{BytesDecl, Event};

use super::own_copy;
use crate::inference::{Error, Result};
use crate::railway::{Edit, NamedPlan, Scenario, Schedule};
use infrastructure::Infrastructure;
use tag::Tag;

/// A plan becomes the timetable, and the times that it replaces are written beside it as the published ones.
pub fn write(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    let mut written = plan.map_or(Ok(scenario.clone()), |plan| adopting(scenario, plan))?;
    written.plans.clear();
    let infrastructure = Infrastructure::of(&written.network);
    let root = Tag::new("railml")
        .set("xmlns", "https://www.railml.org/schemas/2018")
        .set("xmlns:dc", "http://purl.org/dc/elements/1.1/")
        .set("version", "2.4")
        .child(metadata(&written))
        .child(infrastructure.tag())
        .unless_empty(timetable::rolling_stock(&written))
        .unless_empty(timetable::timetable(&written, plan.map(|_| scenario), &infrastructure));
    let mut writer = quick_xml::Writer::new_with_indent(Vec::new(), b' ', 1);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None))).map_err(Error::new)?;
    root.write(&mut writer).map_err(Error::new)?;
    let railml = String::from_utf8(writer.into_inner()).map_err(Error::new)?;
    Ok(format!("{railml}\n{}", own_copy::instruction(&railml, &written)?).into())
}

fn adopting(scenario: &Scenario, schedule: &Schedule) -> Result<Scenario> {
    let (name, method, routes, objective, lower_bound, notes, outdated) = Default::default();
    let plan = NamedPlan { name, method, routes, objective, lower_bound, notes, outdated, schedule: schedule.clone() };
    Ok(scenario.edited(&Edit::Adopt(plan.into())).map_err(Error::new)?.scenario)
}

fn metadata(scenario: &Scenario) -> Tag {
    let credits = scenario.credits().join("; ");
    let entries = [("dc:title", scenario.name.as_str()), ("dc:source", "Stairway"), ("dc:rights", &credits)];
    let entries = entries.into_iter().filter(|(_, text)| !text.is_empty());
    Tag::new("metadata").children(entries.map(|(name, text)| Tag::with_text(name, text)))
}
