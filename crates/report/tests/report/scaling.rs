use std::fs;

use imhd_report::{BenchResult, FORMAT_VERSION, ReportError, scaling};
use tempfile::tempdir;

fn result(method: &str, nx: usize, ranks: usize, iterations: u64, step_seconds: f64) -> String {
    let result = BenchResult {
        format_version: FORMAT_VERSION,
        case: "sheet".to_owned(),
        method: method.to_owned(),
        nx,
        ny: 64,
        ranks,
        steps: 10,
        iterations,
        step_seconds,
        ..BenchResult::default()
    };
    serde_json::to_string_pretty(&result).unwrap()
}

/// The table for one file of results, with single spaces between its cells.
fn table(results: &[String]) -> Result<String, ReportError> {
    let root = tempdir().unwrap();
    let file = root.path().join("bench.json");
    fs::write(&file, results.join("\n")).unwrap();
    let table = scaling(&[file], &root.path().join("out"))?;
    assert!(fs::read(&table.figure).unwrap().starts_with(b"\x89PNG"));
    Ok(table.to_string().split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}

#[test]
fn strong_scaling_has_a_series_per_solver_and_keeps_the_fastest_repeat() {
    let table = table(&[
        result("newton", 128, 8, 50, 2.0),
        result("chebyshev", 128, 4, 50, 9.0),
        result("chebyshev", 128, 4, 50, 2.5),
        result("chebyshev", 128, 1, 50, 8.0),
        result("newton", 128, 2, 50, 4.0),
    ])
    .unwrap();
    assert!(table.contains("5.0 1.00 100%\n4 128×64 250.000 5.0 3.20 80%\n\n"), "{table}");
    assert!(table.contains("5.0 2.00 100%\n8 128×64 200.000 5.0 4.00 50%\n\n"), "{table}");
    assert!(!table.contains("Weak"), "{table}");
}

#[test]
fn weak_scaling_is_measured_per_iteration() {
    let table =
        table(&[result("auto", 128, 1, 50, 1.0), result("auto", 512, 4, 100, 2.5)]).unwrap();
    assert!(table.starts_with("Weak scaling: sheet, auto, 8192 cells a rank"), "{table}");
    assert!(table.contains("4 512×64 250.000 10.0 3.20 80%"), "{table}");
}

#[test]
fn one_result_makes_a_table_of_one_line() {
    assert!(table(&[result("auto", 128, 2, 50, 1.0)]).unwrap().contains("2.00 100%"));
}

#[test]
fn other_files_are_refused() {
    for (text, reason) in [
        (String::new(), "is empty"),
        ("srun: error".to_owned(), "line 1"),
        (r#"{"format_version": 1}"#.to_owned(), "missing field `case`"),
        (r#"{"format_version": 2}"#.to_owned(), "newer"),
        (result("auto", 128, 1, 50, 0.0), "must be positive"),
    ] {
        let error = table(&[text]).unwrap_err().to_string();
        assert!(error.contains("bench.json") && error.contains(reason), "{error}");
    }
}
