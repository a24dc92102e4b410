//! On an invented railway, `tests/samples/junction.osm`, and on sketches.

use std::fmt::Write as _;
use std::io::Write as _;

use super::extract::Extract;
use super::object::{Kind, Object};
use crate::analysis::Survey;
use crate::formats::testing::{opened, problems, refusal, resaved, says, scenario, small_feed, timetable};
use crate::formats::{Content, ImportOptions, MapFile, Opened, open, open_bytes, ron, source};
use crate::railway::{
    Direction, Heading, Inventory, Level, Network, Place, Provenance, Resource, Scenario, SectionId, Stairway,
    Surveyed, Track, TrackId,
};

const MAP: &str = include_str!("../../../tests/samples/junction.osm");
const TRAINS: &str = include_str!("../../../tests/samples/junction.csv");

fn track<'a>(network: &'a Network, name: &str) -> &'a Track {
    network.track(track_id(network, name))
}

fn track_id(network: &Network, name: &str) -> TrackId {
    let names = || network.tracks().map(|id| network.track_name(id)).collect::<Vec<_>>();
    network.tracks().find(|&id| network.track_name(id) == name).unwrap_or_else(|| panic!("{name}: {:?}", names()))
}

/// The switches that a move locks, if there is such a move.
fn locks(network: &Network, point: &str, from: &str, to: &str) -> Option<Vec<String>> {
    let point = &network.points[network.point_named(point).unwrap()];
    let locks = point.joins(track_id(network, from), track_id(network, to))?;
    Some(locks.iter().map(|&lock| point.crossings[lock].clone()).collect())
}

fn with_map<T>(map: impl AsRef<[u8]>, matches: &[(&str, Option<&str>)], run: impl FnOnce(&ImportOptions) -> T) -> T {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(map.as_ref()).unwrap();
    let matches = matches.iter().map(|(station, place)| (station.to_string(), place.map(String::from))).collect();
    run(&ImportOptions { map: Some(MapFile::new(file.path())), matches, ..ImportOptions::default() })
}

fn laid(trains: impl AsRef<[u8]>, map: &str) -> (Scenario, Opened) {
    with_map(map, &[], |options| opened(trains, options))
}

fn corrected() -> Scenario {
    with_map(MAP, &[("Dale Road", Some("Dale"))], |options| opened(TRAINS, options).0)
}

/// Each way is its tags, such as `railway=rail service=siding`, and its corners in metres. So is each node.
fn sketch(objects: &[(&str, &[[i32; 2]])]) -> String {
    let (mut text, id) = (String::from("<osm>\n"), |[x, y]: [i32; 2]| i64::from(x) * 100_000 + i64::from(y));
    let place = |[x, y]: [i32; 2]| format!("lat='{}' lon='{}'", f64::from(y) / 111_195.0, f64::from(x) / 111_195.0);
    for (number, &(tags, corners)) in objects.iter().enumerate() {
        let tags = tags.split(' ').filter_map(|tag| tag.split_once('='));
        let tags = tags.fold(String::new(), |all, (key, value)| format!("{all}<tag k='{key}' v='{value}'/>"));
        let nodes = corners.iter().fold(String::new(), |all, &at| format!("{all}<nd ref='{}' {}/>", id(at), place(at)));
        match *corners {
            [at] => writeln!(text, "<node id='{}' {}>{tags}</node>", id(at), place(at)).unwrap(),
            _ => writeln!(text, "<way id='{number}'>{nodes}{tags}</way>").unwrap(),
        }
    }
    text + "</osm>"
}

/// The railway's nodes and ways, as the other containers are made from them.
fn objects(xml: &str) -> Vec<Object> {
    let extract = Extract::gather(|pass| super::xml::scan(&mut xml.as_bytes(), pass)).unwrap();
    let node = |(&id, &at)| {
        let tags = extract.tagged_nodes.get(&id).cloned().unwrap_or_default();
        Object { id, tags, locations: vec![Some(at)], ..Object::default() }
    };
    extract.locations.iter().map(node).chain(extract.ways.values().cloned()).collect()
}

fn overpass(xml: &str) -> String {
    let element = |object: &Object| {
        let tags: serde_json::Map<_, _> = object.tags.pairs().map(|(key, value)| (key.into(), value.into())).collect();
        match object.locations.first() {
            Some(Some(at)) => {
                serde_json::json!({ "type": "node", "id": object.id, "lat": at.latitude, "lon": at.longitude, "tags": tags })
            }
            _ => serde_json::json!({ "type": "way", "id": object.id, "nodes": object.members, "tags": tags }),
        }
    };
    let elements: Vec<_> = objects(xml).iter().rev().map(|object| element(object).to_string()).collect();
    format!("{{\"version\": 0.6,\n\"elements\": [\n{}\n]}}\n", elements.join(",\n"))
}

/// With a block for each object, none of them compressed.
fn pbf(xml: &str) -> Vec<u8> {
    let varint = |value: u64| {
        let mut bytes = Vec::new();
        prost::encoding::encode_varint(value, &mut bytes);
        bytes
    };
    let signed = |value: i64| varint(((value << 1) ^ (value >> 63)) as u64);
    let number = |field: u8, bytes: Vec<u8>| [vec![field << 3], bytes].concat();
    let nested = |field: u8, bytes: &[u8]| [&[field << 3 | 2][..], &varint(bytes.len() as u64), bytes].concat();
    let framed = |kind: &str, block: &[u8]| {
        let blob = nested(1, block);
        let header = [nested(1, kind.as_bytes()), number(3, varint(blob.len() as u64))].concat();
        [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat()
    };
    let block = |object: &Object| {
        let words = [""].into_iter().chain(object.tags.pairs().flat_map(<[&str; 2]>::from));
        let strings: Vec<_> = words.flat_map(|word| nested(1, word.as_bytes())).collect();
        let indices = |first: u8| (0..object.tags.0.len() as u8).map(|tag| first + 2 * tag).collect::<Vec<_>>();
        let tags = [nested(2, &indices(1)), nested(3, &indices(2))].concat();
        let group = if object.kind == Kind::Node {
            let (at, degrees) = (object.locations[0].unwrap(), |degrees: f64| signed((degrees * 1e7).round() as i64));
            nested(
                1,
                &[
                    number(1, signed(object.id)),
                    tags,
                    number(8, degrees(at.latitude)),
                    number(9, degrees(at.longitude)),
                ]
                .concat(),
            )
        } else {
            let steps = object.members.iter().zip([&0].into_iter().chain(&object.members));
            let steps: Vec<_> = steps.flat_map(|(node, before)| signed(node - before)).collect();
            nested(3, &[number(1, varint(object.id as u64)), tags, nested(8, &steps)].concat())
        };
        framed("OSMData", &[nested(1, &strings), nested(2, &group)].concat())
    };
    framed("OSMHeader", &nested(4, b"OsmSchema-V0.6")).into_iter().chain(objects(xml).iter().flat_map(block)).collect()
}

fn gzipped(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// All of a network but for the last digits of its locations.
fn outline(scenario: &Scenario) -> Vec<String> {
    let network = &scenario.network;
    let describe = |id: TrackId| {
        let Track { signals, speed_limit, platform, exits, .. } = network.track(id);
        format!(
            "{} {} {signals:?} {exits:?} {speed_limit} {platform:?}",
            network.track_name(id),
            network.section(id.section).length
        )
    };
    network.tracks().map(describe).collect()
}

#[test]
fn a_map_alone_opens_as_a_network_of_its_running_lines() {
    let scenario = scenario(MAP);
    let network = &*scenario.network;
    let main: Vec<_> = network.corridors[0].points.iter().map(|&point| &network.points[point].name).collect();
    assert_eq!(main[1..5], ["Ashby", "Bürgen Hauptbahnhof", "Dale Junction", "Cole"]);
    assert!(scenario.trains.is_empty() && scenario.description.contains("© OpenStreetMap contributors"));
    // Neither the spur, nor the tram, nor the distant signal.
    let Surveyed { signals, switches, track: metres } = Surveyed::of(network).unwrap();
    assert_eq!((signals, switches), (17, 7));
    assert!((27_750..27_850).contains(&metres), "{metres}");
    let platforms = ["1", "2", "3"].map(|number| track(network, &format!("Bürgen Hauptbahnhof/{number}")));
    assert_eq!(platforms.map(|own| own.platform), [Some(250), Some(320), Some(320)]);
    assert_eq!(platforms[2].usable_length, Some(600));
    assert_eq!(ron::read(&ron::write(&scenario)).map(|read| outline(&read)), Ok(outline(&scenario)));
}

#[test]
fn every_container_and_every_way_of_saving_reads_alike() {
    let (json, expected) = (overpass(MAP), outline(&scenario(MAP)));
    let packed = [pbf(MAP), gzipped(pbf(MAP)), gzipped(MAP), gzipped(&json), source::zip(&[("map.osm", MAP)]).unwrap()];
    let latin = encoding_rs::WINDOWS_1252.encode(&MAP.replace("UTF-8", "ISO-8859-1")).0.into_owned();
    for bytes in resaved(MAP).into_iter().chain(resaved(&json)).chain(packed).chain([latin]) {
        assert_eq!(outline(&scenario(&bytes)), expected);
        assert_eq!(with_map(&bytes, &[], |options| opened(TRAINS, options).0.network.lines.len()), 4);
    }
}

#[test]
fn a_large_file_is_read_from_the_disk_with_the_same_result() {
    let streets = "<node id='9' lat='1' lon='1'><tag k='highway' v='crossing'/></node>\n".repeat(16_000);
    let large = format!("\u{feff}{}", MAP.replace("</osm>", &format!("{streets}</osm>")));
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, gzipped(&large)).unwrap();
    assert!(super::read_large(&path, &Default::default()).is_some());
    let Content::Scenario(read) = open(&path, &ImportOptions::default()).unwrap().content else {
        panic!("no scenario")
    };
    assert_eq!(outline(&read), outline(&scenario(MAP)));
}

#[test]
fn moves_take_no_sharp_turn_and_lock_the_switches_on_them() {
    let network = &*corrected().network;
    let at_junction = |from, to| locks(network, "Dale Junction", from, to);
    let (down, up) = ("Burgen Hbf - Dale Junction/Down", "Burgen Hbf - Dale Junction/Up");
    let to_branch = at_junction(down, "Dale Junction - Dale Road/Single").unwrap();
    let (on_down, on_up) =
        (at_junction(down, "Dale Junction - Cole/Down").unwrap(), at_junction(up, "Dale Junction - Cole/Up").unwrap());
    assert_eq!((to_branch.len(), on_down.len(), on_up.len()), (3, 1, 2));
    assert!(to_branch.contains(&"switch 21".into()));
    assert!(on_up.iter().all(|switch| to_branch.contains(switch) && !on_down.contains(switch)));
    assert_eq!(at_junction("Dale Junction - Cole/Up", "Dale Junction - Dale Road/Single"), None);
    assert_eq!(at_junction(up, "Dale Junction - Cole/Down"), None);
    let station = &network.points[network.point_named("Burgen Hbf").unwrap()];
    let onto = |name| station.move_limit(track_id(network, "Ashby - Burgen Hbf/2"), track_id(network, name));
    assert_eq!((onto("Burgen Hbf/2"), onto("Burgen Hbf/3")), (None, Some(50)));
    assert_eq!(track(network, "Dale Junction - Cole/Down").speed_limit, 121);
}

#[test]
fn a_train_blocks_from_one_of_its_own_signals_to_the_next() {
    let scenario = corrected();
    let (network, line) = (&*scenario.network, track_id(&scenario.network, "Ashby - Burgen Hbf/1"));
    let faces: Vec<_> = network.track(line).signals.iter().map(|signal| signal.faces).collect();
    assert_eq!((network.track(line).direction, faces), (Direction::Up, vec![Direction::Up, Direction::Down]));
    let steps = Stairway::forecast(
        &scenario,
        &Inventory::of(network),
        Level::Block,
        &[scenario.train_named("Return").unwrap()],
    )
    .steps;
    let claim = |block| steps.iter().find(|step| step.resource == Resource::Block(line, block)).unwrap().claim;
    // It runs from block 2 to block 0, and passes the back of the signal between the first two.
    assert!(claim(2) == claim(1) && !network.track(line).stops_after(2, Heading::Up));
    assert!(network.track(line).stops_after(1, Heading::Up));
}

#[test]
fn a_stopping_train_waits_in_the_loop_and_none_conflicts() {
    let scenario = corrected();
    assert_eq!(problems(&scenario), [""; 0]);
    let platform = |train: &str| {
        let calls = &scenario.trains[scenario.train_named(train).unwrap()].calls;
        scenario.network.track_name(
            calls
                .iter()
                .find(|call| Some(call.point) == scenario.network.point_named("Burgen Hbf"))
                .unwrap()
                .track_id(&scenario.network)
                .unwrap(),
        )
    };
    assert_eq!(["Stopper", "Express", "Return"].map(platform), ["Burgen Hbf/3", "Burgen Hbf/2", "Burgen Hbf/1"]);
    let metres: u32 = scenario.trains[1]
        .calls
        .iter()
        .filter_map(|call| call.leg)
        .map(|leg| scenario.network.lines[leg.line].section.length)
        .sum();
    assert!(metres.abs_diff(10_000) < 30, "{metres}");
    assert!(Place::all(&scenario.network).all(|place| {
        scenario.network.section(place.section).tracks.iter().all(|own| own.provenance == Provenance::Surveyed)
    }));
}

#[test]
fn a_scenario_file_can_be_laid_on_a_map_too() {
    let again =
        with_map(MAP, &[("Dale Road", Some("Dale"))], |options| opened(ron::write(&scenario(TRAINS)), options).0);
    assert_eq!(timetable(&again), timetable(&corrected()));
}

#[test]
fn a_station_with_no_match_is_listed_and_its_line_is_inferred() {
    let (scenario, opened) = laid(TRAINS, MAP);
    let first = &opened.choices.matches.stations[0];
    assert_eq!((&*first.station, &first.place, first.doubt.is_some()), ("Dale Road", &None, true));
    let line = scenario.trains[3].destination().leg.unwrap().line;
    assert_eq!(scenario.network.section(SectionId::Line(line)).provenance(), Provenance::Inferred);
    assert_eq!(problems(&scenario), [""; 0]);
    let refused = |matches| {
        with_map(MAP, matches, |options| open_bytes("trains", TRAINS.as_bytes(), options).unwrap_err().to_string())
    };
    assert!(refused(&[("Dale Road", Some("Dail"))]).contains("no place on the map \"Dail\"; did you mean \"Dale\"?"));
    assert!(refused(&[("Dale Rd", None)]).contains("no station \"Dale Rd\"; did you mean \"Dale Road\"?"));
}

#[test]
fn stations_match_by_position_and_trains_leave_the_map_at_its_edge() {
    let stops = "W,West,10,-30.2;A,Ash Vale,10.0001,-29.991;H,Halt,10,-29.97;E,East,10,-29.7";
    let feed = small_feed("R,R,,2", stops, &["R 1 W=7:00 A=7:15-7:16 H=7:19-7:20 E=7:50"]);
    let (scenario, opened) = laid(source::zip(&feed).unwrap(), MAP);
    let (network, calls) = (&scenario.network, &scenario.trains[0].calls);
    let surveyed = calls
        .iter()
        .filter_map(|call| call.leg)
        .map(|leg| network.lines[leg.line].section.provenance() == Provenance::Surveyed);
    assert_eq!(
        surveyed.collect::<Vec<_>>(),
        [false, true, true, true, true, true, true, false],
        "{:?}",
        timetable(&scenario)
    );
    assert!(says(&opened, "Ash Vale as Ashby (it has another name"));
    assert_eq!(problems(&scenario), [""; 0]);
}

const STATIONS: [(&str, &[[i32; 2]]); 3] = [
    ("railway=halt name=A", &[[200, 20]]),
    ("railway=halt name=B", &[[9_000, 20]]),
    ("railway=halt name=C", &[[19_800, 20]]),
];

fn both_ways(second: &str) -> String {
    format!(
        "train,station,departure\n1,A,07:00\n1,B,07:08\n1,C,07:16\n2,C,{second}:00\n2,B,{second}:08\n2,A,{second}:16\n"
    )
}

#[test]
fn one_stroke_is_a_single_track_unless_trains_meet_on_it() {
    let map = sketch(&[&STATIONS[..], &[("railway=rail", &[[0, 0], [20_000, 0]])]].concat());
    let (apart, _) = laid(both_ways("08"), &map);
    assert!(apart.network.sections().all(|id| apart.network.section(id).tracks.len() == 1));
    let (meeting, opened) = laid(both_ways("07"), &map);
    assert!(says(&opened, "Trains meet where the map has one track") && problems(&meeting).is_empty());
    assert_eq!(meeting.network.lines.iter().map(|line| line.section.length).sum::<u32>().abs_diff(19_600) / 100, 0);
}

#[test]
fn untagged_double_track_keeps_right_and_gets_signals_close_enough_for_its_trains() {
    let map = sketch(
        &[&STATIONS[..], &[("railway=rail", &[[0, 0], [20_000, 0]]), ("railway=rail", &[[0, 4], [20_000, 4]])]]
            .concat(),
    );
    let (scenario, opened) = laid(both_ways("07") + "3,A,07:01:20\n3,B,07:09:20\n3,C,07:17:20\n", &map);
    let [down, up] = ["A - B/Down", "A - B/Up"].map(|name| track(&scenario.network, name));
    assert!(
        down.shape[0].0[1] < up.shape[0].0[1] && down.signals.iter().all(|own| own.provenance == Provenance::Inferred)
    );
    assert!(says(&opened, "closer than usual"));
    assert_eq!(problems(&scenario), [""; 0]);
}

#[test]
fn two_sites_on_one_track_are_one_station_and_a_metro_station_is_none() {
    let others =
        [("railway=station name=Bee", &[[9_060, -20]][..]), ("railway=station station=subway name=M", &[[5_000, 9]])];
    let map = sketch(&[&STATIONS[..], &others, &[("railway=rail", &[[0, 0], [20_000, 0]])]].concat());
    let (scenario, opened) = laid(both_ways("08").replace('B', "Bee"), &map);
    assert!(says(&opened, "3 of the 3 stations are on the map") && scenario.network.points.len() == 3);
}

#[test]
fn crossing_tracks_join_only_at_a_slip() {
    let moves = |tags: &str, rise: i32| {
        let lines = [
            ("railway=rail", &[[-900, 0], [0, 0], [900, 0]][..]),
            ("railway=rail", &[[-900, -rise], [0, 0], [900, rise]]),
        ];
        let network = scenario(sketch(&[&lines[..], &[(tags, &[[0, 0]])]].concat())).network;
        network.points.iter().map(|point| point.moves.len()).sum::<usize>()
    };
    assert_eq!(
        [moves("", 400), moves("railway=switch", 400), moves("", 100), moves("railway=railway_crossing", 100)],
        [2, 4, 4, 2]
    );
}

#[test]
fn deleted_objects_and_cut_off_ways_are_left_out() {
    let without_branch = MAP.replace("<way id=\"-7\">", "<way id=\"-7\" action=\"delete\">");
    assert_eq!(Surveyed::of(&scenario(without_branch).network).unwrap().switches, 6);
    let (cut, opened) =
        opened(MAP.replace("<node id=\"-1\" ", "<node visible=\"false\" id=\"-1\" "), &ImportOptions::default());
    assert!(says(&opened, "cut off there: 1") && cut.network.point_named("Ashby").is_some());
}

#[test]
fn what_is_wrong_with_a_map_is_said() {
    let cases = [
        (
            sketch(&[("highway=primary", &[[0, 0], [900, 0]]), ("railway=abandoned", &[[0, 9], [900, 9]])]).into(),
            "it has no railway",
        ),
        (sketch(&[("railway=rail service=yard", &[[0, 0], [900, 0]])]).into(), "only yards"),
        (
            "<osm><way id='1'><nd ref='1'/><nd ref='2'/><tag k='railway' v='rail'/></way></osm>".into(),
            "not their nodes",
        ),
        (MAP.replace("</osm>", "").into(), "is the file cut short?"),
        (MAP.replacen("lat=\"10", "lat=\"100", 1).into(), "line 4: the latitude is 100"),
        (overpass(MAP)[..900].into(), "cut short"),
        (
            overpass(MAP).replace("\n]}", "], \"remark\": \"runtime error: Query timed out\"}").into(),
            "the Overpass query did not finish",
        ),
        (pbf(MAP)[..1_000].to_vec(), "the PBF file is cut short or damaged"),
        ([pbf(MAP), vec![0, 0]].concat(), "the PBF file is cut short or damaged"),
    ];
    for (bytes, message) in cases {
        assert!(refusal(&bytes).contains(message), "{}", refusal(&bytes));
    }
    let refused = |map: &str| {
        with_map(map, &[], |options| open_bytes("trains", both_ways("07").as_bytes(), options).unwrap_err().to_string())
    };
    assert!(
        refused(MAP).starts_with("trains: the map misses the timetable") && refused(TRAINS).contains("it is no map")
    );
}

/// Tracks thrown together on a small grid make every odd junction, ring and stub that a map can have.
#[test]
fn any_tangle_of_track_gives_a_sound_scenario() {
    let ways =
        ["railway=rail", "railway=rail service=siding", "railway=rail maxspeed=80 railway:preferred_direction=forward"];
    let nodes = [
        "railway=switch",
        "railway=buffer_stop",
        "railway:signal:main=x railway:signal:direction=forward",
        "railway:signal:main=x",
    ];
    let cases = std::env::var("STAIRWAY_DAMAGED_FILES").map_or(150, |cases| cases.parse().unwrap());
    let mut laid = 0;
    for seed in 0..cases {
        let mut random = fastrand::Rng::with_seed(seed);
        let (step, rise) = ([60, 300, 900][random.usize(..3)], [5, 5, 400][random.usize(..3)]);
        let way = |random: &mut fastrand::Rng| {
            let (first, mut y) = (random.i32(0..6), random.i32(0..4));
            let corner = |x: i32| {
                y += [0, 0, 0, 1, -1][random.usize(..5)];
                [x * step, y * rise]
            };
            (first..12 - first % 4).map(corner).collect::<Vec<_>>()
        };
        let lines: Vec<_> = (0..random.usize(1..7)).map(|_| way(&mut random)).collect();
        let mut objects: Vec<_> = lines.iter().map(|line| (ways[random.usize(..3)], &line[..])).collect();
        for tags in
            ["railway=stop name=A", "railway=halt name=B", "railway=stop name=C"].into_iter().chain(nodes).chain(nodes)
        {
            let line = &lines[random.usize(..lines.len())];
            objects.push((tags, std::slice::from_ref(&line[random.usize(..line.len())])));
        }
        let map = sketch(&objects);
        let alone = open_bytes("map", map.as_bytes(), &ImportOptions::default());
        let with_trains = with_map(&map, &[], |options| open_bytes("trains", both_ways("07").as_bytes(), options));
        laid += u64::from(with_trains.is_ok());
        for opened in [alone, with_trains].into_iter().flatten() {
            let Content::Scenario(scenario) = opened.content else { panic!("no scenario") };
            let unroutable = problems(&scenario).into_iter().filter(|problem| problem.contains("cannot"));
            assert_eq!(unroutable.collect::<Vec<_>>(), [""; 0], "seed {seed}");
            Survey::forecast(&scenario, Level::Section).deadlocks();
            assert_eq!(
                ron::read(&ron::write(&scenario)).map(|read| outline(&read)),
                Ok(outline(&scenario)),
                "seed {seed}"
            );
        }
    }
    assert!(laid > cases / 2, "{laid}");
}

#[test]
fn a_damaged_pbf_file_is_refused_or_read() {
    let sound = pbf(MAP);
    let is_read = |&seed: &u64| {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sound.clone());
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        open_bytes("damaged", &bytes, &ImportOptions::default())
            .map_err(|error| assert!(error.to_string().starts_with("damaged")))
            .is_ok()
    };
    assert!((20..300).contains(&(0..300).filter(is_read).count()));
}
