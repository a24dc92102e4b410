//! What a network keeps of the map or the railML file that it was made from, for drawing and for writing railML.

use std::sync::Arc;

use super::Location;

const EARTH_RADIUS: f64 = 6_371_000.0;

/// A place in the drawing, in decimetres to the right and upwards: east and north on a map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Xy(pub [i32; 2]);

/// A polyline. It is empty for whatever has no place in the drawing.
pub type Shape = Arc<[Xy]>;

/// The source's drawing. Nothing in it refers to the network, so no edit changes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrackMap {
    /// To be shown on each picture that is drawn from it.
    pub credit: Option<String>,
    /// The place on the globe of `Xy([0, 0])`, if the drawing is a map.
    pub origin: Option<Location>,
    /// The drawing is not to scale.
    pub is_schematic: bool,
    /// All the source's track, whether the network uses it or not.
    pub tracks: Vec<MapTrack>,
    /// How those join.
    pub ways: Vec<MapWay>,
    /// Each runs along the middle of the track that it serves.
    pub platforms: Vec<Shape>,
    pub buffer_stops: Vec<Xy>,
    /// The names of the source's main signals, each with its place.
    pub signal_names: Vec<(String, Xy)>,
}

/// A piece of the source's track, with no switch on it.
#[derive(Clone, Debug, PartialEq)]
pub struct MapTrack {
    /// Empty if the source gives none.
    pub name: String,
    /// In metres. On a schematic, that is not the length of its shape.
    pub length: f64,
    pub is_siding: bool,
    pub shape: Shape,
}

/// The start of one of a map's tracks, for side 0, or its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MapEnd {
    pub track: usize,
    pub side: usize,
}

/// A way from one of a map's tracks to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MapWay {
    pub ends: [MapEnd; 2],
    /// It takes a switch's branch.
    pub diverges: bool,
    /// Another way crosses it at the same place, as at a diamond or a slip.
    pub is_crossed: bool,
    /// In km/h.
    pub speed_limit: Option<u32>,
}

/// Whether something came from a map or a railML file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Provenance {
    /// Inferred by an import, or entered by a planner.
    #[default]
    Inferred,
    Surveyed,
}

/// A surveyed switch or diamond.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    /// Its name among its point's `crossings`.
    pub name: String,
    pub at: Option<Xy>,
    /// Tracks cross here, and no train can change between them.
    pub is_diamond: bool,
}

impl Xy {
    pub fn from_metres(position: [f64; 2]) -> Self {
        Self(position.map(|metres| (metres * 10.0).round() as i32))
    }

    pub fn metres(self) -> [f64; 2] {
        self.0.map(|decimetres| f64::from(decimetres) / 10.0)
    }
}

impl Location {
    /// Metres east and north of an origin, in the stereographic projection, which keeps angles.
    pub fn seen_from(self, origin: Self) -> [f64; 2] {
        let ((sin, cos), (sin_origin, cos_origin)) =
            (self.latitude.to_radians().sin_cos(), origin.latitude.to_radians().sin_cos());
        let (sin_east, cos_east) = (self.longitude - origin.longitude).to_radians().sin_cos();
        let scale = 2.0 * EARTH_RADIUS / (1.0 + sin_origin * sin + cos_origin * cos * cos_east).max(1e-6);
        [scale * cos * sin_east, scale * (cos_origin * sin - sin_origin * cos * cos_east)]
    }

    /// The place so many metres east and north of this one: the inverse of [`Self::seen_from`].
    pub fn moved_by(self, [east, north]: [f64; 2]) -> Self {
        let radius = east.hypot(north).max(1e-9);
        let (sin, cos) = (2.0 * (radius / (2.0 * EARTH_RADIUS)).atan()).sin_cos();
        let (sin_origin, cos_origin) = self.latitude.to_radians().sin_cos();
        let turn = (east * sin).atan2(radius * cos_origin * cos - north * sin_origin * sin);
        Self {
            latitude: (cos * sin_origin + north * sin * cos_origin / radius).clamp(-1.0, 1.0).asin().to_degrees(),
            longitude: (self.longitude + turn.to_degrees() + 540.0) % 360.0 - 180.0,
        }
    }
}
