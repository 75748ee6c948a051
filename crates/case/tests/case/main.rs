//! Tests of the crate through its public interface, in one binary to keep the build short.

mod built_in;
mod errors;
mod files;
mod formulas;
mod manual;
mod overrides;
mod reader_properties;
mod resume;
mod sampler;
mod schema;
mod spacing;
mod timeline;
mod timeline_properties;

use imhd_case::{Case, CaseError, load};
use proptest::test_runner::{Config, RngSeed};

const MINIMAL: &str =
    r#"{"grid": {"nx": 8, "ny": 4}, "initial": {}, "time": {"end": 1, "dt": 0.1}}"#;

/// Loads these bytes from a file of this name, in a folder that messages do not show.
fn load_file(name: &str, bytes: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Case, CaseError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let prefix = format!("{}/", folder.path().display());
    load_with(path.to_str().unwrap(), overrides).map_err(|error| CaseError {
        place: error.place.map(|place| place.replace(&prefix, "")),
        message: error.message.replace(&prefix, ""),
        ..error
    })
}

fn load_with(source: &str, overrides: &[&str]) -> Result<Case, CaseError> {
    load(source, &overrides.iter().map(|&option| option.to_owned()).collect::<Vec<_>>())
}

fn minimal(overrides: &[&str]) -> Result<Case, CaseError> {
    load_file("case.json", MINIMAL, overrides)
}

#[track_caller]
fn assert_refused(result: Result<Case, CaseError>, expected: &str) {
    let message = result.expect_err(expected).to_string();
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
