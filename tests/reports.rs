//! What reports measure from real runs, against what is known by other means.

use std::f64::consts::PI;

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

/// The `growth` of a run's report, and the notes.
fn growth_of(sandbox: &Sandbox, case: &str) -> (Value, String) {
    sandbox.run(1, "run", &format!("{case} --overwrite"));
    let notes = sandbox.expect(0, 1, "report run --no-figures").stderr;
    (diagnostics(&sandbox.folder("run/report"))["growth"].take(), notes)
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_papers_case_grows_at_its_eigenvalue_at_any_cadence() {
    let case = "reconnection --set grid.nx=256 --set grid.ny=32 --set time.end=22 \
                --set output.fields=[\"A\",\"phi\"]";
    for every in [1, 3, 22] {
        let case = format!("{case} --set output.snapshot_every={every}");
        let (growth, notes) = growth_of(&Sandbox::new(), &case);
        assert_near(number(&growth["rate"]), 0.2035, 0.02);
        assert_near(number(&growth["eigenvalue"]["rate"]), 0.2035, 1e-3);
        assert!((number(&growth["rate"]) - 0.2035).abs() < number(&growth["uncertainty"]));
        assert!(growth["k"] == 1.0 && !notes.contains("growth"), "{growth} {notes}");
    }
}

#[test]
fn the_demo_has_no_warning_and_shows_its_growth_rate_beside_its_eigenvalue() {
    let (_, demo) = include_str!("../Makefile").split_once("\"$$IMHD_MPI\" reconnection").unwrap();
    let (settings, _) = demo.split_once("--out").unwrap();
    let sandbox = Sandbox::new();
    let run = format!("reconnection {} --out demo", settings.replace('\\', ""));
    let printed = sandbox.expect(0, 1, &run.split_whitespace().collect::<Vec<_>>().join(" "));
    assert!(!printed.stderr.contains("warning"), "{printed:?}");
    let printed = sandbox.expect(0, 1, "report demo --no-figures");
    assert!(!printed.stderr.contains("note"), "{printed:?}");
    printed.says("and its eigenvalue is 0.2041");
    let growth = &diagnostics(&sandbox.folder("demo/report"))["growth"];
    assert_near(number(&growth["rate"]), 0.2041, 0.02);
}

#[test]
fn two_modes_that_beat_have_their_own_rate_and_their_harmonic_has_none() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 64, "ny": 8, "y": [0, "4 * pi"] },
          "physics": { "resistivity": 0.01, "equilibrium": "cos(x)" },
          "initial": { "A": "cos(x) + 1e-5 * cos(y / 2) * (1 + 0.3 * cos(x))", "phi": "-0.4 * sin(x)" },
          "scheme": { "space_order": 6, "integrator": "explicit" },
          "time": { "end": 150, "dt": 0.1 },
          "output": { "snapshot_every": 3, "fields": ["phi", "A"] }
        }"#,
    );
    let (growth, _) = growth_of(&sandbox, "case.json");
    assert_near(number(&growth["rate"]), 0.0372, 3e-3);
    assert_near(
        number(&growth["frequency"]).abs(),
        number(&growth["eigenvalue"]["frequency"]),
        3e-3,
    );
    assert_eq!(diagnostics(&sandbox.folder("run/report"))["modes"], Value::from([growth]));
}

#[test]
fn opposite_jets_have_the_frequency_of_the_stronger_mode() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 160, "ny": 16, "x": [-16, 16], "y": [0, "2 * pi / 0.9"] },
          "initial": {
            "Vy": "sech(x - 8)^2 - sech(x + 8)^2",
            "Vx": "1e-9 * (0.7 * sech(x - 8) + sech(x + 8)) * cos(0.9 * y)"
          },
          "scheme": { "space_order": 6, "integrator": "explicit" },
          "time": { "end": 80, "dt": 0.2 },
          "output": { "snapshot_every": 4, "fields": ["phi"] }
        }"#,
    );
    let (growth, _) = growth_of(&sandbox, "case.json");
    assert_near(number(&growth["frequency"]), -0.4054, 1e-3);
    assert_near(number(&growth["rate"]), number(&growth["eigenvalue"]["rate"]), 1e-3);
}

/// Each variable asks one of the libraries for a component that it does not have.
#[test]
fn a_report_does_without_the_equations_where_mpi_cannot_start() {
    let sandbox = Sandbox::new();
    sandbox.run(1, "run", "harris --set grid.nx=64 --set grid.ny=8");
    let broken = "OMPI_MCA_pml=absent MPIR_CVAR_CH4_NETMOD=absent";
    let fails = format!("! {broken} '{}' bench harris", crate::support::BINARY);
    if sandbox.can(&fails, "an MPI that can be broken") {
        let printed = sandbox.shell(0, &format!("{broken} imhd-mpi report run --no-figures"));
        printed.says("there is no eigenvalue: that needs MPI");
        assert!(diagnostics(&sandbox.folder("run/report"))["growth"]["rate"].is_f64());
    }
}

#[test]
fn a_note_says_when_long_steps_miss_the_eigenvalue_also_under_mpirun() {
    let sandbox = Sandbox::new();
    let (growth, notes) = growth_of(&sandbox, "harris --set initial.mean_V=[0,0.1]");
    assert_near(number(&growth["eigenvalue"]["rate"]), 9.706e-4, 1e-4);
    assert_near(number(&growth["eigenvalue"]["frequency"]), 0.05, 1e-6);
    assert!(notes.contains("differs from the eigenvalue"), "{notes}");
    sandbox.expect(0, 2, "report run --no-figures").says("differs from the eigenvalue");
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
/// falls by the flux through it. The report states the nonlinear terms a second time, and this ties
/// each of them to the solver's.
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
    sandbox.expect(0, 1, "report run --times 0,1e-5,2e-5");
    let table = run.text("report/spectra.csv");
    let k = column(&table, "run,", "k");
    let energy_up_to = |time: &str| -> Vec<f64> {
        let parts = ["kinetic", "magnetic", "thermal"].map(|name| column(&table, time, name));
        let shell =
            |shell: usize| parts.iter().map(|part| part[shell] * (k[1] - k[0])).sum::<f64>();
        (0..parts[0].len()).map(|last| (0..=last).map(shell).sum()).collect()
    };
    let before = energy_up_to("run,0.0,");
    let after = energy_up_to("run,2e-5,");
    let initial = &serde_json::from_str::<Value>(&run.text("case.json")).unwrap()["initial"];
    let means =
        ["mean_V", "mean_B"].into_iter().filter_map(|name| initial[name].as_array()).flatten();
    let of_means = PI * PI * means.map(|mean| mean.as_f64().unwrap().powi(2)).sum::<f64>();
    assert_near(before[before.len() - 1] + of_means, run.column("energy")[0], 1e-12);

    let flux = column(&table, "run,1e-5,", "flux");
    let losses: Vec<f64> = before.iter().zip(after).map(|(a, b)| (a - b) / 2e-5).collect();
    let peak = flux.iter().fold(0.0, |a: f64, b| a.max(b.abs()));
    let error = largest_difference(&flux, &losses);
    assert!(peak > 0.1 && error < 1e-6 * peak, "{flux:?} against {losses:?}");
}

#[test]
fn the_flux_through_a_shell_is_what_the_shells_below_lose() {
    assert_spectra_balance("");
    assert_spectra_balance("--set scheme.space_order=4 --set physics.rho_s=0.3");
    assert_spectra_balance("--set grid.x_boundary=walls");
    assert_spectra_balance(
        "--set scheme.space_order=6 --set scheme.advection_order=10 --set grid.x_spacing=3+cos(x)",
    );
    assert_spectra_balance("--set grid.x_boundary=walls --set grid.x_spacing=3+cos(x)");
    assert_spectra_balance("--set scheme.form=arakawa --set physics.rho_s=0.3");
    assert_spectra_balance("--set scheme.space_order=6 --set physics.rho_s=0.3 --set physics.de=0");
    assert_spectra_balance(
        "--set physics.rho_s=0.3 --set initial.mean_V=[0.3,0.5] --set initial.mean_B=[0.7,-0.4]",
    );
    assert_spectra_balance(
        "--set scheme.form=arakawa --set scheme.space_order=6 --set physics.rho_s=0.3 \
         --set grid.x_boundary=walls --set grid.x_spacing=3+cos(x)",
    );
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
    for time in 0..=4 {
        let rate = measured["snapshots"][time]["reconnection_rate"].as_f64().unwrap();
        assert_near(rate, 0.05 * 0.6 * (-0.05 * time as f64).exp(), 1e-4);
    }
}

/// E against the change of A at a probe, on which a symmetry keeps an X-point.
#[track_caller]
fn assert_field_is_the_change_at_the_probe(settings: &str) {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 48, "ny": 24, "x": ["-pi", "pi"], "y": ["-pi", "pi"] },
          "initial": {
            "A": "cos(x) + (1 + cos(x)) * (0.02 * sin(x) * sin(y) - 0.1 * cos(y))",
            "phi": "0.1 * sin(x) * sin(y)"
          },
          "scheme": { "space_order": 6 },
          "time": { "end": 0.502, "dt": [{ "until": 0.498, "dt": 0.083 }, { "until": 0.502, "dt": 0.002 }] },
          "output": { "snapshot_every": 0.5, "probes": { "x_point": [0, 0] } }
        }"#,
    );
    let run = sandbox.run(1, "run", &format!("case.json {settings}"));
    sandbox.expect(0, 1, "report run --no-figures");
    let table = run.text("report/x_points.csv");
    let [time, x, y, field, current] =
        ["time", "x", "y", "E", "J"].map(|it| column(&table, "", it));
    let is_probe = |&row: &usize| (time[row] - 0.5).abs() + x[row].abs() + y[row].abs() < 1e-6;
    let row = (0..time.len()).find(is_probe).expect(&table);
    let [.., before, _, after] = run.column("A_x_point")[..] else { panic!() };
    assert_near(field[row], (before - after) / 0.004, 1e-4);
    assert_near(current[row], run.column("J_x_point")[7], 1e-9);
}

#[test]
fn the_electric_field_at_an_x_point_is_the_change_of_its_flux() {
    for settings in [
        "physics.resistivity=0.01 physics.hyperresistivity=0.01",
        "physics.resistivity=0.1 physics.equilibrium=cos(x) forcing.A=0.03*t*cos(y)",
        "physics.de=0.3",
        "physics.de=0.3 physics.rho_s=0.4 scheme.form=arakawa physics.resistivity=0.01",
        "physics.de=0.3 grid.x_boundary=walls grid.x_spacing=2-cos(x) forcing.A=0.1*cos(x/2)",
    ] {
        let settings = format!("--set {}", settings.replace(' ', " --set "));
        assert_field_is_the_change_at_the_probe(&settings);
    }
}

#[test]
fn the_x_point_between_merging_islands_dominates_until_they_are_one() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": {
            "nx": 48, "ny": 96, "x": ["-2 * pi", "2 * pi"], "y": ["-2 * pi", "2 * pi"],
            "x_boundary": "walls", "x_spacing": "sqrt(1.5^2 + x^2)"
          },
          "physics": { "resistivity": 0.02, "viscosity": 0.02, "equilibrium": "-ln(cosh(x) + 0.4 * cos(y))" },
          "initial": { "A": "-ln(cosh(x) + 0.4 * cos(y)) + 0.05 * cos(x / 4) * cos(y / 2)" },
          "scheme": { "space_order": 6, "integrator": "explicit" },
          "time": { "end": 32, "dt": "auto" },
          "output": { "snapshot_every": 1, "fields": ["A", "J"], "probes": { "x_point": [0, 0] } }
        }"#,
    );
    sandbox.run(1, "run", "case.json");
    sandbox.expect(0, 1, "report run --no-figures");
    let measured = diagnostics(&sandbox.folder("run/report"));
    let snapshots = measured["snapshots"].as_array().unwrap();
    let rates = snapshots.iter().map(|snapshot| number(&snapshot["reconnection_rate"]));
    assert_near(rates.fold(0.0, f64::max), 0.0593, 5e-3);
    assert!(snapshots.iter().map(|it| number(&it["island_count"])).is_sorted_by(|a, b| a >= b));
    for snapshot in &snapshots[10..=26] {
        assert!(number(&snapshot["dominant_x_point"][1]).abs() < 1e-6, "{snapshot}");
    }
    // The probe's flux rises exponentially for a while, at three times the rate of the motion.
    assert_eq!(measured["growth"], Value::Null);

    // A layer that is too thin for the grid does not hide the islands beside it.
    let thin = "--set physics.resistivity=5e-3 --set physics.viscosity=5e-3 --set grid.nx=32";
    sandbox.run(1, "thin", &format!("case.json {thin}"));
    sandbox.expect(0, 1, "report thin --no-figures");
    let table = sandbox.folder("thin").text("report/x_points.csv");
    for x_point in ["thin,1,", "thin,2,"] {
        assert_eq!(column(&table, x_point, "time").len(), 33, "{table}");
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
        let values = each.iter().skip(shell).step_by(means.len());
        let trapezoid: f64 =
            values.zip([0.25, 0.5, 0.25]).map(|(value, weight)| weight * value).sum();
        assert!((trapezoid - mean).abs() < 1e-12);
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
    for figure in ["sheet.png", "J_change.png"] {
        assert!(sandbox.path("run/report").join(figure).exists(), "{figure}");
    }

    sandbox.run(2, "same", case);
    sandbox.expect(0, 1, "diff run same --tolerance 1e-9");
    sandbox.run(1, "other", &format!("{case} --set grid.x_spacing=sqrt(0.1+x^2)"));
    assert!(sandbox.expect(1, 1, "diff run other").stdout.contains("different spacings"));
}

#[test]
fn an_ideal_sheet_that_is_only_bent_has_no_island() {
    let sandbox = Sandbox::with_case(
        r#"{
          "grid": { "nx": 128, "ny": 64, "x": [-5, 5], "x_boundary": "walls" },
          "initial": { "A": "-ln(cosh(x))", "phi": "0.1 * exp(-x^2) * sin(y)" },
          "scheme": { "space_order": 6 },
          "time": { "end": 1, "dt": 0.02 },
          "output": { "fields": ["A"] }
        }"#,
    );
    for (out, settings) in [("fine", ""), ("rough", "--set scheme.space_order=2 --set time.dt=0.2")]
    {
        sandbox.run(1, out, &format!("case.json {settings}"));
        sandbox.expect(0, 1, &format!("report {out} --times 1"));
        let measured = diagnostics(&sandbox.folder(&format!("{out}/report")));
        assert_eq!(measured["snapshots"][1]["island_count"], 0);
    }
}

#[test]
fn a_thin_island_that_drifts_between_the_rows_has_its_rate_frequency_and_width() {
    let sandbox = Sandbox::new();
    let case = "harris --set grid.nx=65 --set grid.ny=12 --set physics.resistivity=1e-3 \
                --set initial.mean_V=[0,0.003] --set time.end=600 --set time.dt=2 \
                --set output.snapshot_every=50";
    sandbox.run(1, "run", case);
    sandbox.expect(0, 1, "report run --times 600").says("two measures of the growth rate disagree");
    let measured = diagnostics(&sandbox.folder("run/report"));
    // The eigenvalue without the drift, and the Doppler shift k V.
    assert_near(measured["growth"]["rate"].as_f64().unwrap(), 0.013123, 2e-3);
    assert_near(measured["growth"]["frequency"].as_f64().unwrap(), 0.0015, 1e-3);
    // The width on 64 cells and without the drift, where vertices lie on both nulls.
    assert_near(measured["snapshots"][12]["island_width"].as_f64().unwrap(), 1.769e-3, 2e-3);
}

#[test]
fn a_current_dipole_tilts_at_the_rate_of_its_kinetic_energy() {
    // Outside the unit circle the field is that of a row of dipoles, so that it is periodic in y.
    let sandbox = Sandbox::with_case(
        r#"{
          "parameters": { "k": 3.8317059702, "c": "pi / 8" },
          "grid": { "nx": 64, "ny": 96, "x": [-10, 10], "y": [-4, 4], "x_boundary": "walls", "x_spacing": "sqrt(2 + x^2)" },
          "physics": { "resistivity": 1e-3, "viscosity": 1e-3, "hold_equilibrium": true },
          "initial": {
            "A": "if(hypot(x, y) < 1, 2 * j1(k * hypot(x, y)) / (k * j0(k)) * x / max(hypot(x, y), 1e-12) + c^4 / 45 * (x^3 - 3 * x * y^2), (1 + c^2 / 3) * x - c * sinh(2 * c * x) / (cosh(2 * c * x) - cos(2 * c * y)))",
            "phi": "1e-3 * exp(-x^2 - y^2)"
          },
          "scheme": { "space_order": 6, "integrator": "explicit" },
          "time": { "end": 5, "dt": "auto" },
          "output": { "snapshot_every": 0.5, "fields": ["phi"] }
        }"#,
    );
    let run = sandbox.run(1, "run", "case.json");
    sandbox.expect(0, 1, "report run --times 5");
    let rate = diagnostics(&sandbox.folder("run/report"))["growth"]["rate"].as_f64().unwrap();
    let times = run.column("time");
    let energy =
        |time: f64| run.column("kinetic_energy")[times.iter().position(|&t| t == time).unwrap()];
    assert_near(rate, 0.5 * (energy(4.5) / energy(3.5)).ln(), 0.03);
    assert_near(rate, 1.33, 0.05);
}

#[test]
fn merging_islands_lose_the_flux_that_passes_the_x_point_between_them() {
    let sandbox = Sandbox::new();
    let case = "coalescence --set grid.nx=48 --set grid.ny=48 --set scheme.space_order=6 \
                --set physics.resistivity=2e-3 --set physics.viscosity=2e-3 --set time.dt=0.02 \
                --set output.snapshot_every=0.5 --set output.probes.outer=[0.5,0.5]";
    let run = sandbox.run(1, "run", case);
    sandbox.expect(0, 1, "report run --times 2");
    let table = run.text("report/islands.csv");
    let merged = (run.column("A_x_point")[100] - run.column("A_outer")[100]).abs();
    assert_eq!(column(&table, "run,", "island").len(), 8 * 5);
    for island in 1..=8 {
        let of_island = |name| column(&table, &format!("run,{island},"), name);
        assert_near(of_island("flux")[0], 0.1, 1e-9);
        assert_near(of_island("merged_flux")[4], merged, 1e-6);
        assert!(
            of_island("flux").is_sorted_by(|a, b| a > b)
                && of_island("width").is_sorted_by(|a, b| a > b)
        );
    }
}
