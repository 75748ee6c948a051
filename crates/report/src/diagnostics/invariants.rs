//! The errors of what the scheme conserves.

use crate::input::{Run, X, Y};
use crate::numbers::{largest, relative};

#[derive(Clone, Copy, PartialEq)]
pub enum Invariant {
    Energy,
    CrossHelicity,
    MagneticHelicity,
    /// Only the Arakawa form conserves and records it.
    AbarSquared,
}

impl Invariant {
    pub const ALL: [Self; 4] =
        [Self::Energy, Self::CrossHelicity, Self::MagneticHelicity, Self::AbarSquared];

    /// Its name in `history.csv` and `diagnostics.json`.
    pub fn column(self) -> &'static str {
        match self {
            Self::Energy => "energy",
            Self::CrossHelicity => "cross_helicity",
            Self::MagneticHelicity => "magnetic_helicity",
            Self::AbarSquared => "abar_squared",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Energy => "Energy",
            Self::CrossHelicity => "Cross helicity",
            Self::MagneticHelicity => "Magnetic helicity",
            Self::AbarSquared => "ΣĀ²",
        }
    }

    /// False where the physics itself changes the quantity by an amount that the history does not
    /// record: that change is no error.
    fn holds(self, run: &Run) -> bool {
        let physics = &run.case.physics;
        let forcing = &run.case.forcing;
        let is_flow_free = !run.case.physics.is_flow_damped()
            && forcing.phi.is_none()
            && forcing.random_v.is_none();
        let is_field_forced = run.is_field_forced();
        let is_field_free = !run.case.physics.is_resistive() && !is_field_forced;
        match self {
            Self::Energy => true,
            _ if !run.is_magnetised => false,
            Self::CrossHelicity => is_flow_free && is_field_free,
            // Resistivity lets flux out through walls.
            Self::MagneticHelicity => !is_field_forced && (is_field_free || !run.axes[X].walls),
            Self::AbarSquared => {
                let has_vorticity = physics.rho_s * physics.de > 0.0;
                is_field_free && (is_flow_free || !has_vorticity) && run.mean_b() == [0.0; 2]
            }
        }
    }

    /// The relative error against time. It is empty where the quantity is not conserved.
    pub fn errors(self, run: &Run) -> Vec<(f64, f64)> {
        if !self.holds(run) {
            return Vec::new();
        }
        let history = &run.history;
        let physics = &run.case.physics;
        let v = run.mean_v();
        let b = run.mean_b();
        let area = run.axes[X].length() * run.axes[Y].length();
        let at = |name: &str, row: usize| history.column(name).get(row).copied().unwrap_or(0.0);
        let conserved = |row: usize| {
            at(self.column(), row)
                + match self {
                    Self::Energy => at("dissipated_energy", row) - at("injected_energy", row),
                    Self::MagneticHelicity => {
                        area * (v[Y] * b[X] - v[X] * b[Y]) * (at("time", row) - at("time", 0))
                    }
                    Self::AbarSquared if physics.rho_s > 0.0 => {
                        (physics.rho_s * physics.de).powi(2) * at("omega_squared", row)
                    }
                    Self::CrossHelicity | Self::AbarSquared => 0.0,
                }
        };
        let initial = conserved(0);
        // A forced run may start from rest.
        let injected = history.column("injected_energy").iter().map(|energy| energy.max(0.0));
        let scale = match self {
            Self::AbarSquared => initial,
            _ => history.initial("energy") + largest(injected),
        };
        let error = |row: usize| (at("time", row), relative(conserved(row) - initial, scale));
        (0..history.column(self.column()).len()).map(error).collect()
    }
}
