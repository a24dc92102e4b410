//! The track graph of railML 3: `netRelation`s join the net elements, and all else is located on those.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::assembly::{Assembly, Namer};
use super::coordinates;
use super::element::Element;
use super::net_elements::{NetElements, Spot};
use super::ocps::JUNCTIONS;
use super::track::{HEADINGS, slope, speed, usage};
use crate::inference::track::graph::{End, MainSignal, PieceId, Platform, Site, SpeedRange, TrackGraph, Way};
use crate::inference::track::schematic::Hand;
use crate::inference::{Error, Progress, Result};
use crate::railway::Direction;

/// The kinds of signal, and their functions in an interlocking, that end no block.
const NOT_MAIN: [&str; 4] = ["distant", "repeater", "shunting", "barrage"];

struct Reader<'a> {
    root: Element<'a>,
    infrastructure: Element<'a>,
    elements: NetElements<'a>,
    assembly: Assembly,
    /// Each relation's ends, with its position among the ways if trains can take it.
    relations: FxHashMap<&'a str, ([End; 2], Option<usize>)>,
}

pub fn read(root: Element<'_>, infrastructure: Element<'_>, progress: &Progress) -> Result<TrackGraph> {
    let mut assembly = Assembly::default();
    let elements = NetElements::read(infrastructure, &mut assembly)?;
    if elements.ids.is_empty() {
        return Err(Error::new("it has no railway: its <infrastructure> has no <netElement> that is a track"));
    }
    let mut reader = Reader { root, infrastructure, elements, assembly, relations: FxHashMap::default() };
    reader.add_relations()?;
    reader.add_tracks()?;
    reader.add_switches()?;
    reader.add_ends()?;
    reader.add_signals()?;
    reader.add_speeds()?;
    reader.add_gradients()?;
    reader.add_stations()?;
    // A node's first way is the one that a schematic draws level.
    let Assembly { ways, graph, .. } = &mut reader.assembly;
    ways.sort_by_cached_key(|way| {
        let [a, b] = way.ends.map(|end| &graph.pieces[end.piece]);
        (way.diverges, a.name != b.name, a.usage.max(b.usage))
    });
    reader.assembly.finish(progress)
}

fn name(element: Element<'_>) -> Option<&str> {
    element.first("name").and_then(|own| own.text("name"))
}

impl<'a> Reader<'a> {
    fn things(&self, path: &str) -> Vec<Element<'a>> {
        self.infrastructure.all(&format!("functionalInfrastructure/{path}"))
    }

    fn add_relations(&mut self) -> Result<()> {
        let mut one_way = Vec::new();
        for relation in self.infrastructure.all("topology/netRelations/netRelation") {
            let end = |letter: char| {
                let id = relation.first(&format!("element{letter}")).and_then(|own| own.text("ref"));
                let id = id.filter(|id| self.elements.knows(id)).ok_or_else(|| {
                    relation.error(format!("<element{letter}> of this <netRelation> names no netElement of the file"))
                })?;
                let side = usize::from(relation.required_number(&format!("positionOn{letter}"))? > 0.5);
                Ok::<_, Error>(self.elements.ids.get(id).map(|&piece| End { piece, side }))
            };
            let Some(ends) = end('A')?.zip(end('B')?).map(<[End; 2]>::from) else { continue };
            let (id, is_navigable) = (relation.required("id")?, !relation.is("navigability", "None"));
            self.relations.insert(id, (ends, is_navigable.then_some(self.assembly.ways.len())));
            self.assembly.ways.extend(is_navigable.then_some(Way::straight(ends[0], ends[1])));
            self.assembly.meetings.push(ends);
            one_way.extend((relation.is("navigability", "AB") || relation.is("navigability", "BA")).then_some(id));
        }
        self.assembly.graph.notes.assume("Trains take these one-way relations in both directions", &one_way);
        Ok(())
    }

    fn add_tracks(&mut self) -> Result<()> {
        for track in self.things("tracks/track") {
            for reach in self.elements.reaches(track)? {
                let piece = &mut self.assembly.graph.pieces[reach.piece];
                (piece.name, piece.usage) = (name(track).unwrap_or_default().into(), usage(track));
                piece.direction = match (track.text("mainDirection"), reach.is_reversed) {
                    (Some("normal"), false) | (Some("reverse"), true) => Some(Direction::Down),
                    (Some("normal"), true) | (Some("reverse"), false) => Some(Direction::Up),
                    (stated, _) => stated.map(|_| Direction::Both),
                };
            }
        }
        Ok(())
    }

    /// The end of its piece that is nearer to a spot.
    fn end_at(&self, Spot { piece, at, .. }: Spot) -> End {
        End { piece, side: usize::from(at > self.assembly.graph.pieces[piece].length / 2.0) }
    }

    fn add_switches(&mut self) -> Result<()> {
        let all = [self.things("switchesIS/switchIS"), self.things("crossings/crossing")].concat();
        let names = Namer::new(all.iter().filter_map(|&own| name(own)));
        for switch in all {
            let relation = |own: Element<'a>| Some((own, *self.relations.get(own.text("netRelationRef")?)?));
            let branches: Vec<_> = switch.children().filter_map(relation).collect();
            let spot = self.elements.spots(switch)?.first().map(|&spot| self.end_at(spot));
            let Some(place) = branches.first().map(|(_, (ends, _))| ends[0]).or(spot) else { continue };
            self.assembly.names.push((place, names.name(name(switch), switch.text("id"))));
            let limits = branches.iter().map(|&(own, _)| speed(own, "branchingSpeed")).collect::<Result<Vec<_>>>()?;
            for (&(branch, (ends, way)), &limit) in branches.iter().zip(&limits) {
                self.assembly.meetings.push([place, ends[0]]);
                let Some(way) = way.map(|way| &mut self.assembly.ways[way]) else { continue };
                way.speed_limit = limit.or(way.speed_limit);
                let side = branch.name().trim_end_matches("Branch");
                way.diverges |= match switch.any_text(&["branchCourse", "continueCourse"]) {
                    _ if side == "turning" || side == "straight" => side == "turning",
                    Some(_) if switch.text("branchCourse").is_some() => switch.is("branchCourse", side),
                    Some(course) => course != side,
                    None => limit.is_some_and(|own| limits.iter().any(|other| other.is_none_or(|other| other > own))),
                };
                let is_toe = |end: &End| branches.iter().all(|(_, (ends, _))| ends.contains(end));
                let hand = [("left", Hand::Left), ("right", Hand::Right)].into_iter().find(|(word, _)| *word == side);
                self.assembly.hands.extend(ends.into_iter().find(|end| !is_toe(end)).zip(hand.map(|(_, hand)| hand)));
            }
        }
        Ok(())
    }

    fn add_ends(&mut self) -> Result<()> {
        let connected: rustc_hash::FxHashSet<_> = self.assembly.meetings.iter().flatten().copied().collect();
        // A buffer stop may stand well short of the end of its element.
        let free_end =
            |near: End| [near, End { side: 1 - near.side, ..near }].into_iter().find(|end| !connected.contains(end));
        for stop in self.things("bufferStops/bufferStop") {
            let end = self.elements.spots(stop)?.first().and_then(|&spot| free_end(self.end_at(spot)));
            self.assembly.buffer_stops.extend(end);
        }
        for border in self.things("borders/border").into_iter().filter(|own| own.flag("isOpenEnd") == Some(true)) {
            let end = self.elements.spots(border)?.first().and_then(|&spot| free_end(self.end_at(spot)));
            self.assembly.names.extend(end.zip(name(border).or(border.text("id")).map(Into::into)));
        }
        Ok(())
    }

    /// A signal ends a block if its function in the interlocking says so, or else if it is for train movements.
    fn add_signals(&mut self) -> Result<()> {
        let interlocked = self.root.all("interlocking").into_iter().flat_map(Element::descendants);
        let function = |own: Element<'a>| Some((own.first("refersTo")?.text("ref")?, own.text("function")?));
        let functions: FxHashMap<_, _> =
            interlocked.filter(|own| own.name() == "signalIL").filter_map(function).collect();
        let all = self.things("signalsIS/signalIS");
        let names = Namer::new(all.iter().filter_map(|&own| name(own)));
        for signal in all {
            let stated = signal.first("isTrainMovementSignal").map(|own| own.text("type").unwrap_or("main"));
            let kind = signal.text("id").and_then(|id| functions.get(id).copied()).or(stated);
            if kind.is_none_or(|kind| NOT_MAIN.contains(&kind) || kind.starts_with("other:")) {
                continue;
            }
            let Some(&Spot { piece, at, direction }) = self.elements.spots(signal)?.first() else { continue };
            let name = names.name(name(signal), signal.text("id"));
            let headings = HEADINGS.into_iter().filter(|&heading| direction.allows(heading));
            self.assembly.graph.pieces[piece].signals.extend(headings.map(|faces| MainSignal {
                name: name.clone(),
                at,
                faces,
            }));
        }
        Ok(())
    }

    /// Of several profiles on a piece, only the first counts: the basic one, then those that raise the limit.
    fn add_speeds(&mut self) -> Result<()> {
        let rank = |(rank, own): (usize, Element<'a>)| {
            let is_special = own.flag("isBasicSpeedProfile") != Some(true);
            Some((own.text("id")?, (is_special, own.is("influence", "decreasing"), rank)))
        };
        let profiles = self.root.all("common/speedProfiles/speedProfile").into_iter();
        let ranks: FxHashMap<_, _> = profiles.enumerate().filter_map(rank).collect();
        let mut ranges: IndexVec<PieceId, Vec<_>> = index_vec![Vec::new(); self.assembly.graph.pieces.len()];
        for section in
            self.things("speeds/speedSection").into_iter().filter(|own| own.flag("isTemporary") != Some(true))
        {
            let Some(limit) = speed(section, "maxSpeed")? else { continue };
            let rank =
                section.all("validForSpeedProfile").into_iter().filter_map(|own| ranks.get(own.text("ref")?)).min();
            for reach in self.elements.reaches(section)? {
                ranges[reach.piece]
                    .push((rank, SpeedRange { extent: reach.extent, direction: reach.direction, limit }));
            }
        }
        for (piece, ranges) in self.assembly.graph.pieces.iter_mut().zip(ranges) {
            let first = HEADINGS.map(|heading| {
                ranges.iter().filter(|(_, range)| range.direction.allows(heading)).map(|&(rank, _)| rank).min()
            });
            piece.speeds = ranges.into_iter().filter(|own| first.contains(&Some(own.0))).map(|own| own.1).collect();
        }
        Ok(())
    }

    fn add_gradients(&mut self) -> Result<()> {
        let mut curves: IndexVec<PieceId, Vec<_>> = index_vec![Vec::new(); self.assembly.graph.pieces.len()];
        for curve in self.infrastructure.all("geometry/gradientCurves/gradientCurve") {
            let rise = slope(curve, "gradient")?;
            for reach in self.elements.reaches(curve)? {
                curves[reach.piece].push((reach.extent, if reach.is_reversed { -rise } else { rise }));
            }
        }
        for (piece, mut curves) in self.assembly.graph.pieces.iter_mut().zip(curves) {
            curves.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
            for ([from, to], rise) in curves {
                while piece.gradients.pop_if(|&mut (at, _)| at >= from).is_some() {}
                piece.gradients.push((from, rise));
                piece.gradients.extend((from < to && to < piece.length).then_some((to, 0.0)));
            }
        }
        Ok(())
    }

    fn add_stations(&mut self) -> Result<()> {
        let mut owners = FxHashMap::default();
        for point in self.things("operationalPoints/operationalPoint") {
            let codes: Vec<_> = point.all("designator").into_iter().filter_map(|own| own.text("entry")).collect();
            let mut marks: Vec<_> = self.elements.spots(point)?.into_iter().map(|spot| (spot.piece, spot.at)).collect();
            marks.extend(self.elements.middle(point).filter(|_| marks.is_empty()));
            let kind = point.first("opOperations/opOperation");
            let place = point.descendants().find(|own| own.name() == "pos").and_then(Element::content);
            let site = self.assembly.graph.sites.push(Site {
                name: name(point).or(codes.first().copied()).or(point.text("id")).unwrap_or_default().into(),
                aliases: codes.into_iter().map(Into::into).collect(),
                is_junction: kind.is_some_and(|own| JUNCTIONS.iter().any(|kind| own.is("operationalType", kind))),
                location: place.and_then(coordinates::pair).and_then(coordinates::as_degrees),
                marks,
                ..Site::default()
            });
            owners.extend(
                point.all("opEquipment/ownsPlatform").into_iter().filter_map(|own| Some((own.text("ref")?, site))),
            );
        }
        // In 3.1 an edge is a `platform` too, which another owns.
        for platform in [self.things("platforms/platform"), self.things("platformEdges/platformEdge")].concat() {
            let site = ["id", "belongsToParent", "belongsToPlatform"]
                .iter()
                .find_map(|name| owners.get(platform.text(name)?))
                .copied();
            let edges = platform.all("ownsPlatformEdge");
            owners.extend(edges.iter().filter_map(|edge| edge.text("ref").zip(site)));
            for reach in self.elements.reaches(platform)?.into_iter().filter(|reach| reach.extent[0] < reach.extent[1])
            {
                let name = name(platform).unwrap_or_default().into();
                self.assembly.graph.pieces[reach.piece].platforms.push(Platform { name, extent: reach.extent, site });
            }
        }
        Ok(())
    }
}
