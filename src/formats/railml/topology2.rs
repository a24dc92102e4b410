//! The track graph of railML 2: each track is cut at its switches, and `connection`s join the pieces.

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::{Assembly, Namer};
use super::changes::{self, Changes};
use super::element::Element;
use super::track::{Context, HEADINGS, Track, speed, usage};
use crate::inference::track::graph::{End, MainSignal, PieceId, Platform, Site, TrackGraph, Usage, Way};
use crate::inference::track::schematic::Hand;
use crate::inference::{Progress, Result};
use crate::railway::Heading;

/// A `switch` or a `crossing`, with the ends of its own track before and after it.
#[derive(Clone, Copy)]
struct Switch<'a> {
    element: Element<'a>,
    ends: [End; 2],
}

/// Where a `connection` is.
#[derive(Clone, Copy)]
enum Port {
    TrackEnd(End),
    Switch(usize),
}

/// A track's pieces, each with the position at which it starts.
struct Cuts(Vec<(f64, PieceId)>);

struct Reader<'a> {
    assembly: Assembly,
    switches: Vec<Switch<'a>>,
    ports: FxHashMap<&'a str, Port>,
    /// For each connection that another refers to, the other's id.
    referrers: FxHashMap<&'a str, &'a str>,
    /// By a switch's connection, the end of the piece that is put between it and another switch.
    links: FxHashMap<&'a str, End>,
    /// The pieces of no length between a switch and an end of its track that leads nowhere.
    stubs: FxHashSet<PieceId>,
    speeds: Changes<u32>,
    gradients: Changes<f64>,
    loose: Vec<&'a str>,
}

pub fn read<'a>(tracks: &[Track<'a>], context: &Context<'a>, progress: &Progress) -> Result<TrackGraph> {
    let (assembly, switches, ports, referrers, links, stubs, loose) = Default::default();
    let (speeds, gradients) = (index_vec![], index_vec![]);
    let mut reader = Reader { assembly, switches, ports, referrers, links, stubs, speeds, gradients, loose };
    reader.assembly.graph.sites = context.ocps.sites.clone();
    let mut all = Vec::new();
    for track in tracks {
        progress.check()?;
        let cuts = reader.cut(track)?;
        reader.furnish(track, &cuts, context)?;
        all.push(cuts);
    }
    tracks.iter().zip(&all).for_each(|(track, cuts)| reader.join_ends(track, cuts, context));
    let names = Namer::new(reader.switches.iter().filter_map(|switch| switch.element.text("name")));
    for (index, switch) in reader.switches.clone().into_iter().enumerate() {
        let name = names.name(switch.element.text("name"), switch.element.any_text(&["code", "id"]));
        reader.assembly.names.push((switch.ends[0], name));
        if switch.element.name() == "switch" { reader.join_switch(switch) } else { reader.join_crossing(index) }?;
    }
    let Reader { mut assembly, speeds, gradients, loose, .. } = reader;
    changes::set_speeds(&mut assembly, speeds);
    changes::set_gradients(&mut assembly, gradients);
    place_unmarked_sites(&mut assembly.graph, tracks, &all, context);
    let notes = &mut assembly.graph.notes;
    notes.assume("Connections that lead to nothing in the file end there", &loose);
    let misplaced: Vec<_> = tracks
        .iter()
        .filter(|track| track.misplaced() > 0)
        .filter_map(|track| track.element.any_text(&["name", "id"]))
        .collect();
    notes.assume("What lies beyond the end of its track is moved to that end, on", &misplaced);
    assembly.finish(progress)
}

impl Cuts {
    /// The piece and the position on it. At a cut, that is the piece which a train of this heading leaves.
    fn find(&self, at: f64, heading: Heading) -> (PieceId, f64) {
        let passed = self.0.partition_point(|&(from, _)| if heading == Heading::Down { from < at } else { from <= at });
        let (from, piece) = self.0[passed.saturating_sub(1)];
        (piece, at - from)
    }

    fn ends(&self) -> [End; 2] {
        [End { piece: self.0[0].1, side: 0 }, End { piece: self.0[self.0.len() - 1].1, side: 1 }]
    }
}

impl<'a> Reader<'a> {
    fn add_piece(&mut self, length: f64) -> Result<PieceId> {
        self.speeds.push(Default::default());
        self.gradients.push(Default::default());
        self.assembly.add_piece(length)
    }

    fn add_port(&mut self, connection: Element<'a>, port: Port) {
        self.ports.extend(connection.text("id").map(|id| (id, port)));
        self.referrers.extend(connection.text("ref").zip(connection.text("id")));
    }

    fn cut(&mut self, track: &Track<'a>) -> Result<Cuts> {
        let mut switches = track.switches().map(|own| Ok((track.position(own)?, own))).collect::<Result<Vec<_>>>()?;
        // Of two at one place, trains can join before they part.
        let parts = |own: Element<'_>| own.first("connection").is_some_and(|own| own.is("orientation", "outgoing"));
        switches.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| parts(a.1).cmp(&parts(b.1))));
        let (mut cuts, mut from) = (Cuts(Vec::new()), 0.0);
        for to in switches.iter().map(|&(at, _)| at).chain([track.length]) {
            let id = self.add_piece(to - from)?;
            let piece = &mut self.assembly.graph.pieces[id];
            (piece.name, piece.usage, piece.direction) = (track.name.into(), usage(track.element), track.direction());
            cuts.0.push((std::mem::replace(&mut from, to), id));
        }
        for (&(_, element), pair) in switches.iter().zip(cuts.0.windows(2)) {
            element.all("connection").into_iter().for_each(|own| self.add_port(own, Port::Switch(self.switches.len())));
            let ends = [End { piece: pair[0].1, side: 1 }, End { piece: pair[1].1, side: 0 }];
            self.switches.push(Switch { element, ends });
        }
        for (element, end) in track.ends.into_iter().zip(cuts.ends()) {
            element.all("connection").into_iter().for_each(|own| self.add_port(own, Port::TrackEnd(end)));
        }
        Ok(cuts)
    }

    /// Puts all that lies along a track on its pieces.
    fn furnish(&mut self, track: &Track<'a>, cuts: &Cuts, context: &Context<'a>) -> Result<()> {
        let TrackGraph { pieces, sites, .. } = &mut self.assembly.graph;
        for signal in track.signals(context)? {
            let (piece, at) = cuts.find(signal.at, signal.faces);
            pieces[piece].signals.push(MainSignal { at, ..signal });
        }
        for platform in track.platforms(context.ocps)? {
            let (first, last) =
                (cuts.find(platform.extent[0], Heading::Up), cuts.find(platform.extent[1], Heading::Down));
            for id in (first.0.index()..=last.0.index()).map(PieceId::new) {
                let extent =
                    [if id == first.0 { first.1 } else { 0.0 }, if id == last.0 { last.1 } else { pieces[id].length }];
                pieces[id].platforms.extend((extent[0] < extent[1]).then(|| Platform { extent, ..platform.clone() }));
            }
        }
        for (at, site) in track.marks(context.ocps)? {
            sites[site].marks.push(cuts.find(at, Heading::Down));
        }
        for (side, heading) in HEADINGS.into_iter().enumerate() {
            for (at, limit) in track.speed_changes(heading, context)? {
                // A change at a cut belongs to the piece that a train enters there.
                let (piece, at) = cuts.find(at, HEADINGS[1 - side]);
                self.speeds[piece][side].push((at, limit));
            }
        }
        for (at, rise) in track.gradient_changes()? {
            let (piece, at) = cuts.find(at, Heading::Up);
            self.gradients[piece][0].push((at, rise));
        }
        for (at, place) in track.anchors()? {
            let (piece, at) = cuts.find(at, Heading::Down);
            self.assembly.anchors[piece].push((at, place));
        }
        Ok(())
    }

    /// The id and the place of the connection that this one refers to, or else that refers to it.
    fn partner(&self, connection: Element<'a>) -> Option<(&'a str, Port)> {
        let back = connection.text("id").and_then(|id| self.referrers.get(id).copied());
        let mut ids = [connection.text("ref"), back].into_iter().flatten();
        ids.find_map(|id| Some((id, *self.ports.get(id).filter(|_| Some(id) != connection.text("id"))?)))
    }

    fn join_ends(&mut self, track: &Track<'a>, cuts: &Cuts, context: &Context<'a>) {
        for (element, end) in track.ends.into_iter().zip(cuts.ends()) {
            if element.first("connection").is_none() && self.assembly.graph.pieces[end.piece].length == 0.0 {
                self.stubs.insert(end.piece);
            }
            for own in element.children() {
                match own.name() {
                    "bufferStop" => self.assembly.buffer_stops.push(end),
                    "openEnd" | "macroscopicNode" => {
                        let site = context.ocps.of(own).map(|site| context.ocps.sites[site].name.as_str());
                        let name = site.or(own.any_text(&["name", "code", "id"]));
                        self.assembly.names.extend(name.map(|name| (end, name.into())));
                    }
                    "connection" => match self.partner(own) {
                        Some((_, Port::TrackEnd(other))) => self.assembly.ways.push(Way::straight(end, other)),
                        Some((_, Port::Switch(_))) => {}
                        None => self.loose.push(own.text("id").unwrap_or(track.name)),
                    },
                    _ => {}
                }
            }
        }
    }

    /// The end of the piece that a switch's connection leads to. Where there is none, one of no length is made.
    fn branch(&mut self, switch: Switch<'a>, connection: Element<'a>) -> Result<End> {
        let partner = self.partner(connection);
        let end = match (partner, connection.text("id").and_then(|id| self.links.remove(id))) {
            (Some((_, Port::TrackEnd(end))), _) | (_, Some(end)) => end,
            (partner, None) => {
                let piece = self.add_piece(0.0)?;
                if let Some((id, _)) = partner {
                    self.links.insert(id, End { piece, side: 1 });
                } else {
                    self.assembly.buffer_stops.push(End { piece, side: 1 });
                    self.loose.extend(connection.text("id"));
                }
                End { piece, side: 0 }
            }
        };
        let hands = [("left", "right", Hand::Left), ("right", "left", Hand::Right)];
        let stated = hands.iter().find(|(own, ..)| connection.is("course", own));
        let implied = || hands.iter().find(|(_, other, _)| switch.element.is("trackContinueCourse", other));
        self.assembly.hands.extend(stated.or_else(implied).map(|&(.., hand)| (end, hand)));
        self.assembly.meetings.push([switch.ends[0], end]);
        Ok(end)
    }

    /// The end of a switch's own track from which a train can take a branch.
    fn toe(switch: Switch<'_>, connection: Element<'_>, branch: End) -> End {
        let stated = ["outgoing", "incoming"].iter().position(|own| connection.is("orientation", own));
        switch.ends
            [stated.or(["up", "down"].iter().position(|own| switch.element.is("dir", own))).unwrap_or(branch.side)]
    }

    fn join_switch(&mut self, switch: Switch<'a>) -> Result<()> {
        let connections = switch.element.all("connection");
        let diverges = connections.iter().any(|own| own.is("course", "straight"))
            && !switch.element.is("trackContinueCourse", "straight");
        // Some programs end a track at a switch, and list both of its legs as branches.
        match switch.ends.iter().find(|end| connections.len() > 1 && self.stubs.contains(&end.piece)) {
            Some(stub) => self.assembly.graph.pieces[stub.piece].usage = Usage::Yard,
            None => self.assembly.ways.push(Way { diverges, ..Way::straight(switch.ends[0], switch.ends[1]) }),
        }
        for connection in connections {
            let branch = self.branch(switch, connection)?;
            if connection.flag("passable") != Some(false) {
                self.assembly.ways.push(Way {
                    ends: [Self::toe(switch, connection, branch), branch],
                    diverges: !(diverges && connection.is("course", "straight")),
                    speed_limit: speed(connection, "maxSpeed")?,
                });
            }
        }
        Ok(())
    }

    fn join_crossing(&mut self, index: usize) -> Result<()> {
        let crossing = self.switches[index];
        let connections = crossing.element.all("connection");
        self.assembly.ways.push(Way::straight(crossing.ends[0], crossing.ends[1]));
        let is_double = crossing.element.is("type", "doubleSwitchCrossing");
        // Two tracks that both run through may each have a crossing, which refer to each other.
        let others: Vec<_> = connections.iter().map(|&own| self.partner(own).map(|(_, port)| port)).collect();
        if let Some(&Some(Port::Switch(other))) = others.first()
            && self.switches[other].element.name() == "crossing"
            && others.iter().all(|port| matches!(port, Some(Port::Switch(own)) if *own == other))
        {
            let ends = [crossing.ends[0], self.switches[other].ends[1]];
            self.assembly.meetings.push(ends);
            self.assembly.ways.extend(is_double.then_some(Way { ends, diverges: true, speed_limit: None }));
            return Ok(());
        }
        let mut slips = Vec::new();
        for connection in connections {
            let branch = self.branch(crossing, connection)?;
            let ends = [Self::toe(crossing, connection, branch), branch];
            slips.push((connection, Way { ends, diverges: true, speed_limit: speed(connection, "maxSpeed")? }));
        }
        if let [(_, first), (_, second)] = slips[..] {
            self.assembly.ways.push(Way::straight(first.ends[1], second.ends[1]));
        }
        if crossing.element.is("type", "simpleSwitchCrossing") {
            // railML does not say which slip a single one has, but by the course of its connection.
            slips.sort_by_key(|(connection, _)| {
                connection.is("course", "straight") || connection.flag("passable") == Some(false)
            });
            slips.truncate(1);
        } else if !is_double {
            slips.clear();
        }
        self.assembly.ways.extend(slips.into_iter().map(|(_, way)| way));
        Ok(())
    }
}

/// A point with no cross-section lies in the middle of the longest track that it lists.
fn place_unmarked_sites(graph: &mut TrackGraph, tracks: &[Track<'_>], cuts: &[Cuts], context: &Context<'_>) {
    let by_id: FxHashMap<_, _> =
        tracks.iter().zip(cuts).filter_map(|(track, cuts)| Some((track.element.text("id")?, (track, cuts)))).collect();
    let is_unmarked = |(site, _): &(&mut Site, _)| site.marks.is_empty();
    for (site, element) in graph.sites.iter_mut().zip(&context.ocps.elements).filter(is_unmarked) {
        let listed = element.all("propEquipment/trackRef").into_iter().filter_map(|own| by_id.get(own.text("ref")?));
        let longest = listed.max_by(|a, b| a.0.length.total_cmp(&b.0.length));
        site.marks.extend(longest.map(|(track, cuts)| cuts.find(track.length / 2.0, Heading::Down)));
    }
}
