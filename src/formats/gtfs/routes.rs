//! `routes.txt`: which services are trains, and their classes.

use super::feed::{Feed, Ids, whole};
use crate::formats::text::hex_colour;
use crate::inference::{self, Result, Timetable};
use crate::railway::{Class, ClassId, Colour, Mode};

/// A long name up to this length is a kind of train, such as `Local`, and not a list of places.
const CLASS_NAME: usize = 16;

#[derive(Clone, Debug)]
pub struct Route {
    /// Its short name, its long name and its id.
    pub names: inference::Route,
    pub class_name: String,
    route_type: u32,
    colour: Option<Colour>,
}

pub fn read(feed: &mut Feed<'_, '_>) -> Result<Ids<Route>> {
    let mut routes = Ids::new("route_id");
    let columns = ["route_id", "route_type", "route_short_name", "route_long_name", "route_color"];
    feed.rows("routes.txt", columns, 2, |row| {
        let [id, route_type, short, long, colour] = row.cells;
        let names = inference::Route::new([short, long, id]);
        let class_name = if (1..=CLASS_NAME).contains(&long.chars().count()) { long } else { names.name() }.into();
        let colour = hex_colour(colour.trim_start_matches('#')).filter(|&colour| !is_pale(colour));
        routes.add(id, Route { names, class_name, route_type: whole("route_type", route_type)?, colour })
    })?;
    Ok(routes)
}

/// A route's colour is meant to stand behind text. A thin line of a pale one would not show.
fn is_pale(Colour([red, green, blue]): Colour) -> bool {
    0.2126 * f64::from(red) + 0.7152 * f64::from(green) + 0.0722 * f64::from(blue) > 190.0
}

/// The `route_type` that reads back as the class's mode.
pub fn route_type(class: &Class) -> u32 {
    match class.mode {
        Mode::Tram => 0,
        Mode::Metro => 1,
        Mode::Rail if class.long_distance => 102,
        Mode::Rail => 2,
    }
}

impl Route {
    /// By the basic route types, and the extended ones. None for a bus, a ship and the like.
    pub fn mode(&self) -> Option<Mode> {
        match self.route_type {
            2 | 100..=199 | 300..=399 => Some(Mode::Rail),
            1 | 12 | 400..=699 => Some(Mode::Metro),
            0 | 5 | 900..=999 => Some(Mode::Tram),
            _ => None,
        }
    }

    /// What the route type says of a train that has no other class.
    pub fn kind(&self) -> &'static str {
        match (self.route_type, self.mode()) {
            (101, _) => "High speed",
            (102..=105 | 114, _) => "Long distance",
            (106, _) => "Regional",
            (109, _) => "Suburban",
            (_, Some(Mode::Metro)) => "Metro",
            (_, Some(Mode::Tram)) => "Tram",
            _ => "Train",
        }
    }

    /// The class of that name and of the route's mode. The first route of a class gives it its colour.
    pub fn class(&self, timetable: &mut Timetable, name: &str) -> ClassId {
        let mode = self.mode().unwrap_or_default();
        timetable.class(name, mode, None, |class| {
            class.colour = self.colour;
            class.long_distance = matches!(self.route_type, 101..=105 | 114);
        })
    }
}
