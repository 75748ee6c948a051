//! The explicit integrator.

use super::{EVERY_TERM, SKEW_HELICITY_RATE, TENTH, assert_below, assert_conserves, with};
use crate::support::{SKEW, Sandbox, largest_difference};

fn explicit(case: &str, settings: &str) -> String {
    with(case, &format!("scheme.integrator=explicit {settings}"))
}

#[test]
fn the_projection_keeps_all_invariants() {
    for (ranks, settings) in [
        (1, "physics.de=0"),
        (3, "scheme.space_order=6 physics.de=0"),
        (3, "scheme.space_order=4 scheme.form=arakawa physics.rho_s=0.3"),
        (1, "time.dt=auto time.end=5 output.snapshot_every=null"),
    ] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(ranks, "run", &explicit("case.json", settings));
        assert_conserves(&run, SKEW_HELICITY_RATE, settings);
        assert!(*run.column("projected_energy").last().unwrap() > 1e-9, "{settings}");
    }
}

/// Here the energy and the cross helicity can only be changed together.
#[test]
fn a_pure_alfven_wave_of_any_size_is_projected() {
    let sandbox = Sandbox::new();
    let [large, tiny] = [1.0, 1e-12].map(|amplitude| {
        let settings = format!("parameters.amplitude={amplitude} time.dt=0.04");
        let run = sandbox.run(1, &format!("run{amplitude}"), &explicit("alfven_wave", &settings));
        assert_conserves(&run, 0.0, &settings);
        run.last("By").iter().map(|by| by / amplitude).collect::<Vec<_>>()
    });
    assert_below(largest_difference(&large, &tiny), 1e-9, "the scaled wave");
}

#[test]
fn it_converges_at_fourth_order_to_the_variational_solution() {
    let forced = format!("{EVERY_TERM} forcing.A=sin(3*t)*cos(y) forcing.phi=cos(2*t+x)");
    // Without de and ρs the stages take another path through the equations.
    let plain = format!("{forced} physics.de=0 physics.rho_s=0");
    let tenth = format!("{plain} {TENTH}");
    for settings in ["physics.de=0", "physics.de=0 scheme.space_order=6", &forced, &plain, &tenth] {
        let sandbox = Sandbox::with_case(SKEW);
        let current = |out: &str, more: &str| {
            sandbox.run(1, out, &with("case.json", &format!("{settings} {more}"))).last("J")
        };
        // Richardson's extrapolation of the midpoint rule.
        let [rough, smooth] = ["1e-3", "5e-4"].map(|dt| current(dt, &format!("time.dt={dt}")));
        let exact: Vec<f64> = rough.iter().zip(smooth).map(|(a, b)| (4.0 * b - a) / 3.0).collect();
        let [long, short] = ["0.025", "0.0125"].map(|dt| {
            largest_difference(
                &current(dt, &format!("scheme.integrator=explicit time.dt={dt}")),
                &exact,
            )
        });
        assert_below(((long / short).log2() - 4.0).abs(), 0.2, settings);
    }
}

/// The fastest wave here is a zigzag along x, which the staggered fluxes speed up.
#[test]
fn the_shortest_waves_of_the_sound_radius_do_not_grow_under_automatic_steps() {
    let settings = "scheme.form=staggered grid.nx=128 grid.ny=16 grid.y=[0,0.7853981633974483] \
        initial.phi=0*amplitude initial.A=cos(x)+1e-12*cos(64*x)*cos(40*y) \
        time.end=5 time.accuracy=0.5 output.probes=null";
    let sandbox = Sandbox::new();
    let run = sandbox.run(1, "run", &explicit("reconnection_rho_s", settings));
    assert_below(*run.column("grid_scale_y").last().unwrap(), 1e-7, "the zigzag");
}

#[test]
fn a_step_beyond_stability_is_refused_and_the_limit_that_it_names_works() {
    for settings in ["time.dt=0.5", "time.dt=0.05 physics.viscosity=3"] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = |more: &str| {
            let settings = format!("{settings} output.snapshot_every=null {more}");
            format!("run --overwrite {}", explicit("case.json", &settings))
        };
        let printed = sandbox.expect(3, 2, &run(""));
        let limit = printed.says("limit of ").stderr.split("limit of ").nth(1).unwrap();
        let limit: f64 = limit.split(' ').next().unwrap().parse().unwrap();
        let one_step = |dt: f64| run(&format!("time.dt={dt} time.end={dt}"));
        sandbox.expect(0, 1, &one_step(0.99 * limit));
        sandbox.expect(3, 1, &one_step(1.01 * limit));
    }
}
