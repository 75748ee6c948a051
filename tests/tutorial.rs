//! The tutorial's commands give the tutorial's answers. Only its turbulence runs on a smaller grid,
//! and its check of the plasmoids ends early.

use std::f64::consts::TAU;

use crate::manual::examples;
use crate::reports::{assert_near, column, diagnostics};
use crate::support::{Sandbox, attribute};

const PAGE: &str = include_str!("../docs/tutorial.md");

/// The number that follows these words on the page, as it is written.
#[track_caller]
fn quoted(words: &str) -> String {
    let page = PAGE.replace('\n', " ");
    let (_, rest) = page.split_once(words).expect(words);
    rest.split_whitespace().next().unwrap().trim_end_matches(['.', ',', ':']).to_owned()
}

/// The cells after the first in the row of a table.
#[track_caller]
fn row(first: &str) -> Vec<&'static str> {
    let line = PAGE.lines().find(|line| line.starts_with(&format!("| {first}"))).expect(first);
    line.split('|').skip(2).map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

/// The value is the quoted one, give or take one in its last digit.
#[track_caller]
fn assert_quoted(value: f64, quoted: &str) {
    let (mantissa, exponent) = quoted.split_once('e').unwrap_or((quoted, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    let last_digit = 10_f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    assert!((value - quoted.parse::<f64>().unwrap()).abs() < last_digit, "{value} is not {quoted}");
}

/// Runs the commands under a heading, with each text in them replaced by its smaller one.
fn study(heading: &str, shrunk: &[(&str, &str)]) -> Sandbox {
    let mut sections = PAGE.split("\n## ");
    let mut script = examples(sections.find(|it| it.starts_with(heading)).unwrap(), "sh");
    for (full, small) in shrunk {
        assert!(script.contains(full), "{full}");
        script = script.replace(full, small);
    }
    let sandbox = Sandbox::new();
    sandbox.shell(0, &script);
    sandbox
}

#[test]
fn the_growth_rate_goes_as_the_cube_of_de() {
    let sandbox = study("Growth rate against de", &[]);
    let table = sandbox.folder("scan").text("modes.csv");
    let [rates, errors] = ["growth_rate", "error"].map(|name| column(&table, "", name));
    assert_eq!(column(&table, "", "parameters.de"), [0.01, 0.02, 0.04]);
    for (index, de) in ["0.01", "0.02", "0.04"].into_iter().enumerate() {
        let [rate, error, independent, _] = row(de)[..] else { panic!("the row of {de}") };
        assert_quoted(rates[index], rate);
        assert_quoted(errors[index], error);
        assert_near(rates[index], independent.parse().unwrap(), 3e-4);
    }
    let power = attribute(&sandbox.path("scan/modes.h5"), "power")[0];
    assert_quoted(power, &quoted("The fitted power is"));
    assert!(sandbox.path("scan/scan.png").exists());

    let growth = &diagnostics(&sandbox.folder("growth/report"))["growth"];
    assert_quoted(growth["rate"].as_f64().unwrap(), &quoted("measures the growth rate"));
}

#[test]
fn a_sheet_breaks_into_a_chain_of_plasmoids() {
    let shortened = [("verify chain", "verify chain --until 0.2 --tolerance 3e-3")];
    let sandbox = study("A chain of plasmoids", &shortened);
    let report = sandbox.folder("chain/report");
    let measured = diagnostics(&report);
    let eigenvalue = column(&sandbox.folder("fastest").text("modes.csv"), "", "growth_rate")[0];
    assert_quoted(eigenvalue, &quoted("its eigenvalue is"));
    assert_near(measured["growth"]["rate"].as_f64().unwrap(), eigenvalue, 1e-2);
    assert_near(measured["growth"]["k"].as_f64().unwrap(), 10.0 * TAU, 1e-12);
    assert!(report.0.join("sheet.png").exists() && report.0.join("growth_by_mode.png").exists());

    assert_quoted(measured["growth"]["rate"].as_f64().unwrap(), &quoted("the growth rate is"));
    let last = measured["snapshots"].as_array().unwrap().last().unwrap();
    let [count, width, rate] = ["island_count", "island_width", "reconnection_rate"]
        .map(|key| last[key].as_f64().unwrap());
    assert_quoted(count, &quoted("the report counts"));
    assert_quoted(width, &quoted("has the width"));
    assert_quoted(rate, &quoted("and the reconnection rate"));
    assert!(width > 3.0 / 1e5f64.sqrt(), "the plasmoids have outgrown the sheet");
}

#[test]
fn turbulence_passes_down_the_energy_that_it_dissipates() {
    let shrunk = [("432", "96"), ("5e-7", "1e-4")];
    let sandbox = study("A turbulent spectrum", &shrunk);
    let run = sandbox.folder("decay");
    let times = run.column("time");
    let lost = run.column("dissipated_energy");
    let start = times.iter().position(|&time| time == 2.0).unwrap();
    let dissipation = (lost[lost.len() - 1] - lost[start]) / 2.0;

    let table = run.text("report/spectra_average.csv");
    let [k, kinetic, magnetic, flux] =
        ["k", "kinetic", "magnetic", "flux"].map(|name| column(&table, "decay,2.0,4.0,", name));
    // So small a grid has no inertial range, but the shells above k = 15 store little, and must
    // dissipate what they are passed. The average is over only nine snapshots.
    let sink = |shell: usize| 2.0 * 1e-4 * k[shell].powi(4) * (kinetic[shell] + magnetic[shell]);
    assert_near((0..k.len()).map(sink).sum(), dissipation, 0.1);
    assert_near((15..k.len()).map(sink).sum(), flux[14], 0.1);
    for figure in ["spectrum_average.png", "energy_flux.png", "dissipation.png"] {
        assert!(run.0.join("report").join(figure).exists(), "{figure}");
    }
}
