use std::fs;
use std::path::{Path, PathBuf};

use imhd_report::{ReportOptions, report};
use serde_json::json;
use tempfile::tempdir;

use crate::report::{assert_close, diagnostics, files};
use crate::synthetic::{FormulaRun, SHEET, Sheet};

/// A run with the growth rate (1 + ρs) de³.
fn run(root: &Path, name: &str, de: f64, rho_s: f64) -> PathBuf {
    let rate = (1.0 + rho_s) * de.powi(3);
    Sheet { times: &[], rate, de, rho_s, ..SHEET }.write(root.join(name))
}

fn options(root: &Path, against: Option<&str>) -> ReportOptions {
    let out = Some(root.join("out"));
    let against = against.map(str::to_owned);
    ReportOptions { out, against, ..Default::default() }
}

#[test]
fn a_scan_finds_its_key_and_power_and_keeps_names_as_text() {
    let root = tempdir().unwrap();
    let runs =
        [("=1+1", 0.7), ("a,b", 0.8), ("c", 0.9)].map(|(name, de)| run(root.path(), name, de, 0.0));
    let report = report(&runs, &options(root.path(), None)).unwrap();
    let scan = &diagnostics(&report)["scan"];
    assert_eq!(scan["against"], "physics.de");
    assert_close(&scan["series"][0]["power"], 3.0, 2e-3);
    assert_close(&scan["series"][0]["coefficient"], 1.0, 2e-3);
    assert!(files(&report).contains("scan.png"));

    let table = fs::read_to_string(root.path().join("out/runs.csv")).unwrap();
    let starts = ["run,physics.de,status,", "'=1+1,0.7,", "\"a,b\",0.8,", "c,0.9,"];
    assert_eq!(table.lines().count(), starts.len());
    assert!(table.lines().zip(starts).all(|(line, start)| line.starts_with(start)), "{table}");
}

#[test]
fn a_scan_of_two_keys_has_a_series_for_each_value_of_the_other() {
    let root = tempdir().unwrap();
    let pairs = [0.0, 0.5].into_iter().flat_map(|rho_s| [0.7, 0.8, 0.9].map(|de| (de, rho_s)));
    let runs: Vec<_> =
        pairs.map(|(de, rho_s)| run(root.path(), &format!("{de}_{rho_s}"), de, rho_s)).collect();
    let scan = |against| {
        report(&runs, &options(root.path(), against)).map(|r| diagnostics(&r)["scan"].clone())
    };

    let by_de = &scan(None).unwrap()["series"];
    assert_eq!(by_de[1]["label"], "physics.rho_s = 0.5");
    assert_close(&by_de[1]["coefficient"], 1.5, 2e-3);

    // No power passes through ρs = 0.
    let by_rho_s = &scan(Some("physics.rho_s")).unwrap()["series"];
    assert!(by_rho_s[2]["label"] == "physics.de = 0.9" && by_rho_s[2]["power"].is_null());

    let error = scan(Some("grid.nx")).unwrap_err().to_string();
    assert!(error.contains("those are: physics.de, physics.rho_s"), "{error}");
}

#[test]
fn a_scan_tells_its_stable_runs_from_those_without_a_fit() {
    let root = tempdir().unwrap();
    let amplitudes: [fn(f64) -> f64; 5] = [
        |t| (0.1 * t).exp(),
        |t| (0.002 * t).exp(),
        |t| if t > 0.0 { 1e3 } else { 1.0 },
        |t| (-0.05 * t).exp(),
        |t| (0.7 * t).cos(),
    ];
    let run = |(de, amplitude): (u8, fn(f64) -> f64)| {
        let phi = |x: f64, y: f64, t| x.cos() + 1e-8 * amplitude(t) * y.cos();
        let run = FormulaRun {
            physics: json!({ "de": de }),
            fields: &[("phi", &phi)],
            ..FormulaRun::default()
        };
        run.write(root.path().join(de.to_string()))
    };
    let runs: Vec<_> = (1..).zip(amplitudes).map(run).collect();
    let report = report(&runs, &options(root.path(), None)).unwrap();
    let series = &diagnostics(&report)["scan"]["series"][0];
    assert_close(&series["points"][0][1], 0.1, 1e-6);
    assert_eq!(series["unfitted"], json!([2.0, 3.0]));
    assert_eq!(series["stable"], json!([4.0, 5.0]));
    assert!(files(&report).contains("scan.png"));
}

/// A scan's folder, in which only the first three runs have results.
fn scan_folder(root: &Path, key: &str, values: [&str; 5]) -> [PathBuf; 1] {
    // ρs takes as many values as de, so the cases alone do not tell which is the key.
    for (value, (de, rho_s)) in values.iter().zip([(0.7, 0.1), (0.8, 0.2), (0.9, 0.4)]) {
        run(root, value, de, rho_s);
    }
    fs::create_dir(root.join(values[3])).unwrap();
    let runs = values.map(|value| json!({ "folder": value, "value": value }));
    let scan = json!({ "format_version": 1, "key": key, "runs": runs });
    fs::write(root.join("scan.json"), scan.to_string()).unwrap();
    [root.to_owned()]
}

#[test]
fn a_scans_folder_gives_its_runs_and_its_key_and_any_column_can_be_drawn() {
    let root = tempdir().unwrap();
    let folder = scan_folder(root.path(), "physics.rho_s", ["0.1", "0.2", "0.4", "0.8", "1.6"]);
    let plot = |column: &str| {
        report(&folder, &ReportOptions { plot: Some(column.to_owned()), ..Default::default() })
    };
    let drawn = plot("physics.de").unwrap();
    assert_eq!(drawn.html, root.path().join("report/report.html"));
    assert_eq!(drawn.notes.iter().filter(|note| note.starts_with("Left out")).count(), 2);
    let scan = &diagnostics(&drawn)["scan"];
    assert_eq!(scan["against"], "physics.rho_s");
    assert_eq!(scan["plot"]["series"][0]["points"], json!([[0.1, 0.7], [0.2, 0.8], [0.4, 0.9]]));
    assert!(files(&drawn).contains("scan.png"));
    for column in ["run", "island_width", "growth"] {
        let error = plot(column).unwrap_err().to_string();
        assert!(error.contains("those are: physics.de, physics.rho_s, time"), "{error}");
    }

    let numbers = report(&folder, &ReportOptions { no_figures: true, ..Default::default() });
    assert_eq!(files(&numbers.unwrap()), "diagnostics.json report.html runs.csv");
}

#[test]
fn a_scan_of_words_is_not_drawn_against_another_key() {
    let root = tempdir().unwrap();
    let folder = scan_folder(root.path(), "description", ["a", "b", "c", "d", "e"]);
    let report = report(&folder, &ReportOptions { no_figures: true, ..Default::default() });
    let scan = &diagnostics(&report.unwrap())["scan"];
    assert!(scan["against"].is_null() && scan["keys"]["description"] == json!(["a", "b", "c"]));
}
