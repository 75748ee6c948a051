//! What the scheme conserves, on flows without any symmetry.

use std::f64::consts::TAU;

use super::{CONSERVED, SKEW_HELICITY_RATE, assert_below, assert_conserves, drift, with};
use crate::support::{SKEW, Sandbox, largest_difference};

/// The solver sums potentials over vertices; the definitions sum components over edges.
#[test]
fn the_history_agrees_with_sums_over_a_snapshots_edges() {
    let cell_area = TAU * TAU / (21.0 * 12.0);
    for order in [2, 4, 6] {
        let arguments = with("case.json", &format!("scheme.space_order={order}"));
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(1, "run", &arguments);
        let product = |a: &str, b: &str| {
            let [a, b] =
                [a, b].map(|v| [run.last(&format!("{v}x")), run.last(&format!("{v}y"))].concat());
            a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() * cell_area
        };
        for (name, sum) in [
            ("kinetic_energy", product("V", "V") / 2.0),
            ("magnetic_energy", product("B", "Bbar") / 2.0),
            ("energy", (product("V", "V") + product("B", "Bbar")) / 2.0),
            ("cross_helicity", product("V", "Bbar")),
            ("magnetic_helicity", run.last("Abar").iter().sum::<f64>() * cell_area),
        ] {
            let error = (run.column(name).last().unwrap() - sum).abs() / run.column("energy")[0];
            assert_below(error, 1e-14, &format!("{name} at order {order}"));
        }
    }
}

#[test]
fn every_order_conserves_and_helicity_grows_at_v0_cross_b0() {
    for (space, time, de) in [(2, 2, 0.2), (2, 4, 0.0), (4, 2, 0.0), (4, 4, 0.2), (6, 4, 0.0)] {
        let settings =
            format!("scheme.space_order={space} scheme.time_order={time} physics.de={de}");
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(1, "run", &with("case.json", &settings));
        assert_conserves(&run, SKEW_HELICITY_RATE, &settings);
    }
}

#[test]
fn the_sound_radius_keeps_the_invariants_in_both_forms() {
    for (form, order, ranks) in ["staggered", "arakawa"].into_iter().flat_map(|form| {
        [(2, 1), (2, 3), (4, 2), (6, 1), (6, 3)].map(|(order, ranks)| (form, order, ranks))
    }) {
        let settings =
            format!("physics.rho_s=0.3 scheme.form={form} scheme.space_order={order} time.end=2");
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(ranks, "run", &with("case.json", &settings));
        assert_conserves(&run, SKEW_HELICITY_RATE, &settings);
    }
}

#[test]
fn slabs_thinner_than_the_halo_change_nothing() {
    for order in [2, 4, 6] {
        let settings = format!("grid.nx=4 scheme.space_order={order} scheme.time_order=4");
        let sandbox = Sandbox::with_case(SKEW);
        let [one, three] = [1, 3]
            .map(|ranks| sandbox.run(ranks, &ranks.to_string(), &with("case.json", &settings)));
        assert_conserves(&three, SKEW_HELICITY_RATE, &settings);
        for field in ["A", "phi", "P"] {
            let difference = largest_difference(&one.last(field), &three.last(field));
            assert_below(difference, 1e-12, &format!("{field} with {settings}"));
        }
    }
}

#[test]
fn arakawa_also_conserves_abar_squared_without_a_mean_magnetic_field() {
    for (ranks, settings) in [
        (1, "initial.mean_B=null initial.mean_V=null"),
        (3, "initial.mean_B=null"),
        (1, "initial.mean_B=null physics.de=0 scheme.time_order=4"),
    ] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(ranks, "run", &with("case.json --set scheme.form=arakawa", settings));
        assert_conserves(&run, 0.0, settings);
        let squares = run.column("abar_squared");
        assert_below(drift(&squares), CONSERVED * squares[0], settings);
    }
}

#[test]
fn arakawa_conserves_with_both_mean_fields() {
    let sandbox = Sandbox::with_case(SKEW);
    let run = sandbox.run(1, "run", &with("case.json", "scheme.form=arakawa"));
    assert_conserves(&run, SKEW_HELICITY_RATE, "arakawa");
}

#[test]
fn a_tolerance_below_round_off_gives_round_off() {
    for settings in ["physics.de=0.2", "physics.de=0 scheme.space_order=6", "grid.nx=200"] {
        let sandbox = Sandbox::with_case(SKEW);
        let run = sandbox.run(1, "run", &with("case.json --set solver.tolerance=1e-20", settings));
        let energy = run.column("energy");
        assert_below(drift(&energy), 1e-14 * energy[0], settings);
    }
}
