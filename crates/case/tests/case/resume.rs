use crate::{load_with, minimal};

fn conflict(option: &str) -> Option<String> {
    load_with("tearing", &[]).unwrap().resume_conflict(&load_with("tearing", &[option]).unwrap())
}

#[test]
fn what_defines_the_run_cannot_change() {
    for option in [
        "grid.nx=8",
        "grid.ny=8",
        "grid.x=[0,1]",
        "grid.y=[0,1]",
        "physics.de=1",
        "physics.viscosity=1",
        "physics.resistivity=1",
        "physics.hold_equilibrium=true",
        "physics.rho_s=1",
        "physics.drag=1",
        "physics.equilibrium=1",
        "forcing.A=t",
        "initial.random_V={rms: 1, k: [1, 2]}",
        "scheme.form=arakawa",
        "scheme.space_order=4",
        "initial.A=1",
        "initial.file=a.h5",
        "initial.mean_B=[1,0]",
        "initial.mean_V=[1,0]",
        "initial.max_mode_x=1",
        "initial.max_mode_y=1",
        "time.start=1",
        "output.probes={}",
    ] {
        assert_eq!(conflict(option).as_deref(), option.split('=').next());
    }
    for option in ["grid.x_boundary=walls", "grid.x_spacing=1"] {
        let conflict = minimal(&[]).unwrap().resume_conflict(&minimal(&[option]).unwrap());
        assert_eq!(conflict.as_deref(), option.split('=').next());
    }
    assert_eq!(conflict("parameters.amplitude=1").as_deref(), Some("initial.phi"));
}

#[test]
fn the_rest_may() {
    for option in [
        "time.end=99",
        "time.dt=auto",
        "time.start=0",
        "scheme.time_order=4",
        "scheme.integrator=explicit",
        "time.stop_when=energy > 1",
        "solver.method=newton",
        "output.snapshot_every=1",
        "output.fields=[A]",
        "description=new",
        "initial.A=1.29/cosh(x)**2",
    ] {
        assert_eq!(conflict(option), None, "{option}");
    }
}

#[test]
fn the_initial_file_may_move() {
    let [stored, moved, other] = ["/a/start.h5", "/b/start.h5", "/a/other.h5"]
        .map(|path| minimal(&[&format!("initial.file={path}")]).unwrap());
    assert_eq!(stored.resume_conflict(&moved), None);
    assert_eq!(stored.resume_conflict(&other).as_deref(), Some("initial.file"));
}
