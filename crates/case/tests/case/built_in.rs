use std::f64::consts::PI;

use imhd_case::{Case, Timeline, built_in, built_in_cases, case_name, load};

use crate::{assert_refused, load_file};

#[test]
fn every_file_in_configs_is_built_in() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs")).unwrap();
    let mut files: Vec<_> =
        folder.map(|file| case_name(file.unwrap().path().to_str().unwrap())).collect();
    let mut names: Vec<_> = built_in_cases().iter().map(|case| case.name).collect();
    files.sort();
    names.sort();
    assert_eq!(files, names);
}

#[test]
fn each_is_described_periodic_and_a_start_for_a_new_file() {
    for built_in in built_in_cases() {
        let case = load(built_in.name, &[]).unwrap();
        assert!(!built_in.description.is_empty() && built_in.text.contains("// Expect"));
        assert_eq!(case.warnings(), [""; 0], "{}", built_in.name);
        assert_eq!(load_file("copy.json", built_in.text, &[]).unwrap(), case);
        assert_eq!(Case::from_json(&case.to_json()).unwrap(), case);
    }
}

#[test]
fn reconnection_is_the_papers() {
    let case = load("reconnection", &[]).unwrap();
    assert_eq!((case.grid.nx, case.grid.ny, case.grid.x), (1024, 512, [-PI, PI]));
    assert_eq!((case.physics.de, case.initial.max_mode_x), (0.2, Some(11)));
    assert_eq!(case.initial.a.as_ref().unwrap().eval(0.0, 1.0), 1.29);
    let probes: Vec<_> = case.output.probes.iter().map(|at| (&*at.name, at.x, at.y)).collect();
    assert_eq!(probes, [("x_point", 0.0, PI), ("o_point", 0.0, 0.0)]);
    let counts = Timeline::new(&case, 0.0).unwrap().counts();
    assert_eq!((counts.steps, counts.snapshots), (Some(220 + 800 + 2000), 17));
}

#[test]
fn the_alfven_wave_states_its_discrete_phase() {
    let case = load("alfven_wave", &[]).unwrap();
    let h = (case.grid.x[1] - case.grid.x[0]) / case.grid.nx as f64;
    let turn = 2.0 * ((PI * h).sin() / h * 0.1 / 2.0).atan();
    assert!(built_in("alfven_wave").unwrap().text.contains(&format!("{turn:.6}")), "{turn}");
}

#[test]
fn a_wrong_name_gets_the_nearest() {
    assert_refused(load("reconection", &[]), "did you mean `reconnection`?");
    assert_refused(load("missing.json", &[]), "missing.json: cannot read the case");
}

#[test]
fn a_cases_name_is_a_folder_of_its_own() {
    let names = ["tearing", "a/b/sheet.v2.toml", "...json", "..", ""].map(case_name);
    assert_eq!(names, ["tearing", "sheet.v2", "case", "case", "case"]);
}
