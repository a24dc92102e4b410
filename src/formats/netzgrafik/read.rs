//! A day of every line's trains.

use rustc_hash::FxHashMap;

use super::lines::{Leg, Nodes, seconds};
use super::schema::{Category, File, Hours, Line, Section};
use crate::formats::limits::{self, within};
use crate::formats::options::ImportOptions;
use crate::formats::text::hex_colour;
use crate::formats::variants::choose_weekday;
use crate::inference::{DAY, Error, KnownLine, Result, Route, Station, Timetable, Trip};
use crate::railway::{ClassId, Mode, Seconds, Time};

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let file: File = serde_json::from_str(text)
        .map_err(|error| Error::new(format!("it is not a Netzgrafik-Editor file: {error}")))?;
    let (mut timetable, nodes) = (Timetable::default(), Nodes::of(&file));
    for node in &file.nodes {
        let names = [node.full_name.as_deref().unwrap_or_default(), &node.short_name].map(str::trim);
        let mut station = Station::named(
            names.into_iter().find(|name| !name.is_empty()).map_or(format!("Node {}", node.id), String::from),
        );
        let platforms = node.platforms.unwrap_or(0).min(limits::TRACKS_IN_SECTION);
        station.tracks = (1..=platforms).map(|number| number.to_string().into()).collect();
        timetable.stations.push(station);
    }
    let mut sections = FxHashMap::<_, Vec<&Section>>::default();
    for section in &file.trainrun_sections {
        let [from, to] = nodes.ends(section)?;
        timetable.lines.extend((from != to).then(|| KnownLine::new(from, to)));
        sections.entry(section.trainrun_id).or_default().push(section);
    }
    let (mut services, mut unreadable) = (Vec::new(), Vec::new());
    for line in &file.trainruns {
        let chains = nodes.chains(sections.get(&line.id).map_or(&[], Vec::as_slice));
        let service = Service::of(&file, line, chains, &mut timetable);
        services.push(service.map_err(|error| error.within(format_args!("trainrun \"{}\"", line.name)))?);
    }
    let trains =
        |day| services.iter().filter(|service| service.runs_on(day)).map(|service| service.trains(&nodes)).sum();
    (timetable.variants, timetable.turn_rounds_are_planned) = (choose_weekday(trains, options)?, true);
    let (running, others): (Vec<_>, Vec<_>) =
        services.iter().partition(|service| service.runs_on(timetable.variants.chosen));
    for service in running {
        options.progress.check()?;
        service.add_trips(&nodes, &mut timetable, &mut unreadable)?;
    }
    let notes = &mut timetable.notes;
    notes.assumed.push(
        "Each line runs all day, or in the hours of its category. A train forms the next that it can on its line."
            .into(),
    );
    notes.skip(
        "Lines that do not run on that day of the week",
        &others.iter().map(|service| &service.name).collect::<Vec<_>>(),
    );
    notes.skip("Lines that cannot be read", &unreadable);
    notes.skip_count(
        "Stops that have no node",
        file.trainrun_sections.iter().filter_map(|section| section.number_of_stops).fold(0, usize::saturating_add),
    );
    notes.skip_count("Connections", file.nodes.iter().map(|node| node.connections.len()).sum());
    notes.skipped.push("The drawing's positions, labels and notes, and the categories' headways.".into());
    timetable.add_days_before()?;
    Ok(timetable)
}

/// A line, with what the file's metadata says of it.
struct Service<'a> {
    name: String,
    class: ClassId,
    interval: Seconds,
    offset: Seconds,
    hours: Option<&'a Hours>,
    /// For each part of the line, its one or two directions.
    parts: Vec<Vec<Vec<Leg<'a>>>>,
}

impl<'a> Service<'a> {
    fn of(file: &'a File, line: &Line, chains: Vec<Vec<Leg<'a>>>, timetable: &mut Timetable) -> Result<Self> {
        let (metadata, missing) =
            (&file.metadata, |what: &str, id| Error::new(format!("the metadata has no {what} {id}")));
        let category = metadata.trainrun_categories.iter().find(|own| own.id == line.category_id);
        let Category { short_name, color_ref, minimal_turnaround_time, .. } =
            category.ok_or_else(|| missing("category", line.category_id))?;
        let frequency = metadata.trainrun_frequencies.iter().find(|own| own.id == line.frequency_id);
        let frequency = frequency.ok_or_else(|| missing("frequency", line.frequency_id))?;
        let colour = metadata.netzgrafik_colors.iter().find(|colour| Some(&colour.color_ref) == color_ref.as_ref());
        let colour = colour.and_then(|colour| hex_colour(colour.color.trim_start_matches('#')));
        let class =
            timetable.class(if short_name.is_empty() { "Train" } else { short_name }, Mode::Rail, colour, |class| {
                class.reversing = minimal_turnaround_time.map_or(class.reversing, |minutes| seconds(minutes).max(0));
            });
        let directions = |chain: Vec<Leg<'a>>| {
            let back: Vec<_> = chain.iter().rev().map(|leg| leg.reversed()).collect();
            let mut both = if chain[0].is_backward { vec![back, chain] } else { vec![chain, back] };
            both.truncate(if line.direction.as_deref() == Some("one_way") { 1 } else { 2 });
            both
        };
        Ok(Self {
            name: format!("{short_name} {}", line.name).trim().into(),
            class,
            interval: seconds(within("its interval in minutes", frequency.frequency, 1.0..=1_440.0)?),
            offset: seconds(frequency.offset.unwrap_or(0.0)),
            hours: metadata.trainrun_time_categories.iter().find(|own| Some(own.id) == line.trainrun_time_category_id),
            parts: chains.into_iter().map(directions).collect(),
        })
    }

    /// `day` counts from 0, for Monday.
    fn runs_on(&self, day: usize) -> bool {
        self.hours.is_none_or(|hours| hours.weekday.is_empty() || hours.weekday.contains(&(day + 1)))
    }

    /// The day's departures in step with one that the file gives.
    fn departures(&self, given: Time) -> impl Iterator<Item = Time> {
        let intervals = self.hours.map_or(&[][..], |hours| &hours.day_time_interval);
        let is_in_hours = move |time: &Seconds| {
            let mut spans = intervals.iter().map(|own| (seconds(own.from), seconds(own.to)));
            intervals.is_empty()
                || spans
                    .any(|(from, to)| if from <= to { (from..to).contains(time) } else { !(to..from).contains(time) })
        };
        ((given.0 + self.offset).rem_euclid(self.interval)..DAY)
            .step_by(self.interval as usize)
            .filter(is_in_hours)
            .map(Time)
    }

    fn template(&self, nodes: &Nodes, chain: &[Leg<'_>]) -> Trip {
        Trip::new(&self.name, Route::new([self.name.as_str()]), self.class, nodes.visits(chain))
    }

    fn trains(&self, nodes: &Nodes) -> usize {
        self.parts.iter().flatten().map(|chain| self.departures(self.template(nodes, chain).departure()).count()).sum()
    }

    fn add_trips(&self, nodes: &Nodes, timetable: &mut Timetable, unreadable: &mut Vec<String>) -> Result<()> {
        for directions in &self.parts {
            let mut keys = [Vec::new(), Vec::new()];
            for (chain, keys) in directions.iter().zip(&mut keys) {
                let mut template = self.template(nodes, chain);
                let given = template.departure();
                template.shift(-given.0);
                if let Err(error) = template.normalise() {
                    unreadable.push(format!("{} {}", self.name, error.cause));
                    continue;
                }
                for departure in self.departures(given) {
                    let origin = &timetable.stations[template.visits[0].station].name;
                    let mut trip = Trip { name: format!("{} {origin} {departure}", self.name), ..template.clone() };
                    trip.shift(departure.0);
                    keys.push(timetable.add(trip)?);
                }
            }
            self.link(timetable, &keys[0], &keys[1]);
            self.link(timetable, &keys[1], &keys[0]);
        }
        Ok(())
    }

    /// Each arrival forms the first departure that leaves time to turn, unless the line pauses then.
    fn link(&self, timetable: &mut Timetable, arriving: &[usize], leaving: &[usize]) {
        let (trips, turning) = (&mut timetable.trips, timetable.classes[self.class].reversing);
        for &key in arriving {
            let ready = trips[key].arrival() + turning;
            let next = leaving.get(leaving.partition_point(|&other| trips[other].departure() < ready));
            trips[key].forms = next.copied().filter(|&next| trips[next].departure() - ready < self.interval);
        }
    }
}
