//! The solvers that use PETSc, and the way from one solver to the next.

use crate::reports::{assert_near, diagnostics};
use crate::support::{Run, SKEW, Sandbox, largest_difference};

const NEWTON: &str = "--set solver.method=newton";
const DIRECT: &str = "--set solver.method=picard --set solver.linear=superlu_dist";
const GMRES: &str = "--set solver.method=picard --set solver.linear=gmres";

fn square(case: &str, points: usize, dt: f64, steps: u32) -> String {
    let end = dt * f64::from(steps);
    format!(
        "{case} --set grid.nx={points} --set grid.ny={points} --set time.dt={dt} \
         --set time.end={end} --set output.snapshot_every={end}"
    )
}

fn most_iterations(run: &Run) -> f64 {
    run.column("iterations").into_iter().fold(0.0, f64::max)
}

/// Each solver, on its number of ranks, must end where Chebyshev's does.
#[track_caller]
fn assert_agree(case: &str, solvers: &[(usize, &str)]) {
    let sandbox = Sandbox::with_case(SKEW);
    let expected = sandbox.run(1, "chebyshev", &format!("{case} --set solver.method=chebyshev"));
    for (ranks, solver) in solvers {
        let run = sandbox.run(*ranks, "other", &format!("{case} {solver} --overwrite"));
        for field in ["Vx", "Vy", "Bx", "By", "Abar", "P"] {
            let difference = largest_difference(&run.last(field), &expected.last(field));
            assert!(difference < 2e-11, "{field} differs by {difference:e}: {case} {solver}");
        }
    }
}

#[test]
fn all_solvers_agree() {
    assert_agree("case.json", &[(1, NEWTON), (1, DIRECT), (1, GMRES), (3, DIRECT)]);
}

#[test]
fn all_solvers_agree_with_dissipation_on_three_ranks() {
    let case = "case.json --set physics.viscosity=0.02 --set physics.resistivity=0.05 \
                --set physics.hold_equilibrium=true";
    assert_agree(case, &[(3, NEWTON), (1, DIRECT), (3, GMRES)]);
}

#[test]
fn all_solvers_agree_with_stiff_dissipation() {
    let case = "case.json --set physics.viscosity=1e6 --set physics.resistivity=1e3";
    assert_agree(case, &[(1, NEWTON), (1, DIRECT), (1, GMRES)]);
}

#[test]
fn all_solvers_agree_with_fewer_rows_than_ranks() {
    assert_agree(
        "case.json --set grid.nx=2 --set grid.ny=5",
        &[(3, NEWTON), (3, DIRECT), (3, GMRES)],
    );
}

#[test]
fn newton_serves_every_scheme_far_beyond_the_cfl_limit() {
    let case = square("orszag_tang", 48, 0.25, 1);
    for scheme in ["form=arakawa", "space_order=6", "time_order=4"] {
        assert_agree(&format!("{case} --set scheme.{scheme}"), &[(1, NEWTON)]);
    }
}

#[test]
fn newton_needs_few_evaluations_at_long_steps() {
    let sandbox = Sandbox::new();
    for (case, de, dt, most) in [
        ("orszag_tang", 0.0, 0.25, 45.0),
        ("orszag_tang", 0.2, 0.25, 55.0),
        ("current_sheet", 0.0, 0.5, 15.0),
    ] {
        let case =
            format!("{} --set physics.de={de} {NEWTON} --overwrite", square(case, 96, dt, 2));
        let evaluations = most_iterations(&sandbox.run(1, "run", &case));
        assert!(evaluations <= most, "{evaluations} evaluations: {case}");
    }
}

#[test]
fn newton_resumes_bit_for_bit() {
    let sandbox = Sandbox::new();
    let steps = |steps| format!("{} {NEWTON}", square("orszag_tang", 64, 0.25, steps));
    let unbroken = sandbox.run(3, "unbroken", &steps(2));
    sandbox.run(3, "resumed", &steps(1));
    let resumed = sandbox.run(3, "resumed", &format!("{} --resume", steps(2)));
    for field in ["omega", "Abar"] {
        assert_eq!(resumed.last(field), unbroken.last(field));
    }
}

#[test]
fn plain_picard_takes_at_most_five_sweeps_as_in_the_paper() {
    let case = square("reconnection", 32, 0.1, 120);
    let plain = "--set solver.anderson_depth=0 --set solver.tolerance=1e-10";
    let sweeps =
        most_iterations(&Sandbox::new().run(1, "run", &format!("{case} {DIRECT} {plain}")));
    assert!((2.0..=5.0).contains(&sweeps), "{sweeps} sweeps");
}

#[test]
fn plain_picard_diverges_on_the_alfven_wave_and_anderson_does_not() {
    let sandbox = Sandbox::new();
    let plain = format!("run alfven_wave {DIRECT} --set solver.anderson_depth=0 --out plain");
    sandbox.expect(3, 1, &plain).says("the Picard iteration diverged");
    assert_agree("alfven_wave --set time.end=0.4", &[(1, DIRECT)]);
}

#[test]
fn krylov_iterations_do_not_grow_with_the_grid() {
    let sandbox = Sandbox::new();
    for (points, dissipation) in [(16, 0.0), (256, 0.0), (16, 1.0), (256, 1.0)] {
        let arguments = format!(
            "run {} {GMRES} --set physics.viscosity={dissipation} \
             --set physics.resistivity={dissipation} --overwrite -- -ksp_converged_reason",
            square("reconnection", points, 0.1, 1)
        );
        let log = sandbox.expect(0, 1, &arguments).stdout;
        for (system, most) in [("momentum_", 3), ("induction_", 3), ("constraint_", 1)] {
            let solves = log.lines().filter(|line| line.contains(system));
            let counts = solves.map(|line| line.rsplit(' ').next().unwrap().parse().unwrap());
            assert!((1..=most).contains(&counts.max().unwrap_or(0)), "on {points}²:\n{log}");
        }
    }
}

#[test]
fn options_reach_petsc_and_the_direct_solver_keeps_its_factors() {
    let sandbox = Sandbox::with_case(SKEW);
    let arguments = format!("run case.json {DIRECT} -- -momentum_ksp_monitor -log_view");
    let log = sandbox.expect(0, 1, &arguments).stdout;
    assert!(
        log.contains("Residual norms for momentum_") && !log.contains("for induction_"),
        "{log}"
    );
    let factorisations = log.lines().find(|line| line.starts_with("MatLUFactor ")).unwrap();
    assert_eq!(factorisations.split_whitespace().nth(1), Some("3"));

    let arguments = format!("run case.json {NEWTON} --overwrite -- -newton_pc_type lu -ksp_view");
    assert!(sandbox.expect(0, 1, &arguments).stdout.contains("type: lu"));
}

#[test]
fn a_bad_option_is_named_once() {
    let arguments = format!("run case.json {NEWTON} -- -newton_ksp_type nonsense");
    Sandbox::with_case(SKEW).expect(2, 2, &arguments).says("KSP type nonsense");
}

#[test]
fn auto_turns_to_newton_then_to_substeps_then_gives_up() {
    let sandbox = Sandbox::new();
    let step = |dt| format!("run {} --out run --overwrite", square("orszag_tang", 16, dt, 1));
    for (dt, note) in [(2.0, "took Newton's method"), (6.0, "substeps")] {
        sandbox.expect(0, 1, &step(dt)).says(note);
        let energy = sandbox.folder("run").column("energy");
        assert!((energy[1] / energy[0] - 1.0).abs() < 1e-12);
    }
    sandbox
        .expect(3, 1, &step(1000.0))
        .says("from t = 0.0 failed")
        .says("a residual of")
        .says("time.dt");
}

#[test]
fn the_summary_counts_what_the_solvers_did() {
    let sandbox = Sandbox::with_case(SKEW);
    let keys = [
        "steps_by_solver",
        "steps_by_preconditioner",
        "repeated_steps",
        "fallbacks",
        "factorisations",
    ];
    for (case, expected) in [
        (
            "case.json --set scheme.integrator=explicit".to_owned(),
            r#"{"explicit":10} {"none":10} 0 0 0"#,
        ),
        (format!("case.json {DIRECT}"), r#"{"picard":10} {"none":10} 0 0 3"#),
        (square("current_sheet", 64, 0.5, 8), r#"{"chebyshev":8} {"alfven_filter":8} 0 0 0"#),
        (
            "harris --set grid.nx=64 --set grid.ny=8".to_owned(),
            r#"{"chebyshev":200} {"linearised_step":200} 0 0 1"#,
        ),
        (square("orszag_tang", 16, 2.0, 1), r#"{"newton":1} {"advection_factors":1} 0 2 6"#),
    ] {
        let summary = sandbox.run(1, "run", &format!("{case} --overwrite")).summary();
        assert_eq!(keys.map(|key| summary[key].to_string()).join(" "), expected, "{case}");
    }
}

/// Chebyshev's iteration would take 200,000 evaluations for the first step alone. Militello and
/// Porcelli (2004) give the width.
#[test]
fn an_island_saturates_in_few_evaluations_a_step() {
    for ranks in [1, 3] {
        let sandbox = Sandbox::new();
        let summary = sandbox.run(ranks, "run", "saturation").summary();
        let count = |key: &str| summary[key].as_u64().unwrap();
        assert_eq!(summary["steps_by_solver"].to_string(), r#"{"lagged_jacobian":160}"#);
        assert!(count("iterations") <= 20 * 160 && count("factorisations") <= 40, "{summary}");
        assert!(count("matrix_evaluations") > count("iterations"), "{summary}");
        assert!(summary["energy_error"].as_f64().unwrap() < 1e-12);

        sandbox.expect(0, 1, "report run");
        let snapshots = &diagnostics(&sandbox.folder("run/report"))["snapshots"];
        assert_near(snapshots[8]["island_width"].as_f64().unwrap(), 0.244, 0.04);
    }
}

/// The few cells of the first run leave only what MPI and PETSc take.
#[test]
fn check_predicts_the_memory_of_the_lagged_jacobian() {
    let sandbox = Sandbox::new();
    let island = "saturation --set grid.nx=144 --set grid.ny=32 --set scheme.space_order=4 \
                  --set time.end=5000";
    let tiny = format!("{} {NEWTON}", square("orszag_tang", 8, 0.1, 1));
    let [least, peak] = [("tiny", &*tiny), ("island", island)]
        .map(|(out, case)| sandbox.run(1, out, case).summary()["peak_memory_bytes"].as_f64());
    let printed = sandbox.expect(0, 1, &format!("check {island}"));
    let (_, rest) = printed.stderr.split_once("lagged Jacobian, another ").unwrap();
    let megabytes: f64 = rest.split_once(" MB on one rank").unwrap().0.parse().unwrap();
    assert_near(peak.unwrap() - least.unwrap(), 1e6 * megabytes, 0.25);
}

#[test]
fn a_step_whose_factors_do_not_fit_says_what_is_missing() {
    let island = "saturation --set grid.nx=256 --set grid.ny=64 --set time.end=5000";
    Sandbox::new()
        .shell(3, &format!("ulimit -v 2000000; imhd-mpi {island}"))
        .says("factors of the Jacobian, and this needs about 2.1 GB of memory on one")
        .says("is missing. Use more ranks");
}

#[test]
fn a_run_on_lagged_factors_resumes_bit_for_bit() {
    let case = "saturation --set grid.nx=48 --set grid.ny=8 --set scheme.space_order=4 \
                --set time.end=150000 --resume";
    for ranks in [1, 2] {
        let sandbox = Sandbox::new();
        for step in [1, 12, 25] {
            sandbox.run(ranks, "parts", &format!("{case} --set time.stop_when=step>={step}"));
        }
        let [parts, whole] = ["parts", "whole"].map(|out| sandbox.run(ranks, out, case));
        assert_eq!(parts.text("history.csv"), whole.text("history.csv"));
        assert!(whole.summary()["steps_by_solver"]["lagged_jacobian"].as_u64() > Some(25));
    }
}

#[test]
fn automatic_steps_follow_a_seeded_island_to_saturation() {
    let sandbox = Sandbox::new();
    let seed = r#"initial={"A":"-ln(cosh(x))","mode":{"number":1,"amplitude":1e-6}}"#;
    let run = sandbox.run(1, "run", &format!("saturation --set time.dt=auto --set {seed}"));
    assert!(run.summary()["steps"].as_u64() <= Some(5000), "{}", run.summary());
    sandbox.expect(0, 1, "report run");
    let snapshots = &diagnostics(&sandbox.folder("run/report"))["snapshots"];
    assert_near(snapshots[8]["island_width"].as_f64().unwrap(), 0.244, 0.04);
}

#[test]
fn a_run_whose_solvers_are_resting_resumes_bit_for_bit() {
    let sandbox = Sandbox::new();
    let case = format!("{} --resume", square("orszag_tang", 16, 2.0, 4));
    for step in 1..4 {
        sandbox.run(1, "parts", &format!("{case} --set time.stop_when=step>={step}"));
    }
    let parts = sandbox.run(1, "parts", &case);
    let whole = sandbox.run(1, "whole", &case);
    assert_eq!(parts.text("history.csv"), whole.text("history.csv"));
    assert!(whole.summary()["fallbacks"].as_u64() > Some(2));
}
