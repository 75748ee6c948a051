//! Runs that must equal one another: in other units, or mirrored.

use super::{SKEW_HELICITY_RATE, assert_below, assert_conserves, largest_magnitude, with};
use crate::support::{SKEW, Sandbox, largest_difference};

/// In the units `l` of length and `v` of speed.
const SCALED: &str = r#"{
  "parameters": { "l": 1, "v": 1, "inertia": 0.2, "diffusion": 0 },
  "grid": { "nx": 24, "ny": 18, "x": [0, "2 * pi * l"], "y": ["-pi * l", "pi * l"] },
  "physics": {
    "de": "inertia * l", "viscosity": "diffusion * l * v", "resistivity": "2 * diffusion * l * v"
  },
  "initial": {
    "A": "l * v * (cos(x / l) + 0.4 * sin((x + 2 * y) / l + 1))", "mean_B": ["0.3 * v", 0],
    "phi": "l * v * 0.5 * sin(x / l + 0.3) * cos(y / l)", "mean_V": [0, "0.2 * v"]
  },
  "time": { "end": "0.5 * l / v", "dt": "0.05 * l / v" }
}"#;

#[test]
fn other_units_give_the_scaled_result() {
    for variant in
        ["parameters.diffusion=0.01", "parameters.inertia=0 scheme.space_order=4", "time.dt=auto"]
    {
        let sandbox = Sandbox::with_case(SCALED);
        let plain = sandbox.run(1, "plain", &with("case.json", variant));
        for (l, v) in [(1e-6, 1e6), (1e6, 1e-6), (1e-6, 1e-9), (1e12, 1e8)] {
            let settings = format!("{variant} parameters.l={l:e} parameters.v={v:e}");
            let run = sandbox.run(1, &format!("{l:e}_{v:e}"), &with("case.json", &settings));
            for (field, unit) in [("A", l * v), ("phi", l * v), ("J", v / l), ("P", v * v)] {
                let unscaled: Vec<f64> = run.last(field).iter().map(|it| it / unit).collect();
                let difference = largest_difference(&unscaled, &plain.last(field));
                assert_below(difference, 1e-10, &format!("{field} with {settings}"));
            }
            let [cost, plain_cost] =
                [&run, &plain].map(|run| run.column("iterations").iter().sum::<f64>());
            assert_below(cost, 1.1 * plain_cost, &format!("iterations with {settings}"));
        }
    }
}

/// `SKEW` mirrored in the diagonal, which turns the signs of the potentials.
const MIRRORED: &str = "grid.x=[-pi,pi] grid.y=[0,2*pi] \
    initial.A=-(0.7+cos(y)+0.4*sin(y+2*x+1)) initial.mean_B=[-0.1,0.3] \
    initial.phi=-(0.5*sin(y+0.3)*cos(x)+0.2*cos(2*y-x)) initial.mean_V=[0.2,0.1]";

/// The solver transforms along y and recurses along x, so each way checks the other.
#[test]
fn odd_prime_and_tiny_grids_agree_with_their_mirror_images() {
    for (nx, ny, order) in [(37, 13, 2), (15, 53, 4), (3, 2, 6), (1, 7, 4), (1, 1, 2)] {
        let sandbox = Sandbox::with_case(SKEW);
        let case = with("case.json", &format!("scheme.space_order={order}"));
        let label = format!("grid.nx={nx} grid.ny={ny}");
        let turned = format!("grid.nx={ny} grid.ny={nx}");
        let run = sandbox.run(1, "run", &with(&case, &label));
        let image = sandbox.run(1, "image", &with(&case, &format!("{MIRRORED} {turned}")));
        assert_conserves(&run, SKEW_HELICITY_RATE, &label);
        for (field, sign) in [("A", -1.0), ("phi", -1.0), ("P", 1.0)] {
            let values = image.last(field);
            let back: Vec<f64> =
                (0..nx * ny).map(|n| sign * values[n % nx * ny + n / nx]).collect();
            let difference = largest_difference(&run.last(field), &back);
            assert_below(difference, 1e-11, &format!("{field} with {label}"));
        }
    }
}

#[test]
fn nothing_stays_nothing() {
    let empty =
        r#"{ "grid": { "nx": 8, "ny": 6 }, "initial": {}, "time": { "end": 1, "dt": 0.1 } }"#;
    for settings in ["physics.viscosity=1", "time.dt=auto physics.de=0.2"] {
        let sandbox = Sandbox::with_case(empty);
        let run = sandbox.run(1, "run", &with("case.json", settings));
        assert_eq!(run.summary()["energy_error"], 0.0, "{settings}");
        for field in ["A", "phi", "P"] {
            assert_eq!(largest_magnitude(&run.last(field)), 0.0, "{field} with {settings}");
        }
    }
}
