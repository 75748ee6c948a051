//! What a step starts from, and what it solves for.

use imhd_domain::{Field, X, Y};
use serde::{Deserialize, Serialize};

use crate::Scheme;

/// The fields at a whole step, with current halos.
///
/// ω and Ā are what the equations evolve. φ and J follow from them, but are advanced alongside:
/// that spares every solve for them, and the round-off that a Laplacian of a rounded field has.
#[derive(Clone)]
pub struct State {
    /// Zero on walls. Without them it has an arbitrary constant.
    pub phi: Field,
    pub omega: Field,
    /// Ā, less `abar_constant`.
    pub abar: Field,
    pub current: Field,
    pub mean_v: [f64; 2],
    pub mean_b: [f64; 2],
    /// The current on which resistivity does not act.
    pub held_current: Option<Field>,
    /// The vorticity on which viscosity and drag do not act.
    pub held_vorticity: Option<Field>,
    pub scalars: Scalars,
}

/// The numbers that a state carries from step to step. Checkpoints store them by these names, and
/// one that an older checkpoint lacks is zero.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Scalars {
    /// Kept apart, since it may grow without end and would take the digits of the rest.
    pub abar_constant: f64,
    pub dissipated_energy: f64,
    pub injected_energy: f64,
    /// The sum of the magnitudes of what the explicit integrator's projection has added.
    pub projected_energy: f64,
    /// The same as a part of the energy that the fields had at the time, without the uniform ones.
    /// It fades as forces replace that energy.
    pub projected_share: f64,
    /// The most of that energy since ω and J were last derived from the potentials.
    pub peak_energy: f64,
}

impl State {
    /// What the uniform fields alone do to Ā in a step.
    pub(crate) fn add_uniform_emf(&mut self, dt: f64) {
        let Self { mean_v: v, mean_b: b, .. } = self;
        self.scalars.abar_constant += dt * (v[X] * b[Y] - v[Y] * b[X]);
    }

    /// A copy, in the memory of an `earlier` state on the same grid. New memory costs several times
    /// as much as the copying.
    pub fn copied_over(&self, mut earlier: Self) -> Self {
        let fields = [&self.phi, &self.omega, &self.abar, &self.current];
        for (copy, field) in earlier.fields().into_iter().zip(fields) {
            copy.storage_mut().copy_from_slice(field.storage());
        }
        let Self { phi, omega, abar, current, held_current, held_vorticity, .. } = earlier;
        Self { phi, omega, abar, current, held_current, held_vorticity, ..*self }
    }

    pub(crate) fn fields(&mut self) -> [&mut Field; 4] {
        [&mut self.phi, &mut self.omega, &mut self.abar, &mut self.current]
    }
}

/// A change of φ and A, such as that from the start of a step to its midpoint.
pub type Increment = Potentials;

/// φ and A, with current halos.
#[derive(Clone)]
pub struct Potentials {
    pub phi: Field,
    pub a: Field,
}

impl Potentials {
    pub fn fields(&mut self) -> [&mut Field; 2] {
        [&mut self.phi, &mut self.a]
    }

    /// Combines every value with that of another increment.
    pub fn combine(&mut self, other: &Self, combine: impl Fn(f64, f64) -> f64) {
        self.phi.combine(&other.phi, &combine);
        self.a.combine(&other.a, &combine);
    }

    pub fn clear(&mut self) {
        self.fields().into_iter().for_each(|field| field.apply(|_| 0.0));
    }
}

impl Scheme {
    /// No change. Its halo is wide enough to advance the state's halo too.
    pub fn zero_increment(&self) -> Increment {
        let zeros = || self.domain.zeros(self.reach() + self.laplacian_reach());
        Increment { phi: zeros(), a: zeros() }
    }
}
