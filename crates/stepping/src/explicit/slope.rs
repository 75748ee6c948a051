//! The rates of φ and A at a stage, and the increments that they add to.

use imhd_discretisation::{Budget, Equations, Increment, Scheme, Trial};
use imhd_domain::{Field, Phase, kernel};
use imhd_elliptic::{Operator, Points, Solver};

/// What a stage's rates are multiplied by.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    /// The first stage starts the sum, and is evaluated at the state itself.
    pub is_first: bool,
    pub of_sum: f64,
    pub of_next: Option<f64>,
}

pub(super) struct Slope {
    equations: Equations,
    inverse: Inverse,
}

enum Inverse {
    /// Without inertia, A is what evolves.
    Flow(Box<Solver<f64, 1>>),
    Both(Box<Solver<f64, 2>>),
}

impl Slope {
    /// Collective.
    pub fn new(scheme: &Scheme) -> Self {
        let (domain, model, flow) = (&scheme.domain, scheme.model, &[Operator::POISSON]);
        let inverse = if model.de == 0.0 {
            Inverse::Flow(Solver::new(domain, model.order, Points::Vertices, [flow]).into())
        } else {
            let field = &[Operator::helmholtz(model.de * model.de)];
            Inverse::Both(Solver::new(domain, model.order, Points::Vertices, [flow, field]).into())
        };
        Self { equations: Equations::new(scheme), inverse }
    }

    /// Evaluates the rates at `start` + `trial`, adds them to `sum`, and makes the next `trial` of
    /// them. The halos are left stale. Collective.
    pub fn evaluate(
        &mut self,
        scheme: &Scheme,
        start: Trial,
        shares: Shares,
        trial: &mut Increment,
        sum: &mut Increment,
    ) -> Budget {
        let (equations, timers) = (&mut self.equations, &scheme.domain.timers);
        let _timer = timers.start(Phase::Residual);
        match &mut self.inverse {
            Inverse::Flow(solver) => {
                solver.load(|i, [omega]| {
                    let increment = (!shares.is_first).then_some(&*trial);
                    let rates = equations.rates(Trial { increment, ..start }, i).rows;
                    omega.copy_from_slice(rates[0]);
                    // The equations have read this row of the trial for the last time.
                    shares.add(rates[1], i, &mut trial.a, &mut sum.a);
                });
                let _timer = timers.start(Phase::Correction);
                solver.unload(None, |i, [phi]| shares.add(phi, i, &mut trial.phi, &mut sum.phi));
            }
            Inverse::Both(solver) => {
                let increment = (!shares.is_first).then_some(&*trial);
                solver.load(|i, rows| {
                    let rates = equations.rates(Trial { increment, ..start }, i).rows;
                    rows.into_iter().zip(rates).for_each(|(row, rate)| row.copy_from_slice(rate));
                });
                let _timer = timers.start(Phase::Correction);
                solver.unload(None, |i, [phi, a]| {
                    shares.add(phi, i, &mut trial.phi, &mut sum.phi);
                    shares.add(a, i, &mut trial.a, &mut sum.a);
                });
            }
        }
        equations.budget
    }
}

impl Shares {
    fn add(self, rate: &[f64], i: isize, trial: &mut Field, sum: &mut Field) {
        let Self { is_first, of_sum, of_next } = self;
        sum.write_row(i, |row| accumulate(is_first, of_sum, rate, row));
        if let Some(share) = of_next {
            trial.write_row(i, |row| accumulate(true, share, rate, row));
        }
    }
}

#[kernel]
fn accumulate(is_first: bool, share: f64, rate: &[f64], sum: &mut [f64]) {
    for (sum, rate) in sum.iter_mut().zip(rate) {
        *sum = if is_first { share * rate } else { share.mul_add(*rate, *sum) };
    }
}
