//! Forms that build the network.

use eframe::egui::{ScrollArea, Ui};

use super::{Dialog, Flow, attempt, buttons, done, submit};
use crate::app::context::{Action, Cx};
use crate::app::state::{Notice, Session};
use crate::app::widgets::{Field, LENGTHS, SHORT_LENGTHS, SPEEDS, form, sign_button, subheading};
use crate::railway::{
    Aspects, Corridor, Direction, Edit, Line, ListEdit, Metres, Network, NetworkEdit, Point, PointId, Section,
    SectionId, Track, shortest_way, unused_name,
};

/// The distance between signals on a new double line.
const BLOCK_LENGTH: Metres = 2000;

/// What is asked about a new line.
#[derive(Clone, Copy)]
struct LineForm {
    length: Metres,
    is_double: bool,
    speed_limit: u32,
}

impl LineForm {
    /// Like the line added last.
    fn new(network: &Network) -> Self {
        let last = network.lines.last().map(|line| &line.section.tracks);
        Self {
            length: 5000,
            is_double: last.is_some_and(|tracks| tracks.len() > 1),
            speed_limit: last.map_or(100, |tracks| tracks[0].speed_limit),
        }
    }

    /// Within a line, only the distance from its start is asked.
    fn fields(&mut self, ui: &mut Ui, within_from: Option<&str>) {
        let name = within_from.map_or("Distance (m)".into(), |from| format!("Metres from {from}"));
        Field::row(ui, name).number(&mut self.length, LENGTHS);
        Field::row(ui, "Line").enabled(within_from.is_none()).choice(
            &mut self.is_double,
            [false, true],
            |&is_double| if is_double { "Double track" } else { "Single track" }.into(),
        );
        Field::row(ui, "Speed limit (km/h)").number(&mut self.speed_limit, SPEEDS);
    }

    /// A single line is one block, so that trains cannot meet on it.
    fn section(self) -> Section {
        let signals = Track::even_signals(
            self.length,
            if self.is_double { self.length.div_ceil(BLOCK_LENGTH) as usize } else { 1 },
        );
        let kinds = if self.is_double {
            &[("Down", Direction::Down), ("Up", Direction::Up)][..]
        } else {
            &[("Single", Direction::Both)]
        };
        let track = |&(name, direction): &(&str, _)| Track {
            speed_limit: self.speed_limit,
            signals: signals.clone(),
            ..Track::new(name, direction)
        };
        Section { length: self.length, tracks: kinds.iter().map(track).collect(), ..Section::default() }
    }
}

pub struct NewStation {
    name: String,
    /// Beyond a point, or within a line. The first station has neither.
    place: Option<SectionId>,
    line: LineForm,
    tracks: u32,
    platform: Option<Metres>,
}

impl NewStation {
    pub fn new(session: &Session) -> Self {
        let network = &session.scenario().network;
        let last =
            session.viewpoint.axis.points().last().map(|&(point, _)| point).or(network.points.indices().next_back());
        let (place, mut line) = (session.selection.section().or(last.map(SectionId::At)), LineForm::new(network));
        if let Some(section @ SectionId::Line(_)) = place {
            line.length = network.section(section).length / 2;
        }
        let name = unused_name("Station 1", |name| network.point_named(name).is_some());
        Self { name, place, line, tracks: 2, platform: Some(250) }
    }

    fn edit(&self) -> Edit {
        let track = |number: u32| Track {
            platform: self.platform,
            speed_limit: self.line.speed_limit,
            ..Track::new(number.to_string(), Direction::Both)
        };
        let length = self.platform.map_or(0, |platform| platform + 50).max(Section::DEFAULT_STATION_LENGTH);
        let section = Section { length, tracks: (1..=self.tracks).map(track).collect(), ..Section::default() };
        let point = Point {
            name: self.name.clone(),
            section: if self.tracks > 0 { section } else { Section::default() },
            ..Point::default()
        };
        Edit::Network(match self.place {
            Some(SectionId::Line(line)) => NetworkEdit::InsertPoint { point, line, at: self.line.length },
            Some(SectionId::At(from)) => {
                NetworkEdit::AddPoint { point, beyond: Some(Box::new((from, self.line.section()))) }
            }
            None => NetworkEdit::AddPoint { point, beyond: None },
        })
    }
}

impl Dialog for NewStation {
    fn title(&self) -> String {
        "New station".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let network = &cx.scenario().network;
        form(ui, "station", |ui| {
            Field::row(ui, "Station name").text(&mut self.name);
            Field::row(ui, "Number of tracks").number(&mut self.tracks, 0..=60);
            Field::row(ui, "Platforms (m)").hint("none").optional_number(&mut self.platform, SHORT_LENGTHS);
            let Some(place) = &mut self.place else { return };
            let name = |&place: &SectionId| {
                format!(
                    "{} {}",
                    if matches!(place, SectionId::At(_)) { "Beyond" } else { "Within" },
                    network.section_name(place)
                )
            };
            Field::row(ui, "Place").choice(place, network.sections(), name);
            let within = if let SectionId::Line(line) = *place { Some(network.lines[line].from) } else { None };
            self.line.fields(ui, within.map(|from| network.points[from].name.as_str()));
        });
        ui.weak("Two tracks on a single line make a loop. With none, it is a junction.");
        match buttons(ui, cx, &["Add", "Add, then another", "Cancel"]) {
            Some("Add") => attempt(cx, Ok(self.edit())),
            Some("Cancel") => Flow::Close,
            Some(_) if attempt(cx, Ok(self.edit())) == Flow::Close => {
                self.place = Some(SectionId::At(network.points.next_idx()));
                self.name = unused_name("Station 1", |name| name == self.name || network.point_named(name).is_some());
                Flow::Stay
            }
            _ => Flow::Stay,
        }
    }
}

fn end_fields(ui: &mut Ui, network: &Network, ends: &mut [PointId; 2]) {
    for (label, end) in ["From", "To"].into_iter().zip(ends) {
        Field::row(ui, label).choice(end, network.points.indices(), |&point| network.points[point].name.clone());
    }
}

fn far_ends(network: &Network) -> Option<[PointId; 2]> {
    (network.points.len() > 1).then(|| [0.into(), network.points.last_idx()])
}

pub struct NewLine {
    ends: [PointId; 2],
    line: LineForm,
}

impl NewLine {
    pub fn new(session: &Session) -> Option<Self> {
        let network = &session.scenario().network;
        Some(Self { ends: far_ends(network)?, line: LineForm::new(network) })
    }
}

impl Dialog for NewLine {
    fn title(&self) -> String {
        "New line".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        form(ui, "line", |ui| {
            end_fields(ui, &cx.scenario().network, &mut self.ends);
            self.line.fields(ui, None);
        });
        submit(ui, cx, "Add", || {
            Ok(Edit::Network(NetworkEdit::AddLine(Line {
                from: self.ends[0],
                to: self.ends[1],
                section: self.line.section(),
            })))
        })
    }
}

pub struct Corridors {
    ends: [PointId; 2],
    via: Option<PointId>,
}

impl Corridors {
    pub fn new(session: &Session) -> Option<Self> {
        Some(Self { ends: far_ends(&session.scenario().network)?, via: None })
    }

    fn corridor(&self, network: &Network) -> Option<Corridor> {
        let ([from, to], via) = (self.ends, self.via.unwrap_or(self.ends[0]));
        let points = [&shortest_way(network, from, via)?[..], &shortest_way(network, via, to)?[1..]].concat();
        let doubles_back = (1..points.len()).any(|index| points[..index].contains(&points[index]));
        (points.len() > 1 && !doubles_back).then(|| corridor_along(network, points))
    }
}

/// A corridor over some points, named for its ends.
pub fn corridor_along(network: &Network, points: Vec<PointId>) -> Corridor {
    let [from, to] = [0, points.len() - 1].map(|end| &network.points[points[end]].name);
    let name = unused_name(&format!("{from} to {to}"), |name| network.corridors.iter().any(|other| other.name == name));
    Corridor { name, points, ..Corridor::default() }
}

impl Dialog for Corridors {
    fn title(&self) -> String {
        "Corridors".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let (network, edit) = (&cx.scenario().network, |edit| Edit::Network(NetworkEdit::Corridors(edit)));
        ScrollArea::vertical().max_height(220.0).show(ui, |ui| {
            for (index, corridor) in network.corridors.iter().enumerate() {
                ui.horizontal(|ui| {
                    let mut name = corridor.name.clone();
                    if Field::bare(ui, format!("Name of corridor {}", index + 1)).width(280.0).text(&mut name) {
                        cx.act(edit(ListEdit::Set(index, Corridor { name, ..corridor.clone() })));
                    }
                    if network.corridors.len() > 1 && sign_button(ui, "×", &format!("Remove {}", corridor.name)) {
                        cx.act(edit(ListEdit::Remove(vec![index])));
                    }
                });
            }
        });
        subheading(ui, "Another, by the shortest way");
        form(ui, "corridor", |ui| {
            end_fields(ui, network, &mut self.ends);
            let name =
                |via: &Option<PointId>| via.map_or("Anywhere".into(), |point| network.points[point].name.clone());
            Field::row(ui, "Via").choice(
                &mut self.via,
                [None].into_iter().chain(network.points.indices().map(Some)),
                name,
            );
        });
        if ui.button("Add the corridor").clicked() {
            match self.corridor(network) {
                Some(corridor) => {
                    cx.act_all([edit(ListEdit::Add(vec![corridor])).into(), Action::Corridor(network.corridors.len())])
                }
                None => cx.act(Notice::Warning("No line leads that way without doubling back.".into())),
            }
        }
        done(ui, cx)
    }
}

pub struct Signals;

impl Dialog for Signals {
    fn title(&self) -> String {
        "Signalling".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let mut signalling = cx.scenario().network.signalling;
        form(ui, "signalling", |ui| {
            Field::row(ui, "Aspects")
                .choice(&mut signalling.aspects, Aspects::ALL, |aspects| aspects.count().to_string());
            Field::row(ui, "Set-up").duration(&mut signalling.setup);
            Field::row(ui, "Sighting").duration(&mut signalling.sighting);
            Field::row(ui, "Release").duration(&mut signalling.release);
            Field::row(ui, "Planning headway").hint("none").optional_duration(&mut signalling.headway);
        });
        ui.weak("A station or a line can have its own: select it in Layout.");
        if signalling != cx.scenario().network.signalling {
            cx.act(Edit::Network(NetworkEdit::Signalling(signalling)));
        }
        done(ui, cx)
    }
}
