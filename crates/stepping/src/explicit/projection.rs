//! Whether a step's miss of the energy is projected away, and how much that has disturbed the flow.
//!
//! Energies here leave out the uniform fields, which the projection does not touch.

use imhd_discretisation::{Budget, Increment, Projection};

use crate::Failure;
use crate::solution::Solution;

/// A step that misses more of the energy is wrong, and projecting would hide that. A stable step
/// on a flow that is far from resolved misses about 1e-4.
const LARGEST_SHARE: f64 = 1e-2;

/// Near underflow an energy has lost its digits, and a miss says nothing.
const LEAST_ENERGY: f64 = f64::MIN_POSITIVE / (f64::EPSILON * f64::EPSILON);

/// A miss is weighed against the energy, and what the forces will add in this many steps at their
/// present power. The first steps from rest then stay below the warning, whatever they miss.
const STEPS_AHEAD: f64 = 200.0;

/// Advances the state, and restores the invariants. `change` is what damping and forces do to them
/// in the whole step, and `force` the largest potential of a force in it. Collective.
pub(super) fn advance(
    projection: &Projection,
    Solution { scheme, state, measurements, .. }: &mut Solution,
    increment: &Increment,
    dt: f64,
    mut change: Budget,
    force: f64,
) -> Result<(), Failure> {
    let before = measurements.energy();
    let energy = before + (change.injection - change.dissipation);
    let cross_helicity = measurements.cross_helicity
        + (change.cross_helicity - measurements.level * change.circulation);
    let measured = projection.advance(state, increment, dt);
    let missing = energy - measured.energy();
    let scale = energy.max(measured.energy()) + LEAST_ENERGY;

    let forced_speed = dt * force * scheme.largest_wavenumber_squared().sqrt();
    if missing.abs() <= LARGEST_SHARE * scale {
        *measurements = projection.restore(state, &measured, energy, cross_helicity);
        state.projected_energy += missing.abs();
        let injected = change.injection.abs();
        state.projected_share *= scale / (scale + injected);
        state.projected_share += missing.abs() / (scale + STEPS_AHEAD * injected);
    } else if missing.abs() <= forced_speed.powi(2) * scheme.domain.grid.area() {
        // Near rest, the stages know a force's work less well than they know the flow it makes.
        *measurements = projection.leave(state);
        change.injection -= missing;
    } else {
        projection.retreat(state, increment, dt);
        return Err(Failure::Inaccurate { share: missing.abs() / scale });
    }
    state.dissipated_energy += change.dissipation;
    state.injected_energy += change.injection;
    Ok(())
}
