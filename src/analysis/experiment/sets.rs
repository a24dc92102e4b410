//! The eight sets of instances.

use fastrand::Rng;

use crate::railway::{Effect, Level, Place, Routes, Scenario, Seconds, SectionId, Severity, TrackId, TrainId, lower};
use crate::solver::{Method, Reoptimise, Rule};

/// Draws of closed tracks before settling for one fewer.
const DRAWS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    LongerRuns,
    LateStarts,
    Major,
    Mixed,
    OneClosure,
    ManyClosures,
    SectionLongerRuns,
    SectionLateStarts,
}

pub struct Instance {
    pub set: Set,
    pub name: String,
    /// Closures have no class.
    pub severity: Option<Severity>,
    pub scenario: Scenario,
}

/// An instance, before its trains and places are drawn. Times are minutes.
#[derive(Clone, Copy)]
enum Recipe {
    /// Each train loses the time in each of so many places on its own way.
    Slow {
        extra: Seconds,
        places: usize,
        trains: usize,
    },
    Late {
        by: Seconds,
        trains: usize,
    },
    Close {
        tracks: usize,
        sections: usize,
    },
}

const ALL_TRAINS: usize = usize::MAX;

impl Set {
    pub const ALL: [Self; 8] = [
        Self::LongerRuns,
        Self::LateStarts,
        Self::Major,
        Self::Mixed,
        Self::OneClosure,
        Self::ManyClosures,
        Self::SectionLongerRuns,
        Self::SectionLateStarts,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::LongerRuns => "longer-runs",
            Self::LateStarts => "late-starts",
            Self::Major => "major",
            Self::Mixed => "mixed",
            Self::OneClosure => "one-closure",
            Self::ManyClosures => "many-closures",
            Self::SectionLongerRuns => "section-longer-runs",
            Self::SectionLateStarts => "section-late-starts",
        }
    }

    pub fn level(self) -> Level {
        if self < Self::OneClosure { Level::Block } else { Level::Section }
    }

    pub fn usual_methods(self) -> Vec<Method> {
        let own = match self.level() {
            Level::Block => {
                let rules = Rule::ALL.map(|rule| Method::ShiftingBottleneck(rule, Reoptimise::Never));
                [&[Method::EarliestArc], &rules[..], &[Method::ShiftingBottleneck(Rule::Atc, Reoptimise::Once)]]
                    .concat()
            }
            Level::Section => vec![Method::Routing, Method::RoutingReoptimised],
        };
        [&[Method::Fcfs, Method::FcfsSafe], &own[..], &[Method::Sb, Method::Milp, Method::Best]].concat()
    }

    fn recipes(self) -> Vec<Vec<Recipe>> {
        fn grid<A: Copy, B: Copy>(rows: &[A], columns: &[B], recipe: impl Fn(A, B) -> Vec<Recipe>) -> Vec<Vec<Recipe>> {
            rows.iter()
                .flat_map(|&row| columns.iter().map(move |&column| (row, column)))
                .map(|(row, column)| recipe(row, column))
                .collect()
        }
        let slow = |extra, (places, trains)| vec![Recipe::Slow { extra, places, trains }];
        let late = |by, trains| vec![Recipe::Late { by, trains }];
        let minor = grid(&[5, 10, 15], &[(1, 3), (2, 5)], slow);
        match self {
            Self::LongerRuns => [minor, grid(&[20, 25, 30], &[(1, 9), (2, 12)], slow)].concat(),
            Self::LateStarts | Self::SectionLateStarts => {
                [grid(&[5, 10, 15], &[1, 3, 5], late), grid(&[20, 25], &[6, 9, 12], late)].concat()
            }
            Self::Major => grid(&[40, 50, 60, 70, 80], &[4, 5, 6].map(|places| (places, ALL_TRAINS)), slow),
            Self::Mixed => grid(
                &[(40, 4), (40, 6), (50, 4), (50, 6)],
                &[(10, 3), (10, 5), (20, 9), (20, 12)],
                |(extra, places), (by, trains)| [slow(extra, (places, ALL_TRAINS)), late(by, trains)].concat(),
            ),
            Self::OneClosure => {
                (0..19).map(|index| vec![Recipe::Close { tracks: 1 + index / 5, sections: 1 }]).collect()
            }
            Self::ManyClosures => grid(&[2, 3, 4, 5], &[0, 1, 2, 3], |sections, more| {
                vec![Recipe::Close { tracks: sections + more, sections }]
            }),
            Self::SectionLongerRuns => {
                [minor, grid(&[20, 25, 30], &[(2, 9), (3, 12)], slow), grid(&[40, 50, 60], &[(4, 18), (6, 23)], slow)]
                    .concat()
            }
        }
    }

    /// The same seed gives the same instances, whichever other sets are run.
    pub fn instances(self, base: &Scenario, seed: u64) -> Vec<Instance> {
        let mut rng = Rng::with_seed(seed.wrapping_mul(Self::ALL.len() as u64).wrapping_add(self as u64));
        let instance = |(index, recipes): (usize, Vec<Recipe>)| {
            let mut scenario = base.clone();
            for recipe in &recipes {
                scenario.disrupt(recipe.draw(base, self.level(), &mut rng).into_iter().map(Into::into));
            }
            let labels: Vec<_> = recipes.iter().map(|recipe| recipe.label()).collect();
            Instance {
                set: self,
                name: format!("{:02}-{}", index + 1, labels.join("-")),
                severity: recipes[0].severity(),
                scenario,
            }
        };
        self.recipes().into_iter().enumerate().map(instance).collect()
    }
}

impl Recipe {
    fn label(self) -> String {
        match self {
            Self::Slow { extra, places, trains: ALL_TRAINS } => format!("slow-{extra}m-x{places}-all"),
            Self::Slow { extra, places, trains } => format!("slow-{extra}m-x{places}-{trains}-trains"),
            Self::Late { by, trains } => format!("late-{by}m-{trains}-trains"),
            Self::Close { tracks, sections } => format!("close-{tracks}-in-{sections}"),
        }
    }

    fn severity(self) -> Option<Severity> {
        match self {
            Self::Slow { extra: ..=15, .. } | Self::Late { by: ..=15, .. } => Some(Severity::Minor),
            Self::Slow { extra: ..=30, .. } | Self::Late { by: ..=30, .. } => Some(Severity::General),
            Self::Slow { .. } | Self::Late { .. } => Some(Severity::Major),
            Self::Close { .. } => None,
        }
    }

    fn draw(self, scenario: &Scenario, level: Level, rng: &mut Rng) -> Vec<Effect> {
        match self {
            Self::Late { by, trains } => pick(rng, scenario.running(), trains)
                .into_iter()
                .map(|train| Effect::LateStart { train, by: 60 * by })
                .collect(),
            Self::Slow { extra, places, trains } => {
                let mut effects = Vec::new();
                for train in pick(rng, scenario.running(), trains) {
                    let chosen = pick(rng, places_on_the_line(scenario, train, level), places).into_iter();
                    effects.extend(chosen.map(|place| Effect::Slow {
                        trains: vec![train],
                        place,
                        extra: 60 * extra,
                        window: None,
                    }));
                }
                effects
            }
            Self::Close { tracks, sections } => {
                let counts = (sections..=tracks).rev().flat_map(|count| std::iter::repeat_n(count, DRAWS));
                counts.into_iter().find_map(|count| closures(scenario, rng, count, sections)).unwrap_or_default()
            }
        }
    }
}

fn pick<T>(rng: &mut Rng, items: impl IntoIterator<Item = T>, count: usize) -> Vec<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort_by_cached_key(|_| rng.u32(..));
    items.truncate(count);
    items
}

/// On whichever track the train runs there, so that rerouting does not escape the delay.
fn places_on_the_line(scenario: &Scenario, train: TrainId, level: Level) -> Vec<Place> {
    let tracks = scenario.trains[train].calls.iter().filter_map(|call| call.leg).map(|leg| leg.track_id());
    let places = |track: TrackId| match level {
        Level::Block => (0..scenario.network.track(track).blocks())
            .map(|block| Place { block: Some(block), ..track.section.into() })
            .collect(),
        Level::Section => vec![track.section.into()],
    };
    tracks.flat_map(places).collect()
}

/// One draw. It must hit a train in each section, and leave every train a way through.
fn closures(scenario: &Scenario, rng: &mut Rng, count: usize, sections: usize) -> Option<Vec<Effect>> {
    let network = &scenario.network;
    let used: Vec<_> = scenario
        .running()
        .flat_map(|train| scenario.trains[train].stretches(network))
        .map(|stretch| stretch.track)
        .collect();
    let chosen = pick(rng, network.sections().filter(|&section| network.section(section).tracks.len() > 2), sections);
    let in_use =
        |section: &SectionId| pick(rng, used.iter().copied().filter(|track| track.section == *section), 1).pop();
    let mut tracks = chosen.iter().map(in_use).collect::<Option<Vec<_>>>()?;
    let others = network.tracks().filter(|track| chosen.contains(&track.section) && !tracks.contains(track));
    tracks.extend(pick(rng, others, count - sections));
    let effects: Vec<_> =
        tracks.into_iter().map(|track| Effect::Closure { place: track.into(), window: None }).collect();
    let mut closed = scenario.clone();
    closed.disrupt(effects.iter().cloned().map(Into::into));
    (effects.len() == count && lower(&closed, Level::Section, Routes::Fixed).is_ok()).then_some(effects)
}
