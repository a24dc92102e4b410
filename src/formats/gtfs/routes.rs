//! `routes.txt`: which services are trains, and their classes.

use super::feed::{Feed, Ids, whole};
use crate::formats::text::hex_colour;
use crate::inference::Result;
use crate::railway::{Class, Colour};

/// A long name up to this length is a kind of train, such as `Local`, and not a list of places.
const CLASS_NAME: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Rail,
    LongDistance,
    Metro,
    Tram,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub name: String,
    pub class_name: String,
    /// None for a bus, a ship and the like.
    mode: Option<Mode>,
    colour: Option<Colour>,
}

pub fn read(feed: &mut Feed<'_>) -> Result<Ids<Route>> {
    let mut routes = Ids::new("route_id");
    let columns = ["route_id", "route_type", "route_short_name", "route_long_name", "route_color"];
    feed.rows("routes.txt", columns, 2, |row| {
        let [id, kind, short, long, colour] = row.cells;
        let name = [short, long].into_iter().find(|name| !name.is_empty()).unwrap_or(id);
        let class_name = if (1..=CLASS_NAME).contains(&long.chars().count()) { long } else { name };
        let colour = hex_colour(colour).filter(|&colour| !is_pale(colour));
        routes.add(
            id,
            Route { name: name.into(), class_name: class_name.into(), mode: mode(whole("route_type", kind)?), colour },
        )
    })?;
    Ok(routes)
}

/// The basic route types, and the extended ones.
fn mode(route_type: u32) -> Option<Mode> {
    match route_type {
        101..=105 | 114 => Some(Mode::LongDistance),
        2 | 100..=199 | 300..=399 => Some(Mode::Rail),
        1 | 12 | 400..=699 => Some(Mode::Metro),
        0 | 5 | 900..=999 => Some(Mode::Tram),
        _ => None,
    }
}

/// A route's colour is meant to stand behind text. A thin line of a pale one would not show.
fn is_pale(Colour([red, green, blue]): Colour) -> bool {
    0.2126 * f64::from(red) + 0.7152 * f64::from(green) + 0.0722 * f64::from(blue) > 190.0
}

impl Route {
    pub fn is_rail(&self) -> bool {
        self.mode.is_some()
    }

    /// Adapts a class of the usual train.
    pub fn class(&self, usual: Class) -> Class {
        let usual = Class { colour: self.colour, ..usual };
        match self.mode {
            Some(Mode::Metro) => {
                Class { length: 120, top_speed: 100, starting: 15, stopping: 15, reversing: 120, ..usual }
            }
            Some(Mode::Tram) => Class { length: 40, top_speed: 70, starting: 10, stopping: 10, reversing: 60, ..usual },
            mode => Class { long_distance: mode == Some(Mode::LongDistance), ..usual },
        }
    }
}
