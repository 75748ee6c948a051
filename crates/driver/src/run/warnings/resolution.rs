//! Whether the grid resolves the fields, and the layer of a mode that is still too weak to show in
//! them.

use imhd_case::{Case, Form, Method, Readable};
use imhd_domain::{Axis, X, Y};
use imhd_format::UNRESOLVED;
use imhd_stepping::Integrator;
use serde::{Deserialize, Serialize};

use super::has_unstable_form;
use crate::adapt::is_long;
use crate::console;
use crate::run::Run;
use crate::run::record::Ledger;
use crate::setup::size_of;

/// Tearing modes whose change had a larger measure grew at rates that were up to 40% wrong. Below
/// it they were within 3%, at orders 2 and 6.
const UNRESOLVED_LAYER: f64 = 0.2;

/// The waves that a seed starts also wind up to the grid's scale, but they do not grow. On a
/// Harris sheet their roughness rose 3 times while the mode's potential rose by more than this.
const GROWTH: f64 = 5.0;

/// The change is judged at each snapshot, and once in this many steps, or long steps.
const STEPS_PER_LOOK: u64 = 64;
const LONG_STEPS_PER_LOOK: u64 = 8;

/// Follows the parts of a step's change that the grid does not resolve. It is stored in checkpoints.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct LayerWatch {
    /// The step and the snapshot at the last look.
    looked: (u64, u64),
    /// Along x and y, for each part: its least size and roughness per unit of time since it was
    /// last resolved.
    least: [[Option<[f64; 2]>; 3]; 2],
}

/// Along x and y: whether a part of the change has grown while it was not resolved. Collective.
fn growing_layers(ledger: &mut Ledger, integrator: &Integrator) -> [bool; 2] {
    let Ledger { position, dt, layers, .. } = ledger;
    let period = if is_long(integrator, *dt) { LONG_STEPS_PER_LOOK } else { STEPS_PER_LOOK };
    let (step, snapshot) = layers.looked;
    let is_due = position.step.is_multiple_of(period) || position.snapshot != snapshot;
    if !is_due || position.step == step {
        return [false; 2];
    }
    layers.looked = (position.step, position.snapshot);
    let change = integrator.scheme().grid_scale_of_change(
        integrator.last_increment(),
        integrator.state(),
        integrator.diagnostics(),
    );
    Axis::BOTH.map(|axis| {
        let mut has_grown = false;
        for (part, least) in change.parts[axis].iter().zip(&mut layers.least[axis]) {
            let now = [part.size / *dt, part.roughness / *dt];
            let before = least.unwrap_or(now);
            *least =
                (part.grid_scale > UNRESOLVED_LAYER).then(|| [0, 1].map(|k| before[k].min(now[k])));
            has_grown |= least.is_some() && (0..2).all(|k| now[k] > GROWTH * before[k]);
        }
        has_grown
    })
}

/// Returns the state's measure along x and y, and warns once in a run. Collective.
pub fn measure_resolution(Run { case, ledger, integrator, .. }: &mut Run) -> [f64; 2] {
    let grid_scale = integrator.scheme().grid_scale(integrator.state(), integrator.diagnostics());
    if ledger.unresolved_from.is_none()
        && let Some((direction, why)) = what_is_unresolved(case, ledger, integrator, grid_scale)
    {
        ledger.unresolved_from = Some(ledger.position.time);
        console::warn(format!(
            "the flow is no longer resolved along {direction} from t = {:.6}{}: {why}",
            Readable(ledger.position.time),
            if ledger.position.step == 0 { ", its start" } else { "" },
        ));
    }
    grid_scale
}

/// The direction, and the cause with its cure. Collective.
fn what_is_unresolved(
    case: &Case,
    ledger: &mut Ledger,
    integrator: &Integrator,
    grid_scale: [f64; 2],
) -> Option<(&'static str, String)> {
    let scheme = integrator.scheme();
    // An axis that is not yet at its finest will grow instead.
    let size = size_of(scheme);
    let is_finest = [size[X] == case.grid.nx, size[Y] == case.grid.ny];
    let names =
        |is_unresolved: [bool; 2]| match Axis::BOTH.map(|it| is_finest[it] && is_unresolved[it]) {
            [false, false] => None,
            [true, false] => Some(("x", "grid.nx")),
            [false, true] => Some(("y", "grid.ny")),
            [true, true] => Some(("x and y", "grid.nx and grid.ny")),
        };
    if let Some((direction, keys)) = names(grid_scale.map(|measure| measure > UNRESOLVED)) {
        let at_walls = scheme.grid_scale_at_walls(integrator.state(), integrator.diagnostics());
        let why = if direction == "x" && at_walls >= grid_scale[X] {
            "J or omega falls to zero within a few cells of a wall. A wall can carry neither, so \
             any that reaches it makes a jump, and no scheme.space_order keeps its accuracy there. \
             Put the walls where both vanish, or narrow the cells beside them with grid.x_spacing"
                .to_owned()
        } else {
            format!(
                "J or omega varies within a few cells, and may be wrong however well the energy \
                 holds. Raise {keys}{}",
                other_cures(case)
            )
        };
        return Some((direction, why));
    }
    let (direction, keys) = names(growing_layers(ledger, integrator))?;
    let stretching =
        if direction == "x" { ", or narrow the cells there with grid.x_spacing" } else { "" };
    let why = format!(
        "a perturbation has been growing in a layer that is only a few cells wide, so its growth \
         rate may be wrong. Raise {keys}{stretching}"
    );
    Some((direction, why))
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
