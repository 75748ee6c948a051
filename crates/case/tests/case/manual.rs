//! The manual's page on cases is true.

use imhd_case::built_in_cases;

use crate::{load_file, load_with, schema};

const PAGE: &str = include_str!("../../../../docs/cases.md");

fn examples(language: &str) -> Vec<&'static str> {
    let blocks = PAGE.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)).collect()
}

#[test]
fn every_case_loads() {
    for (language, file) in [("jsonc", "a.json"), ("toml", "a.toml")] {
        assert!(!examples(language).is_empty());
        for example in examples(language) {
            assert_eq!(load_file(file, example, &[]).unwrap().warnings(), [""; 0]);
        }
    }
}

#[test]
fn every_override_loads() {
    let lines = examples("sh").into_iter().flat_map(str::lines);
    let commands: Vec<_> = lines.filter(|line| line.contains("--set")).collect();
    assert!(!commands.is_empty());
    for command in commands {
        let words: Vec<_> = command.split(" --set ").map(|it| it.trim_matches('\'')).collect();
        load_with(words[0].rsplit(' ').next().unwrap(), &words[1..]).unwrap();
    }
}

#[test]
fn every_key_and_built_in_case_is_listed() {
    let cases = built_in_cases().into_iter().map(|case| case.name.to_owned());
    for name in schema::keys().into_iter().chain(cases) {
        assert!(PAGE.contains(&format!("`{name}`")), "{name}");
    }
}
