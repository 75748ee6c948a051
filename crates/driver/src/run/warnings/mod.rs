//! Exact conservation can hide a wrong answer, so a run says when it has cause for doubt.

mod accuracy;
mod projection;
mod resolution;

use imhd_case::{Case, Form, Readable};

pub use self::accuracy::AccuracyWatch;
pub use self::projection::{EarlierChange, check_projection};
pub use self::resolution::{LayerWatch, measure_resolution};
use super::Run;
use crate::console;

/// A run is no longer linear once its rms vorticity is this part of the rate at which waves cross
/// the box: the terms that linear theory drops are then of that relative size.
const NONLINEAR: f64 = 1e-2;

/// That instability is faster on a finer grid.
fn has_unstable_form(Case { physics, scheme, .. }: &Case) -> bool {
    scheme.form == Form::Staggered && physics.rho_s * physics.de > 0.0
}

/// Warns at the start, or as soon as a run that began as a linear one is no longer that. Once in a
/// run.
pub fn check_form(Run { case, ledger, integrator, .. }: &mut Run) {
    if !has_unstable_form(case) || ledger.has_warned_of_form {
        return;
    }
    let diagnostics = integrator.diagnostics();
    let grid = &integrator.scheme().domain.grid;
    let crossing = grid.lowest_wavenumber() * (2.0 * diagnostics.energy()).sqrt();
    if diagnostics.omega_squared.sqrt() > NONLINEAR * crossing {
        ledger.has_warned_of_form = true;
        console::warn(format!(
            "from t = {:.6} this run is not a linear one, and with both rho_s and de the staggered \
             form fills thin current layers with noise. Use scheme.form = arakawa",
            Readable(ledger.position.time),
        ));
    }
}

/// A flow acts on the field by adding to Ā, which has only 16 digits. Collective.
pub fn check_initial_flow(Run { case, domain, integrator, .. }: &Run) {
    let state = integrator.state();
    let share =
        domain.largest(&integrator.scheme().stream_function(state)) / domain.largest(&state.abar);
    // A flow that is uniform leaves its round-off in φ.
    let is_seed = share > 0.0 && state.mean_v == [0.0; 2] && !case.forcing.is_some();
    if is_seed && share < imhd_case::SMALLEST_PERTURBATION {
        console::warn(format!(
            "the initial flow is too small beside the field for double precision: phi is {:.2} of \
             A, so what it does to A is lost in round-off. Make it 1e-12 of A or more",
            Readable(share),
        ));
    }
}
