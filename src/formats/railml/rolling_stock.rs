//! Classes of train, from a timetable's categories and formations.

use rustc_hash::FxHashMap;

use super::element::Element;
use crate::formats::limits;
use crate::inference::{Result, Timetable, UniqueNames};
use crate::railway::{ClassId, Metres, Mode};

/// What a train part says of its vehicles.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Consist<'a> {
    pub category: Option<&'a str>,
    pub formation: Option<&'a str>,
    pub length: Option<Metres>,
    /// In km/h.
    pub speed: Option<u32>,
}

pub struct RollingStock<'a> {
    categories: FxHashMap<&'a str, Element<'a>>,
    formations: FxHashMap<&'a str, Consist<'a>>,
    classes: FxHashMap<Consist<'a>, ClassId>,
    names: UniqueNames,
}

/// An attribute as a whole number within a limit. Programs write 0 for what they do not know.
fn positive(element: Element<'_>, name: &str, limit: u32) -> Result<Option<u32>> {
    let number = element.number(name)?.map(|own| own.round() as u32).filter(|&own| own > 0);
    number.map(|own| limits::within(name, own, 1..=limit).map_err(|error| element.blame(error))).transpose()
}

fn formation<'a>(element: Element<'a>, vehicles: &FxHashMap<&str, Element<'_>>) -> Result<Consist<'a>> {
    let (mut length, mut speeds) = (0.0, Vec::new());
    for reference in element.all("trainOrder/vehicleRef") {
        let Some(&vehicle) = reference.text("vehicleRef").and_then(|id| vehicles.get(id)) else { continue };
        length += vehicle.number("length")?.unwrap_or(0.0) * reference.number("vehicleCount")?.unwrap_or(1.0);
        speeds.extend(vehicle.number("speed")?.filter(|&speed| speed >= 1.0).map(|speed| speed as u32));
    }
    let summed = Some((length.round() as Metres).min(limits::TRAIN_LENGTH)).filter(|&length| length > 0);
    let slowest = speeds.into_iter().min().map(|speed| speed.min(limits::SPEED));
    Ok(Consist {
        category: None,
        formation: element.any_text(&["name", "code", "id"]),
        length: positive(element, "length", limits::TRAIN_LENGTH)?.or(summed),
        speed: positive(element, "speed", limits::SPEED)?.or(slowest),
    })
}

impl<'a> RollingStock<'a> {
    pub fn read(root: Element<'a>, timetable: Element<'a>) -> Result<Self> {
        let vehicles = root.by_id("rollingstock/vehicles/vehicle");
        let formations = root.all("rollingstock/formations/formation").into_iter();
        let formations = formations.map(|element| Ok((element.required("id")?, formation(element, &vehicles)?)));
        Ok(Self {
            categories: timetable.by_id("categories/category"),
            formations: formations.collect::<Result<_>>()?,
            classes: FxHashMap::default(),
            names: UniqueNames::default(),
        })
    }

    /// Exports often leave the rolling stock to another file, so a reference that leads nowhere is no error.
    pub fn consist(&self, part: Element<'a>) -> Result<Consist<'a>> {
        let category = part.text("categoryRef").and_then(|id| self.categories.get(id));
        let category = category.and_then(|own| own.any_text(&["code", "abbreviation", "name"]));
        let Some(own) = part.first("formationTT") else { return Ok(Consist { category, ..Consist::default() }) };
        let listed = own.text("formationRef").and_then(|id| self.formations.get(id)).cloned().unwrap_or_default();
        Ok(Consist {
            category,
            length: positive(own, "length", limits::TRAIN_LENGTH)?.or(listed.length),
            speed: positive(own, "speed", limits::SPEED)?.or(listed.speed),
            ..listed
        })
    }

    /// One for each kind of consist, named after its category, or else its formation.
    pub fn class(&mut self, consist: &Consist<'a>, timetable: &mut Timetable) -> ClassId {
        let key = Consist { formation: consist.formation.filter(|_| consist.category.is_none()), ..*consist };
        *self.classes.entry(key).or_insert_with(|| {
            let name = self.names.take(consist.category.or(consist.formation).unwrap_or("Train"));
            timetable.class(&name, Mode::Rail, None, |class| {
                class.length = consist.length.unwrap_or(class.length);
                class.top_speed = consist.speed.unwrap_or(class.top_speed);
            })
        })
    }
}
