//! Bad input exits 2 with one message, and writes nothing.

use crate::support::{SKEW, Sandbox};

/// On one rank, on two, and through `check`.
#[track_caller]
fn refused(arguments: &str, message: &str) {
    let sandbox = Sandbox::with_case(SKEW);
    for (ranks, command) in [(1, "run"), (2, "run"), (1, "check")] {
        sandbox.expect(2, ranks, &format!("{command} {arguments}")).says("error:").says(message);
    }
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn a_misspelt_key_gets_the_nearest() {
    refused("case.json --set physics.viscosty=1", "did you mean `viscosity`?");
}

#[test]
fn a_missing_case_is_named() {
    refused("reconection", "did you mean `reconnection`?");
}

#[test]
fn an_unknown_option_is_named() {
    refused("case.json --resum", "unexpected argument '--resum'");
}

#[test]
fn a_formula_that_is_not_finite_on_one_rank_gets_its_point() {
    refused(
        "case.json --set grid.x=[0,21] --set grid.y=[0,12] --set initial.phi=1/hypot(x-20,y-3)",
        "initial.phi: the formula gives inf at x = 20, y = 3",
    );
}

#[test]
fn a_mean_field_that_the_grid_cannot_hold_is_named() {
    let walls = "orszag_tang --set grid.x_boundary=walls --set initial={}";
    refused(&format!("{walls} --set initial.Bx=1"), "Bx has the mean 1, which would be");
    refused(&format!("{walls} --set initial.A=y"), "initial.A: it rises along the walls");
    let stretched = "orszag_tang --set grid.x_spacing=2+cos(x) --set initial={}";
    refused(&format!("{stretched} --set initial.Vx=sin(y)-2"), "Vx has the mean -2, but");
}

#[test]
fn a_field_too_strong_for_double_precision_is_refused() {
    refused("case.json --set initial.A=1e50^4*cos(x)", "initial: the energy overflows");
}

#[test]
fn a_bad_random_field_or_force_is_named() {
    let force = "forcing.random_B={rms:1,k:[1,3],correlation_time:1";
    for (option, message) in [
        ("initial.random_V={rms:1,k:[1.1,1.3]}", "initial.random_V.k: [1.1, 1.3] holds no mode"),
        ("initial.random_B={rms:1,k:[20,30]}", "initial.random_B.k: [20, 30] holds no mode"),
        (&format!("{force},spectrum:'2-k'}}"), "forcing.random_B.spectrum: E(k) is -1 at k = 3"),
        (&format!("{force},spectrum:0}}"), "forcing.random_B.spectrum: E(k) adds up to 0"),
        (
            &format!("{force},envelope:'sqrt(5-x)'}}"),
            "forcing.random_B.envelope: the formula gives",
        ),
        ("forcing.phi=sin(x)/t", "forcing.phi at the start: the formula gives NaN at x = 0"),
    ] {
        refused(&format!("case.json --set {option}"), message);
    }
}

#[test]
fn a_file_that_is_not_hdf5_is_named() {
    refused("alfven_wave --set initial={\"file\":\"case.json\"}", "not a whole HDF5 file");
}

#[test]
fn runs_that_cannot_start_write_nothing() {
    let sandbox = Sandbox::with_case(SKEW);
    for (arguments, message) in [
        ("--set initial.A=1e50^3*1e3*cos(5*x)", "initial: the energy overflows"),
        ("--set grid.nx=131072 --set grid.ny=131072", "TB of memory on one node"),
        ("--resume --overwrite", "cannot be used with"),
        ("--wall-time soon", "is not a duration"),
        ("--out case.json/run", "case.json is a file, not a folder"),
    ] {
        sandbox.expect(2, 1, &format!("case.json {arguments}")).says(message);
    }
    let limited = "ulimit -v 2000000; imhd-mpi case.json --set grid.nx=8192 --set grid.ny=4096";
    sandbox.shell(2, limited).says("of memory on one");
    assert_eq!(sandbox.path("").read_dir().unwrap().count(), 1);
}

#[cfg(not(feature = "petsc"))]
#[test]
fn a_build_without_petsc_says_so() {
    refused("case.json --set solver.method=picard", "picard needs PETSc");
    refused("case.json --set solver.method=newton", "newton needs PETSc");
    Sandbox::with_case(SKEW).expect(2, 1, "case.json -- -log_view").says("after -- need PETSc");
    let island = "saturation --set grid.nx=32 --set grid.ny=8 --set time.dt=1e5";
    Sandbox::new().expect(3, 1, island).says("steps so long are solved with PETSc");
}
