//! Two tables with a column for each run: what was run, and what came of it.

use imhd_plot::significant;

use super::{each, escape};
use crate::diagnostics::{Diagnostics, Fit, Invariant, Scan};
use crate::input::X;
use crate::numbers::time;

/// A run's cell in each row. A row is left out if no run has one.
type Facts = Vec<(String, Option<String>)>;

pub fn overview(measured: &[Diagnostics], scan: &Scan) -> String {
    let table = |heading: &str, columns: Vec<Facts>| {
        let names = each(measured, |d| format!("<th>{}</th>", escape(&d.run.name)));
        let rows = each(columns[0].iter().enumerate(), |(row, (label, _))| {
            if columns.iter().all(|facts| facts[row].1.is_none()) {
                return String::new();
            }
            let cell = |facts: &Facts| escape(facts[row].1.as_deref().unwrap_or("–"));
            let cells = each(&columns, |facts| format!("<td>{}</td>", cell(facts)));
            format!("<tr><th>{}</th>{cells}</tr>", escape(label))
        });
        format!("<div><table><thead><tr><th>{heading}</th>{names}</tr></thead>{rows}</table></div>")
    };
    let mut tables = table("Set-up", measured.iter().map(set_up).collect())
        + &table("Results", measured.iter().map(results).collect());
    if !scan.keys.is_empty() {
        tables +=
            &table("Differences", (0..measured.len()).map(|run| differences(scan, run)).collect());
    }
    format!("<div class='overview'>{tables}</div>")
}

fn set_up(Diagnostics { run, .. }: &Diagnostics) -> Facts {
    let grid = &run.case.grid;
    let physics = &run.case.physics;
    let scheme = &run.case.scheme;
    let term = |value: f64| (value != 0.0).then(|| significant(value, 6));
    let x = &run.axes[X];
    let status = match &run.summary {
        Some(summary) => summary.status.to_string(),
        None => "unfinished".to_owned(),
    };
    let facts = [
        ("Grid", Some(format!("{} × {}", grid.nx, grid.ny))),
        ("Walls at x", x.walls.then(|| x.ends().map(|end| significant(end, 4)).join(", "))),
        ("Finest cell along x", x.is_stretched.then(|| significant(x.least_width(), 3))),
        ("Skin depth de", term(physics.de)),
        ("Sound radius ρs", term(physics.rho_s)),
        ("Viscosity", term(physics.viscosity)),
        ("Resistivity", term(physics.resistivity)),
        ("Hyperviscosity", term(physics.hyperviscosity)),
        ("Hyperresistivity", term(physics.hyperresistivity)),
        ("Drag", term(physics.drag)),
        ("Form, integrator", Some(format!("{}, {}", scheme.form.name(), scheme.integrator.name()))),
        ("Order in space, time", Some(format!("{}, {}", scheme.space_order, scheme.time_order))),
        ("Solver", Some(run.case.solver.method.name().to_owned())),
        ("Ranks", run.summary.as_ref().map(|summary| summary.ranks.to_string())),
        ("Status", Some(status)),
    ];
    facts.map(|(label, value)| (label.to_owned(), value)).into()
}

fn results(measured @ Diagnostics { run, growth, snapshots, .. }: &Diagnostics) -> Facts {
    let fit = growth.fit;
    let last = |column| run.history.column(column).last().copied();
    let seconds = run.summary.as_ref().map(|summary| summary.wall_seconds);
    let islands = snapshots.last().filter(|shape| shape.island_count > 0);
    let rate = measured.peak_reconnection_rate();
    let facts = [
        ("Time reached", last("time").map(time)),
        ("No longer resolved from", run.unresolved_from().map(time)),
        ("Steps", last("step").map(|steps| steps.to_string())),
        ("Wall time", seconds.map(|seconds| format!("{} s", significant(seconds, 3)))),
        (
            "Growth rate",
            fit.map(|fit| significant(fit.rate, 4))
                .or(growth.is_stable.then(|| "stable".to_owned())),
        ),
        ("Frequency", fit.and_then(frequency)),
        ("Measured by", fit.map(|fit| fit.measure.name().to_owned())),
        ("Its wavenumber k", fit.and_then(|fit| fit.k).map(|k| significant(k, 4))),
        ("Fitted over", fit.map(|fit| fit.window.to_string())),
        ("Peak reconnection rate", rate.map(|rate| significant(rate, 3))),
        ("Islands at the end", islands.map(|shape| shape.island_count.to_string())),
        ("Last island width", islands.map(|shape| significant(shape.island_width, 3))),
    ];
    let errors = Invariant::ALL.map(|invariant| {
        let error = measured.largest_errors.get(invariant.column());
        (format!("{}, largest error", invariant.title()), error.map(|error| significant(*error, 2)))
    });
    facts.map(|(label, value)| (label.to_owned(), value)).into_iter().chain(errors).collect()
}

/// A frequency below the accuracy of the fit shows as 0.
fn frequency(fit: Fit) -> Option<String> {
    let frequency = fit.frequency?;
    Some(significant(if frequency.abs() < 1e-3 * fit.rate { 0.0 } else { frequency }, 4))
}

fn differences(scan: &Scan, run: usize) -> Facts {
    let cell = |value: &serde_json::Value| match value.as_f64() {
        Some(number) => Some(significant(number, 6)),
        None => Some(Scan::text(value)).filter(|text| !text.is_empty()),
    };
    scan.keys.iter().map(|(key, values)| (key.clone(), cell(&values[run]))).collect()
}
