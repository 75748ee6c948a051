//! From the midpoint to the end of a step.

use imhd_domain::kernel;
use imhd_domain::{Field, Phase, Sum};

use crate::diagnostics::{Survey, Tally};
use crate::reduce::dot;
use crate::stencil::{Rows, Stencil, with_stencil};
use crate::window::Window;
use crate::{Increment, Scheme, State};

/// Rows are advanced and then measured in blocks of about this many points, which stay in cache.
const BLOCK_POINTS: usize = 4096;

impl Scheme {
    /// Adds twice the increment to the state, halos included, and measures the result.
    pub fn advance(&self, state: &mut State, increment: &Increment, dt: f64) -> Survey {
        let _timer = self.domain.timers.start(Phase::Advance);
        state.dissipated_energy += dt * self.dissipation_rate(state, increment);
        let (all, own, lag) = (state.phi.all_rows(), state.phi.own_rows(), self.reach() as isize);
        let block = BLOCK_POINTS.div_ceil(self.domain.grid.ny);
        let mut tally = Tally::new(self);
        for first in all.clone().step_by(block) {
            let end = all.end.min(first + block as isize);
            for i in first..end {
                self.advance_row([&mut state.phi, &mut state.omega], &increment.phi, 0.0, i);
                self.advance_row(
                    [&mut state.abar, &mut state.current],
                    &increment.a,
                    self.de2(),
                    i,
                );
            }
            tally.add(self, state, (first - lag).max(own.start)..end - lag);
        }
        tally.finish(self, state)
    }

    fn advance_row(&self, [potential, curl]: [&mut Field; 2], change: &Field, de2: f64, i: isize) {
        potential.write_row(i, |potential| {
            curl.write_row(i, |curl| {
                with_stencil!(self, |s| add_twice(s, change, de2, i, potential, curl))
            });
        });
    }

    /// hx hy Σ (μ ω² + η J (J − the held J)) at the midpoint.
    fn dissipation_rate(&self, state: &State, increment: &Increment) -> f64 {
        let (viscosity, resistivity, n) =
            (self.model.viscosity, self.model.resistivity, self.domain.grid.ny);
        if viscosity == 0.0 && resistivity == 0.0 {
            return 0.0;
        }
        let mut midpoint = Window::new(self);
        let rows = state.phi.own_rows().map(|i| {
            midpoint.load(self, state, increment, i);
            let (omega, current) = (midpoint.omega.line(i, 0, n), midpoint.current.line(i, 0, n));
            let held = state.held_current.as_ref().map_or(0.0, |held| dot(current, held.row(i)));
            viscosity * dot(omega, omega) + resistivity * (dot(current, current) - held)
        });
        let mut rate = [rows.sum::<Sum>().value()];
        self.domain.team.sum(&mut rate);
        rate[0] * self.vertex_area(0)
    }
}

#[kernel]
fn add_twice<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    change: &Field,
    de2: f64,
    i: isize,
    potential: &mut [f64],
    curl: &mut [f64],
) {
    let n = potential.len();
    let (change, curl) = (stencil.curl(change, i, n), &mut curl[..n]);
    for j in 0..n {
        let curl_change = change.at(j);
        potential[j] += 2.0 * (change.centre[j] + de2 * curl_change);
        curl[j] += 2.0 * curl_change;
    }
}
