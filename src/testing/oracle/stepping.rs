//! Follows a driven train through time, a quarter of a second at a step, and holds it to its stock and its track.
//! It takes the speeds that a user can export, and shares no code with what made them.

use super::journey::{Journey, Unit, What};
use crate::analysis::{Sample, Survey};
use crate::railway::{
    Class, Heading, Level, Motion, Resource, Scenario, Seconds, SectionId, Stock, Time, TrackId, TrainId,
};

const STEP: f64 = 0.25;
/// Positions are rounded to metres, and times to seconds.
const METRES: f64 = 2.0;
const SECONDS: f64 = 1.6;

/// A unit's way, in metres from where it first stands.
struct Way<'a> {
    unit: &'a Unit<'a>,
    tracks: Vec<TrackId>,
    /// Where each visit starts and ends.
    extents: Vec<[f64; 2]>,
}

/// Checks what comes after the first `done` events, and gives each hold the time in which the rear really clears it.
pub fn drive(
    unit: &Unit<'_>,
    tracks: &[usize],
    journey: &mut Journey,
    (times, done): (&[Time], usize),
    speeds: impl Fn(TrainId) -> Vec<Sample>,
) -> Result<(), String> {
    let way = Way::new(unit, tracks);
    let places: Vec<_> = journey.events.iter().map(|event| way.place(event.visit, event.what)).collect();
    let since = done.checked_sub(1).map_or(f64::MIN, |last| times[last].0 as f64);
    let mut steps: Vec<(f64, f64)> = Vec::new();
    for first in (0..unit.visits.len()).filter(|&own| own == 0 || unit.visits[own - 1].train != unit.visits[own].train)
    {
        let train = unit.visits[first].train;
        let samples: Vec<_> = speeds(train)
            .into_iter()
            .map(|own| Sample { position: own.position + way.extents[first][0], ..own })
            .collect();
        for pair in samples.windows(2).filter(|pair| pair[1].time > since) {
            way.step(unit.scenario.class_of(train), pair, pair[0].time >= since, &mut steps)?;
        }
        if let Some(halt) =
            samples.iter().find(|own| own.km_h == 0.0 && places.iter().all(|at| (at - own.position).abs() > METRES))
        {
            return Err(format!("it halts away from any signal: {halt:?}"));
        }
    }
    let reaches = |at: f64| steps.iter().find(|step| step.1 >= at).map(|step| step.0);
    for (index, event) in journey
        .events
        .iter()
        .enumerate()
        .skip(done)
        .filter(|(own, event)| event.what != What::Leave && places[*own] > 0.0)
    {
        let (time, at) = (times[index].0 as f64, places[index]);
        let has_left = reaches(at + METRES).is_some_and(|left| left < time - SECONDS);
        let is_short = reaches(at - METRES).is_some_and(|reached| reached > time + SECONDS);
        let waited = steps.iter().rfind(|step| step.1 <= at - METRES).is_some_and(|step| step.0 > time + SECONDS);
        if has_left || is_short || waited {
            return Err(format!("its curve is not at {at} m at {}, for {event:?}", times[index]));
        }
    }
    for hold in journey.holds.iter_mut().filter(|hold| hold.free >= done && unit.level == Level::Block) {
        let [enter, free] = [hold.enter, hold.free].map(|own| journey.events[own]);
        let far_end = match hold.resource {
            _ if free.what == What::Leave => continue,
            Resource::Track(_) => continue,
            Resource::Crossing(..) => places[hold.enter],
            Resource::Block(..) => places[hold.enter + 1],
        };
        let turned =
            (enter.visit..free.visit).rfind(|&visit| unit.visits[visit].reverses).map(|visit| way.extents[visit][1]);
        let length = f64::from(unit.scenario.class_of(unit.visits[free.visit].train).length);
        let Some(clear) = reaches(turned.unwrap_or(far_end) + length - METRES) else { continue };
        let release = unit.scenario.network.signalling_of(hold.resource.section()).release;
        hold.trail = ((clear - STEP) as Seconds - times[hold.free].0).max(0) + release;
    }
    Ok(())
}

/// A train with no actual run has run as forecast. The oracle drives no train itself, so it takes that run as it is given.
pub fn with_past(scenario: &Scenario, level: Level) -> Scenario {
    let mut known = scenario.clone();
    if scenario.motion == Motion::Driven && scenario.now.is_some() {
        let forecast = Survey::forecast(scenario, level);
        for id in scenario.running().filter(|&id| scenario.trains[id].actual.is_none()) {
            let run = forecast.run(id).filter(|run| Some(run.passages[0].arrival) <= scenario.now);
            std::sync::Arc::make_mut(&mut known.trains[id]).actual = run.cloned();
        }
    }
    known
}

impl<'a> Way<'a> {
    fn new(unit: &'a Unit<'a>, tracks: &[usize]) -> Self {
        let mut end = 0.0;
        let extents = unit.visits.iter().map(|visit| {
            let length =
                if visit.call == 0 { 0.0 } else { unit.scenario.network.running_length(visit.planned.section).round() };
            end += length;
            [end - length, end]
        });
        let extents = extents.collect();
        Self {
            unit,
            extents,
            tracks: unit.visits.iter().zip(tracks).map(|(visit, &index)| TrackId { index, ..visit.planned }).collect(),
        }
    }

    fn place(&self, visit: usize, what: What) -> f64 {
        let [from, to] = self.extents[visit];
        match what {
            What::Enter(block) => {
                from + (to - from) * self.unit.extents(visit, self.tracks[visit], self.unit.level)[block].1[0]
            }
            What::Arrive | What::Leave => to,
        }
    }

    /// A section's own position of a place on the way.
    fn in_section(&self, visit: usize, at: f64) -> f64 {
        let ([from, to], own) = (self.extents[visit], self.unit.visits[visit]);
        let share = ((at - from) / (to - from).max(1.0)).clamp(0.0, 1.0);
        f64::from(self.unit.scenario.network.section(own.planned.section).length)
            * if own.heading == Heading::Down { share } else { 1.0 - share }
    }

    /// From one sample to the next. Adds the time and the position after each step.
    fn step(
        &self,
        class: &Class,
        pair: &[Sample],
        is_to_come: bool,
        steps: &mut Vec<(f64, f64)>,
    ) -> Result<(), String> {
        let (from, to) = (pair[0], pair[1]);
        if from.position == to.position || !is_to_come {
            steps.extend([from, to].map(|own| (own.time, own.position)));
            return Ok(());
        }
        let (seconds, speeds) = (to.time - from.time, [from.km_h / 3.6, to.km_h / 3.6]);
        let (count, rate) = ((seconds / STEP).ceil(), (speeds[1] - speeds[0]) / seconds);
        let (mut position, mut speed, mut most_pull, mut steepest) = (from.position, speeds[0], f64::MIN, 0.0_f64);
        for step in 1..=count as u32 {
            position += (speed + rate * seconds / count / 2.0) * seconds / count;
            speed += rate * seconds / count;
            if speed * 3.6 > self.limit(class, position) + 1.0 {
                return Err(format!(
                    "it runs at {} km/h at {position} m, where {} is allowed",
                    speed * 3.6,
                    self.limit(class, position)
                ));
            }
            for gradient in [-METRES - speed * STEP, METRES].map(|off| self.gradient(position + off)) {
                most_pull = most_pull.max(pull(class, speeds[0].min(speeds[1]), gradient));
                steepest = steepest.max(gradient);
            }
            steps.push((from.time + f64::from(step) * seconds / count, position.min(to.position)));
        }
        let most_braking = braking(class).max(steepest / 100.0 + 0.1);
        if seconds > 5.0
            || (position - to.position).abs() > METRES
            || rate > most_pull + 0.01
            || rate < -most_braking - 0.001
        {
            return Err(format!(
                "no train gets from {from:?} to {to:?}: at {rate} m/s² and to {position} m, with {most_pull} in hand"
            ));
        }
        Ok(())
    }

    fn gradient(&self, at: f64) -> f64 {
        let Some(visit) = self.extents.iter().position(|&[from, to]| from <= at && at < to) else { return 0.0 };
        let own = self.unit.visits[visit];
        let gradients = &self.unit.scenario.network.section(own.planned.section).gradients;
        let rise = gradients
            .iter()
            .rfind(|gradient| f64::from(gradient.from) <= self.in_section(visit, at))
            .map_or(0.0, |own| own.per_mille);
        if own.heading == Heading::Down { rise } else { -rise }
    }

    /// In km/h: the lowest under the train, as far back as the track on which it last stood.
    fn limit(&self, class: &Class, head: f64) -> f64 {
        let (network, mut limit) = (&self.unit.scenario.network, class.top_speed);
        let (head, rear) = (head - METRES, head + METRES - f64::from(class.length));
        for visit in (0..self.tracks.len()).rev().filter(|&visit| self.extents[visit][0] <= head) {
            let ([from, to], track, own) =
                (self.extents[visit], network.track(self.tracks[visit]), self.unit.visits[visit]);
            let has_stood = to <= head && self.unit.dwell(visit).is_some();
            if to < rear || (has_stood && own.forms.is_some() && matches!(own.planned.section, SectionId::Line(_))) {
                break;
            }
            limit = limit.min(track.speed_limit);
            if has_stood {
                break;
            }
            let under = [rear, head].map(|at| self.in_section(visit, at));
            let is_under = |from: f64, to: f64| from < under[0].max(under[1]) && under[0].min(under[1]) < to;
            let permanent = track.restrictions.iter().filter(|rule| rule.direction.allows(own.heading));
            limit = permanent
                .filter(|rule| is_under(rule.from.into(), rule.to.into()))
                .map(|rule| rule.speed)
                .fold(limit, u32::min);
            for (number, shares) in self.unit.extents(visit, self.tracks[visit], Level::Block) {
                let [start, end] = shares.map(|share| from + share * (to - from));
                let here = self
                    .unit
                    .restricted
                    .iter()
                    .filter(|(hit, place, _)| *hit == visit && place.covers(network, self.tracks[visit], number));
                limit = here.filter(|_| start < head && rear < end).map(|&(.., speed)| speed).fold(limit, u32::min);
            }
            let before =
                visit.checked_sub(1).filter(|_| rear < from).map(|before| [self.tracks[before], self.tracks[visit]]);
            let is_own = |ends: [TrackId; 2]| before.is_some_and(|[a, b]| ends == [a, b] || ends == [b, a]);
            let starts_on_line = own.call == 1 && own.is_line() && self.unit.visits[visit.saturating_sub(1)].is_line();
            let moves = network.points[own.entry].moves.iter().filter(|way| is_own(way.ends) && !starts_on_line);
            limit = moves.filter_map(|way| way.speed_limit).fold(limit, u32::min);
        }
        limit.into()
    }
}

/// The most acceleration, or for stock that is only rated a bound on it.
fn pull(class: &Class, speed: f64, per_mille: f64) -> f64 {
    let (km_h, gravity) = (speed * 3.6, 9.80665 * per_mille / 1000.0);
    let rating = match class.stock() {
        Stock::Generic(kind) => kind.rating(),
        Stock::Simple(rating) => rating,
        Stock::Full(own) => {
            let below = own.effort.iter().rfind(|point| point.0 <= km_h).unwrap();
            let above = own.effort.iter().find(|point| point.0 > km_h);
            let force =
                above.map_or(below.1, |above| below.1 + (above.1 - below.1) * (km_h - below.0) / (above.0 - below.0));
            let resistance = own.resistance[0] + own.resistance[1] * km_h + own.resistance[2] * km_h * km_h;
            return ((force - resistance / 1000.0) / own.mass - gravity) / own.rotating_mass;
        }
    };
    rating.acceleration.min(rating.power / speed) - gravity / 1.06
}

fn braking(class: &Class) -> f64 {
    match class.stock() {
        Stock::Generic(kind) => kind.rating().braking,
        Stock::Simple(rating) => rating.braking,
        Stock::Full(own) => own.braking,
    }
}
