//! Observed orders of accuracy, and automatic steps.

use std::f64::consts::TAU;

use super::{SKEW_HELICITY_RATE, assert_below, assert_conserves, with};
use crate::support::{Run, SKEW, Sandbox, largest_difference};

/// `errors` belong to a resolution and to twice that.
#[track_caller]
fn assert_order(errors: [f64; 2], order: u32, label: &str) {
    let observed = (errors[0] / errors[1]).log2();
    assert!(
        (observed - f64::from(order)).abs() < 0.2,
        "{label}: order {observed}, from {errors:?}"
    );
}

fn potentials(run: &Run) -> Vec<f64> {
    [run.last("A"), run.last("phi")].concat()
}

/// The differences between three solutions, each twice as fine as the last, fall by 2^order.
#[track_caller]
fn assert_converges([coarse, middle, fine]: &[Vec<f64>; 3], order: u32, label: &str) {
    assert_order(
        [largest_difference(coarse, middle), largest_difference(middle, fine)],
        order,
        label,
    );
}

#[test]
fn space_orders_are_2_4_and_6() {
    for (order, de) in [2, 4, 6].into_iter().flat_map(|order| [(order, 0.0), (order, 0.2)]) {
        let sandbox = Sandbox::with_case(SKEW);
        let scheme = format!("scheme.space_order={order} physics.de={de}");
        let solutions = [1, 2, 4].map(|refinement| {
            let nx = 40 * refinement;
            let ny = 48 * refinement;
            let settings = format!("{scheme} grid.nx={nx} grid.ny={ny} time.end=0.2 time.dt=0.02");
            let run = sandbox.run(1, &nx.to_string(), &with("case.json", &settings));
            let values = potentials(&run);
            let common_rows = values.chunks(nx).step_by(refinement);
            common_rows.flat_map(|row| row.iter().step_by(refinement)).copied().collect()
        });
        assert_converges(&solutions, order, &scheme);
    }
}

#[test]
fn time_orders_are_2_and_4() {
    for (order, de) in [(2, 0.0), (2, 0.2), (4, 0.0), (4, 0.2)] {
        let sandbox = Sandbox::with_case(SKEW);
        let scheme = format!("scheme.time_order={order} physics.de={de}");
        let solutions = ["0.05", "0.025", "0.0125"].map(|dt| {
            potentials(&sandbox.run(1, dt, &with("case.json", &format!("{scheme} time.dt={dt}"))))
        });
        assert_converges(&solutions, order, &scheme);
    }
}

/// With φ = sin x sin y and A = a φ nothing changes, and P = (1 − a² (1 + 2 de²)) (¼ − φ²).
#[test]
fn the_pressure_of_a_taylor_green_vortex_converges() {
    let vortex = r#"{
      "grid": { "nx": 1, "ny": 1 },
      "physics": { "de": 0.2 },
      "initial": { "phi": "sin(x) * sin(y)", "A": "0.5 * sin(x) * sin(y)" },
      "time": { "end": 0.1, "dt": 0.1 }
    }"#;
    let strength = 1.0 - 0.5 * 0.5 * (1.0 + 2.0 * 0.2 * 0.2);
    for order in [2, 4, 6] {
        let sandbox = Sandbox::with_case(vortex);
        let errors = [(32, 24), (64, 48)].map(|(nx, ny)| {
            let settings = format!("scheme.space_order={order} grid.nx={nx} grid.ny={ny}");
            let run = sandbox.run(1, &nx.to_string(), &with("case.json", &settings));
            let sine = |index: u32, n: u32| ((f64::from(index) + 0.5) * TAU / f64::from(n)).sin();
            let phi = (0..nx * ny).map(|cell| sine(cell % nx, nx) * sine(cell / nx, ny));
            let exact: Vec<f64> = phi.map(|phi| strength * (0.25 - phi * phi)).collect();
            largest_difference(&run.last("P"), &exact)
        });
        assert_order(errors, order, "pressure");
    }
}

/// The grid must resolve the fields: otherwise its own error sets the step.
#[test]
fn automatic_steps_land_on_outputs_and_follow_the_accuracy() {
    let sandbox = Sandbox::with_case(SKEW);
    let case = with("case.json", "grid.nx=48 grid.ny=48 time.end=1 output.snapshot_every=0.3");
    let exact = sandbox.run(1, "exact", &with(&case, "time.dt=0.005 scheme.time_order=4"));
    let errors = ["1e-3", "1e-4", "1e-5"].map(|accuracy| {
        let settings = format!("time.dt=auto time.accuracy={accuracy}");
        let run = sandbox.run(1, accuracy, &with(&case, &settings));
        let times = run.column("time");
        assert!([0.3, 0.6, 0.9, 1.0].iter().all(|output| times.contains(output)), "{times:?}");
        assert_eq!(run.snapshots().len(), 5);
        assert_conserves(&run, SKEW_HELICITY_RATE, &settings);
        let error = largest_difference(&potentials(&run), &potentials(&exact));
        assert_below(error, accuracy.parse().unwrap(), &settings);
        error
    });
    assert!(errors[1] < errors[0] / 3.0 && errors[2] < errors[1] / 3.0, "{errors:?}");
}
