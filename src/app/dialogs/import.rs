//! What an import assumed and skipped, and the choices with which it can be made again.

use eframe::egui::{Frame, Label, RichText, ScrollArea, Ui};

use super::{Dialog, Flow, buttons};
use crate::app::context::Cx;
use crate::app::files::{FileAction, Purpose};
use crate::app::state::Import;
use crate::app::widgets::{Field, LENGTHS, SHORT_LENGTHS, counted, form, subheading};
use crate::formats::{Assumptions, Encoding, ImportOptions, Match, Matches, TextSample, Tracks};
use crate::railway::Aspects;

const HEIGHT: f32 = 380.0;

/// Its options are the planner's to change.
pub struct ImportSettings(Import);

fn or_inferred<T>(value: &Option<T>, name: impl Fn(&T) -> String) -> String {
    value.as_ref().map_or("From the timetable".into(), name)
}

fn assumption_fields(ui: &mut Ui, assumptions: &mut Assumptions) {
    let tracks = [None, Some(Tracks::Single), Some(Tracks::Double), Some(Tracks::Quadruple)];
    Field::row(ui, "Tracks")
        .choice(&mut assumptions.tracks, tracks, |tracks| or_inferred(tracks, |tracks| format!("{tracks:?}")));
    let aspects = [None].into_iter().chain(Aspects::ALL.map(Some));
    Field::row(ui, "Aspects").choice(&mut assumptions.aspects, aspects, |aspects| {
        or_inferred(aspects, |aspects| aspects.count().to_string())
    });
    Field::row(ui, "Block length (m)")
        .hint("from the timetable")
        .optional_number(&mut assumptions.block_length, LENGTHS);
    Field::row(ui, "Headway").hint("from the timetable").optional_duration(&mut assumptions.headway);
    Field::row(ui, "Train length (m)").hint("as usual").optional_number(&mut assumptions.train_length, SHORT_LENGTHS);
}

/// A chooser of the code page, over some of the file's lines as the chosen one reads them.
fn encoding_field(ui: &mut Ui, sample: &TextSample, chosen: &mut Option<Encoding>) {
    let mut encoding = chosen.unwrap_or(sample.encoding);
    let name = |encoding: &Encoding| match Encoding::COMMON.iter().find(|(common, _)| common == encoding) {
        Some((_, script)) => format!("{script} ({encoding})"),
        None => encoding.to_string(),
    };
    form(ui, "encoding", |ui| {
        if Field::row(ui, "Encoding").width(224.0).choice(
            &mut encoding,
            Encoding::COMMON.map(|(common, _)| common),
            name,
        ) {
            *chosen = Some(encoding);
        }
    });
    Frame::group(ui.style()).show(ui, |ui| {
        ui.set_width(ui.available_width());
        sample.preview(encoding).lines().for_each(|line| drop(ui.add(Label::new(line).truncate())));
    });
}

/// The place on the map that a station is taken to be, with the doubt about it if there is one.
fn match_field(ui: &mut Ui, own: &Match, places: &[String], options: &mut ImportOptions) {
    let corrected = options.matches.iter().find(|(station, _)| *station == own.station);
    let mut place = corrected.map_or(&own.place, |(_, place)| place).clone();
    let choices = [None].into_iter().chain(places.iter().cloned().map(Some));
    let name = |place: &Option<String>| place.clone().unwrap_or_else(|| "Not on the map".into());
    ui.add(Label::new(&own.station).truncate());
    let width = ui.available_width();
    if Field::bare(ui, &own.station).width(width).choice(&mut place, choices, name) {
        options.matches.retain(|(station, _)| *station != own.station);
        options.matches.push((own.station.clone(), place));
    }
    if let Some(doubt) = &own.doubt {
        ui.label(RichText::new(format!("Check this: {doubt}.")).color(ui.visuals().warn_fg_color));
    }
    ui.add_space(4.0);
}

fn match_fields(ui: &mut Ui, Matches { stations, places }: &Matches, options: &mut ImportOptions) {
    let (doubtful, good) = stations.split_at(stations.partition_point(|own| own.doubt.is_some()));
    if !doubtful.is_empty() {
        subheading(ui, "Stations that match badly, or not at all");
        doubtful.iter().for_each(|own| match_field(ui, own, places, options));
    }
    if !good.is_empty() {
        ui.collapsing(format!("{} matched without doubt", counted(good.len(), "station")), |ui| {
            good.iter().for_each(|own| match_field(ui, own, places, options));
        });
    }
}

impl ImportSettings {
    pub fn new(import: &Import) -> Self {
        Self(import.clone())
    }

    fn findings(&self, ui: &mut Ui, cx: &Cx<'_>) {
        let scenario = cx.scenario();
        ui.label(format!(
            "{} over {}.",
            counted(scenario.trains.len(), "train"),
            counted(scenario.network.points.len(), "timing point")
        ));
        for (heading, sentences) in [("Assumed", &self.0.assumed), ("Skipped", &self.0.skipped)]
            .into_iter()
            .filter(|(_, sentences)| !sentences.is_empty())
        {
            subheading(ui, heading);
            sentences.iter().for_each(|sentence| drop(ui.label(sentence)));
        }
    }

    fn map_fields(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Import { source, options, choices, .. } = &mut self.0;
        ui.horizontal(|ui| {
            if ui.button(if options.map.is_some() { "Another map…" } else { "Lay on a map…" }).clicked() {
                cx.act(FileAction::Choose(Purpose::Map(source.clone(), Box::new(options.clone()))).guarded());
            }
            if options.map.is_some() && ui.button("No map").clicked() {
                (options.map, options.matches) = (None, Vec::new());
            }
            let name = options.map.as_ref().and_then(|map| map.path().file_name());
            ui.add(
                Label::new(RichText::new(name.map_or("or drop one here".into(), |name| name.to_string_lossy())).weak())
                    .truncate(),
            );
        });
        match_fields(ui, &choices.matches, options);
        ui.separator();
    }

    fn choices(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        if !cx.scenario().trains.is_empty() {
            self.map_fields(ui, cx);
        }
        let Import { options, choices, .. } = &mut self.0;
        if let Some(sample) = &choices.text {
            encoding_field(ui, sample, &mut options.encoding);
        }
        form(ui, "import", |ui| {
            let timetables = &choices.timetables.all;
            if timetables.len() > 1 {
                let wished = timetables.iter().position(|(name, _)| Some(name) == options.timetable.as_ref());
                let mut chosen = wished.unwrap_or(choices.timetables.chosen);
                let name = |&position: &usize| format!("{} ({})", timetables[position].0, timetables[position].1);
                if Field::row(ui, "Timetable").choice(&mut chosen, 0..timetables.len(), name) {
                    options.timetable = Some(timetables[chosen].0.clone());
                }
            }
            if let Some(mut date) = options.date.or(cx.scenario().date).filter(|_| !choices.days.is_empty()) {
                let trains = |date| choices.days.iter().find(|(day, _)| *day == date).map_or(0, |&(_, trains)| trains);
                let name = |&date: &jiff::civil::Date| format!("{} ({})", date.strftime("%a %Y-%m-%d"), trains(date));
                Field::row(ui, "Day").choice(&mut date, choices.days.iter().map(|&(day, _)| day), name);
                options.date = Some(date);
            }
            let mut ends = [options.corridor.first().cloned(), options.corridor.get(1).cloned()];
            for (label, end) in
                ["Only from", "Only to"].into_iter().zip(&mut ends).filter(|_| !choices.stations.is_empty())
            {
                let stations = [None].into_iter().chain(choices.stations.iter().cloned().map(Some));
                Field::row(ui, label).choice(end, stations, |name| name.clone().unwrap_or_else(|| "Anywhere".into()));
            }
            options.corridor = ends.into_iter().flatten().collect();
            if options.onto.is_none() {
                assumption_fields(ui, &mut options.assumptions);
            }
        });
        if choices.routes.len() > 1 {
            subheading(ui, "Only these routes");
            for (route, trains) in &choices.routes {
                let mut is_chosen = options.routes.contains(route);
                if ui.checkbox(&mut is_chosen, format!("{route} ({trains})")).changed() {
                    options.routes.retain(|other| other != route);
                    options.routes.extend(is_chosen.then(|| route.clone()));
                }
            }
        }
    }
}

impl Dialog for ImportSettings {
    fn title(&self) -> String {
        format!("Imported from {}", self.0.source.name())
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.columns_const(|[left, right]| {
            ScrollArea::vertical()
                .id_salt("findings")
                .max_height(HEIGHT)
                .min_scrolled_height(HEIGHT)
                .show(left, |ui| ui.vertical(|ui| self.findings(ui, cx)));
            ScrollArea::vertical()
                .id_salt("choices")
                .max_height(HEIGHT)
                .min_scrolled_height(HEIGHT)
                .show(right, |ui| ui.vertical(|ui| self.choices(ui, cx)));
        });
        match buttons(ui, cx, &["Done", "Import again"]) {
            Some("Done") => Flow::Close,
            // It stays open, so that the choices survive an import that fails.
            Some(_) => {
                cx.act(FileAction::Open(self.0.source.clone(), Box::new(self.0.options.clone())).guarded());
                Flow::Stay
            }
            None => Flow::Stay,
        }
    }
}
