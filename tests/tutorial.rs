//! The tutorial's commands, run as they stand but for smaller grids, give the tutorial's answers.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::manual::examples;
use crate::reports::{assert_near, column, diagnostics};
use crate::support::Sandbox;

/// Runs the commands under a heading, with each text in them replaced by its smaller one.
fn study(heading: &str, shrunk: &[(&str, &str)]) -> Sandbox {
    let mut sections = include_str!("../docs/tutorial.md").split("\n## ");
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
    let report = sandbox.folder("scan");
    let rates = column(&report.text("runs.csv"), "de", "growth_rate");
    // The eigenvalues of the linearised equations, in 10⁵ Fourier modes along x.
    let eigenvalues = [7.2715e-6, 5.7751e-5, 4.4900e-4];
    assert_eq!(rates.len(), eigenvalues.len());
    rates.into_iter().zip(eigenvalues).for_each(|(rate, exact)| assert_near(rate, exact, 1e-2));

    let measured: Value = serde_json::from_str(&report.text("diagnostics.json")).unwrap();
    assert_eq!(measured["scan"]["against"], "physics.de");
    assert_near(measured["scan"]["series"][0]["power"].as_f64().unwrap(), 3.0, 0.015);
    assert!(report.0.join("scan.png").exists());
}

#[test]
fn a_sheet_breaks_into_a_chain_of_plasmoids() {
    let shrunk = [
        ("plasmoids --out", "plasmoids --set grid.nx=48 --set grid.ny=192 --out"),
        ("grid.nx=72 --set grid.ny=384", "grid.nx=40 --set grid.ny=128"),
    ];
    let sandbox = study("A chain of plasmoids", &shrunk);
    let report = sandbox.folder("chain/report");
    let measured = diagnostics(&report);
    // The eigenvalue of the linearised equations, from 2000 cells along x.
    assert_near(measured["growth"]["rate"].as_f64().unwrap(), 7.106, 1e-2);
    assert_near(measured["growth"]["k"].as_f64().unwrap(), 10.0 * TAU, 1e-12);
    assert!(report.0.join("sheet.png").exists() && report.0.join("growth_by_mode.png").exists());

    let table = sandbox.folder("both").text("runs.csv");
    assert_eq!(column(&table, "", "island_count"), [11.0; 2]);
    let widths = column(&table, "", "island_width");
    assert_near(widths[1], widths[0], 0.02);
    assert!(widths[0] > 3.0 / 1e5f64.sqrt(), "the plasmoids have outgrown the sheet");
}

#[test]
fn turbulence_passes_down_the_energy_that_it_dissipates() {
    let shrunk = [("512", "96"), ("5e-7", "1e-4")];
    let sandbox = study("A turbulent spectrum", &shrunk);
    let run = sandbox.folder("decay");
    let (times, lost) = (run.column("time"), run.column("dissipated_energy"));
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
