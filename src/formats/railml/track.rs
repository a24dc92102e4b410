//! One `track` of railML 2, with what lies along it.
//!
//! Positions are metres from its begin. What railML calls `up`, towards its end, is down here.

use rustc_hash::FxHashMap;

use super::assembly::Namer;
use super::coordinates::{self, Anchor};
use super::element::Element;
use super::ocps::Ocps;
use crate::formats::limits;
use crate::inference::Result;
use crate::inference::track::graph::{MainSignal, Platform, SiteId, Usage};
use crate::railway::{Direction, Heading};

pub const HEADINGS: [Heading; 2] = [Heading::Down, Heading::Up];

/// The description of a signal that Stairway wrote, and that no survey had. It is inferred afresh on reading.
pub const INFERRED: &str = "Inferred by Stairway";

/// From this position on, a value holds. `None` ends the one before.
pub type Change<T> = (f64, Option<T>);

pub struct Track<'a> {
    pub element: Element<'a>,
    /// Its `trackBegin` and `trackEnd`.
    pub ends: [Element<'a>; 2],
    pub name: &'a str,
    pub length: f64,
    /// The `pos` of its ends.
    posts: [f64; 2],
}

/// What the elements along all tracks refer to.
pub struct Context<'a> {
    pub ocps: &'a Ocps<'a>,
    signal_names: Namer<'a>,
    /// The rank of each `speedProfile`: those that raise the limit come first, in the order of the file.
    profiles: FxHashMap<&'a str, (bool, usize)>,
    /// The `infraAttributes`, which have the speeds in some files.
    attributes: FxHashMap<&'a str, Element<'a>>,
}

impl<'a> Context<'a> {
    pub fn new(infrastructures: &[Element<'a>], ocps: &'a Ocps<'a>) -> Self {
        let all = |path| infrastructures.iter().flat_map(move |own| own.all(path));
        let rank =
            |(rank, own): (usize, Element<'a>)| Some((own.text("id")?, (own.is("influence", "decreasing"), rank)));
        Self {
            ocps,
            signal_names: Namer::new(all("tracks/track/ocsElements/signals/signal").filter_map(|own| own.text("name"))),
            profiles: all("speedProfiles/speedProfile").enumerate().filter_map(rank).collect(),
            attributes: infrastructures.iter().flat_map(|own| own.by_id("infraAttrGroups/infraAttributes")).collect(),
        }
    }

    fn speed_of_group(&self, id: Option<&str>) -> Result<Option<u32>> {
        let listed = id.and_then(|id| self.attributes.get(id)?.first("speeds/speed"));
        listed.map_or(Ok(None), |own| speed(own, "vMax"))
    }
}

/// In km/h. The word `end`, 0 and 999 all say that there is no limit.
pub fn speed(element: Element<'_>, name: &str) -> Result<Option<u32>> {
    let number = if element.is(name, "end") { None } else { element.number(name)? };
    Ok(number.map(|own| own.round() as u32).filter(|own| (1..limits::SPEED - 1).contains(own)))
}

fn direction(element: Element<'_>, name: &str) -> Option<Direction> {
    [("up", Direction::Down), ("down", Direction::Up)]
        .into_iter()
        .find(|(word, _)| element.is(name, word))
        .map(|own| own.1)
}

pub fn usage(track: Element<'_>) -> Usage {
    match track.text("type") {
        Some("sidingTrack") => Usage::Siding,
        Some("secondaryTrack" | "stationTrack" | "connectingTrack") => Usage::Secondary,
        _ => Usage::Main,
    }
}

fn is_main(signal: Element<'_>) -> bool {
    match signal.text("type") {
        Some(_) => signal.is("type", "main") || signal.is("type", "combined"),
        None => ["home", "exit", "blocking", "intermediate"].iter().any(|function| signal.is("function", function)),
    }
}

impl<'a> Track<'a> {
    pub fn read(element: Element<'a>) -> Result<Self> {
        let end = |name: &str| {
            let missing = || element.error(format!("this <track> has no <{name}>"));
            element.first(&format!("trackTopology/{name}")).ok_or_else(missing)
        };
        let ends = [end("trackBegin")?, end("trackEnd")?];
        let posts = [ends[0].number("pos")?.unwrap_or(0.0), ends[1].required_number("pos")?];
        let length =
            limits::within("the track's length", (posts[1] - posts[0]).abs(), 0.0..=limits::LINE_LENGTH.into());
        let length = length.map_err(|error| ends[1].blame(error))?;
        Ok(Self { element, ends, name: Self::name_of(element), length, posts })
    }

    /// CAD programs put a made-up name in brackets.
    pub fn name_of(element: Element<'a>) -> &'a str {
        let name = element.any_text(&["name", "code"]).unwrap_or_default();
        name.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(name)
    }

    /// Where an element lies, by its `pos` or else its distance post. One beyond an end is taken to be at that end.
    pub fn position(&self, element: Element<'_>) -> Result<f64> {
        if let (None, Some(post), Some(first)) =
            (element.text("pos"), element.number("absPos")?, self.ends[0].number("absPos")?)
        {
            return Ok((post - first).abs().min(self.length));
        }
        let along = (element.required_number("pos")? - self.posts[0]) * (self.posts[1] - self.posts[0]).signum();
        Ok(along.clamp(0.0, self.length))
    }

    /// How many of its switches, signals and platforms lie more than a metre beyond its ends.
    pub fn misplaced(&self) -> usize {
        let range = self.posts[0].min(self.posts[1]) - 1.0..=self.posts[0].max(self.posts[1]) + 1.0;
        let placed =
            self.element.descendants().filter(|own| ["switch", "signal", "platformEdge"].contains(&own.name()));
        placed.filter_map(|own| own.number("pos").ok()?).filter(|at| !range.contains(at)).count()
    }

    pub fn direction(&self) -> Option<Direction> {
        direction(self.element, "mainDir").or(self.element.is("mainDir", "none").then_some(Direction::Both))
    }

    /// Its switches and crossings, in any order.
    pub fn switches(&self) -> impl Iterator<Item = Element<'a>> + use<'a> {
        let listed = self.element.all("trackTopology/connections").into_iter().flat_map(Element::children);
        listed.filter(|own| ["switch", "crossing"].contains(&own.name()))
    }

    /// The points at its `macroscopicNode`s and `crossSection`s, in order.
    pub fn marks(&self, ocps: &Ocps<'_>) -> Result<Vec<(f64, SiteId)>> {
        let [begin, end] = self.ends.map(|end| ocps.of(end.first("macroscopicNode")?));
        let mut marks: Vec<_> = begin.map(|site| (0.0, site)).into_iter().collect();
        for section in self.element.all("trackTopology/crossSections/crossSection") {
            marks.extend(Some(self.position(section)?).zip(ocps.of(section)));
        }
        marks.extend(end.map(|site| (self.length, site)));
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(marks)
    }

    /// A main signal that names no direction stops trains in both.
    pub fn signals(&self, context: &Context<'_>) -> Result<Vec<MainSignal>> {
        let mut signals = Vec::new();
        for signal in self
            .element
            .all("ocsElements/signals/signal")
            .into_iter()
            .filter(|&own| is_main(own) && !own.is("description", INFERRED))
        {
            let name = context.signal_names.name(signal.text("name"), signal.any_text(&["code", "id"]));
            let (at, direction) = (self.position(signal)?, direction(signal, "dir").unwrap_or_default());
            let headings = HEADINGS.into_iter().filter(|&heading| direction.allows(heading));
            signals.extend(headings.map(|faces| MainSignal { name: name.clone(), at, faces }));
        }
        Ok(signals)
    }

    pub fn platforms(&self, ocps: &Ocps<'_>) -> Result<Vec<Platform>> {
        let platform = |edge: Element<'_>| {
            let (at, length) = (self.position(edge)?, edge.number("length")?.filter(|&length| length != 0.0));
            let end = length.map_or(self.length, |length| (at + length).clamp(0.0, self.length));
            let extent = [at.min(end), at.max(end)];
            Ok(Platform { name: edge.text("name").unwrap_or_default().into(), extent, site: ocps.of(edge) })
        };
        self.element.all("trackElements/platformEdges/platformEdge").into_iter().map(platform).collect()
    }

    /// The changes of speed limit that a train meets, in that order. Of several profiles, only the first counts.
    pub fn speed_changes(&self, heading: Heading, context: &Context<'_>) -> Result<Vec<Change<u32>>> {
        let mut listed = self.element.all("trackElements/speedChanges/speedChange");
        listed.retain(|&own| direction(own, "dir").unwrap_or_default().allows(heading));
        let rank = |own: &Element<'_>| context.profiles.get(own.text("profileRef")?).copied();
        let first = listed.iter().map(rank).min().flatten();
        let (mut changes, mut two_way) = (Vec::new(), Vec::new());
        for change in listed.into_iter().filter(|own| rank(own) == first) {
            let limits = [speed(change, "vMax")?, context.speed_of_group(change.text("profileRef"))?];
            let is_reversed = heading == Heading::Up && direction(change, "dir").is_none();
            let list = if is_reversed { &mut two_way } else { &mut changes };
            list.push((self.position(change)?, limits.into_iter().flatten().min()));
        }
        // A limit for both directions holds from its position towards the track's end.
        two_way.sort_by(|a, b| a.0.total_cmp(&b.0));
        let next = two_way.iter().skip(1).map(|&(at, _)| at).chain([self.length]);
        changes.extend(next.zip(&two_way).map(|(at, &(_, limit))| (at, limit)));
        if changes.is_empty() {
            let group = self.element.first("infraAttrGroupRefs/infraAttrGroupRef").and_then(|own| own.text("ref"));
            let start = if heading == Heading::Down { 0.0 } else { self.length };
            changes.extend(context.speed_of_group(group)?.map(|limit| (start, Some(limit))));
        }
        let along = |at: f64| if heading == Heading::Down { at } else { -at };
        changes.sort_by(|a, b| {
            along(a.0).total_cmp(&along(b.0)).then(a.1.unwrap_or(u32::MAX).cmp(&b.1.unwrap_or(u32::MAX)))
        });
        changes.dedup_by(|next, kept| next.0 == kept.0);
        Ok(changes)
    }

    /// In per mille, heading down, in order.
    pub fn gradient_changes(&self) -> Result<Vec<Change<f64>>> {
        let mut changes = Vec::new();
        for change in self.element.all("trackElements/gradientChanges/gradientChange") {
            if !change.is("dir", "down") {
                changes.push((self.position(change)?, Some(slope(change, "slope")?)));
            }
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(changes)
    }

    /// The coordinates of all that lies on the track itself, as a signal does not.
    pub fn anchors(&self) -> Result<Vec<Anchor>> {
        let mut anchors = Vec::new();
        for element in self.element.descendants().filter(|own| own.name() != "signal" && own.text("pos").is_some()) {
            if let Some(place) = coordinates::of(element)? {
                anchors.push((self.position(element)?, place));
            }
        }
        Ok(anchors)
    }
}

/// In per mille. 0 if it is missing.
pub fn slope(element: Element<'_>, name: &str) -> Result<f64> {
    let slope = element.number(name)?.unwrap_or(0.0);
    limits::within("the gradient in per mille", slope, -500.0..=500.0).map_err(|error| element.blame(error))
}
