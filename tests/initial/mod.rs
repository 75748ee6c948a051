//! Initial states from formulas, snapshots and random fields.

mod files;
mod grids;
mod held;

use std::f64::consts::TAU;

use hdf5_metno::File;

use crate::support::{Printed, Run, SKEW, Sandbox, attribute, dataset, largest_difference};

/// Its `initial` is given with `--set`.
const BLANK: &str = r#"{
  "grid": { "nx": 21, "ny": 12, "x": [0, "2 * pi"], "y": ["-pi", "pi"] },
  "physics": { "de": 0.2 }, "initial": {}, "time": { "end": 0, "dt": 0.05 }
}"#;

const COMPONENTS: [&str; 4] = ["Vx", "Vy", "Bx", "By"];

/// A sandbox with a finished run of `SKEW` in `source`, and `blank.json`.
fn with_source() -> Sandbox {
    let sandbox = Sandbox::with_case(SKEW);
    std::fs::write(sandbox.path("blank.json"), BLANK).unwrap();
    sandbox.run(1, "source", "case.json");
    sandbox
}

/// Replaces the run in `out` by one that must give no warning.
#[track_caller]
fn quietly(sandbox: &Sandbox, ranks: usize, out: &str, arguments: &str) -> Run {
    let printed = sandbox.expect(0, ranks, &format!("{arguments} --overwrite --out {out}"));
    assert!(is_quiet(&printed), "{arguments}: {printed:?}");
    sandbox.folder(out)
}

/// The grids are small for speed, so the warning about resolution does not count.
fn is_quiet(printed: &Printed) -> bool {
    printed.stderr.lines().all(|line| !line.contains("warning") || line.contains("resolved"))
}

/// In the last snapshots.
#[track_caller]
fn assert_same_fields(run: &Run, expected: &Run, names: &[&str], tolerance: f64) {
    for name in names {
        let difference = largest_difference(&run.last(name), &expected.last(name));
        assert!(difference <= tolerance, "{name} differs by {difference:e} in {:?}", run.0);
    }
}

fn has_python(sandbox: &Sandbox) -> bool {
    sandbox.can("/usr/bin/python3 -c 'import h5py, xarray, netCDF4'", "h5py, xarray and netCDF4")
}

/// Runs one function of `write_files.py`, if Python has what it takes.
fn write_files(sandbox: &Sandbox, function: &str) -> bool {
    let can = has_python(sandbox);
    if can {
        std::fs::write(sandbox.path("write_files.py"), include_str!("write_files.py")).unwrap();
        sandbox.shell(0, &format!("/usr/bin/python3 write_files.py {function}"));
    }
    can
}

/// Writes compressed components in single precision.
fn write_input(sandbox: &Sandbox, shape: &[usize], values: impl Fn(&str) -> Vec<f64>) -> File {
    // A new file: a process that another test started may have inherited the old one's lock.
    let _ = std::fs::remove_file(sandbox.path("input.h5"));
    let file = File::create(sandbox.path("input.h5")).unwrap();
    for name in COMPONENTS {
        let builder = file.new_dataset::<f32>().deflate(4).chunk(shape.to_vec());
        builder.shape(shape.to_vec()).create(name).unwrap().write_raw(&values(name)).unwrap();
    }
    file
}

#[test]
fn a_snapshot_starts_a_run_where_it_was_taken() {
    let sandbox = with_source();
    let from_file = "blank.json --set initial.file=source/snapshots/000001.h5 --set time.end=0.5";
    let printed = sandbox.expect(0, 3, &format!("{from_file} --out run"));
    assert!(is_quiet(&printed), "{printed:?}");
    let source = sandbox.folder("source");
    let run = sandbox.folder("run");
    assert_eq!(run.column("time"), source.column("time")[5..]);
    assert!(largest_difference(&attribute(&run.snapshots()[0], "mean_B"), &[0.3, -0.1]) < 1e-15);
    for name in ["A", "J", "Vx", "By", "P"] {
        assert!(largest_difference(&run.last(name), &source.last(name)) < 1e-11, "{name}");
    }
}

#[test]
fn another_resolution_is_interpolated_and_free_of_divergence() {
    let sandbox = with_source();
    for (ranks, [nx, ny]) in [(3, [64, 40]), (2, [12, 21])] {
        let grid = format!("--set grid.nx={nx} --set grid.ny={ny} --overwrite");
        let from_file = "blank.json --set initial.file=source/snapshots/000000.h5 --out run";
        let printed = sandbox.expect(0, ranks, &format!("{from_file} {grid}"));
        assert!(is_quiet(printed.says("is interpolated")), "{printed:?}");
        let run = sandbox.folder("run");
        let sampled = sandbox.run(1, "sampled", &format!("case.json --set time.end=0 {grid}"));
        assert_same_fields(&run, &sampled, &["A", "phi", "Bx", "Vy"], 1e-13);
        assert!(run.column("max_div_B")[0].max(run.column("max_div_V")[0]) < 1e-13);
    }
}

#[test]
fn a_probe_goes_on_without_a_jump_on_a_finer_grid() {
    let sandbox = Sandbox::new();
    let case =
        |nx, ny| format!("reconnection --set grid.nx={nx} --set grid.ny={ny} --set time.end=6");
    let coarse = sandbox.run(1, "coarse", &case(128, 32)).column("A_x_point");
    let start = format!("{} --set initial.file=coarse/snapshots/000003.h5", case(256, 64));
    let fine = quietly(&sandbox, 2, "fine", &start).column("A_x_point");
    let last = coarse[coarse.len() - 1];
    assert!((fine[0] - last).abs() < 1e-11 * (coarse[0] - last));
}

#[test]
fn a_snapshot_keeps_its_coordinates_in_a_shifted_box() {
    let sandbox = with_source();
    // By half a box, which is whole cells along y but not along x.
    let shifted = "--set grid.x=[-pi,pi] --set grid.y=[0,2*pi] --set time.end=0";
    let sampled = quietly(&sandbox, 1, "sampled", &format!("case.json {shifted}"));
    let start = format!("blank.json {shifted} --set initial.file=source/snapshots/000000.h5");
    assert_same_fields(&quietly(&sandbox, 2, "run", &start), &sampled, &["A", "Vx", "J"], 1e-12);
}

#[test]
fn a_snapshot_may_have_fewer_rows_than_there_are_ranks() {
    let sandbox = Sandbox::with_case(BLANK);
    let field = "case.json --set initial.A=cos(y) --set initial.mean_V=[1,2]";
    quietly(&sandbox, 1, "line", &format!("{field} --set grid.nx=2"));
    let run = quietly(&sandbox, 3, "run", "case.json --set initial.file=line/snapshots/000000.h5");
    assert_same_fields(&run, &quietly(&sandbox, 1, "sampled", field), &["A", "Vy"], 1e-14);
}

#[test]
fn formulas_and_random_fields_add_to_a_snapshot_and_to_each_other() {
    let sandbox = with_source();
    let formulas = "--set initial.A=0.1*cos(y) --set initial.Vy=sin(x) --set initial.mean_B=[1,0]";
    let band = r#"{"rms":0.5,"k":[2,3],"seed":1}"#;
    let random = format!("--set initial.random_V={band} --set initial.random_B={band}");
    let file = "--set initial.file=source/snapshots/000002.h5";
    let run = |out, keys: &str| {
        let keys = format!("blank.json --set time.start=0 {keys}");
        quietly(&sandbox, 2, out, &keys)
    };
    let parts = [sandbox.folder("source"), run("formulas", formulas), run("random", &random)];
    let all = run("all", &format!("{file} {formulas} {random}"));
    for name in ["A", "J", "Bx", "Vy"] {
        let parts = parts.each_ref().map(|part| part.last(name));
        assert!(parts.iter().all(|part| part.iter().any(|value| value.abs() > 0.05)));
        let sum: Vec<f64> = (0..252).map(|at| parts.iter().map(|part| part[at]).sum()).collect();
        assert!(largest_difference(&all.last(name), &sum) < 1e-12, "{name}");
    }
}

#[test]
fn a_checkpoint_and_a_folder_are_not_taken_for_snapshots() {
    let sandbox = with_source();
    for (file, message) in [
        ("source/checkpoints/0000000010.h5", "this is a checkpoint"),
        ("source", "the folder of a run"),
    ] {
        sandbox.expect(2, 1, &format!("check blank.json --set initial.file={file}")).says(message);
    }
}

#[test]
fn input_may_be_single_precision_compressed_and_have_a_time_axis() {
    let sandbox = with_source();
    let snapshots = sandbox.folder("source").snapshots();
    let series = |name: &str| snapshots.iter().flat_map(|file| dataset(file, name)).collect();
    let file = write_input(&sandbox, &[3, 12, 21], series);
    file.new_dataset::<f32>()
        .shape(3)
        .create("time")
        .unwrap()
        .write_raw(&[0.0, 0.25, 0.5])
        .unwrap();
    file.close().unwrap();
    let from_file = "blank.json --set initial.file=input.h5 --set time.end=0.5 --out run";
    let printed = sandbox.expect(0, 2, from_file);
    assert!(is_quiet(printed.says("the last is taken")), "{printed:?}");
    let run = sandbox.folder("run");
    assert_eq!(run.column("time"), [0.5]);
    for name in COMPONENTS {
        assert!(largest_difference(&run.last(name), &dataset(&snapshots[2], name)) < 1e-6);
    }
}

#[test]
fn a_file_of_the_wrong_shape_or_with_a_nan_is_named_as_such() {
    let sandbox = Sandbox::with_case(BLANK);
    let refused = |message| {
        sandbox.expect(2, 2, "case.json --set initial.file=input.h5").says("error:").says(message);
        assert!(!sandbox.path("runs").exists());
    };
    for (shape, message) in [
        (&[21, 12][..], "the arrays are transposed: their shape is [21, 12]"),
        (&[13, 22], "repeat the periodic boundary"),
        (&[252], "wrong number of dimensions"),
    ] {
        write_input(&sandbox, shape, |_| vec![0.0; shape.iter().product()]);
        refused(message);
    }
    let with_nan = |name: &str| {
        (0..252).map(|at| if (name, at) == ("By", 2 * 21 + 19) { f64::NAN } else { 0.0 }).collect()
    };
    write_input(&sandbox, &[12, 21], with_nan);
    refused("By[2, 19] is NaN");
    write_input(&sandbox, &[12, 21], with_nan).unlink("Vy").unwrap();
    refused("there is no dataset Vy");
}

#[test]
fn only_a_divergence_beyond_the_sampling_gets_a_warning() {
    let sandbox = Sandbox::with_case(BLANK);
    let warns = |components: &str| {
        let printed =
            sandbox.expect(0, 1, &format!("case.json --overwrite --out run {components}"));
        assert!(sandbox.folder("run").column("max_div_B")[0] < 1e-13);
        printed.stderr.contains("Bx and By are not free of divergence")
    };
    assert!(!warns("--set initial.Bx=3*cos(x+3*y) --set initial.By=-cos(x+3*y)"));
    assert!(warns("--set initial.Bx=cos(y)+0.1*sin(x) --set initial.mean_B=[2,0]"));
    let expected: Vec<f64> =
        sandbox.folder("run").last("y_half").iter().flat_map(|y| [2.0 + y.cos(); 21]).collect();
    assert!(largest_difference(&sandbox.folder("run").last("Bx"), &expected) < 1e-13);
}

#[test]
fn high_modes_are_dropped_from_the_magnetic_field_only() {
    let sandbox = Sandbox::with_case(BLANK);
    let modes = "cos(2*x)+cos(3*x)";
    let case = format!("case.json --set initial.A={modes} --set initial.phi={modes}");
    let run = sandbox.run(2, "run", &format!("{case} --set initial.max_mode_x=2"));
    let mode = |k: f64, at: usize| (k * TAU * at as f64 / 21.0).cos();
    let (low, both): (Vec<_>, Vec<_>) =
        (0..252).map(|at| (mode(2.0, at % 21), mode(2.0, at % 21) + mode(3.0, at % 21))).unzip();
    assert!(largest_difference(&run.last("A"), &low) < 1e-14);
    assert!(largest_difference(&run.last("phi"), &both) < 1e-14);
}

#[test]
fn a_formula_that_is_not_periodic_gets_one_warning() {
    let sandbox = Sandbox::with_case(BLANK);
    sandbox.expect(0, 2, "case.json --set initial.A=x").says("jumps by 6.283");
    let printed = sandbox.expect(0, 1, "case.json --overwrite --set initial.By=tanh(x-pi)");
    printed.says("initial.By is not periodic in x");
}

#[test]
fn the_page_on_initial_states_is_true() {
    let examples = |language| -> String {
        let blocks = include_str!("../../docs/initial.md").split("```").skip(1).step_by(2);
        blocks.filter_map(|block| block.strip_prefix(language)).collect()
    };
    let sandbox = Sandbox::new();
    if has_python(&sandbox) {
        std::fs::write(sandbox.path("examples.py"), examples("python")).unwrap();
        let printed = sandbox.shell(0, &format!("/usr/bin/python3 examples.py {}", examples("sh")));
        assert_eq!(printed.stderr.matches("Reached t").count(), 5);
        assert!(!printed.stderr.contains("warning: initial"), "{printed:?}");
    }
}
