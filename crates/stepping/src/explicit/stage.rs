//! One Runge–Kutta stage: the rates of φ and A, and what they are added to.

use imhd_discretisation::{
    Budget, Departure, Equations, Increment, Potentials, Rates, Scheme, Trial,
};
use imhd_domain::{Field, Phase, kernel};
use imhd_elliptic::{Operator, Points, Solver};

use crate::solution::Solution;

/// What a stage's rates are multiplied by.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    /// The first stage starts the sum, and is evaluated at the state itself.
    pub is_first: bool,
    pub of_sum: f64,
    /// The last stage leads to no other.
    pub of_next: Option<f64>,
}

pub(super) struct Stages {
    inverse: Inverse,
    /// Where the next stage is evaluated: whole potentials if the equations take them, and
    /// otherwise their change since the start of the step.
    pub trial: Potentials,
}

enum Inverse {
    /// Without inertia, A is what evolves.
    Flow(Box<Solver<f64, 1>>),
    Both(Box<Solver<f64, 2>>),
}

impl Stages {
    /// For these `equations`, and any that reach no further. Collective.
    pub fn new(scheme: &Scheme, equations: &Equations) -> Self {
        let Scheme { domain, model, .. } = scheme;
        let flow = &[Operator::POISSON];
        let inverse = if model.de == 0.0 {
            Inverse::Flow(Solver::new(domain, model.order, Points::Vertices, [flow]).into())
        } else {
            let field = &[Operator::helmholtz(model.de * model.de)];
            Inverse::Both(Solver::new(domain, model.order, Points::Vertices, [flow, field]).into())
        };
        let zeros = || domain.zeros(equations.halo());
        Self { trial: Potentials { phi: zeros(), a: zeros() }, inverse }
    }

    /// Evaluates the rates at the trial, adds them to `sum`, and makes the next trial of them.
    /// Returns this rank's share of the budget. Collective.
    pub fn evaluate(
        &mut self,
        equations: &mut Equations,
        Solution { scheme, state, forcing, .. }: &Solution,
        shares: Shares,
        sum: &mut Increment,
    ) -> Budget {
        let is_whole = equations.takes_whole_potentials();
        let Self { inverse, trial } = self;
        let change: fn(&Potentials) -> Departure = match (shares.is_first, is_whole) {
            (true, _) => |_| Departure::None,
            (false, false) => |trial| Departure::By(trial),
            (false, true) => |trial| Departure::To(trial),
        };
        let phi = Update { shares, start: is_whole.then_some(&state.phi), holds_rest: false };
        let a = Update { start: is_whole.then_some(&state.abar), ..phi };

        let timers = &scheme.domain.timers;
        let timer = timers.start(Phase::Residual);
        match inverse {
            Inverse::Flow(solver) => {
                let mut holds_rest = false;
                solver.load(|i, [omega]| {
                    let rates = equations.rates(Trial { state, change: change(trial), forcing }, i);
                    let Rates { omega: omega_rate, phi: rest, abar, .. } = rates;
                    omega.copy_from_slice(omega_rate);
                    // The equations have read this row of the trial for the last time.
                    a.apply(abar, i, &mut trial.a, &mut sum.a);
                    if let Some(rest) = rest {
                        trial.phi.row_mut(i).copy_from_slice(rest);
                        holds_rest = true;
                    }
                });
                let _timer = timers.start(Phase::Correction);
                let phi = Update { holds_rest, ..phi };
                solver.unload(None, |i, [rate]| phi.apply(rate, i, &mut trial.phi, &mut sum.phi));
            }
            Inverse::Both(solver) => {
                solver.load(|i, [omega, abar]| {
                    let rates = equations.rates(Trial { state, change: change(trial), forcing }, i);
                    omega.copy_from_slice(rates.omega);
                    abar.copy_from_slice(rates.abar);
                });
                let _timer = timers.start(Phase::Correction);
                solver.unload(None, |i, [phi_rate, a_rate]| {
                    phi.apply(phi_rate, i, &mut trial.phi, &mut sum.phi);
                    a.apply(a_rate, i, &mut trial.a, &mut sum.a);
                });
            }
        }
        drop(timer);
        let written = if shares.of_next.is_some() { trial } else { sum };
        scheme.domain.exchange(&mut written.fields());
        equations.budget()
    }
}

/// What is done with the rate of one potential.
#[derive(Clone, Copy)]
struct Update<'a> {
    shares: Shares,
    /// The potential at the start of the step, if trials are whole.
    start: Option<&'a Field>,
    /// Whether the trial's row holds the part of the rate that needed no elliptic solve.
    holds_rest: bool,
}

impl Update<'_> {
    fn apply(&self, rate: &[f64], i: isize, trial: &mut Field, sum: &mut Field) {
        let accumulate = match (self.shares.is_first, self.holds_rest) {
            (false, false) => accumulate::<false, false>,
            (false, true) => accumulate::<false, true>,
            (true, false) => accumulate::<true, false>,
            (true, true) => accumulate::<true, true>,
        };
        let start = self.start.map(|start| start.row(i));
        accumulate(self.shares, rate, start, trial.row_mut(i), sum.row_mut(i));
        if self.shares.of_next.is_some() { trial } else { sum }.renew_ghosts(i);
    }
}

#[kernel]
fn accumulate<const IS_FIRST: bool, const HOLDS_REST: bool>(
    Shares { of_sum, of_next, .. }: Shares,
    rate: &[f64],
    start: Option<&[f64]>,
    trial: &mut [f64],
    sum: &mut [f64],
) {
    let add = |rate: f64, rest: f64, sum: &mut f64| {
        let rate = if HOLDS_REST { rate + rest } else { rate };
        *sum = if IS_FIRST { of_sum * rate } else { FMA.of(of_sum, rate, *sum) };
        rate
    };
    let points = rate.iter().zip(trial).zip(sum);
    match (of_next, start) {
        (None, _) => {
            for ((&rate, trial), sum) in points {
                add(rate, *trial, sum);
            }
        }
        (Some(share), None) => {
            for ((&rate, trial), sum) in points {
                *trial = share * add(rate, *trial, sum);
            }
        }
        (Some(share), Some(start)) => {
            for (((&rate, trial), sum), &start) in points.zip(start) {
                *trial = FMA.of(share, add(rate, *trial, sum), start);
            }
        }
    }
}
