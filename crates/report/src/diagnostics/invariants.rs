//! The errors of what the scheme conserves.

use crate::input::Run;
use crate::numbers::relative;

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

    /// The relative error against time. It is empty where the physics itself changes the quantity
    /// by an amount that the history does not record: that change is no error.
    pub fn errors(self, run: &Run) -> Vec<(f64, f64)> {
        let history = &run.history;
        let (v, b) = run.mean_fields();
        let conserved = match self {
            Self::Energy | Self::MagneticHelicity => true,
            Self::CrossHelicity => !run.is_dissipative(),
            Self::AbarSquared => run.physics("resistivity") == 0.0 && b == [0.0; 2],
        };
        if !conserved {
            return Vec::new();
        }
        let dissipated = history.column("dissipated_energy");
        let helicity_rate = run.grid.area() * (v[0] * b[1] - v[1] * b[0]);
        let start = history.initial("time");
        let exact_change = |row: usize, time: f64| match self {
            Self::Energy => dissipated.get(row).map_or(0.0, |now| dissipated[0] - now),
            Self::MagneticHelicity => helicity_rate * (time - start),
            Self::CrossHelicity | Self::AbarSquared => 0.0,
        };
        let initial = history.initial(self.column());
        let scale = if self == Self::AbarSquared { initial } else { history.initial("energy") };
        let error = |(row, (time, value)): (usize, (f64, f64))| {
            (time, relative(value - initial - exact_change(row, time), scale))
        };
        history.curve(self.column()).into_iter().enumerate().map(error).collect()
    }
}
