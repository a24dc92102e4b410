//! A plan's or a forecast's delays, in a few numbers.

use std::fmt;

use crate::railway::{Run, Scenario, Schedule, Seconds, SectionId, Step, TrainId, format_duration};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Figures {
    pub trains: usize,
    pub punctual: usize,
    pub total_delay: Seconds,
    /// The latest train, if any is late.
    pub worst: Option<(Seconds, TrainId)>,
    pub measures: usize,
}

impl Figures {
    pub fn of<'a>(scenario: &Scenario, runs: impl IntoIterator<Item = (TrainId, &'a Run)>) -> Self {
        runs.into_iter().fold(Self::default(), |sum, (train, run)| {
            let delay = run.delay(&scenario.trains[train]);
            Self {
                trains: sum.trains + 1,
                punctual: sum.punctual + usize::from(delay <= scenario.class_of(train).punctual_within()),
                total_delay: sum.total_delay + delay,
                worst: sum.worst.max((delay > 0).then_some((delay, train))),
                ..sum
            }
        })
    }

    pub fn of_schedule(scenario: &Scenario, schedule: &Schedule) -> Self {
        let runs = schedule.runs.iter_enumerated().filter_map(|(train, run)| Some((train, run.as_ref()?)));
        Self { measures: schedule.measures.len(), ..Self::of(&schedule.amended(scenario), runs) }
    }
}

/// How many times a train leaves its planned track. An unbroken detour counts once.
pub fn track_changes(scenario: &Scenario, schedule: &Schedule) -> usize {
    let scenario = &*schedule.amended(scenario);
    let detours = |id: TrainId| {
        let (run, stretches) = (schedule.run(id)?, scenario.trains[id].stretches(&scenario.network));
        let is_off: Vec<_> = stretches.iter().map(|stretch| run.track_in(stretch) != stretch.track).collect();
        Some(is_off.chunk_by(|a, b| a == b).filter(|run| run[0]).count())
    };
    scenario.running().filter_map(detours).sum()
}

impl super::Survey {
    /// How long trains stand at signals between timing points, away from any platform or loop.
    pub fn open_line_wait(&self) -> Seconds {
        let scenario = self.scenario();
        let stands_at_halt = |step: &Step| {
            let (call, run) = (step.call as usize, self.run(step.train));
            let booked = &scenario.trains[step.train].calls[call];
            booked.stops()
                && !scenario.network.points[booked.point].has_tracks()
                && run.is_some_and(|run| step.leave >= run.passages[call].arrival)
        };
        let steps = self.stairways().iter().flat_map(|stairway| &stairway.steps);
        let on_line =
            steps.filter(|step| matches!(step.resource.section(), SectionId::Line(_)) && !stands_at_halt(step));
        on_line.map(|step| step.leave - step.reach).sum()
    }

    pub fn figures(&self) -> Figures {
        let runs = self.stairways().iter().flat_map(|stairway| &stairway.runs).map(|(train, run)| (*train, run));
        Figures { measures: self.measures().len(), ..Figures::of(self.scenario(), runs) }
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "delay {} · {} of {} punctual", format_duration(self.total_delay), self.punctual, self.trains)?;
        match self.measures {
            0 => Ok(()),
            1 => f.write_str(" · 1 measure"),
            count => write!(f, " · {count} measures"),
        }
    }
}
