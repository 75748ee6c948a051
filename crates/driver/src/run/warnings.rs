//! Exact conservation can hide a wrong answer, so a run says when it has cause for doubt.

use imhd_case::{Case, Form, Method, Readable};
use imhd_domain::{Axis, X, Y};
use imhd_format::UNRESOLVED;

use super::Run;
use super::record::Ledger;
use crate::console;
use crate::growth::size_of;

/// The part of the energy that the projection may move in all. In the Orszag–Tang vortex it moves
/// 3e-8 while the flow is resolved, and 3e-4 when it is far from that.
const MUCH_PROJECTED: f64 = 1e-4;

/// A run is no longer linear once its rms vorticity is this part of the rate at which waves cross
/// the box: the terms that linear theory drops are then of that relative size.
const NONLINEAR: f64 = 1e-2;

/// Returns the measure along x and y, and warns of it once in a run. Collective.
pub fn measure_resolution(Run { case, ledger, integrator, .. }: &mut Run) -> [f64; 2] {
    let grid_scale = integrator.scheme().grid_scale(integrator.state(), integrator.diagnostics());
    if ledger.unresolved_from.is_none() {
        // An axis that is not yet at its finest will grow instead.
        let size = size_of(integrator.scheme());
        let is_finest = [size[X] == case.grid.nx, size[Y] == case.grid.ny];
        check_resolution(
            case,
            ledger,
            Axis::BOTH.map(|axis| f64::from(is_finest[axis]) * grid_scale[axis]),
        );
    }
    grid_scale
}

fn check_resolution(case: &Case, ledger: &mut Ledger, grid_scale: [f64; 2]) {
    let (direction, keys) = match grid_scale.map(|measure| measure > UNRESOLVED) {
        [false, false] => return,
        [true, false] => ("x", "grid.nx"),
        [false, true] => ("y", "grid.ny"),
        [true, true] => ("x and y", "grid.nx and grid.ny"),
    };
    let other_cure = other_cures(case);
    ledger.unresolved_from = Some(ledger.position.time);
    console::warn(format!(
        "the flow is no longer resolved along {direction} from t = {:.6}{}: J or omega varies \
         within a few cells, and may be wrong however well the energy holds. Raise {keys}\
         {other_cure}",
        Readable(ledger.position.time),
        if ledger.position.step == 0 { ", its start" } else { "" },
    ));
}

/// What else would help a flow that the grid does not resolve. Picard's method allows none of it.
fn other_cures(case: &Case) -> String {
    let mut cures = String::new();
    if case.solver.method == Method::Picard {
        return cures;
    }
    if case.scheme.space_order < 6 {
        cures += ", or use scheme.space_order = 6, which needs fewer cells";
    }
    if has_unstable_form(case) {
        cures += ", or use scheme.form = arakawa: with rho_s, the staggered form is unstable \
                  in thin layers";
    } else if case.scheme.form == Form::Staggered {
        cures += ", or use scheme.form = arakawa: unresolved, the staggered form can inflate a \
                  weak field";
    }
    cures
}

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

/// Once in a run.
pub fn check_projection(Run { ledger, integrator, .. }: &mut Run) {
    let share = integrator.state().projected_share;
    if share > MUCH_PROJECTED && !std::mem::replace(&mut ledger.has_projected_much, true) {
        console::warn(format!(
            "by t = {:.6} the projection has moved {:.2} of the energy: explicit steps damp the \
             fastest waves, and it returns their energy to all scales. Take smaller steps, resolve \
             the flow, or use scheme.integrator = variational",
            Readable(ledger.position.time),
            Readable(share),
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
