//! The `netElement`s of railML 3, and the ways in which things are located on them.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::Assembly;
use super::element::Element;
use crate::formats::limits;
use crate::inference::track::graph::PieceId;
use crate::inference::{Result, distance_between};
use crate::railway::Direction;

/// In metres, for an element of whose length the file says nothing.
const USUAL_LENGTH: f64 = 100.0;

/// The elements that are single tracks, each of which is one piece of the graph.
pub struct NetElements<'a> {
    pub ids: FxHashMap<&'a str, PieceId>,
    /// Those of all levels.
    all: FxHashMap<&'a str, Element<'a>>,
    scales: IndexVec<PieceId, Scale>,
}

/// An element's length, and the distance posts of its ends if it has them.
struct Scale {
    length: f64,
    posts: Option<[f64; 2]>,
}

/// A place on a piece, for trains in some direction.
#[derive(Clone, Copy)]
pub struct Spot {
    pub piece: PieceId,
    pub at: f64,
    pub direction: Direction,
}

/// The part of a linear location that lies on one piece.
#[derive(Clone, Copy)]
pub struct Reach {
    pub piece: PieceId,
    /// Ascending.
    pub extent: [f64; 2],
    /// The location runs against the piece.
    pub is_reversed: bool,
    pub direction: Direction,
}

fn direction(location: Element<'_>, name: &str, is_reversed: bool) -> Direction {
    match (location.text(name), is_reversed) {
        (Some("normal"), false) | (Some("reverse"), true) => Direction::Down,
        (Some("normal"), true) | (Some("reverse"), false) => Direction::Up,
        _ => Direction::Both,
    }
}

fn parts(element: Element<'_>) -> impl Iterator<Item = &str> {
    let collections = element.children().filter(|own| own.name().starts_with("elementCollection"));
    collections.flat_map(Element::children).filter_map(|part| part.text("ref"))
}

/// For each element, the furthest position at which anything lies on it.
fn furthest(infrastructure: Element<'_>) -> Result<FxHashMap<&str, f64>> {
    let mut furthest = FxHashMap::default();
    for location in infrastructure.descendants() {
        let Some(id) = location.text("netElementRef") else { continue };
        for name in ["pos", "posBegin", "posEnd"] {
            let known = furthest.entry(id).or_insert(0.0);
            *known = location.number(name)?.unwrap_or(0.0).max(*known);
        }
    }
    Ok(furthest)
}

impl<'a> NetElements<'a> {
    /// Adds a piece for each element of the microscopic level, or else for each that is no collection of others.
    pub fn read(infrastructure: Element<'a>, assembly: &mut Assembly) -> Result<Self> {
        let levels = infrastructure.all("topology/networks/network/level").into_iter();
        let micro = levels.filter(|level| level.is("descriptionLevel", "micro")).flat_map(Element::children);
        let micro: FxHashSet<_> = micro.filter_map(|resource| resource.text("ref")).collect();
        let (furthest, mut unmeasured) = (furthest(infrastructure)?, Vec::new());
        let all = infrastructure.by_id("topology/netElements/netElement");
        let mut elements = Self { ids: FxHashMap::default(), all, scales: IndexVec::new() };
        for element in infrastructure.all("topology/netElements/netElement") {
            let id = element.required("id")?;
            if parts(element).next().is_some() || !(micro.is_empty() || micro.contains(id)) {
                continue;
            }
            let (posts, places) = (posts(element)?, places(element)?);
            let stated = element.number("length")?.or(posts.map(|[from, to]| (to - from).abs()));
            let length = stated.or(length_along(&places)).or(furthest.get(id).copied().filter(|&length| length > 0.0));
            unmeasured.extend(length.is_none().then_some(id));
            let length = limits::within("the length", length.unwrap_or(USUAL_LENGTH), 0.0..=limits::LINE_LENGTH.into());
            let length = length.map_err(|error| element.blame(error))?;
            let piece = assembly.add_piece(length)?;
            assembly.anchors[piece] = places.into_iter().map(|(share, place)| (share * length, place)).collect();
            elements.ids.insert(id, piece);
            elements.scales.push(Scale { length, posts });
        }
        assembly.graph.notes.assume(&format!("Net elements with no length are {USUAL_LENGTH} m long"), &unmeasured);
        Ok(elements)
    }

    /// Whether the file has an element of this id, at any level.
    pub fn knows(&self, id: &str) -> bool {
        self.all.contains_key(id)
    }

    /// The piece that a location refers to. `None` for an element of a coarser level.
    fn piece(&self, location: Element<'_>) -> Result<Option<PieceId>> {
        location.follow("netElementRef", "netElement", &self.all)?;
        Ok(location.text("netElementRef").and_then(|id| self.ids.get(id)).copied())
    }

    /// By metres, or else by the intrinsic coordinate, or else by the distance post. `which` is `Begin`, `End` or empty.
    fn position(&self, piece: PieceId, location: Element<'_>, which: &str) -> Result<Option<f64>> {
        let Scale { length, posts } = self.scales[piece];
        let post = location.first(&format!("linearCoordinate{which}")).map(|own| own.number("measure")).transpose()?;
        let by_post = post.flatten().zip(posts).map(|(post, [from, to])| (post - from) / (to - from));
        let share = location.number(&format!("intrinsicCoord{which}"))?.or(by_post);
        let at = location.number(&format!("pos{which}"))?.or(share.map(|share| share * length));
        Ok(at.filter(|at| !at.is_nan()).map(|at| at.clamp(0.0, length)))
    }

    /// Each `spotLocation` of a thing.
    pub fn spots(&self, thing: Element<'_>) -> Result<Vec<Spot>> {
        let mut spots = Vec::new();
        for location in thing.all("spotLocation") {
            let Some(piece) = self.piece(location)? else { continue };
            let at = self.position(piece, location, "")?.unwrap_or(self.scales[piece].length / 2.0);
            spots.push(Spot { piece, at, direction: direction(location, "applicationDirection", false) });
        }
        Ok(spots)
    }

    /// The parts of each `linearLocation` of a thing.
    pub fn reaches(&self, thing: Element<'_>) -> Result<Vec<Reach>> {
        let mut reaches = Vec::new();
        for location in thing.all("linearLocation") {
            for part in location.all("associatedNetElement") {
                let Some(piece) = self.piece(part)? else { continue };
                let (is_reversed, length) = (part.flag("keepsOrientation") == Some(false), self.scales[piece].length);
                let whole = if is_reversed { [length, 0.0] } else { [0.0, length] };
                let begin = self.position(piece, part, "Begin")?.unwrap_or(whole[0]);
                let end = self.position(piece, part, "End")?.unwrap_or(whole[1]);
                let direction = direction(location, "applicationDirection", is_reversed);
                reaches.push(Reach { piece, extent: [begin.min(end), begin.max(end)], is_reversed, direction });
            }
        }
        Ok(reaches)
    }

    /// The middle of the longest piece that a thing's locations take in, at any level.
    pub fn middle(&self, thing: Element<'_>) -> Option<(PieceId, f64)> {
        let named = thing.descendants().filter_map(|own| own.text("netElementRef"));
        let within = named.flat_map(|id| self.all.get(id).into_iter().flat_map(|&own| parts(own)).chain([id]));
        let middles = within.filter_map(|id| self.ids.get(id)).map(|&piece| (piece, self.scales[piece].length / 2.0));
        middles.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// Each of an element's intrinsic coordinates that has a child of this name, with that child, ascending.
fn located<'a>(element: Element<'a>, name: &str) -> Result<Vec<(f64, Element<'a>)>> {
    let mut found = Vec::new();
    for system in element.all("associatedPositioningSystem") {
        for coordinate in system.all("intrinsicCoordinate") {
            let share = coordinate.required_number("intrinsicCoord")?.clamp(0.0, 1.0);
            found.extend(coordinate.first(name).map(|child| (share, child)));
        }
        if found.len() > 1 {
            break;
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(found)
}

fn posts(element: Element<'_>) -> Result<Option<[f64; 2]>> {
    let [(0.0, first), .., (1.0, last)] = located(element, "linearCoordinate")?[..] else { return Ok(None) };
    Ok(Some([first.required_number("measure")?, last.required_number("measure")?]))
}

fn places(element: Element<'_>) -> Result<Vec<(f64, [f64; 2])>> {
    let place = |(share, own): (f64, Element<'_>)| Ok((share, [own.required_number("y")?, own.required_number("x")?]));
    located(element, "geometricCoordinate")?.into_iter().map(place).collect()
}

/// In degrees if the coordinates can be such and lie close together, and else in metres.
fn length_along(places: &[(f64, [f64; 2])]) -> Option<f64> {
    let step = |ends: &[(f64, [f64; 2])]| {
        let ([a, b], [c, d]) = (ends[0].1, ends[1].1);
        let (plain, degrees) = ((c - a).hypot(d - b), super::coordinates::as_degrees);
        degrees([a, b]).zip(degrees([c, d])).filter(|_| plain < 1.0).map_or(plain, |(a, b)| distance_between(a, b))
    };
    (places.len() > 1).then(|| places.windows(2).map(step).sum())
}
