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
}

const LANES: usize = 8;

/// A sum that is kept in parts until its end, which on short rows spares much of the work.
type Lanes = [f64; LANES];

/// Gathers a `Budget` row by row.
#[derive(Default)]
pub(super) struct BudgetSums {
    /// The power of damping, which is negative.
    damping: Lanes,
    forces: Lanes,
    cross_helicity: Lanes,
    circulation: Lanes,
}

impl BudgetSums {
    /// Adds a term to a row of a rate, and counts what it does there.
    pub fn add_damping(&mut self, term: Term, rate: &mut [f64], weights: &Weights) {
        let Self { damping, cross_helicity, circulation, .. } = self;
        add_and_weigh(term, weights, rate, [damping, cross_helicity, circulation]);
    }

    pub fn add_force(&mut self, force: &[f64], rate: &mut [f64], weights: &Weights) {
        let Self { forces, cross_helicity, circulation, .. } = self;
        add_and_weigh((1.0, force), weights, rate, [forces, cross_helicity, circulation]);
    }

    pub fn total(&self) -> Budget {
        Budget {
            dissipation: 0.0 - add_lanes(self.damping),
            injection: add_lanes(self.forces),
            cross_helicity: add_lanes(self.cross_helicity),
            circulation: add_lanes(self.circulation),
        }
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

/// `totals` are the power, and the rates of the cross helicity and of the circulation.
#[kernel]
fn add_and_weigh(
    (factor, term): Term,
    weights: &Weights,
    rate: &mut [f64],
    totals: [&mut Lanes; 3],
) {
    let (rate, last_rates) = rate.as_chunks_mut::<LANES>();
    let (term, last_terms) = term.as_chunks::<LANES>();
    let (energy, last_energies) = weights.energy.as_chunks::<LANES>();
    let (cross, last_crosses) = weights.cross_helicity.as_chunks::<LANES>();
    let mut power = Lanes::default();
    let mut cross_helicity = Lanes::default();
    let mut sum = Lanes::default();
    for (((rate, &term), &energy), &cross) in rate.iter_mut().zip(term).zip(energy).zip(cross) {
        (0..LANES).for_each(|l| rate[l] = FMA.of(factor, term[l], rate[l]));
        (0..LANES).for_each(|l| power[l] = FMA.of(energy[l], term[l], power[l]));
        (0..LANES).for_each(|l| cross_helicity[l] = FMA.of(cross[l], term[l], cross_helicity[l]));
        (0..LANES).for_each(|l| sum[l] += term[l]);
    }
    // Without this the compiler breaks the vectors above into single numbers, to suit the rest.
    let mut sums = [power, cross_helicity, sum];
    let [power, cross_helicity, sum] = std::hint::black_box(&mut sums);
    for (l, rate) in last_rates.iter_mut().enumerate() {
        *rate = FMA.of(factor, last_terms[l], *rate);
        power[l] += last_energies[l] * last_terms[l];
        cross_helicity[l] += last_crosses[l] * last_terms[l];
        sum[l] += last_terms[l];
    }
    let scale = factor * weights.area;
    let of_circulation = if weights.is_of_vorticity { scale } else { 0.0 };
    let rows = [(scale, *power), (scale, *cross_helicity), (of_circulation, *sum)];
    for (total, (scale, row)) in totals.into_iter().zip(rows) {
        *total = std::array::from_fn(|l| FMA.of(scale, row[l], total[l]));
    }
}
