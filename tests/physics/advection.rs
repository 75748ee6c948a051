//! Advection of order 10.

use std::f64::consts::TAU;

use super::{SKEW_HELICITY_RATE, TENTH, assert_below, assert_conserves, with};
use crate::reports::{assert_near, column};
use crate::support::{SKEW, Sandbox, largest_difference};

#[test]
fn a_uniform_flow_carries_a_field_to_tenth_order() {
    let case = r#"{
      "grid": { "nx": 1, "ny": 1 },
      "initial": { "A": "cos(3 * x)", "mean_V": [1, 0] },
      "scheme": { "integrator": "explicit" },
      "time": { "end": 0.5, "dt": 1e-3 }
    }"#;
    let sandbox = Sandbox::with_case(case);
    let [coarse, fine] = [32, 64].map(|nx| {
        let settings = format!("{TENTH} grid.nx={nx}");
        let run = sandbox.run(1, &nx.to_string(), &with("case.json", &settings));
        let exact = |i| (3.0 * (TAU * f64::from(i) / f64::from(nx) - 0.5)).cos();
        largest_difference(&run.last("A"), &(0..nx).map(exact).collect::<Vec<_>>())
    });
    assert_below(((coarse / fine).log2() - 10.0).abs(), 0.2, "the order");
}

#[test]
fn it_keeps_the_invariants_and_does_not_depend_on_the_ranks() {
    for settings in [
        "physics.rho_s=0.3",
        "scheme.form=arakawa physics.rho_s=0.3",
        "physics.de=0 scheme.integrator=explicit",
        #[cfg(feature = "petsc")]
        "solver.method=newton scheme.form=arakawa",
    ] {
        let sandbox = Sandbox::with_case(SKEW);
        let case = with("case.json", &format!("{TENTH} {settings}"));
        let run = sandbox.run(1, "one", &case);
        assert_conserves(&run, SKEW_HELICITY_RATE, settings);
        sandbox.run(5, "five", &case).assert_close_to(&run, 1e-10);
    }
}

#[test]
fn the_measure_of_resolution_follows_the_smaller_error() {
    let settings = format!("{TENTH} grid.nx=24 initial={{A:'cos(4*x)'}} time.end=0");
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &with("case.json", &settings));
    // The wave advances by π/3 per cell, and sin(π/6) is ½.
    assert_near(run.column("grid_scale_x")[0], 0.2 / 64.0 + 0.8 / 1024.0, 1e-12);
}

/// The rate is the continuum's, from `validation/eigenvalues.py`.
#[test]
fn modes_and_long_steps_give_the_rate_of_a_harris_sheet() {
    const RATE: f64 = 9.70596e-4;
    let sandbox = Sandbox::new();
    for form in ["staggered", "arakawa"] {
        let case = with("harris", &format!("{TENTH} scheme.form={form}"));
        let table = sandbox.expect(0, 1, &format!("modes --k 0.5 {case}")).stdout;
        assert_near(column(&table, "", "growth_rate")[0], RATE, 2e-5);
        let energy = sandbox.run(1, form, &case).column("kinetic_energy");
        let [.., before, last] = energy[..] else { panic!("no steps") };
        assert_near((last / before).ln() / (2.0 * 50.0), RATE, 1e-2);
    }
}

#[test]
fn it_needs_space_order_6_and_cannot_change_on_a_resume() {
    let sandbox = Sandbox::with_case(SKEW);
    let refuses = |settings: &str, why: &str| {
        let case = with("case.json --out run --resume", settings);
        sandbox.expect(2, 1, &case).says("scheme.advection_order: ").says(why);
    };
    refuses("scheme.advection_order=10", "needs scheme.space_order = 6");
    refuses("scheme.advection_order=4 scheme.space_order=6", "does not go with");
    sandbox.run(1, "run", &with("case.json", "scheme.space_order=6"));
    refuses(&format!("{TENTH} time.end=1"), "cannot change on --resume");
    let the_same = "scheme.space_order=6 scheme.advection_order=6 time.end=1";
    sandbox.run(1, "run", &with("case.json --resume", the_same));
}
