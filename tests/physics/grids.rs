//! Walls and stretched grids.

use super::{CONSERVED, EVERY_TERM, TENTH, assert_below, assert_conserves, drift, with};
use crate::support::{Sandbox, largest_difference};

/// Nonlinear, and odd about x = 0 and π.
pub const ODD: &str = r#"{
  "grid": { "nx": 20, "ny": 12, "x": [0, "2 * pi"] },
  "physics": { "de": 0.2 },
  "initial": {
    "A": "0.7 + sin(x) + 0.4 * sin(2 * x) * cos(y + 1)", "mean_B": [0, 0.3],
    "phi": "0.5 * sin(x) * cos(y) + 0.2 * sin(3 * x) * sin(2 * y + 0.3)", "mean_V": [0, 0.2]
  },
  "time": { "end": 0.3, "dt": 0.05 }
}"#;

pub const WALLS: &str = r#"grid.x_boundary=walls grid.x=[0,"pi"]"#;
pub const STRETCHED: &str = "grid.x_spacing=1+0.3*cos(x)";

#[test]
fn a_walled_box_is_half_of_a_periodic_one() {
    for (ranks, nx, settings) in [
        (1, 10, "scheme.space_order=2"),
        (2, 10, "scheme.space_order=4 scheme.form=arakawa physics.rho_s=0.3"),
        (5, 10, &format!("scheme.space_order=6 {EVERY_TERM}")),
        (3, 10, &format!("{TENTH} {EVERY_TERM}")),
        (3, 4, &format!("{TENTH} scheme.form=arakawa {STRETCHED}")),
        (5, 7, &format!("scheme.space_order=6 physics.de=0 {STRETCHED} physics.viscosity=0.1")),
        (
            2,
            9,
            &format!("scheme.form=arakawa {STRETCHED} physics.resistivity=0.1 solver.method=auto"),
        ),
    ] {
        let sandbox = Sandbox::with_case(ODD);
        let run = |ranks, out, grid| {
            sandbox.run(ranks, out, &with("case.json", &format!("{settings} {grid}")))
        };
        let whole = run(1, "whole", format!("grid.nx={}", 2 * nx));
        let half = run(ranks, "half", format!("grid.nx={nx} {WALLS}"));
        for name in ["A", "J", "omega", "Vx", "Vy", "P"] {
            let left: Vec<f64> =
                whole.last(name).chunks(2 * nx).flat_map(|row| row[..nx].to_vec()).collect();
            assert_below(
                largest_difference(&half.last(name), &left),
                1e-11,
                &format!("{name}: {settings}"),
            );
        }
    }
}

#[test]
fn a_stretched_grid_keeps_all_invariants() {
    for (ranks, settings) in [
        (1, "scheme.space_order=2"),
        (3, "scheme.space_order=4 scheme.form=arakawa physics.rho_s=0.3"),
        (2, "scheme.space_order=6 physics.rho_s=0.3 scheme.time_order=4"),
        (3, "scheme.space_order=6 scheme.integrator=explicit"),
        (2, TENTH),
    ] {
        let sandbox = Sandbox::with_case(ODD);
        let uneven = "grid.x_spacing=1+0.3*sin(x+1) initial.A=cos(x)+0.4*sin(x+2*y+1)";
        let run = sandbox.run(ranks, "run", &with("case.json", &format!("{uneven} {settings}")));
        assert_conserves(&run, 0.0, settings);
    }
}

#[test]
fn walls_keep_energy_and_cross_helicity_and_at_order_2_helicity() {
    for (keeps_helicity, settings) in [
        (true, "scheme.space_order=2"),
        (true, "scheme.space_order=2 scheme.integrator=explicit"),
        (true, "scheme.space_order=2 physics.de=0 physics.rho_s=0.3"),
        (false, "scheme.space_order=6 physics.rho_s=0.3"),
        (false, "scheme.space_order=4 scheme.form=arakawa scheme.integrator=explicit"),
    ] {
        let sandbox = Sandbox::with_case(ODD);
        let run =
            sandbox.run(2, "run", &with("case.json", &format!("{WALLS} {STRETCHED} {settings}")));
        let limit = CONSERVED * run.column("energy")[0];
        for name in
            &["energy", "cross_helicity", "magnetic_helicity"][..2 + usize::from(keeps_helicity)]
        {
            assert_below(drift(&run.column(name)), limit, &format!("{name}: {settings}"));
        }
    }
}

/// The vertices of a grid are among those of one twice as fine.
#[test]
fn a_stretched_grid_converges_at_each_order() {
    for (order, form, walls) in [
        (2, "staggered", WALLS),
        (4, "arakawa", WALLS),
        (6, "staggered", WALLS),
        (6, "arakawa", ""),
    ] {
        let sandbox = Sandbox::with_case(ODD);
        let settings = format!("scheme.space_order={order} scheme.form={form} {walls} {STRETCHED}");
        // The walled box is half as wide, so the cells are the same.
        let nx = if walls.is_empty() { 256 } else { 128 };
        let [coarse, middle, fine] = [1, 2, 4].map(|factor| {
            let arguments = with("case.json", &format!("{settings} grid.nx={}", nx * factor));
            let run = sandbox.run(1, &format!("run{factor}"), &arguments);
            run.last("Abar").into_iter().step_by(factor).collect::<Vec<_>>()
        });
        let observed =
            (largest_difference(&coarse, &middle) / largest_difference(&middle, &fine)).log2();
        assert_below((observed - f64::from(order)).abs(), 0.2, &settings);
    }
}
