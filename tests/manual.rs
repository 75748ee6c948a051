//! The examples in the manual's pages on running and output work as shown.

use crate::support::Sandbox;

/// The code blocks in one language, as one script.
fn examples(page: &str, language: &str) -> String {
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
    let (sandbox, page) = (Sandbox::new(), include_str!("../docs/output.md"));
    sandbox.shell(0, &examples(page, "sh"));
    if sandbox.can("/usr/bin/python3 -c 'import h5py, xarray, netCDF4'", "h5py, xarray and netCDF4")
    {
        std::fs::write(sandbox.path("examples.py"), examples(page, "python")).unwrap();
        sandbox.shell(0, "/usr/bin/python3 examples.py");
    }
}
