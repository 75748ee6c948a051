//! The examples in the manual work as shown.

use crate::reports::{assert_near, diagnostics};
use crate::support::Sandbox;

/// The code blocks in one language, as one script.
pub fn examples(page: &str, language: &str) -> String {
    let blocks = page.split("```").skip(1).step_by(2);
    let script: String = blocks.filter_map(|block| block.strip_prefix(language)).collect();
    assert!(!script.is_empty());
    script
}

#[test]
fn the_page_on_running_is_true() {
    Sandbox::new().shell(0, &examples(include_str!("../docs/running.md"), "sh"));
}

#[test]
fn the_page_on_output_is_true() {
    let sandbox = Sandbox::new();
    let page = include_str!("../docs/output.md");
    sandbox.shell(0, &examples(page, "sh"));
    if sandbox.can("/usr/bin/python3 -c 'import h5py, xarray, netCDF4'", "h5py, xarray and netCDF4")
    {
        std::fs::write(sandbox.path("examples.py"), examples(page, "python")).unwrap();
        sandbox.shell(0, "/usr/bin/python3 examples.py");
    }
}

#[test]
fn the_page_on_the_growing_grid_is_true() {
    let sandbox = Sandbox::new();
    sandbox.shell(0, &examples(include_str!("../docs/growing_grid.md"), "sh"));
    assert!(sandbox.folder("growing").column("nx")[0] < 64.0);
}

#[test]
fn the_page_on_verifying_is_true() {
    let page = include_str!("../docs/verify.md");
    let printed = Sandbox::new().shell(0, &examples(page, "sh"));
    let advice = examples(page, "text").split_whitespace().collect::<Vec<_>>().join(" ");
    printed.says(&advice);
}

#[test]
fn the_page_on_reports_is_true() {
    Sandbox::new().shell(0, &examples(include_str!("../docs/report.md"), "sh"));
}

#[test]
#[cfg(feature = "petsc")]
fn the_page_on_petsc_is_true() {
    Sandbox::new().shell(0, &examples(include_str!("../docs/petsc.md"), "sh"));
}

#[test]
fn the_case_in_the_readme_grows_at_the_rate_of_its_mode() {
    let sandbox = Sandbox::with_case(&examples(include_str!("../README.md"), "json"));
    let printed = sandbox.expect(0, 1, "case.json --out sheet");
    assert!(!printed.stderr.contains("warning"), "{printed:?}");
    sandbox.expect(0, 1, "report sheet");
    let growth = &diagnostics(&sandbox.folder("sheet/report"))["growth"];
    assert_near(growth["rate"].as_f64().unwrap(), 0.0457092, 5e-3);
    sandbox.expect(0, 1, "verify sheet --until 20");
}

#[test]
fn the_readme_is_true_on_a_small_grid() {
    let (_, usage) = include_str!("../README.md").split_once("## Use").unwrap();
    let small = "2 imhd-mpi reconnection --set grid.nx=32 --set grid.ny=16 --set time.end=2";
    let script = examples(usage, "sh").replace("64 imhd-mpi reconnection", small);
    Sandbox::new().shell(0, &script);
}
