//! Methods compared over many random disruptions, since one proves little.

use rayon::prelude::*;

use crate::analysis::{Request, repair};
use crate::railway::{Disruption, Effect, Scenario, Seconds, Severity, format_duration, random_disruption};
use crate::solver::{Method, Settings};

#[derive(Clone, Debug)]
pub struct SpreadStudy {
    pub methods: Vec<Method>,
    pub severity: Severity,
    /// The seeds are from 1 to this.
    pub count: u64,
    /// Its threads each take one disruption at a time, and its time limit is for each solve.
    pub request: Request,
}

/// One disruption, with each method's objective and knock-on delay if it had a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draw {
    pub seed: u64,
    pub results: Vec<Option<(i64, Seconds)>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spread {
    pub methods: Vec<Method>,
    pub draws: Vec<Draw>,
}

impl SpreadStudy {
    /// A seed's late starts take the place of the scenario's own. Its closures and slow runs stay.
    pub fn disruptions(&self, scenario: &Scenario, seed: u64) -> Vec<Disruption> {
        let kept = scenario.disruptions.iter().filter(|own| !matches!(own.effect, Effect::LateStart { .. }));
        kept.cloned().chain(random_disruption(scenario, self.severity, seed)).collect()
    }

    /// `on_draw` gets each draw as it ends. A cancel leaves out the rest.
    pub fn run(&self, scenario: &Scenario, on_draw: &(dyn Fn(&Draw) + Sync)) -> Spread {
        let settings = Settings { threads: 1, ..self.request.settings.clone() };
        let draw = |seed: u64| {
            let scenario = Scenario { disruptions: self.disruptions(scenario, seed), ..scenario.clone() };
            let result = |&method: &Method| {
                let report =
                    repair(&scenario, &Request { method, settings: settings.clone(), ..self.request.clone() }, &|_| {});
                report.objective.zip(report.knock_on)
            };
            let draw = Draw { seed, results: self.methods.iter().map(result).collect() };
            Some(draw).filter(|_| !settings.cancel.is_cancelled()).inspect(on_draw)
        };
        let seeds = (1..=self.count).take_while(|_| !settings.cancel.is_cancelled());
        let mut draws: Vec<_> = self.request.settings.in_thread_pool(|| seeds.par_bridge().filter_map(draw).collect());
        draws.sort_by_key(|draw| draw.seed);
        Spread { methods: self.methods.clone(), draws }
    }
}

impl Draw {
    /// The position of the one method whose objective is lowest. None for a tie.
    pub fn winner(&self) -> Option<usize> {
        let least = self.results.iter().flatten().map(|&(objective, _)| objective).min()?;
        let mut best =
            (0..self.results.len()).filter(|&method| self.results[method].is_some_and(|(own, _)| own == least));
        best.next().filter(|_| best.next().is_none())
    }
}

impl Spread {
    pub fn wins(&self, method: usize) -> usize {
        self.draws.iter().filter(|draw| draw.winner() == Some(method)).count()
    }

    pub fn ties(&self) -> usize {
        self.draws.iter().filter(|draw| draw.winner().is_none()).count()
    }

    pub fn without_plan(&self, method: usize) -> usize {
        self.draws.iter().filter(|draw| draw.results[method].is_none()).count()
    }

    /// A method's least, lower quartile, median, upper quartile and largest knock-on delay, where it had a plan.
    pub fn quartiles(&self, method: usize) -> Option<[Seconds; 5]> {
        let mut delays: Vec<_> = self.draws.iter().filter_map(|draw| Some(draw.results[method]?.1)).collect();
        delays.sort_unstable();
        let last = delays.len().checked_sub(1)?;
        Some([0, 1, 2, 3, 4].map(|quarters| delays[(last * quarters + 2) / 4]))
    }

    /// Who wins how often, and the mean knock-on delays where every method had a plan.
    pub fn describe(&self) -> String {
        let each = |text: &dyn Fn(usize, Method) -> String| {
            self.methods.iter().enumerate().map(|(index, &method)| text(index, method)).collect::<Vec<_>>().join(", ")
        };
        let wins = each(&|index, method| format!("{method} wins {}", self.wins(index)));
        let mut sentences = vec![format!("Of {} disruptions, {wins}, and {} are ties.", self.draws.len(), self.ties())];
        for (index, method) in self.methods.iter().enumerate().filter(|&(index, _)| self.without_plan(index) > 0) {
            sentences.push(format!("{method} has no plan for {}.", self.without_plan(index)));
        }
        let common: Vec<_> = self.draws.iter().filter(|draw| draw.results.iter().all(Option::is_some)).collect();
        if !common.is_empty() {
            let sum = |index: usize| common.iter().filter_map(|draw| Some(draw.results[index]?.1)).sum::<Seconds>();
            let means =
                each(&|index, method| format!("{method} {}", format_duration(sum(index) / common.len() as Seconds)));
            let scope = if common.len() < self.draws.len() { " where all have a plan" } else { "" };
            sentences.push(format!("Mean knock-on delay{scope}: {means}."));
        }
        sentences.join(" ")
    }
}
