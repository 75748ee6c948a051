//! Outputs between walls and on stretched grids, against their exact values.

use std::f64::consts::{PI, TAU};

use super::STRETCHED;
use crate::support::{Run, Sandbox, largest_difference};

/// A = s and φ = s / 2, with s = sin x sin y, are steady: J = 2 s and ω = s.
const CELLS: &str = r#"{
  "grid": { "nx": 64, "ny": 48, "x": [0, "2 * pi"] },
  "physics": { "rho_s": 0.3 },
  "initial": { "A": "sin(x) * sin(y)", "phi": "0.5 * sin(x) * sin(y)" },
  "scheme": { "space_order": 6 },
  "time": { "end": 0.02, "dt": 0.01 },
  "output": { "probes": { "left": [0.01, 1], "inside": [2.5, 6.2], "right": [6.27, 2] } }
}"#;

/// Those of order 6 at these cells are below 3e-5. An error of order 2 would be above 1e-3.
const TRUNCATION: f64 = 1e-4;

fn on_each_grid(check: impl Fn(&Run, &str)) {
    let sandbox = Sandbox::with_case(CELLS);
    let walls = "--set grid.x_boundary=walls";
    let spacing = "--set grid.x_spacing=1+0.3*cos(x)";
    let explicit = format!("{walls} {spacing} --set scheme.integrator=explicit");
    for (ranks, grid) in
        [(1, walls), (2, spacing), (3, &format!("{walls} {spacing}")), (1, &explicit)]
    {
        check(&sandbox.run(ranks, "run", &format!("case.json --overwrite {grid}")), grid);
    }
}

#[test]
fn each_field_is_right_at_its_own_coordinates() {
    type Exact = fn(f64, f64) -> f64;
    let exact: [(&str, [&str; 2], Exact); 7] = [
        ("A", ["x", "y"], |x, y| x.sin() * y.sin()),
        ("omega", ["x", "y"], |x, y| x.sin() * y.sin()),
        ("Bx", ["x", "y_half"], |x, y| x.sin() * y.cos()),
        ("By", ["x_half", "y"], |x, y| -x.cos() * y.sin()),
        ("Vx", ["x", "y_half"], |x, y| 0.5 * x.sin() * y.cos()),
        ("Vy", ["x_half", "y"], |x, y| -0.5 * x.cos() * y.sin()),
        // ∇P = J ∇A − ω ∇φ.
        ("P", ["x_half", "y_half"], |x, y| 0.75 * ((x.sin() * y.sin()).powi(2) - 0.25)),
    ];
    on_each_grid(|run, grid| {
        for (name, dimensions, at) in exact {
            let [x, y] = dimensions.map(|name| run.last(name));
            let expected: Vec<f64> =
                y.iter().flat_map(|&y| x.iter().map(move |&x| at(x, y))).collect();
            let error = largest_difference(&run.last(name), &expected);
            assert!(error < TRUNCATION, "{name} with {grid}: {error:e}");
        }
    });
}

#[test]
fn probes_and_integrals_are_right() {
    let s = |x: f64, y: f64| x.sin() * y.sin();
    on_each_grid(|run, grid| {
        for (column, expected) in [
            ("A_left", s(0.01, 1.0)),
            ("A_inside", s(2.5, 6.2)),
            ("A_right", s(6.27, 2.0)),
            ("J_left", 2.0 * s(0.01, 1.0)),
            ("J_inside", 2.0 * s(2.5, 6.2)),
            ("J_right", 2.0 * s(6.27, 2.0)),
            ("A_squared", PI * PI),
            ("omega_squared", PI * PI),
            ("J_squared", 4.0 * PI * PI),
            ("kinetic_energy", PI * PI / 4.0),
            ("magnetic_energy", PI * PI),
            ("thermal_energy", 0.045 * PI * PI),
            ("energy", 1.295 * PI * PI),
        ] {
            let error = (run.column(column)[2] / expected - 1.0).abs();
            assert!(error < TRUNCATION, "{column} with {grid}: {error:e}");
        }
    });
}

#[test]
fn a_snapshot_tells_its_points_its_box_and_its_walls() {
    let sandbox = Sandbox::with_case(STRETCHED);
    let file = sandbox.run(2, "run", "case.json").snapshots().remove(2);
    let read = imhd_format::Snapshot::open(&file).unwrap().coordinates().unwrap();
    for (points, offset) in [(&read.x, 0.0), (&read.x_half, 0.5)] {
        let exact: Vec<f64> =
            (0..12).map(|i| ((f64::from(i) + offset) / 6.0).exp2() - 1.0).collect();
        assert!(largest_difference(points, &exact) < 1e-13);
    }
    assert!(read.walls && !read.is_uniform());
    assert_eq!([read.x_range, read.y_range], [[0.0, 3.0], [0.0, TAU]]);
}
