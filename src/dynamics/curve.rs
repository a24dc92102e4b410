//! A speed curve.

/// Where the head is, how fast, and when.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub position: f64,
    pub speed: f64,
    pub time: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Never empty. The acceleration is constant between two, and a halt is two at one position.
    pub(super) states: Vec<State>,
    /// Where full power first fails to move the train. The curve goes on at a walking pace, only to have times.
    pub stall: Option<f64>,
}

impl Curve {
    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub fn end(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// When the head comes to a position.
    pub fn reaching(&self, position: impl Into<f64>) -> State {
        let position = position.into();
        self.before_state(self.states.partition_point(|state| state.position < position), position)
    }

    /// When the head moves on from a position.
    pub fn leaving(&self, position: impl Into<f64>) -> State {
        let position = position.into();
        self.before_state(self.states.partition_point(|state| state.position <= position), position)
    }

    fn before_state(&self, next: usize, position: f64) -> State {
        let (from, Some(&to)) = (self.states[next.saturating_sub(1)], self.states.get(next)) else { return self.end() };
        if position <= from.position || position >= to.position {
            return if position >= to.position { to } else { from };
        }
        let share = (position - from.position) / (to.position - from.position);
        let speed = (from.speed.powi(2) + share * (to.speed.powi(2) - from.speed.powi(2))).sqrt();
        let time = from.time + (to.time - from.time) * share * (from.speed + to.speed) / (from.speed + speed);
        State { position, speed, time }
    }

    pub fn at_time(&self, time: f64) -> State {
        let next = self.states.partition_point(|state| state.time <= time);
        let (Some(from), Some(to)) = (next.checked_sub(1).map(|own| self.states[own]), self.states.get(next)) else {
            return State { time, ..self.states[next.saturating_sub(1)] };
        };
        let share = (time - from.time) / (to.time - from.time);
        let speed = from.speed + share * (to.speed - from.speed);
        let covered = share * (from.speed + speed) / (from.speed + to.speed).max(f64::EPSILON);
        State { position: from.position + covered * (to.position - from.position), speed, time }
    }

    /// The states at two positions, and those between them.
    pub fn between(&self, from: impl Into<f64>, to: impl Into<f64>) -> impl Iterator<Item = State> {
        let (first, last) = (self.leaving(from), self.reaching(to));
        let rest = &self.states[self.states.partition_point(|state| state.position <= first.position)..];
        let inner = rest.iter().copied().take_while(move |state| state.position < last.position);
        [first].into_iter().chain(inner).chain([last])
    }

    pub fn peak_between(&self, from: impl Into<f64>, to: impl Into<f64>) -> f64 {
        self.between(from, to).map(|state| state.speed).fold(0.0, f64::max)
    }

    /// The least time that a lower speed costs between two positions: as if it took none to brake and to accelerate.
    pub fn loss_at(&self, speed: f64, from: impl Into<f64>, to: impl Into<f64>) -> f64 {
        let (mut before, mut loss) = (None, 0.0);
        for state in self.between(from, to) {
            let before: State = before.replace(state).unwrap_or(state);
            loss += ((state.position - before.position) / speed - (state.time - before.time)).max(0.0);
        }
        loss
    }

    /// Where the train stands between its two ends, and from when to when.
    pub fn halts(&self) -> impl Iterator<Item = [State; 2]> {
        let on_the_way =
            |state: &State| state.speed == 0.0 && (0.0 < state.position && state.position < self.end().position);
        let places = self.states.chunk_by(|a, b| a.position == b.position);
        places.filter(move |here| on_the_way(&here[0])).map(|here| [here[0], here[here.len() - 1]])
    }
}
