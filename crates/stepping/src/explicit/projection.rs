//! Whether a step's miss of the energy is projected away, and how much that has disturbed the flow.
//!
//! Energies here leave out the uniform fields, which the projection does not touch.

use imhd_discretisation::{Budget, Increment, Measurements, Projection};

use super::runge_kutta::Span;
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

#[derive(Clone, Copy)]
pub(super) struct Invariants {
    pub energy: f64,
    pub cross_helicity: f64,
}

impl Invariants {
    pub fn of(measurements: &Measurements) -> Self {
        Self { energy: measurements.energy(), cross_helicity: measurements.cross_helicity }
    }

    /// What damping and forces make of them, where the stored Ā has the constant `level`.
    pub fn after(self, change: Budget, level: f64) -> Self {
        Self {
            energy: self.energy + (change.injection - change.dissipation),
            cross_helicity: self.cross_helicity
                + (change.cross_helicity - level * change.circulation),
        }
    }
}

/// Advances the state over a span, and restores the invariants, which were to be `start` before
/// it. Collective.
pub(super) fn advance(
    projection: &Projection,
    Solution { scheme, state, measurements, .. }: &mut Solution,
    start: Invariants,
    increment: &Increment,
    Span { dt, mut change, force }: Span,
) -> Result<(), Failure> {
    let Invariants { energy, cross_helicity } = start.after(change, measurements.level);
    let measured = projection.advance(state, increment, dt);
    let missing = energy - measured.energy();
    let scale = energy.max(measured.energy()) + LEAST_ENERGY;

    let forced_speed = dt * force * scheme.largest_wavenumber_squared().sqrt();
    if missing.abs() <= LARGEST_SHARE * scale {
        *measurements = projection.restore(state, &measured, energy, cross_helicity);
        state.scalars.projected_energy += missing.abs();
        let injected = change.injection.abs();
        state.scalars.projected_share *= scale / (scale + injected);
        state.scalars.projected_share += missing.abs() / (scale + STEPS_AHEAD * injected);
    } else if missing.abs() <= forced_speed.powi(2) * scheme.domain.grid.area() {
        // Near rest, the stages know a force's work less well than they know the flow it makes.
        *measurements = projection.leave(state);
        change.injection -= missing;
    } else {
        projection.retreat(state, increment, dt);
        return Err(Failure::Inaccurate { share: missing.abs() / scale });
    }
    state.scalars.dissipated_energy += change.dissipation;
    state.scalars.injected_energy += change.injection;
    Ok(())
}
