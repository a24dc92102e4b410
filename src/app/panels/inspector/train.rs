//! One train, or several.

use eframe::egui::{Button, Ui};

use super::{calls, measures};
use crate::analysis::{displacement, losses};
use crate::app::commands::on_selection;
use crate::app::context::{Action, Cx};
use crate::app::dialogs::{NewConnection, NewDisruption, Repeat};
use crate::app::state::{Focus, Selection};
use crate::app::widgets::{Field, WEIGHTS, form, list_row, sign_button, subheading};
use crate::railway::{
    Call, ClassId, Coupling, Edit, ListEdit, Pin, SectionId, TrainEdit, TrainId, TurnRound, Window, format_duration,
};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (scenario, train) = (cx.scenario(), &cx.scenario().trains[id]);
    let [from, to] = [train.origin(), train.destination()].map(|call| &scenario.network.points[call.point].name);
    ui.heading(&train.name);
    ui.weak(format!("{from} to {to}{}", if train.cancelled { ", cancelled" } else { "" }));
    measures::taken(ui, cx, id);
    lateness(ui, cx, id);
    buttons(ui, cx, &[id]);
    form(ui, "train", |ui| {
        let mut name = train.name.clone();
        if Field::row(ui, "Name").text(&mut name) {
            cx.act(Edit::Train(id, TrainEdit::Rename(name)));
        }
        class_and_weight(ui, cx, &[id]);
        turn_round(ui, cx, id);
    });
    calls::show(ui, cx, id);
    measures::show(ui, cx, id);
    connections(ui, cx, id);
    couplings(ui, cx, id);
}

pub fn show_several(ui: &mut Ui, cx: &mut Cx<'_>, trains: &[TrainId]) {
    ui.heading(format!("{} trains", trains.len()));
    let names: Vec<_> = trains.iter().take(30).map(|&id| cx.scenario().trains[id].name.as_str()).collect();
    ui.weak(names.join(", ") + if trains.len() > names.len() { ", …" } else { "" });
    buttons(ui, cx, trains);
    form(ui, "trains", |ui| class_and_weight(ui, cx, trains));
    if let &[a, b] = trains {
        subheading(ui, "Pin their order");
        order_pin(ui, cx, [a, b]);
        couple(ui, cx, [a, b]);
    }
}

fn buttons(ui: &mut Ui, cx: &mut Cx<'_>, trains: &[TrainId]) {
    let (session, scenario) = (cx.session, cx.scenario());
    let is_pinned = trains.iter().all(|&train| scenario.pins.contains(&Pin::Train(train)));
    let is_cancelled = trains.iter().all(|&train| scenario.trains[train].cancelled);
    let entries: [(&str, &dyn Fn() -> Option<Action>); 6] = [
        ("Delay…", &|| Some(Action::open(NewDisruption::late_start(trains[0])))),
        (if is_pinned { "Unpin" } else { "Pin" }, &|| on_selection::toggle_pins(session)),
        (if is_cancelled { "Reinstate" } else { "Cancel train" }, &|| on_selection::toggle_cancelled(session)),
        ("Duplicate", &|| on_selection::duplicate(session)),
        ("Repeat…", &|| Repeat::new(session).map(Action::open)),
        ("Delete train", &|| on_selection::delete(session)),
    ];
    ui.horizontal_wrapped(|ui| {
        cx.act_all(
            entries.into_iter().filter(|(label, _)| ui.button(*label).clicked()).filter_map(|(_, action)| action()),
        );
    });
}

/// Several trains show the first one's, and all get what is chosen.
fn class_and_weight(ui: &mut Ui, cx: &mut Cx<'_>, trains: &[TrainId]) {
    let (scenario, first) = (cx.scenario(), &cx.scenario().trains[trains[0]]);
    let mut class = Some(first.class).filter(|&class| trains.iter().all(|&id| scenario.trains[id].class == class));
    let name = |class: &Option<ClassId>| class.map_or("Mixed".into(), |class| scenario.classes[class].name.clone());
    if let (true, Some(class)) =
        (Field::row(ui, "Class").choice(&mut class, scenario.classes.indices().map(Some), name), class)
    {
        cx.act(on_selection::for_each(cx.session, trains, TrainEdit::Class(class)));
    }
    let mut weight = first.weight;
    if Field::row(ui, "Weight")
        .hint(format!("{}, as its class", scenario.class_of(trains[0]).weight))
        .optional_number(&mut weight, WEIGHTS)
    {
        cx.act(on_selection::for_each(cx.session, trains, TrainEdit::Weight(weight)));
    }
}

fn turn_round(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (scenario, train) = (cx.scenario(), &cx.scenario().trains[id]);
    let (end, mut onward) = (train.destination(), train.forms.map(|turn| turn.train));
    let follows = |&other: &TrainId| {
        scenario.trains[other].origin().point == end.point
            && (0..6 * 3600).contains(&(scenario.trains[other].origin().departure - end.arrival))
    };
    let name = |onward: &Option<TrainId>| {
        onward.map_or("No train".into(), |id| {
            format!("{} at {}", scenario.trains[id].name, scenario.trains[id].origin().departure)
        })
    };
    let mut minimum = train.forms.map_or(scenario.class_of(id).reversing, |turn| turn.minimum);
    let is_changed = Field::row(ui, "Forms").choice(
        &mut onward,
        [None].into_iter().chain(scenario.running().filter(follows).map(Some)),
        name,
    );
    if is_changed | (train.forms.is_some() && Field::row(ui, "After at least").duration(&mut minimum)) {
        cx.act(Edit::Train(id, TrainEdit::Forms(onward.map(|train| TurnRound { train, minimum }))));
    }
}

fn lateness(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (session, survey) = (cx.session, cx.session.shown().survey);
    let (delay, chain) = (survey.delay(id), session.causes());
    if delay > 0 {
        ui.horizontal(|ui| {
            ui.colored_label(cx.palette.disruption, format!("{} late", format_duration(delay)));
            if ui.add(Button::new("Why is this train late?").selected(session.explains)).clicked() {
                cx.act(Action::Explain(!session.explains));
            }
        });
    } else if !chain.is_empty() {
        ui.label("It loses time on the way, but arrives on time.");
    }
    for (number, loss) in (1..).zip(&chain) {
        if ui.add(Button::selectable(false, format!("{number}. {}", loss.describe(survey.scenario()))).wrap()).clicked()
        {
            let point = survey.scenario().trains[loss.train].calls[loss.moment.call].point;
            cx.act(Focus {
                window: Window { from: loss.time, to: loss.time },
                sections: vec![SectionId::At(point)],
                zooms: false,
            });
        }
    }
    if let Some(first) = chain.last().and_then(|loss| loss.cause.train()) {
        ui.weak(format!("{} has lost no time by then, and goes first.", cx.scenario().trains[first].name));
    }
    if let Some(conflict) = displacement(session.plans.forecast(), &chain) {
        ui.label(format!("Its own path was not free: {}.", conflict.describe(cx.scenario())));
    }
    for loss in losses(survey, id).iter().filter(|loss| session.explains && !chain.contains(loss)) {
        ui.weak(format!("Also: {}", loss.describe(survey.scenario())));
    }
}

fn order_pin(ui: &mut Ui, cx: &mut Cx<'_>, pair: [TrainId; 2]) {
    let scenario = cx.scenario();
    let shared = scenario.trains[pair[0]].calls.iter().map(|call| call.point);
    let shared: Vec<_> = shared.filter(|&point| pair.iter().all(|&id| scenario.can_wait_at(id, point))).collect();
    if shared.is_empty() {
        ui.weak("They leave no point in common.");
    }
    for [first, second] in [pair, [pair[1], pair[0]]].into_iter().filter(|_| !shared.is_empty()) {
        ui.menu_button(format!("{} before {} at…", scenario.trains[first].name, scenario.trains[second].name), |ui| {
            for &point in &shared {
                cx.button(ui, &scenario.network.points[point].name, || {
                    Edit::Pins(ListEdit::Add(vec![Pin::Order { first, second, point }]))
                });
            }
        });
    }
}

fn connections(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let scenario = cx.scenario();
    subheading(ui, "Connections");
    for (index, link) in
        scenario.connections.iter().enumerate().filter(|(_, link)| link.feeder == id || link.onward == id)
    {
        let (word, other) = if link.feeder == id { ("To", link.onward) } else { ("From", link.feeder) };
        let (text, mut changed) =
            (format!("{word} {} at {}", scenario.trains[other].name, scenario.network.points[link.point].name), *link);
        ui.horizontal(|ui| {
            if sign_button(ui, "×", &format!("Remove the connection: {text}")) {
                cx.act(Edit::Connections(ListEdit::Remove(vec![index])));
            }
            if list_row(ui, false, &text, "").clicked() {
                cx.act(Selection::from(other));
            }
        });
        if form(ui, &text, |ui| {
            Field::row(ui, "Transfer").duration(&mut changed.transfer)
                | Field::row(ui, "Cost if broken").duration(&mut changed.cost)
        }) {
            cx.act(Edit::Connections(ListEdit::Set(index, changed)));
        }
    }
    cx.button(ui, "Add a connection…", || Action::open(NewConnection::new(scenario, id)));
}

fn couplings(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (scenario, points) = (cx.scenario(), &cx.scenario().network.points);
    let own: Vec<_> =
        scenario.couplings.iter().enumerate().filter(|(_, coupling)| coupling.trains.contains(&id)).collect();
    if !own.is_empty() {
        subheading(ui, "Couplings");
    }
    for (index, &Coupling { trains, from, to }) in own {
        let (other, [start, end]) = (trains[usize::from(trains[0] == id)], [from, to].map(|point| &points[point].name));
        let stretch = if from == to { format!("at {start}") } else { format!("from {start} to {end}") };
        let text = format!("With {} {stretch}", scenario.trains[other].name);
        ui.horizontal(|ui| {
            if sign_button(ui, "×", &format!("Remove the coupling: {text}")) {
                cx.act(Edit::Couplings(ListEdit::Remove(vec![index])));
            }
            if list_row(ui, false, &text, "").clicked() {
                cx.act(Selection::from(other));
            }
        });
    }
}

/// Offers each unbroken stretch that two trains have in common.
fn couple(ui: &mut Ui, cx: &mut Cx<'_>, trains: [TrainId; 2]) {
    let (scenario, points) = (cx.scenario(), &cx.scenario().network.points);
    let [first, second] = trains.map(|id| &scenario.trains[id].calls);
    let position = |point| second.iter().position(|call| call.point == point);
    let follows = |a: &Call, b: &Call| position(a.point).is_some_and(|own| position(b.point) == Some(own + 1));
    for stretch in first.chunk_by(follows).filter(|stretch| stretch.len() > 1) {
        let coupling = Coupling { trains, from: stretch[0].point, to: stretch[stretch.len() - 1].point };
        let label = format!("Couple from {} to {}", points[coupling.from].name, points[coupling.to].name);
        ui.add_space(6.0);
        cx.button(ui, label, || Edit::Couplings(ListEdit::Add(vec![coupling])));
    }
}
