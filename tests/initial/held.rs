//! The equilibrium that resistivity leaves alone.

use hdf5_metno::File;

use super::{assert_same_fields, quietly};
use crate::support::{Run, Sandbox, largest_difference};

/// By t = 2, where snapshot 1 is taken, the flow has made an island.
const SHEET: &str = r#"{
  "grid": { "nx": 32, "ny": 8, "x": ["-pi", "pi"], "y": ["-pi", "pi"] },
  "physics": { "resistivity": 0.05, "hold_equilibrium": true },
  "initial": { "A": "1.29 * sech(x)^2", "phi": "0.05 * sin(x) * sin(y)", "max_mode_x": 7 },
  "time": { "end": 4, "dt": 0.1 },
  "output": { "snapshot_every": 2 }
}"#;

const RESTART: &str = "case.json --set initial.file=whole/snapshots/000001.h5";
const EQUILIBRIUM: &str = "--set physics.equilibrium=1.29*sech(x)^2";

/// Of a field whose rows along x are `nx` long.
fn variation_along_y(run: &Run, name: &str, nx: usize) -> f64 {
    let values = run.last(name);
    values.chunks(nx).map(|row| largest_difference(row, &values[..nx])).fold(0.0, f64::max)
}

#[test]
fn a_run_from_a_snapshot_holds_what_the_unbroken_run_holds() {
    let sandbox = Sandbox::with_case(SHEET);
    for keys in ["", EQUILIBRIUM] {
        let whole = quietly(&sandbox, 1, "whole", &format!("case.json {keys}"));
        let run = sandbox.run(3, "run", &format!("{RESTART} {keys} --overwrite"));
        assert!(variation_along_y(&whole, "J", 32) > 0.05);
        assert_same_fields(&run, &whole, &["A", "J", "omega", "held_J"], 1e-11);
    }
}

#[test]
fn on_another_grid_it_is_the_equilibrium_of_that_grid() {
    let sandbox = Sandbox::with_case(SHEET);
    // Few enough modes that both grids sample the same function.
    let sheet = "--set initial.A=cos(x)+0.5*cos(2*x)";
    let finer = "--set grid.nx=80 --set grid.ny=12 --set scheme.space_order=4 --set time.end=2";
    quietly(&sandbox, 1, "whole", &format!("case.json {sheet}"));
    let sampled =
        quietly(&sandbox, 1, "sampled", &format!("case.json {sheet} {finer} --set time.end=0"));
    let run = quietly(&sandbox, 2, "run", &format!("{RESTART} {finer}"));
    assert_same_fields(&run, &sampled, &["held_J"], 1e-11);
}

#[test]
fn a_snapshot_without_the_held_current_has_it_from_its_case_or_warns() {
    let sandbox = Sandbox::with_case(SHEET);
    let forget = |snapshot: &str| {
        File::open_rw(sandbox.path(snapshot)).unwrap().unlink("held_J").unwrap();
    };
    let whole = quietly(&sandbox, 1, "whole", "case.json");
    forget("whole/snapshots/000001.h5");
    let run = quietly(&sandbox, 2, "run", RESTART);
    assert_same_fields(&run, &whole, &["A", "J", "held_J"], 1e-11);

    // That run's case names only a file.
    forget("run/snapshots/000000.h5");
    let again = "case.json --set initial.file=run/snapshots/000000.h5";
    sandbox.expect(0, 1, again).says("does not tell which equilibrium its run held");
    let named =
        quietly(&sandbox, 1, "named", &format!("{again} {EQUILIBRIUM} --set initial.max_mode_x=7"));
    assert_same_fields(&named, &whole, &["held_J"], 1e-12);
}

#[test]
fn a_seed_is_held_with_a_warning_unless_the_equilibrium_is_named() {
    let sandbox = Sandbox::with_case(SHEET);
    let plain = quietly(&sandbox, 1, "plain", "case.json --set time.end=0");
    for seed in ["1e-2", "1e-10"] {
        let seeded =
            format!("case.json --set time.end=0 --set initial.A=1.29*sech(x)^2+{seed}*cos(y)");
        let printed = sandbox.expect(0, 2, &format!("{seeded} --overwrite"));
        printed.says("is not an equilibrium").says("physics.equilibrium");
        let run = quietly(&sandbox, 1, "run", &format!("{seeded} {EQUILIBRIUM}"));
        assert_same_fields(&run, &plain, &["held_J"], 0.0);
        assert!(variation_along_y(&run, "A", 32) > 1.9 * seed.parse::<f64>().unwrap());
    }
}

#[test]
fn equilibria_that_vary_both_ways_get_no_warning() {
    let sandbox = Sandbox::with_case(SHEET);
    for equilibrium in ["cos(2*x)-cos(2*y)", "exp(sin(x+y))", "sin(x)*sin(2*y)+cos(2*x+y)"] {
        let keys = format!("--set grid.ny=20 --set time.end=0 --set initial.A={equilibrium}");
        quietly(&sandbox, 1, "run", &format!("case.json {keys}"));
    }
}

#[test]
fn what_perturbs_a_snapshot_or_is_random_is_not_held() {
    let sandbox = Sandbox::with_case(SHEET);
    let whole = quietly(&sandbox, 1, "whole", "case.json --set time.end=2");
    let noise = r#"--set initial.random_B={"rms":0.01,"k":[1,3],"seed":1}"#;
    for start in [format!("{RESTART} --set initial.A=0.1*cos(y)"), "case.json".to_owned()] {
        let run = quietly(&sandbox, 1, "run", &format!("{start} {noise} --set time.end=2"));
        assert_same_fields(&run, &whole, &["held_J"], 1e-13);
    }
}
