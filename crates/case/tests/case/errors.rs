use crate::{assert_refused, load_file, minimal};

#[test]
fn a_message_has_file_line_key_and_cure() {
    let json = "{\n\"grid\": {\"nx\": 8, \"ny\": 4},\n\"physics\": {\n\"resistivty\": 1}}";
    assert_eq!(
        load_file("a.json", json, &[]).unwrap_err().to_string(),
        "a.json:4: physics.resistivty: unknown key; did you mean `resistivity`?"
    );
    let toml = "[initial]\n[time]\nend = 1\ndt = 0.1\n[grid]\nnx = 8.5\nny = 4";
    assert_eq!(
        load_file("a.toml", toml, &[]).unwrap_err().to_string(),
        "a.toml:6: grid.nx: expected a whole number from 1 to 16777216, found 8.5"
    );
}

#[test]
fn a_rule_between_keys_has_a_line_too() {
    let toml = "[grid]\nnx = 8\nny = 4\n[initial]\nA = 1\nBy = 1\n[time]\nend = 1\ndt = 0.1";
    assert_refused(load_file("a.toml", toml, &[]), "a.toml:6: initial.By: initial.A already");
}

#[test]
fn each_bad_value_names_its_key_and_cause() {
    for (option, expected) in [
        ("gird.nx=4", "gird: unknown key; did you mean `grid`?"),
        ("grid.Nx=4", "did you mean `nx`?"),
        ("de=0.1", "did you mean `physics.de`?"),
        ("solver.tol=1e-9", "did you mean `tolerance`?"),
        ("physics.eta=1", "expected one of de, rho_s, viscosity, resistivity"),
        ("grid=8", "grid: expected a table of keys, found 8"),
        ("grid.nx=null", "grid.nx: this key is required"),
        ("grid.nx=0", "grid.nx: expected a whole number from 1"),
        ("grid.nx=true", "grid.nx: expected a number, or a formula in quotes, found true"),
        ("grid={nx: 1e6, ny: 1e6}", "grid: 1000000 × 1000000 cells are beyond the limit"),
        ("grid.x=[1, 0]", "grid.x: expected the lower end first"),
        ("grid.x=[1e15, 1000000000000001]", "too narrow for 8 cells"),
        ("grid.y=[0, 1, 2]", "grid.y: expected a list of two numbers, found a list of 3"),
        ("physics.de=-1", "physics.de: expected 0 or more, found -1"),
        ("physics.de=1/0", "physics.de: `1/0` is not finite"),
        ("physics.de=NaN", "physics.de: expected a finite number"),
        ("physics.de=1e999", "physics.de: expected a finite number"),
        ("physics.de=1e200", "beyond the limit of 1e50"),
        ("physics.viscosity=1e-3*t", "this cannot depend on x or y, or on t"),
        ("physics.de=n/a", "unknown name `n`; expected one of pi"),
        ("physics.de=x", "physics.de: this cannot depend on x or y"),
        ("physics.hold_equilibrium=1", "expected one of false, true"),
        ("initial.file=\"\"", "initial.file: the path is empty"),
        ("time.dt=0", "time.dt: expected a number above 0"),
        ("time.dt=atuo", "time.dt is a number, \"auto\", or a list"),
        ("time.dt=[]", "time.dt: expected a list with something in it"),
        ("time.dt=[{until: 1}]", "time.dt.0.dt: this key is required"),
        ("time.dt=[{untill: 1, dt: 1}]", "did you mean `until`?"),
        (
            "time.dt=[{until: 2, dt: 1}, {until: 1, dt: 1}]",
            "time.dt.1.until: expected a time after",
        ),
        ("time.dt=1e-11", "time.dt: 1e-11 makes 1e11 steps"),
        ("time.end=-1", "time.end: -1 is before the start time"),
        ("time={start: 1e15, end: 1000000000000001, dt: 0.1}", "lost in the round-off"),
        ("time={end: 1, dt: 'auto', dt_min: 2, dt_max: 1}", "time.dt_min: 2 is above"),
        ("scheme.form=arakava", "did you mean `arakawa`?"),
        ("scheme.space_order=3", "scheme.space_order: expected 2, 4 or 6, found 3"),
        ("solver.tolerance=13", "solver.tolerance: expected a number above 0 and below 1"),
        ("output.snapshot_every=1e-7", "snapshots; the limit is 1e6"),
        ("output.checkpoint_every=600", "needs a unit"),
        ("output.checkpoint_every=soon", "output.checkpoint_every: `soon` is not a duration"),
        ("output.fields=[A, omga]", "output.fields.1: expected one of"),
        ("output.probes={'a,b': [0, 0]}", "a probe's name is"),
        ("output.probes={'=1+1': [0, 0]}", "a probe's name is"),
        ("initial.A=t", "initial.A: in `t`: unknown name `t`"),
        ("forcing.A=k", "forcing.A: in `k`: unknown name `k`; expected one of x, y, t"),
        ("initial.random_V={rms: 1}", "initial.random_V.k: this key is required"),
        ("initial.random_V={rms: 1, k: [2, 1]}", "initial.random_V.k: put the lower end first"),
        ("initial.random_V={rms: 1, k: [-1, 1]}", "initial.random_V.k.0: expected 0 or more"),
        ("initial.random_B={rms: 1, k: [1, 2], correlation_time: 1}", "time: unknown key"),
        ("forcing.random_B={rms: 1, k: [1, 2]}", "correlation_time: this key is required"),
        ("time.stop_when=kinetic_enrgy > 1", "did you mean `kinetic_energy`?"),
        ("time.stop_when=energy - 1", "does not compare a column"),
        ("time.stop_when=2 > 1", "does not compare a column"),
        ("grid.x_spacing=y", "grid.x_spacing: in `y`: unknown name"),
        ("grid.x_spacing=0", "grid.x_spacing: the spacing is 0 at x = 0"),
        ("grid.x_spacing=1 - 1.1 * exp(-1e6 * (x - 1)^2)", "must be positive and finite"),
        ("grid.x_spacing=1 / x", "the spacing is inf at x = 0"),
        ("grid.x_spacing=sqrt(5 - x)", "grid.x_spacing: the spacing"),
        ("grid.x_spacing=abs(x - 1)", "at x = 1"),
        ("grid.x_spacing=cos(x + 0.1)^2", "grid.x_spacing: the spacing"),
        ("format_version=4", "it needs a newer imhd-mpi"),
    ] {
        assert_refused(minimal(&[option]), expected);
    }
}

#[test]
fn combinations_that_do_not_exist_are_refused() {
    for (options, expected) in [
        (["solver.method=picard", "scheme.form=arakawa"], "solver.method: picard solves"),
        (["solver.method=picard", "scheme.space_order=4"], "scheme.space_order: solver.method"),
        (["solver.method=picard", "scheme.time_order=4"], "scheme.time_order: solver.method"),
        (["solver.method=picard", "physics.rho_s=1"], "with physics.rho_s use auto"),
        (["solver.method=picard", "physics.hyperviscosity=1"], "with physics.hyperviscosity"),
        (["solver.method=picard", "physics.hyperresistivity=1"], "with physics.hyperresistivity"),
        (["solver.method=picard", "physics.drag=1"], "with physics.drag"),
        (["solver.method=picard", "forcing.A=t"], "with forcing.A"),
        (["solver.method=picard", "grid.x_boundary=walls"], "with grid.x_boundary = walls"),
        (["solver.method=picard", "grid.x_spacing=1"], "with grid.x_spacing"),
        (["solver.method=picard", "scheme.integrator=explicit"], "no equations for picard"),
        (["solver.method=newton", "scheme.integrator=explicit"], "no equations for newton"),
        (["scheme.time_order=4", "physics.drag=1"], "unstable with physics.drag"),
        (["scheme.time_order=4", "physics.hyperviscosity=1"], "with physics.hyperviscosity"),
        (["scheme.time_order=4", "physics.hyperresistivity=1"], "with physics.hyperresistivity"),
        (["grid.x_boundary=walls", "initial.mean_B=[1, 0]"], "initial.mean_B: the x component"),
        (["grid.x_spacing=1", "initial.mean_V=[1, 0]"], "must be 0 with grid.x_spacing"),
        (["grid.x_boundary=walls", "output.probes.p=[-1, 0]"], "output.probes.p: x = -1 lies"),
        (["grid.x_spacing=1", "initial.max_mode_x=3"], "initial.max_mode_x: there are no"),
        (["grid.x_boundary=walls", "grid.nx=1"], "grid.nx: one cell"),
        (["physics.equilibrium=cos(x)", "physics.hold_equilibrium=false"], "there to be held"),
        (["scheme.time_order=4", "physics.viscosity=1"], "negative substep"),
        (["scheme.time_order=4", "physics.resistivity=1"], "negative substep"),
        (["initial.phi=1", "initial.Vx=1"], "initial.Vx: initial.phi already gives the flow"),
    ] {
        assert_refused(minimal(&options), expected);
        options.iter().for_each(|option| drop(minimal(&[option]).unwrap()));
    }
}

#[test]
fn a_newer_format_is_named_before_its_unknown_keys() {
    assert_refused(minimal(&["novelty=1", "format_version=4"]), "format_version: this case has");
}

#[test]
fn a_potential_that_is_not_periodic_gets_its_jump() {
    let warnings = minimal(&["initial.A=x + sin(y)", "initial.phi=cos(x)"]).unwrap().warnings();
    assert_eq!(warnings.len(), 1);
    assert!(warnings[0].starts_with("initial.A is not periodic in x: it jumps by 6.283"));
}

#[test]
fn any_other_formula_that_is_not_periodic_gets_a_warning_too() {
    for key in ["initial.By", "physics.equilibrium", "forcing.phi"] {
        let option = format!("{key}=tanh(x - pi)");
        let warnings = minimal(&[&option]).unwrap().warnings();
        assert!(warnings[0].starts_with(&format!("{key} is not periodic in x: it jumps by 1.993")));
        let walled = minimal(&[&option, "grid.x_boundary=walls"]).unwrap().warnings();
        assert!(!walled.concat().contains("periodic"));
    }
}

#[test]
fn the_explicit_integrator_names_the_keys_that_it_does_not_use() {
    let explicit = ["scheme.integrator=explicit", "scheme.time_order=4", "physics.drag=1"];
    assert_eq!(minimal(&explicit).unwrap().warnings(), [""; 0]);
    let warnings = minimal(&[explicit[0], "solver.tolerance=1e-9"]).unwrap().warnings();
    assert_eq!(warnings, ["solver.tolerance has no effect with scheme.integrator = explicit"]);
}

#[test]
fn numbers_in_messages_are_readable() {
    use imhd_case::Readable;
    let shown =
        [0.1 + 0.2, 4.000_000_000_000_000_4e-24, 12000.0, -0.0, 1.5e9, f64::NAN].map(Readable);
    assert_eq!(shown.map(|it| it.to_string()), ["0.3", "4e-24", "12000", "0", "1.5e9", "NaN"]);
    assert_eq!(format!("{:.3} {:6.2}", Readable(12345.6), Readable(0.04567)), "12300  0.046");
}

#[test]
fn a_kink_at_the_boundary_gets_a_warning_unless_it_is_smoothed_or_one_of_several() {
    let warnings = |options: &[&str]| minimal(options).unwrap().warnings().join("\n");
    let harris = "initial.A=-ln(cosh(x - pi))";
    assert!(
        warnings(&[harris])
            .starts_with("the slope of initial.A is not periodic in x: it jumps by 1.993")
    );
    assert_eq!(warnings(&[harris, "initial.max_mode_x=3"]), "");
    assert_eq!(warnings(&["initial.By=sign(sin(x))", "initial.phi=abs(y - pi)"]), "");
    assert!(warnings(&["initial.By=tanh((x - pi) / 0.002)"]).contains("not periodic"));
}

#[test]
fn a_force_that_varies_along_a_wall_gets_a_warning() {
    let warnings = |force| minimal(&["grid.x_boundary=walls", force]).unwrap().warnings();
    assert!(warnings("forcing.A=cos(y) + t")[0].starts_with("forcing.A varies by 2 "));
    assert_eq!(warnings("forcing.A=sin(x / 2) * cos(y - t)"), [""; 0]);
}

#[test]
fn only_a_forced_case_may_leave_out_its_initial_state() {
    assert_refused(minimal(&["initial=null"]), "initial: this key is required, unless");
    let at_rest = minimal(&["initial={}", "forcing.phi=sin(x)"]).unwrap();
    assert_eq!(minimal(&["initial=null", "forcing.phi=sin(x)"]).unwrap(), at_rest);
}
