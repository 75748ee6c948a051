//! How nearly the forces in a state cancel.
//!
//! What becomes of an equilibrium is decided by whatever small perturbation it has. If it depends on
//! one coordinate, that perturbation shows in what varies along the other. If it depends on both,
//! no measure of resolution can tell the two apart.

use imhd_domain::{Phase, X, Y, kernel};

use crate::reduce::larger;
use crate::stencil::{Stencil, with_stencil};
use crate::{Scheme, State};

impl Scheme {
    /// What is left of the ideal terms of the equations, as a part of their size, and over the part
    /// of the state that varies along both axes. It is small only near an equilibrium that does.
    /// Collective.
    pub fn imbalance(&self, state: &State) -> f64 {
        let _timer = self.domain.timers.start(Phase::Diagnostics);
        let mut largest = with_stencil!(self, |s| sums_and_terms(s, state));
        self.domain.comm.max(&mut largest);
        let [torque, torques, induction, speeds] = largest;
        let [omega, current] =
            [&state.omega, &state.current].map(|curl| self.variation(curl).along);
        let [x, y] = [X, Y].map(|axis| omega[axis].max(current[axis]));
        if torques == 0.0 || x.min(y) == 0.0 {
            return f64::INFINITY;
        }
        (torque / torques).max(induction / speeds) * x.max(y) / x.min(y)
    }
}

/// The largest in the own rows of b·∇J − v·∇ω, of its terms together, of v × b, and of v² + b². A
/// uniform flow only moves an equilibrium, and is left out.
#[kernel]
fn sums_and_terms<const R: usize, const Q: usize>(
    stencil: &Stencil<R, Q>,
    state: &State,
) -> [f64; 4] {
    let [mut torque, mut torques, mut induction, mut speeds] = [0; 4];
    for i in state.phi.own_rows().rev() {
        let n = state.phi.row(i).len();
        let stencil = stencil.on_row(FMA, i, n);
        let v = stencil.field(&state.phi);
        let b = stencil.field(&state.abar);
        let omega = stencil.field(&state.omega);
        let current = stencil.field(&state.current);
        for j in 0..n {
            let v = v.at(j);
            let b = b.at(j) + state.mean_b.into();
            // The field of a curl is its gradient, turned by a right angle.
            let omega = omega.at(j);
            let current = current.at(j);
            let all = [b.y * current.x, -b.x * current.y, -v.y * omega.x, v.x * omega.y];
            torque = larger(torque, all[0] + all[1] + all[2] + all[3]);
            torques = larger(torques, all[0].abs() + all[1].abs() + all[2].abs() + all[3].abs());
            induction = larger(induction, v.x * b.y - v.y * b.x);
            speeds = larger(speeds, v.x * v.x + v.y * v.y + b.x * b.x + b.y * b.y);
        }
    }
    [torque, torques, induction, speeds].map(|bits| f64::from_bits(bits as u64))
}
