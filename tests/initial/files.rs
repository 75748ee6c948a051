//! `initial.file` as other programs write it.

use super::{assert_same_fields, quietly, with_source, write_files};
use crate::support::{Sandbox, largest_difference};

/// The grid and the time of `write_files.py`.
const BOX: &str = r#"{
  "grid": { "nx": 24, "ny": 16, "y": ["-pi", "pi"] },
  "initial": {}, "time": { "end": 1.5, "dt": 1 }
}"#;

const POTENTIALS: &str = "--set initial.A=0.7+cos(x)+0.4*sin(x+2*y+1) \
    --set initial.phi=0.5*sin(x+0.3)*cos(y)";
const COMPONENTS: &str = "--set initial.Bx=0.3+0.8*cos(x+2*y+1) \
    --set initial.By=sin(x)-0.4*cos(x+2*y+1) --set initial.Vx=-0.5*sin(x+0.3)*sin(y) \
    --set initial.Vy=-0.5*cos(x+0.3)*cos(y)";

#[test]
fn one_state_comes_out_the_same_however_it_was_saved() {
    let sandbox = Sandbox::with_case(BOX);
    if !write_files(&sandbox, "readable") {
        return;
    }
    let exact = "xarray.nc transposed.nc descending_y.nc descending_x.nc group.nc shifted.nc \
        centres.nc ends.nc rounded.nc axis.nc standard.nc auxiliary.nc series.nc \
        meshgrid.mat vectors.mat julia.h5 dedalus.h5 nested.h5 long.h5 capitals.nc text.nc \
        numbered.nc meshes.nc";
    for (formulas, files, tolerance) in [
        (POTENTIALS, exact, 1e-13),
        (POTENTIALS, "uneven.nc", 1e-11),
        (POTENTIALS, "packed.nc unsigned.h5", 0.51e-4),
        (COMPONENTS, "staggered.nc vertices.nc components.h5 bare.h5", 1e-13),
    ] {
        let sampled = format!("case.json --set time.start=1.5 {formulas}");
        let expected = quietly(&sandbox, 1, "expected", &sampled);
        for file in files.split_whitespace() {
            let ranks = if file.starts_with("descending") { 3 } else { 1 };
            let run = quietly(
                &sandbox,
                ranks,
                file.replace('.', "_").as_str(),
                &format!("case.json --set initial.file={file}"),
            );
            assert_eq!(run.column("time"), [1.5], "{file}");
            assert_same_fields(&run, &expected, &["A"], tolerance);
            // Its mean is taken out, with that of the rounding.
            assert_same_fields(&run, &expected, &["phi"], 1.1 * tolerance);
            assert_same_fields(&run, &expected, &["Bx", "By"], 10.0 * tolerance);
        }
    }
}

#[test]
fn coordinates_and_times_are_found_anywhere_and_never_guessed() {
    let sandbox = Sandbox::with_case(BOX);
    if !write_files(&sandbox, "scattered") {
        return;
    }
    let sampled = format!("case.json --set time.start=1.5 {POTENTIALS}");
    let expected = quietly(&sandbox, 1, "expected", &sampled);
    let files = "pluto.h5 pluto_square.h5 pluto_slice.h5 decoys.h5 particles.h5 trailing.h5 \
        trailing_square.h5 padded.h5 time_last.h5 time_as_long_as_y.h5 growing.h5 one_record.nc \
        unnamed.nc fewer_records.nc cadences.nc degrees.nc";
    for file in files.split_whitespace() {
        let out = file.replace('.', "_");
        let run = quietly(&sandbox, 1, &out, &format!("case.json --set initial.file={file}"));
        assert_eq!(run.column("time"), [1.5], "{file}");
        assert_same_fields(&run, &expected, &["A", "phi", "J"], 1e-12);
    }
    for (file, message) in [
        ("stack.h5", "does not say that dimension 0 is time"),
        ("stack_last.h5", "does not say that dimension 2 is time"),
        ("members.nc", "does not say that dimension 0, /member, is time"),
        ("no_common_time.nc", "no time is common to all fields"),
        ("unpaired.h5", "no coordinates tell which go together"),
        ("unpaired_fixed.h5", "no coordinates tell which go together"),
        ("levels.nc", "does not say that dimension 0, /level, is time"),
        ("two_grids.h5", "/centres/x and /faces/x differ"),
        ("corners.h5", "are 25, but it has 24 points there (/nodes/x)"),
    ] {
        sandbox.expect(2, 1, &format!("check case.json --set initial.file={file}")).says(message);
    }
}

#[test]
fn the_ranks_read_a_file_once_between_them_however_it_is_stored() {
    let sandbox = Sandbox::with_case(BOX);
    if !write_files(&sandbox, "large") {
        return;
    }
    // A process is credited with what its children have read.
    let bytes_read = |initial: &str| -> f64 {
        let run = format!("imhd-mpi case.json --out run --overwrite {initial}");
        let script = format!("mpirun -n 3 sh -c '{run}; grep rchar /proc/$$/io'");
        let counts = sandbox.shell(0, &script).stdout;
        counts.split_whitespace().filter_map(|word| word.parse::<f64>().ok()).sum()
    };
    let without_a_file = bytes_read("--set initial.A=0 --set time.start=1.5");
    let sampled = format!("case.json --set time.start=1.5 {POTENTIALS}");
    let expected = quietly(&sandbox, 1, "expected", &sampled);
    for file in ["contiguous.h5", "chunks.h5", "one_chunk.h5", "meshes.h5"] {
        let size = sandbox.path(file).metadata().unwrap().len() as f64;
        let times = (bytes_read(&format!("--set initial.file={file}")) - without_a_file) / size;
        assert!((0.4..1.1).contains(&times), "{file} was read {times} times");
        assert_same_fields(&sandbox.folder("run"), &expected, &["A", "phi"], 1e-12);
    }
}

#[test]
fn what_cannot_be_honoured_is_named() {
    let sandbox = Sandbox::with_case(BOX);
    if !write_files(&sandbox, "doubtful") {
        return;
    }
    let check =
        |code, file| sandbox.expect(code, 1, &format!("check case.json --set initial.file={file}"));
    for (file, message) in [
        ("classic.nc", "this is a netCDF-3 file"),
        ("arrays.npz", "such as NumPy's .npz"),
        ("array.npy", "this is a NumPy .npy file"),
        ("zipped.h5.gz", "compressed with gzip"),
        ("lzf.h5", "phi is compressed with LZF"),
        ("complex.h5", "phi is complex"),
        ("names.h5", "there is no dataset Bx or A, but phi, psi"),
        ("no_flow.h5", "unless initial.phi gives that field"),
        ("spectral.h5", "phi holds spectral coefficients"),
        ("part.h5", "phi is one process's part"),
        ("virtual.h5", "its part gone.h5 is missing"),
        ("rolled.nc", "the x coordinates of phi neither ascend nor descend"),
        ("volume.nc", "others than x, y and time"),
        ("xz.nc", "others than x, y and time"),
        ("units.nc", r#"x is in "m", but y in "km""#),
    ] {
        check(2, file).says(message);
    }
    for (file, message) in [
        ("seam.nc", "warning: initial.file: A is not periodic in x"),
        ("short.nc", "is stretched to fit grid.x"),
        ("calendar.nc", "has a calendar time"),
        ("square.mat", "does not tell the axes of its MATLAB arrays"),
    ] {
        check(0, file).says(message).says("warning");
    }
    sandbox
        .expect(0, 2, "case.json --set initial.file=seam.nc --out seam")
        .says("A is not periodic in x");
    check(0, "nameless.nc").says("x is taken as the last index");
    assert!(!check(0, "no_flow.h5 --set initial.phi=0").stderr.contains("warning"));
    for (file, message) in [
        ("fill.nc", "phi[2, 5] is missing: it holds -9999.0, its _FillValue"),
        ("unwritten.nc", "phi[2, 5] is missing: it holds -32767.0, netCDF's mark"),
        ("mean.nc", "its attribute mean_B is not a number"),
        ("missing.h5", "its missing_value"),
        ("range.h5", "phi[2, 5] is missing: 99.0 is outside its valid range"),
    ] {
        sandbox.expect(2, 2, &format!("case.json --set initial.file={file}")).says(message);
    }
    check(2, "range.h5").says("phi[2, 5] is missing");
}

#[test]
fn snapshots_may_pass_through_xarray() {
    let sandbox = with_source();
    if !write_files(&sandbox, "snapshots") {
        return;
    }
    let source = sandbox.folder("source");
    let from = |file: &str| format!("blank.json --set time.end=0.5 --set initial.file={file}");
    for file in ["joined.nc", "picked.nc", "potentials.nc", "turned.nc"] {
        let run = quietly(&sandbox, 1, "run", &from(file));
        assert_eq!(run.column("time"), [0.5], "{file}");
        assert_same_fields(&run, &source, &["A", "J", "Vx", "Bx", "By"], 1e-12);
    }
    sandbox.expect(2, 1, &from("timeless.nc")).says("3 times, but no coordinate that tells them");

    sandbox.expect(0, 1, &format!("{} --out edited", from("edited.nc"))).says("A differs by");
    let added = largest_difference(&sandbox.folder("edited").last("Bx"), &source.last("Bx"));
    assert!((added / 1e-6 - (std::f64::consts::PI / 12.0).cos()).abs() < 1e-6, "{added}");
}
