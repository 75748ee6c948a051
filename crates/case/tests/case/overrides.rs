use std::f64::consts::PI;

use imhd_case::{Stage, StepSize};

use crate::{assert_refused, load_with, minimal};

#[test]
fn values_need_no_quotes_and_the_last_wins() {
    let case = minimal(&[
        "grid.nx=1",
        "grid.nx = 2^8",
        "grid.x=[-pi, max(pi, 1)]",
        "physics.de=1.d-3",
        "time.dt=auto",
        "description=a = b, see https://example.org",
        "output.fields=[J,A]",
        "output.probes.mid=[0,\"pi\"]",
    ])
    .unwrap();
    assert_eq!((case.grid.nx, case.grid.x, case.physics.de), (256, [-PI, PI], 1e-3));
    assert_eq!((case.time.dt, case.output.probes[0].y), (StepSize::Auto, PI));
    assert_eq!(case.description, "a = b, see https://example.org");
    assert_eq!(case.output.fields, ["A", "J"]);
}

#[test]
fn lists_take_an_index_and_null_removes() {
    let options = ["time.dt.2.dt=0.01", "time.dt[0].until=20", "output.probes.x_point=null"];
    let case = load_with("reconnection", &options).unwrap();
    let stages = [(20.0, 0.1), (30.0, 0.01), (32.0, 0.01)].map(|(until, dt)| Stage { until, dt });
    assert_eq!(case.time.dt, StepSize::Schedule(stages.into()));
    assert_eq!(case.output.probes.len(), 1);
}

#[test]
fn a_parameter_reaches_its_formulas() {
    let case = load_with("tearing", &["parameters.amplitude=0.5"]).unwrap();
    assert_eq!(case.initial.phi.unwrap().eval(PI / 2.0, PI / 2.0), 0.5);
    assert_eq!(minimal(&["parameters.n=6", "grid.ny=2*n"]).unwrap().grid.ny, 12);
}

#[test]
fn a_scan_over_a_misspelt_parameter_is_refused() {
    let refused = load_with("tearing", &["parameters.amplitde=0.5"]);
    assert_refused(refused, "no formula uses this parameter; did you mean `amplitude`?");
}

#[test]
fn a_file_replaces_the_initial_state_and_lies_in_the_current_folder() {
    let initial = load_with("reconnection", &["initial.file=a.h5"]).unwrap().initial;
    assert_eq!(initial.file, Some(std::env::current_dir().unwrap().join("a.h5")));
    assert_eq!((initial.a, initial.phi, initial.max_mode_x), (None, None, None));
}

#[test]
fn a_bad_option_is_quoted() {
    for (option, expected) in [
        ("grid.nx", "expected KEY=VALUE"),
        ("grid..nx=1", "expected a dotted key"),
        ("grid.nx=", "the value is missing"),
        ("grid.nx.a=1", "`a` is looked up in a single value"),
        ("grid.x.2=1", "`2` is no index into a list of 2"),
        ("grid.nx=64//2", "grid.nx: in `64//2`"),
        ("grid.nx=64/*2*/", "grid.nx: in `64/*2*/`"),
        ("grid.nz=1", "grid.nz: unknown key"),
    ] {
        assert_refused(load_with("tearing", &[option]), &format!("--set {option}: {expected}"));
    }
}
