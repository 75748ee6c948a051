use hdf5_metno::File;
use imhd_report::diff;
use tempfile::tempdir;

use crate::synthetic::{SHEET, Sheet, disturb, snapshot};

#[test]
fn runs_are_compared_at_equal_times() {
    let root = tempdir().unwrap();
    let a = Sheet { times: &[0.0, 0.3, 48.0], ..SHEET }.write(root.path().join("a"));
    let b = Sheet { times: &[0.1 + 0.2, 20.0, 48.0], ..SHEET }.write(root.path().join("b"));
    assert!(diff(&a, &b).unwrap().largest() < 1e-15);

    disturb(&snapshot(&b, 0), "A", -0.25);
    let differences = diff(&a, &b).unwrap();
    assert!((differences.largest() - 0.25).abs() < 1e-15);
    let table = differences.to_string();
    assert!(table.contains("equal times: 2."), "{table}");
    assert!(table.lines().any(|line| line.starts_with('A') && line.ends_with(" 0.3")), "{table}");
    assert_eq!(diff(&snapshot(&b, 0), &a).unwrap().largest(), differences.largest());
}

#[test]
fn runs_without_a_common_time_are_refused() {
    let root = tempdir().unwrap();
    let a = SHEET.write(root.path().join("a"));
    let b = Sheet { times: &[1.0], ..SHEET }.write(root.path().join("b"));
    assert!(diff(&a, &b).unwrap_err().to_string().contains("no snapshots at equal times"));
    assert!(diff(&a, &snapshot(&b, 0)).unwrap_err().to_string().contains("at t = 1"));
}

#[test]
fn what_cannot_be_compared_is_never_equal() {
    let root = tempdir().unwrap();
    let plain = SHEET.write(root.path().join("plain"));
    let more = Sheet { fields: &["A", "J"], ..SHEET }.write(root.path().join("more"));
    let turned = Sheet { nx: 16, ny: 128, ..SHEET }.write(root.path().join("turned"));
    let broken = SHEET.write(root.path().join("broken"));
    disturb(&snapshot(&broken, 0), "A", f64::NAN);
    let stretched = SHEET.write(root.path().join("stretched"));
    disturb(&snapshot(&stretched, 0), "x", 0.01);
    for (a, b, reason) in [
        (&plain, &stretched, "different spacings"),
        (&plain, &more, "missing from the first"),
        (&more, &plain, "missing from the second"),
        (&plain, &turned, "shapes [16, 128] and [128, 16]"),
        (&broken, &broken, "not finite"),
    ] {
        let differences = diff(a, b).unwrap();
        assert_eq!(differences.largest(), f64::INFINITY);
        assert!(differences.to_string().contains(reason), "{differences}");
    }
}

#[test]
fn a_plain_file_is_compared_with_the_last_snapshot() {
    let root = tempdir().unwrap();
    let run = SHEET.write(root.path().join("run"));
    let plain = root.path().join("plain.h5");
    let values: Vec<f32> =
        File::open(snapshot(&run, 1)).unwrap().dataset("A").unwrap().read_raw().unwrap();
    let dataset = File::create(&plain).unwrap().new_dataset::<f32>().shape([16, 128]).create("A");
    dataset.unwrap().write_raw(&values).unwrap();
    assert!((1e-9..1e-7).contains(&diff(&run, &plain).unwrap().largest()));
}

#[test]
fn files_without_fields_are_refused() {
    let root = tempdir().unwrap();
    let [empty, text, absent] = ["empty.h5", "text", "absent"].map(|name| root.path().join(name));
    File::create(&empty).unwrap();
    std::fs::write(&text, "1 2 3").unwrap();
    for (path, reason) in [(empty, "no fields"), (text, "HDF5"), (absent, "No such file")] {
        let error = diff(&path, &path).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
