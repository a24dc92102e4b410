use fastrand::Rng;

use super::*;

/// Accelerates and brakes at 0.5 m/s², and runs at 20 m/s.
fn simple() -> Traction {
    let effort = Effort::Rated { acceleration: 0.5, power: 1e12 };
    Traction { mass: 1e5, inertia: 1e5, length: 100.0, top_speed: 20.0, braking: 0.5, effort, resistance: [0.0; 3] }
}

fn level(length: Metres) -> Path {
    Path { length, ..Path::default() }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_run_at_constant_rates_takes_its_closed_form_time() {
    assert_near(Dynamics::new(simple(), level(10_000)).run(&[]).end().time, 540.0, 1e-6);
    // Too short to reach the top speed: 2 √(d / a).
    assert_near(Dynamics::new(simple(), level(200)).run(&[]).end().time, 40.0, 1e-6);
}

#[test]
fn constant_power_gives_a_speed_that_grows_with_the_root_of_time() {
    let effort = Effort::Rated { acceleration: 1.0, power: 1e6 };
    let curve = Dynamics::new(Traction { effort, top_speed: 80.0, ..simple() }, level(50_000)).run(&[]);
    // 10 m/s after 10 s, and then v² = 100 + 2 P (t - 10) / m.
    assert_near(curve.at_time(85.0).speed, 40.0, 0.2);
}

#[test]
fn air_resistance_leads_to_the_balancing_speed() {
    let (effort, resistance) = (Effort::Table(vec![(0.0, 45_000.0)]), [0.0, 0.0, 50.0]);
    let curve = Dynamics::new(Traction { effort, resistance, top_speed: 80.0, ..simple() }, level(50_000)).run(&[]);
    // v = 30 tanh(a t / 30)
    assert_near(curve.at_time(60.0).speed, 30.0 * 0.9_f64.tanh(), 0.2);
    assert_near(curve.leaving(30_000).speed, 30.0, 0.01);
}

#[test]
fn a_lower_limit_binds_the_head_and_a_higher_one_waits_for_the_rear() {
    let path = Path { limits: vec![Limit { from: 3000, to: 4000, speed: 10.0 }], ..level(10_000) };
    let curve = Dynamics::new(simple(), path).run(&[]);
    assert_eq!([2700, 3000, 4100, 4400].map(|at| curve.leaving(at).speed.round()), [20.0, 10.0, 10.0, 20.0]);
    assert_near(curve.end().time, 540.0 + 55.0 + 2.0 * 5.0, 1e-6);
}

#[test]
fn a_train_loses_speed_on_a_climb_and_stalls_where_its_momentum_ends() {
    let climb = |length: Metres| Path { gradients: vec![(2000, 100.0), (2000 + length, 0.0)], ..level(10_000) };
    let rate = GRAVITY / 10.0 - 0.5;
    let short = Dynamics::new(simple(), climb(200)).run(&[]);
    assert_near(short.leaving(2200).speed, (400.0 - 400.0 * rate).sqrt(), 1e-6);
    assert_eq!(short.stall, None);
    assert_near(Dynamics::new(simple(), climb(1000)).run(&[]).stall.unwrap(), 2000.0 + 200.0 / rate, 1.0);
}

#[test]
fn energy_is_that_of_the_speed_and_the_height_gained() {
    let dynamics = Dynamics::new(simple(), Path { gradients: vec![(1000, 10.0), (3000, 0.0)], ..level(10_000) });
    assert_near(dynamics.traction_energy(&dynamics.run(&[])), 1e5 * (200.0 + 20.0 * GRAVITY) / 3.6e6, 1e-6);
}

/// A signal at 5 km clears this long after the train would have passed it. Returns the time lost, and the speed there.
fn held(by: f64, deadlines: &[Deadline]) -> (f64, f64, Vec<f64>) {
    let dynamics = Dynamics::new(simple(), level(10_000));
    let signal = |at| Signal { at, not_before: if at == 5000 { 270.0 + by } else { 0.0 }, halting: Halting::OpenLine };
    let mut driver = Driver::new(&dynamics, Vec::new());
    driver.keep_to(&[1000, 2000, 3000, 4000, 5000].map(signal), deadlines, driver.crawl());
    let halts = driver.curve.halts().map(|[from, _]| from.position).collect();
    (driver.curve.end().time - 540.0, driver.curve.leaving(5000).speed, halts)
}

#[test]
fn slowing_early_enough_loses_only_the_wait() {
    let (lost, speed, halts) = held(100.0, &[]);
    assert_near(lost, 100.0, 0.1);
    assert_near(speed, 20.0, 0.05);
    assert!(halts.is_empty());
}

#[test]
fn running_up_to_the_signal_and_halting_loses_the_restart_too() {
    let (lost, speed, halts) = held(100.0, &[Deadline { at: 4600, not_after: 250.0 }]);
    assert_near(lost, 120.0, 0.1);
    assert_eq!((speed, halts), (0.0, vec![5000.0]));
}

#[test]
fn a_long_wait_is_one_halt_with_room_to_regain_speed() {
    let (lost, speed, halts) = held(1800.0, &[]);
    assert_near(lost, 1800.5, 0.5);
    assert_eq!((speed, halts), (20.0, vec![4000.0]));
}

#[test]
fn behind_a_slower_train_it_keeps_one_speed() {
    let dynamics = Dynamics::new(simple(), level(20_000));
    let signal = |km: Metres| Signal {
        at: 1000 * km,
        not_before: 15.0 + f64::from(km) * 1000.0 / 15.0,
        halting: Halting::OpenLine,
    };
    let mut driver = Driver::new(&dynamics, Vec::new());
    driver.keep_to(&(1..15).map(signal).collect::<Vec<_>>(), &[], driver.crawl());
    assert!(driver.curve.between(500, 13_000).all(|state| (state.speed - 15.0).abs() < 0.3), "{:?}", driver.advice);
}

#[test]
fn any_driven_curve_keeps_its_signals_its_limits_and_its_rates() {
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let length = random.u32(2..20_000);
        let limit =
            |random: &mut Rng, from| Limit { from, to: from + random.u32(..2000), speed: 3.0 + 30.0 * random.f64() };
        let limits = (0..random.u32(..4)).map(|own| limit(&mut random, own * length / 4)).collect();
        let gradients = (0..4).map(|own| (own * length / 4, 30.0 * random.f64() - 15.0)).collect();
        let effort = Effort::Rated { acceleration: 0.2 + random.f64(), power: 1e5 * (1.0 + 15.0 * random.f64()) };
        let traction = Traction { effort, top_speed: 45.0, resistance: [1500.0, 10.0, 5.0], ..simple() };
        let dynamics = Dynamics::new(traction, Path { length, limits, gradients });
        let (fastest, longest) = (dynamics.run(&[]), random.choice([5.0, 100.0, 2000.0]).unwrap());
        let mut places: Vec<_> = (0..random.usize(1..30)).map(|_| random.u32(1..=length)).collect();
        places.sort_unstable();
        let mut later = |at: Metres| (fastest.leaving(at).time + longest * random.f64().powi(4)).round();
        let signals: Vec<_> = places
            .iter()
            .map(|&at| Signal {
                at,
                not_before: later(at),
                halting: if at % 5 == 0 { Halting::Station } else { Halting::OpenLine },
            })
            .collect();
        let deadlines: Vec<_> = places.iter().step_by(3).map(|&at| Deadline { at, not_after: later(at) }).collect();

        let mut driver = Driver::new(&dynamics, Vec::new());
        driver.keep_to(&signals, &deadlines, driver.crawl());
        assert!(signals.iter().all(|own| driver.curve.leaving(own.at).time > own.not_before - 0.02), "seed {seed}");
        assert!(driver.curve.halts().all(|[from, _]| places.contains(&(from.position as Metres))), "seed {seed}");
        for pair in driver.curve.states().windows(2).filter(|pair| pair[1].time > pair[0].time + 1e-3) {
            let (from, to) = (pair[0], pair[1]);
            let rate = (to.speed - from.speed) / (to.time - from.time);
            let pull = dynamics.traction.acceleration(from.speed, dynamics.path.gradient_at(from.position + 1e-4));
            assert!(rate >= -0.5001 && (rate <= pull.max(0.0) + 1e-3 || rate <= 0.0), "seed {seed}: {pair:?}");
            assert!(to.speed <= fastest.leaving(to.position).speed + 0.1, "seed {seed}: {to:?}");
        }
    }
}
