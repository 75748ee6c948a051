//! The paper's two cases on small grids. The reference values are those of docs/validation.md.

use super::{assert_below, assert_conserves, drift, with};
use crate::support::{Run, Sandbox};

#[track_caller]
fn assert_six_digits(value: f64, expected: f64, what: &str) {
    let sixth_digit = 10f64.powf(expected.log10().floor() - 5.0);
    assert!((value - expected).abs() <= sixth_digit / 2.0, "{what}: {value:e}, not {expected:e}");
}

fn flux(run: &Run, time: f64) -> f64 {
    let times = run.column("time");
    let potential = run.column("A_x_point");
    potential[0] - potential[times.iter().position(|&it| it == time).unwrap()]
}

#[test]
fn reconnection_meets_the_flux_table() {
    let settings = "grid.nx=256 grid.ny=128 time.end=28 output.snapshot_every=null";
    let sandbox = Sandbox::new();
    let run = sandbox.run(1, "run", &with("reconnection", settings));
    for (time, expected) in
        [(10.0, 3.972520e-3), (20.0, 3.520032e-2), (26.0, 1.683814e-1), (28.0, 2.867457e-1)]
    {
        assert_six_digits(flux(&run, time), expected, &format!("flux at t = {time}"));
    }
    assert_below((run.column("energy")[0] - 6.212928393418).abs(), 1e-12, "energy");
    assert_conserves(&run, 0.0, "reconnection");
}

#[test]
fn every_order_meets_its_flux_on_one_and_three_ranks() {
    for (order, ny, expected) in [(2, 128, 3.52003e-2), (4, 64, 3.58802e-2), (6, 32, 3.58900e-2)] {
        let settings = format!(
            "scheme.space_order={order} grid.nx=256 grid.ny={ny} time.end=20 \
             output.snapshot_every=null"
        );
        for ranks in [1, 3] {
            let sandbox = Sandbox::new();
            let label = format!("order {order} on {ranks} ranks");
            let run = sandbox.run(ranks, "run", &with("reconnection", &settings));
            assert_six_digits(flux(&run, 20.0), expected, &label);
            assert_conserves(&run, 0.0, &label);
        }
    }
}

/// An Alfvén wave crosses two cells in a step, so that plain iteration would diverge.
#[test]
fn the_ideal_sheet_does_not_reconnect_and_is_cheap() {
    let settings = "grid.nx=128 grid.ny=128 output.snapshot_every=null";
    let sandbox = Sandbox::new();
    let run = sandbox.run(1, "run", &with("current_sheet", settings));
    assert_below(drift(&run.column("A_x_point")), 1e-12, "flux");
    assert_conserves(&run, 0.0, "ideal sheet");
    let most = run.column("iterations").into_iter().fold(0.0, f64::max);
    assert_below(most, 6.0, "iterations in a step");
}
