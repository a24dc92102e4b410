//! The fields of a class's rolling stock, and of what varies along a section.

use std::sync::Arc;

use eframe::egui::Ui;

use super::Field;
use crate::railway::{Class, Consist, Direction, Gradient, Rating, Restriction, Stock, StockKind};

fn number(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|own: &f64| own.is_finite())
        .ok_or_else(|| format!("\"{}\" is not a number", text.trim()))
}

fn metres(text: &str) -> Result<u32, String> {
    text.trim().parse().map_err(|_| format!("\"{}\" is not a whole number", text.trim()))
}

/// `a: b, c: d`, with each side read by the caller.
fn pairs<T>(text: &str, example: &str, read: impl Fn(&str, &str) -> Result<T, String>) -> Result<Vec<T>, String> {
    let pair = |item: &str| {
        item.split_once(':').ok_or_else(|| format!("write it like {example}")).and_then(|(a, b)| read(a, b))
    };
    text.split([',', ';']).filter(|item| !item.trim().is_empty()).map(pair).collect()
}

fn listed<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn decimal(field: Field<'_>, value: &mut f64) {
    let shown = format!("{}", *value as f32);
    field.parsed(value, shown, number);
}

/// The rows of a form.
pub fn stock_fields(ui: &mut Ui, class: &mut Class) {
    let (usual, current) = (class.usual_kind(), class.stock());
    let mut rating = match current {
        Stock::Generic(kind) => kind.rating(),
        Stock::Simple(rating) => rating,
        Stock::Full(_) => usual.rating(),
    };
    let own = [Some(Stock::Simple(rating)), matches!(current, Stock::Full(_)).then(|| current.clone())];
    let options = [None]
        .into_iter()
        .chain(StockKind::ALL.map(Stock::Generic).into_iter().chain(own.into_iter().flatten()).map(Some));
    let name = |stock: &Option<Stock>| match stock {
        None => format!("Usual (generic {})", usual.name()),
        Some(Stock::Generic(kind)) => format!("Generic {}", kind.name()),
        Some(Stock::Simple(_)) => "Three numbers".into(),
        Some(full) => full.describe(),
    };
    if Field::row(ui, "Rolling stock").choice(&mut class.stock, options, name) {
        return;
    }
    if let Some(Stock::Full(consist)) = &mut class.stock {
        let mut edited = Consist::clone(consist);
        consist_fields(ui, &mut edited);
        *consist = Arc::new(edited);
        return;
    }
    let before: Rating = rating;
    decimal(Field::row(ui, "Acceleration (m/s²)"), &mut rating.acceleration);
    decimal(Field::row(ui, "Power (kW/t)"), &mut rating.power);
    decimal(Field::row(ui, "Braking (m/s²)"), &mut rating.braking);
    if rating != before {
        class.stock = Some(Stock::Simple(rating));
    }
}

fn consist_fields(ui: &mut Ui, consist: &mut Consist) {
    decimal(Field::row(ui, "Loaded mass (t)"), &mut consist.mass);
    decimal(Field::row(ui, "Rotating mass"), &mut consist.rotating_mass);
    decimal(Field::row(ui, "Braking (m/s²)"), &mut consist.braking);
    let shown = listed(&consist.resistance, |&own| format!("{}", own as f32));
    Field::row(ui, "Resistance A, B, C (N)").parsed(&mut consist.resistance, shown, |text| {
        let factors = text.split([',', ';']).map(number).collect::<Result<Vec<_>, _>>()?;
        <[f64; 3]>::try_from(factors).map_err(|_| "give the three factors of A + B v + C v², with v in km/h".to_owned())
    });
    let shown = listed(&consist.effort, |&(speed, force)| format!("{speed}: {}", force as f32));
    Field::row(ui, "Effort (km/h: kN)")
        .parsed(&mut consist.effort, shown, |text| pairs(text, "0: 300, 80: 250", |a, b| Ok((number(a)?, number(b)?))));
}

pub fn gradient_field(field: Field<'_>, gradients: &mut Vec<Gradient>) -> bool {
    let shown = listed(gradients, |own| format!("{}: {}", own.from, own.per_mille));
    let read = |from: &str, rise: &str| Ok(Gradient { from: metres(from)?, per_mille: number(rise)? });
    field.hint("level; 0: 5, 800: -2").parsed(gradients, shown, |text| pairs(text, "0: 5, 800: -2.5", read))
}

pub fn restriction_field(field: Field<'_>, restrictions: &mut Vec<Restriction>) -> bool {
    const EXAMPLE: &str = "200-900: 60, 1500-1800: 40 up";
    let words = [(" down", Direction::Down), (" up", Direction::Up), ("", Direction::Both)];
    let word = |direction| words.iter().find(|own| own.1 == direction).map_or("", |own| own.0);
    let shown = listed(restrictions, |own| format!("{}-{}: {}{}", own.from, own.to, own.speed, word(own.direction)));
    let read = |range: &str, limit: &str| {
        let ((from, to), limit) =
            (range.split_once(['-', '–']).ok_or(format!("write it like {EXAMPLE}"))?, limit.trim().to_lowercase());
        let (speed, direction) =
            words.iter().find_map(|&(word, own)| Some((limit.strip_suffix(word)?, own))).unwrap_or_default();
        let speed =
            Some(metres(speed)?).filter(|own| super::SPEEDS.contains(own)).ok_or("a speed is from 1 to 600 km/h")?;
        Ok(Restriction { from: metres(from)?, to: metres(to)?, speed, direction })
    };
    field.hint("none; 200-900: 60").parsed(restrictions, shown, |text| pairs(text, EXAMPLE, read))
}
