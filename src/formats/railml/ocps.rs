//! The operation control points of railML 2: stations, halts and junctions.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::coordinates;
use super::element::Element;
use crate::inference::track::graph::{Site, SiteId};
use crate::inference::{Result, UniqueNames};

/// The kinds of point at which no train stops for its own sake.
pub const JUNCTIONS: [&str; 5] = ["junction", "crossover", "block", "blockPost", "blockSignal"];

#[derive(Default)]
pub struct Ocps<'a> {
    /// Each has a name of its own, and no marks yet.
    pub sites: IndexVec<SiteId, Site>,
    pub elements: IndexVec<SiteId, Element<'a>>,
    pub ids: FxHashMap<&'a str, SiteId>,
}

impl<'a> Ocps<'a> {
    pub fn read(infrastructures: &[Element<'a>]) -> Result<Self> {
        let (mut ocps, mut names) = (Self::default(), UniqueNames::default());
        for element in infrastructures.iter().flat_map(|own| own.all("operationControlPoints/ocp")) {
            let site = site(element)?;
            ocps.ids.insert(element.required("id")?, ocps.sites.push(Site { name: names.take(&site.name), ..site }));
            ocps.elements.push(element);
        }
        Ok(ocps)
    }

    /// The one that an element's `ocpRef` names.
    pub fn of(&self, element: Element<'_>) -> Option<SiteId> {
        self.ids.get(element.text("ocpRef")?).copied()
    }
}

fn site(element: Element<'_>) -> Result<Site> {
    // The standard's own spelling, up to version 2.1, was `abbrevation`.
    let own = ["code", "abbrevation", "abbreviation", "number"].into_iter().filter_map(|name| element.text(name));
    let listed = element.all("designator").into_iter().filter_map(|designator| designator.text("entry"));
    let mut codes: Vec<_> = own.chain(listed).collect();
    codes.dedup();
    // OpenTrack repeats the code as the name, and has the name as the description.
    let name = element.text("name").filter(|name| !codes.contains(name));
    let name = name.or(element.any_text(&["description", "name"])).or(codes.first().copied()).or(element.text("id"));
    let kind = element.first("propOperational");
    Ok(Site {
        name: name.unwrap_or_default().into(),
        aliases: codes.into_iter().map(Into::into).collect(),
        is_junction: kind.is_some_and(|own| JUNCTIONS.iter().any(|kind| own.is("operationalType", kind))),
        location: coordinates::of(element)?.and_then(coordinates::as_degrees),
        ..Site::default()
    })
}
