use std::f64::consts::PI;
use std::fs;

use imhd_report::{Report, ReportOptions, report};
use tempfile::tempdir;

use crate::report::{diagnostics, files, report_on};
use crate::synthetic::FormulaRun;

/// The kinetic spectrum by shell from k = 1 on, in the rows of a file that start with `key`.
fn kinetic(report: &Report, file: &str, key: &str) -> Vec<f64> {
    let table = fs::read_to_string(report.html.with_file_name(file)).unwrap();
    let rows = table.lines().filter_map(|row| row.strip_prefix(key));
    rows.map(|row| row.split(',').nth(1).unwrap().parse().unwrap()).collect()
}

fn options(times: &[f64], average: [f64; 2]) -> ReportOptions {
    ReportOptions { times: times.to_vec(), average: Some(average), ..Default::default() }
}

#[test]
fn an_average_weighs_by_time_when_the_cadence_changes() {
    let root = tempdir().unwrap();
    // The energy is π² t.
    let wave = |x: f64, _, t: f64| t.sqrt() * x.cos();
    let run = FormulaRun {
        times: &[0.0, 0.1, 0.2, 0.3, 4.0, 8.0],
        fields: &[("phi", &wave), ("omega", &wave)],
        ..FormulaRun::default()
    };
    let report =
        report(&[run.write(root.path().join("run"))], &options(&[8.0], [0.0, 8.0])).unwrap();
    let energy: f64 = kinetic(&report, "spectra_average.csv", "run,0.0,8.0,").iter().sum();
    assert!((energy / (4.0 * PI * PI) - 1.0).abs() < 1e-12, "{energy}");
}

#[test]
fn spectra_end_where_the_working_grid_did() {
    let root = tempdir().unwrap();
    // The short wave along y is beyond the first grid, and the one along x beyond both.
    let waves = |x: f64, y: f64, _| x.cos() + (6.0 * y).cos() + (11.0 * x).cos();
    let run = FormulaRun {
        times: &[0.0, 10.0],
        fields: &[("phi", &waves), ("omega", &waves)],
        ..FormulaRun::default()
    };
    let options = options(&[0.0, 10.0], [0.0, 10.0]);
    let fixed = report(&[run.write(root.path().join("fixed"))], &options).unwrap();
    assert_eq!(kinetic(&fixed, "spectra.csv", "fixed,0.0,").len(), 23);
    assert!(!files(&fixed).contains("grid.png"));

    let cells = |time: f64| if time < 10.0 { 8.0 } else { 24.0 };
    let run = FormulaRun { columns: &[("nx", &|_| 8.0), ("ny", &cells)], ..run };
    let grown = report(&[run.write(root.path().join("grown"))], &options).unwrap();
    assert!(files(&grown).contains("grid.png"));
    let in_waves = |file, key| -> Vec<f64> {
        kinetic(&grown, file, key)
            .iter()
            .map(|energy| (1e6 * energy / (PI * PI)).round() / 1e6)
            .collect()
    };
    // The last shells are those of the grids' corners.
    assert_eq!(in_waves("spectra.csv", "grown,0.0,"), [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let mut expected = [0.0; 13];
    expected[0] = 1.0;
    expected[5] = 1.0;
    assert_eq!(in_waves("spectra.csv", "grown,10.0,"), expected);
    expected[5] = 0.5;
    assert_eq!(in_waves("spectra_average.csv", "grown,0.0,10.0,"), expected);
}

#[test]
fn a_mode_beyond_the_working_grid_has_no_fit() {
    let root = tempdir().unwrap();
    let phi = |x: f64, y: f64, t: f64| {
        x.cos() + 1e-9 * (0.1 * t).exp() * y.cos() + 1e-10 * (0.15 * t).exp() * (7.0 * y).cos()
    };
    let run = FormulaRun {
        fields: &[("phi", &phi)],
        columns: &[("nx", &|_| 32.0), ("ny", &|_| 8.0)],
        ..FormulaRun::default()
    };
    let report = report_on(&run.write(root.path().join("run"))).unwrap();
    assert_eq!(diagnostics(&report)["runs"][0]["growth"]["k"], 1.0);
}
