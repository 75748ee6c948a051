//! The energy, its sources and its sinks.

use imhd_plot::Scale;

use super::curves::{Curve, Quantity, against_time, column, magnetic_column};
use super::{Figure, figure};
use crate::diagnostics::Diagnostics;
use crate::numbers::{largest, thinned};

/// A kinetic energy that starts below this part of its peak grows from nothing.
const NOTHING: f64 = 1e-2;
/// Rates are means over this many intervals at most,
const MOST_INTERVALS: f64 = 200.0;
/// and that of a random force over so few that its noise does not hide the dissipation.
const MOST_RANDOM_INTERVALS: f64 = 20.0;

pub fn figures(measured: &[Diagnostics]) -> Vec<Option<Figure>> {
    vec![
        energy(measured),
        kinetic(measured),
        rates(measured),
        squares(measured),
        peak_current(measured),
    ]
}

fn energy(measured: &[Diagnostics]) -> Option<Figure> {
    let quantities: [Quantity; 3] = [
        ("magnetic", &magnetic_column("magnetic_energy")),
        ("kinetic", &|d| d.run.history.curve("kinetic_energy")),
        ("thermal", &column("thermal_energy")),
    ];
    let chart = against_time(measured, ("energy", Scale::Linear), &quantities);
    let caption = "The magnetic energy includes that of the electrons' inertia.";
    figure("energy.png", "Energy", caption, &chart)
}

fn kinetic(measured: &[Diagnostics]) -> Option<Figure> {
    let mut histories = measured.iter().map(|d| d.run.history.column("kinetic_energy"));
    histories.find(|energy| {
        energy.first().is_some_and(|first| *first < NOTHING * largest(energy.iter().copied()))
    })?;
    let chart = against_time(
        measured,
        ("kinetic energy", Scale::Decades),
        &[("", &column("kinetic_energy"))],
    );
    let caption = "In a linear phase it grows at twice the growth rate.";
    figure("kinetic_energy.png", "Kinetic energy", caption, &chart)
}

fn rates(measured: &[Diagnostics]) -> Option<Figure> {
    let dissipation = |d: &Diagnostics| derivative(&column("dissipated_energy")(d), MOST_INTERVALS);
    let injection = |d: &Diagnostics| {
        let forcing = &d.run.case.forcing;
        let is_random = forcing.random_v.is_some() || forcing.random_b.is_some();
        let intervals = if is_random { MOST_RANDOM_INTERVALS } else { MOST_INTERVALS };
        derivative(&column("injected_energy")(d), intervals)
    };
    let quantities: [Quantity; 2] = [("dissipation", &dissipation), ("injection", &injection)];
    let chart = against_time(measured, ("energy per unit time", Scale::Linear), &quantities);
    let caption =
        "The rates of change of the dissipated and the injected energy, in the whole box.";
    figure("dissipation.png", "Dissipation and injection", caption, &chart)
}

fn derivative(curve: &[(f64, f64)], intervals: f64) -> Curve {
    let slope = |pair: &[(f64, f64)]| {
        let (t0, before) = pair[0];
        let (t1, after) = pair[1];
        (0.5 * (t0 + t1), (after - before) / (t1 - t0))
    };
    thinned(curve, intervals).windows(2).map(slope).collect()
}

fn squares(measured: &[Diagnostics]) -> Option<Figure> {
    let quantities: [Quantity; 2] =
        [("∫J²", &magnetic_column("J_squared")), ("∫ω²", &column("omega_squared"))];
    let chart = against_time(measured, ("integral over the box", Scale::Linear), &quantities);
    figure("enstrophy.png", "Enstrophy", "The squares of the current and the vorticity.", &chart)
}

fn peak_current(measured: &[Diagnostics]) -> Option<Figure> {
    let chart =
        against_time(measured, ("max |J|", Scale::Linear), &[("", &magnetic_column("max_J"))]);
    figure("max_J.png", "Peak current density", "The largest |J| on the grid.", &chart)
}
