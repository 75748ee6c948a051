use std::fs;
use std::path::{Path, PathBuf};

use imhd_report::{Report, ReportError, ReportOptions, report};
use serde_json::Value;
use tempfile::tempdir;

use crate::synthetic::{RATE, SHEET, Sheet, snapshot};

const ALL_FIELDS: &[&str] = &["A", "Abar", "J", "omega", "phi"];

pub fn report_on(run: &Path) -> Result<Report, ReportError> {
    report(&[run.to_owned()], &ReportOptions::default())
}

pub fn diagnostics(report: &Report) -> Value {
    let text = fs::read(report.html.with_file_name("diagnostics.json")).unwrap();
    serde_json::from_slice(&text).unwrap()
}

pub fn files(report: &Report) -> String {
    let entries = report.html.parent().unwrap().read_dir().unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[track_caller]
pub fn assert_close(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() / expected - 1.0).abs() < tolerance, "{value}, {expected}");
}

#[test]
fn a_growing_island_is_measured_and_drawn() {
    let root = tempdir().unwrap();
    let run = Sheet { fields: ALL_FIELDS, ..SHEET }.write(root.path().join("a<b"));
    let report = report_on(&run).unwrap();
    assert_eq!(report.html, run.join("report/report.html"));
    assert_eq!(report.notes, [""; 0]);
    assert_eq!(
        files(&report),
        "Abar.png J.png animation.gif diagnostics.json dissipation.png field_lines.png flux.png \
         growth_rate.png invariants.png island_count.png island_flux.png island_width.png \
         islands.csv iterations.png omega.png parity.png report.html \
         spectra.csv spectrum_kinetic.png spectrum_magnetic.png x_points.csv"
    );

    let measured = &diagnostics(&report)["runs"][0];
    assert_close(&measured["growth"]["rate"], RATE, 3e-3);
    assert_close(&measured["largest_errors"]["energy"], 1e-9, 1e-5);
    let last = &measured["snapshots"][1];
    assert_close(&last["island_width"], 2.0 * (1.0 - 2.0 * SHEET.amplitude(48.0)).acos(), 1e-3);
    assert!(last["parity_error_x"].as_f64().unwrap() < 1e-15);

    let html = fs::read_to_string(&report.html).unwrap();
    let pictures = files(&report).matches(".png").count() + 1;
    assert_eq!(html.matches("src=").count(), pictures);
    assert_eq!(html.matches("src='data:image/").count(), pictures);
    assert!(html.contains("&lt;b&gt;A sheet") && !html.contains("<b>") && !html.contains("a<b"));
}

#[test]
fn the_exact_growth_of_helicity_is_no_error() {
    let root = tempdir().unwrap();
    let sheet = Sheet { mean_v: [0.5, 0.25], mean_b: [0.125, 2.0], times: &[0.0], ..SHEET };
    let report = report_on(&sheet.write(root.path().join("run"))).unwrap();
    let errors = &diagnostics(&report)["runs"][0]["largest_errors"];
    assert_close(&errors["magnetic_helicity"], 2e-9, 1e-3);
}

#[test]
fn a_run_in_progress_shows_what_is_whole() {
    let root = tempdir().unwrap();
    let run = Sheet { times: &[0.0], fields: &["J"], ..SHEET }.write(root.path().join("run"));
    let history = "time,energy\n0,2\n1,2.5\n2,2";
    fs::write(run.join("history.csv"), history.to_owned() + "0").unwrap();
    for name in ["000001.h5.tmp", ".000001.h5", "1.h5", "000002.h5"] {
        fs::write(run.join("snapshots").join(name), "half").unwrap();
    }
    let report = report_on(&run).unwrap();
    assert_eq!(files(&report), "J.png diagnostics.json invariants.png report.html");
    assert_eq!(diagnostics(&report)["runs"][0]["largest_errors"]["energy"], 0.25);
    let [damaged, subset] = &report.notes[..] else { panic!("{:?}", report.notes) };
    assert!(damaged.contains("000002.h5") && subset.contains("lack A, Abar, omega"));
}

#[test]
fn a_run_at_rest_has_no_growth_islands_or_errors() {
    let root = tempdir().unwrap();
    let run = Sheet { strength: 0.0, fields: ALL_FIELDS, ..SHEET }.write(root.path().join("run"));
    let measured = &diagnostics(&report_on(&run).unwrap())["runs"][0];
    assert_eq!(measured["growth"], Value::Null);
    assert_eq!(measured["largest_errors"]["energy"], 0.0);
    assert_eq!(measured["snapshots"][1]["island_width"], 0.0);
    assert_eq!(measured["snapshots"][1]["parity_error_y"], 0.0);
}

#[test]
fn unlike_runs_share_a_report_with_chosen_times_and_window() {
    let root = tempdir().unwrap();
    let coarse = Sheet { nx: 9, ny: 7, times: &[0.0, 40.0], fields: &["J"], ..SHEET };
    let runs =
        [SHEET.write(root.path().join("fine/run")), coarse.write(root.path().join("coarse/run"))];
    let out = Some(root.path().join("both"));
    let report = report(
        &runs,
        &ReportOptions { out, times: vec![48.0], fit: Some([40.0, 99.0]), ..Default::default() },
    )
    .unwrap();
    assert_eq!(report.notes[0], "coarse/run: no snapshot at t = 48; showing t = 40.");
    let measured = &diagnostics(&report)["runs"];
    assert_eq!(measured[0]["name"], "fine/run");
    assert_eq!(measured[1]["growth"]["window"], serde_json::json!([40.0, 48.0]));
    assert_close(&measured[1]["growth"]["rate"], RATE, 1e-4);
}

#[test]
fn a_run_that_ends_early_gets_a_note_on_the_default_times() {
    let root = tempdir().unwrap();
    let short = Sheet { times: &[0.0, 7.0], ..SHEET }.write(root.path().join("short"));
    let runs = [short, SHEET.write(root.path().join("long"))];
    let options = ReportOptions { out: Some(root.path().join("both")), ..Default::default() };
    let notes = report(&runs, &options).unwrap().notes;
    assert_eq!(notes[0], "short: no snapshot at t = 48; showing t = 7.");
}

#[test]
fn only_the_earlier_reports_own_files_are_removed() {
    let root = tempdir().unwrap();
    let out = root.path().join("out");
    let options = ReportOptions { out: Some(out.clone()), ..Default::default() };
    report(&[Sheet { fields: ALL_FIELDS, ..SHEET }.write(root.path().join("all"))], &options)
        .unwrap();
    // The second has the name of a figure that this report never had.
    for name in ["mine.png", "scan.png"] {
        fs::write(out.join(name), "mine").unwrap();
    }
    let bare = Sheet { times: &[], ..SHEET }.write(root.path().join("bare"));
    assert_eq!(
        files(&report(&[bare], &options).unwrap()),
        "diagnostics.json dissipation.png flux.png growth_rate.png invariants.png iterations.png \
         mine.png report.html scan.png"
    );
}

#[test]
fn the_end_of_resolution_is_noted_and_marked() {
    let root = tempdir().unwrap();
    let run = Sheet { times: &[], ..SHEET }.write(root.path().join("run"));
    let figure = || fs::read(run.join("report/flux.png")).unwrap();
    report_on(&run).unwrap();
    let unmarked = figure();
    fs::write(run.join("summary.json"), r#"{ "unresolved_from": 30.000000000000004 }"#).unwrap();
    let notes = report_on(&run).unwrap().notes;
    assert_eq!(notes[0], "run: the flow is no longer resolved from t = 30.");
    assert!(figure() != unmarked);
}

#[test]
fn a_verdict_is_shown_with_the_change_of_the_growth_rate_in_each_twin() {
    let root = tempdir().unwrap();
    // The rate comes from the probe, and then from the mode.
    for times in [&[][..], &[0.0, 10.0, 20.0, 30.0, 40.0]] {
        let run = Sheet { times, ..SHEET }.write(root.path().join(times.len().to_string()));
        Sheet { times, nx: 64, rate: 0.9 * RATE, ..SHEET }.write(run.join("verify/nx"));
        let verdict = serde_json::json!({
            "format_version": 1, "tolerance": 0.05, "passed": false, "trusted_until": 10,
            "advice": "Refine <nx>.",
            "twins": [{ "change": "nx", "difference": 0.3 }, { "change": "ny", "reason": "Too few" }]
        });
        fs::write(run.join("verify/verdict.json"), verdict.to_string()).unwrap();
        let options = ReportOptions { no_figures: true, ..Default::default() };
        let report = report(&[run], &options).unwrap();
        let twins = &diagnostics(&report)["runs"][0]["verdict"]["twins"];
        assert_close(&twins[0]["growth_rate_change"], -0.1, 1e-4);
        assert!(twins[1]["growth_rate_change"].is_null());
        assert!(report.notes.concat().contains("did not pass verify. Refine <nx>."));
        let html = fs::read_to_string(&report.html).unwrap();
        assert!(html.contains("10%") && html.contains("Too few") && !html.contains("<nx>"));
    }
}

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    type Damage = fn(&Path);
    let cases: [(Damage, &str); 5] = [
        (|run| fs::remove_file(run.join("case.json")).unwrap(), "no case.json"),
        (|run| fs::write(run.join("case.json"), "{}").unwrap(), "case.json: "),
        (|run| fs::write(run.join("history.csv"), "time\n0\nx\n").unwrap(), "line 3: time"),
        (|run| crate::synthetic::disturb(&snapshot(run, 1), "A", f64::NAN), "A is not finite"),
        (
            |run| {
                let file = hdf5_metno::File::open_rw(snapshot(run, 0)).unwrap();
                file.attr("format_version").unwrap().write_scalar(&99).unwrap();
            },
            "format_version is 99",
        ),
    ];
    for (damage, reason) in cases {
        let root = tempdir().unwrap();
        let run = SHEET.write(root.path().join("run"));
        damage(&run);
        let error = report_on(&run).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
        assert!(!run.join("report").exists());
    }
}

#[test]
fn bad_options_are_refused() {
    let root = tempdir().unwrap();
    let runs: [PathBuf; 1] = [Sheet { times: &[], ..SHEET }.write(root.path().join("run"))];
    let with = |options| report(&runs, &options).unwrap_err();
    let backwards = with(ReportOptions { fit: Some([2.0, 1.0]), ..Default::default() });
    assert!(backwards.to_string().contains("must start before"));
    let nan = with(ReportOptions { times: vec![f64::NAN], ..Default::default() });
    assert!(nan.to_string().contains("NaN"));
    let outside = with(ReportOptions { zoom: Some([0.0, 1e9]), ..Default::default() });
    assert!(outside.to_string().contains("--zoom lies outside"));
    let onto_a_file =
        with(ReportOptions { out: Some(runs[0].join("case.json")), ..Default::default() });
    assert!(matches!(onto_a_file, ReportError::Write { .. }));
}
