use imhd_report::{ReportOptions, report};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::report::{assert_close, diagnostics, report_on};
use crate::synthetic::FormulaRun;

const RATE: f64 = 0.2;

fn amplitude(time: f64) -> f64 {
    1e-8 * (RATE * time).exp()
}

/// The run's diagnostics, and the report's notes.
fn measured(run: FormulaRun) -> (Value, String) {
    let root = tempdir().unwrap();
    let report = report_on(&run.write(root.path().join("run"))).unwrap();
    (diagnostics(&report)["runs"][0].take(), report.notes.join("\n"))
}

#[test]
fn a_travelling_mode_has_its_frequency_and_overrules_the_probe() {
    // It turns by more than a period between the snapshots, and lags a little behind the flow.
    let (measured, notes) = measured(FormulaRun {
        mean_v: [0.0, 0.5],
        fields: &[("phi", &|x, y, t| 0.05 * x.cos() + amplitude(t) * (2.0 * y - 0.95 * t).cos())],
        columns: &[("A_x_point", &|t| if t == 0.0 { 0.0 } else { amplitude(0.9 * t) })],
        ..FormulaRun::default()
    });
    assert_close(&measured["growth"]["rate"], RATE, 1e-8);
    assert_close(&measured["growth"]["frequency"], 0.95, 1e-8);
    assert_close(&measured["probe_growth"]["rate"], 0.9 * RATE, 1e-8);
    assert!(notes.contains("two measures of the growth rate disagree"), "{notes}");
}

#[test]
fn a_frequency_that_the_snapshots_cannot_tell_is_not_given() {
    let (measured, notes) = measured(FormulaRun {
        fields: &[("phi", &|x, y, t| x.cos() + amplitude(t) * (y - 0.7 * t).cos())],
        ..FormulaRun::default()
    });
    assert!(
        measured["growth"]["frequency"].is_null() && notes.contains("too far apart"),
        "{notes}"
    );
}

#[test]
fn an_equilibrium_that_varies_both_ways_has_the_rate_of_its_departure() {
    // The weaker passes for a perturbed sheet, in which a harmonic grows twice as fast.
    for strength in [1.0, 0.05] {
        let phi = |x: f64, y: f64, t: f64| {
            let harmonic = 1e-14 * (2.0 * RATE * t).exp() * (3.0 * y).cos();
            x.cos() + strength * y.cos() + amplitude(t) * (x + y).sin() + harmonic
        };
        let times: Vec<f64> = (0..=6).map(|k| 8.0 * f64::from(k)).collect();
        let (measured, _) = measured(FormulaRun {
            times: &times,
            fields: &[("phi", &phi)],
            ..FormulaRun::default()
        });
        assert_eq!(measured["growth"]["measure"], "departure");
        assert_close(&measured["growth"]["rate"], RATE, 5e-3);
        assert_eq!(measured["modes"], json!([]));
    }
}

#[test]
fn without_snapshots_of_the_growth_the_history_gives_it_even_in_a_mean_flow() {
    let square = |time| amplitude(time).powi(2);
    for speed in [0.0, 0.1] {
        let (measured, _) = measured(FormulaRun {
            mean_v: [0.0, speed],
            columns: &[("kinetic_energy", &|t| speed + square(t)), ("omega_squared", &square)],
            ..FormulaRun::default()
        });
        assert_close(&measured["growth"]["rate"], RATE, 1e-8);
    }
}

#[test]
fn a_later_spell_of_exponential_growth_is_not_the_linear_phase() {
    let (measured, _) = measured(FormulaRun {
        columns: &[
            ("A_x_point", &|t| if t == 0.0 { 0.0 } else { amplitude(t.min(10.0)) }),
            ("kinetic_energy", &|t| (0.6 * (t - 20.0).max(0.0)).exp()),
        ],
        ..FormulaRun::default()
    });
    assert_close(&measured["growth"]["rate"], RATE, 1e-8);
}

#[test]
fn a_mode_that_grows_only_after_saturation_has_no_fit() {
    let times: Vec<f64> = (0..=24).map(|k| 2.0 * f64::from(k)).collect();
    let phi = |x: f64, y: f64, t: f64| {
        let late = 1e-4 * (0.5 * (t.clamp(36.0, 44.0) - 36.0)).exp();
        x.cos() + late * y.cos() + amplitude(t.min(30.0)) * (3.0 * y).cos()
    };
    let (measured, _) =
        measured(FormulaRun { times: &times, fields: &[("phi", &phi)], ..FormulaRun::default() });
    assert_close(&measured["growth"]["rate"], RATE, 1e-6);
    assert_eq!(measured["modes"].as_array().unwrap().len(), 1);
}

#[test]
fn in_a_chosen_window_a_steady_probe_overrules_a_mode_that_waves_disturb() {
    let root = tempdir().unwrap();
    let run = FormulaRun {
        fields: &[("phi", &|x, y, t| x.cos() + amplitude(t) * (1.5 + t.sin()) * y.cos())],
        columns: &[("A_x_point", &|t| if t == 0.0 { 0.0 } else { amplitude(t) })],
        ..FormulaRun::default()
    };
    let options = ReportOptions { fit: Some([10.0, 30.0]), ..Default::default() };
    let report = report(&[run.write(root.path().join("run"))], &options).unwrap();
    assert_close(&diagnostics(&report)["runs"][0]["growth"]["rate"], RATE, 1e-8);
    assert!(!report.notes.concat().contains("disagree"), "{:?}", report.notes);
}
