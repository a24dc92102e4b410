//! What the tags of OpenRailwayMap mean.

use super::object::Tags;
use crate::formats::limits;
use crate::inference::track::graph::Usage;
use crate::railway::{Direction, Mode};

const KM_IN_A_MILE: f64 = 1.609_344;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SiteKind {
    Station,
    Junction,
}

/// What ends a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockEnd {
    Signal,
    Marker,
}

/// `None` for all that is not track in use. Light rail counts as rail, as most S-Bahnen are tagged so.
pub fn mode(way: &Tags) -> Option<Mode> {
    if ["disused", "abandoned", "construction", "proposed", "area"].iter().any(|key| way.is(key, &["yes"])) {
        return None;
    }
    match way.get("railway")? {
        "rail" | "narrow_gauge" | "light_rail" | "preserved" => Some(Mode::Rail),
        "subway" | "monorail" => Some(Mode::Metro),
        "tram" => Some(Mode::Tram),
        _ => None,
    }
}

pub fn usage(way: &Tags) -> Usage {
    match way.get("service") {
        Some("siding" | "crossover") => Usage::Secondary,
        Some("yard" | "spur") => Usage::Yard,
        _ if way.is("usage", &["industrial", "military", "test"]) => Usage::Yard,
        _ => Usage::Main,
    }
}

/// Down is along the way.
pub fn direction(way: &Tags) -> Option<Direction> {
    match way.first(&["railway:preferred_direction", "oneway"]) {
        "forward" | "yes" => Some(Direction::Down),
        "backward" | "-1" => Some(Direction::Up),
        "both" => Some(Direction::Both),
        _ => None,
    }
}

/// The limits along the way and against it, in km/h.
pub fn speeds(way: &Tags) -> [Option<u32>; 2] {
    ["maxspeed:forward", "maxspeed:backward"].map(|key| speed(way, key).or_else(|| speed(way, "maxspeed")))
}

/// In km/h, from such as `160`, `125 mph` or `80;100`. Of several, the highest is for passenger trains.
pub fn speed(tags: &Tags, key: &str) -> Option<u32> {
    let text = tags.get(key)?;
    let unit = if text.contains("mph") { KM_IN_A_MILE } else { 1.0 };
    let numbers = text.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let limits = numbers.filter_map(|number| number.parse::<f64>().ok()).map(|number| (number * unit).round() as u32);
    limits.filter(|limit| (1..=limits::SPEED).contains(limit)).max()
}

pub fn block_end(node: &Tags) -> Option<BlockEnd> {
    let is_working = |kind: &str| {
        node.get(&format!("railway:signal:{kind}")).is_some_and(|value| value != "no")
            && !node.is(&format!("railway:signal:{kind}:deactivated"), &["yes"])
    };
    if is_working("main") || is_working("combined") {
        return Some(BlockEnd::Signal);
    }
    let is_marker = node.is("railway:signal:train_protection:type", &["block_marker"]);
    (is_marker && is_working("train_protection")).then_some(BlockEnd::Marker)
}

/// The trains that a signal stops, if it says. Down is along its way.
pub fn facing(signal: &Tags) -> Option<Direction> {
    let value = signal.get("railway:signal:direction")?;
    match (value.contains("forward"), value.contains("backward")) {
        (true, false) => Some(Direction::Down),
        (false, true) => Some(Direction::Up),
        (both, _) => (both || value == "both").then_some(Direction::Both),
    }
}

pub fn is_platform(tags: &Tags) -> bool {
    tags.is("railway", &["platform", "platform_edge"]) || tags.is("public_transport", &["platform"])
}

pub fn is_stop_position(node: &Tags) -> bool {
    node.is("railway", &["stop", "tram_stop"]) || node.is("public_transport", &["stop_position"])
}

pub fn site_kind(tags: &Tags) -> Option<SiteKind> {
    match tags.get("railway") {
        _ if tags.is("disused", &["yes"]) || tags.is("station", &["miniature", "funicular"]) => None,
        Some("station" | "halt" | "service_station") => Some(SiteKind::Station),
        Some("junction" | "crossover" | "spur_junction") => Some(SiteKind::Junction),
        None if tags.is("public_transport", &["station"]) => Some(SiteKind::Station),
        _ => None,
    }
}

pub fn site_mode(site: &Tags) -> Mode {
    let serves = |mode: &str| site.is("station", &[mode]) || site.is(mode, &["yes"]);
    match () {
        () if serves("train") || serves("light_rail") => Mode::Rail,
        () if serves("subway") || serves("monorail") => Mode::Metro,
        () if serves("tram") => Mode::Tram,
        () => Mode::Rail,
    }
}

/// A station's codes and other names.
pub fn aliases(site: &Tags) -> impl Iterator<Item = &str> {
    let is_alias = |key: &str| {
        matches!(key, "ref" | "railway:ref" | "uic_ref" | "gtfs_id")
            || key.ends_with("_name")
            || ["ref:", "railway:ref:", "name:", "gtfs:stop_id"].iter().any(|start| key.starts_with(start))
    };
    site.pairs().filter(move |(key, _)| is_alias(key)).flat_map(|(_, values)| values.split(';')).map(str::trim)
}
