//! What reports measure from real runs, against what is known by other means.

use serde_json::Value;

use crate::support::{Run, Sandbox, largest_difference};

/// The first run's entry in the `diagnostics.json` of this folder.
pub fn diagnostics(report: &Run) -> Value {
    serde_json::from_str::<Value>(&report.text("diagnostics.json")).unwrap()["runs"][0].take()
}

/// A column of a CSV file without quotes, in the rows that start with `key`. Empty cells are zero.
pub fn column(table: &str, key: &str, name: &str) -> Vec<f64> {
    let index = table.lines().next().unwrap().split(',').position(|title| title == name).unwrap();
    let rows = table.lines().skip(1).filter(|row| row.starts_with(key));
    let cells = rows.map(|row| row.split(',').nth(index).unwrap());
    cells.map(|cell| if cell.is_empty() { 0.0 } else { cell.parse().unwrap() }).collect()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value / expected - 1.0).abs() < tolerance, "{value} against {expected}");
}

#[test]
fn a_shear_layer_grows_at_its_known_rate_and_shows_nothing_magnetic() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 192, "ny": 16, "x": [-20, 20], "y": [0, "2 * pi / 0.4446"] },
          "initial": {
            "Vy": "tanh(x + 10) - tanh(x - 10) - 1",
            "Vx": "1e-6 * exp(-(x + 10)^2) * sin(0.4446 * y)"
          },
          "scheme": { "space_order": 6 },
          "time": { "end": 80, "dt": 0.1 },
          "output": { "snapshot_every": 8 }
        }"#,
    );
    sandbox.run(1, "run", "case.json");
    sandbox.expect(0, 1, "report run --times 80");
    let report = sandbox.folder("run/report");
    let measured = diagnostics(&report);
    assert_near(measured["growth"]["rate"].as_f64().unwrap(), 0.1897, 2e-3);
    // The harmonics grow faster, but only because the first mode drives them.
    assert_eq!(measured["modes"], Value::from([measured["growth"].clone()]));
    assert!(report.0.join("growth_by_mode.png").exists());
    for absent in ["J.png", "field_lines.png", "island_width.png", "parity.png", "max_J.png"] {
        assert!(!report.0.join(absent).exists(), "{absent}");
    }
}

#[test]
fn a_deleted_history_gives_a_note_and_no_false_rate() {
    let sandbox = Sandbox::new();
    let case = "tearing --set grid.nx=128 --set grid.ny=8 --set parameters.amplitude=1e-9";
    sandbox.run(1, "run", &format!("{case} --set time.end=56"));
    let rate = || diagnostics(&sandbox.folder("run/report"))["growth"]["rate"].as_f64().unwrap();
    sandbox.expect(0, 1, "report run --times 56");
    let whole = rate();

    std::fs::remove_file(sandbox.path("run/history.csv")).unwrap();
    sandbox.run(1, "run", &format!("{case} --resume"));
    sandbox.expect(0, 1, "report run --times 60 --fit 50,60").says("the history begins at t = 56");
    assert_near(rate(), whole, 0.02);
    assert!(!sandbox.path("run/report/flux.png").exists());
}

/// Over two short ideal steps, the spectra add up to the energy, and the energy up to each shell
/// falls by the flux through it.
#[track_caller]
fn assert_spectra_balance(settings: &str) {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 40, "ny": 24, "x": [0, "2 * pi"], "y": [0, "pi"] },
          "physics": { "de": 0.2 },
          "initial": {
            "A": "sin(x) * (1 + sin(2 * y + 1)) + 0.3 * sin(2 * x) * cos(4 * y)",
            "phi": "0.4 * sin(x) * cos(2 * y) + 0.2 * sin(3 * x) * sin(2 * y) + 0.1 * sin(2 * x) * sin(4 * y)"
          },
          "time": { "end": 2e-5, "dt": 1e-5 },
          "output": { "snapshot_every": 1e-5 }
        }"#,
    );
    let run = sandbox.run(1, "run", &format!("case.json {settings}"));
    sandbox.expect(0, 1, "report run");
    let table = run.text("report/spectra.csv");
    let k = column(&table, "run,", "k");
    let energy_up_to = |time: &str| -> Vec<f64> {
        let parts = ["kinetic", "magnetic", "thermal"].map(|name| column(&table, time, name));
        let shell =
            |shell: usize| parts.iter().map(|part| part[shell] * (k[1] - k[0])).sum::<f64>();
        (0..parts[0].len()).map(|last| (0..=last).map(shell).sum()).collect()
    };
    let (before, after) = (energy_up_to("run,0.0,"), energy_up_to("run,2e-5,"));
    assert_near(before[before.len() - 1], run.column("energy")[0], 1e-12);

    let flux = column(&table, "run,1e-5,", "flux");
    let losses: Vec<f64> = before.iter().zip(after).map(|(a, b)| (a - b) / 2e-5).collect();
    let (peak, error) =
        (flux.iter().fold(0.0, |a: f64, b| a.max(b.abs())), largest_difference(&flux, &losses));
    assert!(peak > 0.1 && error < 1e-6 * peak, "{flux:?} against {losses:?}");
}

#[test]
fn the_flux_through_a_shell_is_what_the_shells_below_lose() {
    assert_spectra_balance("");
    assert_spectra_balance("--set scheme.space_order=4 --set physics.rho_s=0.3");
    assert_spectra_balance("--set grid.x_boundary=walls");
    assert_spectra_balance("--set grid.x_boundary=walls --set grid.x_spacing=3+cos(x)");
    assert_spectra_balance("--set scheme.form=arakawa --set physics.rho_s=0.3");
}

#[test]
fn the_rate_at_a_drifting_x_point_is_that_of_ohms_law() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 48, "ny": 48 },
          "physics": { "resistivity": 0.05 },
          "initial": { "A": "cos(x) + 0.4 * cos(y)", "mean_V": [0.9, 0.7] },
          "scheme": { "space_order": 6 },
          "time": { "end": 4, "dt": 0.02 },
          "output": { "snapshot_every": 1 }
        }"#,
    );
    sandbox.run(1, "run", "case.json");
    sandbox.expect(0, 1, "report run --times 4");
    let measured = diagnostics(&sandbox.folder("run/report"));
    // This equilibrium decays as exp(−η t), and has |A| = 0.6 at its X-points.
    let level = |time: usize| 0.6 * (-0.05 * time as f64).exp();
    for time in 1..=4 {
        let rate = measured["snapshots"][time]["reconnection_rate"].as_f64().unwrap();
        assert_near(rate, level(time - 1) - level(time), 2e-3);
    }
}

#[test]
fn turbulence_has_no_parity_no_growth_and_a_reason() {
    let sandbox = Sandbox::new();
    sandbox.run(1, "run", "orszag_tang --set grid.nx=32 --set grid.ny=32 --set time.end=0.3");
    sandbox.expect(0, 1, "report run --times 0.1,0.2,0.3 --average 0.1,0.3");
    let report = sandbox.folder("run/report");
    assert!(!report.0.join("parity.png").exists());
    let reason = &diagnostics(&report)["no_growth_reason"];
    assert!(reason.as_str().unwrap().contains("small perturbation"), "{reason}");

    let each = column(&report.text("spectra.csv"), "run,", "flux");
    let means = column(&report.text("spectra_average.csv"), "run,", "flux");
    assert_eq!(each.len(), 3 * means.len());
    for (shell, mean) in means.iter().enumerate() {
        let sum: f64 = each.iter().skip(shell).step_by(means.len()).sum();
        assert!((sum / 3.0 - mean).abs() < 1e-12);
    }
}

#[test]
fn the_budget_of_a_run_forced_from_rest_closes() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 16, "ny": 16 },
          "physics": { "drag": 0.5 },
          "initial": {},
          "forcing": { "phi": "sin(x) * sin(y)" },
          "time": { "end": 2, "dt": 0.1 },
          "output": { "fields": ["phi"] }
        }"#,
    );
    let run = sandbox.run(1, "run", "case.json");
    assert!(run.column("injected_energy")[20] > 1.0);
    sandbox.expect(0, 1, "report run --times 2");
    let errors = &diagnostics(&sandbox.folder("run/report"))["largest_errors"];
    assert!(errors["energy"].as_f64().unwrap() < 1e-12, "{errors}");
    assert!(
        errors["cross_helicity"].is_null() && sandbox.path("run/report/dissipation.png").exists()
    );
}

#[test]
fn an_island_between_walls_has_its_width_and_another_spacing_is_no_match() {
    let sandbox = Sandbox::new();
    let case = "harris --set grid.nx=64 --set parameters.amplitude=1e-3 --set time.end=0.01 \
                --set time.dt=0.01";
    sandbox.run(1, "run", case);
    sandbox.expect(0, 1, "report run --times 0");
    let start = &diagnostics(&sandbox.folder("run/report"))["snapshots"][0];
    assert_eq!(start["island_count"], 1);
    // To first order in the amplitude, the width is four times its root.
    assert_near(start["island_width"].as_f64().unwrap(), 4.0 * 1e-3f64.sqrt(), 3e-3);
    assert!(sandbox.path("run/report/sheet.png").exists());

    sandbox.run(2, "same", case);
    sandbox.expect(0, 1, "diff run same --tolerance 1e-9");
    sandbox.run(1, "other", &format!("{case} --set grid.x_spacing=sqrt(0.1+x^2)"));
    assert!(sandbox.expect(1, 1, "diff run other").stdout.contains("different spacings"));
}
