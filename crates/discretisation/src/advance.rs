//! From the start of a step to its end.

use imhd_domain::{Field, Phase, kernel};

use crate::diagnostics::{Measurements, Tally};
use crate::stencil::{Stencil, with_stencil};
use crate::{Increment, Scheme, State};

/// Rows are changed and then measured in blocks of about this many points, which stay in cache.
const BLOCK_POINTS: usize = 4096;

impl Scheme {
    /// Adds twice the increment to the state, halos included, and measures the result.
    pub fn advance(&self, state: &mut State, increment: &Increment, dt: f64) -> Measurements {
        state.add_uniform_emf(dt);
        self.change_rows(state, Tally::with_profile(), |state, i| {
            self.add_to_row(state, 2.0, increment, i)
        })
    }

    /// Changes each row, the halo's too, and measures the result.
    pub(crate) fn change_rows(
        &self,
        state: &mut State,
        mut tally: Tally,
        change: impl Fn(&mut State, isize),
    ) -> Measurements {
        let _timer = self.domain.timers.start(Phase::Advance);
        let all = state.phi.all_rows();
        let own = state.phi.own_rows();
        let lag = self.reach() as isize;
        let grid = &self.domain.grid;
        let block = if grid.walls { all.len() } else { BLOCK_POINTS.div_ceil(grid.ny) };
        for last in all.clone().rev().step_by(block) {
            let first = all.start.max(last + 1 - block as isize);
            (first..=last).rev().for_each(|i| change(state, i));
            // To the bit as an exchange would leave them, so that a restart finds the same.
            state.fields().into_iter().for_each(|field| self.domain.reflect(field));
            tally.add(self, state, first + lag..own.end.min(last + 1 + lag));
        }
        tally.finish(self, state)
    }

    pub(crate) fn add_to_row(
        &self,
        state: &mut State,
        factor: f64,
        increment: &Increment,
        i: isize,
    ) {
        let flow = (&mut state.phi, &mut state.omega, &increment.phi, 0.0);
        let field = (&mut state.abar, &mut state.current, &increment.a, self.de2());
        for (potential, curl, change, de2) in [flow, field] {
            potential.write_row(i, |potential| {
                curl.write_row(i, |curl| {
                    with_stencil!(self, |s| add(s, (factor, change), de2, i, potential, curl))
                });
            });
        }
    }
}

#[kernel]
fn add<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    (factor, change): (f64, &Field),
    de2: f64,
    i: isize,
    potential: &mut [f64],
    curl: &mut [f64],
) {
    let n = potential.len();
    let change = stencil.on_row(FMA, i, n).curl(change);
    let curl = &mut curl[..n];
    change.for_each(
        #[inline(always)]
        |j, curl_change| {
            potential[j] = FMA.of(factor, FMA.of(de2, curl_change, change.centre[j]), potential[j]);
            curl[j] = FMA.of(factor, curl_change, curl[j]);
        },
    );
}
