//! Alfvén waves. A single mode along an axis, or along the cells' diagonal, solves the nonlinear
//! equations at any amplitude.

use std::f64::consts::TAU;

use super::{Symbols, assert_below, with};
use crate::support::{Sandbox, largest_difference};

const STANDING_WAVE: &str = r#"{
  "grid": { "nx": 1, "ny": 1 },
  "initial": { "mean_B": [1, 0.6] },
  "time": { "end": 2, "dt": 0.1 },
  "output": { "probes": { "origin": [0, 0] } }
}"#;

fn assert_dispersion(
    form: &str,
    order: usize,
    [de, rho_s]: [f64; 2],
    [nx, ny]: [u32; 2],
    [kx, ky]: [f64; 2],
) {
    let settings = format!(
        "scheme.form={form} scheme.space_order={} scheme.advection_order={order} physics.de={de} \
         grid.nx={nx} grid.ny={ny} physics.rho_s={rho_s} initial.A=cos({kx}*x+{ky}*y)",
        order.min(6)
    );
    let sandbox = Sandbox::with_case(STANDING_WAVE);
    let run = sandbox.run(1, "run", &with("case.json", &settings));

    let [x, y] = [(kx, nx), (ky, ny)].map(|(k, n)| Symbols::new(order, k, TAU / f64::from(n)));
    let laplacian = x.staggered.powi(2) + y.staggered.powi(2);
    let speed = ((1.0 + rho_s * rho_s * laplacian) / (1.0 + de * de * laplacian)).sqrt();
    let frequency = (x.central + 0.6 * y.central) * speed;
    let turn = 2.0 * (frequency * 0.1 / 2.0).atan();
    let exact: Vec<f64> = (0..=20).map(|step| (f64::from(step) * turn).cos()).collect();
    assert_below(largest_difference(&run.column("A_origin"), &exact), 1e-11, &settings);
}

#[test]
fn the_discrete_dispersion_relation_holds() {
    for order in [2, 4, 6] {
        for lengths in [[0.0, 0.0], [0.3, 0.0], [0.0, 0.4], [0.3, 0.4]] {
            assert_dispersion("staggered", order, lengths, [24, 16], [3.0, 2.0]);
        }
    }
    for lengths in [[0.0, 0.0], [0.3, 0.0], [0.0, 0.4]] {
        assert_dispersion("staggered", 10, lengths, [24, 16], [3.0, 2.0]);
    }
}

#[test]
fn it_holds_on_a_single_row_or_column() {
    for (form, order) in
        [("staggered", 2), ("staggered", 6), ("arakawa", 2), ("arakawa", 6), ("arakawa", 10)]
    {
        assert_dispersion(form, order, [0.3, 0.1], [17, 1], [2.0, 0.0]);
        assert_dispersion(form, order, [0.0; 2], [1, 17], [0.0, 2.0]);
    }
}
