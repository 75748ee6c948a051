//! Two tables with a column for each run: what was run, and what came of it.

use imhd_case::Case;
use imhd_plot::significant;

use super::{each, escape};
use crate::diagnostics::{Diagnostics, Fit, Invariant, Scan, Verdict};
use crate::input::X;
use crate::numbers::{time, within};

/// A run's cell in one row. A row is left out if no run has a value.
struct Fact {
    label: String,
    value: Option<String>,
}

impl<Label: Into<String>> From<(Label, Option<String>)> for Fact {
    fn from((label, value): (Label, Option<String>)) -> Self {
        Self { label: label.into(), value }
    }
}

type Facts = Vec<Fact>;

pub fn overview(measured: &[Diagnostics], scan: &Scan) -> String {
    let table = |heading: &str, columns: Vec<Facts>| {
        let names = each(measured, |d| format!("<th>{}</th>", escape(&d.run.name)));
        let rows = each(columns[0].iter().enumerate(), |(row, Fact { label, .. })| {
            if columns.iter().all(|facts| facts[row].value.is_none()) {
                return String::new();
            }
            let cell = |facts: &Facts| escape(facts[row].value.as_deref().unwrap_or("–"));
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
    tables += &each(measured, |d| d.verdict.as_ref().map_or(String::new(), |it| verdict(d, it)));
    format!("<div class='overview'>{tables}</div>")
}

fn verdict(Diagnostics { run, .. }: &Diagnostics, verdict: &Verdict) -> String {
    let rows = each(&verdict.twins, |twin| {
        let cells = [
            twin.stored.difference.map(|difference| significant(difference, 2)),
            twin.growth_rate_change.map(|change| format!("{}%", significant(100.0 * change, 2))),
            twin.stored.reason.clone().or(Some(String::new())),
        ];
        let cells =
            each(cells, |cell| format!("<td>{}</td>", escape(cell.as_deref().unwrap_or("–"))));
        format!("<tr><th>{}</th>{cells}</tr>", escape(&twin.stored.change))
    });
    format!(
        "<div class='verdict'><h3>{} {} verify, at the tolerance {}</h3><p>{}</p><table><thead><tr>\
         <th>Twin</th><th>Difference</th><th>Growth rate moved by</th><th></th></tr></thead>\
         {rows}</table></div>",
        escape(&run.name),
        if verdict.passed { "passed" } else { "did not pass" },
        significant(verdict.tolerance, 3),
        escape(&verdict.advice)
    )
}

fn set_up(Diagnostics { run, .. }: &Diagnostics) -> Facts {
    let grid = &run.case.grid;
    let scheme = &run.case.scheme;
    let x = &run.axes[X];
    let status = match &run.summary {
        Some(summary) => summary.status.to_string(),
        None => "unfinished".to_owned(),
    };
    let geometry = [
        ("Grid", Some(format!("{} × {}", grid.nx, grid.ny))),
        ("Walls at x", x.walls.then(|| x.ends().map(|end| significant(end, 4)).join(", "))),
        ("Finest cell along x", x.is_stretched.then(|| significant(x.least_width(), 3))),
    ];
    let numerics = [
        ("Form, integrator", Some(format!("{}, {}", scheme.form.name(), scheme.integrator.name()))),
        ("Order in space, time", Some(format!("{}, {}", scheme.space_order, scheme.time_order))),
        ("Order of advection", scheme.advection_order.map(|order| order.to_string())),
        ("Solver", Some(run.case.solver.method.name().to_owned())),
        ("Ranks", run.summary.as_ref().map(|summary| summary.ranks.to_string())),
        ("Status", Some(status)),
    ];
    let geometry = geometry.into_iter().map(Fact::from);
    geometry.chain(coefficients(&run.case)).chain(numerics.map(Fact::from)).collect()
}

/// Every number in the case's `physics`.
fn coefficients(case: &Case) -> Facts {
    let label = |key: &str| match key {
        "de" => "Skin depth de".to_owned(),
        "rho_s" => "Sound radius ρs".to_owned(),
        _ => key[..1].to_uppercase() + &key[1..].replace('_', " "),
    };
    let case = case.to_value();
    let keys = case["physics"].as_object().into_iter().flatten();
    let numbers = keys.filter_map(|(key, value)| Some((key, value.as_f64()?)));
    numbers
        .map(|(key, value)| (label(key), (value != 0.0).then(|| significant(value, 6))).into())
        .collect()
}

fn results(measured @ Diagnostics { run, growth, snapshots, .. }: &Diagnostics) -> Facts {
    let fit = growth.fit;
    let last = |column| run.history.column(column).last().copied();
    let seconds = run.summary.as_ref().map(|summary| summary.wall_seconds);
    let islands = snapshots.last().filter(|topology| topology.island_count > 0);
    let rate = measured.peak_reconnection_rate();
    let facts = [
        ("Time reached", last("time").map(time)),
        ("No longer resolved from", run.unresolved_from().map(time)),
        ("Steps", last("step").map(|steps| steps.to_string())),
        ("Wall time", seconds.map(|seconds| format!("{} s", significant(seconds, 3)))),
        (
            "Growth rate",
            fit.map(|fit| within(fit.rate, fit.uncertainty))
                .or(growth.is_stable.then(|| "stable".to_owned())),
        ),
        ("Eigenvalue", fit.and_then(|fit| fit.eigenvalue).map(|it| within(it.rate, it.error))),
        ("Frequency", fit.and_then(frequency)),
        ("Measured by", fit.map(|fit| fit.measure.name().to_owned())),
        ("Its wavenumber k", fit.and_then(|fit| fit.k).map(|k| significant(k, 4))),
        ("Fitted over", fit.map(|fit| fit.window.to_string())),
        ("Peak reconnection rate", rate.map(|rate| significant(rate, 3))),
        ("Islands at the end", islands.map(|topology| topology.island_count.to_string())),
        ("Last island width", islands.map(|topology| significant(topology.island_width, 3))),
    ];
    let errors = Invariant::ALL.map(|invariant| {
        let error = measured.largest_errors.get(invariant.column());
        (format!("{}, largest error", invariant.title()), error.map(|error| significant(*error, 2)))
    });
    facts.into_iter().map(Fact::from).chain(errors.map(Fact::from)).collect()
}

/// A frequency below the accuracy of the fit shows as 0.
fn frequency(fit: Fit) -> Option<String> {
    let frequency = fit.frequency?;
    Some(significant(
        if frequency.abs() < fit.uncertainty.max(1e-3 * fit.rate) { 0.0 } else { frequency },
        4,
    ))
}

fn differences(scan: &Scan, run: usize) -> Facts {
    let cell = |value: &serde_json::Value| match value.as_f64() {
        Some(number) => Some(significant(number, 6)),
        None => Some(Scan::text(value)).filter(|text| !text.is_empty()),
    };
    scan.keys.iter().map(|(key, values)| (key, cell(&values[run])).into()).collect()
}
