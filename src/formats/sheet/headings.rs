//! What the headings of columns and rows mean, and the signs in cells.

use crate::inference::folded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Train,
    Class,
    Mode,
    Station,
    Arrival,
    Departure,
    Pass,
    Platform,
    Line,
    Distance,
    Latitude,
    Longitude,
    Sequence,
    Forms,
}

/// Folded, and parted by spaces.
const HEADINGS: &[(Role, &str)] = &[
    (
        Role::Train,
        "train trains trainname trainnumber trainno trainid headcode service trip tripid zug zugnummer zugnr",
    ),
    (Role::Train, "列車番号 列車 列番 车次 車次 열차번호"),
    (Role::Class, "class type category traintype trainclass route gattung zuggattung 種別 列車種別 类型"),
    (Role::Mode, "mode"),
    (Role::Station, "station stations stationname stop stopname location point timingpoint place bahnhof gare"),
    (Role::Station, "駅 駅名 站名 车站 車站 역명"),
    (
        Role::Arrival,
        "arrival arr arrive arrives arrivaltime arrtime ankunft arrivée 着 着時刻 到着 到着時刻 到 到达 도착",
    ),
    (Role::Departure, "departure dep depart departs departuretime deptime time abfahrt départ"),
    (Role::Departure, "発 発時刻 発車 出発 発車時刻 時刻 发 發 出发 출발"),
    (Role::Pass, "pass passes passing passtime passingtime 通過 通过"),
    (Role::Platform, "platform plat track gleis voie 番線 発着番線 着番線 発番線 股道"),
    (Role::Line, "linetrack runningline"),
    (Role::Distance, "km kms kilometre kilometres kilometer kilometers distance distancekm positionkm chainage pk"),
    (Role::Distance, "miles mile mileage distancemiles milepost 営業キロ キロ キロ程 里程"),
    (Role::Latitude, "latitude lat"),
    (Role::Longitude, "longitude lon lng"),
    (Role::Sequence, "sequence seq stopsequence"),
    (Role::Forms, "forms nexttrain"),
];

impl Role {
    pub fn of(cell: &str) -> Option<Self> {
        // Most cells are times, or too long for a heading.
        if cell.len() > 40 || cell.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        let cell = folded(cell);
        HEADINGS.iter().find(|(_, names)| names.split(' ').any(|name| name == cell)).map(|(role, _)| *role)
    }
}

/// What the times of a row or a column are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Arrival,
    Departure,
    Pass,
    Platform,
}

impl Marker {
    pub fn of(word: &str) -> Option<Self> {
        match (word.trim_matches(['(', ')', '.']).to_lowercase().as_str(), Role::of(word)) {
            ("a" | "an", _) | (_, Some(Role::Arrival)) => Some(Self::Arrival),
            ("d" | "ab", _) | (_, Some(Role::Departure)) => Some(Self::Departure),
            (_, Some(Role::Pass)) => Some(Self::Pass),
            (_, Some(Role::Platform)) => Some(Self::Platform),
            _ => None,
        }
    }

    /// Takes the marker off `Reading dep` and `川口発`, but not off `Station A` or `Khyber Pass`.
    pub fn split(label: &str) -> (&str, Option<Self>) {
        let unbracketed = label.trim_end_matches([')', '）']);
        if let Some(station) = unbracketed.strip_suffix(['着', '発']).filter(|_| Role::of(label).is_none()) {
            return (station.trim_end_matches(['(', '（']).trim_end(), Self::of(&unbracketed[station.len()..]));
        }
        let (station, word) = label.rsplit_once(char::is_whitespace).unwrap_or(("", label));
        let plain = word.len() > 2
            && Self::of(word)
                .is_some_and(|marker| station.is_empty() || matches!(marker, Self::Arrival | Self::Departure));
        match Self::of(word).filter(|_| plain || (!station.is_empty() && word == word.to_lowercase())) {
            Some(marker) => (station.trim_end(), Some(marker)),
            None => (label, None),
        }
    }
}

/// A cell that says that a train has no time here, such as a dash, a bar or the Japanese レ for a pass.
pub fn is_blank(cell: &str) -> bool {
    cell.chars().all(|character| "-–—|¦│.…:~↓↑<> =レﾚ‖∥‥・･ー―＝┐└".contains(character))
}

/// A cell that says that a train goes by another route, and so does not even pass.
pub fn is_other_route(cell: &str) -> bool {
    matches!(cell, "||" | "‖" | "∥")
}
