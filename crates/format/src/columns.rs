//! The columns of the history. People read them by position, so a new one goes last.

use Column::*;

/// A flow whose `grid_scale_x` or `grid_scale_y` has been above this is no longer resolved. In
/// vortices and sheets at all orders, J was never right to 0.1% above 0.009, nor 10% wrong below
/// 0.08. Between merging plasmoids it was 6% wrong at 0.044.
pub const UNRESOLVED: f64 = 0.04;

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Step,
    Time,
    Dt,
    Iterations,
    Energy,
    KineticEnergy,
    MagneticEnergy,
    CrossHelicity,
    MagneticHelicity,
    DissipatedEnergy,
    MaxDivV,
    MaxDivB,
    MaxCurrent,
    AbarSquared,
    /// At the probe with this index.
    ProbeFlux(usize),
    GridScaleX,
    GridScaleY,
    ThermalEnergy,
    InjectedEnergy,
    ProjectedEnergy,
    OmegaSquared,
    CurrentSquared,
    FluxSquared,
    MaxOmega,
    ProbeCurrent(usize),
    /// Of the working grid.
    CellsX,
    CellsY,
}

const SINCE_VERSION_1: [(&str, Column); 14] = [
    ("step", Step),
    ("time", Time),
    ("dt", Dt),
    ("iterations", Iterations),
    ("energy", Energy),
    ("kinetic_energy", KineticEnergy),
    ("magnetic_energy", MagneticEnergy),
    ("cross_helicity", CrossHelicity),
    ("magnetic_helicity", MagneticHelicity),
    ("dissipated_energy", DissipatedEnergy),
    ("max_div_V", MaxDivV),
    ("max_div_B", MaxDivB),
    ("max_J", MaxCurrent),
    ("abar_squared", AbarSquared),
];

const SINCE_VERSION_2: [(&str, Column); 9] = [
    ("grid_scale_x", GridScaleX),
    ("grid_scale_y", GridScaleY),
    ("thermal_energy", ThermalEnergy),
    ("injected_energy", InjectedEnergy),
    ("projected_energy", ProjectedEnergy),
    ("omega_squared", OmegaSquared),
    ("J_squared", CurrentSquared),
    ("A_squared", FluxSquared),
    ("max_omega", MaxOmega),
];

const SINCE_VERSION_3: [(&str, Column); 2] = [("nx", CellsX), ("ny", CellsY)];

/// In the order of the file, with their names.
pub fn columns(is_arakawa: bool, probes: &[&str]) -> Vec<(String, Column)> {
    let owned = |(name, column): (&str, Column)| (name.to_owned(), column);
    let at_probes = |letter: char, column: fn(usize) -> Column| {
        let probes = probes.iter().enumerate();
        probes.map(move |(index, name)| (format!("{letter}_{name}"), column(index)))
    };
    (SINCE_VERSION_1.map(owned).into_iter())
        .filter(|(_, column)| is_arakawa || *column != AbarSquared)
        .chain(at_probes('A', ProbeFlux))
        .chain(SINCE_VERSION_2.map(owned))
        .chain(at_probes('J', ProbeCurrent))
        .chain(SINCE_VERSION_3.map(owned))
        .collect()
}

pub fn column_names(is_arakawa: bool, probes: &[&str]) -> Vec<String> {
    columns(is_arakawa, probes).into_iter().map(|(name, _)| name).collect()
}

impl Column {
    pub(crate) fn is_count(self) -> bool {
        matches!(self, Step | Iterations | CellsX | CellsY)
    }

    /// What stands in a row from before the column. Those runs had no ρs, force or projection.
    pub(crate) fn in_older_rows(self) -> &'static str {
        if matches!(self, ThermalEnergy | InjectedEnergy | ProjectedEnergy) { "0.0" } else { "nan" }
    }
}
