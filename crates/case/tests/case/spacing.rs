use crate::{load_with, minimal};

/// The largest distance of the points of 64 cells on [-10, 10] from `exact` of a fraction of ξ.
fn error(spacing: &str, exact: impl Fn(f64) -> f64) -> f64 {
    let case =
        minimal(&["grid={nx: 64, ny: 1, x: [-10, 10]}", &format!("grid.x_spacing={spacing}")]);
    let points = case.unwrap().grid.x_points().unwrap();
    assert_eq!((points.len(), points[0], points[128]), (129, -10.0, 10.0));
    (0..).zip(points).map(|(i, x)| (x - exact(f64::from(i) / 128.0)).abs()).fold(0.0, f64::max)
}

#[test]
fn the_points_are_equal_steps_of_the_integral_to_round_off() {
    assert_eq!(minimal(&[]).unwrap().grid.x_points(), None);
    for factor in ["1e-30", "3", "1e30"] {
        assert!(error(factor, |xi| 20.0 * xi - 10.0) < 1e-14);
    }
    for core in [1.0, 0.02, 1e-6] {
        let exact = |xi: f64| core * ((2.0 * xi - 1.0) * f64::asinh(10.0 / core)).sinh();
        assert!(error(&format!("hypot({core}, x)"), exact) < 1e-13, "{core}");
    }
    let jump = |xi: f64| f64::max(15.5 * xi - 10.0, 31.0 * xi - 21.0);
    assert!(error("if(x < 1, 1, 2)", jump) < 1e-13);
}

#[test]
fn a_jump_between_cells_gets_a_warning() {
    let warnings = |boundary: &str, spacing: &str| {
        let options = [format!("grid.x_boundary={boundary}"), format!("grid.x_spacing={spacing}")];
        let case = minimal(&["grid={nx: 64, ny: 1, x: [-10, 10]}", &options[0], &options[1]]);
        case.unwrap().warnings().join("\n")
    };
    for boundary in ["walls", "periodic"] {
        assert_eq!(warnings(boundary, "sqrt(0.02^2 + x^2 / (1 + x^2 / 9))"), "");
        assert!(warnings(boundary, "if(abs(x) < 1, 1, 1.25)").contains("cells at x = "));
        assert!(warnings(boundary, "hypot(1e-6, x)").contains("raise grid.nx"));
    }
    assert_eq!(warnings("walls", "20 + x"), "");
    assert!(warnings("periodic", "20 + x").contains("across the periodic boundary"));
}

#[test]
fn whether_a_spacing_jumps_does_not_depend_on_the_cells() {
    for nx in [4, 16, 24, 48, 64, 96, 5000] {
        let cells = format!("grid.nx={nx}");
        let smooth = load_with("plasmoids", &[&cells]).unwrap().warnings().join("\n");
        assert!(!smooth.contains("jumps"), "{nx}: {smooth}");
        assert_eq!(smooth.contains("raise grid.nx"), nx < 24, "{nx}: {smooth}");
        let broken = load_with("plasmoids", &[&cells, "grid.x_spacing=if(x < a, 1, 1.1)"]);
        assert!(broken.unwrap().warnings()[0].contains("jumps by a factor of 1.1 "), "{nx}");
    }
}
