//! Hyperdiffusion on its own, for a step of any length. With K = −L it multiplies each wave of φ
//! and of A by exp(−z):
//!
//! ```text
//! z = dt μ₂ K²            z = dt η₂ K² / (1 + de² K)
//! ```
//!
//! The change of a potential is therefore a smooth function of K, applied to its curl. A Chebyshev
//! series gives it with one Laplacian for each term, on any grid and without a solve.

mod series;
mod splitting_error;

use imhd_domain::{Buffer, FIELD, FLOW, Field, Phase, Unknown, buffer, kernel};
use rustfft::FftPlanner;

use self::series::Series;
use crate::reduce::{add_multiple, multiply};
use crate::stencil::{Stencil, with_stencil};
use crate::{Increment, Scheme, State};

/// What the series may miss of the shortest wave's amplitude. That wave still decays.
const LARGEST_REMNANT: f64 = 0.2;

/// Beyond this z the round-off of the series would be as large as that.
const STIFFEST: f64 = 1e9;

pub struct Decay {
    scheme: Scheme,
    /// μ₂ and η₂.
    coefficients: [f64; 2],
    /// 0 and de².
    inertias: [f64; 2],
    /// A bound on K.
    top: f64,
    planner: FftPlanner<f64>,
    unheld_curl: Buffer<f64>,
}

/// For one size of step: the series from the curl of each potential to half its change.
pub struct DecayPlan([Option<Series>; 2]);

impl DecayPlan {
    pub fn laplacians(&self) -> usize {
        self.0.iter().flatten().map(|series| series.0.len() - 1).sum()
    }
}

impl Decay {
    /// `None` without hyperdiffusion.
    pub fn new(scheme: &Scheme) -> Option<Self> {
        let coefficients = [scheme.model.hyperviscosity, scheme.model.hyperresistivity];
        let top = scheme.largest_wavenumber_squared();
        (coefficients != [0.0; 2] && top > 0.0).then(|| Self {
            scheme: scheme.clone(),
            coefficients,
            inertias: [0.0, scheme.de2()],
            top,
            planner: FftPlanner::new(),
            unheld_curl: buffer(scheme.domain.grid.ny),
        })
    }

    fn rate(&self, unknown: Unknown, square: f64) -> f64 {
        self.coefficients[unknown] * square * square / (1.0 + self.inertias[unknown] * square)
    }

    /// The rate at which both the flow and the field of a wave with K = `square` decay at least.
    pub fn slowest_rate(&self, square: f64) -> f64 {
        self.rate(FLOW, square).min(self.rate(FIELD, square))
    }

    pub fn longest_dt(&self) -> f64 {
        STIFFEST / self.rate(FLOW, self.top).max(self.rate(FIELD, self.top))
    }

    /// A bound on what is left of a wave after a step with this z and this `tolerance`.
    pub fn remainder(z: f64, tolerance: f64) -> f64 {
        (-z).exp() + (tolerance * z).min(LARGEST_REMNANT)
    }

    /// Each wave's change is to be right within `tolerance` times its z. `None` if no series of a
    /// sensible length does that.
    pub fn plan(&mut self, dt: f64, tolerance: f64) -> Option<DecayPlan> {
        let mut plan = DecayPlan([None, None]);
        for unknown in Unknown::BOTH.into_iter().filter(|&it| self.coefficients[it] > 0.0) {
            let stiffness = dt * self.coefficients[unknown] * self.top * self.top;
            let inertia = self.inertias[unknown] * self.top;
            // The change, as a part of that at the rate without inertia. x is K over its bound.
            let share = |x: f64| {
                let z = (stiffness * x * x / (1.0 + inertia * x)).max(f64::MIN_POSITIVE);
                -(-z).exp_m1() / z / (1.0 + inertia * x)
            };
            let error = (tolerance / (1.0 + inertia)).min(LARGEST_REMNANT / stiffness);
            let series = Series::fit(share, error, &mut self.planner)?;
            plan.0[unknown] = Some(series.times_x(-stiffness / (2.0 * self.top)));
        }
        Some(plan)
    }

    /// Writes half the change of a state, with its halos. `work` is overwritten. Collective.
    pub fn write_increment(
        &mut self,
        plan: &DecayPlan,
        state: &State,
        work: &mut Field,
        increment: &mut Increment,
    ) {
        let timers = self.scheme.domain.timers.clone();
        let _timer = timers.start(Phase::Residual);
        let curls = [
            (&state.omega, state.held_vorticity.as_ref()),
            (&state.current, state.held_current.as_ref()),
        ];
        for ((series, curl), change) in plan.0.iter().zip(curls).zip(increment.fields()) {
            match series {
                Some(series) => self.apply(series, curl, work, change),
                None => change.apply(|_| 0.0),
            }
        }
        self.scheme.domain.exchange(&mut increment.fields());
    }

    /// Clenshaw's recurrence, on a curl less what is held of it. Each of its values takes the place
    /// of the last but one.
    fn apply(
        &mut self,
        Series(coefficients): &Series,
        (curl, held): (&Field, Option<&Field>),
        work: &mut Field,
        result: &mut Field,
    ) {
        let Self { scheme, top, unheld_curl, .. } = self;
        let degree = coefficients.len() - 1;
        let (mut next, mut last) = if degree % 2 == 0 { (result, work) } else { (work, result) };
        for (k, &coefficient) in coefficients.iter().enumerate().rev() {
            let twice = if k == 0 { 1.0 } else { 2.0 };
            let recurrence = Recurrence { coefficient, scale: twice * 2.0 / *top, shift: -twice };
            for i in curl.own_rows().rev() {
                let mut source = curl.row(i);
                if let Some(held) = held {
                    add_multiple(source, -1.0, held.row(i), unheld_curl);
                    source = unheld_curl;
                }
                next.write_row(i, |row| match degree - k {
                    _ if i == 0 && scheme.has_wall_row() => row.fill(0.0),
                    0 => multiply(coefficient, source, row),
                    age => {
                        if age == 1 {
                            row.fill(0.0);
                        }
                        with_stencil!(scheme, |s| recur(s, recurrence, source, last, i, row))
                    }
                });
            }
            if k > 0 {
                scheme.domain.exchange_nearest(next, scheme.laplacian_reach());
                std::mem::swap(&mut next, &mut last);
            }
        }
    }
}

/// next = `coefficient` source + (`scale` K + `shift`) last − next.
#[derive(Clone, Copy)]
struct Recurrence {
    coefficient: f64,
    scale: f64,
    shift: f64,
}

#[kernel]
fn recur<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    Recurrence { coefficient, scale, shift }: Recurrence,
    source: &[f64],
    last: &Field,
    i: isize,
    next: &mut [f64],
) {
    let source = &source[..next.len()];
    stencil.on_row(FMA, i, next.len()).curl(last).for_each_affine(
        scale,
        shift,
        #[inline(always)]
        |j, of_last| next[j] = FMA.of(coefficient, source[j], -next[j]) + of_last,
    );
}
