//! The mixed-integer programme in the LP format that CPLEX, Gurobi, HiGHS, SCIP and CBC read.
//!
//! Variables are known by a letter and a number, so no name from a scenario gets into the file.

use crate::dispatch::Problem;
use crate::inference::{Error, Result};
use crate::solver::{Variable, whole_programme};

const LEGEND: &str = "\
\\ A dispatching problem, written by Stairway. The objective is in weighted seconds.
\\ t: a start time   d: a delay   w: a step cost is due   k: an event's place within its second
\\ y: a choice of route   x: an operation is on the route   z: an order of two trains   u: always 1
";

/// Some readers limit the length of a line.
const TERMS_PER_LINE: usize = 8;

pub fn write(problem: &Problem) -> Result<String> {
    let programme = whole_programme(problem).map_err(Error::new)?;
    let variables = || programme.variables.iter().enumerate();
    let name = |var: usize| format!("{}{var}", programme.variables[var].kind);
    let sum = |terms: &[(usize, i64)]| {
        let term = |&(var, factor): &(usize, i64)| {
            format!("{} {} {}", if factor < 0 { '-' } else { '+' }, factor.abs(), name(var))
        };
        let terms = if terms.is_empty() { &[(0, 0)] } else { terms };
        terms
            .chunks(TERMS_PER_LINE)
            .map(|line| line.iter().map(term).collect::<Vec<_>>().join(" "))
            .collect::<Vec<_>>()
            .join("\n  ")
    };
    let costs: Vec<_> = variables().map(|(var, own)| (var, own.cost)).filter(|&(_, cost)| cost != 0).collect();
    let mut text = format!("{LEGEND}Minimize\n delay: {}\nSubject To\n unit: + 1 {} = 1\n", sum(&costs), name(0));
    text.extend(programme.rows.iter().enumerate().map(|(index, row)| {
        format!(" r{index}: {} {} {}\n", sum(&row.terms), if row.equal { "=" } else { ">=" }, row.bound)
    }));
    text.push_str("Bounds\n");
    text.extend(
        variables()
            .filter(|(_, own)| !own.integer)
            .map(|(var, Variable { lower, upper, .. })| format!(" {lower} <= {} <= {upper}\n", name(var))),
    );
    text.push_str("Binaries\n");
    text.extend(variables().filter(|(_, own)| own.integer).map(|(var, _)| format!(" {}\n", name(var))));
    Ok(text + "End\n")
}
