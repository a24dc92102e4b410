//! The orders that one order implies.

use smallvec::SmallVec;

use crate::solver::model::Visit;

/// The pairs of visits, by position in two trains' lists, that must keep the order of one pair.
///
/// Along an unbroken run of shared resources, two trains keep one order, whether they follow or
/// oppose each other: any other would be a cycle. The run ends at a pair that is not `eligible`.
pub fn implied_pairs(
    lists: [&[Visit]; 2],
    pair: (usize, usize),
    eligible: impl Fn(usize, usize) -> bool,
) -> SmallVec<[(usize, usize); 16]> {
    let [own, other] = lists;
    let touches = |a: &Visit, b: &Visit| a.take <= b.free && b.take <= a.free;
    let partner = |i: usize, j: usize| {
        let near = |&k: &usize| touches(&other[k], &other[j]);
        let mut around = (j + 1..other.len()).take_while(near).chain((0..j).rev().take_while(near));
        around.find(|&k| other[k].resource == own[i].resource).filter(|&k| eligible(i, k))
    };
    let mut pairs = smallvec::smallvec![pair];
    let mut extend = |positions: &mut dyn Iterator<Item = usize>| {
        let (mut i, mut j) = pair;
        for next in positions {
            if !touches(&own[next], &own[i]) {
                break;
            }
            if let Some(k) = partner(next, j) {
                (i, j) = (next, k);
                pairs.push((i, j));
            }
        }
    };
    extend(&mut (pair.0 + 1..own.len()));
    extend(&mut (0..pair.0).rev());
    pairs
}
