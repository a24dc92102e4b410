use super::*;
use crate::formats::{bundled, ron};
use crate::railway::{Effect, Level, Routes};

/// Trains with no recovery time on the worked example's line, where the minimum headway is 185 s.
fn line(every: &str, trains: usize) -> Scenario {
    let text = format!(
        r#"(version: 1, signalling: (aspects: 4), points: [(name: "A"), (name: "B")],
            lines: [(from: "A", to: "B", length: 5000, blocks: 5)],
            trains: [(name: "T", repeat: (every: "{every}", times: {trains}),
                calls: [(at: "A", dep: "07:00"), (at: "B", arr: "07:04:10", min_run: "250s")])])"#
    );
    ron::read(&text).unwrap()
}

fn study(days: usize, method: Method) -> Study {
    let risks = Risks { start: Risk { chance: 0.5, mean: 200 }, ..Risks::default() };
    Study { days, risks, request: Request { method, ..Request::default() } }
}

#[test]
fn trains_far_apart_are_as_punctual_as_the_distribution_says() {
    let result = study(2_000, Method::FcfsSafe).run(&line("1h", 4), &|_| {}).unwrap();
    // Half start late, and of those a share e^(-300 / 200) by more than five minutes.
    let (punctuality, expected) = (result.punctuality(), 1.0 - 0.5 * (-1.5_f64).exp());
    assert!((punctuality.mean - expected).abs() < 2.0 * punctuality.margin, "{punctuality:?}");
    let margin = 1.96 * (expected * (1.0 - expected) / 8_000.0).sqrt();
    assert!((punctuality.margin / margin - 1.0).abs() < 0.1, "{punctuality:?}");
    // The mean of an exponential that is cut off at 900 s.
    assert!((result.mean_delay() - 0.5 * 200.0 * (1.0 - (-4.5_f64).exp())).abs() < 6.0, "{}", result.mean_delay());
    assert_eq!((result.mean_knock_on(), result.places.len()), (0.0, 0));
}

#[test]
fn a_follower_loses_what_its_buffer_cannot_absorb() {
    let (scenario, study) = (line("200s", 2), study(100, Method::KeepOrder));
    let [leader, follower] = [0, 1].map(TrainId::new);
    let draws: Vec<_> = (0..100).map(|day| study.risks.draw(&scenario, 0, day)).collect();
    let knock_on: Seconds = draws.iter().map(|day| (day[leader][0] - 15 - day[follower][0]).max(0)).sum();
    assert!(knock_on > 0);

    let result = study.run(&scenario, &|_| {}).unwrap();
    let [(culprit, caused), (_, suffered)] = result.trains[..] else { panic!("there are two trains") };
    assert_eq!((culprit, caused.waiting_caused, suffered.knock_on), (leader, knock_on, knock_on));
    assert_eq!(result.places, [(SectionId::Line(0.into()), knock_on)]);
    let mut starts: Vec<_> = draws.iter().map(|day| day[leader][0]).collect();
    starts.sort_unstable();
    assert_eq!(result.bands[leader][1], Band { median: [starts[49]; 2], ninetieth: [starts[89]; 2] });
}

#[test]
fn wider_buffers_gain_on_the_same_draws() {
    let run = |every| study(200, Method::KeepOrder).run(&line(every, 6), &|_| {}).unwrap();
    let gain = run("10m").gain_over(&run("190s"));
    assert!(gain.mean > gain.margin, "{gain:?}");
    assert_eq!(run("10m").gain_over(&run("10m")), Estimate { mean: 0.0, margin: 0.0 });
}

#[test]
fn threads_do_not_change_the_result() {
    let scenario = bundled::find("london-bridge").unwrap().load().unwrap();
    let run = |threads| {
        let mut study = study(6, Method::FcfsSafe);
        study.request.settings.threads = threads;
        study.run(&scenario, &|_| {}).unwrap()
    };
    assert_eq!(run(1), run(3));
}

#[test]
fn a_drawn_day_is_the_problem_that_its_disruptions_lower_to() {
    for name in ["london-bridge", "london-bridge-peak", "single-track"] {
        let mut scenario = bundled::find(name).unwrap().load().unwrap();
        scenario.disruptions.clear();
        let often = Risk { chance: 0.5, mean: 100 };
        let delays = Risks { start: often, dwell: often }.draw(&scenario, 1, 1);
        let lowered = lower(&scenario, Level::Block, Routes::Free).unwrap();
        let mut problem = lowered.problem.clone();
        lowered.add_delays(&mut problem, |train, call| delays[train][call]);

        for (train, delays) in delays.iter_enumerated() {
            scenario.disruptions.push(Effect::LateStart { train, by: delays[0] }.into());
            for (call, &extra) in
                scenario.trains[train].calls.iter().zip(delays).skip(1).filter(|(_, extra)| **extra > 0)
            {
                let place = SectionId::At(call.point).into();
                scenario.disruptions.push(Effect::Slow { trains: vec![train], place, extra, window: None }.into());
            }
        }
        assert!(problem == lower(&scenario, Level::Block, Routes::Free).unwrap().problem, "{name}");
    }
}

#[test]
fn random_delays_come_on_top_of_a_late_start() {
    let mean_delay = |late: Seconds| {
        let mut scenario = line("1h", 1);
        scenario.disrupt([Effect::LateStart { train: 0.into(), by: late }.into()]);
        study(50, Method::Fcfs).run(&scenario, &|_| {}).unwrap().mean_delay()
    };
    assert!(mean_delay(0) > 30.0 && (mean_delay(600) - mean_delay(0) - 600.0).abs() < 1e-6);
}
