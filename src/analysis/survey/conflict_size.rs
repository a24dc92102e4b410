//! The least delay that clears a conflict.
//!
//! Two trains keep one order along an unbroken run of shared blocks. So a delay has to clear the
//! whole run on which the conflict lies, also the blocks that are clear as yet: a fast train that is
//! held behind a slow one catches it further on. Each shared block rules out a range of delays, and
//! the answer is the least outside them all. The cost is linear in the run.

use super::Survey;
use super::conflict::Overlap;
use crate::railway::{Seconds, Step, Window};

/// If the train of the overlaps' `step` takes all the delay, and if the other does. A closure cannot.
pub(super) fn delays(survey: &Survey, overlaps: &[Overlap]) -> [Seconds; 2] {
    let (first, own) = (overlaps[0], steps_of(survey, &overlaps[0].step));
    let mut pairs: Vec<_> = overlaps.iter().map(|overlap| [overlap.step.blocked, overlap.against]).collect();
    // The other overlaps on the run are conflicts of their own.
    let mut add = |own: Window, other: Window| pairs.extend(own.overlap(other).is_none().then_some([own, other]));
    let Some(other) = first.other else {
        for step in run_around(own, first.step.position, |step| survey.closed().contains_key(&step.number)) {
            survey.closed()[&step.number].iter().for_each(|&closed| add(step.blocked, closed));
        }
        return [least_delay(pairs.into_iter()), Seconds::MAX];
    };
    let others = steps_of(survey, &other);
    for way in [-1, 1] {
        let mut beside = i64::from(other.position);
        let from = i64::from(first.step.position) + way.max(0);
        for position in std::iter::successors(Some(from), |position| Some(position + way)) {
            let near = within(others, beside - 1, beside + 1);
            let shared =
                |step: &Step| near.iter().find(|other| other.number == step.number).map(|other| (*step, *other));
            let mut is_unbroken = false;
            for (step, other) in within(own, position, position).iter().filter_map(shared) {
                add(step.blocked, other.blocked);
                if step.resource.track().is_some() {
                    (beside, is_unbroken) = (other.position.into(), true);
                }
            }
            // A conflict may begin on a crossing alone, just before the trains share their way.
            if !is_unbroken && position != i64::from(first.step.position) {
                break;
            }
        }
    }
    [least_delay(pairs.iter().copied()), least_delay(pairs.iter().map(|&[own, other]| [other, own]))]
}

/// Those of the step's train.
fn steps_of<'a>(survey: &'a Survey, step: &Step) -> &'a [Step] {
    let steps = survey.working_of(step.train).map_or(&[][..], |working| &survey.stairways()[working].steps);
    let middle = steps.partition_point(|own| own.position < step.position);
    let start = steps[..middle].partition_point(|own| own.train != step.train);
    &steps[start..middle + steps[middle..].partition_point(|own| own.train == step.train)]
}

fn within(steps: &[Step], first: i64, last: i64) -> &[Step] {
    let before = |position: i64| steps.partition_point(|step| i64::from(step.position) < position);
    &steps[before(first)..before(last + 1)]
}

/// The wanted steps on the unbroken run of blocks around a position.
fn run_around(steps: &[Step], position: u32, wanted: impl Fn(&Step) -> bool + Copy) -> impl Iterator<Item = &Step> {
    let at = move |position: i64| within(steps, position, position).iter().filter(move |step| wanted(step));
    let is_wanted = move |position: &i64| at(*position).next().is_some();
    let position = i64::from(position);
    (0..position).rev().take_while(is_wanted).chain((position..).take_while(is_wanted)).flat_map(at)
}

/// The least delay to each pair's first window at which none overlaps its second.
fn least_delay(pairs: impl Iterator<Item = [Window; 2]>) -> Seconds {
    let mut ruled_out: Vec<_> = pairs.map(|[own, other]| (other.from - own.to, other.to - own.from)).collect();
    ruled_out.sort_unstable();
    ruled_out.into_iter().fold(0, |delay, (from, to)| if from < delay { delay.max(to) } else { delay })
}
