//! What damping and forces do to the invariants.

use imhd_domain::kernel;

use crate::reduce::add_lanes;

/// Rates, as one rank's share of their sums over the grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Budget {
    pub dissipation: f64,
    pub injection: f64,
    /// Of Σ ω Ā and of Σ ω.
    pub cross_helicity: f64,
    pub circulation: f64,
}

impl Budget {
    pub fn to_array(self) -> [f64; 4] {
        [self.dissipation, self.injection, self.cross_helicity, self.circulation]
    }

    pub fn from_array([dissipation, injection, cross_helicity, circulation]: [f64; 4]) -> Self {
        Self { dissipation, injection, cross_helicity, circulation }
    }

    /// Adds a term to a row of a rate, and counts what it does there. Returns its power.
    pub(super) fn add_term(&mut self, term: Term, rate: &mut [f64], weights: &Weights) -> f64 {
        let [power, cross_helicity, total] =
            add_and_weigh(term, [weights.energy, weights.cross_helicity], rate);
        self.cross_helicity += weights.area * cross_helicity;
        self.circulation += if weights.is_of_vorticity { weights.area * total } else { 0.0 };
        weights.area * power
    }
}

/// What a term in one row of a rate is summed with, to give its effect on each invariant.
pub(super) struct Weights<'a> {
    pub energy: &'a [f64],
    pub cross_helicity: &'a [f64],
    /// That each point stands for.
    pub area: f64,
    pub is_of_vorticity: bool,
}

/// A multiple of a row.
pub(super) type Term<'a> = (f64, &'a [f64]);

/// Returns the term's sums with each of the weights, and its own.
#[kernel]
fn add_and_weigh((factor, term): Term, weights: [&[f64]; 2], rate: &mut [f64]) -> [f64; 3] {
    const LANES: usize = 8;
    let [term, first, second] = [term, weights[0], weights[1]].map(|it| it.as_chunks::<LANES>());
    let rate = rate.as_chunks_mut::<LANES>();
    let mut sums = [[0.0; LANES]; 3];
    for (((rate, &term), &first), &second) in
        rate.0.iter_mut().zip(term.0).zip(first.0).zip(second.0)
    {
        (0..LANES).for_each(|l| rate[l] = FMA.of(factor, term[l], rate[l]));
        (0..LANES).for_each(|l| sums[0][l] = FMA.of(first[l], term[l], sums[0][l]));
        (0..LANES).for_each(|l| sums[1][l] = FMA.of(second[l], term[l], sums[1][l]));
        (0..LANES).for_each(|l| sums[2][l] += term[l]);
    }
    let mut sums = [add_lanes(sums[0]), add_lanes(sums[1]), add_lanes(sums[2])];
    for (((rate, &term), first), second) in rate.1.iter_mut().zip(term.1).zip(first.1).zip(second.1)
    {
        *rate = FMA.of(factor, term, *rate);
        sums = [sums[0] + first * term, sums[1] + second * term, sums[2] + term];
    }
    [factor * sums[0], factor * sums[1], factor * sums[2]]
}
