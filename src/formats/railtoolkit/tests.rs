use super::path::RunningPath;
use super::*;
use crate::dynamics::Dynamics;
use crate::railway::Class;

/// Invented.
const STOCK: &str = "%YAML 1.2
---
schema_version: \"2022.05\"
trains:
  - name: Stone train
    formation: [Loco, Hopper, Hopper]
vehicles:
  - id: Loco
    vehicle_type: traction unit
    length: 20
    mass: 80
    speed_limit: 100
    tractive_effort:
      - [0, 200000]
      - [100, 50000]
  - id: Hopper
    vehicle_type: freight
    length: 15.2
    mass: 20
    load_limit: 60
    speed_limit: 72
    base_resistance: 1.5
";
const PATH: &str = "paths:
  - id: invented
    characteristic_sections:
      - [9000, 80, 0]
      - [6000, 40, 5.5]
      - [4000, 40, 0]
";

fn running_time(stock: &Formation, path: RunningPath) -> f64 {
    Dynamics::new(stock.equip(Class::new("")).traction(), path.path).run(&[]).end().time
}

#[test]
fn a_formation_sums_its_vehicles() {
    let Formation { consist, length, top_speed } = read_stock(STOCK).unwrap();
    assert_eq!((length, top_speed, consist.mass, consist.braking), (50, 72, 240.0, 0.225));
    assert_eq!(consist.effort, [(0.0, 200.0), (100.0, 50.0)]);
    assert!((consist.resistance[0] - 1.5 * 160.0 * 9.80665).abs() < 1e-6);
    assert!((consist.rotating_mass - 1.08).abs() < 1e-9);
}

#[test]
fn a_path_may_descend_and_name_only_what_changes() {
    let listed = read_path(PATH).unwrap();
    assert_eq!((listed.path.length, listed.path.gradient_at(3500.0), listed.position(3500.0)), (5000, 5.5, 5500.0));
    let rows = r#"{"position": 9000, "speed": 80, "resistance": 0}, {"position": 6000, "speed": 40, "resistance": 5.5}, {"position": 4000}"#;
    assert_eq!(
        read_path(&format!(r#"{{"paths": [{{"id": "invented", "characteristic_sections": [{rows}]}}]}}"#)).unwrap(),
        listed
    );
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{STOCK}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [format!("\u{feff}{}", STOCK.replace('\n', "\r\n")).into_bytes(), STOCK.replace('\n', "\r").into_bytes(), utf16]
    {
        assert_eq!(from_bytes(&bytes, read_stock), read_stock(STOCK));
    }
}

#[test]
fn impossible_data_is_named_with_its_line() {
    let stock = |from, to| read_stock(&STOCK.replace(from, to)).unwrap_err().to_string();
    assert_eq!(stock("mass: 20", "mass: -20"), "line 16: in Hopper, the mass is -20, but must be from 0.1 to 5000");
    assert!(stock("[Loco, ", "[").starts_with("line 5: in Stone train, it has no power"));
    assert_eq!(stock("[Loco, ", "[Loc, "), "line 6: there is no vehicle \"Loc\"; did you mean \"Loco\"?");
    assert!(stock("2022.05", "2024.07").starts_with("line 3: it is of schema 2024.07"));
    assert!(stock("mass: 80", "mass: heavy").contains("line 11"));
    let path = |from, to| read_path(&PATH.replace(from, to)).unwrap_err().to_string();
    assert!(path("6000", "9500").starts_with("line 5: the position 9500 m does not follow 9000 m"));
    assert!(path("40, 5.5", "0, 5.5").starts_with("line 5: the speed is 0"));
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut damaged = |text: &str| {
            let mut bytes = text.as_bytes().to_vec();
            let at = random.usize(..bytes.len());
            let patch = random.choice(["-", "9", "e9", ".nan", "", "\n", "[", "*a", "0"]).unwrap();
            bytes.splice(at..(at + random.usize(..3)).min(bytes.len()), patch.bytes());
            bytes
        };
        if let (Ok(stock), Ok(path)) = (from_bytes(&damaged(STOCK), read_stock), from_bytes(&damaged(PATH), read_path))
        {
            assert!(running_time(&stock, path).is_normal());
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn running_times_are_within_six_thousandths_of_trainruns() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/running");
    let published = [
        ("local", [391.62, 395.52, 523.31]),
        ("longdistance", [330.75, 331.61, 501.02]),
        ("freight", [745.07, 840.82, 750.45]),
    ];
    for (train, times) in published {
        let stock = open(&folder.join(format!("trains/{train}.yaml")), read_stock).unwrap();
        for (path, expected) in ["const", "slope", "speed"].into_iter().zip(times) {
            let time = running_time(&stock, open(&folder.join(format!("paths/{path}.yaml")), read_path).unwrap());
            assert!((time / expected - 1.0).abs() < 0.006, "{train} on {path}: {time}, not {expected}");
        }
    }
}
