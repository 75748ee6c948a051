//! Terms that vanish when they are added to much larger ones.

use super::functions::BINARY;
use super::{Formula, Instruction, trace};

/// A perturbation below this part of its background has too few digits. The tearing mode's
/// amplitude is off by 0.4% from a seed of 8e-14, by 4% from 8e-15, and tenfold from 8e-16.
pub const SMALLEST_PERTURBATION: f64 = 5e-14;

impl Formula {
    /// If a term of a sum varies over these points, but by too little beside the other: how little.
    pub(crate) fn lost_term(&self, x: &[f64], y: &[f64]) -> Option<f64> {
        // The lowest and the highest value of both terms of each sum.
        let mut ranges = vec![[[f64::INFINITY, f64::NEG_INFINITY]; 2]; self.program.len()];
        for point in x.iter().flat_map(|&x| y.iter().map(move |&y| [x, y])) {
            let note = |at: usize, terms: &[f64]| {
                if is_sum(self.program[at]) && terms.iter().all(|term| term.is_finite()) {
                    for ([low, high], &term) in ranges[at].iter_mut().zip(terms) {
                        (*low, *high) = (low.min(term), high.max(term));
                    }
                }
            };
            trace(&self.program, |index| point[index], note);
        }
        let pairs = ranges.into_iter().flat_map(|[a, b]| [(a, b), (b, a)]);
        let mut shares =
            pairs.map(|(term, rest)| (term[1] - term[0]) / 2.0 / rest[1].max(-rest[0]));
        shares.find(|&share| share > 0.0 && share < SMALLEST_PERTURBATION)
    }
}

fn is_sum(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::Binary(index) if ["+", "-"].contains(&BINARY[index].0))
}
