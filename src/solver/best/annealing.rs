//! Improves a plan: takes out a few trains that hold each other up, and puts them back.

use super::insertion::{Inserter, Manners};
use super::outlook::Outlook;
use super::timeline::{Score, Stay, Timeline};

pub fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_owned(), v.parse().ok()?))).collect()
    });
    ALL.iter().find(|(k, _)| k == name).map_or(default, |(_, v)| *v)
}

pub struct Annealer<'a> {
    pub timeline: Timeline<'a>,
    pub inserter: Inserter<'a>,
    outlook: &'a Outlook,
    group: Vec<usize>,
}

impl<'a> Annealer<'a> {
    pub fn new(timeline: Timeline<'a>, inserter: Inserter<'a>, outlook: &'a Outlook) -> Self {
        Self { timeline, inserter, outlook, group: Vec::new() }
    }

    /// What a train costs beyond what it would alone.
    fn excess(&self, train: usize) -> i64 {
        self.timeline.costs[train] - self.outlook.unavoidable(self.timeline.model, train)
    }

    /// The median excess of the trains that have any: the scale of what one move can change.
    pub fn typical_excess(&self) -> f64 {
        let mut excesses: Vec<_> = (0..self.timeline.costs.len()).map(|train| self.excess(train)).filter(|&excess| excess > 0).collect();
        excesses.sort_unstable();
        excesses.get(excesses.len() / 2).map_or(0.0, |&excess| excess as f64)
    }

    /// Tries one move. A worse plan is accepted with a chance that falls with the temperature.
    pub fn step(&mut self, temperature: f64) {
        let tolerance = -temperature * (1.0 - self.inserter.rng.f64()).ln();
        let before = self.timeline.score;
        let limit =
            if tolerance < 1.0 { before } else { Score { cost: before.cost + tolerance as i64, changes: i64::MAX } };
        let seed = self.pick_train();
        self.gather(seed);
        self.reinsert(limit);
    }

    /// Tries once to bring a train back to its planned tracks and order, at no cost in delay.
    pub fn tidy(&mut self, train: usize, alone: bool) {
        self.gather(train);
        if alone {
            self.group = vec![train];
        }
        self.reinsert(self.timeline.score);
    }

    /// Mostly one that is held up.
    fn pick_train(&mut self) -> usize {
        let trains = self.timeline.costs.len();
        let mut train = self.inserter.rng.usize(..trains);
        for _ in 0..trains.min(tune("PICK", 200.0) as usize) {
            if self.excess(train) > 0 {
                break;
            }
            train = self.inserter.rng.usize(..trains);
        }
        train
    }

    /// Grows a group from one train, along the stays at which one waits for another.
    fn gather(&mut self, seed: usize) {
        let (timeline, rng) = (&self.timeline, &mut self.inserter.rng);
        self.group.clear();
        self.group.push(seed);
        while rng.f64() < tune("GROW", 0.65) && self.group.len() < tune("MAXG", 8.0) as usize {
            let member = self.group[rng.usize(..self.group.len())];
            let waits_only = rng.f64() < tune("TIGHT", 0.7);
            let tight = |first: &Stay, second: &Stay| !waits_only || timeline.released(first) == timeline.taken(second);
            let (mut seen, mut chosen) = (0, None);
            for stay in timeline.stays_of(member) {
                let ahead = timeline.stay(stay.before).filter(|ahead| tight(ahead, stay));
                let behind = timeline.stay(stay.after).filter(|behind| tight(stay, behind));
                for other in ahead
                    .into_iter()
                    .chain(behind)
                    .map(|other| other.train as usize)
                    .filter(|other| !self.group.contains(other))
                {
                    seen += 1;
                    if rng.u32(..seen) == 0 {
                        chosen = Some(other);
                    }
                }
            }
            self.group.extend(chosen);
        }
        if rng.f64() < tune("DROP", 0.3) && self.group.len() > 1 {
            self.group.swap_remove(0);
        }
        rng.shuffle(&mut self.group);
    }

    fn reinsert(&mut self, limit: Score) {
        if self.try_reinsert(limit).is_some() { self.timeline.commit() } else { self.timeline.roll_back() }
    }

    fn try_reinsert(&mut self, limit: Score) -> Option<()> {
        let Self { timeline, inserter, outlook, group } = self;
        let unavoidable = |train: usize| outlook.unavoidable(timeline.model, train);
        let mut owed: i64 = group.iter().map(|&train| unavoidable(train)).sum();
        for &train in &*group {
            timeline.remove(train);
        }
        let compress = inserter.rng.f64() < tune("COMPRESS", 1.0);
        if compress {
            timeline.settle(None).ok()?;
        }
        for &train in &*group {
            owed -= outlook.unavoidable(timeline.model, train);
            let rng = &mut inserter.rng;
            let manners = Manners {
                jumps: rng.usize(..=tune("JUMPS", 2.0) as usize),
                delay_price: (tune("PMID", 0.0) + tune("PSPREAD", 1.0) * (2.0 * rng.f64() - 1.0)).exp(),
                push_price: tune("PUSH", 2.0) * rng.f64().powf(tune("PPOW", 3.0)),
            };
            let room = (limit.cost - timeline.score.cost - owed) as f64;
            timeline.refresh_spare_times();
            let path = inserter.find(
                timeline,
                train,
                manners,
                if compress { room * tune("ROOM", 1.5) + 1.0 } else { f64::INFINITY },
            )?;
            timeline.place(train, &path);
            timeline.settle(Some(train)).ok()?;
            if timeline.score.cost + owed > limit.cost {
                return None;
            }
        }
        (timeline.score <= limit).then_some(())
    }
}
