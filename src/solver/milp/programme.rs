//! A mixed-integer programme, as plain data.

/// An index into [`Programme::variables`].
pub type Var = usize;

/// Minimises the sum of its variables' costs.
#[derive(Clone, Debug, Default)]
pub struct Programme {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// The letter that says what it stands for.
    pub kind: char,
    pub lower: i64,
    pub upper: i64,
    /// Such a variable is 0 or 1.
    pub integer: bool,
    pub cost: i64,
}

/// A sum of variables times coefficients, which is at least `bound`, or equal to it.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(Var, i64)>,
    pub bound: i64,
    pub equal: bool,
}

impl Programme {
    pub(super) fn real(&mut self, kind: char, lower: i64, upper: i64) -> Var {
        self.variables.push(Variable { kind, lower, upper, integer: false, cost: 0 });
        self.variables.len() - 1
    }

    pub(super) fn binary(&mut self, kind: char) -> Var {
        self.variables.push(Variable { kind, lower: 0, upper: 1, integer: true, cost: 0 });
        self.variables.len() - 1
    }

    pub(super) fn at_least(&mut self, terms: impl IntoIterator<Item = (Var, i64)>, bound: i64) {
        self.add(terms.into_iter().collect(), bound, false);
    }

    pub(super) fn equal(&mut self, terms: impl IntoIterator<Item = (Var, i64)>, bound: i64) {
        self.add(terms.into_iter().collect(), bound, true);
    }

    /// Gathers like terms, moves constants to the bound, and leaves out a row that always holds.
    fn add(&mut self, mut terms: Vec<(Var, i64)>, mut bound: i64, equal: bool) {
        terms.sort_unstable();
        let mut terms: Vec<_> = terms
            .chunk_by(|a, b| a.0 == b.0)
            .map(|like| (like[0].0, like.iter().map(|term| term.1).sum::<i64>()))
            .collect();
        let range = |&(var, factor): &(Var, i64)| {
            [self.variables[var].lower, self.variables[var].upper].map(|value| value.saturating_mul(factor))
        };
        let least = terms.iter().map(range).map(|[a, b]| a.min(b)).fold(0, i64::saturating_add);
        let is_constant = |term: &(Var, i64)| range(term)[0] == range(term)[1];
        if least >= bound && (!equal || (least == bound && terms.iter().all(is_constant))) {
            return;
        }
        if !terms.iter().all(is_constant) {
            bound -= terms.extract_if(.., |term| is_constant(term)).map(|term| range(&term)[0]).sum::<i64>();
        }
        self.rows.push(Row { terms, bound, equal });
    }

    /// `Σ terms ≥ bound` where each sum in `conditions` is 1, with as small an M as will do.
    pub(super) fn at_least_if(&mut self, terms: &[(Var, i64)], bound: i64, conditions: &[&[(Var, i64)]]) {
        let least = |&(var, factor): &(Var, i64)| {
            factor * if factor > 0 { self.variables[var].lower } else { self.variables[var].upper }
        };
        let big = bound - terms.iter().map(least).sum::<i64>();
        if big > 0 {
            let relaxed = conditions.iter().copied().flatten().map(|&(var, factor)| (var, -big * factor));
            self.at_least(terms.iter().copied().chain(relaxed), bound - big * conditions.len() as i64);
        }
    }
}
